//! An 8086, 8087 and DOS simulator that counts clocks.

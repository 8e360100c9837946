//! The cabc compiler driver.

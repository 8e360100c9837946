//! The 8086 code generator and linker of the cabc compiler.

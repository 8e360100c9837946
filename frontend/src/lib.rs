//! The language front ends of the cabc compiler.

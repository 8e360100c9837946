//! The optimization passes of the cabc compiler.

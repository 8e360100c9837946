//! The SSA intermediate representation of the cabc compiler.

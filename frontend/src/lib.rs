//! The language front ends of the cabc compiler.

mod pascal;
mod source;

pub use source::{Position, SourceFile, Sources};

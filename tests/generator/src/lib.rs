//! Differential testing of cabc with random programs.

mod evaluate;
mod generate;
mod model;
mod print;
mod shrink;

pub use evaluate::{Flaw, Outcome};
pub use generate::Feature;
pub use model::Program;
pub use print::SourceFile;

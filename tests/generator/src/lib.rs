//! Differential testing of cabc with random programs.
//!
//! [`Program::generate`] makes a valid, terminating Pascal program from a seed, and [`Program::evaluate`] says what it
//! must print. Neither uses any of the compiler. [`Oracles::check`] compares that with the interpreter and the
//! simulator at every level, and [`Reproduction::shrunk`] makes a failure small and names the pass to blame.
//! A [`BasicProgram`] goes the same way.

mod basic;
mod evaluate;
mod generate;
mod model;
mod oracle;
mod print;
mod reproduction;
mod shrink;
mod subject;

pub use basic::BasicProgram;
pub use evaluate::{Flaw, Outcome};
pub use generate::Feature;
pub use model::Program;
pub use oracle::{Failure, Oracles, Route, record_panics};
pub use print::SourceFile;
pub use reproduction::Reproduction;
pub use subject::Subject;

//! The values that integers may have, within a function and across the program.

mod cells;
mod function;
mod program;
mod range;

pub(crate) use function::{Place, Ranges};
pub(crate) use program::{call_ranges, program_ranges};
pub(crate) use range::Range;

//! What the passes want to know about one function, beyond the control-flow analyses of MIR.

pub(crate) mod cost;
pub(crate) mod expr;
pub(crate) mod induction;
pub(crate) mod pressure;
mod program_ranges;
pub(crate) mod range;
pub(crate) mod ranges;
mod shape;

pub(crate) use program_ranges::program_ranges;
pub(crate) use shape::Shape;

//! What the passes want to know about one function, beyond the control-flow analyses of MIR.

pub(crate) mod cost;
pub(crate) mod expr;
pub(crate) mod induction;
pub(crate) mod pressure;
pub(crate) mod range;
pub(crate) mod ranges;
mod shape;

pub(crate) use shape::Shape;

//! What the passes want to know, beyond the control-flow analyses of MIR.

pub(crate) mod cost;
pub(crate) mod expr;
pub(crate) mod loops;
pub(crate) mod memory;
pub(crate) mod program;
pub(crate) mod ranges;
mod shape;
pub(crate) mod size;

pub(crate) use shape::Shape;

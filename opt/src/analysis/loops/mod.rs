//! The variables of loops, their numbers of rounds, and the registers that they need.

pub(crate) mod counted;
pub(crate) mod induction;
pub(crate) mod pressure;
pub(crate) mod strides;
pub(crate) mod uses;

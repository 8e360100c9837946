//! The passes that improve computations and leave the shape of the control flow much as it is.

pub(crate) mod dead_code;
pub(crate) mod divide;
pub(crate) mod masks;
pub(crate) mod narrow;
pub(crate) mod rules;
pub(crate) mod sccp;
pub(crate) mod share_ranges;
pub(crate) mod simplify;
pub(crate) mod sink;
pub(crate) mod steps;
pub(crate) mod use_ranges;
pub(crate) mod value_numbering;

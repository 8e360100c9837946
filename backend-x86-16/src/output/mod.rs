//! The forms in which a program is written out.

pub(crate) mod dump;
pub(crate) mod exe;
pub(crate) mod listing;
pub(crate) mod masm;
mod names;
mod syntax;

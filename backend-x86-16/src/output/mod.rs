//! The forms in which a program is written out.

pub(crate) mod dump;
pub(crate) mod executable;
pub(crate) mod listing;
pub(crate) mod map;
pub(crate) mod source;
mod syntax;

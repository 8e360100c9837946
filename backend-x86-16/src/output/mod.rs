//! The forms in which a program is written out.

pub(crate) mod dump;
pub(crate) mod executable;
pub(crate) mod listing;
pub(crate) mod map;
mod raw;
pub(crate) mod source;
mod syntax;

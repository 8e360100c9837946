//! The edits that several passes share.

mod duplicate;
mod emitter;

pub(crate) use duplicate::Duplicator;
pub(crate) use emitter::{Emitter, rewrite};

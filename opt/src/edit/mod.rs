//! The edits that several passes share.

mod appender;
mod duplicate;
mod emitter;
mod names;
pub(crate) mod splice;
mod table;
mod variables;

pub(crate) use appender::Appender;
pub(crate) use duplicate::Duplicator;
pub(crate) use emitter::{Emitter, rewrite};
pub(crate) use names::Names;
pub(crate) use table::{Table, Tables};
pub(crate) use variables::{Variable, Variables};

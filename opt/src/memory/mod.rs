//! What a program does to memory, and the passes that keep values out of it.
//!
//! [`Facts`] studies the whole program once. [`Facts::aliases`] then answers questions about one function.

mod aliases;
mod facts;
mod location;
mod provenance;

pub(crate) use aliases::Aliases;
pub(crate) use facts::{Behaviour, Facts};
pub(crate) use location::Location;

//! What a program does to memory.
//!
//! [`Facts`] studies the whole program once. [`Facts::aliases`] then answers questions about one function.

mod aliases;
pub(crate) mod cells;
pub(crate) mod facts;
pub(crate) mod location;
mod provenance;

pub(crate) use aliases::Aliases;
pub(crate) use facts::Facts;
pub(crate) use location::Location;
pub(crate) use provenance::Root;

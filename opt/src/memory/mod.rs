//! What a program does to memory, and the passes that keep values out of it.
//!
//! [`Facts`] studies the whole program once. [`Facts::aliases`] then answers questions about one function.

mod aliases;
pub(crate) mod cells;
pub(crate) mod dead_stores;
pub(crate) mod edit;
pub(crate) mod elide_copies;
mod facts;
pub(crate) mod forward_loads;
pub(crate) mod globals;
pub(crate) mod handlers;
pub(crate) mod location;
pub(crate) mod promote_loops;
pub(crate) mod promote_slots;
mod provenance;
mod variables;

pub(crate) use aliases::Aliases;
pub(crate) use facts::Facts;
pub(crate) use location::Location;

//! The passes that keep values out of memory.

pub(crate) mod dead_stores;
pub(crate) mod elide_copies;
pub(crate) mod forward_loads;
pub(crate) mod globals;
pub(crate) mod handlers;
pub(crate) mod promote_loops;
pub(crate) mod promote_slots;

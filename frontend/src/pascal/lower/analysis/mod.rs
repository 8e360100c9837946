//! What lowering must know of the whole program before it builds any function.

pub(super) mod aliasing;
pub(super) mod captures;
pub(super) mod features;
mod pointers;
pub(super) mod usage;

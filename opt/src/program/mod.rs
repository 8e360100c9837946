//! The passes that work across functions.

mod budget;
pub(crate) mod calls;
pub(crate) mod dead_arguments;
pub(crate) mod direct_calls;
pub(crate) mod inline;
pub(crate) mod inline_guards;
pub(crate) mod merge;
pub(crate) mod names;
pub(crate) mod no_return;
pub(crate) mod pass_by_value;
pub(crate) mod place_data;
pub(crate) mod remove_unused;
pub(crate) mod share_constants;
mod size;
pub(crate) mod specialize;
mod splice;
pub(crate) mod static_slots;
pub(crate) mod tail_recursion;
mod worklist;

pub(crate) use worklist::Worklist;

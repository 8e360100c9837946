//! The passes that work across functions.

pub(crate) mod dead_arguments;
pub(crate) mod direct_calls;
pub(crate) mod inline;
pub(crate) mod inline_guards;
pub(crate) mod merge;
pub(crate) mod no_return;
pub(crate) mod pass_by_value;
pub(crate) mod place_data;
pub(crate) mod remove_unused;
pub(crate) mod share_constants;
pub(crate) mod specialize;
pub(crate) mod static_slots;
pub(crate) mod tail_recursion;

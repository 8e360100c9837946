//! The passes that reshape control flow.

pub(crate) mod clean_cfg;
pub(crate) mod hoist_common;
pub(crate) mod lower_switch;
pub(crate) mod range_test;
pub(crate) mod short_circuit;
pub(crate) mod switch_tables;
pub(crate) mod thread_jumps;

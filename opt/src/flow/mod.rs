//! The passes that reshape control flow.

pub(crate) mod clean_cfg;

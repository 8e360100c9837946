//! The passes that work across functions.

mod worklist;

pub(crate) use worklist::Worklist;

//! Who calls whom and how often, and how much growth that is worth.

mod budget;
mod calls;
mod heat;
mod worklist;

pub(crate) use budget::Budget;
pub(crate) use calls::{Calls, Site, direct_calls};
pub(crate) use heat::{Heat, frequencies};
pub(crate) use worklist::Worklist;

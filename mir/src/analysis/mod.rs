//! Analyses of control flow. Each is a snapshot: compute it again after changing blocks or edges.

mod call_graph;
mod cfg;
mod dominators;
mod frequency;
mod loops;
mod odds;

pub use call_graph::CallGraph;
pub use cfg::{Cfg, EdgeRef};
pub use dominators::Dominators;
pub use frequency::Frequencies;
pub use loops::{Loop, LoopData, Loops};

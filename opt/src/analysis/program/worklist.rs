//! The queue that drives an analysis over the call graph to its fixed point.

use std::collections::VecDeque;

use cabc_mir::FuncId;
use cabc_mir::analysis::CallGraph;
use cranelift_entity::SecondaryMap;

/// A queue of functions that holds each at most once.
#[derive(Default)]
pub(crate) struct Worklist {
    queue: VecDeque<FuncId>,
    queued: SecondaryMap<FuncId, bool>,
}

impl Worklist {
    /// Every function, callees first.
    pub(crate) fn bottom_up(graph: &CallGraph) -> Self {
        let mut list = Worklist::default();
        list.extend(graph.bottom_up().iter().flatten().copied());
        list
    }

    pub(crate) fn extend(&mut self, functions: impl IntoIterator<Item = FuncId>) {
        for id in functions {
            if !std::mem::replace(&mut self.queued[id], true) {
                self.queue.push_back(id);
            }
        }
    }

    pub(crate) fn pop(&mut self) -> Option<FuncId> {
        self.queue.pop_front().inspect(|&id| self.queued[id] = false)
    }
}

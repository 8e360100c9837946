//! The reachable blocks, their order and their incoming edges.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::{Block, Edge, Function};

/// Names one edge of the control-flow graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EdgeRef {
    /// The block that the edge leaves.
    pub block: Block,
    /// Its number among the edges of that block's terminator.
    pub index: usize,
}

impl EdgeRef {
    /// The edge itself.
    pub fn edge(self, function: &Function) -> &Edge {
        &function[self.block].terminator.edges[self.index]
    }

    /// The edge itself, for changing it.
    pub fn edge_mut(self, function: &mut Function) -> &mut Edge {
        &mut function[self.block].terminator.edges[self.index]
    }
}

/// The control-flow graph of the blocks that the entry can reach.
#[derive(Clone, Debug)]
pub struct Cfg {
    order: Vec<Block>,
    rank: SecondaryMap<Block, Option<u32>>,
    incoming: SecondaryMap<Block, SmallVec<[EdgeRef; 2]>>,
}

impl Cfg {
    /// Walks `function`, which has a body.
    pub fn new(function: &Function) -> Self {
        let mut order = Vec::with_capacity(function.layout.len());
        let mut rank = SecondaryMap::with_capacity(function.block_count());
        rank[function.entry()] = Some(0);
        // Taking successors last to first puts a branch's first target first in the result.
        let mut stack = vec![(function.entry(), function[function.entry()].terminator.successors().rev())];
        while let Some((block, successors)) = stack.last_mut() {
            if let Some(next) = successors.find(|&next| rank[next].is_none()) {
                rank[next] = Some(0);
                stack.push((next, function[next].terminator.successors().rev()));
            } else {
                order.push(*block);
                stack.pop();
            }
        }
        order.reverse();

        let mut incoming = SecondaryMap::<_, SmallVec<_>>::with_capacity(function.block_count());
        for (number, &block) in order.iter().enumerate() {
            rank[block] = Some(number as u32);
            for (index, target) in function[block].terminator.successors().enumerate() {
                incoming[target].push(EdgeRef { block, index });
            }
        }
        Cfg { order, rank, incoming }
    }

    /// The reachable blocks, each after all that dominate it.
    pub fn reverse_postorder(&self) -> &[Block] {
        &self.order
    }

    /// The index of `block` in the reverse postorder, if it is reachable.
    pub fn rank(&self, block: Block) -> Option<usize> {
        self.rank[block].map(|rank| rank as usize)
    }

    /// Whether the entry can reach `block`.
    pub fn is_reachable(&self, block: Block) -> bool {
        self.rank[block].is_some()
    }

    /// The edges from reachable blocks to `block`.
    pub fn incoming(&self, block: Block) -> &[EdgeRef] {
        &self.incoming[block]
    }

    /// The source of each incoming edge.
    pub fn predecessors(&self, block: Block) -> impl Iterator<Item = Block> + '_ {
        self.incoming[block].iter().map(|source| source.block)
    }
}

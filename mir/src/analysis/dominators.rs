//! The dominator tree, numbered so that a dominance query takes constant time.

use cranelift_entity::SecondaryMap;
use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};
use smallvec::SmallVec;

use super::Cfg;
use crate::Block;

#[derive(Clone, Debug, Default)]
struct Node {
    parent: Option<Block>,
    children: SmallVec<[Block; 2]>,
    /// The node's subtree, as a range of the preorder.
    start: u32,
    size: u32,
}

/// The dominator tree of the reachable blocks.
#[derive(Clone, Debug)]
pub struct Dominators {
    nodes: SecondaryMap<Block, Node>,
    preorder: Vec<Block>,
}

impl Dominators {
    /// Computes the tree.
    pub fn new(cfg: &Cfg) -> Self {
        let order = cfg.reverse_postorder();
        let edges = order.iter().enumerate().flat_map(|(to, &block)| {
            cfg.predecessors(block).filter_map(move |from| Some((cfg.rank(from)? as u32, to as u32)))
        });
        let mut graph = DiGraph::<(), ()>::with_capacity(order.len(), 2 * order.len());
        let entry = graph.add_node(());
        graph.extend_with_edges(edges);
        let tree = dominators::simple_fast(&graph, entry);

        let mut nodes = SecondaryMap::<Block, Node>::new();
        for (rank, &block) in order.iter().enumerate() {
            if let Some(parent) = tree.immediate_dominator(NodeIndex::new(rank)).map(|node| order[node.index()]) {
                nodes[block].parent = Some(parent);
                nodes[parent].children.push(block);
            }
        }
        for &block in order.iter().rev() {
            nodes[block].size = 1 + nodes[block].children.iter().map(|&child| nodes[child].size).sum::<u32>();
        }
        let mut preorder = Vec::with_capacity(order.len());
        let mut stack = vec![order[0]];
        while let Some(block) = stack.pop() {
            nodes[block].start = preorder.len() as u32;
            preorder.push(block);
            stack.extend(nodes[block].children.iter().rev());
        }
        Dominators { nodes, preorder }
    }

    /// The immediate dominator, which every reachable block but the entry has.
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.nodes[block].parent
    }

    /// The blocks that `block` immediately dominates, in reverse postorder.
    pub fn children(&self, block: Block) -> &[Block] {
        &self.nodes[block].children
    }

    /// The reachable blocks, each directly before those that it dominates.
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    /// Whether `block` is reachable, and only by way of `dominator`. A block dominates itself.
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        let (outer, inner) = (&self.nodes[dominator], &self.nodes[block]);
        inner.size != 0 && inner.start.wrapping_sub(outer.start) < outer.size
    }
}

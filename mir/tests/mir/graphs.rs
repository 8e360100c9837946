//! Random control-flow graphs, irreducible ones and unreachable blocks among them.

use cabc_mir::{Block, Edge, Function, Position, Signature, Terminator, TerminatorKind, Type};
use proptest::prelude::*;

/// The successors of each node. None leads to node 0.
pub type Graph = Vec<Vec<usize>>;

pub fn graph() -> impl Strategy<Value = Graph> {
    (2..12usize).prop_flat_map(|nodes| {
        let successors = prop_oneof![1 => Just(vec![]), 12 => prop::collection::vec(1..nodes, 1..4)];
        prop::collection::vec(successors, nodes)
    })
}

pub fn block(node: usize) -> Block {
    Block::from_u32(node as u32)
}

/// A function with the shape of `graph` and no instructions.
pub fn skeleton(graph: &Graph) -> Function {
    let mut function = Function::new("f", Signature::default());
    let selector = function.int(Type::I16, 0);
    for successors in graph {
        let from = function.add_block();
        let (kind, args) = match successors.len() {
            0 => (TerminatorKind::Return, vec![]),
            1 => (TerminatorKind::Jump, vec![]),
            2 => (TerminatorKind::Branch, vec![selector]),
            count => (TerminatorKind::Table((0..count as u32).collect()), vec![selector]),
        };
        let edges = successors.iter().map(|&to| Edge::from(block(to)));
        function[from].terminator = Terminator::new(kind, &args, edges, Position::default());
    }
    function
}

/// Which nodes a path of any length from `start` reaches without entering `avoided`.
pub fn reach(graph: &Graph, start: usize, avoided: Option<usize>) -> Vec<bool> {
    let mut reached = vec![false; graph.len()];
    let mut pending = vec![start];
    while let Some(node) = pending.pop() {
        if Some(node) != avoided && !std::mem::replace(&mut reached[node], true) {
            pending.extend(&graph[node]);
        }
    }
    reached
}

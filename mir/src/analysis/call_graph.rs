//! Who may call whom, and the cycles among them.

use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::{Constant, Convention, FuncId, Linkage, Module, Op};

/// The call graph of a module.
///
/// It errs toward more edges: an indirect call may reach any function whose handle is taken, and an imported function
/// may call any exported one. Traps are not edges.
#[derive(Clone, Debug)]
pub struct CallGraph {
    graph: DiGraph<(), ()>,
    components: Vec<Vec<FuncId>>,
    component_of: SecondaryMap<FuncId, usize>,
    handle_taken: SecondaryMap<FuncId, bool>,
    in_handler: SecondaryMap<FuncId, bool>,
}

impl CallGraph {
    /// Reads every function of `module`.
    pub fn new(module: &Module) -> Self {
        let mut handle_taken = SecondaryMap::<FuncId, bool>::new();
        for function in module.functions.values() {
            for value in function.uses() {
                if let Some(Constant::Function(id)) = function.as_constant(value) {
                    handle_taken[id] = true;
                }
            }
        }
        let mut graph = DiGraph::new();
        let nodes: Vec<NodeIndex> = module.functions.keys().map(|_| graph.add_node(())).collect();
        for (id, function) in &module.functions {
            let mut callees = Vec::new();
            for inst in function.insts() {
                match function[inst].op {
                    Op::Call(callee) => callees.push(callee),
                    Op::CallIndirect => callees.extend(handle_taken.keys().filter(|&callee| handle_taken[callee])),
                    _ => {}
                }
            }
            if matches!(function.linkage, Linkage::Import(_)) {
                let is_exported = |&callee: &FuncId| matches!(module.functions[callee].linkage, Linkage::Export(_));
                callees.extend(module.functions.keys().filter(is_exported));
            }
            callees.sort_unstable();
            callees.dedup();
            graph.extend_with_edges(callees.iter().map(|callee| (nodes[id.index()], nodes[callee.index()])));
        }

        let components: Vec<Vec<FuncId>> =
            kosaraju_scc(&graph).into_iter().map(|nodes| nodes.into_iter().map(function_of).collect()).collect();
        let mut component_of = SecondaryMap::new();
        for (number, component) in components.iter().enumerate() {
            component.iter().for_each(|&id| component_of[id] = number);
        }
        let mut calls = CallGraph { graph, components, component_of, handle_taken, in_handler: SecondaryMap::new() };
        let is_handler = |&id: &FuncId| module.functions[id].signature.convention == Convention::Interrupt;
        for id in calls.reachable(module.functions.keys().filter(is_handler)) {
            calls.in_handler[id] = true;
        }
        calls
    }

    /// `roots` and every function that they may lead to, once each.
    pub fn reachable(&self, roots: impl IntoIterator<Item = FuncId>) -> Vec<FuncId> {
        let (mut pending, mut found) = (Vec::from_iter(roots), Vec::new());
        let mut seen = SecondaryMap::<FuncId, bool>::new();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id], true) {
                found.push(id);
                pending.extend(self.callees(id));
            }
        }
        found
    }

    /// The strongly connected components, callees before their callers.
    pub fn bottom_up(&self) -> &[Vec<FuncId>] {
        &self.components
    }

    /// The functions that `caller` may call, once each.
    pub fn callees(&self, caller: FuncId) -> impl Iterator<Item = FuncId> + '_ {
        self.graph.neighbors(NodeIndex::new(caller.index())).map(function_of)
    }

    /// The functions that may call `callee`, once each.
    pub fn callers(&self, callee: FuncId) -> impl Iterator<Item = FuncId> + '_ {
        self.graph.neighbors_directed(NodeIndex::new(callee.index()), petgraph::Incoming).map(function_of)
    }

    /// Whether each of the two may lead to the other, or they are the same.
    pub fn in_same_component(&self, a: FuncId, b: FuncId) -> bool {
        self.component_of[a] == self.component_of[b]
    }

    /// Whether `function` may be active more than once at a time: it is recursive, or an interrupt may enter it.
    pub fn is_reentrant(&self, function: FuncId) -> bool {
        self.in_handler[function] || self.is_recursive(function)
    }

    /// Whether `function` may lead to a call of itself.
    pub fn is_recursive(&self, function: FuncId) -> bool {
        self.callees(function).any(|callee| self.in_same_component(function, callee))
    }

    /// Whether `function` may be called indirectly.
    pub fn is_handle_taken(&self, function: FuncId) -> bool {
        self.handle_taken[function]
    }
}

fn function_of(node: NodeIndex) -> FuncId {
    FuncId::new(node.index())
}

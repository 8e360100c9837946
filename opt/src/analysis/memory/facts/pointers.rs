//! Follows pointers through calls and returns: where they come from, which objects escape, and what each parameter may
//! point into.

use cabc_mir::analysis::CallGraph;
use cabc_mir::{Conversion, FuncId, Function, Intrinsic, Module, Op, TerminatorKind, Type, Value};
use cranelift_entity::SecondaryMap;
use petgraph::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Facts, Objects, has_unknown_callers, pointers};
use crate::analysis::memory::provenance::{Provenance, Root, Roots, merge};
use crate::analysis::program::{Worklist, direct_calls};

impl Facts {
    pub(super) fn trace_pointers(&mut self, module: &Module, graph: &CallGraph) {
        let mut returned = SecondaryMap::<FuncId, Roots>::new();
        let mut pending = Worklist::bottom_up(graph);
        while let Some(id) = pending.pop() {
            let function = &module.functions[id];
            let mut roots = Roots::new();
            if function.has_body() {
                self.provenance[id] = Provenance::new(function, &self.read_only, &returned);
                for pointer in pointers(function, returned_values(function)) {
                    merge(&mut roots, &self.roots(id, function, pointer));
                }
                roots.retain(|root| !matches!(root, Root::Slot(_)));
            } else {
                roots.push(Root::Unknown);
            }
            if merge(&mut returned[id], &roots) {
                pending.extend(graph.callers(id));
            }
        }
    }

    pub(super) fn find_escapes(&mut self, module: &Module, graph: &CallGraph) {
        let mut escaping_params = SecondaryMap::<FuncId, Roots>::new();
        let mut pending = Worklist::bottom_up(graph);
        while let Some(id) = pending.pop() {
            let function = &module.functions[id];
            let mut lost = Vec::new();
            for data in function.insts().map(|inst| &function[inst]) {
                match data.op {
                    Op::Store { .. } => lost.push(data.args[2]),
                    Op::Call(callee) if module.functions[callee].has_body() => {
                        let escapes = |number: &usize| escaping_params[callee].contains(&Root::Param(*number as u16));
                        lost.extend((0..data.args.len()).filter(escapes).map(|number| data.args[number]));
                    }
                    Op::Convert(Conversion::Cast)
                    | Op::Call(_)
                    | Op::CallIndirect
                    | Op::Intrinsic(Intrinsic::Assembly(_)) => lost.extend(&data.args),
                    _ => {}
                }
            }
            if function.has_checkpoint() {
                lost.push(function[function.entry()].terminator.args[0]);
            }
            if has_unknown_callers(module, graph, id) {
                lost.extend(returned_values(function));
            }
            for pointer in pointers(function, lost) {
                for root in self.roots(id, function, pointer) {
                    match root {
                        Root::Global(global) => self.escaped.insert(Self::global_number(global)),
                        Root::Slot(slot) => self.escaped.insert(self.slot_number(id, slot)),
                        Root::Param(_) if merge(&mut escaping_params[id], &[root]) => pending.extend(graph.callers(id)),
                        _ => {}
                    }
                }
            }
        }
    }

    /// Pointer parameters form a graph in which each leads to those that it is passed on to. All in a cycle of it have
    /// the same targets.
    pub(super) fn find_targets(&mut self, module: &Module, graph: &CallGraph) {
        let mut flows = DiGraph::<Objects, ()>::new();
        let mut params = SecondaryMap::<FuncId, Vec<NodeIndex>>::new();
        for (id, function) in &module.functions {
            let unknown = has_unknown_callers(module, graph, id);
            let initial = |&ty| if unknown && ty == Type::Ptr { self.escaped.clone() } else { Objects::new() };
            params[id] = function.signature.params.iter().map(|ty| flows.add_node(initial(ty))).collect();
        }
        for (id, function) in &module.functions {
            for (_, call, callee) in direct_calls(function) {
                let passed = function[call].args.iter().zip(&params[callee]);
                for (&arg, &param) in passed.filter(|(arg, _)| function.ty(**arg) == Type::Ptr) {
                    for root in self.roots(id, function, arg) {
                        if let Root::Param(number) = root {
                            flows.add_edge(params[id][usize::from(number)], param, ());
                        } else {
                            self.add_objects(&mut flows[param], id, root);
                        }
                    }
                }
            }
        }
        for cycle in kosaraju_scc(&flows).iter().rev() {
            let mut targets = Objects::new();
            for &param in cycle {
                let sources = flows.neighbors_directed(param, Incoming).chain([param]);
                sources.for_each(|source| targets.union_with(&flows[source]));
            }
            cycle.iter().for_each(|&param| flows[param].clone_from(&targets));
        }
        for (id, nodes) in params.iter() {
            self.targets[id] = nodes.iter().map(|&param| std::mem::take(&mut flows[param])).collect();
        }
    }
}

fn returned_values(function: &Function) -> impl Iterator<Item = Value> + '_ {
    let terminators = function.layout.iter().map(|&block| &function[block].terminator);
    terminators.filter(|end| end.kind == TerminatorKind::Return).flat_map(|end| end.args.iter().copied())
}

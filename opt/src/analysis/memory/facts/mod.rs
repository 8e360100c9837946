//! The whole-program analysis of memory: which objects escape, what each pointer parameter may point into, and what
//! each function may read, write or otherwise do.
//!
//! A function's summary names its pointer parameters rather than their targets, so each call is judged by its own
//! arguments. It never names the function's own slots, which no caller can see.

use cabc_mir::analysis::{CallGraph, Cfg};
use cabc_mir::{
    Block, Conversion, FuncId, Function, GlobalId, Inst, Intrinsic, Linkage, Module, Op, Slot, TerminatorKind, Type,
    Value,
};
use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use petgraph::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::location::accesses;
use super::provenance::{Provenance, Root, Roots, merge};
use crate::program::Worklist;
use crate::program::calls::direct_calls;

/// A set of objects: the heap, then the globals, then the slots of each function.
pub(super) type Objects = FixedBitSet;

/// The number that stands for all memory outside globals and slots.
pub(super) const HEAP: usize = 0;

/// What an instruction or a function may do besides giving its results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Behaviour {
    /// It may read memory that something writes.
    pub(crate) reads: bool,
    /// It may write memory, and then go on or resume.
    pub(crate) writes: bool,
    /// It may make a volatile access, use an intrinsic, or call outside the module.
    pub(crate) observable: bool,
    /// It may trap or end the program.
    pub(crate) exits: bool,
    /// It may leave for a checkpoint.
    pub(crate) resumes: bool,
    /// It may run forever.
    pub(crate) hangs: bool,
}

impl Behaviour {
    /// Whether control surely reaches what follows.
    pub(crate) fn returns(self) -> bool {
        !(self.exits || self.resumes || self.hangs)
    }

    /// Whether it matters even when its results are unused.
    pub(crate) fn has_side_effects(self) -> bool {
        self.writes || self.observable || !self.returns()
    }

    fn include(&mut self, other: Behaviour) {
        self.reads |= other.reads;
        self.writes |= other.writes;
        self.observable |= other.observable;
        self.exits |= other.exits;
        self.resumes |= other.resumes;
        self.hangs |= other.hangs;
    }
}

/// The memory that a function reads, or that it writes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Footprint {
    pub(super) objects: Objects,
    /// The parameters through which it reaches more, each a [`Root::Param`].
    params: Roots,
}

impl Footprint {
    /// The arguments of a call through which its callee reaches memory.
    pub(super) fn pointers<'a>(&'a self, args: &'a [Value]) -> impl Iterator<Item = Value> + 'a {
        self.params.iter().filter_map(|&root| match root {
            Root::Param(number) => Some(args[usize::from(number)]),
            _ => None,
        })
    }

    fn is_empty(&self) -> bool {
        self.params.is_empty() && self.objects.is_clear()
    }
}

/// All that a call may do.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Summary {
    pub(super) behaviour: Behaviour,
    pub(super) reads: Footprint,
    /// Leaves out what is written on the way to the end of the program.
    pub(super) writes: Footprint,
}

/// A snapshot of what the whole program does to memory.
///
/// It stays true while passes rewrite the inside of functions, provided that they make no pointer escape, pass no new
/// pointers to calls, and add no access to an object that the function did not access in that way before.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub(super) read_only: SecondaryMap<GlobalId, bool>,
    pub(super) provenance: SecondaryMap<FuncId, Provenance>,
    first_slot: SecondaryMap<FuncId, usize>,
    /// What [`Root::Unknown`] stands for.
    pub(super) escaped: Objects,
    /// What [`Root::Param`] stands for.
    pub(super) targets: SecondaryMap<FuncId, Vec<Objects>>,
    summaries: SecondaryMap<FuncId, Summary>,
    /// What an indirect or imported call, or inline assembly, may do.
    unknown_call: Summary,
    trap: Summary,
}

impl Facts {
    /// Studies `module`.
    pub(crate) fn new(module: &Module) -> Self {
        let graph = CallGraph::new(module);
        let mut facts = Facts::default();
        let mut object_count = 1 + module.globals.len();
        for (id, function) in &module.functions {
            facts.first_slot[id] = object_count;
            object_count += function.slots.len();
        }
        facts.escaped = Objects::with_capacity(object_count);
        facts.escaped.insert(HEAP);
        for (id, global) in &module.globals {
            facts.read_only[id] = global.constant;
            facts.escaped.set(Self::global_number(id), global.linkage != Linkage::Local && !global.constant);
        }
        facts.trace_pointers(module, &graph);
        facts.find_escapes(module, &graph);
        facts.find_targets(module, &graph);
        facts.summarize_all(module, &graph);
        facts
    }

    pub(super) fn global_number(global: GlobalId) -> usize {
        1 + global.index()
    }

    pub(super) fn slot_number(&self, function: FuncId, slot: Slot) -> usize {
        self.first_slot[function] + slot.index()
    }

    /// The summary of the code that `inst` may run: a callee, or the trap handler.
    pub(super) fn summary(&self, function: &Function, inst: Inst) -> Option<&Summary> {
        match function[inst].op {
            Op::Call(callee) => Some(&self.summaries[callee]),
            Op::CallIndirect | Op::Intrinsic(Intrinsic::Assembly(_)) => Some(&self.unknown_call),
            _ => function.may_trap(inst).then_some(&self.trap),
        }
    }

    /// The objects that `functions` may read, and those that they may write, other than through their parameters.
    pub(super) fn footprint_of(&self, functions: &[FuncId]) -> (Objects, Objects) {
        let mut all = Summary::default();
        functions.iter().for_each(|&id| absorb(&mut all, &self.summaries[id]));
        (all.reads.objects, all.writes.objects)
    }

    /// What `inst` may do besides giving its results.
    pub(crate) fn behaviour(&self, function: &Function, inst: Inst) -> Behaviour {
        let nothing = Behaviour::default();
        match function[inst].op {
            Op::Load { volatile } => Behaviour { reads: true, observable: volatile, ..nothing },
            Op::Store { volatile } => Behaviour { writes: true, observable: volatile, ..nothing },
            Op::Copy => Behaviour { reads: true, writes: true, ..nothing },
            Op::Fill => Behaviour { writes: true, ..nothing },
            Op::Scan { .. } | Op::Mismatch => Behaviour { reads: true, ..nothing },
            Op::Intrinsic(Intrinsic::SystemCall(_)) => {
                Behaviour { reads: true, writes: true, observable: true, exits: true, ..nothing }
            }
            Op::Intrinsic(Intrinsic::Assembly(_)) => self.unknown_call.behaviour,
            Op::Intrinsic(_) => Behaviour { observable: true, ..nothing },
            _ => self.summary(function, inst).map_or(nothing, |summary| summary.behaviour),
        }
    }

    pub(super) fn roots(&self, id: FuncId, function: &Function, pointer: Value) -> Roots {
        self.provenance[id].roots(function, &self.read_only, pointer)
    }

    /// Adds to `objects` those that `pointer` may point into.
    pub(super) fn add_targets(&self, objects: &mut Objects, id: FuncId, function: &Function, pointer: Value) {
        self.roots(id, function, pointer).into_iter().for_each(|root| self.add_objects(objects, id, root));
    }

    /// Adds to `objects` those that a root of the function `id` stands for.
    fn add_objects(&self, objects: &mut Objects, id: FuncId, root: Root) {
        objects.grow(self.escaped.len());
        match root {
            Root::Global(global) => objects.insert(Self::global_number(global)),
            Root::ReadOnly => {}
            Root::Slot(slot) => objects.insert(self.slot_number(id, slot)),
            Root::Param(number) => objects.union_with(&self.targets[id][usize::from(number)]),
            Root::Unknown => objects.union_with(&self.escaped),
            Root::Anything => objects.insert_range(..),
        }
    }

    fn trace_pointers(&mut self, module: &Module, graph: &CallGraph) {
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

    fn find_escapes(&mut self, module: &Module, graph: &CallGraph) {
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
    fn find_targets(&mut self, module: &Module, graph: &CallGraph) {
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

    fn summarize_all(&mut self, module: &Module, graph: &CallGraph) {
        let everything_escaped = Footprint { objects: self.escaped.clone(), params: Roots::new() };
        self.unknown_call = Summary {
            behaviour: Behaviour {
                reads: true,
                writes: true,
                observable: true,
                exits: true,
                hangs: true,
                resumes: false,
            },
            reads: everything_escaped.clone(),
            writes: everything_escaped,
        };
        self.trap.behaviour.exits = true;
        let mut stale = SecondaryMap::<FuncId, bool>::with_default(true);
        let mut pending = Worklist::default();
        // The two shared summaries are no part of the call graph, so a change to either starts another round.
        loop {
            for component in graph.bottom_up() {
                if component.iter().any(|&id| stale[id])
                    && self.summarize_component(module, graph, component, &mut pending)
                {
                    component.iter().flat_map(|&id| graph.callers(id)).for_each(|caller| stale[caller] = true);
                }
                component.iter().for_each(|&id| stale[id] = false);
            }
            let before = (self.unknown_call.clone(), self.trap.clone());
            for id in module.functions.keys().filter(|&id| has_unknown_callers(module, graph, id)) {
                absorb(&mut self.unknown_call, &self.summaries[id]);
            }
            if let Some(handler) = module.trap_handler {
                absorb(&mut self.trap, &self.summaries[handler]);
            }
            let (unknown_changed, trap_changed) = (before.0 != self.unknown_call, before.1 != self.trap);
            let is_affected = |function: &Function| {
                let runs_changed = |inst: Inst| match function[inst].op {
                    Op::CallIndirect | Op::Intrinsic(Intrinsic::Assembly(_)) => unknown_changed,
                    _ => trap_changed && function.may_trap(inst),
                };
                (unknown_changed && !function.has_body()) || function.insts().any(runs_changed)
            };
            if !(unknown_changed || trap_changed) {
                return;
            }
            module.functions.iter().for_each(|(id, function)| stale[id] = is_affected(function));
        }
    }

    /// Summarizes functions that all lead to each other, and says whether that changed anything. They share all but
    /// what they do through their parameters, which spares passing each object round a long cycle.
    fn summarize_component(
        &mut self,
        module: &Module,
        graph: &CallGraph,
        members: &[FuncId],
        pending: &mut Worklist,
    ) -> bool {
        let mut shared = Summary::default();
        let mut changed = false;
        loop {
            let known = shared.clone();
            pending.extend(members.iter().copied());
            while let Some(id) = pending.pop() {
                let mut summary = self.summarize(module, graph, id);
                absorb(&mut shared, &summary);
                absorb(&mut summary, &shared);
                let old = &self.summaries[id];
                if (&old.reads.params, &old.writes.params) != (&summary.reads.params, &summary.writes.params) {
                    pending.extend(graph.callers(id).filter(|&caller| graph.in_same_component(id, caller)));
                }
                changed |= *old != summary;
                self.summaries[id] = summary;
            }
            if shared == known || !graph.is_recursive(members[0]) {
                return changed;
            }
        }
    }

    fn summarize(&self, module: &Module, graph: &CallGraph, id: FuncId) -> Summary {
        let function = &module.functions[id];
        if !function.has_body() {
            return self.unknown_call.clone();
        }
        let cfg = Cfg::new(function);
        let goes_on = self.continuing_blocks(function, &cfg);
        let mut summary = Summary::default();
        let Summary { behaviour, reads, writes } = &mut summary;
        let add = |footprint: &mut Footprint, pointer| {
            for root in self.roots(id, function, pointer) {
                match root {
                    Root::Param(_) => drop(merge(&mut footprint.params, &[root])),
                    Root::Slot(_) => {}
                    _ => self.add_objects(&mut footprint.objects, id, root),
                }
            }
        };
        let mut forgotten = Footprint::default();
        behaviour.hangs = graph.is_recursive(id);
        for &block in cfg.reverse_postorder() {
            let writes = if goes_on[block] { &mut *writes } else { &mut forgotten };
            for &inst in &function[block].insts {
                behaviour.include(self.behaviour(function, inst));
                let args = &function[inst].args;
                for access in accesses(function, inst) {
                    add(if access.writes { writes } else { reads }, access.pointer);
                }
                if let Some(called) = self.summary(function, inst) {
                    for (own, theirs) in [(&mut *reads, &called.reads), (&mut *writes, &called.writes)] {
                        own.objects.union_with(&theirs.objects);
                        theirs.pointers(args).for_each(|pointer| add(own, pointer));
                    }
                } else if let Op::Intrinsic(Intrinsic::SystemCall(_)) = function[inst].op {
                    for own in [&mut *reads, &mut *writes] {
                        own.objects.grow(self.escaped.len());
                        own.objects.insert(HEAP);
                        pointers(function, args.iter().copied()).for_each(|pointer| add(own, pointer));
                    }
                }
            }
            let terminator = &function[block].terminator;
            behaviour.hangs |= terminator.successors().any(|next| cfg.rank(next) <= cfg.rank(block));
            match terminator.kind {
                TerminatorKind::Exit => behaviour.exits = true,
                TerminatorKind::Resume => {
                    behaviour.resumes = true;
                    add(reads, terminator.args[0]);
                }
                TerminatorKind::Checkpoint => {
                    behaviour.hangs = true;
                    add(writes, terminator.args[0]);
                }
                _ => {}
            }
        }
        (behaviour.reads, behaviour.writes) = (!reads.is_empty(), !writes.is_empty());
        summary
    }

    /// The blocks whose writes can be seen after a call of `function`, because it may yet return or resume.
    fn continuing_blocks(&self, function: &Function, cfg: &Cfg) -> SecondaryMap<Block, bool> {
        let leaves = |&block: &Block| {
            matches!(function[block].terminator.kind, TerminatorKind::Return | TerminatorKind::Resume)
                || function[block].insts.iter().any(|&inst| self.behaviour(function, inst).resumes)
        };
        let mut pending: Vec<Block> = cfg.reverse_postorder().iter().copied().filter(leaves).collect();
        let mut found = SecondaryMap::<Block, bool>::with_capacity(function.block_count());
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut found[block], true) {
                pending.extend(cfg.predecessors(block));
            }
        }
        found
    }
}

/// Widens `shared` by all that `other` does, except through its parameters.
fn absorb(shared: &mut Summary, other: &Summary) {
    shared.behaviour.include(other.behaviour);
    shared.reads.objects.union_with(&other.reads.objects);
    shared.writes.objects.union_with(&other.writes.objects);
}

fn has_unknown_callers(module: &Module, graph: &CallGraph, id: FuncId) -> bool {
    graph.is_handle_taken(id) || matches!(module.functions[id].linkage, Linkage::Export(_))
}

fn returned_values(function: &Function) -> impl Iterator<Item = Value> + '_ {
    let terminators = function.layout.iter().map(|&block| &function[block].terminator);
    terminators.filter(|end| end.kind == TerminatorKind::Return).flat_map(|end| end.args.iter().copied())
}

/// Those of `values` that are pointers.
pub(super) fn pointers(function: &Function, values: impl IntoIterator<Item = Value>) -> impl Iterator<Item = Value> {
    values.into_iter().filter(|&value| function.ty(value) == Type::Ptr)
}

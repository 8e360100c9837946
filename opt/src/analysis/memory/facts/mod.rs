//! The whole-program analysis of memory: which objects escape, what each pointer parameter may point into, and what
//! each function may read, write or otherwise do.

mod pointers;
mod summaries;

use cabc_mir::analysis::CallGraph;
use cabc_mir::{FuncId, Function, GlobalId, Inst, Intrinsic, Linkage, Module, Op, Slot, Type, Value};
use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use self::summaries::{Behaviour, Summary};
use super::provenance::{Provenance, Root, Roots};

/// A set of objects: the heap, then the globals, then the slots of each function.
pub(crate) type Objects = FixedBitSet;

/// The number that stands for all memory outside globals and slots.
pub(crate) const HEAP: usize = 0;

/// A snapshot of what the whole program does to memory.
///
/// It stays true while passes rewrite the inside of functions, provided that they make no pointer escape, pass no new
/// pointers to calls, and add no access to an object that the function did not access in that way before.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    pub(crate) read_only: SecondaryMap<GlobalId, bool>,
    pub(crate) provenance: SecondaryMap<FuncId, Provenance>,
    first_slot: SecondaryMap<FuncId, usize>,
    /// What [`Root::Unknown`] stands for.
    pub(crate) escaped: Objects,
    /// What [`Root::Param`] stands for.
    pub(crate) targets: SecondaryMap<FuncId, Vec<Objects>>,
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

    pub(crate) fn global_number(global: GlobalId) -> usize {
        1 + global.index()
    }

    pub(crate) fn slot_number(&self, function: FuncId, slot: Slot) -> usize {
        self.first_slot[function] + slot.index()
    }

    /// The summary of the code that `inst` may run: a callee, or the trap handler.
    pub(crate) fn summary(&self, function: &Function, inst: Inst) -> Option<&Summary> {
        match function[inst].op {
            Op::Call(callee) => Some(&self.summaries[callee]),
            Op::CallIndirect | Op::Intrinsic(Intrinsic::Assembly(_)) => Some(&self.unknown_call),
            _ => function.may_trap(inst).then_some(&self.trap),
        }
    }

    /// The objects that `functions` may read, and those that they may write, other than through their parameters.
    pub(crate) fn footprint_of(&self, functions: &[FuncId]) -> (Objects, Objects) {
        let mut all = Summary::default();
        functions.iter().for_each(|&id| all.absorb(&self.summaries[id]));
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

    pub(crate) fn roots(&self, id: FuncId, function: &Function, pointer: Value) -> Roots {
        self.provenance[id].roots(function, &self.read_only, pointer)
    }

    /// Adds to `objects` those that `pointer` may point into.
    pub(crate) fn add_targets(&self, objects: &mut Objects, id: FuncId, function: &Function, pointer: Value) {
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
}

fn has_unknown_callers(module: &Module, graph: &CallGraph, id: FuncId) -> bool {
    graph.is_handle_taken(id) || matches!(module.functions[id].linkage, Linkage::Export(_))
}

/// Those of `values` that are pointers.
pub(crate) fn pointers(function: &Function, values: impl IntoIterator<Item = Value>) -> impl Iterator<Item = Value> {
    values.into_iter().filter(|&value| function.ty(value) == Type::Ptr)
}

//! What a call of each function may read, write or otherwise do.
//!
//! A function's summary names its pointer parameters rather than their targets, so each call is judged by its own
//! arguments. It never names the function's own slots, which no caller can see.

use cabc_mir::analysis::{CallGraph, Cfg};
use cabc_mir::{Block, FuncId, Function, Inst, Intrinsic, Module, Op, TerminatorKind, Value};
use cranelift_entity::SecondaryMap;

use super::{Facts, HEAP, Objects, has_unknown_callers, pointers};
use crate::analysis::memory::location::accesses;
use crate::analysis::memory::provenance::{Root, Roots, merge};
use crate::analysis::program::Worklist;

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
pub(crate) struct Footprint {
    pub(crate) objects: Objects,
    /// The parameters through which it reaches more, each a [`Root::Param`].
    params: Roots,
}

impl Footprint {
    /// The arguments of a call through which its callee reaches memory.
    pub(crate) fn pointers<'a>(&'a self, args: &'a [Value]) -> impl Iterator<Item = Value> + 'a {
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
pub(crate) struct Summary {
    pub(crate) behaviour: Behaviour,
    pub(crate) reads: Footprint,
    /// Leaves out what is written on the way to the end of the program.
    pub(crate) writes: Footprint,
}

impl Summary {
    /// Widens it by all that `other` does, except through its parameters.
    pub(super) fn absorb(&mut self, other: &Summary) {
        self.behaviour.include(other.behaviour);
        self.reads.objects.union_with(&other.reads.objects);
        self.writes.objects.union_with(&other.writes.objects);
    }
}

impl Facts {
    pub(super) fn summarize_all(&mut self, module: &Module, graph: &CallGraph) {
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
                self.unknown_call.absorb(&self.summaries[id]);
            }
            if let Some(handler) = module.trap_handler {
                self.trap.absorb(&self.summaries[handler]);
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
                shared.absorb(&summary);
                summary.absorb(&shared);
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

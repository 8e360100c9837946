//! Keeps a memory location in an SSA value for the length of a loop that changes it.
//!
//! The value is loaded on the way in, and again after each instruction that may write the location. Either the stores
//! stay, or they go too, and the value is stored on the way out and before each instruction that may touch it. A
//! location is promoted if that saves time and it is used enough to deserve one of the registers.

use std::collections::BTreeMap;

use cabc_mir::analysis::{EdgeRef, Frequencies, Loop};
use cabc_mir::{Address, BinaryOp, Block, Function, Inst, Op, Position, Type, Value, ValueDef};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::Shape;
use crate::analysis::memory::cells::plain_access;
use crate::analysis::memory::location::{Base, address_at};
use crate::analysis::memory::{Aliases, Facts, Location};
use crate::context::FunctionContext;
use crate::edit::{Appender, Variable, Variables};

/// How many levels of a nest of loops one run goes through.
const LEVELS: usize = 4;
/// How many of a loop's most used locations are considered.
const CANDIDATES: usize = 12;
/// The registers left for temporaries.
const TEMPORARIES: u32 = 1;
/// Added loads and stores count for more than they cost, as a loop may well be shorter than estimated.
const CAUTION: f32 = 1.35;

/// A location that a loop accesses at an unchanging address.
struct Candidate {
    location: Location,
    ty: Type,
    /// An address that is known before the loop, and how far after it the location lies.
    address: (Address, u16),
    accesses: Vec<(Block, Inst)>,
    /// How often those run.
    weight: f32,
}

/// A decision to promote.
struct Plan {
    id: Loop,
    candidate: Candidate,
    keeps_stores: bool,
    /// The other instructions that may touch the location, and whether each may write it.
    conflicts: Vec<(Inst, bool)>,
}

/// A function's loops and what is known about them.
struct Planner<'a> {
    function: &'a Function,
    context: &'a FunctionContext<'a>,
    aliases: Aliases<'a>,
    shape: &'a Shape,
    runs: Frequencies,
}

pub(crate) fn run(function: &mut Function, context: &FunctionContext, facts: &Facts) -> bool {
    (0..LEVELS).take_while(|_| promote_innermost(function, context, facts.aliases(context.id))).count() > 0
}

fn promote_innermost(function: &mut Function, context: &FunctionContext, aliases: Aliases) -> bool {
    let shape = Shape::new(function);
    let loops = &shape.loops;
    if loops.inner_to_outer().next().is_none() {
        return false;
    }
    let planner = Planner { function, context, aliases, shape: &shape, runs: shape.frequencies(function) };
    let mut plans = Vec::new();
    let mut waits = SecondaryMap::<Loop, bool>::new();
    for id in loops.inner_to_outer() {
        let before = plans.len();
        if !waits[id] {
            planner.plan(id, &mut plans);
        }
        if let Some(parent) = loops[id].parent {
            waits[parent] |= waits[id] || plans.len() > before;
        }
    }
    if !plans.is_empty() {
        apply(function, context, &shape, &plans);
    }
    !plans.is_empty()
}

fn entries(shape: &Shape, id: Loop) -> impl Iterator<Item = EdgeRef> + '_ {
    let incoming = shape.cfg.incoming(shape.loops[id].header).iter().copied();
    incoming.filter(move |source| !shape.loops.contains(id, source.block))
}

impl Planner<'_> {
    fn insts(&self, id: Loop) -> impl Iterator<Item = (Block, Inst)> + '_ {
        self.shape.loops[id]
            .blocks
            .iter()
            .flat_map(|&block| self.function[block].insts.iter().map(move |&inst| (block, inst)))
    }

    fn invariant_address(&self, id: Loop, inst: Inst) -> Option<(Address, u16)> {
        let (mut address, mut displacement) = (address_at(self.function, inst, 0), 0);
        if !self.shape.is_invariant(id, address.offset) {
            let (base, bytes) = self.function.as_binary(address.offset, BinaryOp::Add)?;
            (address.offset, displacement) = (base, self.function.as_int(bytes)? as u16);
        }
        (self.shape.is_invariant(id, address.segment) && self.shape.is_invariant(id, address.offset))
            .then_some((address, displacement))
    }

    /// The most used locations of the loop, the most used first.
    fn candidates(&self, id: Loop) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = Vec::new();
        let mut numbers = FxHashMap::default();
        for (block, inst) in self.insts(id) {
            let Some(ty) = plain_access(self.function, inst) else { continue };
            let Some(address) = self.invariant_address(id, inst) else { continue };
            let Some(location) = self.aliases.accessed(self.function, inst) else { continue };
            let number = *numbers.entry((location.clone(), ty)).or_insert_with(|| {
                candidates.push(Candidate { location, ty, address, accesses: Vec::new(), weight: 0.0 });
                candidates.len() - 1
            });
            candidates[number].accesses.push((block, inst));
            candidates[number].weight += self.runs.block(block);
        }
        candidates.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        candidates.truncate(CANDIDATES);
        candidates
    }

    /// How often each value that wants a register throughout the loop is used in it.
    fn rivals(&self, id: Loop) -> Vec<f32> {
        let mut weights = BTreeMap::<Value, f32>::new();
        for &block in &self.shape.loops[id].blocks {
            let data = &self.function[block];
            let args = data.insts.iter().flat_map(|&inst| &self.function[inst].args).copied();
            for value in args.chain(data.terminator.uses()) {
                let lasts = match self.function.def(value) {
                    ValueDef::Param(home) if home == self.shape.loops[id].header => true,
                    ValueDef::Constant(_) => false,
                    _ => self.shape.is_invariant(id, value),
                };
                if lasts && self.function.ty(value) != Type::F64 {
                    *weights.entry(value).or_default() += self.runs.block(block);
                }
            }
        }
        weights.into_values().collect()
    }

    fn plan(&self, id: Loop, plans: &mut Vec<Plan>) {
        let candidates = self.candidates(id);
        let mut rivals = if candidates.is_empty() { Vec::new() } else { self.rivals(id) };
        let first = plans.len();
        for candidate in candidates {
            let stronger = rivals.iter().filter(|&&weight| weight >= candidate.weight).count() as u32;
            let has_room = candidate.ty == Type::F64 || stronger + TEMPORARIES < self.context.target.registers;
            // Two locations that may overlap would each have to see the other's accesses.
            let overlaps = |plan: &Plan| self.aliases.may_alias(&plan.candidate.location, &candidate.location);
            if has_room && !plans[first..].iter().any(overlaps) {
                let weight = candidate.weight;
                plans.extend(self.weigh(id, candidate).inspect(|_| rivals.push(weight)));
            }
        }
    }

    /// The cheaper way to promote `candidate`, if either is cheaper than leaving it in memory.
    fn weigh(&self, id: Loop, candidate: Candidate) -> Option<Plan> {
        let (function, target) = (self.function, self.context.target);
        let (mut conflicts, mut conflict_blocks) = (Vec::new(), Vec::new());
        let (mut reloads, mut flushes, mut saves) = (0.0, 0.0, 0.0);
        let mut own = candidate.accesses.iter().peekable();
        for (block, inst) in self.insts(id).filter(|access| own.next_if_eq(&access).is_none()) {
            let runs = self.runs.block(block);
            let writes = self.aliases.may_write(function, inst, &candidate.location);
            if writes || self.aliases.may_read(function, inst, &candidate.location) {
                conflicts.push((inst, writes));
                conflict_blocks.push(block);
                flushes += runs;
            }
            if writes {
                reloads += runs;
            } else if matches!(function[inst].op, Op::Call(_) | Op::CallIndirect) {
                saves += runs;
            }
        }
        let is_store = |access: &&(Block, Inst)| function[access.1].results.is_empty();
        let stores: f32 = candidate.accesses.iter().filter(is_store).map(|access| self.runs.block(access.0)).sum();
        if stores == 0.0 && reloads == 0.0 {
            // Hoisting such a load is the business of loop-invariant code motion.
            return None;
        }
        reloads += entries(self.shape, id).map(|edge| self.runs.edge(edge)).sum::<f32>();
        flushes += self.shape.exits(function, id).map(|edge| self.runs.edge(edge)).sum::<f32>();

        saves += self.idle_inner_loops(id, &candidate);

        let (operand, transfer) = (target.spilled_use as f32, (target.memory + target.displacement) as f32 * CAUTION);
        let keeping = (candidate.weight - stores) * operand - (reloads + saves) * transfer;
        let sinking = keeping + stores * target.memory as f32 - flushes * transfer;
        // Storing where the program would not is harmless only within a variable.
        let is_stored_by = |block: Block| {
            let mut stores = candidate.accesses.iter().filter(is_store);
            stores.any(|access| access.0 != block && self.shape.dominators.dominates(access.0, block))
        };
        let is_stored_in = |block: Block| candidate.accesses.iter().filter(is_store).any(|access| access.0 == block);
        let may_sink = self.lies_in_variable(&candidate.location)
            || (conflict_blocks.into_iter().all(is_stored_by)
                && self.shape.exits(function, id).all(|exit| is_stored_in(exit.block) || is_stored_by(exit.block)));
        let keeps_stores = !(may_sink && stores > 0.0 && sinking > keeping);
        let gain = if keeps_stores { keeping } else { sinking };
        // The margin keeps rounding from promoting the loads that an earlier promotion left.
        let margin = self.runs.block(self.shape.loops[id].header) * 0.5;
        (gain > margin).then_some(Plan { id, candidate, keeps_stores, conflicts })
    }

    /// How often an inner loop starts that has no use for `candidate`, and so will want its register.
    fn idle_inner_loops(&self, id: Loop, candidate: &Candidate) -> f32 {
        let loops = &self.shape.loops;
        let inner = loops[id].blocks.iter().filter_map(|&block| self.shape.loop_headed_by(block));
        let starts = inner.filter(|&inner| loops[inner].parent == Some(id)).flat_map(|inner| {
            // An access just before the loop is what promoting the location in it has left.
            let is_used = move |entry: &EdgeRef| {
                candidate.accesses.iter().any(|&(block, _)| block == entry.block || loops.contains(inner, block))
            };
            entries(self.shape, inner).filter(move |entry| !is_used(entry))
        });
        starts.map(|entry| self.runs.edge(entry)).sum()
    }

    fn lies_in_variable(&self, location: &Location) -> bool {
        let size = match location.offset.base {
            Base::Global(id) => self.context.globals[id].size,
            Base::Slot(slot) => self.function.slots[slot].size.into(),
            _ => return false,
        };
        let end = location.offset.fixed().zip(location.size).map(|(at, bytes)| u32::from(at) + u32::from(bytes));
        self.function.as_constant(location.segment).is_some() && end.is_some_and(|end| end <= size)
    }
}

/// What happens to a promoted location at some point.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Flush,
    Access,
    Reload,
}

fn apply(function: &mut Function, context: &FunctionContext, shape: &Shape, plans: &[Plan]) {
    let mut variables = Variables::default();
    let mut at_insts = FxHashMap::<Inst, Vec<(Step, Variable)>>::default();
    let mut at_edges = BTreeMap::<(Block, usize), Vec<(Step, Variable)>>::new();
    for Plan { id, candidate, keeps_stores, conflicts } in plans {
        let name = match candidate.location.offset.base {
            Base::Global(global) => &context.globals[global].name,
            Base::Slot(slot) => &function.slots[slot].name,
            _ => "",
        };
        let what = if name.is_empty() { "a location".to_owned() } else { format!("`{name}`") };
        context.done(function[candidate.accesses[0].1].position, format_args!("kept {what} out of memory in a loop"));
        let variable = variables.declare(name, candidate.ty);
        let mut at = |inst, step| at_insts.entry(inst).or_default().push((step, variable));
        candidate.accesses.iter().for_each(|access| at(access.1, Step::Access));
        conflicts.iter().filter(|_| !keeps_stores).for_each(|conflict| at(conflict.0, Step::Flush));
        conflicts.iter().filter(|conflict| conflict.1).for_each(|conflict| at(conflict.0, Step::Reload));
        let mut along =
            |edge: EdgeRef, step| at_edges.entry((edge.block, edge.index)).or_default().push((step, variable));
        entries(shape, *id).for_each(|edge| along(edge, Step::Reload));
        shape.exits(function, *id).filter(|_| !keeps_stores).for_each(|edge| along(edge, Step::Flush));
    }

    let mut rewriter = Rewriter { plans, variables };
    for block in function.layout.clone() {
        let mut insts = Vec::new();
        for inst in std::mem::take(&mut function[block].insts) {
            let position = function[inst].position;
            let steps = at_insts.remove(&inst).unwrap_or_default();
            rewriter.transfer(function, block, &steps, Step::Flush, position, &mut insts);
            let access = steps.iter().find(|step| step.0 == Step::Access);
            if access.is_none_or(|&(_, variable)| rewriter.access(function, block, inst, variable)) {
                insts.push(inst);
            }
            rewriter.transfer(function, block, &steps, Step::Reload, position, &mut insts);
        }
        function[block].insts = insts;
    }
    for ((from, index), steps) in at_edges {
        let (block, position, mut insts) =
            (function.split_edge(from, index), function[from].terminator.position, vec![]);
        rewriter.transfer(function, block, &steps, Step::Flush, position, &mut insts);
        rewriter.transfer(function, block, &steps, Step::Reload, position, &mut insts);
        function[block].insts = insts;
    }
    rewriter.variables.finish(function);
}

/// Each plan has the variable with its own number.
struct Rewriter<'a> {
    plans: &'a [Plan],
    variables: Variables,
}

impl Rewriter<'_> {
    /// Turns a load or store into a use or definition of `variable`, and says whether the instruction stays.
    fn access(&mut self, function: &mut Function, block: Block, inst: Inst, variable: Variable) -> bool {
        if let Some(&loaded) = function[inst].results.first() {
            self.variables.replace(function, variable, block, loaded);
            return false;
        }
        self.variables.set(function, variable, block, function[inst].args[2]);
        self.plans[variable].keeps_stores
    }

    /// Appends the stores or the loads among `steps`.
    fn transfer(
        &mut self,
        function: &mut Function,
        block: Block,
        steps: &[(Step, Variable)],
        kind: Step,
        position: Position,
        insts: &mut Vec<Inst>,
    ) {
        for &(_, variable) in steps.iter().filter(|step| step.0 == kind) {
            let Candidate { ty, address: (base, displacement), .. } = self.plans[variable].candidate;
            let mut new = Appender { function, insts, position };
            let address = new.displaced(base, displacement);
            if kind == Step::Flush {
                let value = self.variables.get(new.function, variable, block);
                new.store(address, value);
            } else {
                let value = new.load(ty, address);
                self.variables.set(function, variable, block, value);
            }
        }
    }
}

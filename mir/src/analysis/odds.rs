//! Which way branches are likely to go, by simple rules: loops go round, the program does not end, equality is rare,
//! and an arm with much to do runs less often than one with little.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Cfg, Loop, Loops};
use crate::{BinaryOp, Block, Condition, Constant, Function, Op, TerminatorKind, Type};

/// How often a loop is assumed to run each time it is entered.
const TRIPS: f32 = 10.0;
/// The most that a known count is believed, since the loops beside it are guessed at.
const MOST_TRIPS: f32 = 30.0;
/// The weight of an edge into code that can only end the program, against 1 for an ordinary edge.
const COLD: f32 = 0.001;
/// The weight of the edge on which two values are equal.
const EQUAL: f32 = 0.5;
/// The weight of the edge that skips a loop, against 1 for the edge that enters it.
const SKIPS_LOOP: f32 = 0.25;
/// The weight of the edge to an arm that holds a call or a loop.
const LABORIOUS: f32 = 0.8;
/// How often a loop around a many-way branch is assumed to run for each of the ways.
const TRIPS_PER_WAY: f32 = 4.0;

pub(super) struct Odds<'a> {
    function: &'a Function,
    loops: &'a Loops,
    /// The blocks from which every path soon ends the program or leaves non-locally.
    is_cold: SecondaryMap<Block, bool>,
    /// The blocks with one predecessor that lead to a call or a loop before they meet another path.
    is_laborious: SecondaryMap<Block, bool>,
    counts: SecondaryMap<Loop, Option<f32>>,
    trips: SecondaryMap<Loop, f32>,
}

impl<'a> Odds<'a> {
    pub(super) fn new(function: &'a Function, cfg: &Cfg, loops: &'a Loops) -> Self {
        let (is_cold, is_laborious, counts) = Default::default();
        let mut odds =
            Odds { function, loops, is_cold, is_laborious, counts, trips: SecondaryMap::with_default(TRIPS) };
        loops.inner_to_outer().for_each(|id| odds.counts[id] = constant_count(function, cfg, loops, id));
        for &block in cfg.reverse_postorder().iter().rev() {
            let terminator = &function[block].terminator;
            let ends =
                terminator.kind != TerminatorKind::Return && terminator.successors().all(|next| odds.is_cold[next]);
            odds.is_cold[block] = ends && loops.innermost(block).is_none();
            let calls =
                function[block].insts.iter().any(|&inst| matches!(function[inst].op, Op::Call(_) | Op::CallIndirect));
            let leads_on =
                |next| odds.is_laborious[next] && !odds.is_cold[next] || odds.entered_loop(block, next).is_some();
            odds.is_laborious[block] =
                cfg.incoming(block).len() == 1 && (calls || terminator.successors().any(leads_on));
            if let Some(id) = loops.innermost(block) {
                odds.trips[id] = odds.trips[id].max(TRIPS_PER_WAY * terminator.edges.len() as f32);
            }
        }
        odds
    }

    /// The loop that the edge from `block` to `target` enters, at once or after one more jump.
    fn entered_loop(&self, block: Block, target: Block) -> Option<Loop> {
        let after = &self.function[target].terminator;
        let next = if after.kind == TerminatorKind::Jump { after.edges[0].block } else { target };
        let is_entered = |to, id| self.loops[id].header == to && !self.loops.contains(id, block);
        [target, next].into_iter().find_map(|to| self.loops.innermost(to).filter(|&id| is_entered(to, id)))
    }

    /// The probability of each edge of `block`.
    pub(super) fn of_edges(&self, block: Block) -> SmallVec<[f32; 2]> {
        let (terminator, own_loop) = (&self.function[block].terminator, self.loops.innermost(block));
        let is_branch = terminator.kind == TerminatorKind::Branch;
        let equal_edge = equal_edge(self.function, block);
        let leaves_loop = |target| own_loop.is_some_and(|id| !self.loops.contains(id, target));
        // A loop with a constant count needs no guard, and none is entered on an equality.
        let is_guarded = |index, target| {
            equal_edge != Some(index) && self.entered_loop(block, target).is_some_and(|id| self.counts[id].is_none())
        };
        let guards_loop =
            is_branch && terminator.successors().enumerate().any(|(index, target)| is_guarded(index, target));
        let exits_loop = terminator.successors().any(leaves_loop);
        let closes_loop = closes_loop(self.function, self.loops, block);
        let trips = own_loop.map_or(TRIPS, |id| self.counts[id].filter(|_| closes_loop).unwrap_or(self.trips[id]));

        let weight_if = |applies: bool, weight: f32| if applies { weight } else { 1.0 };
        let weigh = |(index, target)| match () {
            _ if self.is_cold[target] && !(leaves_loop(target) && closes_loop) => COLD,
            _ if terminator.kind == TerminatorKind::Checkpoint && index == 1 => COLD,
            _ if exits_loop => weight_if(leaves_loop(target), 1.0 / (trips - 1.0)),
            _ if guards_loop => weight_if(!is_guarded(index, target), SKIPS_LOOP),
            _ => {
                weight_if(equal_edge == Some(index), EQUAL)
                    * weight_if(is_branch && self.is_laborious[target], LABORIOUS)
            }
        };
        let weights: SmallVec<[f32; 2]> = terminator.successors().enumerate().map(weigh).collect();
        let total: f32 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }
}

/// The edge that `block` takes when two values are equal. A byte that is zero is likely a truth value, and says nothing.
fn equal_edge(function: &Function, block: Block) -> Option<usize> {
    let terminator = &function[block].terminator;
    let compare = function.def_inst(*terminator.args.first().filter(|_| terminator.kind == TerminatorKind::Branch)?)?;
    match compare.op {
        Op::Compare(_) if function.as_constant(compare.args[1]) == Some(Constant::Int(Type::I8, 0)) => None,
        Op::Compare(Condition::Eq | Condition::FEq) => Some(0),
        Op::Compare(Condition::Ne | Condition::FNe) => Some(1),
        _ => None,
    }
}

/// About how often a loop runs that steps from one constant to another, up to [`MOST_TRIPS`].
fn constant_count(function: &Function, cfg: &Cfg, loops: &Loops, id: Loop) -> Option<f32> {
    let header = loops[id].header;
    let &[entry, latch] = cfg.incoming(header) else { return None };
    let tested = *function[latch.block].terminator.args.first().or_else(|| {
        // The back edge may have a block of its own.
        cfg.predecessors(latch.block).next().and_then(|before| function[before].terminator.args.first())
    })?;
    let number = |value| match function.as_constant(value)? {
        Constant::Int(ty, bits) => Some(ty.signed(bits)),
        Constant::Global(_, offset) | Constant::Slot(_, offset) => Some((offset as i16).into()),
        _ => None,
    };
    let (next, end) = match function.def_inst(tested)? {
        compare if matches!(compare.op, Op::Compare(_)) => (compare.args[0], number(compare.args[1])?),
        _ => (tested, 0),
    };
    let (counter, step) = function.as_binary(next, BinaryOp::Add)?;
    let index = function[header].params.iter().position(|&param| param == counter)?;
    let count = (end as f32 - number(entry.edge(function).args[index])? as f32) / number(step)? as f32;
    count.is_normal().then(|| if count < 0.0 { MOST_TRIPS } else { count.clamp(2.0, MOST_TRIPS) })
}

/// Whether `block` tests at the top or bottom of its loop, where even the last loop of a program ends in due course.
fn closes_loop(function: &Function, loops: &Loops, block: Block) -> bool {
    let Some(id) = loops.innermost(block) else { return false };
    block == loops[id].header || function[block].terminator.successors().any(|next| next == loops[id].header)
}

//! A static guess at how often each block and edge runs.
//!
//! Branches are weighed by simple rules: loops go round, the program does not end, and equality is rare.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Cfg, EdgeRef, Loop, Loops};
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
/// Keeps the products of deep nests finite.
const MOST: f32 = 1e9;

/// Estimated executions for each call of the function.
#[derive(Clone, Debug)]
pub struct Frequencies {
    blocks: SecondaryMap<Block, f32>,
    probabilities: SecondaryMap<Block, SmallVec<[f32; 2]>>,
}

impl Frequencies {
    /// Makes the estimate.
    pub fn new(function: &Function, cfg: &Cfg, loops: &Loops) -> Self {
        let order = cfg.reverse_postorder();
        let cold = cold_blocks(function, cfg, loops);
        let mut counts = SecondaryMap::new();
        loops.inner_to_outer().for_each(|id| counts[id] = constant_count(function, cfg, loops, id));
        let mut estimate = Frequencies { blocks: SecondaryMap::new(), probabilities: SecondaryMap::new() };
        for &block in order {
            estimate.probabilities[block] = probabilities(function, loops, &cold, &counts, block);
        }
        let mut trips = SecondaryMap::<Loop, f32>::with_default(1.0);
        for id in loops.inner_to_outer() {
            let header = loops[id].header;
            estimate.propagate(cfg, loops, &trips, &loops[id].blocks);
            let back_edges = cfg.incoming(header).iter().filter(|source| loops.contains(id, source.block));
            let repeats: f32 = back_edges.map(|&source| estimate.edge(source)).sum();
            trips[id] = 1.0 / (1.0 - repeats).max(0.1 / TRIPS);
        }
        estimate.propagate(cfg, loops, &trips, order);
        estimate
    }

    /// How often `block` runs.
    pub fn block(&self, block: Block) -> f32 {
        self.blocks[block]
    }

    /// How often `edge` is taken.
    pub fn edge(&self, edge: EdgeRef) -> f32 {
        self.blocks[edge.block] * self.probabilities[edge.block].get(edge.index).unwrap_or(&0.0)
    }

    /// Spreads one execution of the first of `blocks` over the rest, along forward edges.
    fn propagate(&mut self, cfg: &Cfg, loops: &Loops, trips: &SecondaryMap<Loop, f32>, blocks: &[Block]) {
        self.blocks[blocks[0]] = 1.0;
        for &block in &blocks[1..] {
            let forward = cfg.incoming(block).iter().filter(|source| cfg.rank(source.block) < cfg.rank(block));
            let entries: f32 = forward.map(|&source| self.edge(source)).sum();
            let headed = loops.innermost(block).filter(|&id| loops[id].header == block);
            self.blocks[block] = (entries * headed.map_or(1.0, |id| trips[id])).clamp(1.0 / MOST, MOST);
        }
    }
}

/// The blocks from which every path soon ends the program or leaves non-locally.
fn cold_blocks(function: &Function, cfg: &Cfg, loops: &Loops) -> SecondaryMap<Block, bool> {
    let mut cold = SecondaryMap::new();
    for &block in cfg.reverse_postorder().iter().rev() {
        let terminator = &function[block].terminator;
        let ends = terminator.kind != TerminatorKind::Return && terminator.successors().all(|next| cold[next]);
        cold[block] = ends && loops.innermost(block).is_none();
    }
    cold
}

fn probabilities(
    function: &Function,
    loops: &Loops,
    cold: &SecondaryMap<Block, bool>,
    counts: &SecondaryMap<Loop, Option<f32>>,
    block: Block,
) -> SmallVec<[f32; 2]> {
    let terminator = &function[block].terminator;
    let leaves_loop = |target| loops.innermost(block).is_some_and(|id| !loops.contains(id, target));
    let entered_loop = |target: Block| {
        let after = &function[target].terminator;
        let next = if after.kind == TerminatorKind::Jump { after.edges[0].block } else { target };
        [target, next].iter().find_map(|&to| loops.innermost(to).filter(|&id| !loops.contains(id, block)))
    };
    let equal_edge = equal_edge(function, block);
    // A loop with a constant count needs no guard, and none is entered on an equality.
    let is_guarded =
        |(index, target)| entered_loop(target).is_some_and(|id| counts[id].is_none()) && equal_edge != Some(index);
    let is_branch = terminator.kind == TerminatorKind::Branch;
    let guards_loop = is_branch && terminator.successors().enumerate().any(is_guarded);
    let exits_loop = terminator.successors().any(leaves_loop);
    let own_count = loops.innermost(block).and_then(|id| counts[id]).filter(|_| closes_loop(function, loops, block));

    let weigh = |(index, target)| match () {
        _ if cold[target] && !(leaves_loop(target) && closes_loop(function, loops, block)) => COLD,
        _ if terminator.kind == TerminatorKind::Checkpoint && index == 1 => COLD,
        _ if leaves_loop(target) => 1.0 / (own_count.unwrap_or(TRIPS) - 1.0),
        _ if exits_loop => 1.0,
        _ if guards_loop => {
            if entered_loop(target).is_some() {
                1.0
            } else {
                SKIPS_LOOP
            }
        }
        _ if equal_edge == Some(index) => {
            if entered_loop(target).is_some() {
                EQUAL * EQUAL
            } else {
                EQUAL
            }
        }
        _ => 1.0,
    };
    let weights: SmallVec<[f32; 2]> = terminator.successors().enumerate().map(weigh).collect();
    let total: f32 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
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

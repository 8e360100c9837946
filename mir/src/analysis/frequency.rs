//! A static guess at how often each block and edge runs.
//!
//! Branches are weighed by simple rules: loops go round, the program does not end, and equality is rare.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Cfg, EdgeRef, Loop, Loops};
use crate::{Block, Condition, Function, Op, TerminatorKind};

/// How often a loop is assumed to run each time it is entered.
const TRIPS: f32 = 10.0;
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
        let mut estimate = Frequencies { blocks: SecondaryMap::new(), probabilities: SecondaryMap::new() };
        for &block in order {
            estimate.probabilities[block] = probabilities(function, loops, &cold, block);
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
    block: Block,
) -> SmallVec<[f32; 2]> {
    let terminator = &function[block].terminator;
    let leaves_loop = |target| loops.innermost(block).is_some_and(|id| !loops.contains(id, target));
    let enters_loop = |target: Block| {
        let after = &function[target].terminator;
        let next = if after.kind == TerminatorKind::Jump { after.edges[0].block } else { target };
        [target, next].iter().any(|&to| loops.innermost(to).is_some_and(|id| !loops.contains(id, block)))
    };
    let guards_loop = terminator.kind == TerminatorKind::Branch && terminator.successors().any(enters_loop);
    let exits_loop = terminator.successors().any(leaves_loop);
    let equal_edge = (terminator.kind == TerminatorKind::Branch)
        .then(|| match function.def_inst(terminator.args[0])?.op {
            Op::Compare(Condition::Eq | Condition::FEq) => Some(0),
            Op::Compare(Condition::Ne | Condition::FNe) => Some(1),
            _ => None,
        })
        .flatten();

    let weigh = |(index, target)| match () {
        _ if cold[target] && !(leaves_loop(target) && closes_loop(function, loops, block)) => COLD,
        _ if terminator.kind == TerminatorKind::Checkpoint && index == 1 => COLD,
        _ if leaves_loop(target) => 1.0 / (TRIPS - 1.0),
        _ if exits_loop => 1.0,
        _ if guards_loop && !enters_loop(target) => SKIPS_LOOP,
        _ if equal_edge == Some(index) && !guards_loop => EQUAL,
        _ => 1.0,
    };
    let weights: SmallVec<[f32; 2]> = terminator.successors().enumerate().map(weigh).collect();
    let total: f32 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

/// Whether `block` tests at the top or bottom of its loop, where even the last loop of a program ends in due course.
fn closes_loop(function: &Function, loops: &Loops, block: Block) -> bool {
    let Some(id) = loops.innermost(block) else { return false };
    block == loops[id].header || function[block].terminator.successors().any(|next| next == loops[id].header)
}

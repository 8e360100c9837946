//! Leads an edge past a test whose outcome is known along it, from the arguments that it passes or the branches that
//! came before. What else the tested block does is copied, if it is little. A truth value that is only merged to be
//! tested gets a test of its own on each path.
//!
//! It never leads an edge into the middle of a loop, nor round one past the test of its counter, which would leave
//! the loop uncounted.

use cabc_mir::analysis::EdgeRef;
use cabc_mir::{Block, Function, Op, TerminatorKind, Value, ValueDef};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::clean_cfg;
use crate::analysis::expr::{Expr, Offset};
use crate::analysis::loops::induction::Induction;
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::edit::Duplicator;

/// How many instructions, besides the test, may be copied when optimizing for speed.
const MAX_COPIED: u32 = 6;
/// The same in a small program.
const MAX_COPIED_WITH_ROOM: u32 = 12;
/// How many tests in a row are looked at.
const MAX_TESTS: usize = 3;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    let most = if context.has_room { MAX_COPIED_WITH_ROOM } else { MAX_COPIED };
    let most = if context.for_speed() { most } else { 0 };
    let is_candidate = |block: Block, allowance: u32| {
        let size = || function[block].insts.iter().map(|&inst| cost::size(function, inst)).sum::<u32>();
        match function[block].terminator.kind {
            TerminatorKind::Branch => size() <= allowance + 1,
            TerminatorKind::Switch(_) => size() <= allowance,
            _ => false,
        }
    };
    if !function.layout[1..].iter().any(|&block| is_candidate(block, most)) {
        return false;
    }
    let shape = Shape::new(function);
    let allowance = |block| if context.is_entry && shape.loops.depth(block) == 0 { 0 } else { most };
    let is_merge = |&block: &Block| shape.cfg.incoming(block).len() > 1 && is_candidate(block, allowance(block));
    let merges: Vec<Block> = shape.order().iter().copied().filter(is_merge).collect();
    if merges.is_empty() {
        return false;
    }

    let ranges = Ranges::new(function, &shape);
    let inductions = shape.loops.inner_to_outer().filter_map(|id| Induction::new(function, &shape, id));
    let counting: FxHashSet<EdgeRef> = inductions.flat_map(|induction| induction.tests).map(|test| test.stay).collect();
    let mut threads = Vec::new();
    for block in merges {
        for &edge in shape.cfg.incoming(block) {
            let mut path =
                Path { function, shape: &shape, ranges: &ranges, edge, blocks: SmallVec::from_slice(&[block]) };
            match path.decide(allowance(block) + 1) {
                Some(index) if counting.contains(&EdgeRef { block: path.last(), index }) => {}
                Some(index) => threads.push((edge, Route { blocks: path.blocks, taken: Some(index) })),
                None if path.passes_comparison() => threads.push((edge, Route { blocks: path.blocks, taken: None })),
                None => {}
            }
        }
    }

    let (mut duplicator, mut shared) = (Duplicator::default(), FxHashMap::default());
    for (edge, route) in threads {
        let first = shared.get(&route).copied().unwrap_or_else(|| {
            let copies: SmallVec<[Block; MAX_TESTS]> =
                route.blocks.iter().map(|&block| duplicator.copy(function, block)).collect();
            for at in 1..copies.len() {
                let onward =
                    function[copies[at - 1]].terminator.edges.iter_mut().filter(|edge| edge.block == route.blocks[at]);
                onward.for_each(|edge| edge.block = copies[at]);
            }
            let (first, last) = (copies[0], copies[copies.len() - 1]);
            if let Some(index) = route.taken {
                clean_cfg::take_edge(function, last, index);
                shared.insert(route, first);
            }
            first
        });
        edge.edge_mut(function).block = first;
    }
    duplicator.finish(function)
}

/// The blocks to copy for an edge, and the edge that the last of them is known to take.
#[derive(PartialEq, Eq, Hash)]
struct Route {
    blocks: SmallVec<[Block; MAX_TESTS]>,
    taken: Option<usize>,
}

/// A way that starts with `edge` into a merge, and goes on through blocks that have no other way in.
struct Path<'a> {
    function: &'a Function,
    shape: &'a Shape,
    ranges: &'a Ranges<'a>,
    edge: EdgeRef,
    blocks: SmallVec<[Block; MAX_TESTS]>,
}

impl Path<'_> {
    fn last(&self) -> Block {
        self.blocks[self.blocks.len() - 1]
    }

    /// Extends the path, by at most `room` instructions with its last block, to a test that it decides. Gives the edge
    /// that this takes. In `while (i < n) and not done`, setting `done` decides only the second test.
    fn decide(&mut self, room: u32) -> Option<usize> {
        let (function, block) = (self.function, self.last());
        if let Some(index) = self.edge_taken().filter(|&index| self.keeps_loops(index)) {
            return Some(index);
        }
        let room = room.checked_sub(cost::block_size(function, block))?;
        let passes_constant = self.edge.edge(function).args.iter().any(|&arg| function.as_int(arg).is_some());
        if !passes_constant
            || self.blocks.len() == MAX_TESTS
            || function[block].terminator.kind != TerminatorKind::Branch
        {
            return None;
        }
        for next in function[block].terminator.successors() {
            let is_test = function[next].terminator.kind == TerminatorKind::Branch && function[next].params.is_empty();
            if is_test && self.shape.cfg.incoming(next).len() == 1 && cost::block_size(function, next) <= room + 1 {
                self.blocks.push(next);
                if let Some(index) = self.decide(room) {
                    return Some(index);
                }
                self.blocks.pop();
            }
        }
        None
    }

    fn edge_taken(&self) -> Option<usize> {
        let terminator = &self.function[self.last()].terminator;
        let tested = terminator.args[0];
        let bits = match Expr::of(self.function, tested) {
            Expr::Cmp(condition, ..) if condition.is_float() => self.range(tested).as_single()?,
            Expr::Cmp(condition, x, y) => match (self.before(x), self.before(y)) {
                (Some(x), Some(y)) => self.ranges.decide(self.function, condition, x, y, Place::On(self.edge))?.into(),
                _ => self.range(x).decide(condition, self.range(y))?.into(),
            },
            _ => self.range(tested).as_single()?,
        };
        clean_cfg::edge_taken(&terminator.kind, bits)
    }

    /// Whether a copy of the path that ends with edge number `index` leaves every loop with its one header.
    fn keeps_loops(&self, index: usize) -> bool {
        let successors = |block: Block| self.function[block].terminator.successors();
        let aside = self.blocks.windows(2).flat_map(|pair| successors(pair[0]).filter(|&to| to != pair[1]));
        let mut targets = aside.chain(successors(self.last()).nth(index));
        match self.shape.loop_headed_by(self.blocks[0]) {
            Some(id) => targets.all(|target| !self.shape.loops.contains(id, target)),
            None => !self.shape.is_cycle_head(self.blocks[0]),
        }
    }

    /// Whether the merge does nothing but test a parameter, for which the edge passes a comparison.
    fn passes_comparison(&self) -> bool {
        let data = &self.function[self.blocks[0]];
        let tested = match Expr::of(self.function, data.terminator.args[0]) {
            Expr::Cmp(_, x, y) if self.function.as_int(y).is_some() => x,
            _ => data.terminator.args[0],
        };
        let is_comparison = |value| matches!(Expr::of(self.function, value), Expr::Cmp(..));
        data.terminator.kind == TerminatorKind::Branch
            && data.insts.iter().all(|&inst| matches!(self.function[inst].op, Op::Compare(_)))
            && !self.shape.is_cycle_head(self.blocks[0])
            && self.argument(tested).is_some_and(is_comparison)
    }

    fn argument(&self, param: Value) -> Option<Value> {
        let index = self.function[self.blocks[0]].params.iter().position(|&other| other == param)?;
        Some(self.edge.edge(self.function).args[index])
    }

    /// `value` in terms of what was there before the path was entered.
    fn before(&self, value: Value) -> Option<Offset> {
        let sum = Offset::of(self.function, value);
        match sum.root.filter(|&root| self.shape.home[root].is_some_and(|home| self.blocks.contains(&home))) {
            Some(root) => Some(Offset::of(self.function, self.argument(root)?).plus(sum.offset)),
            None => Some(sum),
        }
    }

    fn range(&self, value: Value) -> Range {
        self.range_within(value, 3)
    }

    fn range_within(&self, value: Value, depth: u32) -> Range {
        match (self.before(value), self.function.def(value)) {
            (Some(sum), _) => self.ranges.offset_at(self.function, sum, Place::On(self.edge)),
            (None, ValueDef::Result(inst)) if depth > 0 && self.function[inst].op.is_arithmetic() => {
                Ranges::transfer(self.function, inst, |arg| self.range_within(arg, depth - 1))
            }
            _ => Range::full(self.function.ty(value)),
        }
    }
}

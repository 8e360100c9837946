//! Leads an edge past a test whose outcome is known along it, from the arguments that it passes or the branches that
//! came before. What else the tested block does is copied, if it is little. A truth value that is only merged to be
//! tested gets a test of its own on each path.
//!
//! It never leads an edge into the middle of a loop.

use cabc_mir::analysis::EdgeRef;
use cabc_mir::{Block, Function, Op, TerminatorKind, Value, ValueDef};
use smallvec::SmallVec;

use super::clean_cfg;
use crate::analysis::expr::{Expr, Offset};
use crate::analysis::range::Range;
use crate::analysis::ranges::{Place, Ranges};
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::edit::Duplicator;

/// How many instructions, besides the test, may be copied when optimizing for speed.
const MAX_COPIED: u32 = 6;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    let most = if context.for_speed() { MAX_COPIED } else { 0 };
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
    let mut threads = Vec::new();
    for block in merges {
        for &edge in shape.cfg.incoming(block) {
            let path = Path { function, shape: &shape, ranges: &ranges, edge, block };
            match path.edge_taken() {
                Some(index) if path.keeps_loops(index) => threads.push((edge, block, Some(index))),
                None if path.passes_comparison() => threads.push((edge, block, None)),
                _ => {}
            }
        }
    }

    let mut duplicator = Duplicator::default();
    for group in threads.chunk_by(|a, b| a.1 == b.1) {
        let mut copies = SmallVec::<[(Option<usize>, Block); 2]>::new();
        for &(edge, block, taken) in group {
            let shared = copies.iter().find(|copy| taken.is_some() && copy.0 == taken).map(|copy| copy.1);
            edge.edge_mut(function).block = shared.unwrap_or_else(|| {
                let copy = duplicator.copy(function, block);
                taken.inspect(|&index| clean_cfg::take_edge(function, copy, index));
                copies.push((taken, copy));
                copy
            });
        }
    }
    duplicator.finish(function)
}

/// The way through `block` that starts with `edge`.
struct Path<'a> {
    function: &'a Function,
    shape: &'a Shape,
    ranges: &'a Ranges<'a>,
    edge: EdgeRef,
    block: Block,
}

impl Path<'_> {
    fn edge_taken(&self) -> Option<usize> {
        let terminator = &self.function[self.block].terminator;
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

    /// Whether going straight on along edge number `index` leaves every loop with its one header.
    fn keeps_loops(&self, index: usize) -> bool {
        let target = self.function[self.block].terminator.edges[index].block;
        match self.shape.loop_headed_by(self.block) {
            Some(id) => !self.shape.loops.contains(id, target),
            None => !self.shape.is_cycle_head(self.block),
        }
    }

    /// Whether the block does nothing but test a parameter, for which the edge passes a comparison.
    fn passes_comparison(&self) -> bool {
        let data = &self.function[self.block];
        let tested = match Expr::of(self.function, data.terminator.args[0]) {
            Expr::Cmp(_, x, y) if self.function.as_int(y).is_some() => x,
            _ => data.terminator.args[0],
        };
        let is_comparison = |value| matches!(Expr::of(self.function, value), Expr::Cmp(..));
        data.terminator.kind == TerminatorKind::Branch
            && data.insts.iter().all(|&inst| matches!(self.function[inst].op, Op::Compare(_)))
            && !self.shape.is_cycle_head(self.block)
            && self.argument(tested).is_some_and(is_comparison)
    }

    fn argument(&self, param: Value) -> Option<Value> {
        let index = self.function[self.block].params.iter().position(|&other| other == param)?;
        Some(self.edge.edge(self.function).args[index])
    }

    /// `value` in terms of what was there before the block was entered.
    fn before(&self, value: Value) -> Option<Offset> {
        let sum = Offset::of(self.function, value);
        match sum.root.filter(|&root| self.shape.home[root] == Some(self.block)) {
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

//! Puts several rounds of a small loop into one, where the jump back is a large part of each.
//!
//! A loop that counts down tests once for the whole group; an odd round is done before it. Any other keeps all its
//! tests, of which most now fall through, and its variables can trade registers without moves. Each copy keeps its own
//! steps, which the back end may join with its loads and stores, so this runs after the last tidying.

use cabc_mir::analysis::{EdgeRef, Loop};
use cabc_mir::{BinaryOp, Block, Condition, Edge, Function, Op, Terminator, Type, Value};

use crate::analysis::expr::{Expr, Offset, edge_condition};
use crate::analysis::loops::induction::{ExitTest, Induction};
use crate::analysis::loops::uses::LoopUses;
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::edit::{Duplicator, Emitter};
use crate::flow::clean_cfg;
use crate::scalar::dead_code;

/// The most instructions in a group of rounds.
const MAX_SIZE: u32 = 26;
/// The same in a small program.
const MAX_SIZE_WITH_ROOM: u32 = 40;
/// The most rounds in a group.
const MAX_FACTOR: u32 = 4;
/// A round that takes more than this many jumps' time gains too little.
const MAX_JUMPS: u32 = 12;
/// The same for a loop that may well end after a round or two, and so is only doubled.
const MAX_JUMPS_IF_SHORT: u32 = 7;
/// A loop that is reached less often than this from the code around it would only get in the way of that code.
const MIN_SHARE: f32 = 0.3;

/// How a loop is unrolled, and into at most how many rounds.
enum Way {
    Counted(ExitTest, u32),
    KeepingTests(u32),
}

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    super::with_preheaders(function, |function, shape| {
        let (uses, frequencies) = (LoopUses::new(function, shape), shape.frequencies(function));
        let (counts, mut duplicator) = (function.use_counts(), Duplicator::default());
        let is_candidate = |&id: &Loop| {
            let around = shape.loops[id].parent.map_or(shape.order()[0], |parent| shape.loops[parent].header);
            shape.is_innermost(id)
                && super::is_hot(context, shape, id)
                && shape.back_edges(id).count() == 1
                && frequencies.block(super::preheader(shape, id)) >= MIN_SHARE * frequencies.block(around)
        };
        for id in shape.loops.inner_to_outer().filter(is_candidate) {
            let back = shape.back_edges(id).next().expect("a loop has a back edge");
            let is_only_tested = |test: &ExitTest| {
                counts[function[back.block].terminator.args[0]] == 1
                    && uses.inside(test.variable.param) == 1
                    && !uses.is_used_outside(test.variable.param)
            };
            let Some(way) = choose(function, context, shape, id, back, is_only_tested) else { continue };
            let (blocks, preheader) = (&shape.loops[id].blocks, super::preheader(shape, id));
            let position = function[back.block].terminator.position;
            let mut unroller = Unroller { function, duplicator: &mut duplicator, blocks, back, preheader };
            let factor = match way {
                Way::Counted(test, most) => unroller.counted(test, most),
                Way::KeepingTests(factor) => unroller.keeping_tests(factor),
            };
            context.done(position, format_args!("unrolled this loop {factor} times"));
        }
        let changed = duplicator.finish(function);
        if changed {
            dead_code::remove(function);
        }
        changed
    })
}

/// `is_only_tested` says whether nothing but a test reads its variable.
fn choose(
    function: &Function,
    context: &FunctionContext,
    shape: &Shape,
    id: Loop,
    back: EdgeRef,
    is_only_tested: impl Fn(&ExitTest) -> bool,
) -> Option<Way> {
    let blocks = &shape.loops[id].blocks;
    let insts = blocks.iter().flat_map(|&block| &function[block].insts);
    let clocks: u32 = insts.map(|&inst| cost::clocks(function, inst, context.target)).sum();
    let most_size = if context.has_room { MAX_SIZE_WITH_ROOM } else { MAX_SIZE };
    let most = (most_size / cost::region_size(function, blocks).max(1)).min(MAX_FACTOR);
    if most < 2 || clocks > MAX_JUMPS * context.target.jump {
        return None;
    }
    if shape.exits(function, id).map(|exit| exit.block).eq([back.block]) && edge_condition(function, back).is_some() {
        let counts_down = |test: &ExitTest| {
            test.is_counted() && (test.variable.step, test.offset) == (-1, -1) && function.as_int(test.bound) == Some(0)
        };
        let mut tests = Induction::new(function, shape, id).into_iter().flat_map(|induction| induction.tests);
        if let Some(test) = tests.find(|test| counts_down(test) && is_only_tested(test)) {
            return Some(Way::Counted(test, most));
        } else if steps_to_bound(function, shape, id, back) {
            return Some(Way::KeepingTests(most));
        }
    }
    (context.has_room && clocks <= MAX_JUMPS_IF_SHORT * context.target.jump).then_some(Way::KeepingTests(2))
}

/// Whether the test compares an invariant with a variable that invariants are added to. Such a loop tends to be long.
fn steps_to_bound(function: &Function, shape: &Shape, id: Loop, back: EdgeRef) -> bool {
    let is_param = |value: Value| function[shape.loops[id].header].params.contains(&value);
    let is_stepped = |value| match Expr::of(function, value) {
        Expr::Bin(BinaryOp::Add | BinaryOp::Sub, x, y) => {
            (is_param(x) && shape.is_invariant(id, y)) || (is_param(y) && shape.is_invariant(id, x))
        }
        _ => Offset::of(function, value).root.is_some_and(is_param),
    };
    let is_passed = |value| back.edge(function).args.contains(&value);
    let is_test = |x, bound| is_stepped(x) && is_passed(x) && shape.is_invariant(id, bound);
    shape.loops[id].blocks.len() == 1
        && edge_condition(function, back).is_some_and(|(_, x, y)| is_test(x, y) || is_test(y, x))
}

struct Unroller<'a> {
    function: &'a mut Function,
    duplicator: &'a mut Duplicator,
    blocks: &'a [Block],
    back: EdgeRef,
    preheader: Block,
}

impl Unroller<'_> {
    /// The header and the back edge of each of `count` copies of the loop.
    fn copies(&mut self, count: u32) -> Vec<(Block, EdgeRef)> {
        let copies = (0..count).map(|_| self.duplicator.copy_region(self.function, self.blocks));
        copies.map(|copy| (copy[&self.blocks[0]], EdgeRef { block: copy[&self.back.block], ..self.back })).collect()
    }

    /// Makes one cycle of the original, which comes first, and the `copies`. Gives the back edge of each.
    fn chain(&mut self, copies: &[(Block, EdgeRef)]) -> Vec<EdgeRef> {
        let backs: Vec<EdgeRef> = std::iter::once(self.back).chain(copies.iter().map(|copy| copy.1)).collect();
        for (back, header) in backs.iter().zip(copies.iter().map(|copy| copy.0).chain([self.blocks[0]])) {
            back.edge_mut(self.function).block = header;
        }
        backs
    }

    fn keeping_tests(&mut self, factor: u32) -> u32 {
        let copies = self.copies(factor - 1);
        self.chain(&copies);
        factor
    }

    fn counted(&mut self, test: ExitTest, most: u32) -> u32 {
        let header = self.blocks[0];
        let at = self.function[header]
            .params
            .iter()
            .position(|&param| param == test.variable.param)
            .expect("it is a parameter");
        let rounds = self.function.as_int(test.variable.start).filter(|&rounds| rounds != 0);
        let divisor = rounds.and_then(|rounds| (2..=most).rfind(|factor| rounds % factor == 0));
        let factor = divisor.unwrap_or(2);
        let (copies, odd) = (self.copies(factor - 1), self.copies(u32::from(divisor.is_none())));
        // Only the last copy counts. The others pass on the counter that they were given.
        let backs = self.chain(&copies);
        for (&back, header) in
            backs.iter().zip(std::iter::once(header).chain(copies.iter().map(|copy| copy.0))).take(copies.len())
        {
            back.edge_mut(self.function).args[at] = self.function[header].params[at];
            clean_cfg::take_edge(self.function, back.block, back.index);
        }

        let position = self.function[self.preheader].terminator.position;
        let mut entry = self.function[self.preheader].terminator.edges[0].clone();
        let (Some(&(odd_header, odd_back)), None) = (odd.first(), divisor) else {
            entry.args[at] = self.function.int(self.function.ty(test.bound), (rounds.unwrap_or(0) / factor).into());
            self.function[self.preheader].terminator = Terminator::jump(entry, position);
            return factor;
        };
        // With `pairs` whole pairs after the first round, an even number of rounds makes one pair more. The odd round
        // takes that one off again as it counts. Starting from the repeats is right even when zero stands for 65,536.
        let mut e = Emitter::new(self.function, position);
        let repeats = e.add_k(test.variable.start, -1);
        let (low_bit, one) = (e.binary_k(BinaryOp::And, repeats, 1), e.int(Type::I8, 1));
        let ty = e.ty(repeats);
        let pairs = e.inst(Op::Binary(BinaryOp::LShr), &[repeats, one], &[ty])[0];
        let is_even = e.compare_k(Condition::Ne, low_bit, 0);
        entry.args[at] = e.add_k(pairs, 1);
        e.append_to(self.preheader);
        odd_back.edge_mut(self.function).block = header;
        self.function[self.preheader].terminator =
            Terminator::branch(is_even, entry.clone(), Edge { block: odd_header, ..entry }, position);
        factor
    }
}

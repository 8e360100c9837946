//! Makes two versions of a small loop that holds a test with the same outcome in every round, and tests once, outside.

use cabc_mir::analysis::{Frequencies, Loop};
use cabc_mir::{Block, Condition, Function, Terminator, TerminatorKind, Value};

use crate::analysis::expr::Expr;
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::edit::{Duplicator, Emitter};
use crate::flow::clean_cfg;

/// The largest loop that is copied.
const MAX_SIZE: u32 = 20;
/// The same in a small program.
const MAX_SIZE_WITH_ROOM: u32 = 60;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    super::with_preheaders(function, |function, shape| {
        let frequencies = shape.frequencies(function);
        let mut duplicator = Duplicator::default();
        for id in shape.loops.inner_to_outer().filter(|&id| shape.is_innermost(id) && super::is_hot(context, shape, id))
        {
            let Some((block, condition, x, y)) = invariant_test(function, shape, &frequencies, id) else { continue };
            let (data, position) = (&shape.loops[id], function[block].terminator.position);
            if cost::region_size(function, &data.blocks) > if context.has_room { MAX_SIZE_WITH_ROOM } else { MAX_SIZE }
            {
                context.missed(position, "left an invariant test in a loop that is too large to copy");
                continue;
            }
            context.done(position, "made a version of the loop for each outcome of this test");
            let copies = duplicator.copy_region(function, &data.blocks);
            clean_cfg::take_edge(function, block, 0);
            clean_cfg::take_edge(function, copies[&block], 1);

            let preheader = super::preheader(shape, id);
            let mut e = Emitter::new(function, position);
            let test = e.compare(condition, x, y);
            e.append_to(preheader);
            let then = function[preheader].terminator.edges[0].clone();
            let mut otherwise = then.clone();
            otherwise.block = copies[&data.header];
            function[preheader].terminator = Terminator::branch(test, then, otherwise, position);
        }
        duplicator.finish(function)
    })
}

/// A block that runs in most rounds and ends by comparing two invariants.
fn invariant_test(
    function: &Function,
    shape: &Shape,
    frequencies: &Frequencies,
    id: Loop,
) -> Option<(Block, Condition, Value, Value)> {
    let data = &shape.loops[id];
    data.blocks.iter().find_map(|&block| {
        let terminator = Some(&function[block].terminator).filter(|it| it.kind == TerminatorKind::Branch)?;
        let Expr::Cmp(condition, x, y) = Expr::of(function, terminator.args[0]) else { return None };
        let is_frequent = 2.0 * frequencies.block(block) > frequencies.block(data.header);
        (is_frequent && shape.is_invariant(id, x) && shape.is_invariant(id, y)).then_some((block, condition, x, y))
    })
}

//! Replaces a short loop with a constant number of rounds by that many copies of its body.

use cabc_mir::{Block, Function};

use crate::analysis::loops::counted::Counted;
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::edit::Duplicator;
use crate::flow::clean_cfg;

/// The most instructions that a loop may turn into, if it is run often.
const MAX_SIZE: u32 = 56;
/// The same in a small program.
const MAX_SIZE_WITH_ROOM: u32 = 200;
/// The instructions that step and test the counter, and so are not copied.
const OVERHEAD: u32 = 3;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    if !super::has_cycle(function) {
        return false;
    }
    let most = if context.has_room { MAX_SIZE_WITH_ROOM } else { MAX_SIZE };
    let shape = Shape::new(function);
    let (mut duplicator, mut changed) = (Duplicator::default(), false);
    for counted in Counted::all(function, &shape) {
        let Some(rounds) = counted.constant_rounds() else { continue };
        let data = &shape.loops[counted.id];
        let position = function[counted.exit().block].terminator.position;
        let size = cost::region_size(function, &data.blocks);
        let limit = if super::is_hot(context, &shape, counted.id) { most.max(size) } else { size };
        if !shape.is_innermost(counted.id) {
            continue;
        } else if rounds * size.saturating_sub(OVERHEAD).max(1) > limit {
            context.missed(position, format_args!("did not unroll {rounds} rounds: the code would grow too much"));
            continue;
        }
        context.done(position, format_args!("unrolled all {rounds} rounds of this loop"));

        // The original is the first round. It is changed last, because all the copies are made from it.
        let copies: Vec<_> = (1..rounds).map(|_| duplicator.copy_region(function, &data.blocks)).collect();
        for round in 0..rounds as usize {
            let own = |block: Block| round.checked_sub(1).map_or(block, |copy| copies[copy][&block]);
            let Some(next) = copies.get(round) else {
                clean_cfg::take_edge(function, own(counted.exit().block), counted.exit().index);
                continue;
            };
            for edge in shape.back_edges(counted.id) {
                function[own(edge.block)].terminator.edges[edge.index].block = next[&data.header];
            }
            clean_cfg::take_edge(function, own(counted.test.stay.block), counted.test.stay.index);
        }
        changed = true;
    }
    duplicator.finish(function);
    if changed {
        clean_cfg::clean(function);
    }
    changed
}

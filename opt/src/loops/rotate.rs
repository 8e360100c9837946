//! Moves the test of a loop from its top to its bottom, which saves a jump in each round. A copy guards the entry.

use cabc_mir::analysis::{EdgeRef, Loop};
use cabc_mir::{Block, Function, TerminatorKind};

use crate::analysis::expr::Expr;
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::edit::Duplicator;

/// The largest test that is copied when optimizing for speed.
const MAX_COPIED: u32 = 12;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    if !super::has_cycle(function) {
        return false;
    }
    let shape = Shape::new(function);
    let loops = shape.loops.inner_to_outer();
    let chosen: Vec<_> = loops.filter_map(|id| Some((id, top_test(function, context, &shape, id)?))).collect();

    // A later loop comes first, so that the copy of an earlier test leads to its guard.
    let mut duplicator = Duplicator::default();
    for (id, stay) in chosen {
        // The new header is a block of its own, in case the body starts with another loop.
        function.split_edge(stay.block, stay.index);
        let guard = duplicator.copy(function, stay.block);
        for edge in shape.cfg.incoming(stay.block).iter().filter(|edge| !shape.loops.contains(id, edge.block)) {
            edge.edge_mut(function).block = guard;
        }
        context.done(function[guard].terminator.position, "moved the test of this loop to its end");
    }
    duplicator.finish(function)
}

/// The edge from the header into the body, if the loop should be rotated.
fn top_test(function: &Function, context: &FunctionContext, shape: &Shape, id: Loop) -> Option<EdgeRef> {
    let header = shape.loops[id].header;
    let exits = |block: Block| function[block].terminator.successors().any(|to| !shape.loops.contains(id, to));
    let terminator = &function[header].terminator;
    if terminator.kind != TerminatorKind::Branch || !exits(header) || shape.back_edges(id).all(|edge| exits(edge.block))
    {
        return None;
    }
    let size = cost::block_size(function, header);
    if context.for_speed() && size > MAX_COPIED {
        context.missed(terminator.position, "left the test at the top of this loop: it is too large to copy");
        return None;
    }
    let index = terminator.successors().position(|to| shape.loops.contains(id, to))?;
    (context.for_speed() || (size <= 2 && guard_folds(function, shape, id))).then_some(EdgeRef { block: header, index })
}

/// Whether the first test compares constants.
fn guard_folds(function: &Function, shape: &Shape, id: Loop) -> bool {
    let header = &function[shape.loops[id].header];
    let Some(entry) = shape.entry_edge(shape.loops[id].header) else { return false };
    let at_first = |value| {
        header.params.iter().position(|&param| param == value).map_or(value, |at| entry.edge(function).args[at])
    };
    let is_constant = |value| function.as_int(at_first(value)).is_some();
    matches!(Expr::of(function, header.terminator.args[0]), Expr::Cmp(_, x, y) if is_constant(x) && is_constant(y))
}

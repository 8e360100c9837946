//! Merges two tests of one value against constants, which share a way out, into one: `c >= 'a' and c <= 'z'` becomes
//! `c - 'a' <= 25`, unsigned.

use cabc_mir::analysis::{Cfg, EdgeRef};
use cabc_mir::{Block, Condition, Function, Inst, Op, Terminator, Value};
use cranelift_entity::SecondaryMap;

use super::clean_cfg;
use crate::analysis::expr::{edge_condition, signed};
use crate::analysis::ranges::Range;
use crate::context::FunctionContext;
use crate::edit::Emitter;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    let (cfg, uses) = (Cfg::new(function), function.use_counts());
    let mut changed = false;
    for &second in cfg.reverse_postorder().iter().rev() {
        if let &[onward] = cfg.incoming(second)
            && only_tests(function, second, &uses)
            && merge(function, onward, second, &uses).is_some()
        {
            context.done(function[second].terminator.position, "merged two comparisons into one");
            changed = true;
        }
    }
    if changed {
        clean_cfg::remove_unreachable(function, &Cfg::new(function));
    }
    changed
}

fn only_tests(function: &Function, block: Block, uses: &SecondaryMap<Value, u32>) -> bool {
    let data = &function[block];
    let is_test = |inst: Inst| {
        matches!(function[inst].op, Op::Compare(_)) && function[inst].results[..] == data.terminator.args[..]
    };
    data.params.is_empty() && matches!(data.insts[..], [inst] if is_test(inst) && uses[data.terminator.args[0]] == 1)
}

/// The value that a branch tests, and exactly the numbers for which it takes `edge`.
fn accepted(function: &Function, edge: EdgeRef) -> Option<(Value, Range)> {
    let (condition, value, bound) = edge_condition(function, edge)?;
    let ty = Some(function.ty(value)).filter(|ty| ty.is_int())?;
    Some((value, Range::satisfying(condition, Range::single(ty, signed(function, bound)?))?))
}

fn merge(function: &mut Function, onward: EdgeRef, second: Block, uses: &SecondaryMap<Value, u32>) -> Option<()> {
    let (value, first) = accepted(function, onward).filter(|_| onward.edge(function).block == second)?;
    let outside = EdgeRef { index: 1 - onward.index, ..onward }.edge(function).clone();
    let shared = function[second].terminator.edges.iter().position(|edge| *edge == outside)?;
    let inside = EdgeRef { block: second, index: shared ^ 1 };
    let (_, then) = accepted(function, inside).filter(|&(other, _)| other == value)?;
    let both = first.intersection(then).filter(|&both| first.covers(both) && then.covers(both))?;

    // Where the value must be kept, the subtraction needs a copy, and costs more than the second test saves.
    let (low, span) = both.arc();
    if low != 0 && span != 0 && uses[value] > 2 {
        return None;
    }
    let inside = inside.edge(function).clone();
    let position = function[onward.block].terminator.position;
    let mut e = Emitter::new(function, position);
    let test = if span == 0 {
        e.compare_k(Condition::Eq, value, low)
    } else {
        let distance = e.add_k(value, -low);
        e.compare_k(Condition::ULe, distance, span)
    };
    e.append_to(onward.block);
    function[onward.block].terminator = Terminator::branch(test, inside, outside, position);
    Some(())
}

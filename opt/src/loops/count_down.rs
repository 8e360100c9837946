//! Gives a counted loop a counter that runs down to zero, which needs no comparison and no register for a bound.
//! Where the old variable is wanted only after the loop, it is computed there. A loop that keeps its variable compares
//! it with its last value, rather than the one after, if that saves computing a bound.

use cabc_mir::analysis::{EdgeRef, Frequencies};
use cabc_mir::{BinaryOp, Block, Condition, Conversion, Function, Type, Value};

use crate::analysis::expr::{Offset, edge_condition};
use crate::analysis::loops::counted::Counted;
use crate::analysis::loops::pressure;
use crate::analysis::loops::uses::{LoopUses, replace_outside};
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::edit::Emitter;
use crate::scalar::dead_code;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    super::with_preheaders(function, |function, shape| {
        let loops = Counted::all(function, shape);
        if loops.is_empty() {
            return false;
        }
        let (frequencies, uses) = (shape.frequencies(function), LoopUses::new(function, shape));
        let (chosen, kept): (Vec<_>, Vec<_>) =
            loops.iter().partition(|it| pays(function, context, shape, &frequencies, &uses, it));
        let changed = kept
            .into_iter()
            .fold(!chosen.is_empty(), |changed, counted| changed | compare_with_last(function, counted).is_some());
        let counters: Vec<Value> =
            chosen.iter().map(|counted| add_counter(function, context, shape, counted)).collect();
        for (counted, counter) in chosen.iter().zip(counters).filter(|(counted, _)| is_retired(&uses, counted)) {
            let (test, last) = (counted.test, counted.last);
            replace_outside(function, shape, &uses, test.variable.param, counted.exit(), |e, after_exit| {
                let last = e.offset(last);
                if after_exit {
                    return last;
                }
                let repeats = e.add_k(counter, -1);
                let repeats = e.resize(Conversion::ZeroExtend, repeats, e.ty(last));
                e.binary(if test.variable.step > 0 { BinaryOp::Sub } else { BinaryOp::Add }, last, repeats)
            });
        }
        if changed {
            dead_code::remove(function);
        }
        changed
    })
}

/// Replaces `next != last + 1` by `next <= last`, or the like for a loop that goes down.
fn compare_with_last(function: &mut Function, counted: &Counted) -> Option<()> {
    let (test, order) = (counted.test, counted.order?);
    let last = counted
        .last
        .root
        .filter(|_| counted.last.offset == 0 && test.is_counted() && test.offset == test.variable.step)?;
    let EdgeRef { block, index } = test.stay;
    let (_, x, y) = edge_condition(function, test.stay)?;
    let mut e = Emitter::new(function, function[block].terminator.position);
    let next = if x == test.bound { y } else { x };
    e[block].terminator.args[0] = e.compare(if index == 0 { order } else { order.negated()? }, next, last);
    e.append_to(block);
    Some(())
}

/// Whether the test is all that reads its variable within the loop.
fn is_retired(uses: &LoopUses, counted: &Counted) -> bool {
    uses.inside(counted.test.variable.param) == 1
}

fn pays(
    function: &Function,
    context: &FunctionContext,
    shape: &Shape,
    frequencies: &Frequencies,
    uses: &LoopUses,
    counted: &Counted,
) -> bool {
    let (test, data) = (counted.test, &shape.loops[counted.id]);
    let ends_at_zero =
        counted.last.plus(test.offset) == Offset::constant(counted.last.ty, 0) && test.condition == Condition::Ne;
    if ends_at_zero && test.offset == test.variable.step && (test.variable.step < 0 || !is_retired(uses, counted)) {
        return false;
    }
    if is_retired(uses, counted) {
        let is_cheap = counted.last.ty == Type::I16 || counted.constant_rounds().is_some();
        return context.for_speed() || (is_cheap && counted.has_one_exit);
    }
    let calls = |&block: &Block| function[block].insts.iter().any(|&inst| cost::is_call(function, inst));
    let freed = i32::from(function.as_constant(test.bound).is_none());
    // A second counter saves one comparison, which is not worth a register in a slow loop.
    let insts = data.blocks.iter().flat_map(|&block| &function[block].insts);
    let is_quick = insts.map(|&inst| cost::clocks(function, inst, context.target)).sum::<u32>() < context.target.divide;
    context.for_speed()
        && (is_quick || freed > 0)
        && counted.has_one_exit
        && shape.is_innermost(counted.id)
        && !data.blocks.iter().any(calls)
        && pressure::spare_registers(function, shape, frequencies, counted.id, context.target) + freed > 0
}

/// Makes the loop test a new counter, and gives that: how often the test has yet to run.
fn add_counter(function: &mut Function, context: &FunctionContext, shape: &Shape, counted: &Counted) -> Value {
    let (entry, EdgeRef { block, index }) = (counted.induction.entry, counted.test.stay);
    let mut e = Emitter::new(function, function[block].terminator.position);
    context.done(e.position, "made this loop count down to zero");
    let repeats = counted.emit_repeats(&mut e);
    let rounds = e.add_k(repeats, 1);
    e.append_to(entry.block);
    entry.edge_mut(&mut e).args.push(rounds);

    let counter = e.add_param(shape.loops[counted.id].header, Type::I16);
    let next = e.add_k(counter, -1);
    e[block].terminator.args[0] = e.compare_k([Condition::Ne, Condition::Eq][index], next, 0);
    e.append_to(block);
    shape.back_edges(counted.id).for_each(|edge| edge.edge_mut(&mut e).args.push(next));
    counter
}

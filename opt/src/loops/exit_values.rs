//! Computes the final value of a variable that a counted loop only steps, outside the loop. Then removes the counted
//! loops that have no effect and whose values nothing needs.

use cabc_mir::analysis::Loop;
use cabc_mir::{Block, Function};
use cranelift_entity::SecondaryMap;

use crate::analysis::Shape;
use crate::analysis::loops::counted::{Counted, emit_advanced};
use crate::analysis::loops::uses::{LoopUses, replace_outside};
use crate::context::FunctionContext;
use crate::edit::Emitter;
use crate::flow::clean_cfg;
use crate::scalar::dead_code;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    let mut has_idle_loop = false;
    let changed = super::with_preheaders(function, |function, shape| {
        let (uses, mut changed) = (LoopUses::new(function, shape), false);
        for counted in Counted::all(function, shape).iter().filter(|counted| counted.has_one_exit) {
            has_idle_loop |= is_idle(function, shape, counted.id);
            changed |= compute_outside(function, shape, &uses, counted);
        }
        if changed {
            dead_code::remove(function);
        }
        changed
    });
    changed | (has_idle_loop && remove_idle_loops(function, context))
}

fn compute_outside(function: &mut Function, shape: &Shape, uses: &LoopUses, counted: &Counted) -> bool {
    let (mut changed, is_idle) = (false, is_idle(function, shape, counted.id));
    for &variable in &counted.induction.variables {
        let is_tested = variable.param == counted.test.variable.param;
        let is_free = counted.constant_rounds().is_some() && function.as_constant(variable.start).is_some();
        if uses.is_used_outside(variable.param)
            && (is_idle || is_free || uses.inside(variable.param) == usize::from(is_tested))
        {
            let mut e = Emitter::new(function, function[counted.exit().block].terminator.position);
            let repeats = counted.emit_repeats(&mut e);
            let last = if is_tested { e.offset(counted.last) } else { emit_advanced(&mut e, variable, repeats) };
            e.append_to(counted.induction.entry.block);
            replace_outside(function, shape, uses, variable.param, counted.exit(), |_, _| last);
            changed = true;
        }
    }
    changed
}

/// Whether a loop holds nothing with an effect, and no cycle that might not end.
fn is_idle(function: &Function, shape: &Shape, id: Loop) -> bool {
    let data = &shape.loops[id];
    let is_pure = |&block: &Block| function[block].insts.iter().all(|&inst| dead_code::is_removable(function, inst));
    data.blocks.iter().all(is_pure) && !data.blocks[1..].iter().any(|&block| shape.is_cycle_head(block))
}

fn remove_idle_loops(function: &mut Function, context: &FunctionContext) -> bool {
    let shape = Shape::new(function);
    let mut is_needed = SecondaryMap::<Loop, bool>::new();
    for &block in shape.order() {
        let terminator = &function[block].terminator;
        let args = function[block].insts.iter().flat_map(|&inst| &function[inst].args).chain(&terminator.args);
        let passed = terminator.edges.iter().flat_map(|edge| edge.args.iter().map(|arg| (arg, edge.block)));
        for (&value, to) in args.map(|arg| (arg, block)).chain(passed) {
            if let Some(id) = shape.home[value].and_then(|home| shape.loops.innermost(home)) {
                is_needed[id] |= !shape.loops.contains(id, block) || !shape.loops.contains(id, to);
            }
        }
    }
    let mut loops = Counted::all(function, &shape);
    loops.retain(|counted| counted.has_one_exit && !is_needed[counted.id] && is_idle(function, &shape, counted.id));
    // Leaving in the first round has the same outcome, and makes the rest dead.
    for exit in loops.iter().map(Counted::exit) {
        context.done(function[exit.block].terminator.position, "removed a loop that has no effect");
        clean_cfg::take_edge(function, exit.block, exit.index);
    }
    if !loops.is_empty() {
        clean_cfg::clean(function);
    }
    !loops.is_empty()
}

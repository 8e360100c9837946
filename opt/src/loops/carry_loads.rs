//! Where a round of a loop reads the element that the round before stored or read, as `a[i] := a[i - 1] + x` does,
//! carries the value over in a register. The first round's is loaded before the loop.

use cabc_mir::{Function, Inst, Op, Type, Value};
use rustc_hash::FxHashMap;

use crate::analysis::expr::Address;
use crate::analysis::loops::induction::Induction;
use crate::analysis::loops::pressure;
use crate::analysis::loops::strides::Strides;
use crate::analysis::memory::Facts;
use crate::context::FunctionContext;
use crate::edit::Emitter;

/// A loop with more instructions is not looked at.
const MAX_INSTS: usize = 64;

pub(crate) fn run(function: &mut Function, context: &FunctionContext, facts: &Facts) -> bool {
    super::with_preheaders(function, |function, shape| {
        let (frequencies, aliases) = (shape.frequencies(function), facts.aliases(context.id));
        let mut replacements = FxHashMap::default();
        for id in shape.loops.inner_to_outer().filter(|&id| shape.is_innermost(id)) {
            let data = &shape.loops[id];
            let Some(induction) = Induction::new(function, shape, id) else { continue };
            // In this order, what comes between two accesses that run in each round lies between them in the list.
            let insts =
                data.blocks.iter().flat_map(|&block| function[block].insts.iter().map(move |&inst| (block, inst)));
            let insts: Vec<_> = insts.collect();
            let is_reducible = !data.blocks[1..].iter().any(|&block| shape.is_cycle_head(block));
            if insts.len() > MAX_INSTS
                || !is_reducible
                || pressure::spare_registers(function, shape, &frequencies, id, context.target) < 0
            {
                continue;
            }
            let strides = Strides { shape, id, induction: &induction };
            let is_regular = |&at: &usize| shape.runs_each_round(id, insts[at].0);
            let accesses: Vec<_> = (0..insts.len())
                .filter(is_regular)
                .filter_map(|at| Some((at, moved_value(function, insts[at].1)?)))
                .collect();

            let carried = accesses.iter().find_map(|&(at, loaded)| {
                let load = insts[at].1;
                let [segment, pointer] = function[load].args[..] else { return None };
                let stride =
                    strides.of(function, pointer).filter(|&stride| stride != 0 && shape.is_invariant(id, segment))?;
                let &(from, value) = accesses.iter().rfind(|&&(from, value)| {
                    let args = &function[insts[from].1].args;
                    args[0] == segment
                        && function.ty(value) == function.ty(loaded)
                        && Address::distance(function, pointer, args[1]) == Some(stride)
                })?;
                let object = aliases.whole_object(function, pointer);
                let mut between = insts[from + 1..].iter().chain(&insts[..at]);
                (!between.any(|&(_, inst)| aliases.may_write(function, inst, &object))).then_some((load, loaded, value))
            });
            let Some((load, loaded, value)) = carried else { continue };

            let (ty, pointer) = (function.ty(loaded), function[load].args[1]);
            let mut e = Emitter::new(function, function[load].position);
            let first = strides.emit_first(&mut e, pointer);
            let first = e.inst(e[load].op, &[e[load].args[0], first], &[ty])[0];
            e.append_to(induction.entry.block);
            context.done(e.position, "kept this element from the round before");
            replacements.insert(loaded, function.add_param(data.header, ty));
            induction.entry.edge_mut(function).args.push(first);
            shape.back_edges(id).for_each(|edge| edge.edge_mut(function).args.push(value));
        }
        function.replace_uses(&replacements);
        !replacements.is_empty()
    })
}

/// The byte or word that an ordinary load or store moves.
fn moved_value(function: &Function, inst: Inst) -> Option<Value> {
    let value = match function[inst].op {
        Op::Load { volatile: false } => function[inst].results[0],
        Op::Store { volatile: false } => function[inst].args[2],
        _ => return None,
    };
    matches!(function.ty(value), Type::I8 | Type::I16).then_some(value)
}

//! The ways of compiling a function that are tried: its kind of frame, the registers of its arguments, and its plan.

use cabc_mir::FuncId;

use super::budget::{Budget, is_small_program};
use super::candidate::Candidate;
use crate::allocate::{self, Allocated, Effort, Rules};
use crate::code::{Exit, VFunction};
use crate::context::Context;
use crate::frame::FrameKind;
use crate::select::select;
use crate::x86::{Reg, RegSet};
use crate::{Error, Level};

pub(super) fn best_candidate(context: &mut Context, id: FuncId) -> Result<Candidate, Error> {
    let (graph, abi) = (&context.call_graph, &context.abis[id]);
    let is_recursive = graph.is_recursive(id);
    let needs_stack =
        graph.is_reentrant(id) || abi.has_stack_arguments() || abi.reads_caller || !context.inline.slots[id].is_empty();
    let frame = if needs_stack { FrameKind::Stack } else { FrameKind::Static };
    let level = context.options.level;
    if level == Level::O0 {
        return unplanned(context, id, &select(context, id, frame, false));
    }

    // A function on a cycle by itself can choose its registers too, if it is then compiled again to pass them so.
    let is_alone = graph.callees(id).all(|callee| callee == id || !graph.in_same_component(id, callee));
    let selected = select(context, id, frame, is_alone && (!is_recursive || is_small_program(context)));
    let mut best = planned(context, id, &selected)?;
    let assumed = abi.argument_regs.clone();
    if is_recursive && best.argument_regs != assumed {
        context.abis[id].argument_regs = best.argument_regs;
        best = planned(context, id, &select(context, id, frame, false))?;
        context.abis[id].argument_regs = assumed;
        best = best.or_cheaper(planned(context, id, &select(context, id, frame, false))?);
    } else if level == Level::Os && (1..256).contains(&best.static_bytes) {
        // An offset from BP is a byte shorter than an address.
        best = best.or_cheaper(planned(context, id, &select(context, id, FrameKind::Stack, is_alone))?);
    }
    Ok(best)
}

fn rules(context: &Context, id: FuncId, selected: &VFunction, uses_bp: bool) -> Rules {
    let usable = if uses_bp { RegSet::ALL } else { RegSet::ALL.without(Reg::BP) };
    let returns = selected.blocks.values().any(|block| matches!(block.exit, Exit::Return(_)));
    let preserved = if returns { usable - context.abis[id].clobbers } else { RegSet::EMPTY };
    Rules { model: context.model, usable, preserved, check: context.options.check }
}

fn internal_error(context: &Context, id: FuncId) -> impl Fn(String) -> Error {
    move |cause| Error::Internal { function: context.module.functions[id].name.clone(), cause }
}

fn unplanned(context: &Context, id: FuncId, selected: &VFunction) -> Result<Candidate, Error> {
    let uses_bp = selected.frame.kind == FrameKind::Static && context.options.level != Level::O0;
    let rules = rules(context, id, selected, uses_bp);
    let allocated = allocate::unplanned(selected, rules).map_err(internal_error(context, id))?;
    Candidate::new(context, id, selected, rules, allocated)
}

/// The best of several plans, and of none.
fn planned(context: &Context, id: FuncId, selected: &VFunction) -> Result<Candidate, Error> {
    let Budget { plans, tries_per_value } = Budget::new(context, selected);
    let (abi, is_static) = (&context.abis[id], selected.frame.kind == FrameKind::Static);
    let may_do_without_frame =
        !is_static && selected.frame.is_empty() && !abi.has_stack_arguments() && !abi.reads_caller;
    let mut best: Option<Candidate> = None;
    for seed in 0..plans {
        // Every other plan tries to keep a stack frame empty, to have BP for a value.
        let rules = rules(context, id, selected, is_static || may_do_without_frame && seed % 2 == 1);
        let allocated = allocate::planned(selected, rules, Effort { tries_per_value, seed });
        let fits = |allocated: &Allocated| is_static || !rules.usable.contains(Reg::BP) || allocated.frame.is_empty();
        if let Some(allocated) = allocated.map_err(internal_error(context, id))?.filter(fits) {
            let candidate = Candidate::new(context, id, selected, rules, allocated)?;
            best = Some(best.into_iter().fold(candidate, |candidate, best| best.or_cheaper(candidate)));
        }
    }
    match best {
        Some(best) if plans == 1 => Ok(best),
        _ => Ok(best.into_iter().fold(unplanned(context, id, selected)?, Candidate::or_cheaper)),
    }
}

//! Compiles one function: selects and allocates it in each way worth trying, and keeps the cheapest.

use cabc_mir::{Convention, FuncId};
use cranelift_entity::SecondaryMap;

use crate::allocate::{self, Allocated, Effort, Rules};
use crate::context::Context;
use crate::frame::FrameKind;
use crate::layout::{self, Listing};
use crate::machine::{Exit, MachineFunction};
use crate::output::dump::{self, Dump};
use crate::select::select;
use crate::vcode::VFunction;
use crate::x86::{Label, Reg, RegSet, Symbol, Units};
use crate::{Error, Level, peephole, prologue};

/// A frame on the stack must be reachable from BP with room to spare for the stack itself.
const MOST_FRAME_BYTES: u32 = 60 * 1024;

/// One way of compiling a function.
struct Candidate {
    code: MachineFunction,
    argument_regs: Vec<Reg>,
    clobbers: RegSet,
    /// The bytes of its frame, if that is static.
    static_bytes: u32,
    weight: f32,
    dumps: Vec<Dump>,
}

/// Compiles `id`, whose callees outside its own cycle are compiled, and records what its callers need to know.
pub(crate) fn compile(context: &mut Context, id: FuncId, dumps: &mut Vec<Dump>) -> Result<Listing, Error> {
    let best = best_candidate(context, id)?;
    let Candidate { mut code, argument_regs, clobbers, static_bytes, .. } = best;
    dumps.extend(best.dumps);
    context.frames_end[id] = static_base(context, id) + static_bytes;
    let is_recursive = context.call_graph.is_recursive(id);
    let uses_fpu = context.needs_fpu(id);
    let abi = &mut context.abis[id];
    abi.argument_regs = argument_regs;
    if !is_recursive {
        (abi.clobbers, abi.uses_fpu) = (clobbers, uses_fpu);
    }

    let optimizes = context.options.level != Level::O0;
    if optimizes && context.abis[id].popped_bytes == 0 {
        let can_jump_to = |callee: FuncId| {
            let abi = &context.abis[callee];
            !abi.has_stack_arguments() && !abi.reads_caller && !abi.is_inline
        };
        peephole::call_in_tail_position(&mut code, |callee| can_jump_to(callee) && is_internal(context, callee));
    }
    if optimizes {
        peephole::merge_tails(&mut code, context.model);
    }
    let mut listing = layout::lay_out(&mut code, context.model, context.abis[id].popped_bytes, optimizes);
    context.inline.splice(&mut listing);
    Ok(listing)
}

fn is_internal(context: &Context, id: FuncId) -> bool {
    context.module.functions[id].signature.convention == Convention::Internal
}

/// Where a static frame of `id` starts: above those of everything that it, or its cycle, may call.
pub(crate) fn static_base(context: &Context, id: FuncId) -> u32 {
    let graph = &context.call_graph;
    let cycle = graph.bottom_up().iter().filter(|_| graph.is_recursive(id)).find(|component| component.contains(&id));
    let callees =
        cycle.map_or(&[id][..], Vec::as_slice).iter().flat_map(|&member| graph.callees(member)).collect::<Vec<_>>();
    callees.into_iter().map(|callee| context.frames_end[callee]).max().unwrap_or(0)
}

fn best_candidate(context: &mut Context, id: FuncId) -> Result<Candidate, Error> {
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
    let selected = select(context, id, frame, is_alone && (!is_recursive || context.is_thorough()));
    let mut best = planned(context, id, &selected)?;
    let assumed = abi.argument_regs.clone();
    if is_recursive && best.argument_regs != assumed {
        context.abis[id].argument_regs = best.argument_regs;
        best = planned(context, id, &select(context, id, frame, false))?;
        context.abis[id].argument_regs = assumed;
        best = cheaper(best, planned(context, id, &select(context, id, frame, false))?);
    } else if level == Level::Os && (1..256).contains(&best.static_bytes) {
        // An offset from BP is a byte shorter than an address.
        best = cheaper(best, planned(context, id, &select(context, id, FrameKind::Stack, is_alone))?);
    }
    Ok(best)
}

fn cheaper(best: Candidate, other: Candidate) -> Candidate {
    if other.weight < best.weight { other } else { best }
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
    finish(context, id, selected, rules, allocated)
}

/// The best of several plans, and of none.
fn planned(context: &Context, id: FuncId, selected: &VFunction) -> Result<Candidate, Error> {
    let (attempts, tries_per_value) = context.search_budget(selected);
    let (abi, is_static) = (&context.abis[id], selected.frame.kind == FrameKind::Static);
    let may_do_without_frame =
        !is_static && selected.frame.is_empty() && !abi.has_stack_arguments() && !abi.reads_caller;
    let mut best: Option<Candidate> = None;
    for seed in 0..attempts {
        // Every other attempt tries to keep a stack frame empty, to have BP for a value.
        let rules = rules(context, id, selected, is_static || may_do_without_frame && seed % 2 == 1);
        let allocated = allocate::planned(selected, rules, Effort { tries_per_value, seed });
        let fits = |allocated: &Allocated| is_static || !rules.usable.contains(Reg::BP) || allocated.frame.is_empty();
        if let Some(allocated) = allocated.map_err(internal_error(context, id))?.filter(fits) {
            let candidate = finish(context, id, selected, rules, allocated)?;
            best = Some(best.into_iter().fold(candidate, |candidate, best| cheaper(best, candidate)));
        }
    }
    match best {
        Some(best) if attempts == 1 => Ok(best),
        _ => Ok(best.into_iter().fold(unplanned(context, id, selected)?, cheaper)),
    }
}

/// Improves allocated code, gives it its frame, and weighs it.
fn finish(
    context: &Context,
    id: FuncId,
    selected: &VFunction,
    rules: Rules,
    allocated: Allocated,
) -> Result<Candidate, Error> {
    let Allocated { mut code, frame, argument_regs } = allocated;
    let function = &context.module.functions[id];
    let mut dumps = Vec::new();
    if context.options.dumps {
        dumps.extend([dump::selected(context, id, selected), dump::allocated(context, id, &code)]);
    }
    match context.options.level {
        Level::O0 => peephole::tidy(&mut code),
        _ => peephole::improve(&mut code, context.model),
    }
    if context.has_reals(id) {
        peephole::insert_waits(
            &mut code,
            |symbol| matches!(symbol, Symbol::Global(global) if context.module.globals[global].constant),
        );
    }

    let written = written_before_returning(&code);
    let layout = frame.lay_out(&mut code, static_base(context, id), written & rules.preserved);
    if layout.bytes > MOST_FRAME_BYTES {
        return Err(Error::FrameTooLarge {
            function: function.name.clone(),
            position: function.position,
            bytes: layout.bytes,
        });
    }
    prologue::insert(&mut code, &layout, function.position, context.options.level != Level::O0);

    Ok(Candidate {
        weight: code.weight(context.model),
        code,
        argument_regs,
        clobbers: written & context.abis[id].clobbers,
        static_bytes: if frame.kind == FrameKind::Static { layout.bytes } else { 0 },
        dumps,
    })
}

/// The registers that may differ when the function returns. What a path that never returns does is of no account,
/// unless a non-local exit can come back from it.
fn written_before_returning(code: &MachineFunction) -> RegSet {
    if code.blocks.values().any(|block| matches!(block.exit, Exit::Checkpoint(..))) {
        return RegSet::ALL;
    }
    let predecessors = code.predecessors();
    let mut returns = SecondaryMap::<Label, bool>::new();
    let mut pending: Vec<Label> =
        code.blocks.keys().filter(|&label| matches!(code.blocks[label].exit, Exit::Return(_))).collect();
    let mut written = Units::EMPTY;
    while let Some(label) = pending.pop() {
        if !std::mem::replace(&mut returns[label], true) {
            code.blocks[label].insts.iter().for_each(|inst| written |= inst.effects().writes);
            pending.extend(&predecessors[label]);
        }
    }
    written.regs()
}

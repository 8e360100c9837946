//! Takes one function through the stages, from selection to layout.
//!
//! `search` selects and allocates it in each way that its `budget` allows. Each way gives a `candidate`, complete but
//! for the order of its blocks, and the cheapest is laid out.

mod budget;
mod candidate;
mod search;

use cabc_mir::{Convention, FuncId};

use self::candidate::Candidate;
use crate::code::Listing;
use crate::context::Context;
use crate::{Dump, Error, Level, layout, peephole};

/// Compiles `id`, whose callees outside its own cycle are compiled, and records what its callers need to know.
pub(crate) fn compile(context: &mut Context, id: FuncId, dumps: &mut Vec<Dump>) -> Result<Listing, Error> {
    let best = search::best_candidate(context, id)?;
    let Candidate { mut code, argument_regs, clobbers, static_bytes, .. } = best;
    dumps.extend(best.dumps);
    context.frames_end[id] = context.static_base(id) + static_bytes;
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

//! Decides which globals share the data segment with the stack: all that fit, the largest going first when some must
//! leave. Accesses to those that stay become near.

use std::cmp::Reverse;

use cabc_mir::{Constant, GlobalId, Module, Placement};

use super::remove_unused::map_constants;
use crate::context::Context;

const SEGMENT_BYTES: u64 = 0x1_0000;
/// Room for what the back end adds: constants, tables and the frames that it keeps at fixed addresses.
const SLACK_BYTES: u64 = 2048;

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let mut undecided: Vec<GlobalId> =
        module.globals.keys().filter(|&id| module.globals[id].placement == Placement::Any).collect();
    undecided.sort_by_key(|&id| Reverse(module.globals[id].size));
    let mut excess = -near_room(module);
    for &id in &undecided {
        let global = &mut module.globals[id];
        global.placement = if excess > 0 { Placement::Far } else { Placement::Near };
        excess -= i64::from(global.size.next_multiple_of(2));
    }

    let mut changed = !undecided.is_empty();
    for function in module.functions.values_mut() {
        changed |= map_constants(function, |constant| match constant {
            Constant::Segment(id) if module.globals[id].placement == Placement::Near => Some(Constant::DataSegment),
            _ => None,
        });
    }
    changed
}

/// How many bytes of the data segment are free if every global that may be near is. It is negative if they do not fit.
pub(crate) fn near_room(module: &Module) -> i64 {
    let near = module.globals.values().filter(|global| global.placement != Placement::Far);
    let used: u64 = near.map(|global| u64::from(global.size).next_multiple_of(2)).sum();
    SEGMENT_BYTES as i64 - (used + u64::from(module.stack_bytes) + SLACK_BYTES) as i64
}

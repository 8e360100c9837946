//! Improvements to code in real registers.

mod branches;
mod fpu_waits;
mod hoist;
mod known_values;
mod liveness;
mod saves;
mod shorten;
mod tails;

pub(crate) use self::fpu_waits::insert_waits;
pub(crate) use self::liveness::live_out;
pub(crate) use self::tails::{call_in_tail_position, merge_tails};
use crate::code::MachineFunction;
use crate::x86::CostModel;

/// Removes what allocation leaves behind at any level: empty blocks on edges, and long spellings.
pub(crate) fn tidy(code: &mut MachineFunction) {
    branches::simplify(code);
    shorten::shorten(code);
}

/// Everything that can be done before the frame is laid out.
pub(crate) fn improve(code: &mut MachineFunction, model: CostModel) {
    branches::simplify(code);
    shorten::drop_needless_tests(code);
    branches::align_comparisons(code);
    known_values::reuse(code, model);
    liveness::remove_dead_code(code);
    saves::simplify(code);
    hoist::out_of_edges(code, model);
    hoist::out_of_loops(code, model);
    branches::simplify(code);
    known_values::reuse(code, model);
    liveness::remove_dead_code(code);
    shorten::drop_needless_tests(code);
    tidy(code);
}

//! How much of the compile time a function's registers are worth. A small program gets a thorough search, and a large
//! one spends what it can afford on its hot functions.

use crate::code::VFunction;
use crate::context::Context;
use crate::{Goal, Level};

/// About how many changes to plans are tried in a whole program.
const SEARCH_TRIES: usize = 200_000;
/// A program is small if it can afford this many for each instruction.
const THOROUGH_TRIES: usize = 120;
/// A function is hot if one of its blocks runs this often.
const HOT: f32 = 50.0;

pub(super) struct Budget {
    pub(super) plans: u64,
    /// How many changes to try for each value, in each plan.
    pub(super) tries_per_value: usize,
}

impl Budget {
    pub(super) fn new(context: &Context, selected: &VFunction) -> Self {
        let is_hot = context.model.goal == Goal::Speed && selected.blocks.values().any(|block| block.frequency >= HOT);
        let affordable = SEARCH_TRIES / context.inst_count.max(1);
        let (plans, tries_per_value) = match is_hot {
            _ if context.options.level == Level::O1 => (1, 2),
            _ if context.options.quick_search => (1, 1),
            true if is_small_program(context) => (4, affordable.min(400) / 4),
            true => (1, affordable.clamp(8, 100)),
            false => (1, affordable.clamp(6, 40)),
        };
        Budget { plans, tries_per_value }
    }
}

/// Whether the functions of the program can be compiled several times over.
pub(super) fn is_small_program(context: &Context) -> bool {
    context.inst_count < SEARCH_TRIES / THOROUGH_TRIES
}

//! Tables of passes: what they do, and how long they take.

use std::cmp::Reverse;
use std::time::Duration;

use cabc::opt::{Timing, passes};

use super::dumps::BACK_END_STAGES;
use super::table::{Table, row};

pub fn pass_list() -> String {
    let mut table = Table::new("<<");
    passes().iter().for_each(|pass| row!(table, pass.name, pass.description));
    let mut stages = Table::new("<<");
    BACK_END_STAGES.iter().for_each(|(name, description)| row!(stages, name, description));
    format!("{table}\nStages of the back end, for --print-after:\n{stages}")
}

/// The slowest pass first.
pub fn timing_table(timings: &[Timing]) -> Table {
    let milliseconds = |time: Duration| format!("{:.2}", time.as_secs_f64() * 1000.0);
    let mut sorted: Vec<&Timing> = timings.iter().collect();
    sorted.sort_by_key(|timing| Reverse(timing.time));
    let mut table = Table::new("<>>>");
    row!(table, "pass", "ms", "runs", "changes");
    sorted.iter().for_each(|timing| row!(table, timing.pass, milliseconds(timing.time), timing.runs, timing.changes));
    row!(table, "total", milliseconds(timings.iter().map(|timing| timing.time).sum()));
    table
}

//! What the caller asks of the optimizer.

use std::fmt;

use crate::Target;

/// How hard to optimize, and for what.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Plain code that follows the source.
    O0,
    /// The cheap scalar passes.
    O1,
    /// The fastest code.
    #[default]
    O2,
    /// The smallest code.
    Os,
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

/// The settings of one run of the optimizer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Chooses the pipeline, and whether passes weigh speed or size.
    pub level: Level,
    /// The passes to run, once each and in this order, in place of the level's pipeline.
    pub passes: Option<Vec<String>>,
    /// The passes to leave out.
    pub disabled: Vec<String>,
    /// Stops after this many [runs of a pass](crate::PassRun), to find the one that breaks a program.
    pub bisect_limit: Option<usize>,
    /// Whether to verify the module at the start and after each pass that changes it.
    pub verify: bool,
    /// Whether to fill [`Report::timings`](crate::Report::timings).
    pub time_passes: bool,
    /// Whether to fill [`Report::remarks`](crate::Report::remarks).
    pub remarks: bool,
    /// What things cost.
    pub target: Target,
}

impl Options {
    /// The pipeline of `level`, for the 8088.
    pub fn new(level: Level) -> Self {
        Options { level, ..Options::default() }
    }
}

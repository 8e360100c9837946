//! What the optimizer tells its caller, while it runs and afterwards.

use std::time::Duration;

use cabc_mir::{FuncId, Module, Position};

/// Why the optimizer stopped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options name a pass that [`passes`](crate::passes) does not list.
    #[error("there is no pass named `{0}`")]
    UnknownPass(String),
    /// The verifier refused the module before any pass had run.
    #[error("invalid MIR: {0}")]
    InvalidInput(String),
    /// The verifier refused what a pass had made, which is a bug in that pass.
    #[error("the pass `{pass}` made invalid MIR: {message}")]
    InvalidOutput {
        /// The name of the pass.
        pass: &'static str,
        /// What the verifier found.
        message: String,
    },
}

/// One run of a pass, over one function or over the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassRun {
    /// The name of the pass.
    pub pass: &'static str,
    /// The function, unless the pass works on the whole module. Such a pass may renumber the functions.
    pub function: Option<FuncId>,
    /// The run's number, from 1: the least [bisect limit](crate::Options::bisect_limit) that lets it happen.
    pub number: usize,
}

/// Watches the passes run. A pass is skipped, unobserved, where nothing has changed since it last found nothing to do.
pub trait Observer {
    /// Called before each run.
    fn before(&mut self, _run: PassRun, _module: &Module) {}

    /// Called after each run, and before the verifier.
    fn after(&mut self, _run: PassRun, _module: &Module, _changed: bool) {}
}

/// Whether a remark tells of success or of failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RemarkKind {
    /// Something was done.
    Done,
    /// Something was not done; the message says why.
    Missed,
}

/// What a pass says about a place in the source.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Remark {
    /// The place.
    pub position: Position,
    /// The name of the pass.
    pub pass: &'static str,
    /// Success or failure.
    pub kind: RemarkKind,
    /// A phrase in plain English.
    pub message: String,
}

/// The time spent in one pass.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// The name of the pass.
    pub pass: &'static str,
    /// The total over all of its runs.
    pub time: Duration,
    /// How often it ran.
    pub runs: usize,
    /// How many of the runs changed something.
    pub changes: usize,
}

/// What happened during a run of the optimizer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How many times a pass ran.
    pub runs: usize,
    /// If they were asked for, the remarks, in source order and without repeats.
    pub remarks: Vec<Remark>,
    /// If they were asked for, the timings, in the order in which the passes first ran.
    pub timings: Vec<Timing>,
}

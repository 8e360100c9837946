//! What a caller can ask of the back end.

use crate::Target;

/// How hard to work, and for what.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Plain code that follows the MIR, made quickly.
    O0,
    /// With the peephole passes.
    O1,
    /// The fastest code.
    #[default]
    O2,
    /// The smallest code.
    Os,
}

/// The processor whose timing guides the choice among instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tuning {
    /// An 8-bit bus, where short code is fast code.
    #[default]
    I8088,
    /// A 16-bit bus.
    I8086,
}

/// Options for [`compile`](crate::compile).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How hard to work.
    pub level: Level,
    /// What the code must run on.
    pub target: Target,
    /// What it should run best on.
    pub tuning: Tuning,
    /// Whether to run regalloc2's checker on every allocation.
    pub check: bool,
    /// Whether to keep [`Program::dumps`](crate::Program::dumps).
    pub dumps: bool,
}

/// What the cost model minimizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Speed,
    Size,
}

impl Level {
    pub(crate) fn goal(self) -> Goal {
        if self == Level::Os { Goal::Size } else { Goal::Speed }
    }
}

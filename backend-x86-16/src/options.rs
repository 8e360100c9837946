//! What a caller can ask of the back end.

use crate::output::executable::COM_ORIGIN;
use crate::{ObjectFile, Target};

/// How hard to work, and for what.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Plain code that follows the MIR, made quickly.
    O0,
    /// With the peephole passes and a quick plan for the registers.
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

/// What does the arithmetic on reals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fpu {
    /// The 8087. A DOS program that uses reals stops with a message if there is none.
    #[default]
    I8087,
    /// Routines that are linked in.
    Soft,
    /// Those routines, sped up by an 8087 if the program finds one. The results are the same either way.
    Auto,
}

/// The kind of file to make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A DOS program with a header.
    #[default]
    Exe,
    /// A DOS program without one, whose code and constants take less than 64 KB.
    Com,
    /// A raw image for [`Options::origin`], for a target without a system.
    Bin,
    /// An OMF object for another linker. Only this can be made of a module without an entry.
    Obj,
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
    /// What does the arithmetic on reals.
    pub fpu: Fpu,
    /// What [`Program::bytes`](crate::Program::bytes) gives.
    pub format: Format,
    /// The segment and offset at which a [`Format::Bin`] image runs.
    pub origin: (u16, u16),
    /// For an image in ROM: the segment of RAM that its data is copied to, and that holds its stack.
    pub ram_segment: Option<u16>,
    /// The objects and libraries to link with, unless the format is [`Format::Obj`].
    pub objects: Vec<ObjectFile>,
    /// Whether to cut the search for registers short. The code is slower, but made much sooner, as fuzzing needs.
    pub quick_search: bool,
    /// Whether to run regalloc2's checker on every allocation.
    pub check: bool,
    /// Whether to keep [`Program::dumps`](crate::Program::dumps).
    pub dumps: bool,
}

impl Options {
    /// The offset of the program's first byte in its segment.
    pub(crate) fn first_offset(&self) -> u16 {
        match self.format {
            Format::Exe | Format::Obj => 0,
            Format::Com => COM_ORIGIN,
            Format::Bin => self.origin.1,
        }
    }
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

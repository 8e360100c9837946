//! The table of passes, and the order in which each level runs them.

use cabc_mir::{Function, Module};

use crate::context::{Context, FunctionContext};
use crate::memory::Facts;
use crate::{Level, flow};

/// A named transformation.
#[derive(Debug)]
pub struct Pass {
    /// The name by which options, dumps and remarks know it.
    pub name: &'static str,
    /// What it does, in one line.
    pub description: &'static str,
    pub(crate) run: Run,
}

impl Pass {
    /// Whether it works on the whole module, rather than on one function at a time.
    pub fn is_module_pass(&self) -> bool {
        matches!(self.run, Run::Module(_))
    }
}

/// The code of a pass, which says whether it changed anything. It leaves no unreachable block behind.
#[derive(Debug)]
pub(crate) enum Run {
    Function(fn(&mut Function, &FunctionContext) -> bool),
    /// A function pass that asks what memory an instruction may touch.
    WithFacts(fn(&mut Function, &FunctionContext, &Facts) -> bool),
    Module(fn(&mut Module, &Context) -> bool),
}

macro_rules! passes {
    ($($name:literal $kind:ident($run:path) $description:literal;)*) => {
        &[$(Pass { name: $name, description: $description, run: Run::$kind($run) }),*]
    };
}

/// Every pass.
pub fn passes() -> &'static [Pass] {
    passes! {
        // Control flow
        "clean-cfg" Function(flow::clean_cfg::run) "Removes unreachable and empty blocks, and joins straight lines";

        // Memory

        // The whole program
    }
}

/// One entry of a pipeline.
pub(crate) enum Step {
    Pass(&'static str),
    /// Runs the steps up to this many times, until they change nothing.
    Repeat(u32, &'static [Step]),
    /// Discards the facts about memory, so that the next pass to need them gets sharper ones.
    Reanalyze,
}

/// A list of steps: the name of a pass, `(times * OTHER_LIST)`, or `reanalyze`.
macro_rules! steps {
    (@one reanalyze) => { Step::Reanalyze };
    (@one ($times:literal * $steps:expr)) => { Step::Repeat($times, $steps) };
    (@one $name:literal) => { Step::Pass($name) };
    ($($step:tt),* $(,)?) => { &[$(steps!(@one $step)),*] };
}

/// The cheap passes that tidy up after any other.
const TIDY: &[Step] = steps!["clean-cfg"];

/// The passes over memory and the whole program.
const PROGRAM: &[Step] = steps![reanalyze];

const O0: &[Step] = steps![];

const O1: &[Step] = steps![(2 * TIDY)];

const O2: &[Step] = steps![(2 * TIDY), (1 * PROGRAM), (2 * TIDY)];

const OS: &[Step] = steps![(2 * TIDY), (1 * PROGRAM), (2 * TIDY)];

/// The pipeline of `level`.
pub(crate) fn of(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => O0,
        Level::O1 => O1,
        Level::O2 => O2,
        Level::Os => OS,
    }
}

//! The table of passes, and the order in which each level runs them.

use cabc_mir::{Function, Module};

use crate::analysis::memory::Facts;
use crate::context::{Context, FunctionContext};
use crate::{Level, flow, loops, memory, program, scalar};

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
        // Computations
        "simplify" Function(scalar::simplify::run) "Folds constants and applies algebraic rules";
        "sccp" Function(scalar::sccp::run) "Propagates constants along the edges that can be taken";
        "value-numbering" Function(scalar::value_numbering::run) "Reuses an equal computation that dominates";
        "dead-code" Function(scalar::dead_code::run) "Removes computations and parameters that nothing needs";
        "ranges" Function(scalar::use_ranges::run) "Decides tests and cheapens arithmetic by the ranges of values";
        "share-ranges" Module(scalar::use_ranges::run_shared) "Does as `ranges`, knowing all that is passed and stored";
        "masks" Function(scalar::masks::run) "Drops masks on bits that nothing reads, or applies them after a loop";
        "narrow" Module(scalar::narrow::run) "Does arithmetic in a narrower type where that is cheaper";
        "divide" Module(scalar::divide::run) "Makes signed divisions shifts or unsigned ones";
        "tabulate" Module(scalar::tabulate::run) "Looks up what is computed from one value with a small range";
        "zero-tests" Function(scalar::zero_tests::run) "Tests for zero in place of positive, where that is the same";
        "sink" WithFacts(scalar::sink::run) "Moves computations down to the paths that use them";
        "steps" Function(scalar::steps::run) "Orders the steps of variables so that each needs one register";

        // Control flow
        "clean-cfg" Function(flow::clean_cfg::run) "Removes unreachable and empty blocks, and joins straight lines";
        "short-circuit" Function(flow::short_circuit::run) "Branches on each operand of an `and` or `or`";
        "thread-jumps" Function(flow::thread_jumps::run) "Leads edges past tests whose outcome they decide";
        "hoist-common" Function(flow::hoist_common::run) "Computes before a branch what both of its arms compute";
        "range-tests" Function(flow::range_test::run) "Merges two comparisons into one unsigned test";
        "switch-tables" Module(flow::switch_tables::run) "Looks up the constants that a switch chooses among";
        "lower-switch" Function(flow::lower_switch::run) "Turns switches into jump tables and trees of comparisons";

        // Loops
        "rotate" Function(loops::rotate::run) "Moves the test of a loop to its end";
        "licm" WithFacts(loops::invariants::run) "Moves invariant computations and loads out of loops";
        "widen" Function(loops::widen::run) "Steps a word beside a byte counter that is used as an index";
        "idioms" WithFacts(loops::idioms::run) "Turns loops into fills, copies and scans";
        "carry-loads" WithFacts(loops::carry_loads::run) "Keeps what one round accesses for the next to read";
        "exit-values" Function(loops::exit_values::run) "Computes final values outside loops, and removes idle loops";
        "unswitch" Function(loops::unswitch::run) "Makes a version of a loop for each outcome of an invariant test";
        "unroll" Function(loops::unroll::run) "Unrolls short loops with a constant number of rounds";
        "strength-reduce" Function(loops::strength::run) "Steps pointers and scaled indices instead of multiplying";
        "end-at-zero" Function(loops::end_at_zero::run) "Counts an index from its limit, so that no comparison is needed";
        "unroll-partly" Function(loops::unroll_partly::run) "Puts several rounds of a small loop into one";
        "count-down" Function(loops::count_down::run) "Makes counted loops count down to zero";

        // Memory
        "promote-slots" Function(memory::promote_slots::run) "Turns the fields of slots into SSA values";
        "forward-loads" WithFacts(memory::forward_loads::run) "Replaces loads by the values known to be in memory";
        "dead-stores" WithFacts(memory::dead_stores::run) "Removes stores that nothing reads";
        "promote-loops" WithFacts(memory::promote_loops::run) "Keeps memory locations in values across loops";
        "elide-copies" Module(memory::elide_copies::run) "Uses the original or the destination in place of a copy";
        "split-globals" Module(memory::globals::split) "Makes a global of each field that is only used by itself";
        "prune-globals" Module(memory::globals::prune) "Finds the globals that are never read or never written";
        "localize-globals" Module(memory::globals::localize) "Makes slots of the scalars that only the entry uses";

        // The whole program
        "remove-unused" Module(program::remove_unused::run) "Removes the functions and globals that are never used";
        "share-with-handlers" Module(memory::handlers::run) "Makes volatile what interrupt handlers touch";
        "place-data" Module(program::place_data::run) "Decides which globals are near";
        "no-return" Module(program::no_return::run) "Cuts off the code after calls that never return";
        "share-constants" Module(program::share_constants::run) "Propagates constant arguments, results and globals";
        "direct-calls" Module(program::direct_calls::run) "Calls directly what an indirect call is known to reach";
        "dead-arguments" Module(program::dead_arguments::run) "Removes unused parameters and results";
        "inline-early" Module(program::inline::run_early) "Inlines as `inline` does, but keeps small functions small";
        "inline" Module(program::inline::run) "Inlines the calls that make the program smaller";
        "inline-hot" Module(program::inline::run_hot) "Inlines the calls that save the most time";
        "inline-guards" Module(program::inline_guards::run) "Inlines the tests after which a function returns early";
        "specialize" Module(program::specialize::run) "Copies functions for the calls that share constant arguments";
        "pass-by-value" Module(program::pass_by_value::run) "Passes scalars in place of their addresses";
        "static-slots" Module(program::static_slots::run) "Makes globals of slots whose address is then a constant";
        "merge" Module(program::merge::run) "Merges identical functions and identical constant data";
        "tail-recursion" Module(program::tail_recursion::run) "Turns recursion at the end of a function into a loop";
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

/// The cheap passes that tidy up after any other. Dead code goes before value numbering could bring it back to life.
const TIDY: &[Step] = steps!["clean-cfg", "simplify", "dead-code", "value-numbering"];

/// The passes that remove tests. Each exposes work for the others, once that is tidied.
const DECIDE: &[Step] = steps!["sccp", "short-circuit", "ranges", (2 * TIDY), "thread-jumps", (2 * TIDY)];

/// A rotated loop has a guard, so what is moved out of it runs only if the loop does. Idioms need their operands to
/// be invariant, and leave idle loops for `exit-values`.
const LOOPS: &[Step] = steps![
    "rotate",
    (2 * TIDY),
    (1 * DECIDE),
    "licm",
    (1 * MEMORY),
    "widen",
    (2 * TIDY),
    "idioms",
    "dead-code",
    "exit-values",
    "hoist-common",
    (1 * DECIDE),
];

/// The passes that copy the bodies of loops. They come after those that make the bodies smaller.
const COPY_LOOPS: &[Step] = steps![
    "unswitch",
    (2 * steps!["unroll", (2 * TIDY), (1 * DECIDE)]),
    "carry-loads",
    (2 * TIDY),
    (1 * MEMORY),
    (1 * DECIDE)
];

/// What would hide a fact from the passes before: switches are best inlined and threaded whole, and ranges are best
/// read from wide, signed arithmetic.
const LOWER: &[Step] = steps!["lower-switch", (2 * TIDY), "range-tests", "divide", "masks", "narrow", (3 * TIDY)];

/// These replace the counters from which ranges are known, so they come last but for placement. Reducing an inner loop
/// leaves a start value to be reduced in the outer one.
const REDUCE: &[Step] = steps![
    (3 * steps!["strength-reduce", (2 * TIDY), reanalyze, "licm"]),
    "exit-values",
    "count-down",
    (2 * TIDY),
    "licm",
];

/// Puts each computation where it suits the register allocator, which tidying would undo.
const PLACE: &[Step] = steps!["zero-tests", (2 * steps!["sink"]), "steps"];

/// What every level starts with: the back end relies on it to know the near data.
const LINK: &[Step] = steps!["remove-unused", "share-with-handlers", "place-data"];

/// Carries what is known from one function to another.
const SHARE: &[Step] = steps!["share-constants", "direct-calls", "dead-arguments", "remove-unused"];

/// Takes values out of memory within each function.
const MEMORY: &[Step] = steps!["promote-slots", "forward-loads", "dead-stores"];

/// One round of the passes over the whole program that never make it larger.
const SHRINK: &[Step] = steps![
    "no-return",
    (1 * SHARE),
    "inline-early",
    (1 * TIDY),
    "elide-copies",
    "pass-by-value",
    "split-globals",
    "prune-globals",
    "localize-globals",
    (1 * MEMORY),
    (2 * TIDY),
];

/// Makes more arguments constant, once inlining has removed the calls that it can.
const BIND: &[Step] = steps!["static-slots", "specialize", (1 * SHARE), (1 * TIDY)];

/// The passes that spend bytes on speed. Guards come before tail recursion, which would hide them in a loop.
const GROW: &[Step] = steps![(2 * steps!["inline-hot", (2 * TIDY)]), "inline-guards", (2 * TIDY)];

/// The last passes that change which functions there are.
const SETTLE: &[Step] =
    steps!["tail-recursion", (1 * SHARE), "inline", (1 * TIDY), "localize-globals", (1 * MEMORY), (2 * TIDY)];

/// The passes over memory and the whole program at `-O2`.
const PROGRAM: &[Step] =
    steps![(2 * SHRINK), (2 * BIND), (1 * SHRINK), "merge", (1 * GROW), (1 * SETTLE), "promote-loops", reanalyze];

/// The same at `-Os`.
const SMALL_PROGRAM: &[Step] = steps![(2 * SHRINK), (2 * BIND), (1 * SHRINK), "merge", (1 * SETTLE), reanalyze];

const O0: &[Step] = steps![(1 * LINK), "lower-switch"];

const O1: &[Step] = steps![(1 * LINK), "promote-slots", (3 * TIDY), (2 * DECIDE), (1 * LOWER), "remove-unused"];

const O2: &[Step] = steps![
    (1 * LINK),
    (3 * TIDY),
    (2 * DECIDE),
    (1 * PROGRAM),
    (2 * DECIDE),
    "share-ranges",
    (1 * LOOPS),
    (1 * COPY_LOOPS),
    "tabulate",
    "switch-tables",
    (1 * LOWER),
    (1 * REDUCE),
    "end-at-zero",
    (1 * PLACE),
    "unroll-partly",
    "remove-unused",
];

const OS: &[Step] = steps![
    (1 * LINK),
    (3 * TIDY),
    (2 * DECIDE),
    (1 * SMALL_PROGRAM),
    (2 * DECIDE),
    "share-ranges",
    (1 * LOOPS),
    "switch-tables",
    (1 * LOWER),
    "count-down",
    (2 * TIDY),
    (1 * PLACE),
    "remove-unused",
];

/// The pipeline of `level`.
pub(crate) fn of(level: Level) -> &'static [Step] {
    match level {
        Level::O0 => O0,
        Level::O1 => O1,
        Level::O2 => O2,
        Level::Os => OS,
    }
}

//! Runs a program along every route through the compiler, and compares each outcome with the evaluator's.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use cabc::mir::{self, Module};
use cabc::opt::{self, Observer, PassRun};
use cabc::sim::{self, Console, Machine};
use cabc::{Level, Options};

use crate::{Outcome, Subject};

/// Well above what the evaluator's fuel lets a program take, so that only a wrong endless loop gets here.
const STEPS_PER_FUEL: u64 = 400;
const CLOCKS_PER_FUEL: u64 = 8000;

/// A way from source to output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// The front end, then the interpreter.
    Unoptimized,
    /// The front end, the optimizer, then the interpreter.
    Interpreted(Level),
    /// The whole compiler, then the simulator.
    Simulated(Level),
}

impl fmt::Display for Route {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Route::Unoptimized => write!(formatter, "interpreted before optimization"),
            Route::Interpreted(level) => write!(formatter, "interpreted at -{level}"),
            Route::Simulated(level) => write!(formatter, "simulated at -{level}"),
        }
    }
}

/// A disagreement, a refusal or a panic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The first route on which it shows.
    pub route: Route,
    /// What happened. The first line says what kind of thing it is.
    pub symptom: String,
}

impl Failure {
    /// Whether two failures look like one fault: names and numbers may differ.
    pub fn resembles(&self, other: &Failure) -> bool {
        let kind = |failure: &Failure| {
            let words = failure.symptom.lines().next().unwrap_or_default().split_whitespace();
            words.filter(|word| word.chars().all(char::is_alphabetic)).map(str::to_owned).collect::<Vec<_>>()
        };
        self.route == other.route && kind(self) == kind(other)
    }
}

/// How to compile and where to run. Start from [`Oracles::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Oracles {
    /// The level in them is ignored, and the verifier and the register allocator's checker are always on.
    pub options: Options,
    /// The levels to try, in order.
    pub levels: Vec<Level>,
    /// Whether to use the back end and the simulator.
    pub simulate: bool,
    /// The simulated machine. Its `root` is where programs write their files.
    pub machine: sim::Config,
}

impl Oracles {
    /// Every route, with `directory` for the files that programs write.
    pub fn new(directory: &Path) -> Oracles {
        let mut machine = sim::Config::default();
        machine.root = directory.to_owned();
        let levels = vec![Level::O0, Level::O1, Level::O2, Level::Os];
        Oracles { options: Options::default(), levels, simulate: true, machine }
    }

    /// Tries every route, and gives the names of the passes that changed the program.
    ///
    /// # Errors
    /// The first one that does not give the program's outcome.
    pub fn check(&self, program: &impl Subject) -> Result<BTreeSet<&'static str>, Failure> {
        let mut runs = Runs::default();
        let trial = Trial::new(self, program);
        let on = |route| move |symptom| Failure { route, symptom };
        let module = trial.translate().map_err(on(Route::Unoptimized))?;
        trial.interpret(&module).map_err(on(Route::Unoptimized))?;
        for &level in &self.levels {
            let optimized = trial.optimize(&module, level, None, &mut runs);
            let optimized = optimized.map_err(on(Route::Interpreted(level)))?;
            trial.interpret(&optimized).map_err(on(Route::Interpreted(level)))?;
            if self.simulate {
                trial.simulate(&optimized, level).map_err(on(Route::Simulated(level)))?;
            }
        }
        Ok(runs.effective)
    }

    /// Tries one route.
    ///
    /// # Errors
    /// If it does not give the program's outcome.
    pub fn check_route(&self, program: &impl Subject, route: Route) -> Result<(), Failure> {
        let trial = Trial::new(self, program);
        let module = trial.translate().map_err(|symptom| Failure { route: Route::Unoptimized, symptom })?;
        let optimized = |level| trial.optimize(&module, level, None, &mut Runs::default());
        let result = match route {
            Route::Unoptimized => trial.interpret(&module),
            Route::Interpreted(level) => optimized(level).and_then(|module| trial.interpret(&module)),
            Route::Simulated(level) => optimized(level).and_then(|module| trial.simulate(&module, level)),
        };
        result.map_err(|symptom| Failure { route, symptom })
    }

    /// Names the stage that fails on a route; in the optimizer, the first run of a pass that breaks the program.
    pub fn blame(&self, program: &impl Subject, route: Route) -> String {
        let trial = Trial::new(self, program);
        let (Route::Interpreted(level) | Route::Simulated(level)) = route else { return "the front end".to_owned() };
        let Some(module) = trial.translate().ok().filter(|module| trial.interpret(module).is_ok()) else {
            return "the front end".to_owned();
        };
        let works = |limit, runs: &mut Runs| {
            trial.optimize(&module, level, limit, runs).and_then(|module| trial.interpret(&module)).is_ok()
        };
        let mut runs = Runs::default();
        if works(None, &mut runs) {
            return "the back end".to_owned();
        }
        let first_bad = runs.all.partition_point(|(run, _)| works(Some(run.number), &mut Runs::default()));
        let Some((run, function)) = runs.all.get(first_bad) else { return "the optimizer".to_owned() };
        let place = function.as_ref().map(|name| format!(" on `{name}`")).unwrap_or_default();
        format!("the pass `{}`{place} (run {})", run.pass, run.number)
    }
}

/// Watches the optimizer.
#[derive(Default)]
struct Runs {
    /// Each run of a pass, with the name of its function.
    all: Vec<(PassRun, Option<String>)>,
    /// The passes that changed something.
    effective: BTreeSet<&'static str>,
}

impl Observer for Runs {
    fn before(&mut self, run: PassRun, module: &Module) {
        self.all.push((run, run.function.map(|function| module.functions[function].name.clone())));
    }

    fn after(&mut self, run: PassRun, _: &Module, changed: bool) {
        self.effective.extend(changed.then_some(run.pass));
    }
}

/// One program on its way through the stages. Each gives a symptom if it fails.
struct Trial<'a, P> {
    oracles: &'a Oracles,
    program: &'a P,
    expected: Outcome,
}

impl<'a, P: Subject> Trial<'a, P> {
    fn new(oracles: &'a Oracles, program: &'a P) -> Self {
        Trial { oracles, program, expected: program.outcome().expect("only programs with an outcome are given out") }
    }

    fn options(&self, level: Level) -> Options {
        self.oracles.options.clone().at_level(level).verified()
    }

    fn translate(&self) -> Result<Module, String> {
        let sources = self.program.sources();
        let main = PathBuf::from(&sources[0].name);
        let files: BTreeMap<_, _> =
            sources.into_iter().map(|file| (file.name.into(), file.text.into_bytes())).collect();
        let module = guarded(|| cabc::translate(&files, &main, &self.oracles.options))?.module;
        guarded(|| mir::verify(&module))?;
        Ok(module)
    }

    fn optimize(&self, module: &Module, level: Level, limit: Option<usize>, runs: &mut Runs) -> Result<Module, String> {
        let (mut module, mut options) = (module.clone(), self.options(level).optimizer);
        options.bisect_limit = limit;
        guarded(|| opt::optimize_observed(&mut module, &options, runs))?;
        Ok(module)
    }

    fn interpret(&self, module: &Module) -> Result<(), String> {
        let limit = u64::from(self.program.fuel()) * STEPS_PER_FUEL;
        self.compare(|console| guarded(|| cabc::interpret(module, &self.oracles.machine, console, Some(limit))))
    }

    fn simulate(&self, module: &Module, level: Level) -> Result<(), String> {
        let exe = guarded(|| cabc::generate(module, &self.options(level)).map(|program| program.bytes().to_vec()))?;
        let mut config = self.oracles.machine.clone();
        config.clock_limit = Some(u64::from(self.program.fuel()) * CLOCKS_PER_FUEL);
        self.compare(|console| {
            match guarded(|| Machine::load(&exe, &config, console).map(|mut machine| machine.run()))? {
                sim::Outcome::Exited(status) => Ok(status),
                sim::Outcome::Fault(fault) => Err(format!("the machine faults\n{fault}")),
                _ => Err("the program does not end".to_owned()),
            }
        })
    }

    fn compare(&self, run: impl FnOnce(Console) -> Result<u8, String>) -> Result<(), String> {
        let mut output = Vec::new();
        let status = run(Console::new(self.program.input().as_bytes(), &mut output, std::io::sink()))?;
        let actual = Outcome { output, status };
        if actual == self.expected {
            return Ok(());
        }
        Err(format!("wrong outcome\nexpected {}\n but got {actual}", self.expected))
    }
}

thread_local! {
    /// Where the last panic of this thread happened, if [`record_panics`] is in force.
    static PANIC_PLACE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Makes panics quiet, and puts their places into symptoms. It affects the whole process.
pub fn record_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.location() {
        Some(place) if !place.file().starts_with("tests") => PANIC_PLACE.set(format!(" at {place}")),
        _ => usual(panic),
    }));
}

/// Turns both an error and a panic of a stage into a symptom.
fn guarded<T, E: fmt::Display>(stage: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(stage)) {
        Ok(result) => result.map_err(|error| error.to_string()),
        Err(payload) => {
            let message =
                payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
            Err(format!("panic{}: {}", PANIC_PLACE.take(), message.unwrap_or_default()))
        }
    }
}

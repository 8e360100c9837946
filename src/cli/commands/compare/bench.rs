//! Builds variants of one program and runs each under the same conditions.

use std::cell::OnceCell;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use cabc::backend::Program;
use cabc::mir::Module;
use cabc::opt::{Observer, PassRun, optimize, optimize_observed};
use cabc::sim::{Config, Console, Machine, Stats};
use cabc::{Level, Options};

use super::behaviour::Behaviour;
use super::replay::Replay;
use super::sandbox::Files;
use crate::cli::session::Session;
use crate::cli::{Failure, output};
use crate::report::comparison::{Build, Cost};
use crate::report::dumps::NamedRun;
use crate::report::figures::Grouped;
use crate::report::listing::Listing;

/// How many clocks run between two updates of the progress line.
const SLICE_CLOCKS: u64 = 10_000_000;
/// A comparison that is over sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

pub struct Bench<'a> {
    session: &'a Session,
    config: Config,
    files: Files,
    input: OnceCell<Vec<u8>>,
    started: Instant,
}

/// What a variant does, and what it costs; or why it cannot be built.
pub type Trial = Result<(Behaviour, Cost), cabc::Error>;

impl<'a> Bench<'a> {
    pub fn new(session: &'a Session, config: Config, files: Files) -> Self {
        Bench { session, config, files, input: OnceCell::new(), started: Instant::now() }
    }

    fn options(&self, level: Level) -> Options {
        self.session.options.clone().at_level(level)
    }

    /// Builds and runs `level`, and books its clocks to its instructions.
    pub fn profile(&self, level: Level) -> Result<(Build, Behaviour), Failure> {
        let (mut build, program) = self.session.build_level(level)?;
        let (behaviour, stats) = self.run(&program, &format!("-{level}"), Some(&mut build.listing))?;
        build.stats = Some(stats);
        Ok((build, behaviour))
    }

    /// The passes that change anything at `level`.
    pub fn effective_passes(&self, level: Level) -> Result<Vec<&'static str>, Failure> {
        let mut options = self.options(level).optimizer;
        options.time_passes = true;
        let report = optimize(&mut self.session.translation.module.clone(), &options);
        let timings = report.map_err(|error| self.session.failure(error))?.timings;
        Ok(timings.iter().filter(|timing| timing.changes > 0).map(|timing| timing.pass).collect())
    }

    pub fn run_without(&self, level: Level, pass: &str) -> Result<Trial, Failure> {
        let mut options = self.options(level);
        options.optimizer.disabled.push(pass.to_owned());
        self.trial(&options, &format!("-{level} without {pass}"))
    }

    /// Finds a run of a pass at `level` before which the program does what is `expected`, and after which it does not.
    pub fn bisect(&self, level: Level, expected: &Behaviour) -> Result<Option<NamedRun>, Failure> {
        let mut options = self.options(level);
        let mut runs = RunLog(Vec::new());
        optimize_observed(&mut self.session.translation.module.clone(), &options.optimizer, &mut runs)
            .map_err(|error| self.session.failure(error))?;
        // It agrees after `sound - 1` of these runs, and disagrees after `broken` of them.
        let (mut sound, mut broken) = (0, runs.0.len());
        while sound < broken {
            let count = sound.midpoint(broken);
            let limit = runs.0[..count].last().map_or(0, |run| run.number);
            options.optimizer.bisect_limit = Some(limit);
            // A half-optimized program may be too large to build, which is not the fault that is sought.
            match self.trial(&options, &format!("-{level} --opt-bisect {limit}"))? {
                Ok((behaviour, _)) if !behaviour.agrees_with(expected) => broken = count,
                _ => sound = count + 1,
            }
        }
        Ok(runs.0.into_iter().take(broken).next_back())
    }

    fn trial(&self, options: &Options, title: &str) -> Result<Trial, Failure> {
        match self.session.compile(options) {
            Ok(program) => {
                let (behaviour, stats) = self.run(&program, title, None)?;
                Ok(Ok((behaviour, Cost { clocks: stats.clocks, bytes: program.bytes().len() as u64 })))
            }
            Err(error) => Ok(Err(error)),
        }
    }

    fn run(
        &self,
        program: &Program,
        title: &str,
        listing: Option<&mut Listing>,
    ) -> Result<(Behaviour, Stats), Failure> {
        let unusable = |error| Failure::in_file(&std::env::temp_dir(), format!("cannot run a program here: {error}"));
        let directory = tempfile::tempdir().map_err(unusable)?;
        self.files.copy_to(directory.path()).map_err(unusable)?;
        let mut config = self.config.clone();
        config.root = directory.path().to_owned();

        let (mut output, mut errors) = (Vec::new(), Vec::new());
        let console = Console::new(Replay::new(&self.input), &mut output, &mut errors);
        let mut machine =
            Machine::load(program.bytes(), &config, console).map_err(|error| self.session.failure(error))?;
        if let Some(listing) = &listing {
            machine.start_profile(&listing.starts());
        }
        let outcome = loop {
            self.show_progress(&format!("{title}: {} clocks", Grouped(machine.stats().clocks)));
            if let Some(outcome) = machine.run_for(SLICE_CLOCKS) {
                break outcome;
            }
        };
        self.show_progress("");
        if let Some((listing, profile)) = listing.zip(machine.profile()) {
            listing.book(profile);
        }
        let stats = machine.stats();
        drop(machine);
        let files = self.files.changes(Files::left_in(directory.path()).map_err(unusable)?);
        Ok((Behaviour { outcome, output, errors, files }, stats))
    }

    fn show_progress(&self, text: &str) {
        const CLEAR_LINE: &str = "\r\x1B[K";
        if self.started.elapsed() > PATIENCE && io::stderr().is_terminal() {
            output::inform(format_args!("{CLEAR_LINE}{text}"));
        }
    }
}

/// The runs of passes that changed something.
struct RunLog(Vec<NamedRun>);

impl Observer for RunLog {
    fn after(&mut self, run: PassRun, module: &Module, changed: bool) {
        self.0.extend(changed.then(|| NamedRun::new(run, module)));
    }
}

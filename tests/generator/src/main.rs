//! Runs a campaign: checks the programs of a range of seeds, and saves each failure.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use cabc::Level;
use cabc::backend::{Cpu, Fpu, Target, Tuning};
use cabc::sim::CpuModel;
use cabc_generator::{BasicProgram, Feature, Oracles, Program, Reproduction, Subject};
use clap::Parser;

/// A stage that takes this long over one small program hangs.
const PATIENCE: Duration = Duration::from_secs(120);
/// One seed in so many gets the whole search for registers, which takes longer than all the rest.
const FULL_SEARCH_INTERVAL: u64 = 50;
const PROGRESS_INTERVAL: u64 = 1000;

/// Checks cabc against random programs.
#[derive(Parser)]
struct Arguments {
    /// One seed, or FIRST..END without END
    #[arg(value_parser = seed_range)]
    seeds: Range<u64>,
    /// Make BASIC programs in place of Pascal ones
    #[arg(long, conflicts_with_all = ["without", "short"])]
    basic: bool,
    /// Threads [default: one for each processor]
    #[arg(short, long, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// The levels to try
    #[arg(short = 'O', value_name = "LEVELS", value_delimiter = ',', value_parser = level, default_value = "0,1,2,s")]
    levels: Vec<Level>,
    /// The machine to compile for and to simulate
    #[arg(long, value_name = "TRIPLE", default_value_t)]
    target: Target,
    /// 8087, soft or auto; soft is run without an 8087, and auto with one for even seeds
    #[arg(long, value_parser = fpu, default_value = "8087")]
    fpu: Fpu,
    /// Features that no program is to use
    #[arg(long, value_name = "FEATURES", value_delimiter = ',')]
    without: Vec<Feature>,
    /// Make shorter programs, which are checked sooner
    #[arg(long)]
    short: bool,
    /// Leave out the back end and the simulator
    #[arg(long)]
    interpret_only: bool,
    /// Stop after this many failures
    #[arg(long, value_name = "COUNT", default_value_t = 5)]
    max_failures: u64,
    /// Start no program after this long
    #[arg(long)]
    seconds: Option<u64>,
    /// Save failing programs as they were generated
    #[arg(long)]
    no_shrink: bool,
    /// List how many programs each pass changed
    #[arg(long)]
    coverage: bool,
    /// Save every program, and check none
    #[arg(long)]
    save_only: bool,
    /// Where programs are saved, each in a directory named for its seed
    #[arg(short, long, value_name = "DIR", default_value = "target/generated")]
    output: PathBuf,
}

fn seed_range(text: &str) -> Result<Range<u64>, String> {
    let number = |text: &str| text.parse::<u64>().map_err(|error| format!("`{text}`: {error}"));
    let range = match text.split_once("..") {
        Some((first, end)) => number(first)?..number(end)?,
        None => number(text)?..number(text)?.saturating_add(1),
    };
    if range.is_empty() { Err("the range holds no seed".to_owned()) } else { Ok(range) }
}

fn level(text: &str) -> Result<Level, &'static str> {
    let levels = [("0", Level::O0), ("1", Level::O1), ("2", Level::O2), ("s", Level::Os)];
    levels.into_iter().find(|(name, _)| *name == text).map(|(_, level)| level).ok_or("the levels are 0, 1, 2 and s")
}

fn fpu(text: &str) -> Result<Fpu, &'static str> {
    let choices = [("8087", Fpu::I8087), ("soft", Fpu::Soft), ("auto", Fpu::Auto)];
    choices.into_iter().find(|(name, _)| *name == text).map(|(_, fpu)| fpu).ok_or("the choices are 8087, soft and auto")
}

struct Campaign {
    arguments: Arguments,
    seeds: Mutex<Range<u64>>,
    start: Instant,
    checked: AtomicU64,
    failed: AtomicU64,
    /// How many programs each pass changed.
    coverage: Mutex<BTreeMap<&'static str, u64>>,
}

/// The seed that a thread is checking, and since when.
type Activity = Mutex<Option<(u64, Instant)>>;

impl Campaign {
    fn next_seed(&self) -> Option<u64> {
        let may_go_on = self.failed.load(Ordering::Relaxed) < self.arguments.max_failures
            && self.arguments.seconds.is_none_or(|limit| self.start.elapsed().as_secs() < limit);
        may_go_on.then(|| self.seeds.lock().ok()?.next())?
    }

    fn work(&self, activity: &Activity) -> io::Result<()> {
        let arguments = &self.arguments;
        let scratch = tempfile::tempdir()?;
        let mut oracles = Oracles::new(scratch.path());
        oracles.levels.clone_from(&arguments.levels);
        oracles.simulate = !arguments.interpret_only;
        oracles.options.set_target(arguments.target.clone());
        oracles.options.backend.fpu = arguments.fpu;
        oracles.machine.cpu = match arguments.target.cpu {
            Cpu::I186 => CpuModel::I80186,
            Cpu::I286 => CpuModel::I80286,
            _ => CpuModel::I8086,
        };
        while let Some(seed) = self.next_seed() {
            oracles.machine.fpu = arguments.fpu == Fpu::I8087 || arguments.fpu == Fpu::Auto && seed.is_multiple_of(2);
            oracles.options.backend.quick_search = !seed.is_multiple_of(FULL_SEARCH_INTERVAL);
            oracles.options.backend.tuning = if seed % 4 == 3 { Tuning::I8086 } else { Tuning::I8088 };
            if arguments.basic {
                self.try_program(&oracles, seed, BasicProgram::generate(seed), activity)?;
            } else {
                let generate = if arguments.short { Program::generate_short } else { Program::generate };
                self.try_program(&oracles, seed, generate(seed, &arguments.without), activity)?;
            }
        }
        Ok(())
    }

    fn try_program(&self, oracles: &Oracles, seed: u64, program: impl Subject, activity: &Activity) -> io::Result<()> {
        let directory = self.arguments.output.join(seed.to_string());
        if self.arguments.save_only {
            return program.save(&directory);
        }
        let announce = |doing| activity.lock().map(|mut activity| *activity = doing).ok();
        announce(Some((seed, Instant::now())));
        let verdict = oracles.check(&program);
        announce(None);
        if let (Ok(passes), Ok(mut coverage)) = (&verdict, self.coverage.lock()) {
            passes.iter().for_each(|pass| *coverage.entry(pass).or_default() += 1);
        }
        if let Err(failure) = verdict {
            self.failed.fetch_add(1, Ordering::Relaxed);
            let reproduction = if self.arguments.no_shrink {
                Reproduction::new(oracles, program, failure)
            } else {
                Reproduction::shrunk(oracles, &program, failure)
            };
            reproduction.save(&directory)?;
            println!("{}: {reproduction}", directory.display());
        }
        let checked = self.checked.fetch_add(1, Ordering::Relaxed) + 1;
        if checked.is_multiple_of(PROGRESS_INTERVAL) {
            eprintln!("{checked} checked");
        }
        Ok(())
    }

    /// Ends the process if a thread hangs, since nothing else can stop it.
    fn run(&self) -> io::Result<()> {
        let jobs = self
            .arguments
            .jobs
            .map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from);
        let activities: Vec<Activity> = (0..jobs).map(|_| Activity::default()).collect();
        std::thread::scope(|scope| {
            let workers: Vec<_> = activities.iter().map(|activity| scope.spawn(|| self.work(activity))).collect();
            while !workers.iter().all(|worker| worker.is_finished()) {
                std::thread::sleep(Duration::from_millis(50));
                let mut busy = activities.iter().filter_map(|activity| *activity.lock().ok()?);
                if let Some((seed, _)) = busy.find(|(_, since)| since.elapsed() > PATIENCE) {
                    println!("the compiler hangs on seed {seed}; `--save-only {seed}` writes the program");
                    std::process::exit(1);
                }
            }
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or(Err(io::Error::other("the generator panicked"))))
        })
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let seeds = Mutex::new(arguments.seeds.clone());
    let start = Instant::now();
    let coverage = Mutex::new(cabc::opt::passes().iter().map(|pass| (pass.name, 0)).collect());
    let campaign =
        Campaign { arguments, seeds, start, coverage, checked: AtomicU64::new(0), failed: AtomicU64::new(0) };
    cabc_generator::record_panics();
    if let Err(error) = campaign.run() {
        eprintln!("error: the campaign with output in {} stopped: {error}", campaign.arguments.output.display());
        return ExitCode::FAILURE;
    }
    if let (true, Ok(coverage)) = (campaign.arguments.coverage, campaign.coverage.lock()) {
        coverage.iter().for_each(|(pass, count)| println!("{count:8} {pass}"));
    }
    let (checked, failed) = (campaign.checked.into_inner(), campaign.failed.into_inner());
    if !campaign.arguments.save_only {
        println!("{checked} programs checked in {:.1} s; {failed} failed", start.elapsed().as_secs_f64());
    }
    if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

//! `cabc compare`: builds a program at several levels, runs each alike, and checks that they agree.

mod behaviour;
mod bench;
mod replay;
mod sandbox;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use cabc::Level;
use cabc::sim::Outcome;
use clap::Args;
use serde_json::json;

use crate::cli::args::{CompileArgs, LevelArg, MachineArgs};
use crate::cli::messages::Message;
use crate::cli::session::Session;
use crate::cli::{Failure, Messages, output};
use crate::report::comparison::{Build, Comparison, Cost, PassWorth};
use crate::report::dumps::NamedRun;
use crate::report::filter::FunctionFilter;
use behaviour::Behaviour;
use bench::Bench;
use sandbox::Files;

const EXAMPLES: &str = "\
Examples:
  cabc compare prog.pas < input.txt       Measure all four levels on the same input
  cabc compare prog.pas --asm sort        Show the routine `sort` at -O0 and -O2
  cabc compare prog.pas --by-pass -Os     Show what each pass of -Os is worth
  cabc compare prog.pas --html            Write prog.html, with the clocks as heat

The first level is the baseline. -O names the level to study beside it: by default -O2, or else the last.
Each run has a directory of its own, so nothing that the program writes is kept.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// A source file or MIR
    file: PathBuf,
    /// Its units, and .obj, .lib and .asm files to link with it
    #[arg(value_name = "MORE")]
    more: Vec<PathBuf>,
    /// The levels to build
    #[arg(long, value_enum, value_delimiter = ',', default_value = "0,1,2,s", hide_possible_values = true)]
    levels: Vec<LevelArg>,
    /// Show the assembly of these routines side by side
    #[arg(long, value_name = "ROUTINES", value_delimiter = ',', conflicts_with = "json")]
    asm: Vec<String>,
    /// Leave out each pass in turn, and show what that costs
    #[arg(long)]
    by_pass: bool,
    /// Print JSON in place of the tables
    #[arg(long)]
    json: bool,
    /// Also write the page of `--emit html`, with measured clocks
    #[arg(long)]
    html: bool,
    /// Where to write the page, `-` for standard output [default: FILE's name, in the current directory]
    #[arg(short, long, value_name = "OUT", requires = "html")]
    output: Option<PathBuf>,
    /// Start each run with a copy of this tree [default: the files of the current directory]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    files: Option<PathBuf>,
    /// Stop a run after this many clocks
    #[arg(long, value_name = "N", default_value_t = 2_000_000_000)]
    max_clocks: u64,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

/// A level that does not do what the baseline does.
struct Disagreement {
    level: Level,
    difference: String,
    /// The first run of a pass after which it shows. Without one, it shows before any pass has run.
    cause: Option<NamedRun>,
}

impl Compare {
    pub fn execute(self, messages: Messages) -> Result<(), Failure> {
        let (options, files) = (self.compile.options()?, [std::slice::from_ref(&self.file), &self.more].concat());
        if options.frontend.freestanding {
            return Err(Failure::Usage("`compare` needs a program for DOS".into()));
        }
        let session = self.compile.inputs(&files).open(options, messages)?;
        FunctionFilter(&self.asm).check(&session.translation.module).map_err(Failure::Usage)?;
        let mut config = self.machine.config(&self.file);
        self.compile.target.configure(&mut config);
        config.clock_limit = Some(self.max_clocks);
        let bench = Bench::new(&session, config, self.starting_files(messages)?);

        let (levels, subject) = self.levels();
        let (builds, behaviours): (Vec<Build>, Vec<Behaviour>) =
            levels.iter().map(|&level| self.measure(&bench, level, level == levels[0])).collect::<Result<_, _>>()?;
        let expected = &behaviours[0];
        let disagreement = Self::find_disagreement(&bench, &levels, &behaviours)?;
        let comparison = Comparison { builds: &builds, subject: &builds[subject] };
        let passes = (self.by_pass && disagreement.is_none()).then(|| weigh_passes(&bench, levels[subject], expected));
        let passes = passes.transpose()?;

        let page = self.output.clone().unwrap_or_else(|| output::default_path(&self.file, "html"));
        if self.html {
            session.write(&page, session.page(levels[subject], &builds, FunctionFilter(&[]))?)?;
        }
        // A page on standard output takes the place of the figures.
        if page != Path::new("-") {
            output::print(if self.json {
                json_text(&comparison, passes.as_deref(), disagreement.as_ref())
            } else {
                self.tables(&session, &comparison, passes.as_deref(), disagreement.is_none().then_some(expected))
            })?;
        }
        disagreement.map_or(Ok(()), |found| Err(Failure::in_file(&self.file, found.describe(levels[0]))))
    }

    /// The levels without repeats, and the index of the one to study.
    fn levels(&self) -> (Vec<Level>, usize) {
        let mut levels = Vec::new();
        for &level in self.levels.iter().chain(&self.compile.passes.level) {
            if !levels.contains(&level.into()) {
                levels.push(Level::from(level));
            }
        }
        let wanted = self.compile.passes.level.unwrap_or_default().into();
        let subject = levels
            .iter()
            .position(|&level| level == wanted)
            .filter(|&index| index > 0 || self.compile.passes.level.is_some());
        let last = levels.len() - 1;
        (levels, subject.unwrap_or(last))
    }

    fn starting_files(&self, messages: Messages) -> Result<Files, Failure> {
        if let Some(tree) = &self.files {
            return Files::of_tree(tree).map_err(|error| Failure::cannot("copy", tree, &error));
        }
        let (files, left_out) = Files::of_current_directory();
        if left_out > 0 {
            let note = format!("{left_out} large or unreadable files are not copied for the runs; see --files");
            messages.show(&Message::note(note));
        }
        Ok(files)
    }

    /// Nothing can be compared with a baseline that does not run to its end.
    fn measure(&self, bench: &Bench, level: Level, is_baseline: bool) -> Result<(Build, Behaviour), Failure> {
        let (build, behaviour) = bench.profile(level)?;
        let cause = match &behaviour.outcome {
            Outcome::ClockLimit if is_baseline => {
                format!("did not end within {} clocks; see --max-clocks", self.max_clocks)
            }
            Outcome::Fault(fault) if is_baseline => format!("stopped: {fault}"),
            _ => return Ok((build, behaviour)),
        };
        Err(Failure::in_file(&self.file, format!("at -{level} the program {cause}")))
    }

    fn find_disagreement(
        bench: &Bench,
        levels: &[Level],
        behaviours: &[Behaviour],
    ) -> Result<Option<Disagreement>, Failure> {
        for (&level, behaviour) in levels.iter().zip(behaviours) {
            if let Some(difference) = behaviours[0].difference(behaviour, [levels[0], level]) {
                return Ok(Some(Disagreement { level, difference, cause: bench.bisect(level, &behaviours[0])? }));
            }
        }
        Ok(None)
    }

    fn tables(
        &self,
        session: &Session,
        comparison: &Comparison,
        passes: Option<&[PassWorth]>,
        agreed: Option<&Behaviour>,
    ) -> String {
        let mut parts = vec![comparison.level_table().to_string()];
        parts.extend(comparison.routine_table().filter(|_| agreed.is_some()).map(|table| table.to_string()));
        parts.extend(passes.map(|passes| comparison.pass_table(passes).to_string()));
        if !self.asm.is_empty() {
            parts.push(comparison.side_by_side(FunctionFilter(&self.asm), &session.translation.module).to_string());
        }
        parts.extend(agreed.map(|behaviour| format!("All levels agree: {}.\n", behaviour.summary())));
        parts.join("\n")
    }
}

fn json_text(comparison: &Comparison, passes: Option<&[PassWorth]>, disagreement: Option<&Disagreement>) -> String {
    let mut object = comparison.to_json(passes);
    object["agree"] = disagreement.is_none().into();
    object["disagreement"] = disagreement.map(Disagreement::to_json).into();
    format!("{object:#}\n")
}

/// Builds `level` without each of the passes that do anything there. The one most missed comes first.
fn weigh_passes(bench: &Bench, level: Level, expected: &Behaviour) -> Result<Vec<PassWorth>, Failure> {
    let mut passes = Vec::new();
    for pass in bench.effective_passes(level)? {
        let without = match bench.run_without(level, pass)? {
            Ok((behaviour, cost)) if behaviour.agrees_with(expected) => Ok(cost),
            Ok(_) => Err("the program behaves differently".to_owned()),
            Err(error) => Err(error.to_string()),
        };
        passes.push(PassWorth { pass, without });
    }
    let cost = |&Cost { clocks, bytes }: &Cost| if level == Level::Os { (bytes, clocks) } else { (clocks, bytes) };
    passes.sort_by_key(|worth| Reverse(worth.without.as_ref().ok().map(cost)));
    Ok(passes)
}

impl Disagreement {
    fn describe(&self, baseline: Level) -> String {
        let cause = match &self.cause {
            Some(run) => format!("It first shows after {run} (-{} --opt-bisect {}).", self.level, run.number),
            None => "It shows with no pass run at all.".to_owned(),
        };
        let advice = "Either cabc is at fault, or the program reads what it never set; `--check range,nil` may tell.";
        format!("-{} disagrees with -{baseline} in {}\n{cause}\n{advice}", self.level, self.difference)
    }

    fn to_json(&self) -> serde_json::Value {
        let cause = self.cause.as_ref();
        json!({
            "level": self.level.to_string(),
            "difference": self.difference,
            "pass": cause.map(|run| run.pass),
            "function": cause.map(|run| &run.function),
            "run": cause.map(|run| run.number),
        })
    }
}

//! The figures of `cabc compare`, as tables and as JSON.

use std::cmp::Reverse;

use cabc::Level;
use cabc::backend::Program;
use cabc::mir::{Module, Position};
use cabc::sim::Stats;
use serde_json::{Value, json};

use super::figures::{Delta, Grouped, PcTime, Share};
use super::filter::FunctionFilter;
use super::listing::Listing;
use super::source::short_place;
use super::table::{Table, row};

/// How many of the routines that gained, and of those that lost, the table of routines shows.
const GAINS_SHOWN: usize = 8;
const LOSSES_SHOWN: usize = 3;

/// A program at one level.
pub struct Build {
    pub level: Level,
    /// The size of its file.
    pub bytes: u64,
    pub listing: Listing,
    /// What its run cost, if it was run.
    pub stats: Option<Stats>,
}

impl Build {
    /// `program`, not yet run, which was compiled from the unoptimized `source`.
    pub fn new(level: Level, program: &Program, source: &Module) -> Self {
        Build { level, bytes: program.bytes().len() as u64, listing: Listing::new(program, source), stats: None }
    }

    pub fn clocks(&self) -> u64 {
        self.stats.map_or(0, |stats| stats.clocks)
    }
}

/// The time of a run, and the size of the file.
#[derive(Clone, Copy)]
pub struct Cost {
    pub clocks: u64,
    pub bytes: u64,
}

/// The program without one pass.
pub struct PassWorth {
    pub pass: &'static str,
    /// What it costs then, or why that is not known.
    pub without: Result<Cost, String>,
}

/// Builds of one program. The first is the baseline, and the subject is the one that is studied in detail.
pub struct Comparison<'a> {
    pub builds: &'a [Build],
    pub subject: &'a Build,
}

impl Comparison<'_> {
    fn baseline(&self) -> &Build {
        &self.builds[0]
    }

    fn speed_up(&self, build: &Build) -> f64 {
        self.baseline().clocks() as f64 / build.clocks().max(1) as f64
    }

    pub fn level_table(&self) -> Table {
        let mut table = Table::new("<>>>>");
        row!(table, "level", "clocks", "at 4.77 MHz", "bytes", "speed-up");
        for build in self.builds {
            let (level, speed_up) = (format!("-{}", build.level), format!("{:.2}x", self.speed_up(build)));
            row!(table, level, Grouped(build.clocks()), PcTime(build.clocks()), Grouped(build.bytes), speed_up);
        }
        table
    }

    /// Each source routine that ran, with its clocks in the baseline and in the subject, the greatest gain first.
    fn gains(&self) -> Vec<(&str, u64, u64)> {
        let (before, after) = (self.baseline().listing.clocks_by_origin(), self.subject.listing.clocks_by_origin());
        let names = before.keys().chain(after.keys().filter(|name| !before.contains_key(*name)));
        let clocks = |&name| (name, before.get(name).copied().unwrap_or(0), after.get(name).copied().unwrap_or(0));
        let mut gains: Vec<_> = names.map(clocks).filter(|&(_, before, after)| before + after > 0).collect();
        gains.sort_by_key(|&(_, before, after)| Reverse(i128::from(before) - i128::from(after)));
        gains
    }

    /// The routines that gained most and those that lost most, if any changed.
    pub fn routine_table(&self) -> Option<Table> {
        let all = self.gains();
        let gains = all.iter().take(GAINS_SHOWN).filter(|(_, before, after)| before > after);
        let losses = all[all.len().saturating_sub(LOSSES_SHOWN)..].iter().filter(|(_, before, after)| before < after);
        let shown: Vec<_> = gains.chain(losses).collect();
        let mut table = Table::new("<>>>>");
        let [from, to] = [self.baseline(), self.subject].map(|build| format!("-{}", build.level));
        row!(table, "routine", from, to, "saved", "speed-up");
        for &&(name, before, after) in &shown {
            let speed_up = match (before, after) {
                (0, _) => "new".into(),
                (_, 0) => "gone".into(),
                _ => format!("{:.2}x", before as f64 / after as f64),
            };
            let saved = format!("{}{}", if after > before { "-" } else { "" }, Grouped(before.abs_diff(after)));
            row!(table, name, Grouped(before), Grouped(after), saved, speed_up);
        }
        (!shown.is_empty()).then_some(table)
    }

    /// What the subject would lose without each pass.
    pub fn pass_table(&self, passes: &[PassWorth]) -> Table {
        let (clocks, bytes) = (self.subject.clocks(), self.subject.bytes);
        let mut table = Table::new("<>>><");
        row!(table, format!("-{} without", self.subject.level), "clocks", "", "bytes");
        for worth in passes {
            match &worth.without {
                &Ok(Cost { clocks: slower, bytes: larger }) => {
                    let sign = if slower < clocks { '-' } else { '+' };
                    let share = format!("{sign}{}", Share(slower.abs_diff(clocks), clocks));
                    row!(table, worth.pass, Delta(clocks, slower), share, Delta(bytes, larger));
                }
                Err(cause) => row!(table, worth.pass, "", "", "", cause),
            }
        }
        table
    }

    /// The code of the routines that `filter` picks, in the baseline and in the subject.
    pub fn side_by_side(&self, filter: FunctionFilter, module: &Module) -> Table {
        let [left, right] = [self.baseline(), self.subject].map(|build| assembly_column(build, filter, module));
        let mut table = Table::new("<><<<><");
        for index in 0..left.len().max(right.len()) {
            let [left, right] = [&left, &right].map(|column| column.get(index).cloned().unwrap_or_default());
            table.push(left.into_iter().chain(["|".to_owned()]).chain(right).collect());
        }
        table
    }

    pub fn to_json(&self, passes: Option<&[PassWorth]>) -> Value {
        let level = |build: &Build| {
            let stats = build.stats.unwrap_or_default();
            json!({
                "level": build.level.to_string(),
                "clocks": stats.clocks,
                "instructions": stats.instructions,
                "seconds": stats.time().as_secs_f64(),
                "bytes": build.bytes,
                "speed_up": self.speed_up(build),
                "routines": build.listing.clocks_by_origin(),
            })
        };
        let pass = |worth: &PassWorth| match &worth.without {
            Ok(Cost { clocks, bytes }) => {
                json!({ "pass": worth.pass, "clocks_without": clocks, "bytes_without": bytes })
            }
            Err(cause) => json!({ "pass": worth.pass, "error": cause }),
        };
        json!({
            "levels": self.builds.iter().map(level).collect::<Vec<_>>(),
            "subject": self.subject.level.to_string(),
            "passes": passes.map(|passes| passes.iter().map(pass).collect::<Vec<_>>()),
        })
    }
}

/// Rows of place, clocks and instruction: the picked routines, and what was inlined from them into others.
fn assembly_column(build: &Build, filter: FunctionFilter, module: &Module) -> Vec<[String; 3]> {
    let mut rows = vec![[format!("-{}", build.level), "clocks".into(), String::new()]];
    for routine in &build.listing.routines {
        let is_whole = filter.picks(&routine.name);
        let lines: Vec<_> = routine.lines.iter().filter(|line| is_whole || filter.picks(&line.origin)).collect();
        if lines.is_empty() {
            continue;
        }
        let title = if is_whole { format!("; {}", routine.name) } else { format!("; inlined into {}", routine.name) };
        rows.push([String::new(), Grouped(lines.iter().map(|line| line.clocks).sum()).to_string(), title]);
        let mut previous = Position::default();
        for line in lines {
            if line.bytes.is_empty() {
                rows.push([String::new(), String::new(), line.text.clone()]);
                continue;
            }
            let at = Position { column: 0, ..line.position };
            let place =
                if std::mem::replace(&mut previous, at) == at { String::new() } else { short_place(module, at) };
            rows.push([place, Grouped(line.clocks).to_string(), format!("  {}", line.text)]);
        }
    }
    rows
}

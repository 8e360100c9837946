//! Prints the code before and after passes, whole or as diffs.

use std::fmt;

use cabc::backend::Program;
use cabc::mir::Module;
use cabc::opt::{Observer, PassRun};
use clap::builder::styling::{AnsiColor, Style};
use similar::TextDiff;

use super::filter::FunctionFilter;
use super::history::{Change, History};

/// The names under which the back end dumps its work.
pub const BACK_END_STAGES: [(&str, &str); 2] =
    [("select", "Chooses instructions, on virtual registers"), ("allocate", "Assigns registers and stack slots")];

/// Which dumps are wanted.
#[derive(Clone, Copy)]
pub struct DumpRequest<'a> {
    pub before: &'a [String],
    pub after: &'a [String],
    pub changed: bool,
    pub filter: FunctionFilter<'a>,
}

fn lists(names: &[String], pass: &str) -> bool {
    names.iter().any(|name| name == pass || name == "all")
}

impl DumpRequest<'_> {
    pub fn wants_back_end(self) -> bool {
        BACK_END_STAGES.iter().any(|(stage, _)| lists(self.after, stage))
    }

    /// The code after the stages that are asked for by name. Each rewrites every line, so there are no diffs.
    pub fn of_back_end(self, program: &Program) -> String {
        let wanted =
            program.dumps().iter().filter(|dump| lists(self.after, dump.stage) && self.filter.picks(&dump.function));
        wanted.map(|dump| format!("; after {} on @{}\n{}\n", dump.stage, dump.function, dump.text)).collect()
    }
}

/// A run of a pass, with the name that its function had then.
pub struct NamedRun {
    pub number: usize,
    pub pass: &'static str,
    pub function: Option<String>,
}

impl NamedRun {
    pub fn new(run: PassRun, module: &Module) -> Self {
        let function = run.function.map(|id| module.functions[id].name.clone());
        NamedRun { number: run.number, pass: run.pass, function }
    }
}

impl fmt::Display for NamedRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.function {
            Some(function) => write!(f, "{} on @{function}", self.pass),
            None => write!(f, "{} on the module", self.pass),
        }
    }
}

/// Watches the optimizer, and hands each dump to a sink at once, so that none is lost if a pass crashes.
pub struct Dumps<'a> {
    request: DumpRequest<'a>,
    history: History<'a>,
    color: bool,
    sink: fn(String),
    last_run: Option<NamedRun>,
}

impl<'a> Dumps<'a> {
    pub fn new(request: DumpRequest<'a>, module: &Module, color: bool, sink: fn(String)) -> Self {
        let mut history = History::new(request.filter, false);
        if request.changed {
            history.update(module, None);
        }
        Dumps { request, history, color, sink, last_run: None }
    }

    pub fn last_run(&self) -> Option<&NamedRun> {
        self.last_run.as_ref()
    }

    fn style(&self, color: AnsiColor) -> Style {
        if self.color { color.on_default() } else { Style::new() }
    }

    fn print(&self, when: &str, run: PassRun, module: &Module) {
        let filter = self.request.filter;
        let text = if run.function.is_none() && filter.picks_all() {
            module.text().without_positions().numbered_by_index().to_string()
        } else {
            let touched = module.functions.iter().filter(|&(id, _)| run.function.is_none_or(|only| only == id));
            let picked = touched.filter(|(_, function)| filter.picks(&function.name));
            picked.map(|(_, f)| module.function_text(f).without_positions().numbered_by_index().to_string()).collect()
        };
        if !text.is_empty() {
            let (style, named) = (self.style(AnsiColor::Cyan), NamedRun::new(run, module));
            (self.sink)(format!("{style}; {when} {named} (run {}){style:#}\n{text}\n", run.number));
        }
    }

    fn print_change(&self, run: PassRun, Change { function, before, after }: &Change) {
        let style = self.style(AnsiColor::Cyan);
        let title = |verb| format!("{style}; {} {verb} @{function} (run {}){style:#}\n", run.pass, run.number);
        if after.is_empty() {
            return (self.sink)(title("removed"));
        }
        let diff = TextDiff::from_lines(before, after).unified_diff().to_string();
        let paint = |line: &str| {
            let style = match line.chars().next() {
                Some('+') => self.style(AnsiColor::Green),
                Some('-') => self.style(AnsiColor::Red),
                _ => Style::new(),
            };
            format!("{style}{line}{style:#}\n")
        };
        (self.sink)(format!("{}{}\n", title("changed"), diff.lines().map(paint).collect::<String>()));
    }
}

impl Observer for Dumps<'_> {
    fn before(&mut self, run: PassRun, module: &Module) {
        self.last_run = Some(NamedRun::new(run, module));
        if lists(self.request.before, run.pass) {
            self.print("before", run, module);
        }
    }

    fn after(&mut self, run: PassRun, module: &Module, changed: bool) {
        if changed && self.request.changed {
            self.history.update(module, Some(run)).iter().for_each(|change| self.print_change(run, change));
        }
        if lists(self.request.after, run.pass) {
            self.print("after", run, module);
        }
    }
}

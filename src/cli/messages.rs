//! Shows errors, warnings and remarks on standard error, in the chosen format.

use std::io::IsTerminal;
use std::path::Path;

use cabc::frontend::{Diagnostic, Location, Sources};
use cabc::mir::{Module, Position};
use clap::builder::styling::{AnsiColor, Style};
use clap::{Args, ColorChoice, ValueEnum};
use serde_json::{Value, json};

use super::output::inform;

/// How messages look.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Messages")]
pub struct Messages {
    /// How to write errors, warnings and remarks
    #[arg(long, global = true, value_name = "FORMAT", value_enum, default_value_t)]
    error_format: Format,
    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", value_enum, default_value_t)]
    color: ColorChoice,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Format {
    /// With the source line and carets
    #[default]
    Human,
    /// One line each: file:line:column: severity: message
    Short,
    /// One JSON object a line
    Json,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Severity {
    Error,
    Warning,
    Note,
    /// What a pass did.
    Remark,
    /// What a pass could not do.
    Missed,
}

impl Severity {
    fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
            Severity::Remark => "remark",
            Severity::Missed => "missed",
        }
    }
}

/// A message that does not come from the front end.
pub struct Message {
    severity: Severity,
    text: String,
    file: Option<String>,
    line: Option<u32>,
    column: Option<u32>,
}

impl Message {
    pub fn new(severity: Severity, text: impl ToString) -> Self {
        Message { severity, text: text.to_string(), file: None, line: None, column: None }
    }

    pub fn error(text: impl ToString) -> Self {
        Message::new(Severity::Error, text)
    }

    pub fn warning(text: impl ToString) -> Self {
        Message::new(Severity::Warning, text)
    }

    pub fn note(text: impl ToString) -> Self {
        Message::new(Severity::Note, text)
    }

    pub fn in_file(self, path: &Path) -> Self {
        Message { file: Some(path.display().to_string()), ..self }
    }

    pub fn at_line(self, line: u32) -> Self {
        Message { line: Some(line), ..self }
    }

    /// Places it at `position` in the source of `module`, if that is a place.
    pub fn at(self, module: &Module, position: Position) -> Self {
        let Some(file) = module.files.get(position.file).filter(|_| position.line != 0) else { return self };
        Message { file: Some(file.clone()), line: Some(position.line), column: Some(position.column), ..self }
    }
}

impl Messages {
    /// Whether what goes to standard error may have colours.
    pub fn has_color(self) -> bool {
        let is_wanted = || {
            let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
            std::io::stderr().is_terminal()
                && !is_dumb
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        };
        self.color == ColorChoice::Always || (self.color == ColorChoice::Auto && is_wanted())
    }

    pub fn show(self, message: &Message) {
        let Message { text, file, line, column, .. } = message;
        let severity = message.severity.name();
        if self.error_format == Format::Json {
            let object = json!({ "severity": severity, "message": text, "file": file, "line": line, "column": column });
            return inform(format_args!("{object}\n"));
        }
        let numbers: String = line.iter().chain(column).map(|number| format!(":{number}")).collect();
        let place = file.as_ref().map(|file| format!("{file}{numbers}: ")).unwrap_or_default();
        let color = if message.severity == Severity::Error { AnsiColor::BrightRed } else { AnsiColor::BrightCyan };
        let is_styled = self.error_format == Format::Human && self.has_color();
        let style = if is_styled { color.on_default().bold() } else { Style::new() };
        inform(format_args!("{place}{style}{severity}{style:#}: {text}\n"));
    }

    pub fn show_diagnostics(self, diagnostics: &[Diagnostic], sources: &Sources) {
        for diagnostic in diagnostics {
            let text = match self.error_format {
                Format::Human => diagnostic.render(sources, self.has_color()),
                Format::Short => diagnostic.render_short(sources),
                Format::Json => to_json(diagnostic, sources).to_string(),
            };
            inform(text + "\n");
        }
    }
}

fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let located = |message: &str, at: Option<Location>| {
        json!({
            "message": message,
            "file": at.map(|at| at.path.to_string_lossy()),
            "line": at.map(|at| at.start.line),
            "column": at.map(|at| at.start.column),
            "end_line": at.map(|at| at.end.line),
            "end_column": at.map(|at| at.end.column),
        })
    };
    let mut object = located(diagnostic.message(), diagnostic.location(sources));
    object["severity"] = diagnostic.severity().name().into();
    object["help"] = diagnostic.help().into();
    object["related"] = diagnostic.related(sources).map(|(at, label)| located(label, Some(at))).into();
    object
}

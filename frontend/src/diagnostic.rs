//! Errors and warnings: collecting them, and showing them as text or as data.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Position, Sources, Span};

/// After this many errors, or warnings, the rest are counted but not shown.
const MAX_SHOWN: usize = 50;

/// How grave a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program cannot be compiled.
    Error,
    /// The program compiles, but is surely not what was meant.
    Warning,
}

impl Severity {
    /// `error` or `warning`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// The text that a [`Diagnostic`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The file.
    pub path: &'a Path,
    /// The first character.
    pub start: Position,
    /// Just after the last character.
    pub end: Position,
}

impl<'a> Location<'a> {
    fn of(span: Span, sources: &'a Sources) -> Self {
        let file = sources.file(span.file);
        Self { path: file.path(), start: sources.position(span), end: file.position(span.end) }
    }
}

/// An error or a warning. Methods that take [`Sources`] need those of the same compilation.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    span: Option<Span>,
    related: Option<(Span, &'static str)>,
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), span: span.into(), related: None, help: None }
    }

    pub(crate) fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(crate) fn with_related(self, span: Span, label: &'static str) -> Self {
        Self { related: Some((span, label)), ..self }
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// Where it is. A diagnostic about a file as a whole has no location, and names the file in its message.
    pub fn location<'a>(&self, sources: &'a Sources) -> Option<Location<'a>> {
        self.span.map(|span| Location::of(span, sources))
    }

    /// A second place that explains it, such as an earlier declaration, and what is there.
    pub fn related<'a>(&self, sources: &'a Sources) -> Option<(Location<'a>, &str)> {
        self.related.map(|(span, label)| (Location::of(span, sources), label))
    }

    /// One line, without a line end: `file:line:column: error: message`.
    pub fn render_short(&self, sources: &Sources) -> String {
        let place =
            self.location(sources).map(|at| format!("{}:{}:{}: ", at.path.display(), at.start.line, at.start.column));
        format!("{}{}: {}", place.unwrap_or_default(), self.severity.name(), self.message)
    }

    /// The message, the source line with carets under the fault, and any help; ends in a line end.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(span) = self.span {
            group = group.element(excerpt(sources, span, AnnotationKind::Primary, None));
        }
        if let Some((span, label)) = self.related {
            group = group.element(excerpt(sources, span, AnnotationKind::Context, Some(label)));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }
}

/// The line on which `span` starts, with the part of `span` that is on it marked.
fn excerpt<'a>(
    sources: &'a Sources,
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let file = sources.file(span.file);
    let number = file.position(span.start).line;
    let line = file.line(number).unwrap_or_default();
    let in_line = |offset: u32| ((offset - file.line_start(number)) as usize).min(line.len());
    Snippet::source(line)
        .line_start(number as usize)
        .path(file.path().to_string_lossy())
        .annotation(kind.span(in_line(span.start)..in_line(span.end)).label(label))
}

/// Says that a failure has been reported already, so that what depends on it can fail in silence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

/// The diagnostics of one compilation.
#[derive(Debug, Default)]
pub(crate) struct Diagnostics {
    shown: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        let count = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count <= MAX_SHOWN {
            self.shown.push(diagnostic);
        }
        Reported
    }

    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.report(diagnostic);
        }
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Whether further errors go unshown, and so are not worth any effort.
    pub fn is_full(&self) -> bool {
        self.errors >= MAX_SHOWN
    }

    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.shown.sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.file, span.start)));
        for (severity, count) in [(Severity::Warning, self.warnings), (Severity::Error, self.errors)] {
            if count > MAX_SHOWN {
                let message = format!("only {MAX_SHOWN} of {count} {}s are shown", severity.name());
                self.shown.push(Diagnostic { severity, ..Diagnostic::error(None, message) });
            }
        }
        self.shown
    }
}

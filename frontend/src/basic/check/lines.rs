//! Line numbers: the jumps to them, and the sites that exceptions and `TRACE` report.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::basic::flow::{Label, Site, exception};
use crate::basic::library::Library;
use crate::basic::syntax::{Block, Line, Target};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// The numbered lines of one routine or detached handler.
#[derive(Default)]
pub(super) struct Lines {
    labels: FxHashMap<u16, Label>,
    /// The innermost block around each line.
    homes: FxHashMap<u16, Option<usize>>,
    /// Each block's first line, and the range of `jumps` that were made inside it.
    blocks: Vec<(Span, std::ops::Range<usize>)>,
    current: Option<usize>,
    jumps: Vec<Target>,
    /// The latest numbered line: its place in the file, and its number.
    latest: Option<(u32, u16)>,
    /// The line that `TRACE` expects control to come from.
    traced: u16,
}

impl Lines {
    pub fn in_block(&self) -> bool {
        self.current.is_some()
    }
}

impl<'a> Checker<'a> {
    fn line_label(&mut self, number: u16) -> Label {
        let label = self.body.lines.labels.get(&number).copied().unwrap_or_else(|| self.label());
        *self.body.lines.labels.entry(number).or_insert(label)
    }

    pub(super) fn jump_target(&mut self, target: Target) -> Label {
        self.body.lines.jumps.push(target);
        self.line_label(target.number)
    }

    /// Makes the line's number stand for the next step.
    pub(super) fn place_line(&mut self, line: Line) {
        if let Some(number) = line.number {
            let label = self.line_label(number);
            self.bind(label);
            self.body.lines.homes.insert(number, self.body.lines.current);
        }
    }

    /// Checks the statements of a block that begins at `start`, and that no jump may enter.
    pub(super) fn block(&mut self, start: Span, statements: &'a Block) {
        let lines = &mut self.body.lines;
        let (index, first_jump) = (lines.blocks.len(), lines.jumps.len());
        let outer = lines.current.replace(index);
        lines.blocks.push((start, first_jump..first_jump));
        self.statements(statements);
        let lines = &mut self.body.lines;
        (lines.blocks[index].1.end, lines.current) = (lines.jumps.len(), outer);
    }

    pub(super) fn check_jumps(&mut self) {
        let lines = std::mem::take(&mut self.body.lines);
        let place = match self.kinds.get(&self.body.routine) {
            _ if self.body.in_detached_handler => "this `HANDLER`".to_owned(),
            Some(kind) => format!("this `{}`", kind.keyword()),
            None if self.body.routine == self.program.main => "the main program".to_owned(),
            None => "the module's own statements".to_owned(),
        };
        for (index, &Target { number, span }) in lines.jumps.iter().enumerate() {
            match lines.homes.get(&number).map(|home| home.map(|block| &lines.blocks[block])) {
                None => drop(self.error(span, format!("there is no line {number} in {place}"))),
                Some(Some((start, inside))) if !inside.contains(&index) => {
                    let error = Diagnostic::error(span, format!("this jump to line {number} enters a block"));
                    self.report(span, error.with_related(*start, "the block starts here"));
                }
                Some(_) => {}
            }
        }
    }

    /// Makes the steps that follow belong to `line`, after which `CONTINUE` goes to `next`.
    pub(super) fn start_site(&mut self, line: Line, next: Label) {
        let place = self.input.sources.position(line.span).line;
        self.body.lines.latest = line.number.map(|number| (place, number)).or(self.body.lines.latest);
        let number = match self.body.lines.latest {
            Some((latest, number)) if latest == place => number,
            _ => u16::try_from(place).unwrap_or(u16::MAX),
        };
        let (retry, region) = (self.label_here(), self.body.region);
        let site = Site { span: line.span, line: number, region, retry, next, overflow: exception::OVERFLOW };
        self.body.site = self.routine().sites.push(site);
    }

    pub(super) fn site(&mut self) -> &mut Site {
        let site = self.body.site;
        &mut self.routine().sites[site]
    }

    /// Starts a line that does something, which `TRACE` reports if control did not come from the one before.
    pub(super) fn start_line(&mut self, line: Line, next: Label) {
        self.start_site(line, next);
        let number = self.site().line;
        let previous = std::mem::replace(&mut self.body.lines.traced, number);
        if self.unit.syntax.has_trace && previous != number {
            let tracer = self.tracer();
            self.emit_library(Library::TraceLine, arguments![tracer, self.constant(previous), self.constant(number)]);
        }
    }
}

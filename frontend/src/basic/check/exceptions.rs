//! `WHEN`, its handlers, `RETRY` and `CONTINUE`. A detached handler is spelt out again for each `WHEN` that uses it.

use super::{Checked, Checker};
use crate::basic::flow::{Action, Label, Number, Region, RegionId};
use crate::basic::syntax::{Block, Handler, Recovery};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

impl<'a> Checker<'a> {
    pub(super) fn check_handler_names(&mut self) {
        let mut seen = rustc_hash::FxHashMap::default();
        for Handler { name, .. } in &self.unit.syntax.handlers {
            if let Some(earlier) = seen.insert(&name.text, name.span) {
                let error =
                    Diagnostic::error(name.span, format!("there is already a handler {}", self.quote(name.span)));
                self.report(name.span, error.with_related(earlier, "the first"));
            }
        }
    }

    pub(super) fn when(&mut self, start: Span, body: &'a Block, recovery: &'a Recovery, end: Label) -> Checked {
        let (region, outer) = (self.new_region(), self.body.region);
        self.body.region = Some(region);
        self.block(start, body);
        self.emit(Action::Jump(end));
        self.body.region = outer;
        match recovery {
            Recovery::Attached(handler) => self.handler(region, |this| this.block(start, handler)),
            Recovery::Detached(name) if self.body.in_detached_handler => {
                let help = "write `WHEN EXCEPTION IN` and `USE`";
                return Err(self.error_with_help(name.span, "a `HANDLER` cannot use a `HANDLER`", help));
            }
            Recovery::Detached(name) => {
                let Some(handler) = self.unit.syntax.handlers.iter().find(|each| each.name.text == name.text) else {
                    return Err(self.error(name.span, format!("this unit has no `HANDLER` {}", self.quote(name.span))));
                };
                self.detached_handler(region, handler);
            }
        }
        Ok(())
    }

    /// Checks a detached handler where it stands, as steps that are never reached.
    pub(super) fn unused_handler(&mut self, index: usize, end: Label) {
        self.emit(Action::Jump(end));
        let region = self.new_region();
        self.detached_handler(region, &self.unit.syntax.handlers[index]);
    }

    fn new_region(&mut self) -> RegionId {
        let region = Region { outer: self.body.region, handler: self.label() };
        self.routine().regions.push(region)
    }

    fn handler(&mut self, region: RegionId, statements: impl FnOnce(&mut Self)) {
        let start = self.routine().regions[region].handler;
        self.bind(start);
        let outer = self.body.handler.replace(region);
        statements(self);
        self.body.handler = outer;
    }

    /// It sees the variables of the place that uses it, but none of the lines and loops there.
    fn detached_handler(&mut self, region: RegionId, handler: &'a Handler) {
        let body = &mut self.body;
        let outer =
            (std::mem::take(&mut body.lines), std::mem::take(&mut body.loops), std::mem::take(&mut body.counters));
        body.in_detached_handler = true;
        self.handler(region, |this| this.statements(&handler.body));
        self.check_jumps();
        self.body.in_detached_handler = false;
        (self.body.lines, self.body.loops, self.body.counters) = outer;
    }

    /// The region whose handler the word at `span` is in.
    pub(super) fn handled_region(&mut self, span: Span) -> Checked<RegionId> {
        self.body.handler.ok_or_else(|| {
            let help = "it belongs between `USE` and `END WHEN`, or in a `HANDLER`";
            self.error_with_help(span, format!("{} is outside a handler", self.quote(span)), help)
        })
    }

    pub(super) fn resume(&mut self, retries: bool, span: Span) -> Checked {
        let region = self.handled_region(span)?;
        self.emit(Action::Resume { region, retries });
        Ok(())
    }

    /// Tells the library whether to raise a nonfatal exception, rather than report it and recover.
    pub(super) fn is_protected(&self) -> Number {
        self.constant(self.body.region.is_some())
    }
}

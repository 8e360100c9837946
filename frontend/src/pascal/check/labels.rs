//! Labels and the jumps to them.

use std::ops::Range;

use cranelift_entity::PrimaryMap;

use super::scope::Entity;
use super::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::Name;
use crate::pascal::typed::{Label, LabelId, RoutineId, StmtKind};
use crate::source::Span;

/// What is needed to judge every `goto` once all labels are placed.
#[derive(Default)]
pub(super) struct Labels {
    states: PrimaryMap<LabelId, State>,
    /// In source order.
    jumps: Vec<Jump>,
    /// For each structured statement, the indices of the jumps inside it.
    regions: Vec<Range<usize>>,
    /// The innermost structured statement around the current one.
    current_region: Option<usize>,
}

struct State {
    declared_at: Span,
    /// Where it is placed, and in which region.
    placed: Option<(Span, Option<usize>)>,
    jumped_to: bool,
}

struct Jump {
    label: LabelId,
    span: Span,
    from: RoutineId,
}

impl Checker<'_> {
    pub(super) fn declare_label(&mut self, name: Name) {
        let label = Label { name: self.spelling(name).to_owned(), owner: self.block(), nonlocal: false };
        let id = self.program.labels.push(label);
        self.labels.states.push(State { declared_at: name.span, placed: None, jumped_to: false });
        self.declare(name, Entity::Label(id));
    }

    /// A label of the current block that the source does not name.
    pub(super) fn hidden_label(&mut self, span: Span) -> LabelId {
        self.labels.states.push(State { declared_at: span, placed: Some((span, None)), jumped_to: false });
        self.program.labels.push(Label { name: String::new(), owner: self.block(), nonlocal: false })
    }

    /// Checks a statement that cannot be jumped into.
    pub(super) fn in_region<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (region, first_jump) = (self.labels.regions.len(), self.labels.jumps.len());
        self.labels.regions.push(first_jump..first_jump);
        let outer = self.labels.current_region.replace(region);
        let result = check(self);
        self.labels.regions[region].end = self.labels.jumps.len();
        self.labels.current_region = outer;
        result
    }

    fn lookup_label(&mut self, name: Name) -> Checked<LabelId> {
        match self.find(name) {
            Some(Entity::Label(label)) => Ok(label),
            _ => self.lookup(name).and_then(|entity| self.wrong_kind(name, entity, "a label")),
        }
    }

    pub(super) fn place_label(&mut self, name: Name) -> Checked<StmtKind> {
        let label = self.lookup_label(name)?;
        let (spelling, block) = (self.spelling(name), self.block());
        if let Some((earlier, _)) = self.labels.states[label].placed {
            let error = Diagnostic::error(name.span, format!("the label `{spelling}` is placed twice"));
            return Err(self.report(error.with_related(earlier, "first placed here")));
        }
        self.labels.states[label].placed = Some((name.span, self.labels.current_region));
        if self.program.labels[label].owner != block {
            let message = format!("the label `{spelling}` belongs to an outer block");
            return self.fail_with_help(name.span, message, "declare it in the routine in which it is placed");
        }
        self.program.routines[block].labels.push(label);
        Ok(StmtKind::Label(label))
    }

    /// Notes that assembly has a label called `name`, which may have been declared for it.
    pub(super) fn lend_label(&mut self, name: Name) {
        if let Some(Entity::Label(label)) = self.find(name) {
            self.labels.states[label].jumped_to = true;
        }
    }

    pub(super) fn goto(&mut self, name: Name) -> Checked<StmtKind> {
        let (label, from) = (self.lookup_label(name)?, self.block());
        self.labels.jumps.push(Jump { label, span: name.span, from });
        self.labels.states[label].jumped_to = true;
        self.program.labels[label].nonlocal |= self.program.labels[label].owner != from;
        Ok(StmtKind::Goto(label))
    }

    pub(super) fn verify_labels(&mut self) {
        let strict = self.rules().strict;
        let Labels { states, jumps, regions, .. } = std::mem::take(&mut self.labels);
        for (index, jump) in jumps.iter().enumerate() {
            let Label { name, owner, .. } = &self.program.labels[jump.label];
            match states[jump.label].placed {
                None => {
                    self.report(Diagnostic::error(jump.span, format!("the label `{name}` is never placed")));
                }
                Some((target, Some(region))) if *owner != jump.from || !regions[region].contains(&index) => {
                    let closed = if strict { "a structured statement" } else { "a loop, `if`, `case` or `with`" };
                    let error = Diagnostic::error(jump.span, format!("a `goto` cannot enter {closed}"));
                    self.report(error.with_related(target, "the label is here"));
                }
                Some(_) => {}
            }
        }
        for (label, state) in states.iter().filter(|(_, state)| state.placed.is_none() && !state.jumped_to) {
            let message = format!("the label `{}` is never used", self.program.labels[label].name);
            let refusal = self.rules().refuse(state.declared_at, "a label that is never placed");
            self.report(refusal.unwrap_or_else(|| Diagnostic::warning(state.declared_at, message)));
        }
    }
}

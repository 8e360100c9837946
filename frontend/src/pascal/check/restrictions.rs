//! The restrictions of ISO 7185 that only a strict dialect enforces.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::scope::Entity;
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::{self, Name, PrefixOperator};
use crate::pascal::token::Symbol;
use crate::pascal::typed::{Bounds, Place, PlaceKind, RoutineId, TypeId, VarId, WithId};
use crate::source::Span;

/// What has been seen so far of the things that are restricted.
#[derive(Default)]
pub(super) struct Restrictions {
    /// The variables of the enclosing `for` statements.
    controlling: Vec<VarId>,
    /// Where a routine changes a variable of a block around it.
    changed_from_inside: FxHashMap<VarId, Span>,
    /// The first use of each variable.
    uses: FxHashMap<VarId, Span>,
    tags: FxHashSet<(TypeId, Symbol)>,
    /// The `with` statements whose record is part of something packed.
    packed_withs: FxHashSet<WithId>,
}

impl Checker<'_> {
    /// Notes something that the standard does not allow. Checking goes on either way.
    pub(super) fn extension(&mut self, span: Span, what: &str) {
        if let Some(error) = self.rules().refuse(span, what) {
            self.report(error);
        }
    }

    pub(super) fn extension_with_help(&mut self, span: Span, what: &str, help: &str) {
        if let Some(error) = self.rules().refuse(span, what) {
            self.report(error.with_help(help));
        }
    }

    pub(super) fn note_use(&mut self, variable: VarId, span: Span) {
        if self.rules().strict {
            self.restrictions.uses.entry(variable).or_insert(span);
        }
    }

    pub(super) fn note_tag(&mut self, record: TypeId, tag: Name) {
        self.restrictions.tags.insert((record, tag.symbol));
    }

    pub(super) fn note_with(&mut self, id: WithId, record: &Place) {
        if self.is_in_packed(record) {
            self.restrictions.packed_withs.insert(id);
        }
    }

    pub(super) fn note_change(&mut self, place: &Place) {
        if let PlaceKind::Variable(variable) = place.kind {
            self.note_variable_change(variable, place.span);
        }
    }

    fn note_variable_change(&mut self, variable: VarId, span: Span) {
        if self.restrictions.controlling.contains(&variable) {
            self.extension(span, "the variable of a `for` to be changed in its loop");
        } else if self.rules().strict && self.variable(variable).owner != self.routine {
            self.restrictions.changed_from_inside.entry(variable).or_insert(span);
        }
    }

    /// Checks the body of a `for`, given its variable and where that is named, unless the heading is faulty.
    pub(super) fn with_control_variable<T>(
        &mut self,
        control: Option<(VarId, Span)>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some((variable, span)) = control.filter(|_| self.rules().strict) else { return check(self) };
        self.note_variable_change(variable, span);
        if let Some(change) = self.restrictions.changed_from_inside.remove(&variable) {
            self.extension(change, "a routine to change the variable of a `for` in a block around it");
        }
        self.restrictions.controlling.push(variable);
        let result = check(self);
        self.restrictions.controlling.pop();
        result
    }

    fn is_in_packed(&self, place: &Place) -> bool {
        match &place.kind {
            PlaceKind::Field { record: whole, .. } | PlaceKind::Element { array: whole, .. } => {
                self.packed.contains(&whole.ty) || self.is_in_packed(whole)
            }
            PlaceKind::With(id) => self.restrictions.packed_withs.contains(id),
            _ => false,
        }
    }

    /// Checks the argument for a `var` parameter.
    pub(super) fn restrict_reference(&mut self, place: &Place, source: &syntax::Expr) {
        self.note_change(place);
        if let PlaceKind::Field { record, .. } = &place.kind
            && let syntax::ExprKind::Name(name) | syntax::ExprKind::Field(_, name) = source.kind
            && self.restrictions.tags.contains(&(record.ty, name.symbol))
        {
            self.extension(place.span, "a tag field as a `var` argument");
        } else if self.is_in_packed(place) {
            self.extension(place.span, "part of a packed variable as a `var` argument");
        }
    }

    pub(super) fn restrict_constant(&mut self, source: &syntax::Expr) {
        use syntax::ExprKind::{Integer, Name, Prefix, Real, String};
        let unsigned = match &source.kind {
            Prefix(PrefixOperator::Plus | PrefixOperator::Minus, operand) => operand,
            _ => source,
        };
        if !matches!(unsigned.kind, Integer(_) | Real(_) | String(_) | Name(_)) {
            self.extension(source.span, "anything but a number, a string or a name as a constant");
        }
    }

    pub(super) fn restrict_result(&mut self, ty: TypeId, span: Span) {
        if !(self.types().is_ordinal(ty) || self.types().is_pointer(ty) || matches!(ty, TypeId::REAL | TypeId::ERROR)) {
            self.extension(span, "a function to return a structured value");
        }
    }

    /// Follows the block of `routine`, where the only use of its result is an assignment.
    pub(super) fn require_result(&mut self, routine: RoutineId) {
        let routine = &self.program.routines[routine];
        if routine.result.is_some_and(|result| !self.restrictions.uses.contains_key(&result))
            && self.diagnostics.error_count() == 0
        {
            self.extension(routine.span, "a function without an assignment to its result");
        }
    }

    /// Checks that the `labels`, which do not overlap, are just the values of the tag's type.
    pub(super) fn restrict_variant_labels(&mut self, labels: &[Vec<Bounds>], tag_type: TypeId, span: Span) {
        let Some(all) = self.types().bounds(tag_type) else { return };
        if !labels.iter().flatten().all(|&label| all.includes(label)) {
            self.extension(span, "a variant for a value outside the tag's type");
        } else if labels.iter().flatten().map(|label| label.count()).sum::<i64>() != all.count() {
            self.extension(span, "a value of the tag's type to have no variant");
        }
    }

    /// Follows the main block.
    pub(super) fn restrict_program_parameters(&mut self, names: &[Name]) {
        if !self.rules().strict {
            return;
        }
        let mut seen = FxHashMap::default();
        for &name in names {
            if let Some(earlier) = seen.insert(self.symbols.text(name.symbol), name.span) {
                self.report_duplicate(name, earlier);
            } else if !matches!(self.find(name), Some(Entity::Variable(_) | Entity::Faulty)) {
                let message = format!("the program parameter `{}` is not declared as a variable", self.spelling(name));
                self.report(Diagnostic::error(name.span, message));
            }
        }
        for (name, file) in [("input", self.program.input), ("output", self.program.output)] {
            if let Some(&used) = self.restrictions.uses.get(&file).filter(|_| !seen.contains_key(name)) {
                self.extension(used, &format!("`{name}` to be used unless the program's heading lists it"));
            }
        }
    }
}

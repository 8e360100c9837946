//! Assignments, and the reports that `TRACE` makes of them.

use super::emit::{library_text, literal, text_of};
use super::expression::Meaning;
use super::{Checked, Checker};
use crate::basic::flow::{Action, Argument, Index, Kind, Number, Place, Text, TextTarget, VarId};
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, ExprKind, Name};

impl Checker<'_> {
    pub(super) fn assignment(&mut self, targets: &[Expr], value: &Expr) -> Checked {
        if targets[0].is_string() {
            let (targets, value) = (self.each(targets, Self::text_target), self.text(value));
            self.assign_texts(targets?, value?);
        } else {
            let (places, value) = (self.each(targets, Self::number_target), self.number(value));
            self.assign_numbers(places?, value?);
        }
        Ok(())
    }

    /// Checks all of `exprs`, even if one is faulty.
    pub(super) fn each<T>(&mut self, exprs: &[Expr], check: fn(&mut Self, &Expr) -> Checked<T>) -> Checked<Vec<T>> {
        let results: Vec<_> = exprs.iter().map(|expr| check(self, expr)).collect();
        results.into_iter().collect()
    }

    fn target(&mut self, name: &Name, subscripts: Option<&[Expr]>) -> Checked<Place> {
        // A `DEF` assigns to the name in its heading, which Minimal BASIC does not know yet.
        if let Some(result) = self.routine().result.filter(|_| name.span == self.routine().span) {
            return Ok(result.into());
        }
        let variable = match self.meaning(name, subscripts)? {
            Meaning::Variable(variable) => Some(variable),
            Meaning::Function(function) if self.is_open_function(function) => self.program.routines[function].result,
            _ => None,
        };
        let message = format!("{} is a function, not a variable", self.quote(name.span));
        let variable = variable.ok_or_else(|| self.error(name.span, message))?;
        self.element(variable, name, subscripts)
    }

    pub(super) fn counter(&mut self, name: &Name) -> Checked<VarId> {
        if name.is_string() {
            return Err(self.error(name.span, "a string cannot count a loop"));
        }
        Ok(self.target(name, None)?.variable)
    }

    pub(super) fn number_target(&mut self, expr: &Expr) -> Checked<Place> {
        match &expr.kind {
            ExprKind::Name(name, subscripts) if !name.is_string() => self.target(name, subscripts.as_deref()),
            _ => Err(self.mismatch(expr, "a numeric variable")),
        }
    }

    pub(super) fn text_target(&mut self, expr: &Expr) -> Checked<TextTarget> {
        match &expr.kind {
            ExprKind::Name(name, subscripts) if name.is_string() => {
                self.target(name, subscripts.as_deref()).map(Into::into)
            }
            ExprKind::Substring(parts) => {
                let place = self.text_target(&parts[0])?.place;
                Ok(TextTarget { place, part: Some([self.number(&parts[1])?, self.number(&parts[2])?]) })
            }
            _ => Err(self.mismatch(expr, "a string variable")),
        }
    }

    pub(super) fn assign_numbers(&mut self, mut places: Vec<Place>, value: Number) {
        let names = self.traced_names(places.iter_mut());
        let copy = (!names.is_empty()).then(|| self.temporary(Kind::Number));
        places.extend(copy.map(Place::from));
        self.emit(Action::Assign(places, value));
        for (name, copy) in names.into_iter().zip(std::iter::repeat(copy).map_while(|copy| copy)) {
            self.trace(Library::TraceNumber, name, self.load(copy).into());
        }
    }

    pub(super) fn assign_texts(&mut self, mut targets: Vec<TextTarget>, value: Text) {
        let names = self.traced_names(targets.iter_mut().map(|target| &mut target.place));
        let results: Vec<_> = targets.iter().take(names.len()).map(|target| self.same_place(&target.place)).collect();
        self.emit(Action::AssignText(targets, value));
        for (name, result) in names.into_iter().zip(results) {
            self.trace(Library::TraceText, name, Text::Load(result).into());
        }
    }

    /// How `TRACE` names each place, if the unit has any. The subscripts are computed now, so as to be used twice.
    fn traced_names<'p>(&mut self, places: impl Iterator<Item = &'p mut Place>) -> Vec<Text> {
        if !self.unit.syntax.has_trace {
            return Vec::new();
        }
        let name = |place: &mut Place| {
            let mut parts = vec![literal(&self.program.variables[place.variable].name)];
            if let Index::Subscripts(subscripts) = &mut place.index {
                for (index, subscript) in subscripts.iter_mut().enumerate() {
                    let value = std::mem::replace(subscript, self.constant(0));
                    let kept = self.keep(value);
                    *subscript = self.kept(kept);
                    parts.push(literal(if index == 0 { "(" } else { "," }));
                    parts.push(library_text(Library::NumberText, arguments![self.kept(kept)]));
                }
                parts.push(literal(")"));
            }
            Text::Join(parts)
        };
        places.map(name).collect()
    }

    /// A copy of a place whose subscripts have been kept.
    fn same_place(&self, place: &Place) -> Place {
        let copy = |number: &Number| match number.as_variable() {
            Some(variable) => self.load(variable),
            None => self.constant(number.as_constant().unwrap_or_default()),
        };
        let index = match &place.index {
            Index::Whole => Index::Whole,
            Index::Subscripts(subscripts) => Index::Subscripts(subscripts.iter().map(copy).collect()),
            Index::Position(position) => Index::Position(copy(position).into()),
        };
        Place { variable: place.variable, index }
    }

    fn trace(&mut self, routine: Library, name: Text, value: Argument) {
        let (tracer, line) = (self.tracer(), self.site().line);
        self.only_if(self.library_test(Library::IsTracing, arguments![tracer]), |this| {
            let name = this.keep_text(name);
            this.emit_library(routine, arguments![tracer, this.constant(line), text_of(name), value]);
        });
    }
}

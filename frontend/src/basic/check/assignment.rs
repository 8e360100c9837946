//! `LET` and `SWAP`, and the places that statements assign to.

use super::expression::Meaning;
use super::{Checked, Checker};
use crate::basic::flow::{Action, Index, Kind, Number, Place, Text, TextTarget, VarId};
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
        if !self.unit.syntax.has_trace {
            return self.emit(Action::Assign(places, value));
        }
        let traced: Vec<_> = places.iter_mut().map(|place| self.pin(place)).collect();
        let copy = self.temporary(Kind::Number);
        places.push(copy.into());
        self.emit(Action::Assign(places, value));
        traced.iter().for_each(|place| self.trace(place, self.load(copy).into()));
    }

    pub(super) fn assign_texts(&mut self, mut targets: Vec<TextTarget>, value: Text) {
        let has_trace = self.unit.syntax.has_trace;
        let traced: Vec<_> =
            targets.iter_mut().filter(|_| has_trace).map(|target| self.pin(&mut target.place)).collect();
        self.emit(Action::AssignText(targets, value));
        traced.iter().for_each(|place| self.trace(place, self.value_of(self.same_place(place))));
    }

    pub(super) fn swap(&mut self, exprs: &[Expr; 2]) -> Checked {
        let is_text = exprs[0].is_string();
        let mut places = self.each(exprs, if is_text { Self::whole_text_target } else { Self::number_target })?;
        let [first, second] = [0, 1].map(|index| self.pin(&mut places[index]));
        let old = self.temporary(if is_text { Kind::Text } else { Kind::Number });
        let moves = [(self.same_place(&first), self.same_place(&second)), (second, old.into())];
        if is_text {
            self.emit(Action::AssignText(vec![Place::from(old).into()], Text::Load(first)));
            moves.into_iter().for_each(|(to, from)| self.assign_texts(vec![to.into()], Text::Load(from)));
        } else {
            self.emit(Action::Assign(vec![old.into()], self.load(first)));
            moves.into_iter().for_each(|(to, from)| self.assign_numbers(vec![to], self.load(from)));
        }
        Ok(())
    }

    fn whole_text_target(&mut self, expr: &Expr) -> Checked<Place> {
        match self.text_target(expr)? {
            TextTarget { place, part: None } => Ok(place),
            _ => Err(self.error(expr.span, "expected a whole string, found a substring")),
        }
    }

    /// Computes the subscripts of `place` now, so that it can be used again, and gives a copy of it.
    fn pin(&mut self, place: &mut Place) -> Place {
        if let Index::Subscripts(subscripts) = &mut place.index {
            for subscript in subscripts {
                let kept = self.keep(std::mem::replace(subscript, self.constant(0)));
                *subscript = self.kept(kept);
            }
        }
        self.same_place(place)
    }

    /// A copy of a [pinned](Self::pin) place.
    pub(super) fn same_place(&self, place: &Place) -> Place {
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
}

//! `DEBUG`, `TRACE` and `BREAK`. Only a unit that has a `TRACE` statement gets the steps that report.

use super::emit::{library_text, literal, text_of};
use super::{Checked, Checker};
use crate::basic::flow::{Action, Argument, Binary, Extent, Index, Kind, Number, Place, Text, Unary, VarId, exception};
use crate::basic::library::Library;
use crate::basic::syntax::Expr;

const TRACER: Kind = Kind::Record(6);

impl Checker<'_> {
    /// The state of the unit's `DEBUG` and `TRACE`.
    pub(super) fn tracer(&mut self) -> VarId {
        let tracer = self.unit.tracer.unwrap_or_else(|| self.unit_temporary(TRACER));
        *self.unit.tracer.insert(tracer)
    }

    pub(super) fn set_debug(&mut self, on: bool) {
        let tracer = self.tracer();
        self.emit_library(Library::SetDebug, arguments![tracer, self.constant(on)]);
    }

    pub(super) fn set_trace(&mut self, on: bool, channel: Option<&Expr>) -> Checked {
        let (tracer, channel) = (self.tracer(), self.optional_channel(channel)?);
        self.emit_library(Library::SetTrace, arguments![tracer, self.constant(on), channel]);
        Ok(())
    }

    pub(super) fn break_point(&mut self) {
        let tracer = self.tracer();
        let is_debugging = self.library_test(Library::IsDebugging, arguments![tracer]);
        self.only_if(is_debugging, |this| this.emit(Action::Raise(exception::BREAK)));
    }

    /// Reports that a [pinned](Self::pin) place has been given `value`.
    pub(super) fn trace(&mut self, place: &Place, value: Argument) {
        let (tracer, line) = (self.tracer(), self.site().line);
        let routine = if matches!(value, Argument::Text(_)) { Library::TraceText } else { Library::TraceNumber };
        self.only_if(self.library_test(Library::IsTracing, arguments![tracer]), |this| {
            let name = this.keep_text(this.spelling(place));
            this.emit_library(routine, arguments![tracer, this.constant(line), text_of(name), value]);
        });
    }

    /// Reports each element of an array that has been assigned as a whole.
    pub(super) fn trace_array(&mut self, array: VarId) {
        if self.unit.syntax.has_trace {
            self.for_elements(array, |this, at| this.trace(&this.at(array, at), this.value_of(this.at(array, at))));
        }
    }

    fn spelling(&self, place: &Place) -> Text {
        let variable = &self.program.variables[place.variable];
        let mut parts = vec![literal(&variable.name)];
        for dimension in 0..variable.rank() {
            let subscript = library_text(Library::NumberText, arguments![self.subscript(place, dimension)]);
            parts.extend([literal(if dimension == 0 { "(" } else { "," }), subscript]);
        }
        parts.extend((variable.rank() > 0).then(|| literal(")")));
        Text::Join(parts)
    }

    fn subscript(&self, place: &Place, dimension: usize) -> Number {
        let extent = |dimension, extent| self.extent(place.variable, dimension, extent);
        let position = match self.same_place(place).index {
            Index::Subscripts(mut subscripts) => return subscripts.swap_remove(dimension),
            Index::Position(position) => *position,
            Index::Whole => unreachable!("an array is assigned element by element"),
        };
        let row = (dimension + 1..self.program.variables[place.variable].rank()).fold(position, |position, inner| {
            self.unary(Unary::Floor, self.binary(Binary::Divide, position, extent(inner, Extent::Count)))
        });
        let distance = self.binary(Binary::Modulo, row, extent(dimension, Extent::Count));
        self.binary(Binary::Add, extent(dimension, Extent::Lower), distance)
    }
}

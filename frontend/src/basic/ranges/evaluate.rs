//! The ranges of expressions, which are visited in the order in which the program evaluates them.

use super::Findings;
use super::routine::Analysis;
use super::state::State;
use crate::basic::flow::{Argument, Call, Index, LibraryCall, Number, NumberKind, Place, Text};
use crate::basic::interval::Interval;

/// From the first that the library has to the last that a caller can be passed.
const EXCEPTION_TYPES: Interval = Interval::whole(1.0, 132_767.0);

impl<'p> Analysis<'_, 'p> {
    pub fn number(&mut self, number: &'p Number, state: &mut State<'p>) -> Interval {
        let unchecked = match &number.kind {
            NumberKind::Constant(value) => Interval::exactly(*value),
            NumberKind::Load(place) => self.load(place, state),
            NumberKind::Unary(operation, operand) => self.number(operand, state).unary(*operation),
            NumberKind::Binary(operation, operands) => {
                let left = self.number(&operands[0], state);
                left.binary(*operation, self.number(&operands[1], state))
            }
            NumberKind::Call(call) => self.call(call, state),
            NumberKind::Library(call, result) => {
                self.library_call(call, state);
                *result
            }
            NumberKind::Length(text) => {
                self.text(text, state);
                Interval::LENGTH
            }
            &NumberKind::Extent(array, dimension, extent) => {
                self.findings.arrays.family(array).extent(dimension, extent)
            }
            NumberKind::ExceptionType(_) => EXCEPTION_TYPES,
            NumberKind::ExceptionLine(_) => Interval::WORD,
        };
        let findings = &mut *self.findings;
        findings.work += 4;
        findings.numbers[number.id] = findings.numbers[number.id].union(unchecked);
        findings.latest[number.id] = unchecked.finite();
        unchecked.finite()
    }

    pub fn numbers(&mut self, numbers: &'p [Number], state: &mut State<'p>) {
        for number in numbers {
            self.number(number, state);
        }
    }

    pub fn library_call(&mut self, call: &'p LibraryCall, state: &mut State<'p>) {
        for argument in &call.arguments {
            self.argument(argument, state);
        }
    }

    fn load(&mut self, place: &'p Place, state: &mut State<'p>) -> Interval {
        self.place(place, state);
        match self.indices.get(&place.variable) {
            Some(&index) => state.values[index],
            None => self.findings.summaries.load(place.variable),
        }
    }

    /// A subscript that raises no exception rounds to one within the bounds.
    pub fn place(&mut self, place: &'p Place, state: &mut State<'p>) {
        const ROUNDING: f64 = 0.500_001;
        match &place.index {
            Index::Whole => {}
            Index::Position(position) => _ = self.number(position, state),
            Index::Subscripts(subscripts) => {
                for (dimension, subscript) in subscripts.iter().enumerate() {
                    let calls = self.calls;
                    self.number(subscript, state);
                    let valid = self.findings.arrays.family(place.variable).subscripts(dimension);
                    if calls == self.calls {
                        self.constrain(subscript, Interval::real(valid.low - ROUNDING, valid.high + ROUNDING), state);
                    }
                }
            }
        }
    }

    pub fn text(&mut self, text: &'p Text, state: &mut State<'p>) {
        match text {
            Text::Literal(_) => {}
            Text::Load(place) => self.place(place, state),
            Text::Substring(whole, bounds) => {
                self.text(whole, state);
                self.numbers(&**bounds, state);
            }
            Text::Join(parts) => parts.iter().for_each(|part| self.text(part, state)),
            Text::Call(call) => _ = self.call(call, state),
            Text::Library(call) => self.library_call(call, state),
        }
    }

    /// Gives the argument's range if it is a number.
    fn argument(&mut self, argument: &'p Argument, state: &mut State<'p>) -> Interval {
        match argument {
            Argument::Number(number) => return self.number(number, state),
            Argument::Text(text) => self.text(text, state),
            Argument::Place(place) => self.place(place, state),
            Argument::Matrix(_) | Argument::Bounds(_) | Argument::NewBounds(_) => {}
        }
        Interval::EMPTY
    }

    /// Gives the range of the result if it is a number.
    pub fn call(&mut self, call: &'p Call, state: &mut State<'p>) -> Interval {
        let Findings { program, effects, .. } = *self.findings;
        let callee = &program.routines[call.routine];
        for (&parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
            let is_copied =
                program.variables[parameter].is_scalar_number() && !effects.is_reference(program, parameter);
            let value = match argument {
                Argument::Place(place) if is_copied => self.load(place, state),
                _ => self.argument(argument, state),
            };
            self.findings.summaries.store(parameter, value);
        }
        self.calls += 1;
        for variable in effects.writes_of(program, call) {
            self.clobbered.push(variable);
            self.clobber(variable, state);
        }
        callee.result.map_or(Interval::EMPTY, |result| self.findings.summaries.load(result))
    }
}

//! Numeric expressions. Each gives an `i16`, an `i32` or an `f64`, whichever is handiest; its user converts it.

use cabc_mir::{Type, Value};

use super::routine::Lowering;
use super::storage::Home;
use super::{range_of, type_for};
use crate::basic::flow::{Number, NumberKind, Place, exception};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::Relation;

impl Lowering<'_, '_, '_> {
    pub fn number(&mut self, number: &Number) -> Value {
        let value = match &number.kind {
            NumberKind::Constant(value) if value.is_infinite() => {
                self.raise(exception::CONSTANT_OVERFLOW);
                self.word(0)
            }
            NumberKind::Constant(value) => self.typed(type_for(Interval::exactly(*value)), *value),
            NumberKind::Load(place) => self.load(place, self.context.ranges.of(number)),
            NumberKind::Unary(operation, operand) => self.unary(*operation, operand, number),
            NumberKind::Binary(operation, operands) => {
                let values = (self.number(&operands[0]), self.number(&operands[1]));
                self.binary(*operation, values, operands, number)
            }
            NumberKind::Call(call) => self.call(call, Vec::new())[0],
            NumberKind::Library(call, range) => {
                let result = self.library_call(call, Vec::new())[0];
                if self.builder.ty(result) == Type::I16 && *range == Interval::WORD {
                    self.unsigned(result, Type::I32)
                } else {
                    result
                }
            }
            NumberKind::Length(text) => self.text(text).count,
            &NumberKind::Extent(array, dimension, extent) => self.extent(array, dimension, extent),
            NumberKind::ExceptionType(region) => self.exception_type(*region),
            NumberKind::ExceptionLine(region) => self.exception_line(*region),
        };
        match self.builder.ty(value) {
            Type::I8 => self.convert(value, Type::I16),
            Type::I32 if self.context.ranges.of(number).is_within(Interval::SHORT) => self.convert(value, Type::I16),
            _ => value,
        }
    }

    /// Reads a variable or element whose value is within `range`.
    pub fn load(&mut self, place: &Place, range: Interval) -> Value {
        match self.place(place) {
            _ if range.low == range.high => self.typed(type_for(range), range.low),
            Home::Register { narrow: Some((copy, ty)), .. } if type_for(range) <= ty => self.builder.get(copy),
            home => self.read(home, self.context.stored_type(place.variable)),
        }
    }

    /// The nearest `i16`, with halves going up.
    pub fn rounded(&mut self, number: &Number) -> Value {
        let (mut value, range) = (self.number(number), self.context.ranges.of(number));
        if self.builder.ty(value) == Type::F64 && !range.is_within(Interval::SHORT) {
            if !range.is_within(Interval::real(0.0, i16::MAX.into())) {
                return self.library(Library::NearestInteger, &[value])[0];
            }
            value = self.plus_half(value);
        }
        self.saturate(value, range, Type::I16)
    }

    /// Converts a number in `range` to the integer type `ty`, or to its first or last value if it lies beyond.
    pub fn saturate(&mut self, mut value: Value, range: Interval, ty: Type) -> Value {
        let (from, room) = (self.builder.ty(value), range_of(ty));
        for (is_needed, relation, end) in
            [(range.low < room.low, Relation::Less, room.low), (range.high > room.high, Relation::Greater, room.high)]
        {
            if is_needed && from > ty {
                let end = self.typed(from, end);
                let is_beyond = self.compare(relation, value, end);
                value = self.replace_if(is_beyond, value, |_| end);
            }
        }
        self.convert(value, ty)
    }
}

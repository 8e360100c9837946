//! The bounds and the elements of arrays.

use cabc_mir::{Address, BinaryOp, Condition, Conversion, Type, Value};

use super::routine::Lowering;
use super::storage::Home;
use super::type_for;
use crate::basic::arrays::Family;
use crate::basic::flow::{Extent, Index, Number, Place, Shape, VarId, Variable, Walk, element_count, exception};
use crate::basic::library::Library;

/// The library's record `Bounds`: four words, three lower bounds, and three counts.
pub(super) const BOUNDS_SIZE: u16 = 20;
const SEGMENT: i32 = 4;
const LOWER_BOUNDS: i32 = 8;
const COUNTS: i32 = 14;
const PARAGRAPH: u16 = 16;

/// The first contents of an array's `Bounds`. Until it `has_room`, its capacity is 0.
pub(super) fn bounds_record(array: &Variable, family: &Family, has_room: bool) -> Vec<u8> {
    let bounds = if let Shape::Declared(bounds) = &array.shape { &bounds[..] } else { &[] };
    let capacity = if has_room { element_count(bounds) as i32 } else { 0 };
    let mut words = [array.rank() as i32, capacity, 0, family.is_wide().into(), 0, 0, 0, 0, 0, 0];
    for (dimension, &(lower, upper)) in bounds.iter().enumerate() {
        words[LOWER_BOUNDS as usize / 2 + dimension] = lower;
        words[COUNTS as usize / 2 + dimension] = upper - lower + 1;
    }
    words.into_iter().flat_map(|word| (word as u16).to_le_bytes()).collect()
}

impl Lowering<'_, '_, '_> {
    pub fn bounds(&mut self, array: VarId) -> Address {
        let Home::Array { bounds, .. } = self.home(array) else { unreachable!("only an array has bounds") };
        bounds
    }

    fn bounds_word(&mut self, array: VarId, offset: i32) -> Value {
        let bounds = self.bounds(array);
        let field = self.builder.displaced(bounds, offset);
        self.builder.load(Type::I16, field)
    }

    pub fn elements(&mut self, array: VarId) -> Address {
        match self.home(array) {
            Home::Array { elements: Some(elements), .. } => elements,
            _ => Address { segment: self.bounds_word(array, SEGMENT), offset: self.builder.int(Type::Ptr, 0) },
        }
    }

    /// The lower bound of a dimension and its number of subscripts, as `ty`.
    fn dimension(&mut self, array: VarId, dimension: usize, ty: Type) -> (Value, Value) {
        if let Some(bounds) = self.context.arrays.family(array).fixed() {
            let (lower, upper) = bounds[dimension];
            return (self.builder.int(ty, lower.into()), self.builder.int(ty, (upper - lower + 1).into()));
        }
        let [lower, count] = [LOWER_BOUNDS, COUNTS].map(|field| self.bounds_word(array, field + 2 * dimension as i32));
        (self.convert(lower, ty), self.unsigned(count, ty))
    }

    pub fn extent(&mut self, array: VarId, dimension: usize, extent: Extent) -> Value {
        let range = self.context.arrays.family(array).extent(dimension, extent);
        let ty = type_for(range);
        if range.low == range.high {
            return self.typed(ty, range.low);
        }
        let (lower, count) = self.dimension(array, dimension, ty);
        match extent {
            Extent::Lower => lower,
            Extent::Count => count,
            Extent::Upper => {
                let end = self.builder.binary(BinaryOp::Add, lower, count);
                self.with_constant(BinaryOp::Sub, end, 1)
            }
            Extent::Total => (1..self.program.variables[array].rank()).fold(count, |total, dimension| {
                let (_, count) = self.dimension(array, dimension, ty);
                self.builder.binary(BinaryOp::Mul, total, count)
            }),
        }
    }

    /// Finds a scalar or an element.
    pub fn place(&mut self, place: &Place) -> Home {
        let array = place.variable;
        let position = match &place.index {
            Index::Whole => return self.home(array),
            Index::Position(position) => {
                let position = self.number(position);
                let whole =
                    if self.builder.ty(position) == Type::F64 { self.convert(position, Type::I32) } else { position };
                self.convert(whole, Type::I16)
            }
            Index::Subscripts(subscripts) => self.position(array, subscripts),
        };
        Home::Memory(self.element(array, position))
    }

    /// How many elements come before the one at `subscripts`.
    fn position(&mut self, array: VarId, subscripts: &[Number]) -> Value {
        let (mut values, mut distances) = (Vec::new(), Vec::new());
        for (dimension, subscript) in subscripts.iter().enumerate() {
            values.push(self.subscript(array, dimension, subscript));
            // A function may give the array new bounds, which the earlier subscripts must suit too.
            if subscript.has_call() && self.context.arrays.family(array).is_reshaped {
                distances.clear();
            }
            for unchecked in distances.len()..=dimension {
                distances.push(self.distance(array, unchecked, values[unchecked], &subscripts[unchecked]));
            }
        }
        distances.iter().enumerate().skip(1).fold(distances[0], |outer, (dimension, &inner)| {
            let (_, count) = self.dimension(array, dimension, Type::I16);
            let skipped = self.builder.binary(BinaryOp::Mul, outer, count);
            self.builder.binary(BinaryOp::Add, skipped, inner)
        })
    }

    /// A subscript, rounded to an integer. What does not fit becomes the least one, which is below every bound.
    fn subscript(&mut self, array: VarId, dimension: usize, subscript: &Number) -> Value {
        let (valid, range) =
            (self.context.arrays.family(array).subscripts(dimension), self.context.ranges.of(subscript));
        let mut value = self.number(subscript);
        if self.builder.ty(value) != Type::F64 {
            return value;
        }
        if !range.is_whole {
            value = self.plus_half(value);
            // Cutting toward zero is wrong only below zero, which does not matter if 0 is out of bounds too.
            if range.low < 0.0 && valid.low < 1.0 {
                value = self.library(Library::Floor, &[value])[0];
            }
        }
        self.convert(value, type_for(valid))
    }

    /// How far the `value` of a subscript is above its lower bound. One unsigned comparison checks both ends.
    fn distance(&mut self, array: VarId, dimension: usize, value: Value, subscript: &Number) -> Value {
        let (family, range) = (self.context.arrays.family(array), self.context.ranges.of(subscript));
        let valid = family.subscripts(dimension);
        let is_safe = family.fixed().is_some() && valid.low <= range.low && range.high <= valid.high;
        let ty = if is_safe { Type::I16 } else { type_for(valid).max(self.builder.ty(value)) };
        let (value, (lower, count)) = (self.convert(value, ty), self.dimension(array, dimension, ty));
        let distance = self.builder.binary(BinaryOp::Sub, value, lower);
        if !is_safe {
            let is_inside = self.builder.compare(Condition::ULt, distance, count);
            self.require(is_inside, exception::SUBSCRIPT);
        }
        self.convert(distance, Type::I16)
    }

    /// In a huge array, the paragraphs before the element go into the segment.
    fn element(&mut self, array: VarId, mut position: Value) -> Address {
        let (Address { mut segment, offset }, size) = (self.elements(array), self.context.element_size(array));
        if self.context.is_huge(array) {
            let per_paragraph = i64::from(PARAGRAPH / size);
            let paragraphs = self.with_constant(BinaryOp::UDiv, position, per_paragraph);
            segment = self.builder.binary(BinaryOp::Add, segment, paragraphs);
            position = self.with_constant(BinaryOp::And, position, per_paragraph - 1);
        }
        let bytes = self.with_constant(BinaryOp::Mul, position, size.into());
        Address { segment, offset: self.builder.binary(BinaryOp::Add, offset, bytes) }
    }

    /// Widens an unsigned integer.
    pub fn unsigned(&mut self, value: Value, ty: Type) -> Value {
        if self.builder.ty(value) == ty { value } else { self.builder.convert(Conversion::ZeroExtend, value, ty) }
    }
}

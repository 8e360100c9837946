//! Finds places, and reads and writes them.

use cabc_mir::{Address, BinaryOp, Conversion, Op, Type, Value, Values, Variable};
use smallvec::{SmallVec, smallvec};

use super::analysis::aliasing::Region;
use super::emit::RuntimeError;
use super::routine::Lowering;
use super::shape::shape;
use crate::pascal::typed::{Expr, PARAGRAPH, Place, PlaceKind, STRING_HEADER_SIZE, TypeId, TypeKind, VarId};

/// Where the segment of a pointer lies, after its offset.
const SEGMENT_OFFSET: u32 = 2;

/// A place that has been found.
#[derive(Clone)]
pub(super) enum Location {
    /// One SSA variable for each value of its shape.
    Registers(SmallVec<[Variable; 2]>),
    Memory(Address),
    Volatile(Address),
}

impl Location {
    pub fn address(&self) -> Address {
        match self {
            Location::Memory(address) | Location::Volatile(address) => *address,
            Location::Registers(_) => unreachable!("structures and addressed variables are in memory"),
        }
    }
}

impl<'p> Lowering<'_, 'p> {
    pub fn location(&mut self, place: &'p Place) -> Location {
        let address = match &place.kind {
            PlaceKind::Variable(variable) => return self.variable(*variable),
            PlaceKind::Reinterpret(bytes) => return self.location(bytes),
            PlaceKind::Memory { segment, offset } => {
                let (segment, offset) = (self.value(segment), self.value(offset));
                return Location::Volatile(Address {
                    segment,
                    offset: self.convert(Conversion::Cast, offset, Type::Ptr),
                });
            }
            PlaceKind::With(id) => self.withs[id],
            PlaceKind::StringLength(string) => self.address(string),
            PlaceKind::Field { record, offset } => {
                let record = self.address(record);
                self.displaced(record, *offset)
            }
            PlaceKind::Element { array, index } => self.array_element(array, index),
            PlaceKind::StringElement { string, index } => {
                let string = self.address(string);
                let elements = self.displaced(string, STRING_HEADER_SIZE);
                let distance = self.distance(index, 1, self.types[place.ty].size);
                self.advanced(elements, distance)
            }
            PlaceKind::Buffer(file) => self.buffer_variable(file),
            PlaceKind::Deref(pointer) => self.target_of(pointer),
        };
        // Every part of a variable at a fixed address may be a device's.
        let is_fixed = self.context.usage.region(place) == Region::Anywhere;
        if is_fixed { Location::Volatile(address) } else { Location::Memory(address) }
    }

    pub fn address(&mut self, place: &'p Place) -> Address {
        self.location(place).address()
    }

    fn array_element(&mut self, array: &'p Place, index: &'p Expr) -> Address {
        let TypeKind::Array(ty) = self.types[array.ty].kind else { unreachable!("only arrays have elements") };
        let base = self.address(array);
        if ty.huge {
            let paragraphs = self.distance(index, ty.bounds.low, ty.stride / PARAGRAPH);
            Address { segment: self.binary(BinaryOp::Add, base.segment, paragraphs), ..base }
        } else {
            let bytes = self.distance(index, ty.bounds.low, ty.stride);
            self.advanced(base, bytes)
        }
    }

    /// `(index - first) * stride`, as an `i16`.
    fn distance(&mut self, index: &'p Expr, first: i64, stride: u32) -> Value {
        let index = self.value_as(index, Type::I16);
        let number = self.binary_with(BinaryOp::Sub, index, first);
        self.binary_with(BinaryOp::Mul, number, stride.into())
    }

    fn target_of(&mut self, pointer: &'p Expr) -> Address {
        let address = self.pointer(pointer);
        if self.context.options.checks.nil && !self.in_library() {
            self.at(pointer.span);
            let is_set = self.is_not_nil(address, pointer.ty);
            self.require(is_set, RuntimeError::NilPointer);
        }
        address
    }

    /// The contents of a place that holds a scalar or a pointer.
    pub fn load(&mut self, place: &'p Place) -> Values {
        if let PlaceKind::Variable(variable) = place.kind {
            return self.read_variable(variable);
        }
        let location = self.location(place);
        self.read(&location, place.ty)
    }

    pub fn read_variable(&mut self, variable: VarId) -> Values {
        if let Some(&counter) = self.counters.get(&variable) {
            return smallvec![counter];
        }
        let location = self.variable(variable);
        self.read(&location, self.program.variables[variable].ty)
    }

    pub fn write_variable(&mut self, variable: VarId, values: &[Value]) {
        let location = self.variable(variable);
        self.write(&location, values);
    }

    pub fn read(&mut self, location: &Location, ty: TypeId) -> Values {
        if let Location::Registers(variables) = location {
            return variables.iter().map(|&variable| self.builder.get(variable)).collect();
        }
        let op = Op::Load { volatile: matches!(location, Location::Volatile(_)) };
        let shape = shape(self.types, ty).expect("structures are copied, never loaded");
        let parts = self.parts(location.address(), shape.len());
        let load = |(index, at): (usize, Address)| self.builder.inst(op, &[at.segment, at.offset], &[shape[index]])[0];
        let mut values: Values = parts.into_iter().map(load).collect();
        values.reverse();
        values
    }

    pub fn write(&mut self, location: &Location, values: &[Value]) {
        if let Location::Registers(variables) = location {
            variables.iter().zip(values).for_each(|(&variable, &value)| self.builder.set(variable, value));
            return;
        }
        let op = Op::Store { volatile: matches!(location, Location::Volatile(_)) };
        for (index, at) in self.parts(location.address(), values.len()) {
            self.builder.inst(op, &[at.segment, at.offset, values[index]], &[]);
        }
    }

    /// The number and address of each of the `count` values stored at `address`. Memory holds them last first.
    fn parts(&mut self, address: Address, count: usize) -> SmallVec<[(usize, Address); 2]> {
        match count {
            1 => smallvec![(0, address)],
            _ => smallvec![(1, address), (0, self.displaced(address, SEGMENT_OFFSET))],
        }
    }
}

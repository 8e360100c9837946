//! Sets. One of up to four bytes is an integer; a larger one lies in memory.
//!
//! Every operator works bit by bit, so an expression is evaluated at just the size that its use needs.

use cabc_mir::{Address, BinaryOp, Condition, Op, Type, UnaryOp, Value};

use super::analysis::aliasing::same_place;
use super::emit::RuntimeError;
use super::library::Library;
use super::routine::Lowering;
use super::shape::shape;
use crate::pascal::typed::walk::has_effects;
use crate::pascal::typed::{
    Bounds, CompareOp, Conversion, Expr, ExprKind, IntRepr, Place, SetMember, SetOp, TypeId, set_bytes,
};

/// An ordinal that has been evaluated.
#[derive(Clone, Copy)]
pub(super) struct Ordinal {
    pub value: Value,
    pub repr: IntRepr,
}

/// The expression that `set` merely gives another size.
fn unconverted(set: &Expr) -> &Expr {
    match &set.kind {
        ExprKind::Convert(Conversion::Set, operand) => operand,
        _ => set,
    }
}

impl<'p> Lowering<'_, 'p> {
    pub fn set_size(&self, set: &Expr) -> u32 {
        self.types[set.ty].size
    }

    pub fn ordinal(&mut self, expr: &'p Expr) -> Ordinal {
        Ordinal {
            value: self.value(expr),
            repr: self.types.int_repr(expr.ty).expect("the members of sets are ordinal"),
        }
    }

    pub fn extended(&mut self, ordinal: Ordinal, ty: Type) -> Value {
        self.resize(ordinal.value, ordinal.repr.signed, ty)
    }

    /// Whether `ordinal` is within `bounds`, which need not fit its type.
    pub fn is_between(&mut self, ordinal: Ordinal, bounds: Bounds) -> Value {
        match bounds.intersection(ordinal.repr.bounds()) {
            None => self.builder.int(Type::I8, 0),
            Some(bounds) if bounds == ordinal.repr.bounds() => self.builder.int(Type::I8, 1),
            Some(bounds) if bounds.count() == 1 => self.compare_with(Condition::Eq, ordinal.value, bounds.low),
            Some(bounds) => self.is_within(ordinal.value, bounds),
        }
    }

    pub fn has_room(&mut self, member: Ordinal, size: u32) -> Value {
        self.is_between(member, Bounds { low: 0, high: i64::from(8 * size) - 1 })
    }

    /// An integer of type `ty` with just the bit that `number` gives, which it has.
    pub fn bit(&mut self, number: Value, ty: Type) -> Value {
        let (one, count) = (self.builder.int(ty, 1), self.resize(number, false, Type::I8));
        self.binary(BinaryOp::Shl, one, count)
    }

    /// The byte of the set at `set` that has room for `member`, and the mask of its bit.
    pub fn byte_of(&mut self, set: Address, member: Value) -> (Address, Value) {
        let member = self.resize(member, false, Type::I8);
        let index = self.binary_with(BinaryOp::LShr, member, 3);
        let index = self.resize(index, false, Type::I16);
        let number = self.binary_with(BinaryOp::And, member, 7);
        (self.advanced(set, index), self.bit(number, Type::I8))
    }

    pub fn constant_bits(&mut self, ranges: &[Bounds], ty: Type) -> Value {
        let bytes = set_bytes(ranges, ty.bytes().into());
        self.builder.int(ty, bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | i64::from(byte)))
    }

    pub fn constant_set(&mut self, ranges: &[Bounds], size: u32) -> Address {
        self.builder.global_address(self.symbols.set(set_bytes(ranges, size as usize)))
    }

    /// The members of `set` that an integer of type `ty` has room for.
    pub fn set_bits(&mut self, set: &'p Expr, ty: Type) -> Value {
        match &set.kind {
            ExprKind::Set(ranges, members) => {
                let mut bits = self.constant_bits(ranges, ty);
                for member in members {
                    let more = self.member_bits(member, ty);
                    bits = if self.as_int(bits) == Some(0) { more } else { self.binary(BinaryOp::Or, bits, more) };
                }
                bits
            }
            ExprKind::SetOperation(op, left, right) => {
                let (x, y) = (self.set_bits(left, ty), self.set_bits(right, ty));
                let y = if *op == SetOp::Difference { self.builder.unary(UnaryOp::Not, y) } else { y };
                self.binary(if *op == SetOp::Union { BinaryOp::Or } else { BinaryOp::And }, x, y)
            }
            _ if shape(self.types, set.ty).is_some() => self.value_as(set, ty),
            _ => {
                let address = self.structure(set);
                self.builder.load(ty, address)
            }
        }
    }

    fn member_bits(&mut self, member: &'p SetMember, ty: Type) -> Value {
        let low = self.ordinal(&member.low);
        let Some(high) = &member.high else {
            let (fits, none) = (self.has_room(low, ty.bytes().into()), self.builder.int(ty, 0));
            let strays = self.compare_with(Condition::Eq, fits, 0);
            return self.choose(strays, none, |this| this.bit(low.value, ty));
        };
        let ends = [self.extended(low, Type::I32), self.value_as(high, Type::I32)];
        let bits = self.library(Library::RangeBits, &ends)[0];
        self.resize(bits, false, ty)
    }

    pub fn check_set_bits(&mut self, bits: Value, bounds: Bounds) {
        let allowed = self.constant_bits(&[bounds], self.builder.ty(bits));
        let fits = self.are_bits_within(bits, allowed);
        self.require(fits, RuntimeError::Range);
    }

    fn are_bits_within(&mut self, part: Value, whole: Value) -> Value {
        let common = self.binary(BinaryOp::And, part, whole);
        self.compare(Condition::Eq, common, part)
    }

    /// The address of a large set that is neither a variable nor the result of a call.
    pub fn computed_set(&mut self, set: &'p Expr) -> Address {
        let size = self.set_size(set);
        match &set.kind {
            ExprKind::Set(ranges, members) if members.is_empty() => self.constant_set(ranges, size),
            ExprKind::RangeCheck(operand, bounds) => {
                let (address, allowed, words) =
                    (self.structure(operand), self.constant_set(&[*bounds], size), self.word(size / 2));
                self.at(set.span);
                let fits = self.library_on(Library::IsSubset, address, &[allowed.segment, allowed.offset, words])[0];
                self.require(fits, RuntimeError::Range);
                address
            }
            _ => self.built_set(unconverted(set), size),
        }
    }

    /// An address at which the first `size` bytes of `set` can be read. `size` is even.
    fn set_in_memory(&mut self, set: &'p Expr, size: u32) -> Address {
        match &set.kind {
            ExprKind::Set(ranges, members) if members.is_empty() => self.constant_set(ranges, size),
            ExprKind::Load(_) | ExprKind::Call(_) | ExprKind::RangeCheck(..)
                if shape(self.types, set.ty).is_none() && self.set_size(set) >= size =>
            {
                self.structure(set)
            }
            _ => self.built_set(set, size),
        }
    }

    /// A new temporary of `size` bytes, which is even, that holds `set`.
    fn built_set(&mut self, set: &'p Expr, size: u32) -> Address {
        if let ExprKind::SetOperation(op, left, right) = &set.kind
            && shape(self.types, set.ty).is_none()
        {
            let result = self.built_set(left, size);
            self.update_set(result, size, *op, right);
            return result;
        }
        let result = self.temporary(size.max(Type::I32.bytes().into()));
        match (&set.kind, shape(self.types, set.ty)) {
            (_, Some(shape)) => {
                let ty = if shape[0] == Type::I8 { Type::I16 } else { shape[0] };
                let bits = self.set_bits(set, shape[0]);
                let bits = self.resize(bits, false, ty);
                self.builder.store(result, bits);
                self.clear_set(result, ty.bytes().into(), size);
            }
            (ExprKind::Set(ranges, members), _) => {
                self.assign_constant_set(result, size, ranges);
                members.iter().for_each(|member| self.update_member(result, size, SetOp::Union, member));
            }
            _ => {
                let (source, common) = (self.structure(set), self.set_size(set).min(size));
                let bytes = self.word(common);
                self.builder.copy(result, source, bytes);
                self.clear_set(result, common, size);
            }
        }
        result
    }

    /// Clears the bytes `from..size`; both are even.
    fn clear_set(&mut self, set: Address, from: u32, size: u32) {
        if from < size {
            let (rest, zero, words) = (self.displaced(set, from), self.word(0), self.word((size - from) / 2));
            self.builder.inst(Op::Fill, &[rest.segment, rest.offset, zero, words], &[]);
        }
    }

    fn assign_constant_set(&mut self, target: Address, size: u32, ranges: &[Bounds]) {
        if ranges.is_empty() {
            return self.clear_set(target, 0, size);
        }
        let (source, bytes) = (self.constant_set(ranges, size), self.word(size));
        self.builder.copy(target, source, bytes);
    }

    /// `target := target op operand`, where `operand` may read `target`.
    fn update_set(&mut self, target: Address, size: u32, op: SetOp, operand: &'p Expr) {
        if let (ExprKind::Set(ranges, members), SetOp::Union | SetOp::Difference) = (&operand.kind, op) {
            match (&ranges[..], &members[..]) {
                ([], [member]) if op == SetOp::Union || member.high.is_none() => {
                    return self.update_member(target, size, op, member);
                }
                ([only], []) if only.count() == 1 => {
                    let member = Ordinal { value: self.builder.int(Type::I8, only.low), repr: IntRepr::U8 };
                    return self.update_bit(target, size, op, member);
                }
                _ => {}
            }
        }
        let common = self.set_size(operand).next_multiple_of(2).min(size);
        let (source, words) = (self.set_in_memory(operand, common), self.word(common / 2));
        let routine = match op {
            SetOp::Union => Library::UniteSets,
            SetOp::Intersection => Library::IntersectSets,
            SetOp::Difference => Library::SubtractSets,
        };
        self.library_on(routine, target, &[source.segment, source.offset, words]);
        if op == SetOp::Intersection {
            self.clear_set(target, common, size);
        }
    }

    /// Adds a member or a range of them, or takes one member out.
    fn update_member(&mut self, target: Address, size: u32, op: SetOp, member: &'p SetMember) {
        let low = self.ordinal(&member.low);
        let Some(high) = &member.high else { return self.update_bit(target, size, op, low) };
        let arguments = [self.word(size), self.extended(low, Type::I32), self.value_as(high, Type::I32)];
        self.library_on(Library::IncludeRange, target, &arguments);
    }

    fn update_bit(&mut self, target: Address, size: u32, op: SetOp, member: Ordinal) {
        let (fits, done) = (self.has_room(member, size), self.builder.create_block());
        self.continue_if(fits, done);
        let (byte, mask) = self.byte_of(target, member.value);
        let mask = if op == SetOp::Union { mask } else { self.builder.unary(UnaryOp::Not, mask) };
        let old = self.builder.load(Type::I8, byte);
        let new = self.binary(if op == SetOp::Union { BinaryOp::Or } else { BinaryOp::And }, old, mask);
        self.builder.store(byte, new);
        self.fall_into(done);
    }

    pub fn large_set_assignment(&mut self, target: &'p Place, value: &'p Expr) {
        let size = self.types[target.ty].size;
        match &unconverted(value).kind {
            ExprKind::Set(ranges, members) if members.is_empty() => {
                let target = self.address(target);
                self.assign_constant_set(target, size, ranges);
            }
            ExprKind::SetOperation(op, left, right)
                if matches!(&left.kind, ExprKind::Load(place) if same_place(place, target))
                    && !has_effects(self.program, right) =>
            {
                let target = self.address(target);
                self.update_set(target, size, *op, right);
            }
            _ => {
                let (source, destination) = (self.structure(value), self.address(target));
                self.copy_structure(destination, source, target.ty);
            }
        }
    }

    pub fn set_comparison(&mut self, op: CompareOp, left: &'p Expr, right: &'p Expr) -> Value {
        let (left, right) = if op == CompareOp::GreaterOrEqual { (right, left) } else { (left, right) };
        let is_equality = matches!(op, CompareOp::Equal | CompareOp::NotEqual);
        // Whatever else the right side holds, a subset needs only its own members there.
        let larger = if is_equality && self.set_size(right) > self.set_size(left) { right } else { left };
        if let Some(&[ty]) = shape(self.types, larger.ty) {
            let (x, y) = (self.set_bits(left, ty), self.set_bits(right, ty));
            return if is_equality {
                self.compare(self.relation(op, TypeId::WORD), x, y)
            } else {
                self.are_bits_within(x, y)
            };
        }
        let size = self.set_size(larger);
        let (x, y) = (self.set_in_memory(left, size), self.set_in_memory(right, size));
        if !is_equality {
            let words = self.word(size / 2);
            return self.library_on(Library::IsSubset, x, &[y.segment, y.offset, words])[0];
        }
        let bytes = self.word(size);
        let equal =
            self.builder.inst(Op::Mismatch, &[x.segment, x.offset, y.segment, y.offset, bytes], &[Type::I16])[0];
        self.compare(self.relation(op, TypeId::WORD), equal, bytes)
    }
}

//! Ranges of memory, with their addresses taken apart so that two can be compared.

use cabc_mir::{Address, BinaryOp, Constant, Function, GlobalId, Inst, Op, Slot, Type, Value};
use smallvec::{SmallVec, smallvec};

use super::provenance::Roots;

/// How many operations of an address are looked through.
const DEPTH: usize = 12;

/// The pointer that an address starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Base {
    Global(GlobalId),
    Slot(Slot),
    /// The start of the segment.
    Zero,
    Value(Value),
}

/// An offset as `base + the sum of index * scale + displacement`, all modulo 2^16.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Offset {
    pub(crate) base: Base,
    /// Sorted `(index, scale)` pairs.
    pub(crate) terms: SmallVec<[(Value, u16); 2]>,
    pub(crate) displacement: u16,
}

impl Offset {
    /// Takes `pointer` apart.
    pub(crate) fn of(function: &Function, mut pointer: Value) -> Self {
        let mut pending = SmallVec::<[(Value, u16); 4]>::new();
        while let Some(data) = function.def_inst(pointer).filter(|_| pending.len() < DEPTH) {
            match data.op {
                Op::Binary(BinaryOp::Add) => pending.push((data.args[1], 1)),
                Op::Binary(BinaryOp::Sub) => pending.push((data.args[1], u16::MAX)),
                _ => break,
            }
            pointer = data.args[0];
        }
        let (base, displacement) = match function.as_constant(pointer) {
            Some(Constant::Global(global, displacement)) => (Base::Global(global), displacement),
            Some(Constant::Slot(slot, displacement)) => (Base::Slot(slot), displacement),
            Some(Constant::Int(_, bits)) => (Base::Zero, bits as u16),
            _ => (Base::Value(pointer), 0),
        };
        let mut offset = Offset { base, terms: SmallVec::new(), displacement };
        let mut steps = 0;
        while let Some((value, scale)) = pending.pop() {
            if let Some(bits) = function.as_int(value) {
                offset.displacement = offset.displacement.wrapping_add(scale.wrapping_mul(bits as u16));
            } else if let Some(parts) = summands(function, value).filter(|_| steps < DEPTH) {
                pending.extend(parts.into_iter().map(|(part, factor)| (part, scale.wrapping_mul(factor))));
                steps += 1;
            } else {
                offset.add_term(value, scale);
            }
        }
        offset
    }

    fn add_term(&mut self, index: Value, scale: u16) {
        match self.terms.binary_search_by_key(&index, |term| term.0) {
            Ok(at) => self.terms[at].1 = self.terms[at].1.wrapping_add(scale),
            Err(at) => self.terms.insert(at, (index, scale)),
        }
        self.terms.retain(|term| term.1 != 0);
    }

    /// The displacement, if the offset has no variable part after its base.
    pub(crate) fn fixed(&self) -> Option<u16> {
        self.terms.is_empty().then_some(self.displacement)
    }
}

/// `value` as a sum of multiples of its operands.
fn summands(function: &Function, value: Value) -> Option<SmallVec<[(Value, u16); 2]>> {
    let data = function.def_inst(value)?;
    let (Op::Binary(op), &[x, y]) = (data.op, &data.args[..]) else { return None };
    Some(match op {
        BinaryOp::Add => smallvec![(x, 1), (y, 1)],
        BinaryOp::Sub if function.ty(x) == Type::I16 => smallvec![(x, 1), (y, u16::MAX)],
        BinaryOp::Mul => smallvec![(x, function.as_int(y)? as u16)],
        BinaryOp::Shl => smallvec![(x, 1u16.checked_shl(function.as_int(y)?)?)],
        _ => return None,
    })
}

/// A range of memory. Equal locations are the same bytes for as long as the values in them are not defined again.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    pub(crate) segment: Value,
    pub(crate) offset: Offset,
    /// The number of bytes, if it is known.
    pub(crate) size: Option<u16>,
    pub(crate) roots: Roots,
}

impl Location {
    /// How far after the start of `self` `other` starts, if that is a constant.
    pub(crate) fn distance_to(&self, other: &Location) -> Option<u16> {
        (self.shares_base(other) && self.offset.terms == other.offset.terms)
            .then(|| other.offset.displacement.wrapping_sub(self.offset.displacement))
    }

    /// Where in `self` `other` starts, if it surely lies wholly inside.
    pub(crate) fn position_of(&self, other: &Location) -> Option<u16> {
        let start = self.distance_to(other)?;
        (start.checked_add(other.size?)? <= self.size?).then_some(start)
    }

    fn shares_base(&self, other: &Location) -> bool {
        self.segment == other.segment && self.offset.base == other.offset.base
    }

    /// Whether their addresses alone show that the two have no byte in common.
    pub(crate) fn is_apart_from(&self, other: &Location) -> bool {
        if !self.shares_base(other) {
            return false;
        }
        let (Some(size), Some(other_size)) = (self.size, other.size) else {
            return self.ends_before(other) || other.ends_before(self);
        };
        // With different indices, the distance is still known modulo the power of two that divides every scale.
        let terms = self.offset.terms.iter().chain(&other.offset.terms);
        let differing = terms.filter(|term| !(self.offset.terms.contains(term) && other.offset.terms.contains(term)));
        let period = 1u32 << differing.fold(0, |bits, term| bits | term.1).trailing_zeros();
        let distance = u32::from(other.offset.displacement.wrapping_sub(self.offset.displacement)) % period;
        distance >= size.into() && period - distance >= other_size.into()
    }

    /// Whether `self` ends where `other` starts or earlier, both being close after their common base.
    fn ends_before(&self, other: &Location) -> bool {
        let (Some(start), Some(size), Some(next)) = (self.offset.fixed(), self.size, other.offset.fixed()) else {
            return false;
        };
        next < 0x100 && start.saturating_add(size) <= next
    }
}

/// One range that an instruction names in its own arguments.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub(crate) segment: Value,
    pub(crate) pointer: Value,
    pub(crate) size: Option<u16>,
    /// Whether the range is written. If not, it is read.
    pub(crate) writes: bool,
}

/// What a load, a store or a block operation touches. Calls and intrinsics have no accesses of this kind.
pub(crate) fn accesses(function: &Function, inst: Inst) -> SmallVec<[Access; 2]> {
    let data = &function[inst];
    let args = &data.args;
    let at = |index: usize, size, writes| Access { segment: args[index], pointer: args[index + 1], size, writes };
    let bytes = |count, unit: u16| (function.as_int(count)? as u16).checked_mul(unit);
    let elements = || bytes(args[3], function.ty(args[2]).bytes());
    match data.op {
        Op::Load { .. } => smallvec![at(0, Some(function.ty(data.results[0]).bytes()), false)],
        Op::Store { .. } => smallvec![at(0, Some(function.ty(args[2]).bytes()), true)],
        Op::Copy => smallvec![at(0, bytes(args[4], 1), true), at(2, bytes(args[4], 1), false)],
        Op::Fill => smallvec![at(0, elements(), true)],
        Op::Scan { .. } => smallvec![at(0, elements(), false)],
        Op::Mismatch => smallvec![at(0, bytes(args[4], 1), false), at(2, bytes(args[4], 1), false)],
        _ => SmallVec::new(),
    }
}

/// The address in the arguments of `inst` from number `index` on.
pub(crate) fn address_at(function: &Function, inst: Inst, index: usize) -> Address {
    Address { segment: function[inst].args[index], offset: function[inst].args[index + 1] }
}

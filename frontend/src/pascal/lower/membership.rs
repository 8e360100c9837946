//! `in`, which builds no set: it asks each operand, and compares with the members of a constructor.

use cabc_mir::{Address, BinaryOp, Block, Condition, Type, Value};

use super::routine::Lowering;
use super::sets::Ordinal;
use super::shape::shape;
use crate::pascal::typed::walk::has_effects;
use crate::pascal::typed::{Bounds, CompareOp, Expr, ExprKind, IntRepr, SET_MEMBERS, SetOp, TypeId};

/// A constant set with more ranges than this is tested by its bits, not by comparisons.
const FEW_RANGES: usize = 3;

/// Whether `set` is, or has as an operand, a constructor with members that are not constant.
fn has_computed_members(set: &Expr) -> bool {
    match &set.kind {
        ExprKind::Set(_, members) => !members.is_empty(),
        ExprKind::SetOperation(_, left, right) => has_computed_members(left) || has_computed_members(right),
        _ => false,
    }
}

impl<'p> Lowering<'_, 'p> {
    /// Ends the block by going to `then` if `member` is in `set`, and to `otherwise` if not.
    pub fn membership(&mut self, member: &'p Expr, set: &'p Expr, then: Block, otherwise: Block) {
        let member = self.ordinal(member);
        if matches!(set.kind, ExprKind::SetOperation(..)) && has_computed_members(set) {
            // Comparing with the members of a constructor would find those that an operator drops.
            let fits = self.is_between(member, SET_MEMBERS);
            self.continue_if(fits, otherwise);
        }
        self.test_member(member, set, then, otherwise);
    }

    fn test_member(&mut self, member: Ordinal, set: &'p Expr, then: Block, otherwise: Block) {
        match &set.kind {
            ExprKind::Set(ranges, members) => {
                let ends: Vec<Vec<_>> =
                    members.iter().map(|each| each.ends().map(|end| self.ordinal(end)).collect()).collect();
                for ends in ends {
                    let next = self.builder.create_block();
                    let holds = match ends[..] {
                        [low, high] => {
                            let is_above = self.compare_ordinals(CompareOp::LessOrEqual, low, member);
                            self.continue_if(is_above, next);
                            self.compare_ordinals(CompareOp::LessOrEqual, member, high)
                        }
                        _ => self.compare_ordinals(CompareOp::Equal, member, ends[0]),
                    };
                    self.branch(holds, then, next);
                    self.builder.switch_to(next);
                }
                self.test_constant_member(member, ranges, then, otherwise);
            }
            ExprKind::SetOperation(op, left, right) if !has_effects(self.program, right) => {
                let undecided = self.builder.create_block();
                match op {
                    SetOp::Union => self.test_member(member, left, then, undecided),
                    SetOp::Intersection | SetOp::Difference => self.test_member(member, left, undecided, otherwise),
                }
                self.builder.switch_to(undecided);
                let (present, absent) = if *op == SetOp::Difference { (otherwise, then) } else { (then, otherwise) };
                self.test_member(member, right, present, absent);
            }
            _ if shape(self.types, set.ty).is_some() => {
                let (bits, fits) = (self.value(set), self.has_room(member, self.set_size(set)));
                self.continue_if(fits, otherwise);
                self.test_bit(bits, member.value, then, otherwise);
            }
            _ => {
                let address = self.structure(set);
                self.test_in_memory(member, address, self.set_size(set), then, otherwise);
            }
        }
    }

    fn compare_ordinals(&mut self, op: CompareOp, left: Ordinal, right: Ordinal) -> Value {
        let holds_both = |repr: IntRepr| [left, right].iter().all(|side| repr.bounds().includes(side.repr.bounds()));
        let narrow = [TypeId::BYTE, TypeId::INTEGER, TypeId::WORD];
        let common =
            narrow.into_iter().find(|&ty| self.types.int_repr(ty).is_some_and(holds_both)).unwrap_or(TypeId::LONGINT);
        let [x, y] = [left, right].map(|side| self.extended(side, self.scalar_type(common)));
        self.compare(self.relation(op, common), x, y)
    }

    fn test_constant_member(&mut self, member: Ordinal, ranges: &[Bounds], then: Block, otherwise: Block) {
        let ranges: Vec<_> = ranges.iter().filter_map(|range| range.intersection(member.repr.bounds())).collect();
        if ranges.len() > FEW_RANGES {
            let span = Bounds { low: ranges[0].low, high: ranges[ranges.len() - 1].high };
            if span.count() <= Type::I16.bits().into() {
                let is_near = self.is_between(member, span);
                self.continue_if(is_near, otherwise);
                let moved =
                    ranges.iter().map(|range| Bounds { low: range.low - span.low, high: range.high - span.low });
                let bits = self.constant_bits(&Vec::from_iter(moved), Type::I16);
                let number = self.binary_with(BinaryOp::Sub, member.value, span.low);
                return self.test_bit(bits, number, then, otherwise);
            }
            if SET_MEMBERS.includes(span) {
                // A table for every value of a byte spares the test for room.
                let size = if member.repr == IntRepr::U8 { SET_MEMBERS.high } else { span.high } as u32 / 8 + 1;
                let table = self.constant_set(&ranges, size);
                return self.test_in_memory(member, table, size, then, otherwise);
            }
        }
        for range in ranges {
            let (holds, next) = (self.is_between(member, range), self.builder.create_block());
            self.branch(holds, then, next);
            self.builder.switch_to(next);
        }
        self.builder.jump(otherwise);
    }

    fn test_bit(&mut self, bits: Value, number: Value, then: Block, otherwise: Block) {
        let mask = self.bit(number, self.builder.ty(bits));
        self.test_mask(bits, mask, then, otherwise);
    }

    fn test_in_memory(&mut self, member: Ordinal, set: Address, size: u32, then: Block, otherwise: Block) {
        let fits = self.has_room(member, size);
        self.continue_if(fits, otherwise);
        let (byte, mask) = self.byte_of(set, member.value);
        let bits = self.builder.load(Type::I8, byte);
        self.test_mask(bits, mask, then, otherwise);
    }

    fn test_mask(&mut self, bits: Value, mask: Value, then: Block, otherwise: Block) {
        let common = self.binary(BinaryOp::And, bits, mask);
        let is_member = self.compare_with(Condition::Ne, common, 0);
        self.branch(is_member, then, otherwise);
    }
}

//! Sets of integers that are arcs of the number circle, so that one serves for signed and unsigned readings alike.

use cabc_mir::{BinaryOp, Condition, Conversion, Type};

use crate::analysis::expr::is_signed;

/// The numbers `low`, `low + 1`, ... `low + span`, wrapping. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub ty: Type,
    low: u32,
    span: u32,
}

impl Range {
    pub fn full(ty: Type) -> Range {
        Range { ty, low: 0, span: ty.wrap(-1) }
    }

    pub fn single(ty: Type, value: i64) -> Range {
        Range { ty, low: ty.wrap(value), span: 0 }
    }

    /// What the numbers from `low` to `high`, which is no less, wrap to.
    pub fn between(ty: Type, low: i64, high: i64) -> Range {
        match high.checked_sub(low).filter(|&span| span < i64::from(ty.wrap(-1))) {
            Some(span) => Range { ty, low: ty.wrap(low), span: span as u32 },
            None => Range::full(ty),
        }
    }

    /// The least and the greatest number of `ty`.
    pub fn limits(ty: Type, signed: bool) -> (i64, i64) {
        let least = if signed { -1 - i64::from(ty.wrap(-1) >> 1) } else { 0 };
        (least, least + i64::from(ty.wrap(-1)))
    }

    /// The least and the greatest member.
    pub fn bounds(self, signed: bool) -> (i64, i64) {
        let low = if signed { self.ty.signed(self.low).into() } else { i64::from(self.low) };
        let limits = Range::limits(self.ty, signed);
        if low + i64::from(self.span) <= limits.1 { (low, low + i64::from(self.span)) } else { limits }
    }

    /// The greatest member, read as unsigned.
    pub fn max(self) -> i64 {
        self.bounds(false).1
    }

    pub fn is_non_negative(self) -> bool {
        self.bounds(true).0 >= 0
    }

    pub fn is_full(self) -> bool {
        self.span == self.ty.wrap(-1)
    }

    /// The only member.
    pub fn as_single(self) -> Option<u32> {
        (self.span == 0).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        self.ty.wrap(value - i64::from(self.low)) <= self.span
    }

    pub fn covers(self, other: Range) -> bool {
        self.is_full() || self.span_to_cover(other) == i64::from(self.span)
    }

    pub fn plus(self, k: i64) -> Range {
        if self.is_full() { self } else { Range { low: self.ty.wrap(i64::from(self.low) + k), ..self } }
    }

    /// The first member and the number of others.
    pub fn arc(self) -> (i64, i64) {
        (self.low.into(), self.span.into())
    }

    /// The numbers that are not members.
    pub fn complement(self) -> Option<Range> {
        let (low, span) = self.arc();
        (!self.is_full()).then(|| Range::between(self.ty, low + span + 1, low + i64::from(self.ty.wrap(-1))))
    }

    /// The span of the shortest arc that starts where this one does and holds both.
    fn span_to_cover(self, other: Range) -> i64 {
        let start = self.ty.wrap(i64::from(other.low) - i64::from(self.low));
        i64::from(self.span).max(i64::from(start) + i64::from(other.span))
    }

    /// The shortest arc that holds both.
    pub fn union(self, other: Range) -> Range {
        let (span, low) = (self.span_to_cover(other), self.low).min((other.span_to_cover(self), other.low));
        Range::between(self.ty, low.into(), i64::from(low) + span)
    }

    /// The shortest arc that holds every common member, if there is one.
    pub fn intersection(self, other: Range) -> Option<Range> {
        let tail = |outer: Range, inner: Range| {
            let skipped = outer.ty.wrap(i64::from(inner.low) - i64::from(outer.low));
            Range { span: inner.span.min(outer.span - skipped), ..inner }
        };
        match (self.contains(other.low.into()), other.contains(self.low.into())) {
            (true, true) => Some(if self.span <= other.span { self } else { other }),
            (true, false) => Some(tail(self, other)),
            (false, true) => Some(tail(other, self)),
            (false, false) => None,
        }
    }

    /// The numbers that stand in the relation `condition` to some member of `other`.
    pub fn satisfying(condition: Condition, other: Range) -> Option<Range> {
        use Condition::*;
        let (least, greatest) = Range::limits(other.ty, is_signed(condition));
        let (low, high) = other.bounds(is_signed(condition));
        let (low, high) = match condition {
            Eq => return Some(other),
            Ne if other.span == 0 => return other.complement(),
            SLt | ULt => (least, high - 1),
            SLe | ULe => (least, high),
            SGt | UGt => (low + 1, greatest),
            SGe | UGe => (low, greatest),
            _ => (least, greatest),
        };
        (low <= high).then(|| Range::between(other.ty, low, high))
    }

    /// Whether `condition` holds for all pairs of members, or for none.
    pub fn decide(self, condition: Condition, other: Range) -> Option<bool> {
        let is_possible = |condition| Range::satisfying(condition, other).and_then(|r| r.intersection(self)).is_some();
        match (is_possible(condition), is_possible(condition.negated()?)) {
            (true, true) => None,
            (holds, _) => Some(holds),
        }
    }

    /// The bits that may be set.
    pub fn possible_bits(self) -> i64 {
        match self.as_single() {
            Some(bits) => bits.into(),
            None => (self.max() as u64 + 1).next_power_of_two() as i64 - 1,
        }
    }

    /// The results of `op` on members, where it does not trap.
    pub fn binary(self, op: BinaryOp, other: Range) -> Range {
        use BinaryOp::*;
        let ty = self.ty;
        let ((x, x_span), (y, y_span)) = (self.arc(), other.arc());
        let ((x_min, x_max), (y_min, y_max)) = (self.bounds(false), other.bounds(false));
        let ((x_low, x_high), (y_low, y_high)) = (self.bounds(true), other.bounds(true));
        let hull = |mut corners: [i64; 4]| {
            corners.sort_unstable();
            Range::between(ty, corners[0], corners[3])
        };
        let (low, high) = match op {
            Add => (x + y, x + y + x_span + y_span),
            Sub => (x - y - y_span, x - y + x_span),
            Mul => {
                let signed = hull([x_low * y_low, x_low * y_high, x_high * y_low, x_high * y_high]);
                let unsigned = x_max.checked_mul(y_max).map(|max| Range::between(ty, x_min * y_min, max));
                return unsigned.filter(|unsigned| unsigned.span < signed.span).unwrap_or(signed);
            }
            SDiv if y_low > 0 => return hull([x_low / y_low, x_low / y_high, x_high / y_low, x_high / y_high]),
            SDiv if x_low >= 0 => (if y_low >= 0 { 0 } else { -x_high }, x_high),
            UDiv => (x_min / y_max.max(1), x_max / y_min.max(1)),
            SRem => {
                let most = (y_high.max(-y_low) - 1).max(0);
                (x_low.clamp(-most, 0), x_high.clamp(0, most))
            }
            URem => (0, x_max.min((y_max - 1).max(0))),
            And => (0, x_max.min(y_max).min(self.possible_bits() & other.possible_bits())),
            Or => (x_min.max(y_min), self.possible_bits() | other.possible_bits()),
            Xor => (0, self.possible_bits() | other.possible_bits()),
            Shl if y_max < i64::from(ty.bits()) => return self.binary(Mul, Range::between(ty, 1 << y_min, 1 << y_max)),
            LShr if y_max < 32 => (x_min >> y_max, x_max >> y_min),
            AShr if y_max < 32 => return hull([x_low >> y_min, x_low >> y_max, x_high >> y_min, x_high >> y_max]),
            _ => return Range::full(ty),
        };
        Range::between(ty, low, high)
    }

    /// The results of converting members to `ty`.
    pub fn convert(self, conversion: Conversion, ty: Type) -> Range {
        let (low, high) = match conversion {
            Conversion::ZeroExtend => self.bounds(false),
            Conversion::SignExtend => self.bounds(true),
            Conversion::Truncate => (self.low.into(), i64::from(self.low) + i64::from(self.span)),
            _ => return Range::full(ty),
        };
        Range::between(ty, low, high)
    }

    /// An arc that holds this one and `next`, and is one of few, so that repeated widening soon ends.
    pub fn widen(self, next: Range) -> Range {
        let (old, new) = (self.bounds(true), self.union(next).bounds(true));
        let (least, greatest) = Range::limits(self.ty, true);
        let low = match new.0 {
            low if low == old.0 => low,
            0.. => 0,
            _ => least,
        };
        // Half of the greatest leaves room for a sum that is then divided.
        let high = match new.1 {
            high if high == old.1 => high,
            high if high <= greatest / 2 => greatest / 2,
            _ => greatest,
        };
        Range::between(self.ty, low, high)
    }
}

#[cfg(test)]
mod tests {
    use cabc_mir::{Constant, Op, eval};
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;

    /// A range of bytes with one of its members.
    fn member() -> impl Strategy<Value = (Range, i64)> {
        (0..256i64, prop_oneof![0..4i64, 0..256i64], 0..256i64).prop_map(|(low, span, pick)| {
            let low = if pick % 3 == 0 { low % 8 } else { low };
            (Range::between(Type::I8, low, low + span), (low + pick % (span + 1)) % 256)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(20_000))]

        #[test]
        fn operations_keep_every_result((a, x) in member(), (b, y) in member()) {
            use BinaryOp::*;
            for op in [Add, Sub, Mul, SDiv, UDiv, SRem, URem, And, Or, Xor, Shl, LShr, AShr] {
                let args = [Constant::int(Type::I8, x), Constant::int(Type::I8, y)];
                if let Some(Constant::Int(_, bits)) = eval::arithmetic(Op::Binary(op), &args, Type::I8) {
                    prop_assert!(a.binary(op, b).contains(bits.into()), "{op:?}");
                }
            }
        }

        #[test]
        fn set_operations_keep_their_members((a, x) in member(), (b, y) in member()) {
            for joined in [a.union(b), a.widen(b)] {
                prop_assert!(joined.contains(x) && joined.contains(y) && joined.covers(a) && joined.covers(b));
            }
            prop_assert!(!b.contains(x) || a.intersection(b).is_some_and(|common| common.contains(x)));
            prop_assert!(!b.covers(a) || b.contains(x));
            prop_assert_eq!(b.complement().is_some_and(|rest| rest.contains(x)), !b.contains(x));
        }

        #[test]
        fn decisions_hold_for_members(
            (a, x) in member(),
            (b, y) in member(),
            condition in { use Condition::*; select(&[Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe][..]) },
        ) {
            if let Some(holds) = a.decide(condition, b) {
                prop_assert_eq!(eval::compare(condition, Type::I8, x as u32, y as u32), Some(holds));
            }
        }
    }
}

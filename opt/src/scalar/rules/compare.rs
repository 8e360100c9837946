//! The rules for comparisons.

use cabc_mir::BinaryOp::{Add, And, SRem, Sub, Xor};
use cabc_mir::Condition::{self, *};
use cabc_mir::Conversion::{IntToFloat, SignExtend, ZeroExtend};
use cabc_mir::UnaryOp::{Neg, Not};
use cabc_mir::{Constant, Type, Value, eval};

use super::possible_bits;
use crate::analysis::expr::Expr::{self, *};
use crate::analysis::expr::{is_signed, to_unsigned};
use crate::analysis::ranges::Range;
use crate::edit::Emitter;

pub(super) fn simplify(e: &mut Emitter, condition: Condition, x: Value, y: Value) -> Option<Value> {
    let rank = |value| match Expr::of(e, value) {
        Int(_) | Float(_) => 2,
        Symbol(_) => 1,
        _ => 0,
    };
    match Expr::of(e, y) {
        _ if rank(x) > rank(y) => Some(e.compare(condition.swapped(), y, x)),
        _ if rank(x) == 0 && rank(y) == 0 && x > y && !condition.is_float() => {
            Some(e.compare(condition.swapped(), y, x))
        }
        _ if condition.is_float() => float(e, condition, x, y),
        Int(k) => with_constant(e, condition, x, k),
        _ => with_variable(e, condition, x, y),
    }
}

fn truth(e: &mut Emitter, holds: bool) -> Value {
    e.int(Type::I8, holds.into())
}

fn with_constant(e: &mut Emitter, condition: Condition, x: Value, k: i64) -> Option<Value> {
    let (ty, sole) = (e.ty(x), e.is_single_use(x));
    let range = match Expr::of(e, x) {
        Conv(conversion, a) if e.ty(a).is_int() => Range::full(e.ty(a)).convert(conversion, ty),
        Symbol(Constant::Function(_)) => Range::between(ty, 1, 0xFFFF),
        _ => Range::between(ty, 0, possible_bits(e, x).into()),
    };
    if let Some(holds) = range.decide(condition, Range::single(ty, k)) {
        return Some(truth(e, holds));
    }
    let is_bit = |j: i64| j > 0 && j.count_ones() == 1;
    Some(match (condition, Expr::of(e, x), k) {
        (SLt, _, 1..) => e.compare_k(SLe, x, k - 1),
        (SGe, _, 1..) => e.compare_k(SGt, x, k - 1),
        (SGt, _, ..0) => e.compare_k(SGe, x, k + 1),
        (SLe, _, ..0) => e.compare_k(SLt, x, k + 1),
        (ULt, ..) => e.compare_k(ULe, x, k - 1),
        (UGe, ..) => e.compare_k(UGt, x, k - 1),
        (ULe, _, 0) => e.compare_k(Eq, x, 0),
        (UGt, _, 0) => e.compare_k(Ne, x, 0),

        // The constant fits the narrow type, or the range would have decided.
        (_, Conv(ZeroExtend, a), _) => e.compare_k(to_unsigned(condition), a, k),
        (_, Conv(SignExtend, a), _) if is_signed(condition) || matches!(condition, Eq | Ne) => {
            e.compare_k(condition, a, k)
        }

        (Ne, Cmp(..), 0) | (Eq, Cmp(..), 1) => x,
        (Eq, Cmp(inner, a, b), 0) if inner.negated().is_some() => e.compare(inner.negated()?, a, b),
        (Eq | Ne, _, 1..) if i64::from(possible_bits(e, x)) == k && is_bit(k) => {
            e.compare_k(condition.negated()?, x, 0)
        }
        (Eq | Ne, BinK(Add, a, j), _) if sole => e.compare_k(condition, a, k - j),
        (Eq | Ne, BinK(Xor, a, j), _) if sole => e.compare_k(condition, a, k ^ j),
        (Eq | Ne, Un(Neg, a), _) if sole => e.compare_k(condition, a, -k),
        (Eq | Ne, Un(Not, a), _) if sole => e.compare_k(condition, a, !k),
        (Eq | Ne, Bin(Sub | Xor, a, b), 0) if sole && e.ty(a) == e.ty(b) => e.compare(condition, a, b),
        (Eq | Ne, BinK(SRem, a, j), 0) if is_bit(j) => {
            let low_bits = e.binary_k(And, a, j - 1);
            e.compare_k(condition, low_bits, 0)
        }
        (Eq | Ne, BinK(SRem, a, j), 1..) if is_bit(j) && k < j => {
            let sign_and_low_bits = e.binary_k(And, a, Range::limits(ty, true).0 + j - 1);
            e.compare_k(condition, sign_and_low_bits, k)
        }
        (Eq | Ne, BinK(And, a, j), 0) if j == Range::limits(ty, true).0 => {
            e.compare_k(if condition == Eq { SGe } else { SLt }, a, 0)
        }
        _ => return None,
    })
}

fn with_variable(e: &mut Emitter, condition: Condition, x: Value, y: Value) -> Option<Value> {
    let both_die = e.is_single_use(x) && e.is_single_use(y);
    Some(match (condition, Expr::of(e, x), Expr::of(e, y)) {
        _ if x == y => truth(e, eval::compare(condition, Type::I8, 0, 0)?),
        (_, Conv(ZeroExtend, a), Conv(ZeroExtend, b)) if e.ty(a) == e.ty(b) => e.compare(to_unsigned(condition), a, b),
        (_, Conv(SignExtend, a), Conv(SignExtend, b)) if e.ty(a) == e.ty(b) => e.compare(condition, a, b),
        (Eq | Ne, BinK(Add, a, j), BinK(Add, b, k)) if j == k && both_die => e.compare(condition, a, b),
        _ => return None,
    })
}

/// Integers convert exactly, so they may as well be compared as they are.
fn float(e: &mut Emitter, condition: Condition, x: Value, y: Value) -> Option<Value> {
    let whole = match condition {
        FEq => Eq,
        FNe => Ne,
        FLt => SLt,
        FLe => SLe,
        FGt => SGt,
        _ => SGe,
    };
    Some(match (Expr::of(e, x), Expr::of(e, y)) {
        (Conv(IntToFloat, a), Conv(IntToFloat, b)) if e.ty(a) == e.ty(b) => e.compare(whole, a, b),
        (Conv(IntToFloat, a), Float(k)) if f64::from(k as i16) == k => e.compare_k(whole, a, k as i64),
        _ => return None,
    })
}

//! Arithmetic on constants. It must agree with what the program would compute at run time.

use std::cmp::Ordering;

use crate::pascal::typed::{BinaryOp, CompareOp, Expr, ExprKind, IntRepr, TypeId};
use crate::source::Span;

pub(super) fn ordinal(value: i64, ty: TypeId, span: Span) -> Expr {
    Expr { kind: ExprKind::Ordinal(value), ty, span }
}

/// A constant of the first of `integer`, `word` and `longint` that holds `value`, which wraps to 32 bits.
pub(super) fn integer(value: i64, span: Span) -> Expr {
    let value = IntRepr::I32.wrap(value);
    let ty = if IntRepr::I16.bounds().contains(value) {
        TypeId::INTEGER
    } else if IntRepr::U16.bounds().contains(value) {
        TypeId::WORD
    } else {
        TypeId::LONGINT
    };
    ordinal(value, ty, span)
}

/// The result before it wraps to `repr`, unless the operation faults or depends on the processor.
pub(super) fn integers(op: BinaryOp, left: i64, right: i64, repr: IntRepr) -> Option<i64> {
    let divides = || right != 0 && repr.bounds().contains(left / right);
    let shift = (0..i64::from(repr.bits)).contains(&right).then_some(right);
    Some(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Quotient if divides() => left / right,
        BinaryOp::Remainder if divides() => left % right,
        BinaryOp::Modulo if right > 0 => left.rem_euclid(right),
        BinaryOp::Divide | BinaryOp::Quotient | BinaryOp::Remainder | BinaryOp::Modulo => return None,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::ShiftLeft => left << shift?,
        BinaryOp::ShiftRight => IntRepr { signed: false, ..repr }.wrap(left) >> shift?,
        BinaryOp::Min => left.min(right),
        BinaryOp::Max => left.max(right),
    })
}

/// The result, if it is finite.
pub(super) fn reals(op: BinaryOp, left: f64, right: f64) -> Option<f64> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        _ => return None,
    };
    result.is_finite().then_some(result)
}

/// Whether the relation holds, if both sides are constants.
pub(super) fn compare(op: CompareOp, left: &ExprKind, right: &ExprKind) -> Option<bool> {
    let order: Ordering = match (left, right) {
        (ExprKind::Ordinal(left), ExprKind::Ordinal(right)) => left.cmp(right),
        (ExprKind::Real(left), ExprKind::Real(right)) => left.partial_cmp(right)?,
        (ExprKind::String(left), ExprKind::String(right)) => left.cmp(right),
        _ => return None,
    };
    Some(match op {
        CompareOp::Equal => order.is_eq(),
        CompareOp::NotEqual => order.is_ne(),
        CompareOp::Less => order.is_lt(),
        CompareOp::LessOrEqual => order.is_le(),
        CompareOp::Greater => order.is_gt(),
        CompareOp::GreaterOrEqual => order.is_ge(),
    })
}

//! The algebraic rules, one to a line. Each gives a simpler or more canonical value for an operation.
//!
//! In canonical form a constant operand is on the right, and otherwise a comparison has its older operand first, so
//! that two comparisons of the same values can share their work; subtracting a constant is adding its negation; multiplying by
//! a power of two is a shift; an added constant is outermost, or part of the address of a global or slot; the constant
//! of an ordering is as near to zero as it can be; and an extension comes as late as it can.

mod binary;
mod compare;
mod convert;
#[cfg(test)]
mod tests;

use cabc_mir::{BinaryOp, Constant, Conversion, Function, Op, Type, UnaryOp, Value, eval};

use crate::analysis::expr::Expr;
use crate::edit::Emitter;

/// The value of the first rule that applies to this operation, whose result has type `ty`.
pub(crate) fn apply(e: &mut Emitter, op: Op, args: &[Value], ty: Type) -> Option<Value> {
    let folded = match *args {
        [x] => e.as_constant(x).and_then(|x| fold(op, &[x], ty)),
        [x, y] => e.as_constant(x).zip(e.as_constant(y)).and_then(|(x, y)| fold(op, &[x, y], ty)),
        _ => None,
    };
    match (op, args) {
        _ if folded.is_some() => folded.map(|constant| e.constant(constant)),
        (Op::Unary(op), &[x]) => unary(e, op, x),
        (Op::Binary(op), &[x, y]) => binary::simplify(e, op, x, y, ty),
        (Op::Compare(condition), &[x, y]) => compare::simplify(e, condition, x, y),
        (Op::Convert(conversion), &[x]) => convert::simplify(e, conversion, x, ty),
        _ => None,
    }
}

/// The result of an operation on constants, which may be addresses, if it is known before the program runs.
pub(crate) fn fold(op: Op, args: &[Constant], ty: Type) -> Option<Constant> {
    use Constant::{Global, Int, Slot};
    use cabc_mir::Condition::{Eq, Ne};
    let distance = match *args {
        [Global(a, x), Global(b, y)] if a == b => Some(x.wrapping_sub(y)),
        [Slot(a, x), Slot(b, y)] if a == b => Some(x.wrapping_sub(y)),
        _ => None,
    };
    match (op, args, distance) {
        (Op::Binary(BinaryOp::Add), &[Global(id, at), Int(_, k)], _) => Some(Global(id, at.wrapping_add(k as u16))),
        (Op::Binary(BinaryOp::Add), &[Slot(id, at), Int(_, k)], _) => Some(Slot(id, at.wrapping_add(k as u16))),
        (Op::Binary(BinaryOp::Sub), _, Some(distance)) => Some(Int(ty, distance.into())),
        (Op::Compare(Eq), _, Some(distance)) => Some(Int(ty, (distance == 0).into())),
        (Op::Compare(Ne), _, Some(distance)) => Some(Int(ty, (distance != 0).into())),
        _ => eval::arithmetic(op, args, ty),
    }
}

fn unary(e: &mut Emitter, op: UnaryOp, x: Value) -> Option<Value> {
    use UnaryOp::*;
    Some(match (op, Expr::of(e, x)) {
        (Neg, Expr::Un(Neg, a)) | (Not, Expr::Un(Not, a)) | (FNeg, Expr::Un(FNeg, a)) => a,
        (FAbs, Expr::Un(FNeg | FAbs, a)) => e.unary(FAbs, a),
        (Neg, Expr::Bin(BinaryOp::Sub, a, b)) if e.is_single_use(x) => e.binary(BinaryOp::Sub, b, a),
        (Neg, Expr::BinK(BinaryOp::Mul, a, k)) if e.is_single_use(x) => e.binary_k(BinaryOp::Mul, a, -k),
        _ => return None,
    })
}

/// The bits of the integer `value` that may be set, going by the few operations that lead to it.
pub(crate) fn possible_bits(function: &Function, value: Value) -> u32 {
    fn within(function: &Function, value: Value, depth: u32) -> u32 {
        use BinaryOp::*;
        let ty = function.ty(value);
        let of = |value| if depth == 0 { function.ty(value).wrap(-1) } else { within(function, value, depth - 1) };
        let bits = match Expr::of(function, value) {
            Expr::Int(k) => k as u32,
            Expr::Cmp(..) => 1,
            Expr::Conv(Conversion::ZeroExtend | Conversion::Truncate, x) => of(x),
            Expr::BinK(And, x, k) => of(x) & k as u32,
            Expr::BinK(Or | Xor, x, k) => of(x) | k as u32,
            Expr::BinK(Shl, x, k @ 0..32) => of(x) << k,
            Expr::BinK(LShr, x, k @ 0..32) => of(x) >> k,
            Expr::BinK(Mul, _, k) => u32::MAX << k.trailing_zeros().min(31),
            Expr::Bin(And, x, y) => of(x) & of(y),
            Expr::Bin(Or | Xor, x, y) => of(x) | of(y),
            _ => u32::MAX,
        };
        ty.wrap(bits.into())
    }
    within(function, value, 3)
}

/// Whether `value` is plainly 0 or 1.
pub(crate) fn is_boolean(function: &Function, value: Value) -> bool {
    function.ty(value).is_int() && possible_bits(function, value) <= 1
}

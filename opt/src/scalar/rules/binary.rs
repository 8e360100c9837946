//! The rules for operations on two values.

use cabc_mir::BinaryOp::{self, *};
use cabc_mir::Conversion::{SignExtend, ZeroExtend};
use cabc_mir::UnaryOp::{FNeg, Neg, Not};
use cabc_mir::{Constant, Type, Value};

use super::possible_bits;
use crate::analysis::expr::Expr::{self, *};
use crate::edit::Emitter;

pub(super) fn simplify(e: &mut Emitter, op: BinaryOp, x: Value, y: Value, ty: Type) -> Option<Value> {
    let is_number = |value| matches!(Expr::of(e, value), Int(_) | Float(_));
    match Expr::of(e, y) {
        _ if op.is_commutative() && ty != Type::Ptr && is_number(x) && !is_number(y) => Some(e.binary(op, y, x)),
        _ if ty == Type::F64 => float(e, op, x, y),
        _ if e.ty(y) == Type::Ptr => pointer_difference(e, x, y),
        Int(k) => with_constant(e, op, x, k, ty),
        _ => with_variable(e, op, x, y, ty),
    }
}

/// `(a op b) + k`.
fn then_add(e: &mut Emitter, op: BinaryOp, a: Value, b: Value, k: i64) -> Value {
    let inner = e.binary(op, a, b);
    e.add_k(inner, k)
}

/// `(a first j) second k`.
fn chain(e: &mut Emitter, a: Value, (first, j): (BinaryOp, i64), (second, k): (BinaryOp, i64)) -> Value {
    let inner = e.binary_k(first, a, j);
    e.binary_k(second, inner, k)
}

/// `a op k` in the type of `a`, extended with zeros to `ty`.
fn narrowed(e: &mut Emitter, op: BinaryOp, a: Value, k: i64, ty: Type) -> Value {
    let narrow = e.binary_k(op, a, k);
    e.convert(ZeroExtend, narrow, ty)
}

fn with_constant(e: &mut Emitter, op: BinaryOp, x: Value, k: i64, ty: Type) -> Option<Value> {
    let (bits, width) = (ty.wrap(k), i64::from(ty.bits()));
    if op.is_shift() && !(0..32).contains(&k) {
        return None;
    }
    let log = bits.is_power_of_two().then(|| i64::from(bits.trailing_zeros()));
    let sole = e.is_single_use(x);
    let fits = |e: &Emitter, a: Value| e.ty(a).wrap(k) == bits;
    let is_symbol = |e: &Emitter, a| matches!(Expr::of(e, a), Symbol(Constant::Global(..) | Constant::Slot(..)));
    Some(match (op, Expr::of(e, x), k) {
        (Add | Sub | Or | Xor | Shl | LShr | AShr, _, 0) | (Mul | SDiv | UDiv, _, 1) | (And, _, -1) => x,
        (Mul | And, _, 0) | (SRem | URem, _, 1) => e.int(ty, 0),
        (Or, _, -1) => e.int(ty, -1),
        (Xor, _, -1) => e.unary(Not, x),
        (Mul, _, -1) => e.unary(Neg, x),
        (Sub, ..) => e.add_k(x, -k),
        (Shl | LShr, ..) if k >= width => e.int(ty, 0),
        (AShr, ..) if k >= width => e.binary_k(AShr, x, width - 1),

        // Sums.
        (Add, BinK(Add, a, j), _) => e.add_k(a, j + k),
        (Add, Un(Not, a), 1) => e.unary(Neg, a),
        (Add, Bin(op @ (Add | Sub), a, b), _) if is_symbol(e, a) && ty == Type::Ptr => {
            let moved = e.add_k(a, k);
            e.binary(op, moved, b)
        }
        (Add, Bin(Sub, a, b), _) if sole && e.as_int(a).is_some() && ty == e.ty(a) => {
            let moved = e.add_k(a, k);
            e.binary(Sub, moved, b)
        }

        // Products.
        (Mul, BinK(Add, a, j), _) => chain(e, a, (Mul, k), (Add, j * k)),
        (Shl, BinK(Add, a, j), _) => chain(e, a, (Shl, k), (Add, j << k)),
        (Mul, BinK(Mul, a, j), _) if sole => e.binary_k(Mul, a, j * k),
        (Mul, BinK(Shl, a, j @ 0..32), _) if sole => e.binary_k(Mul, a, k << j),
        (Shl, BinK(Mul, a, j), _) if sole => e.binary_k(Mul, a, j << k),
        (Mul, Un(Neg, a), _) => e.binary_k(Mul, a, -k),
        (Mul, ..) if log.is_some() => e.binary_k(Shl, x, log?),
        (UDiv, ..) if log.is_some() => e.binary_k(LShr, x, log?),
        (URem, ..) if log.is_some() => e.binary_k(And, x, k - 1),

        // Bits.
        (And, ..) if possible_bits(e, x) & !bits == 0 => x,
        (And, ..) if possible_bits(e, x) & bits == 0 => e.int(ty, 0),
        (And, BinK(And, a, j), _) => e.binary_k(And, a, j & k),
        (Or, BinK(Or, a, j), _) => e.binary_k(Or, a, j | k),
        (Xor, BinK(Xor, a, j), _) => e.binary_k(Xor, a, j ^ k),
        (And, BinK(Or | Xor, a, j), _) if j & k == 0 => e.binary_k(And, a, k),
        (And, BinK(SRem, a, j), _) if j > 0 && j.count_ones() == 1 && (0..j).contains(&k) => e.binary_k(And, a, k),
        (Xor, Cmp(condition, a, b), 1) if condition.negated().is_some() => e.compare(condition.negated()?, a, b),
        (Shl | LShr, BinK(inner, _, j @ 0..32), _) if inner == op && j + k >= width => e.int(ty, 0),
        (Shl | LShr | AShr, BinK(inner, a, j @ 0..32), _) if inner == op && sole => {
            e.binary_k(op, a, (j + k).min(width - 1))
        }
        (Shl, BinK(LShr | AShr, a, j), _) if j == k && sole => e.binary_k(And, a, -1 << k),
        (LShr, BinK(Shl, a, j), _) if j == k && sole => e.binary_k(And, a, i64::from(ty.wrap(-1) >> k)),
        (AShr, ..) if possible_bits(e, x) >> (width - 1) == 0 => e.binary_k(LShr, x, k),

        // Extensions.
        (And | LShr, Conv(ZeroExtend, a), _) if sole => narrowed(e, op, a, k, ty),
        (And, Conv(SignExtend, a), _) if sole && fits(e, a) => narrowed(e, op, a, k, ty),
        (Or | Xor | UDiv | URem, Conv(ZeroExtend, a), _) if sole && fits(e, a) => narrowed(e, op, a, k, ty),
        _ => return None,
    })
}

fn with_variable(e: &mut Emitter, op: BinaryOp, x: Value, y: Value, ty: Type) -> Option<Value> {
    // A constant in an address costs nothing, so it moves outward even if the inner sum is still needed.
    let (x_moves, y_moves) = (ty == Type::Ptr || e.is_single_use(x), ty == Type::Ptr || e.is_single_use(y));
    let both_die = e.is_single_use(x) && e.is_single_use(y);
    Some(match (op, Expr::of(e, x), Expr::of(e, y)) {
        (Sub | Xor, ..) if x == y => e.int(ty, 0),
        (And | Or, ..) if x == y => x,
        (Add, ..) if x == y => e.binary_k(Shl, x, 1),
        (Sub, Int(0), _) if ty != Type::Ptr => e.unary(Neg, y),
        (Shl | LShr | AShr, Int(0), _) => x,

        (Add, _, Un(Neg, b)) => e.binary(Sub, x, b),
        (Sub, _, Un(Neg, b)) => e.binary(Add, x, b),
        (Add, Un(Neg, a), _) => e.binary(Sub, y, a),
        (Sub, Bin(Add, a, b), _) if b == y => a,
        (Sub, Bin(Add, a, b), _) if a == y => b,
        (Sub, BinK(Add, a, k), _) if a == y => e.int(ty, k),
        (Sub, _, BinK(Add, b, k)) if b == x => e.int(ty, -k),
        (Sub, _, Bin(Sub, a, b)) if a == x && e.ty(b) == ty => b,
        (Add, Bin(Sub, a, b), _) if b == y && e.ty(a) == ty => a,
        (Add, _, Bin(Sub, a, b)) if b == x && ty != Type::Ptr => a,
        (Xor, Bin(Xor, a, b), _) if b == y => a,
        (Xor, Bin(Xor, a, b), _) if a == y => b,

        (Sub, Int(j), BinK(Add, b, k)) if ty != Type::Ptr => {
            let difference = e.int(ty, j - k);
            e.binary(Sub, difference, b)
        }
        (Add | Sub, BinK(Add, a, k), _) if x_moves => then_add(e, op, a, y, k),
        (Add, _, BinK(Add, b, k)) if y_moves => then_add(e, Add, x, b, k),
        (Sub, _, BinK(Add, b, k)) if y_moves => then_add(e, Sub, x, b, -k),

        (And | Or | Xor, Conv(ZeroExtend, a), Conv(ZeroExtend, b)) if both_die && e.ty(a) == e.ty(b) => {
            let narrow = e.binary(op, a, b);
            e.convert(ZeroExtend, narrow, ty)
        }
        (Add | Sub, BinK(scale @ (Mul | Shl), a, j), BinK(other, b, k)) if both_die && (scale, j) == (other, k) => {
            let sum = e.binary(op, a, b);
            e.binary_k(scale, sum, k)
        }
        _ => return None,
    })
}

fn pointer_difference(e: &mut Emitter, x: Value, y: Value) -> Option<Value> {
    Some(match (Expr::of(e, x), Expr::of(e, y)) {
        _ if x == y => e.int(Type::I16, 0),
        (Bin(Add, a, b), _) if a == y => b,
        (BinK(Add, a, k), _) => then_add(e, Sub, a, y, k),
        (_, BinK(Add, b, k)) => then_add(e, Sub, x, b, -k),
        _ => return None,
    })
}

/// These give the same bits as the operation that they replace, except for those of a NaN.
fn float(e: &mut Emitter, op: BinaryOp, x: Value, y: Value) -> Option<Value> {
    let is_power_of_two = |k: f64| k.is_normal() && k.recip().is_normal() && k.to_bits() << 12 == 0;
    Some(match (op, Expr::of(e, x), Expr::of(e, y)) {
        (FMul | FDiv, _, Float(1.0)) => x,
        (FSub, _, Float(k)) if k.to_bits() == 0 => x,
        (FMul, _, Float(2.0)) => e.binary(FAdd, x, x),
        (FMul | FDiv, _, Float(-1.0)) => e.unary(FNeg, x),
        (FDiv, _, Float(k)) if is_power_of_two(k) => {
            let reciprocal = e.constant(Constant::float(k.recip()));
            e.binary(FMul, x, reciprocal)
        }
        (FAdd, _, Un(FNeg, b)) => e.binary(FSub, x, b),
        (FSub, _, Un(FNeg, b)) => e.binary(FAdd, x, b),
        (FAdd, Un(FNeg, a), _) => e.binary(FSub, y, a),
        (FMul | FDiv, Un(FNeg, a), Un(FNeg, b)) => e.binary(op, a, b),
        _ => return None,
    })
}

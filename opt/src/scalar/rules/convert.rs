//! The rules for conversions.

use cabc_mir::BinaryOp::{Add, And, Mul, Or, Shl, Sub, Xor};
use cabc_mir::Conversion::{self, *};
use cabc_mir::{Type, Value};

use crate::analysis::expr::Expr::{self, *};
use crate::edit::Emitter;

pub(super) fn simplify(e: &mut Emitter, conversion: Conversion, x: Value, ty: Type) -> Option<Value> {
    let (from, sole) = (e.ty(x), e.is_single_use(x));
    let is_extended = |e: &Emitter, a| e.is_single_use(a) && matches!(Expr::of(e, a), Conv(ZeroExtend | SignExtend, _));
    Some(match (conversion, Expr::of(e, x)) {
        (ZeroExtend | SignExtend, Conv(ZeroExtend, a)) => e.convert(ZeroExtend, a, ty),
        (SignExtend, Conv(SignExtend, a)) => e.convert(SignExtend, a, ty),
        (Truncate, Conv(inner @ (ZeroExtend | SignExtend | Truncate), a)) => e.resize(inner, a, ty),
        (Truncate, BinK(And, a, k)) if ty.wrap(!k) == 0 => e.convert(Truncate, a, ty),
        (Truncate, BinK(Add | Or | Xor, a, k)) if ty.wrap(k) == 0 => e.convert(Truncate, a, ty),
        (Truncate, BinK(op @ (Add | Mul | And | Or | Xor | Shl), a, k))
            if sole && (from == Type::I32 || is_extended(e, a)) =>
        {
            let a = e.convert(Truncate, a, ty);
            e.binary_k(op, a, k)
        }
        (Truncate, Bin(op @ (Add | Sub | Mul | And | Or | Xor), a, b))
            if sole && e.ty(a) == from && (from == Type::I32 || is_extended(e, a) || is_extended(e, b)) =>
        {
            let (a, b) = (e.convert(Truncate, a, ty), e.convert(Truncate, b, ty));
            e.binary(op, a, b)
        }
        // The other way round, the pointer would point into whichever object lies there.
        (Cast, Conv(Cast, a)) if ty == Type::I16 => a,
        (IntToFloat, Conv(SignExtend, a)) if e.ty(a) == Type::I16 => e.convert(IntToFloat, a, ty),
        (FloatToInt, Conv(IntToFloat, a)) if e.ty(a).bits() <= ty.bits() => e.resize(SignExtend, a, ty),
        _ => return None,
    })
}

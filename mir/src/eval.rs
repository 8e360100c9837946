//! What the arithmetic operations mean, shared by constant folding and the interpreter.

use crate::{BinaryOp, Condition, Constant, Conversion, Op, Type, UnaryOp};

/// The result, of type `ty`, of an arithmetic `op` on numbers.
///
/// There is none if an argument is not a plain number, the operation traps, or the result depends on the machine.
pub fn arithmetic(op: Op, args: &[Constant], ty: Type) -> Option<Constant> {
    use Constant::{Float, Int};
    let real = f64::from_bits;
    Some(match (op, args) {
        (Op::Unary(UnaryOp::Neg), &[Int(_, x)]) => Constant::int(ty, -i64::from(x)),
        (Op::Unary(UnaryOp::Not), &[Int(_, x)]) => Constant::int(ty, !i64::from(x)),
        (Op::Unary(UnaryOp::FNeg), &[Float(x)]) => Constant::float(-real(x)),
        (Op::Unary(UnaryOp::FAbs), &[Float(x)]) => Constant::float(real(x).abs()),
        (Op::Unary(UnaryOp::Sqrt), &[Float(x)]) => float_result(real(x).sqrt()),
        (Op::Binary(op), &[Int(of, x), Int(_, y)]) => Constant::int(ty, integer_binary(op, of, x, y)?),
        (Op::Binary(op), &[Float(x), Float(y)]) => float_result(float_binary(op, real(x), real(y))?),
        (Op::Compare(condition), &[Int(of, x), Int(_, y)]) => Int(ty, compare(condition, of, x, y)?.into()),
        (Op::Compare(condition), &[Float(x), Float(y)]) => Int(ty, float_compare(condition, real(x), real(y))?.into()),
        (Op::Convert(Conversion::SignExtend), &[Int(of, x)]) => Constant::int(ty, of.signed(x).into()),
        (Op::Convert(Conversion::IntToFloat), &[Int(of, x)]) => Constant::float(of.signed(x).into()),
        (Op::Convert(Conversion::FloatToInt), &[Float(x)]) => Constant::int(ty, float_to_int(real(x), ty)),
        (Op::Convert(_), &[Int(_, x)]) => Constant::int(ty, x.into()),
        _ => return None,
    })
}

/// Whether an integer `condition` holds between the bits `x` and `y` of type `ty`.
#[inline]
pub fn compare(condition: Condition, ty: Type, x: u32, y: u32) -> Option<bool> {
    let (signed_x, signed_y) = (ty.signed(x), ty.signed(y));
    Some(match condition {
        Condition::Eq => x == y,
        Condition::Ne => x != y,
        Condition::SLt => signed_x < signed_y,
        Condition::SLe => signed_x <= signed_y,
        Condition::SGt => signed_x > signed_y,
        Condition::SGe => signed_x >= signed_y,
        Condition::ULt => x < y,
        Condition::ULe => x <= y,
        Condition::UGt => x > y,
        Condition::UGe => x >= y,
        _ => return None,
    })
}

#[inline]
pub(crate) fn integer_binary(op: BinaryOp, ty: Type, x: u32, y: u32) -> Option<i64> {
    let (signed_x, signed_y) = (i64::from(ty.signed(x)), i64::from(ty.signed(y)));
    let (x, y) = (i64::from(x), i64::from(y));
    Some(match op {
        BinaryOp::Add => x + y,
        BinaryOp::Sub => x - y,
        BinaryOp::Mul => x.wrapping_mul(y),
        BinaryOp::SDiv | BinaryOp::SRem if signed_x == least(ty) && signed_y == -1 => return None,
        BinaryOp::SDiv => signed_x.checked_div(signed_y)?,
        BinaryOp::SRem => signed_x.checked_rem(signed_y)?,
        BinaryOp::UDiv => x.checked_div(y)?,
        BinaryOp::URem => x.checked_rem(y)?,
        BinaryOp::And => x & y,
        BinaryOp::Or => x | y,
        BinaryOp::Xor => x ^ y,
        BinaryOp::Shl if y < 32 => x << y,
        BinaryOp::LShr if y < 32 => x >> y,
        BinaryOp::AShr if y < 32 => signed_x >> y,
        _ => return None,
    })
}

fn float_binary(op: BinaryOp, x: f64, y: f64) -> Option<f64> {
    Some(match op {
        BinaryOp::FAdd => x + y,
        BinaryOp::FSub => x - y,
        BinaryOp::FMul => x * y,
        BinaryOp::FDiv => x / y,
        _ => return None,
    })
}

fn float_compare(condition: Condition, x: f64, y: f64) -> Option<bool> {
    Some(match condition {
        Condition::FEq => x == y,
        Condition::FNe => x != y,
        Condition::FLt => x < y,
        Condition::FLe => x <= y,
        Condition::FGt => x > y,
        Condition::FGe => x >= y,
        _ => return None,
    })
}

/// Hosts disagree on the bits of a NaN, so each becomes the one that the 8087 produces.
pub(crate) fn float_result(value: f64) -> Constant {
    if value.is_nan() { Constant::Float(0xFFF8 << 48) } else { Constant::float(value) }
}

fn float_to_int(value: f64, ty: Type) -> i64 {
    let whole = value.trunc();
    if whole.abs() < -least(ty) as f64 { whole as i64 } else { least(ty) }
}

fn least(ty: Type) -> i64 {
    -1 << (ty.bits() - 1)
}

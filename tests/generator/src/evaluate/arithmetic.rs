//! The binary operators.

use std::cmp::Ordering;

use super::memory::Value;
use super::{DIVISION_BY_ZERO, Flaw, Flow, Stop, require, set};
use crate::model::{Binary, Int, Type};

/// Refuses reals near overflow or underflow, where the 8087's wider exponent would show.
pub(super) fn safe_real(value: f64) -> Flow<Value> {
    require(value == 0.0 || (1e-100..1e100).contains(&value.abs()), Flaw::Domain)?;
    Ok(Value::Real(value))
}

/// `left op right`, as a value of type `ty`.
pub(super) fn binary(op: Binary, left: &Value, right: &Value, ty: &Type) -> Flow<Value> {
    if let Value::Set(right) = right {
        set::binary(op, left, right)
    } else if op.is_relation() {
        Ok(Value::Ordinal(holds(op, compare(left, right)?).into()))
    } else if let Some(int) = ty.storage() {
        Ok(Value::Ordinal(int.wrap(integer(op, left.ordinal()?, right.ordinal()?, int)?)))
    } else if *ty == Type::Real {
        let (left, right) = (left.real()?, right.real()?);
        safe_real(match op {
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left * right,
            _ => left / right,
        })
    } else {
        Ok(Value::String([left.string()?, right.string()?].concat()))
    }
}

fn compare(left: &Value, right: &Value) -> Flow<Ordering> {
    Ok(match (left, right) {
        (Value::Pointer(left), Value::Pointer(right)) => left.cmp(right),
        (Value::String(left), Value::String(right)) => left.cmp(right),
        // Every ordinal is exact as a real.
        _ => left.real()?.partial_cmp(&right.real()?).ok_or(Flaw::Domain)?,
    })
}

fn holds(relation: Binary, ordering: Ordering) -> bool {
    match relation {
        Binary::Equal => ordering.is_eq(),
        Binary::NotEqual => ordering.is_ne(),
        Binary::Less => ordering.is_lt(),
        Binary::LessOrEqual => ordering.is_le(),
        Binary::Greater => ordering.is_gt(),
        _ => ordering.is_ge(),
    }
}

/// The result before it wraps.
pub(super) fn integer(op: Binary, left: i64, right: i64, int: Int) -> Flow<i64> {
    match op {
        Binary::Div | Binary::Mod if right == 0 => return Err(Stop::End(DIVISION_BY_ZERO)),
        Binary::Div | Binary::Mod => require(int.wrap(left / right) == left / right, Flaw::Domain)?,
        Binary::Shl | Binary::Shr => require((0..i64::from(int.bits())).contains(&right), Flaw::Domain)?,
        _ => {}
    }
    Ok(match op {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Div => left / right,
        Binary::Mod => left % right,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Shl => left << right,
        Binary::Shr => (left & ((1 << int.bits()) - 1)) >> right,
        _ => left ^ right,
    })
}

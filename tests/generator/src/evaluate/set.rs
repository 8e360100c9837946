//! Set constructors and the operators on sets.

use super::memory::Value;
use super::{Evaluator, Flaw, Flow, require};
use crate::model::*;

impl Evaluator<'_> {
    pub(super) fn set_constructor(&mut self, members: &[Expr]) -> Flow<Value> {
        fn ends(member: &Expr) -> &[Expr] {
            if matches!(member.op, Op::Range) { &member.operands } else { std::slice::from_ref(member) }
        }
        let all_ends: Vec<_> = members.iter().flat_map(ends).collect();
        let values = self.unordered(all_ends.len(), |evaluator, position| evaluator.value(all_ends[position]))?;
        let (mut values, mut bits) = (&values[..], [0; 32]);
        for member in members {
            let own = values.split_off(..ends(member).len()).ok_or(Flaw::Domain)?;
            let (low, high) = (own[0].ordinal()?, own[own.len() - 1].ordinal()?);
            require([low, high].iter().all(|end| (0..256).contains(end)), Flaw::Domain)?;
            (low as usize..=high as usize).for_each(|number| bits[number / 8] |= 1 << (number % 8));
        }
        Ok(Value::Set(bits))
    }
}

pub(super) fn binary(op: Binary, left: &Value, right: &[u8; 32]) -> Flow<Value> {
    let truth = |holds: bool| Ok(Value::Ordinal(holds.into()));
    let Value::Set(left) = left else {
        return truth(
            u8::try_from(left.ordinal()?).is_ok_and(|number| right[usize::from(number / 8)] >> (number % 8) & 1 == 1),
        );
    };
    let each = |combine: fn(u8, u8) -> u8| std::array::from_fn(|at| combine(left[at], right[at]));
    match op {
        Binary::Add => Ok(Value::Set(each(|left, right| left | right))),
        Binary::Multiply => Ok(Value::Set(each(|left, right| left & right))),
        Binary::Subtract => Ok(Value::Set(each(|left, right| left & !right))),
        Binary::Equal => truth(left == right),
        Binary::NotEqual => truth(left != right),
        Binary::LessOrEqual => truth(each(|left, right| left | right) == *right),
        Binary::GreaterOrEqual => truth(each(|left, right| left | right) == *left),
        _ => Err(Flaw::Domain.into()),
    }
}

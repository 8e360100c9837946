//! Asks whether a number is zero, in place of whether it is positive, where it cannot be negative. The arithmetic that
//! made it has then already answered. It runs late, since an ordering says more about ranges than an equality does.

use cabc_mir::{Condition, Function, Value};

use crate::analysis::Shape;
use crate::analysis::expr::Expr;
use crate::analysis::ranges::{Place, Ranges};
use crate::context::FunctionContext;
use crate::edit::rewrite;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    if !function.uses().any(|value| as_equality(function, value).is_some()) {
        return false;
    }
    let shape = Shape::new(function);
    let ranges = Ranges::new(function, &shape);
    rewrite(function, shape.order(), |e, block, inst| {
        let (equality, x) = as_equality(e, *e[inst].results.first()?)?;
        ranges.at(e, x, Place::In(block)).is_non_negative().then(|| e.compare_k(equality, x, 0))
    })
}

/// What `test` asks of a number that is not negative, and that number.
fn as_equality(function: &Function, test: Value) -> Option<(Condition, Value)> {
    match Expr::of(function, test) {
        Expr::Cmp(Condition::SGt, x, zero) if function.as_int(zero) == Some(0) => Some((Condition::Ne, x)),
        Expr::Cmp(Condition::SLe, x, zero) if function.as_int(zero) == Some(0) => Some((Condition::Eq, x)),
        _ => None,
    }
}

//! Turns signed divisions by powers of two into shifts. It runs late, since ranges may yet make them unsigned.

use cabc_mir::BinaryOp::{AShr, Add, And, SDiv, SRem, Sub};
use cabc_mir::Function;
use cabc_mir::analysis::Cfg;

use crate::analysis::expr::Expr;
use crate::context::FunctionContext;
use crate::edit::rewrite;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    let cfg = Cfg::new(function);
    rewrite(function, cfg.reverse_postorder(), |e, _, inst| {
        let Expr::BinK(op @ (SDiv | SRem), x, divisor @ 2..) = Expr::of(e, *e[inst].results.first()?) else {
            return None;
        };
        if divisor.count_ones() != 1 || !(context.for_speed() || (op, divisor) == (SDiv, 2)) {
            return None;
        }
        // A negative dividend is raised by one less than the divisor, so that the shift rounds it toward zero.
        let sign = e.binary_k(AShr, x, i64::from(e.ty(x).bits()) - 1);
        if (op, divisor) == (SDiv, 2) {
            let raised = e.binary(Sub, x, sign);
            return Some(e.binary_k(AShr, raised, 1));
        }
        let bias = e.binary_k(And, sign, divisor - 1);
        let raised = e.binary(Add, x, bias);
        Some(if op == SDiv {
            e.binary_k(AShr, raised, divisor.ilog2().into())
        } else {
            let low_bits = e.binary_k(And, raised, divisor - 1);
            e.binary(Sub, low_bits, bias)
        })
    })
}

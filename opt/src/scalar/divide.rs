//! Turns signed divisions by powers of two into shifts, and signed remainders of what is not negative into unsigned
//! ones. It runs late, since ranges may yet make them unsigned outright.

use cabc_mir::BinaryOp::{AShr, Add, And, SDiv, SRem, Sub, URem, Xor};
use cabc_mir::{Function, Inst, Op, Value};
use rustc_hash::FxHashSet;

use crate::analysis::Shape;
use crate::analysis::expr::Expr;
use crate::analysis::ranges::{Place, Ranges};
use crate::context::FunctionContext;
use crate::edit::{Emitter, rewrite};

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    if !function.insts().any(|inst| matches!(function[inst].op, Op::Binary(SDiv | SRem))) {
        return false;
    }
    let shape = Shape::new(function);
    let ranges = Ranges::new(function, &shape);
    let quotient = |inst: Inst| function.as_binary(*function[inst].results.first()?, SDiv);
    let quotients: FxHashSet<_> = function.insts().filter_map(quotient).collect();
    rewrite(function, shape.order(), |e, block, inst| {
        if let Expr::Bin(SRem, x, divisor) = Expr::of(e, *e[inst].results.first()?) {
            // A quotient of the same operands comes free with the remainder, but only while the two are alike.
            let is_paired = quotients.contains(&(x, divisor));
            if is_paired || !context.for_speed() || !ranges.at(e, x, Place::In(block)).is_non_negative() {
                return None;
            }
            let sign = sign_of(e, divisor);
            let flipped = e.binary(Xor, divisor, sign);
            let magnitude = e.binary(Sub, flipped, sign);
            return Some(e.binary(URem, x, magnitude));
        }
        let Expr::BinK(op @ (SDiv | SRem), x, divisor @ 2..) = Expr::of(e, *e[inst].results.first()?) else {
            return None;
        };
        if divisor.count_ones() != 1 || !(context.for_speed() || (op, divisor) == (SDiv, 2)) {
            return None;
        }
        // A negative dividend is raised by one less than the divisor, so that the shift rounds it toward zero.
        let sign = sign_of(e, x);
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

/// -1 if `x` is negative, otherwise 0.
fn sign_of(e: &mut Emitter, x: Value) -> Value {
    let top = e.ty(x).bits() - 1;
    e.binary_k(AShr, x, top.into())
}

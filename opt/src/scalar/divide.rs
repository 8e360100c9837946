//! Makes divisions cheaper: shifts for signed powers of two, one subtraction for a remainder that cannot wrap twice,
//! unsigned remainders of what is not negative, and a mask that shows a dividend to be small. It runs late, since ranges
//! may yet make them unsigned outright.

use cabc_mir::BinaryOp::{self, AShr, Add, And, SDiv, SRem, Sub, UDiv, URem, Xor};
use cabc_mir::{Function, Inst, Module, Op, Type, Value};
use rustc_hash::FxHashSet;

use super::rules::possible_bits;
use crate::analysis::Shape;
use crate::analysis::expr::signed;
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::context::Context;
use crate::edit::{Emitter, rewrite};

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    super::with_program_ranges(module, |function, given| cheapen(function, context, given))
}

fn cheapen(function: &mut Function, context: &Context, given: &[(Value, Range)]) -> bool {
    if !function.insts().any(|inst| matches!(function[inst].op, Op::Binary(op) if op.is_division())) {
        return false;
    }
    let shape = Shape::new(function);
    let ranges = Ranges::given(function, &shape, given);
    let quotient = |inst: Inst| function.as_binary(*function[inst].results.first()?, SDiv);
    let quotients: FxHashSet<_> = function.insts().filter_map(quotient).collect();
    let is_invariant = |block, value| shape.loops.innermost(block).is_some_and(|id| shape.is_invariant(id, value));
    rewrite(function, shape.order(), |e, block, inst| {
        let (Op::Binary(op @ (SDiv | SRem | UDiv | URem)), &[x, divisor]) = (e[inst].op, &e[inst].args[..]) else {
            return None;
        };
        let (low, high) = ranges.at(e, x, Place::In(block)).bounds(matches!(op, SDiv | SRem));
        let value = match (op, signed(e, divisor)) {
            (SDiv, Some(2)) => by_power_of_two(e, op, x, 2),
            _ if !context.for_speed() => return None,
            (SDiv | SRem, Some(k @ 2..)) if k.count_ones() == 1 => by_power_of_two(e, op, x, k),
            (SRem | URem, Some(k @ 2..0x4000)) if -k < low && high < 2 * k && e.ty(x) == Type::I16 => {
                wrapped_once(e, x, k)
            }
            (UDiv | URem, Some(k @ 2..256)) if e.ty(x) == Type::I16 => with_visible_bound(e, op, x, high, k)?,
            // A quotient of the same operands comes free with the remainder, but only while the two are alike.
            // Taking the magnitude costs more than it saves, unless it leaves the loop.
            (SRem, None) if low >= 0 && !quotients.contains(&(x, divisor)) && is_invariant(block, divisor) => {
                let sign = sign_of(e, divisor);
                let flipped = e.binary(Xor, divisor, sign);
                let magnitude = e.binary(Sub, flipped, sign);
                e.binary(URem, x, magnitude)
            }
            _ => return None,
        };
        context.done(e.position, "made a division cheaper");
        Some(value)
    })
}

/// A negative dividend is raised by one less than the divisor, so that the shift rounds it toward zero.
fn by_power_of_two(e: &mut Emitter, op: BinaryOp, x: Value, divisor: i64) -> Value {
    let sign = sign_of(e, x);
    if (op, divisor) == (SDiv, 2) {
        let raised = e.binary(Sub, x, sign);
        return e.binary_k(AShr, raised, 1);
    }
    let bias = e.binary_k(And, sign, divisor - 1);
    let raised = e.binary(Add, x, bias);
    if op == SDiv {
        return e.binary_k(AShr, raised, divisor.ilog2().into());
    }
    let low_bits = e.binary_k(And, raised, divisor - 1);
    e.binary(Sub, low_bits, bias)
}

/// Subtracts the divisor, and adds it again if that leaves less than nothing.
fn wrapped_once(e: &mut Emitter, x: Value, divisor: i64) -> Value {
    let excess = e.add_k(x, -divisor);
    let sign = sign_of(e, excess);
    let refund = e.binary_k(And, sign, divisor);
    e.binary(Add, excess, refund)
}

/// Masks a dividend that is at most `most`, if that lets the back end see that the quotient fits in a byte.
fn with_visible_bound(e: &mut Emitter, op: BinaryOp, x: Value, most: i64, divisor: i64) -> Option<Value> {
    let (mask, evident) = (Range::between(Type::I16, 0, most).possible_bits(), i64::from(possible_bits(e, x)));
    (mask > 0xFF && mask >> 8 < divisor && evident >> 8 >= divisor).then(|| {
        let masked = e.binary_k(And, x, mask);
        e.binary_k(op, masked, divisor)
    })
}

/// -1 if `x` is negative, otherwise 0.
fn sign_of(e: &mut Emitter, x: Value) -> Value {
    let top = e.ty(x).bits() - 1;
    e.binary_k(AShr, x, top.into())
}

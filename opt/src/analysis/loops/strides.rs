//! Values that change by a constant from each round of a loop to the next.

use cabc_mir::analysis::Loop;
use cabc_mir::{BinaryOp, Function, Type, Value};

use super::induction::Induction;
use crate::analysis::Shape;
use crate::analysis::expr::{Expr, wrap_signed};
use crate::edit::Emitter;

/// How many operations deep a value is looked into.
const MAX_DEPTH: u32 = 6;

#[derive(Clone, Copy)]
pub(crate) struct Strides<'a> {
    pub shape: &'a Shape,
    pub id: Loop,
    pub induction: &'a Induction,
}

impl Strides<'_> {
    /// What each round adds to `value`, an `i16` or a `ptr`, if that is a constant.
    pub fn of(self, function: &Function, value: Value) -> Option<i64> {
        self.within(function, value, MAX_DEPTH)
    }

    fn within(self, function: &Function, value: Value, depth: u32) -> Option<i64> {
        let of = |value| self.within(function, value, depth.checked_sub(1)?);
        let stride = match Expr::of(function, value) {
            _ if self.shape.is_invariant(self.id, value) => 0,
            Expr::BinK(BinaryOp::Add, x, _) => of(x)?,
            Expr::BinK(BinaryOp::Mul, x, k) => of(x)? * k,
            Expr::BinK(BinaryOp::Shl, x, k @ 0..16) => of(x)? << k,
            Expr::Bin(BinaryOp::Add, x, y) => of(x)? + of(y)?,
            Expr::Bin(BinaryOp::Sub, x, y) => of(x)? - of(y)?,
            _ => self.induction.variable(value)?.step,
        };
        Some(wrap_signed(Type::I16, stride))
    }

    /// Computes, before the loop, what a `value` that has a stride is in the first round.
    pub fn emit_first(self, e: &mut Emitter, value: Value) -> Value {
        match (self.induction.variable(value), e.def_inst(value).cloned()) {
            (Some(variable), _) => variable.start,
            (_, Some(data)) if !self.shape.is_invariant(self.id, value) => {
                let args: Vec<Value> = data.args.iter().map(|&arg| self.emit_first(e, arg)).collect();
                e.arithmetic(data.op, &args, e.ty(value))
            }
            _ => value,
        }
    }
}

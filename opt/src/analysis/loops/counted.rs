//! Loops whose number of rounds can be computed before they start.

use cabc_mir::analysis::{EdgeRef, Loop};
use cabc_mir::{BinaryOp, Condition, Conversion, Function, Type, Value};

use super::induction::{ExitTest, Induction, Variable};
use crate::analysis::Shape;
use crate::analysis::expr::{Offset, is_signed};
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::edit::Emitter;

/// A loop that ends, at the latest, when the variable of `test` has stepped in ones to `last`.
pub(crate) struct Counted {
    pub id: Loop,
    pub induction: Induction,
    pub test: ExitTest,
    pub last: Offset,
    /// What the number of rounds after the first may be.
    pub repeats: Range,
    /// An ordering that holds between the variable and `last`, and fails for the value after that, if one is known.
    pub order: Option<Condition>,
    /// Whether `test` is the only way out.
    pub has_one_exit: bool,
}

impl Counted {
    /// The counted loops of a function, from the inside out.
    pub fn all(function: &Function, shape: &Shape) -> Vec<Counted> {
        let steps_by_one =
            |test: &ExitTest| test.variable.step.abs() == 1 && matches!(function.ty(test.bound), Type::I8 | Type::I16);
        let loops = shape.loops.inner_to_outer().filter_map(|id| Some((id, Induction::new(function, shape, id)?)));
        let loops: Vec<_> = loops.filter(|(_, induction)| induction.tests.iter().any(steps_by_one)).collect();
        if loops.is_empty() {
            return Vec::new();
        }
        let ranges = Ranges::new(function, shape);
        let counted = |(id, induction): (Loop, Induction)| {
            let entry = Place::On(induction.entry);
            let mut tests = induction.tests.iter().rev().filter(|test| steps_by_one(test));
            let (test, last) = tests.find_map(|test| Some((*test, last_value(function, &ranges, test, entry)?)))?;
            let first = Offset::of(function, test.variable.start);
            let (low, high) = if test.variable.step > 0 { (first, last) } else { (last, first) };
            let repeats = match low.root == high.root {
                true => Range::single(low.ty, high.offset - low.offset),
                false => ranges
                    .offset_at(function, high, entry)
                    .binary(BinaryOp::Sub, ranges.offset_at(function, low, entry)),
            };
            let is_order = |&order: &Condition| {
                let (least, greatest) = Range::limits(last.ty, is_signed(order));
                let beyond = if test.variable.step > 0 { greatest } else { least };
                ranges.proves(function, order, low, high, entry)
                    && !ranges.offset_at(function, last, entry).contains(beyond)
            };
            let order = [Condition::SLe, Condition::ULe].into_iter().find(is_order);
            let order = order.map(|order| if test.variable.step > 0 { order } else { order.swapped() });
            let has_one_exit = shape.exits(function, id).count() == 1;
            Some(Counted { id, induction, test, last, repeats, order, has_one_exit })
        };
        loops.into_iter().filter_map(counted).collect()
    }

    /// How often the test runs, unless the loop is left elsewhere, if that is a constant.
    pub fn constant_rounds(&self) -> Option<u32> {
        self.repeats.as_single().map(|repeats| repeats + 1)
    }

    /// Whether the test is the last thing in each round, so that the last round is like any other.
    pub fn tests_last(&self, shape: &Shape) -> bool {
        shape.back_edges(self.id).eq([self.test.stay])
    }

    pub fn exit(&self) -> EdgeRef {
        self.test.exit()
    }

    /// Computes how many rounds follow the first, as an `i16`.
    pub fn emit_repeats(&self, e: &mut Emitter) -> Value {
        if let Some(repeats) = self.repeats.as_single() {
            return e.int(Type::I16, repeats.into());
        }
        let first = Offset::of(e, self.test.variable.start);
        let (low, high) = if self.test.variable.step > 0 { (first, self.last) } else { (self.last, first) };
        let high = e.offset(high.plus(-low.offset));
        let distance = match (low.root, Offset::of(e, high)) {
            (Some(low), Offset { root: Some(root), offset, .. }) => {
                let difference = e.binary(BinaryOp::Sub, root, low);
                e.add_k(difference, offset)
            }
            (Some(low), _) => e.binary(BinaryOp::Sub, high, low),
            (None, _) => high,
        };
        e.resize(Conversion::ZeroExtend, distance, Type::I16)
    }
}

/// Computes the value of `variable` after `rounds`, an `i16`.
pub(crate) fn emit_advanced(e: &mut Emitter, variable: Variable, rounds: Value) -> Value {
    let ty = Some(e.ty(variable.param)).filter(|ty| ty.is_int()).unwrap_or(Type::I16);
    let rounds = e.resize(Conversion::ZeroExtend, rounds, ty);
    let distance = e.binary_k(BinaryOp::Mul, rounds, variable.step);
    e.binary(BinaryOp::Add, variable.start, distance)
}

/// The value of the variable in the round in which `test` fails, if it is sure to get there without wrapping past it.
fn last_value(function: &Function, ranges: &Ranges, test: &ExitTest, entry: Place) -> Option<Offset> {
    use Condition::*;
    let step = test.variable.step;
    let (is_upward, strict, lenient) = match test.condition {
        Ne => return Some(test.last(function)),
        SLt | SLe => (true, SLt, SLe),
        ULt | ULe => (true, ULt, ULe),
        SGt | SGe => (false, SGt, SGe),
        UGt | UGe => (false, UGt, UGe),
        _ => return None,
    };
    let (first, bound) =
        (Offset::of(function, test.variable.start).plus(test.offset), Offset::of(function, test.bound));
    let holds = |condition, x, y| ranges.proves(function, condition, x, y, entry);
    if is_upward != (step > 0) {
        None
    } else if test.condition == strict {
        (holds(strict, first.plus(-step), bound) || holds(lenient, first, bound)).then(|| test.last(function))
    } else {
        let (least, greatest) = Range::limits(bound.ty, is_signed(lenient));
        let can_fail = !ranges.offset_at(function, bound, entry).contains(if is_upward { greatest } else { least });
        let starts_before = holds(lenient, first.plus(-step), bound) || holds(lenient, first, bound);
        (can_fail && starts_before).then(|| test.last(function).plus(step))
    }
}

//! What the outcome of a condition says about the variables in it.

use super::routine::Analysis;
use super::state::State;
use crate::basic::flow::{Binary, Condition, Number, NumberKind, Unary};
use crate::basic::interval::Interval;
use crate::basic::syntax::Relation;

/// How many operations and definitions a bound is carried back through.
const MAX_DEPTH: usize = 8;
/// Covers the rounding of one operation, relative to its operands.
const SLACK: f64 = 1e-9;
/// A square of less than this may have lost its precision.
const TINY: f64 = 1e-150;

/// The values of the left side, now `left`, for which `relation` can hold with one of `right`.
fn satisfying(left: Interval, relation: Relation, right: Interval) -> Interval {
    let below = |bound: f64| Interval::real(f64::NEG_INFINITY, bound);
    let above = |bound: f64| Interval::real(bound, f64::INFINITY);
    let is_point = left.is_whole && right.low == right.high;
    match relation {
        Relation::Equal => right,
        Relation::Less if left.is_whole => below(right.high.ceil() - 1.0),
        Relation::Greater if left.is_whole => above(right.low.floor() + 1.0),
        Relation::Less | Relation::AtMost => below(right.high),
        Relation::Greater | Relation::AtLeast => above(right.low),
        Relation::Unequal if is_point && left.high <= right.low => satisfying(left, Relation::Less, right),
        Relation::Unequal if is_point && left.low >= right.low => satisfying(left, Relation::Greater, right),
        Relation::Unequal => below(f64::INFINITY),
    }
}

/// The values that can give one in `sum` when one of `addend` is added to them.
fn before_adding(sum: Interval, addend: Interval) -> Interval {
    let slack = |x: f64, y: f64| SLACK * (x.abs() + y.abs());
    Interval::real(
        sum.low - addend.high - slack(sum.low, addend.high),
        sum.high - addend.low + slack(sum.high, addend.low),
    )
}

fn negated(range: Interval) -> Interval {
    range.unary(Unary::Negate)
}

impl<'p> Analysis<'_, 'p> {
    /// The states in which `condition` has come out true, and false.
    pub fn condition(&mut self, condition: &'p Condition, mut state: State<'p>) -> [State<'p>; 2] {
        self.findings.work += state.values.len();
        match condition {
            _ if !state.is_possible => [state.clone(), state],
            Condition::Not(operand) => {
                let [holds, fails] = self.condition(operand, state);
                [fails, holds]
            }
            Condition::And(operands) => {
                let [first_holds, first_fails] = self.condition(&operands[0], state);
                let [holds, fails] = self.condition(&operands[1], first_holds);
                [holds, fails.union(&first_fails)]
            }
            Condition::Or(operands) => {
                let [first_holds, first_fails] = self.condition(&operands[0], state);
                let [holds, fails] = self.condition(&operands[1], first_fails);
                [holds.union(&first_holds), fails]
            }
            Condition::CompareText(_, left, right) => {
                [left, right].into_iter().for_each(|side| self.text(side, &mut state));
                [state.clone(), state]
            }
            Condition::Compare(relation, left, right) => {
                let calls = self.calls;
                let (x, y) = (self.number(left, &mut state), self.number(right, &mut state));
                [(*relation, state.clone()), (relation.negated(), state)].map(|(relation, mut state)| {
                    if calls == self.calls {
                        self.constrain(left, satisfying(x, relation, y), &mut state);
                        self.constrain(right, satisfying(y, relation.swapped(), x), &mut state);
                    }
                    state
                })
            }
        }
    }

    /// Narrows `state` by the fact that `number`, which has just been evaluated, is within `bounds`.
    pub fn constrain(&mut self, number: &'p Number, bounds: Interval, state: &mut State<'p>) {
        self.carry_back(number, bounds, state, MAX_DEPTH);
    }

    fn carry_back(&mut self, number: &'p Number, bounds: Interval, state: &mut State<'p>, depth: usize) {
        self.findings.work += 4;
        state.is_possible &= !self.findings.latest[number.id].intersection(bounds).is_empty();
        if !state.is_possible || depth == 0 {
            return;
        }
        let around_zero = |most: f64| Interval::real(-most, most);
        let operands = match &number.kind {
            NumberKind::Unary(Unary::Negate, operand) => vec![(&**operand, negated(bounds))],
            NumberKind::Unary(Unary::Abs, operand) => vec![(&**operand, around_zero(bounds.high))],
            NumberKind::Unary(Unary::Square, operand) => {
                vec![(&**operand, around_zero(bounds.high.sqrt() * (1.0 + SLACK) + TINY))]
            }
            NumberKind::Unary(Unary::Root, operand) => {
                vec![(&**operand, Interval::real(0.0, bounds.high.powi(2) * (1.0 + SLACK) + TINY))]
            }
            NumberKind::Binary(operation @ (Binary::Add | Binary::Subtract), operands) => {
                let [left, right] = &**operands;
                let signed = |range| if *operation == Binary::Add { range } else { negated(range) };
                let (x, y) = (self.findings.latest[left.id], self.findings.latest[right.id]);
                vec![(left, before_adding(bounds, signed(y))), (right, signed(before_adding(bounds, x)))]
            }
            _ => Vec::from_iter(self.narrow_variable(number, bounds, state).map(|definition| (definition, bounds))),
        };
        operands.into_iter().for_each(|(operand, bounds)| self.carry_back(operand, bounds, state, depth - 1));
    }

    /// If `number` is a scalar, narrows it, and gives the formula that it still equals, if there is one.
    fn narrow_variable(&mut self, number: &Number, bounds: Interval, state: &mut State<'p>) -> Option<&'p Number> {
        let variable = number.as_variable()?;
        let value = &mut state.values[self.indices[&variable]];
        *value = value.intersection(bounds);
        state.is_possible &= !value.is_empty();
        let ends = if value.is_whole { [bounds.low.ceil(), bounds.high.floor()] } else { [bounds.low, bounds.high] };
        ends.into_iter().for_each(|end| self.findings.summaries.add_landmark(variable, end));
        let definition = state.definition(variable)?;
        self.recall(definition, state);
        Some(definition)
    }

    /// Evaluates a formula again, without counting that as something that the program does.
    fn recall(&mut self, formula: &Number, state: &State) -> Interval {
        let value = match &formula.kind {
            NumberKind::Constant(value) => Interval::exactly(*value),
            NumberKind::Unary(operation, operand) => self.recall(operand, state).unary(*operation),
            NumberKind::Binary(operation, operands) => {
                self.recall(&operands[0], state).binary(*operation, self.recall(&operands[1], state))
            }
            _ => formula.as_variable().map_or(Interval::ANY, |variable| state.values[self.indices[&variable]]),
        };
        self.findings.latest[formula.id] = value.finite();
        value.finite()
    }
}

//! Finds the *tallies* of loops: variables that a loop only adds to, as in `LET count = count + 1`.
//!
//! No condition bounds a tally, but the loop's counter does. It moves by a constant before each jump back, so its range
//! says how often the loop can go round.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use cranelift_entity::SecondaryMap;

use crate::basic::effects::Effects;
use crate::basic::flow::{Action, Binary, NumberId, NumberKind, Place, Program, Routine, VarId};
use crate::basic::interval::Interval;

/// The least step that rounding cannot shrink by more than [`SLACK`], in a counter that has 32 bits before its point.
const LEAST_STEP: f64 = 1.0 / 1024.0;
const SLACK: f64 = 1.001;
/// Loops that hold more loops than this are not looked into.
const MOST_INNER_LOOPS: usize = 64;
/// Each edge is tested against each tally, so the search ends when a routine has this many.
const MOST_TALLIES: usize = 500;

/// From the step that a jump goes back to, to the jump.
type Span = RangeInclusive<usize>;

pub(super) struct Tally {
    pub variable: VarId,
    pub span: Span,
    terms: Vec<Term>,
}

/// An addition, with the counter of the tally's loop and of each loop inside that one and around the addition.
struct Term {
    increment: Increment,
    counters: Vec<Increment>,
}

/// `LET variable = before + amount`, or the like.
#[derive(Clone, Copy)]
struct Increment {
    variable: VarId,
    before: NumberId,
    amount: NumberId,
    subtracts: bool,
    constant: Option<f64>,
}

impl Tally {
    /// What the variable can hold at the jump back, if it came into the loop within `start`. `ranges` has all the
    /// values of each number.
    pub fn bound(&self, start: Interval, ranges: &SecondaryMap<NumberId, Interval>) -> Option<Interval> {
        let passes = |counter: &Increment| {
            let values = ranges[counter.before].finite();
            let steps = (values.high - values.low).max(0.0) / counter.constant?.abs();
            // One pass for the first value, and one that is left early.
            (values.is_empty() || values.magnitude() <= Interval::LONG.high).then_some((steps * SLACK).floor() + 2.0)
        };
        self.terms.iter().try_fold(start, |sum, Term { increment, counters }| {
            let times = Interval::whole(0.0, counters.iter().map(passes).product::<Option<f64>>()?).finite();
            let change = ranges[increment.amount].finite().union(Interval::ZERO).binary(Binary::Multiply, times);
            let sum = sum.binary(if increment.subtracts { Binary::Subtract } else { Binary::Add }, change.finite());
            // Within this, no addition rounds.
            sum.is_within(Interval::LONG).then_some(sum)
        })
    }
}

fn increment(action: &Action) -> Option<Increment> {
    let Action::Assign(places, sum) = action else { return None };
    let (&[Place { variable, .. }], NumberKind::Binary(operation, operands)) = (&places[..], &sum.kind) else {
        return None;
    };
    let (before, amount) = match (operation, &**operands) {
        (Binary::Add | Binary::Subtract, [left, right]) if left.as_variable() == Some(variable) => (left, right),
        (Binary::Add, [left, right]) if right.as_variable() == Some(variable) => (right, left),
        _ => return None,
    };
    let (subtracts, constant) = (*operation == Binary::Subtract, amount.as_constant());
    Some(Increment { variable, before: before.id, amount: amount.id, subtracts, constant })
}

/// A loop that has a counter.
struct Counted {
    counter: Increment,
    /// For each class of variables, the steps in the loop that may change one, once for each way.
    writers: BTreeMap<VarId, Vec<usize>>,
}

fn holds(outer: &Span, inner: &Span) -> bool {
    outer.contains(inner.start()) && outer.contains(inner.end())
}

pub(super) fn find(program: &Program, effects: &Effects, routine: &Routine) -> Vec<Tally> {
    let backward = |from| routine.successors(from).into_iter().filter(move |&to| to <= from).map(move |to| to..=from);
    let spans: Vec<Span> = (0..routine.steps.len()).flat_map(backward).collect();
    let (leaders, mut loops, mut tallies) = (routine.leaders(), BTreeMap::new(), Vec::new());
    // In the order of their ends, so that the inner ones come first.
    for (index, span) in spans.iter().enumerate() {
        if !matches!(routine.steps[*span.end()].action, Action::Jump(_) | Action::Branch(..)) {
            continue;
        }
        let ending_inside = spans[..index].iter().enumerate().rev().take_while(|(_, each)| span.contains(each.end()));
        let inner: Vec<_> = ending_inside.take(MOST_INNER_LOOPS + 1).collect();
        let is_alone = spans.get(index + 1).is_none_or(|next| next.end() != span.end());
        if inner.len() > MOST_INNER_LOOPS || !is_alone {
            continue;
        }
        let Some(Counted { counter, writers }) = counted(program, effects, routine, span, &leaders) else { continue };
        let inner: Vec<_> = inner.into_iter().filter(|(_, each)| holds(span, each)).collect();
        let term = |&step: &usize| {
            let mut counters = vec![counter];
            for (index, around) in inner.iter().filter(|(_, each)| each.contains(&step)) {
                let is_apart = |other: &Span| other.end() < around.start() || around.end() < other.start();
                let is_nested =
                    inner.iter().all(|(_, other)| is_apart(other) || holds(around, other) || holds(other, around));
                counters.push(*loops.get(index).filter(|_| is_nested)?);
            }
            Some(Term { increment: increment(&routine.steps[step].action)?, counters })
        };
        for steps in writers.values().filter(|steps| steps.is_sorted_by(|a, b| a < b)) {
            let Some(terms) = steps.iter().map(term).collect::<Option<Vec<_>>>() else { continue };
            let variable = terms[0].increment.variable;
            let is_class = writers.get(&effects.class(variable)) == Some(steps);
            if is_class && variable != counter.variable && terms.iter().all(|term| term.increment.variable == variable)
            {
                tallies.push(Tally { variable, span: span.clone(), terms });
            }
        }
        if tallies.len() >= MOST_TALLIES {
            break;
        }
        loops.insert(index, counter);
    }
    tallies
}

fn counted(program: &Program, effects: &Effects, routine: &Routine, span: &Span, leaders: &[bool]) -> Option<Counted> {
    let mut writers = BTreeMap::<_, Vec<_>>::new();
    for index in span.clone() {
        let action = &routine.steps[index].action;
        if matches!(action, Action::Gosub(..)) {
            return None;
        }
        for variable in effects.writes_of_step(program, action) {
            writers.entry(effects.class(variable)).or_default().push(index);
        }
    }
    let last_block = (*span.start()..*span.end()).rev().take_while(|index| !leaders[index + 1]);
    let counter = last_block.filter_map(|index| increment(&routine.steps[index].action)).find(|counter| {
        counter.constant.is_some_and(|step| step.abs() >= LEAST_STEP)
            && writers[&effects.class(counter.variable)].len() == 1
    })?;
    Some(Counted { counter, writers })
}

//! Follows the steps of one routine until what is known at the start of each block is stable.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::state::State;
use super::summary::Summaries;
use super::tallies::Tally;
use super::{BUDGET, Findings};
use crate::basic::flow::{Action, Life, Number, NumberKind, Place, Routine, RoutineId, VarId};
use crate::basic::interval::Interval;
use crate::basic::subroutines;

/// How many operations deep a definition may be.
const MAX_FORMULA_DEPTH: usize = 3;

pub(super) struct Analysis<'a, 'p> {
    pub findings: &'a mut Findings<'p>,
    id: RoutineId,
    routine: &'p Routine,
    /// The numeric scalars that the routine names, and the index of each among them.
    scalars: Vec<VarId>,
    pub indices: FxHashMap<VarId, usize>,
    /// The scalars of each class.
    classes: FxHashMap<VarId, Vec<VarId>>,
    leaders: Vec<bool>,
    entries: BTreeMap<usize, State<'p>>,
    pending: BTreeSet<usize>,
    has_changed: bool,
    /// In the order of the ends of their loops, and the values that each has when its loop is entered.
    tallies: &'a [Tally],
    tally_starts: Vec<Interval>,
    /// The step that control has come to.
    from: usize,
    /// What the calls in the current step have changed, and how many calls there have been.
    pub clobbered: Vec<VarId>,
    pub calls: usize,
    /// What the subroutine at each step may change.
    subroutine_writes: FxHashMap<usize, Rc<BTreeSet<VarId>>>,
}

impl<'a, 'p> Analysis<'a, 'p> {
    pub fn new(findings: &'a mut Findings<'p>, id: RoutineId, tallies: &'a [Tally]) -> Self {
        let Findings { program, effects, .. } = *findings;
        let mentions = effects.routines[id].mentions.iter().copied();
        let scalars: Vec<_> = mentions.filter(|&variable| program.variables[variable].is_scalar_number()).collect();
        let mut classes = FxHashMap::<_, Vec<_>>::default();
        scalars.iter().for_each(|&scalar| classes.entry(effects.class(scalar)).or_default().push(scalar));
        let (routine, indices) = (&program.routines[id], scalars.iter().copied().zip(0..).collect());
        let (entries, pending, has_changed, from, clobbered, calls, subroutine_writes) = Default::default();
        let leaders = routine.leaders();
        Analysis {
            findings,
            id,
            routine,
            scalars,
            indices,
            classes,
            leaders,
            entries,
            pending,
            has_changed,
            tallies,
            tally_starts: vec![Interval::EMPTY; tallies.len()],
            from,
            clobbered,
            calls,
            subroutine_writes,
        }
    }

    pub fn run(mut self) {
        let program = self.findings.program;
        let first_value = |&id: &VarId| {
            let variable = &program.variables[id];
            let is_new = self.id == program.main || variable.owner == self.id && variable.life == Life::Local;
            if is_new { Interval::ZERO } else { self.findings.summaries.load(id) }
        };
        let start = State::new(self.scalars.iter().map(first_value).collect());
        self.flow(None, 0, &start);
        // What bounds a tally may have grown since the end of its loop was last visited.
        while std::mem::take(&mut self.has_changed) && self.findings.work <= BUDGET {
            let ends = self.tallies.iter().filter_map(|tally| self.entries.range(..=tally.span.end()).next_back());
            self.pending.extend(ends.map(|(&first, _)| first));
            while let Some(first) = self.pending.pop_first().filter(|_| self.findings.work <= BUDGET) {
                self.block(first);
            }
        }
    }

    fn block(&mut self, first: usize) {
        let mut state = self.entries[&first].clone();
        self.from = first;
        while self.protected_step(self.from, &mut state) && state.is_possible {
            if self.leaders[self.from + 1] {
                return self.flow(Some(self.from), self.from + 1, &state);
            }
            self.from += 1;
        }
    }

    /// Unites two ranges of a variable that come to step `to`. Every cycle has an edge that leads backward, and there
    /// they are widened.
    fn merger(&self, to: usize) -> fn(&Summaries, VarId, Interval, Interval) -> Interval {
        if to <= self.from {
            |all, variable, old, new| all.widen(variable, old, new)
        } else {
            |_, _, old, new| old.union(new)
        }
    }

    /// Passes `state` along an edge from the step `source`, or from the caller.
    fn flow(&mut self, source: Option<usize>, to: usize, state: &State<'p>) {
        self.findings.work += state.values.len() + 1;
        self.enter_loops(source, to, state);
        let (merge, summaries, scalars) = (self.merger(to), &self.findings.summaries, &self.scalars);
        let has_changed = match self.entries.get_mut(&to) {
            Some(entry) => entry.absorb(state, |index, old, new| merge(summaries, scalars[index], old, new)),
            None => state.is_possible && self.entries.insert(to, state.clone()).is_none(),
        };
        if has_changed {
            self.pending.insert(to);
            self.has_changed = true;
        }
    }

    /// Records what the tallies start from, in the loops that an edge enters.
    fn enter_loops(&mut self, source: Option<usize>, to: usize, state: &State) {
        self.findings.work += self.tallies.len();
        let merge = self.merger(to);
        for (Tally { variable, span, .. }, start) in self.tallies.iter().zip(&mut self.tally_starts) {
            let is_entered =
                state.is_possible && span.contains(&to) && source.is_none_or(|source| !span.contains(&source));
            if is_entered
                && let value = state.values[self.indices[variable]]
                && !value.is_within(*start)
            {
                *start = merge(&self.findings.summaries, *variable, *start, value);
                self.has_changed = true;
            }
        }
    }

    /// Narrows the tallies of the loop that ends at step `index`.
    fn bound_tallies(&mut self, index: usize, state: &mut State) {
        let first = self.tallies.partition_point(|tally| *tally.span.end() < index);
        let ending =
            self.tallies.iter().zip(&self.tally_starts).skip(first).take_while(|(tally, _)| *tally.span.end() == index);
        for (tally, &start) in ending {
            let Some(bound) = tally.bound(start, &self.findings.numbers) else { continue };
            let value = &mut state.values[self.indices[&tally.variable]];
            *value = value.intersection(bound);
            state.is_possible &= !value.is_empty();
            [bound.low, bound.high]
                .into_iter()
                .for_each(|end| self.findings.summaries.add_landmark(tally.variable, end));
        }
    }

    /// A step stores last of all, so its handler finds what was there before, but for what its calls have done.
    fn protected_step(&mut self, index: usize, state: &mut State<'p>) -> bool {
        let before = self.routine.handler_of(index).map(|handler| (handler, state.clone()));
        self.clobbered.clear();
        let falls_through = self.step(index, state);
        if let Some((handler, mut before)) = before {
            std::mem::take(&mut self.clobbered).into_iter().for_each(|variable| self.clobber(variable, &mut before));
            self.flow(Some(index), handler, &before);
        }
        falls_through
    }

    /// Tells whether `state` is now that of the next step.
    fn step(&mut self, index: usize, state: &mut State<'p>) -> bool {
        self.bound_tallies(index, state);
        let action = &self.routine.steps[index].action;
        match action {
            Action::Assign(places, value) => self.assign(places, value, state),
            Action::AssignText(targets, value) => {
                for target in targets {
                    self.place(&target.place, state);
                    target.part.iter().for_each(|bounds| self.numbers(bounds, state));
                }
                self.text(value, state);
            }
            Action::Call(call) => _ = self.call(call, state),
            Action::Library(call) => self.library_call(call, state),
            Action::Branch(condition, then, otherwise) => {
                let outcomes = self.condition(condition, state.clone());
                for (label, outcome) in [then, otherwise].into_iter().zip(outcomes) {
                    self.flow(Some(index), self.routine.labels[*label], &outcome);
                }
                return false;
            }
            // A loop's test is judged for each arrival apart, as their union has lost what the test could use.
            &Action::Jump(label)
                if matches!(self.routine.steps[self.routine.labels[label]].action, Action::Branch(..)) =>
            {
                self.enter_loops(Some(index), self.routine.labels[label], state);
                return self.protected_step(self.routine.labels[label], state);
            }
            Action::Switch(selector, _) => _ = self.number(selector, state),
            Action::Gosub(label, _) => {
                let start = self.routine.labels[*label];
                self.flow(Some(index), start, state);
                self.writes_of_subroutine(start).iter().for_each(|&variable| self.clobber(variable, state));
                return true;
            }
            _ => {}
        }
        if !action.falls_through() {
            self.routine.successors(index).into_iter().for_each(|successor| self.flow(Some(index), successor, state));
        }
        action.falls_through()
    }

    fn writes_of_subroutine(&mut self, start: usize) -> Rc<BTreeSet<VarId>> {
        let Findings { program, effects, .. } = *self.findings;
        let find = || {
            let mut writes = BTreeSet::new();
            for index in subroutines::steps_from(self.routine, start) {
                self.findings.work += 20;
                writes.extend(effects.writes_of_step(program, &self.routine.steps[index].action));
            }
            Rc::new(writes)
        };
        self.subroutine_writes.entry(start).or_insert_with(find).clone()
    }

    fn assign(&mut self, places: &'p [Place], number: &'p Number, state: &mut State<'p>) {
        places.iter().for_each(|place| self.place(place, state));
        let value = self.number(number, state);
        for place in places {
            self.findings.summaries.store(place.variable, value);
            self.change(place.variable, value, state);
        }
        if let [Place { variable, .. }] = *places
            && self.indices.contains_key(&variable)
            && self.is_formula(number, variable, MAX_FORMULA_DEPTH)
        {
            state.define(variable, number);
        }
    }

    /// Whether `number` is plain arithmetic on constants and on scalars that assigning it to `target` leaves alone.
    fn is_formula(&self, number: &Number, target: VarId, depth: usize) -> bool {
        let effects = self.findings.effects;
        match &number.kind {
            NumberKind::Constant(_) => true,
            NumberKind::Unary(_, operand) if depth > 0 => self.is_formula(operand, target, depth - 1),
            NumberKind::Binary(_, operands) if depth > 0 => {
                operands.iter().all(|each| self.is_formula(each, target, depth - 1))
            }
            _ => number.as_variable().is_some_and(|variable| effects.class(variable) != effects.class(target)),
        }
    }

    /// Records that `variable`, or one of its elements, now holds `value`, as may whatever is another name for it.
    fn change(&mut self, variable: VarId, value: Interval, state: &mut State<'p>) {
        let Findings { program, effects, .. } = *self.findings;
        let is_reference = |id| effects.is_reference(program, id);
        for &scalar in self.classes.get(&effects.class(variable)).into_iter().flatten() {
            if scalar == variable || is_reference(scalar) || is_reference(variable) {
                let known = &mut state.values[self.indices[&scalar]];
                *known = if scalar == variable { value } else { known.union(value) };
                state.forget(scalar);
            }
        }
    }

    /// Records that other code may have changed `variable`.
    pub fn clobber(&mut self, variable: VarId, state: &mut State<'p>) {
        self.findings.work += 1;
        if self.classes.contains_key(&self.findings.effects.class(variable)) {
            let value = self.findings.summaries.load(variable);
            self.change(variable, value, state);
        }
    }
}

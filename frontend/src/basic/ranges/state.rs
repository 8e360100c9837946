//! What is known of a routine's scalars at one point.

use crate::basic::flow::{Event, Number, VarId, Walk};
use crate::basic::interval::Interval;

const MOST_DEFINITIONS: usize = 8;

#[derive(Clone)]
pub(super) struct State<'p> {
    /// In the order in which the analysis lists the scalars.
    pub values: Vec<Interval>,
    /// Variables that still equal what they were assigned. After `S = X * X`, a bound on `S` is one on `X`.
    definitions: Vec<(VarId, &'p Number)>,
    pub is_possible: bool,
}

impl<'p> State<'p> {
    pub fn new(values: Vec<Interval>) -> Self {
        State { values, definitions: Vec::new(), is_possible: true }
    }

    pub fn definition(&self, variable: VarId) -> Option<&'p Number> {
        self.definitions.iter().find(|(defined, _)| *defined == variable).map(|&(_, number)| number)
    }

    pub fn define(&mut self, variable: VarId, number: &'p Number) {
        if self.definitions.len() == MOST_DEFINITIONS {
            self.definitions.remove(0);
        }
        self.definitions.push((variable, number));
    }

    /// Drops the definitions that a change of `variable` makes untrue.
    pub fn forget(&mut self, variable: VarId) {
        let is_it = |event: Event| matches!(event, Event::Mention(mentioned) if mentioned == variable);
        self.definitions.retain(|&(defined, number)| defined != variable && !number.any(is_it));
    }

    /// Makes this hold also where `other` does, and tells whether that changed it. `merge` unites two ranges of the
    /// scalar with an index.
    pub fn absorb(&mut self, other: &State<'p>, merge: impl Fn(usize, Interval, Interval) -> Interval) -> bool {
        if !other.is_possible {
            return false;
        }
        if !self.is_possible {
            self.clone_from(other);
            return true;
        }
        let count = self.definitions.len();
        self.definitions
            .retain(|&(variable, number)| other.definition(variable).is_some_and(|same| same.id == number.id));
        let mut has_changed = self.definitions.len() < count;
        for (index, (old, &new)) in self.values.iter_mut().zip(&other.values).enumerate() {
            if !new.is_within(*old) {
                (*old, has_changed) = (merge(index, *old, new), true);
            }
        }
        has_changed
    }

    pub fn union(mut self, other: &State<'p>) -> Self {
        self.absorb(other, |_, old, new| old.union(new));
        self
    }
}

//! All that is ever stored in each class of variables, and how a growing range is widened so that inference ends.

use cranelift_entity::SecondaryMap;

use crate::basic::effects::Effects;
use crate::basic::flow::VarId;
use crate::basic::interval::Interval;

/// Where a growing bound pauses if its variable has no landmark on the way. Each leaves room for some arithmetic within
/// a type, or for a square.
const THRESHOLDS: [f64; 9] = [0.0, 1.0, 127.0, 255.0, 16383.0, 32767.0, 1e9, 1e30, f64::MAX];
const MOST_LANDMARKS: usize = 64;
/// How often a summary that has been relied on may grow by just what is needed.
const EXACT_GROWTHS: u8 = 3;

#[derive(Clone, Default)]
struct Summary {
    stored: Interval,
    /// What readers are told: at least `stored`.
    assumed: Interval,
    is_relied_on: bool,
    growths: u8,
    /// The bounds that conditions and subscripts have put on it.
    landmarks: Vec<f64>,
}

pub(super) struct Summaries<'p> {
    effects: &'p Effects,
    classes: SecondaryMap<VarId, Summary>,
    /// Whether something that was relied on has turned out too small.
    is_outgrown: bool,
}

impl<'p> Summaries<'p> {
    pub fn new(effects: &'p Effects) -> Self {
        Summaries { effects, classes: SecondaryMap::new(), is_outgrown: false }
    }

    fn of(&mut self, variable: VarId) -> &mut Summary {
        &mut self.classes[self.effects.class(variable)]
    }

    pub fn stored(&self, variable: VarId) -> Interval {
        self.classes[self.effects.class(variable)].stored
    }

    pub fn take_outgrown(&mut self) -> bool {
        std::mem::take(&mut self.is_outgrown)
    }

    pub fn load(&mut self, variable: VarId) -> Interval {
        let summary = self.of(variable);
        summary.is_relied_on = true;
        summary.assumed
    }

    pub fn store(&mut self, variable: VarId, value: Interval) {
        let summary = self.of(variable);
        summary.stored = summary.stored.union(value);
        if value.is_within(summary.assumed) {
            return;
        }
        let Summary { assumed, is_relied_on, growths, .. } = *summary;
        summary.growths = growths.saturating_add(is_relied_on.into());
        self.of(variable).assumed =
            if growths < EXACT_GROWTHS { assumed.union(value) } else { self.widen(variable, assumed, value) };
        self.is_outgrown |= is_relied_on;
    }

    pub fn add_landmark(&mut self, variable: VarId, bound: f64) {
        let landmarks = &mut self.of(variable).landmarks;
        if bound.is_finite() && landmarks.len() < MOST_LANDMARKS && !landmarks.contains(&bound) {
            landmarks.push(bound);
        }
    }

    /// A range that holds `old` and `new`. A bound that must move goes on to the next landmark or threshold.
    pub fn widen(&self, variable: VarId, old: Interval, new: Interval) -> Interval {
        let mut wide = old.union(new);
        if old.is_empty() || wide == old {
            return wide;
        }
        let landmarks = self.classes[self.effects.class(variable)].landmarks.iter().copied();
        let stops = landmarks.chain(THRESHOLDS.into_iter().flat_map(|threshold| [-threshold, threshold]));
        if wide.high > old.high {
            wide.high = stops.clone().filter(|&stop| stop >= wide.high).fold(f64::MAX, f64::min);
        }
        if wide.low < old.low {
            wide.low = stops.filter(|&stop| stop <= wide.low).fold(f64::MIN, f64::max);
        }
        wide.finite()
    }
}

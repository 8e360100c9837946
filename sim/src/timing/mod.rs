//! The clock. No data passes through this module.
//!
//! What an instruction does on the bus is a short script (see [`scripts`]). The bus unit has few states, so the
//! effect of a whole script on a state is simulated once, clock by clock, and from then on is one table look-up.

mod bus_unit;
pub(crate) mod scripts;

use rustc_hash::FxHashMap;

use crate::Bus;
use crate::cpu::Layout;
use bus_unit::BusUnit;
use scripts::Routine;

/// After this many clocks of internal work the bus unit is at rest, whatever it was doing.
const SETTLING_CLOCKS: u64 = 32;

/// The clocks of one bus cycle.
const BUS_CYCLE: u64 = 4;

/// A script that the clock knows. The first ones are fixed: plain work of each length, then the [`Routine`]s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ScriptId(u16);

/// What a script does to one state. No clocks means that it has not been worked out yet.
#[derive(Clone, Copy, Default)]
struct Transition {
    state: u16,
    clocks: u16,
}

pub(crate) struct Clock {
    pub now: u64,
    /// An index into `states`.
    state: u16,
    /// 1 if every word takes two bus cycles.
    narrow: u16,
    states: Vec<BusUnit>,
    /// Each script, and whether it jumps to an odd address.
    scripts: Vec<(String, bool)>,
    script_ids: FxHashMap<String, ScriptId>,
    layouts: FxHashMap<Layout, ScriptId>,
    /// A row of [`BusUnit::STATE_COUNT`] entries for each script.
    transitions: Vec<Transition>,
}

impl Clock {
    pub fn new(bus: Bus) -> Self {
        let work = (0..=SETTLING_CLOCKS).map(|clocks| ("1".repeat(clocks as usize), false));
        let routines = Routine::SCRIPTS.iter().flat_map(|&script| [false, true].map(|odd| (script.to_owned(), odd)));
        let scripts: Vec<_> = work.chain(routines).collect();
        Clock {
            now: 0,
            state: 0,
            narrow: u16::from(bus == Bus::I8088),
            states: vec![BusUnit::new(bus)],
            transitions: vec![Transition::default(); scripts.len() * BusUnit::STATE_COUNT],
            scripts,
            script_ids: FxHashMap::default(),
            layouts: FxHashMap::default(),
        }
    }

    pub fn script_of(&mut self, layout: Layout) -> ScriptId {
        let script = self.layouts.get(&layout).copied().unwrap_or_else(|| self.learn(scripts::script(layout)));
        self.layouts.insert(layout, script);
        script
    }

    fn learn(&mut self, script: String) -> ScriptId {
        *self.script_ids.entry(script).or_insert_with_key(|script| {
            self.scripts.push((script.clone(), false));
            self.transitions.resize(self.scripts.len() * BusUnit::STATE_COUNT, Transition::default());
            ScriptId(self.scripts.len() as u16 - 1)
        })
    }

    #[inline(always)]
    pub fn play(&mut self, script: ScriptId) {
        let slot = usize::from(script.0) * BusUnit::STATE_COUNT + usize::from(self.state);
        let mut transition = self.transitions[slot];
        if transition.clocks == 0 {
            transition = self.work_out(script);
            self.transitions[slot] = transition;
        }
        self.state = transition.state;
        self.now += u64::from(transition.clocks);
    }

    #[cold]
    fn work_out(&mut self, script: ScriptId) -> Transition {
        let (steps, odd_target) = &self.scripts[usize::from(script.0)];
        let mut unit = self.states[usize::from(self.state)];
        let clocks = steps.bytes().map(|step| unit.perform(step, *odd_target)).sum();
        let state = self.states.iter().position(|&known| known == unit).unwrap_or_else(|| {
            self.states.push(unit);
            self.states.len() - 1
        });
        Transition { state: state as u16, clocks }
    }

    /// Plays a routine that transfers control to the offset `target`.
    #[inline(always)]
    pub fn jump(&mut self, routine: Routine, target: u16) {
        self.play(ScriptId(SETTLING_CLOCKS as u16 + 1 + 2 * routine as u16 + (target & 1)));
    }

    /// Plays a routine that does not jump.
    #[inline(always)]
    pub fn routine(&mut self, routine: Routine) {
        self.jump(routine, 0);
    }

    /// Spends clocks inside the execution unit, while the queue fills.
    #[inline]
    pub fn work(&mut self, clocks: u64) {
        if clocks > 0 {
            self.play(ScriptId(clocks.min(SETTLING_CLOCKS) as u16));
            self.now += clocks.saturating_sub(SETTLING_CLOCKS);
        }
    }

    /// Whether a word at `offset` takes two bus cycles.
    #[inline(always)]
    pub fn splits_word(&self, offset: u16) -> bool {
        (offset | self.narrow) & 1 != 0
    }

    /// Scripts allow one bus cycle for an operand. A second follows at once, and changes nothing but the time.
    #[inline(always)]
    pub fn transfer_word(&mut self, offset: u16) {
        self.now += BUS_CYCLE * u64::from(self.splits_word(offset));
    }

    /// How many bytes beyond the current instruction are in the queue or on their way there.
    pub fn prefetched(&self) -> usize {
        self.states[usize::from(self.state)].prefetched().into()
    }
}

//! The search for a cheap plan: a greedy start, simulated annealing, and a greedy finish.
//!
//! The one kind of change gives a value, or its family, another home, and finds new homes for the rivals that it ousts.

use cranelift_entity::SecondaryMap;
use fastrand::Rng;
// The host's own functions round differently from one system to the next, and so would give other code.
use libm::{logf, powf};
use smallvec::SmallVec;

use super::Effort;
use super::graph::Graph;
use super::state::State;
use crate::allocate::Rules;
use crate::code::{VFunction, VReg};
use crate::x86::{Cost, Reg, RegSet};

/// At first a change is often taken even though it costs this much, as often as the value is used.
const FIRST_TEMPERATURE: Cost = Cost { clocks: 6, bytes: 1 };
/// The most values that one change may move.
const MOST_MOVED: usize = 40;

/// Where live ranges are so long that a change takes more work than this, fewer are tried.
const WORK_PER_TRY: usize = 800;

type Group = SmallVec<[VReg; 8]>;

/// What becomes of the rivals that a change ousts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ousted {
    /// They take the register that was left, ousting others in turn.
    Swap,
    /// They take a free register if there is one.
    Resettle,
}

struct Search<'a> {
    graph: &'a Graph<'a>,
    rules: Rules,
    state: State<'a>,
    rng: Rng,
}

pub(super) fn search(
    function: &VFunction,
    graph: &Graph,
    rules: Rules,
    effort: Effort,
) -> SecondaryMap<VReg, Option<Reg>> {
    let mut search =
        Search { graph, rules, state: State::new(function, graph, rules), rng: Rng::with_seed(effort.seed) };
    search.settle_families();
    search.anneal(effort.tries_per_value * graph.values.len());
    search.polish();
    search.state.registers
}

impl Search<'_> {
    /// Gives each family its best free register, those with most uses for their length first.
    fn settle_families(&mut self) {
        let density = |family: &[VReg]| {
            let nodes = family.iter().map(|&value| &self.graph.nodes[value]);
            let length = nodes.clone().map(|node| node.across.len()).sum::<usize>();
            nodes.map(|node| node.weight).sum::<f32>() / (4.0 + length as f32).sqrt()
        };
        let mut families: Vec<_> = self.graph.families.iter().map(|family| (density(family), family)).collect();
        families.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, family) in families.into_iter().filter(|(_, family)| !family.is_empty()) {
            self.improve(family);
        }
    }

    fn polish(&mut self) {
        for &value in &self.graph.values {
            self.improve(&[value]);
        }
    }

    /// Moves `group` to the best home that ousts nobody.
    fn improve(&mut self, group: &[VReg]) {
        let free = group.iter().fold(self.rules.usable, |free, &value| free & self.state.free_for(value));
        let mut best = (0.0, None);
        for home in free.iter().map(Some).chain([None]) {
            if group.iter().all(|&value| self.state.registers[value] == home) {
                continue;
            }
            group.iter().for_each(|&value| self.state.assign(value, home));
            let change = self.state.reprice();
            self.state.roll_back();
            if change < best.0 {
                best = (change, Some(home));
            }
        }
        if let Some(home) = best.1 {
            group.iter().for_each(|&value| self.state.assign(value, home));
            self.state.reprice();
            self.state.commit();
        }
    }

    fn anneal(&mut self, tries: usize) {
        // Hot values get more of the tries, though far from in proportion.
        let unit = |frequency| self.rules.model.weigh(FIRST_TEMPERATURE, frequency);
        let shares = self.graph.values.iter().map(|&value| powf(unit(self.graph.nodes[value].heat), 0.35));
        let limits: Vec<f32> =
            shares.scan(0.0, |total, share| Some(*total + share).inspect(|&sum| *total = sum)).collect();
        let Some(&total) = limits.last() else { return };
        let work_before = self.state.work;
        for turn in 0..tries {
            let progress = turn.max((self.state.work - work_before) / WORK_PER_TRY) as f32 / tries as f32;
            if progress >= 1.0 {
                break;
            }
            let drawn = self.rng.f32() * total;
            let value = self.graph.values[limits.partition_point(|&limit| limit < drawn).min(limits.len() - 1)];
            let warmth = (1.0 - 1.25 * progress).max(0.0);
            let temperature = warmth * self.rules.model.weigh(FIRST_TEMPERATURE, self.graph.nodes[value].heat);
            if self.change(value) && self.state.reprice() <= -temperature * logf(self.rng.f32().max(1e-6)) {
                self.state.commit();
            } else {
                self.state.roll_back();
            }
        }
    }

    /// Makes a random change that starts at `value`. Says whether the result is a plan.
    fn change(&mut self, value: VReg) -> bool {
        let old = self.state.registers[value];
        let partner = self.rng.choice(&self.graph.nodes[value].partners).map(|&partner| self.state.registers[partner]);
        let home = match partner {
            Some(home) if home != old && self.rng.bool() => home,
            _ => {
                let others = old.map_or(self.rules.usable, |old| self.rules.usable.without(old));
                let homes = others.len() + usize::from(old.is_some());
                others.iter().nth(self.rng.usize(..homes))
            }
        };
        let group = if self.rng.u8(..3) == 0 { Group::from_slice(&[value]) } else { self.housemates(value) };
        let ousted = if old.is_some() && self.rng.bool() { Ousted::Swap } else { Ousted::Resettle };

        let mut pending = SmallVec::<[(Group, Option<Reg>); 8]>::new();
        pending.push((group, home));
        while let Some((group, to)) = pending.pop() {
            let group: Group = group.into_iter().filter(|&member| !self.state.has_moved(member)).collect();
            group.iter().for_each(|&member| self.state.assign(member, to));
            if self.state.moved_count() > MOST_MOVED {
                return false;
            }
            for &rival in group.iter().flat_map(|&member| &self.graph.nodes[member].rivals) {
                if to.is_none() || self.state.registers[rival] != to {
                    continue;
                }
                if self.state.has_moved(rival) {
                    return false;
                }
                match ousted {
                    Ousted::Swap => pending.push((self.housemates(rival), if to == home { old } else { home })),
                    Ousted::Resettle => self.resettle(rival, old),
                }
            }
        }
        true
    }

    /// `value`, and the partners and partners' partners that have the same home.
    fn housemates(&self, value: VReg) -> Group {
        let mut group = Group::from_slice(&[value]);
        let mut next = 0;
        while let Some(&member) = group.get(next).filter(|_| group.len() < MOST_MOVED / 2) {
            next += 1;
            // A value in a long sum has thousands of partners.
            for &partner in self.graph.nodes[member].partners.iter().take(MOST_MOVED) {
                let is_together = self.state.registers[partner] == self.state.registers[value]
                    && (self.state.registers[value].is_some()
                        || self.graph.nodes[partner].family == self.graph.nodes[value].family);
                if is_together && group.len() < MOST_MOVED / 2 && !group.contains(&partner) {
                    group.push(partner);
                }
            }
        }
        group
    }

    /// Moves `value`, with its housemates where it can, to a free register, best of all `vacated`; or else to memory.
    fn resettle(&mut self, value: VReg, vacated: Option<Reg>) {
        let mut group = self.housemates(value);
        group.retain(|member| !self.state.has_moved(*member));
        let free_for =
            |group: &[VReg]| group.iter().fold(RegSet::GENERAL, |free, &member| free & self.state.free_for(member));
        let mut free = free_for(&group);
        if free.is_empty() && self.rng.bool() {
            group.truncate(1);
            free = free_for(&group);
        }
        let random = free.iter().nth(self.rng.usize(..free.len().max(1)));
        let home = vacated.filter(|&reg| free.contains(reg) && self.rng.bool()).or(random);
        group.into_iter().for_each(|member| self.state.assign(member, home));
    }
}

//! Decides which linear functions of a web get a variable of their own.
//!
//! The uses of a web fall into groups by scale, and within those into families by what is added. Each family may get
//! its own variable, typically a pointer; or a group may share one that holds the scaled index. If that leaves the
//! web with nothing to do but count rounds, its own additions and register are saved as well.

use cabc_mir::analysis::{Frequencies, Loop};
use cabc_mir::{Block, Function, Op, Value, ValueDef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::webs::{Family, Site, Webs, sources};
use crate::Target;
use crate::analysis::expr::{Offset, signed};
use crate::analysis::loops::counted::Counted;
use crate::analysis::loops::pressure;
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;

/// A web with more families than this is left alone.
const MAX_FAMILIES: usize = 12;

/// A new variable, which holds `family` of each of `members`, plus `displacement`.
pub(super) struct Reduction {
    pub family: Family,
    pub displacement: i64,
    /// In reverse postorder.
    pub members: Vec<Value>,
    /// Each use, with the member and the constant of its form.
    pub uses: Vec<(Site, Value, i64)>,
    pub hottest: Loop,
}

/// What a loop has left to give.
#[derive(Clone, Copy)]
struct Budget {
    registers: i32,
    pointers: i32,
}

/// Some reductions, with the clocks that they save and what is then left.
struct Choice {
    reductions: Vec<Reduction>,
    gain: f32,
    budget: Budget,
}

pub(super) fn choose(function: &Function, shape: &Shape, webs: &Webs, context: &FunctionContext) -> Vec<Reduction> {
    let is_plain = |site: &Site| webs.forms[&site.value].family == Family::multiples(1, None);
    let mut numbers: Vec<usize> =
        (0..webs.webs.len()).filter(|&web| !webs.webs[web].sites.iter().all(is_plain)).collect();
    if numbers.is_empty() {
        return Vec::new();
    }
    let frequencies = &shape.frequencies(function);
    let heat = |web: usize| webs.webs[web].sites.iter().map(|site| frequencies.block(site.block)).sum::<f32>();
    numbers.sort_by(|&a, &b| heat(b).total_cmp(&heat(a)));

    let counted: FxHashMap<Value, Counted> =
        Counted::all(function, shape).into_iter().map(|it| (it.test.variable.param, it)).collect();
    let mut budgets = FxHashMap::<Loop, Budget>::default();
    let mut reductions = Vec::new();
    for web in numbers {
        let blocks = webs.webs[web].cycle.iter().filter_map(|&member| shape.home[member]);
        let busiest = blocks.max_by(|&a, &b| frequencies.block(a).total_cmp(&frequencies.block(b)));
        let Some(hottest) = busiest.and_then(|block| shape.loops.innermost(block)) else { continue };
        let budget = budgets.entry(hottest).or_insert_with(|| Budget {
            registers: pressure::spare_registers(function, shape, frequencies, hottest, context.target),
            pointers: context.target.address_registers as i32,
        });
        let calls_in = |block: Block| function[block].insts.iter().any(|&inst| cost::is_call(function, inst));
        let calls = shape.loops[hottest]
            .blocks
            .iter()
            .filter(|&&block| calls_in(block))
            .map(|&block| frequencies.block(block))
            .sum();
        let counted = counted.get(&webs.webs[web].cycle[0]).filter(|_| webs.webs[web].cycle.len() == 1);
        let planner =
            Planner { function, shape, webs, frequencies, target: context.target, web, hottest, calls, counted };
        if let Some(choice) = planner.plan(*budget) {
            *budget = choice.budget;
            reductions.extend(choice.reductions);
        }
    }
    reductions
}

struct Planner<'a> {
    function: &'a Function,
    shape: &'a Shape,
    webs: &'a Webs,
    frequencies: &'a Frequencies,
    target: &'a Target,
    web: usize,
    hottest: Loop,
    /// How often the loop makes a call, around which each variable is saved.
    calls: f32,
    /// The counted loop of which the web is the counter.
    counted: Option<&'a Counted>,
}

impl Planner<'_> {
    fn plan(&self, budget: Budget) -> Option<Choice> {
        let mut families: Vec<(&Family, Vec<Site>)> = Vec::new();
        let mut plain = Vec::new();
        for &site in &self.webs.webs[self.web].sites {
            let family = &self.webs.forms[&site.value].family;
            let is_after = self
                .counted
                .is_some_and(|counted| counted.has_one_exit && !self.shape.loops.contains(counted.id, site.block));
            match families.iter().position(|other| other.0 == family) {
                _ if is_after => plain.push(site),
                Some(at) => families[at].1.push(site),
                None if families.len() == MAX_FAMILIES => return None,
                None if *family == Family::multiples(1, None) => plain.push(site),
                None => families.push((family, vec![site])),
            }
        }
        families.sort_by(|a, b| self.weight(&b.1).total_cmp(&self.weight(&a.1)));
        families.sort_by_key(|(family, _)| (family.scale, family.factor));
        let groups = || families.chunk_by(|a, b| (a.0.scale, a.0.factor) == (b.0.scale, b.0.factor));

        let start = |gain, budget| Choice { reductions: Vec::new(), gain, budget };
        let mut best = groups().fold(start(0.0, budget), |choice, group| {
            let options = [
                self.some_families(group, choice.budget),
                self.shared(group, choice.budget),
                self.all_families(group, choice.budget),
            ];
            choice.and(best_of(options.into_iter().flatten()).expect("there is always the first option"))
        });
        if let Some((gain, registers)) = self.retirement(&plain) {
            let budget = Budget { registers: budget.registers + registers, ..budget };
            let complete = groups().try_fold(start(gain, budget), |choice, group| {
                let options = [self.shared(group, choice.budget), self.all_families(group, choice.budget)];
                Some(choice.and(best_of(options.into_iter().flatten())?))
            });
            best = best_of([Some(best), complete].into_iter().flatten())?;
        }
        (best.gain > 0.0).then_some(best)
    }

    /// A variable for each family that pays even though the scaling stays.
    fn some_families(&self, group: &[(&Family, Vec<Site>)], budget: Budget) -> Option<Choice> {
        let nothing = Choice { reductions: Vec::new(), gain: 0.0, budget };
        Some(group.iter().fold(nothing, |choice, (family, sites)| {
            match self.variable(family, sites, choice.budget).filter(|own| own.gain > 0.0) {
                Some(own) => choice.and(own),
                None => choice,
            }
        }))
    }

    /// A variable for every family, so that no scaling stays.
    fn all_families(&self, group: &[(&Family, Vec<Site>)], budget: Budget) -> Option<Choice> {
        let start = Choice { reductions: Vec::new(), gain: self.scaling_clocks(group), budget };
        group.iter().try_fold(start, |choice, (family, sites)| {
            let own = self.variable(family, sites, choice.budget)?;
            Some(choice.and(own))
        })
    }

    /// One variable for the scaled index.
    fn shared(&self, group: &[(&Family, Vec<Site>)], budget: Budget) -> Option<Choice> {
        let family = Some(Family::multiples(group[0].0.scale, group[0].0.factor))
            .filter(|it| *it != Family::multiples(1, None))?;
        let sites: Vec<Site> = group.iter().flat_map(|(_, sites)| sites).copied().collect();
        let choice = self.variable(&family, &sites, budget)?;
        Some(Choice { gain: choice.gain + self.scaling_clocks(group), ..choice })
    }

    /// A variable that holds `family`, for `sites`. Its gain leaves out the scaling.
    fn variable(&self, family: &Family, sites: &[Site], budget: Budget) -> Option<Choice> {
        let target = self.target;
        let members = self.members_behind(family, sites)?;
        let form = |site: &Site| &self.webs.forms[&site.value];
        let is_whole = sites.iter().all(|site| form(site).family == *family);
        let displacement = if is_whole { self.best_displacement(family, sites) } else { 0 };

        let is_held = |value: &Value| self.function.as_constant(*value).is_none();
        let held =
            family.base.iter().chain(family.terms.iter().map(|term| &term.0)).filter(|value| is_held(value)).count();
        let is_pointer = sites.iter().any(|site| self.is_address(site));
        let budget = Budget {
            registers: budget.registers + held.min(1) as i32 - 1,
            pointers: budget.pointers - i32::from(is_pointer),
        };
        // Without a register to spare, this variable or a quieter one lives in memory.
        let rounds = self.frequencies.block(self.shape.loops[self.hottest].header);
        let crowding = match budget.registers {
            _ if held > 0 && self.calls == 0.0 => 0,
            ..0 => 2 * target.spilled_use,
            0 => target.increment,
            _ => 0,
        };
        let mut gain =
            -self.upkeep(family, &members) - rounds * crowding as f32 - self.calls * (2 * target.spilled_use) as f32;
        let mut computed = FxHashSet::default();
        for site in sites {
            let is_exact = form(site).constant == displacement;
            let mut saved = match family.base {
                _ if !is_whole => 0,
                Some(base) if self.is_address(site) && is_held(&base) => target.increment / 2,
                Some(_) if self.is_address(site) => {
                    if is_exact {
                        target.displacement
                    } else {
                        target.displacement / 2
                    }
                }
                Some(_) if is_exact => target.simple,
                _ => 0,
            } as f32;
            if is_whole && computed.insert(site.value) {
                saved += (family.terms.len() as u32 * target.simple) as f32;
            }
            if budget.pointers < 0 {
                saved -= target.simple as f32;
            }
            gain += self.frequencies.block(site.block) * saved;
        }
        let uses = sites.iter().map(|&site| (site, form(&site).member, form(&site).constant)).collect();
        let reduction = Reduction { family: family.clone(), displacement, members, uses, hottest: self.hottest };
        Some(Choice { reductions: vec![reduction], gain, budget })
    }

    /// The members that the values at `sites` come from, if the invariants of `family` are there for all of them.
    fn members_behind(&self, family: &Family, sites: &[Site]) -> Option<Vec<Value>> {
        let mut members = self.webs.webs[self.web].cycle.clone();
        let mut seen: FxHashSet<Value> = members.iter().copied().collect();
        let mut pending: Vec<Value> = sites.iter().map(|site| self.webs.forms[&site.value].member).collect();
        while let Some(member) = pending.pop() {
            if seen.insert(member) {
                members.push(member);
                let sources = sources(self.function, self.shape, member).into_iter();
                pending.extend(sources.filter_map(|source| self.webs.member_under(self.function, self.web, source)));
            }
        }
        members.sort_by_key(|&member| self.shape.home[member].and_then(|block| self.shape.cfg.rank(block)));
        let invariants = family.base.iter().chain(&family.factor).chain(family.terms.iter().map(|term| &term.0));
        let precedes = |home: Block| {
            let mut blocks = members.iter().filter_map(|&member| self.shape.home[member]);
            blocks.all(|block| block != home && self.shape.dominators.dominates(home, block))
        };
        invariants.filter_map(|&value| self.shape.home[value]).all(precedes).then_some(members)
    }

    /// The clocks that it takes to keep `family` of `members` up to date.
    fn upkeep(&self, family: &Family, members: &[Value]) -> f32 {
        let (function, target) = (self.function, self.target);
        let scaling = cost::scaling(target, family.scale) + family.factor.map_or(0, |_| target.multiply);
        let additions = family.terms.len() as u32 + u32::from(family.base.is_some());
        let runs = |value: Value| self.shape.home[value].map_or(0.0, |block| self.frequencies.block(block));
        let mut stepped = FxHashSet::default();
        let mut clocks = 0.0;
        for &member in members {
            let ValueDef::Param(block) = function.def(member) else {
                let amount = self.webs.steps[&member].2;
                clocks += runs(member) * target.simple as f32 + runs(amount).min(runs(member)) * scaling as f32;
                continue;
            };
            for (&edge, source) in self.shape.cfg.incoming(block).iter().zip(sources(function, self.shape, member)) {
                if self.webs.member_under(function, self.web, source).is_none() {
                    let own = if signed(function, source).is_some() { 0 } else { scaling };
                    clocks += self.frequencies.edge(edge) * (own + additions.max(1) * target.simple) as f32;
                } else if let step = Offset::of(function, source).offset * family.scale
                    && step != 0
                    && stepped.insert(source)
                {
                    let own = step.unsigned_abs().min(3) as u32 * target.increment;
                    clocks += runs(source) * own as f32;
                }
            }
        }
        clocks
    }

    /// The clocks spent on multiplying for `group`, and on the copy that keeps the index.
    fn scaling_clocks(&self, group: &[(&Family, Vec<Site>)]) -> f32 {
        let mut pending: Vec<Value> = group.iter().flat_map(|(_, sites)| sites).map(|site| site.value).collect();
        let (mut seen, mut clocks) = (FxHashSet::default(), 0.0);
        while let Some(value) = pending.pop() {
            let (ValueDef::Result(inst), Some(form)) = (self.function.def(value), self.webs.forms.get(&value)) else {
                continue;
            };
            let Some(block) = self.shape.home[value].filter(|_| form.member != value && seen.insert(value)) else {
                continue;
            };
            let is_source = |arg: &&Value| self.webs.forms.get(arg).is_some_and(|source| source.member == form.member);
            for source in self.function[inst].args.iter().filter(is_source) {
                let before = &self.webs.forms[source].family;
                if (before.scale, before.factor) != (form.family.scale, form.family.factor) {
                    let own = cost::clocks(self.function, inst, self.target) + self.target.simple;
                    clocks += self.frequencies.block(block) * own as f32;
                }
                pending.push(*source);
            }
        }
        clocks
    }

    /// If the web would be left with only `plain` uses that a counter or its final value could serve: the clocks and
    /// registers that this saves.
    fn retirement(&self, plain: &[Site]) -> Option<(f32, i32)> {
        let web = &self.webs.webs[self.web];
        let gain =
            self.upkeep(&Family::multiples(1, None), &web.cycle) + self.calls * (2 * self.target.spilled_use) as f32;
        if plain.is_empty() {
            return Some((gain, 1));
        }
        let &Counted { id, test, .. } = self.counted?;
        let tested = self.function[test.stay.block].terminator.args[0];
        let is_test = |site: &Site| site.inst.is_some_and(|inst| self.function[inst].results[..] == [tested]);
        let is_served =
            |site: &Site| is_test(site) || !self.shape.loops.contains(id, site.block) || site.inst.is_none();
        plain.iter().all(is_served).then_some((gain, i32::from(self.function.as_constant(test.bound).is_none())))
    }

    /// The constant to fold into the variable: the one that its busiest uses have, before or after a step near them.
    fn best_displacement(&self, family: &Family, sites: &[Site]) -> i64 {
        let mut weights = Vec::new();
        for site in sites {
            let (form, weight) = (&self.webs.forms[&site.value], self.frequencies.block(site.block));
            let passed = self.function[site.block].terminator.uses().map(|arg| Offset::of(self.function, arg));
            let step = passed
                .filter(|sum| sum.root == Some(form.member))
                .map(|sum| sum.offset * family.scale)
                .find(|&step| step != 0);
            weights.push((form.constant, weight));
            // Of the two, a use before the step is the better: the machine may do both at once.
            weights.extend(step.map(|step| (form.constant - step, 0.99 * weight)));
        }
        weights.sort_by_key(|weight| weight.0);
        let totals =
            weights.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|it| it.1).sum::<f32>()));
        totals.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
    }

    fn is_address(&self, site: &Site) -> bool {
        site.inst
            .map(|inst| &self.function[inst])
            .is_some_and(|data| matches!(data.op, Op::Load { .. } | Op::Store { .. }) && data.args[1] == site.value)
    }

    fn weight(&self, sites: &[Site]) -> f32 {
        sites.iter().map(|site| self.frequencies.block(site.block)).sum()
    }
}

impl Choice {
    fn and(mut self, next: Choice) -> Choice {
        self.reductions.extend(next.reductions);
        Choice { reductions: self.reductions, gain: self.gain + next.gain, budget: next.budget }
    }
}

fn best_of(choices: impl Iterator<Item = Choice>) -> Option<Choice> {
    choices.max_by(|a, b| a.gain.total_cmp(&b.gain))
}

//! Removes the stores, fills and copies that nothing can read: those that are overwritten first, and those to a slot
//! that is not read again. Calls that have no effect and whose results are unused go too.

use cabc_mir::analysis::Cfg;
use cabc_mir::{Block, Constant, Function, Inst, Op, Slot};
use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::analysis::memory::location::accesses;
use crate::analysis::memory::{Aliases, Facts, Location, Root};
use crate::context::FunctionContext;

/// How many overwritten locations are remembered at once.
const CAPACITY: usize = 16;
/// With more slots than this, a function's slots are not followed.
const MOST_SLOTS: usize = 256;

pub(crate) fn run(function: &mut Function, context: &FunctionContext, facts: &Facts) -> bool {
    let changed = remove_idle_calls(function, facts);
    if !function.insts().any(|inst| is_plain_write(function, inst)) {
        return changed;
    }
    let (aliases, cfg) = (facts.aliases(context.id), Cfg::new(function));
    remove_overwritten(function, &cfg, facts, aliases) | remove_unread(function, &cfg, facts, aliases) | changed
}

fn remove_idle_calls(function: &mut Function, facts: &Facts) -> bool {
    let is_pure =
        |&inst: &Inst| matches!(function[inst].op, Op::Call(_)) && !facts.behaviour(function, inst).has_side_effects();
    let mut idle: FxHashSet<Inst> = function.insts().filter(is_pure).collect();
    if !idle.is_empty() {
        let uses = function.use_counts();
        idle.retain(|&call| function[call].results.iter().all(|&result| uses[result] == 0));
        function.layout.clone().into_iter().for_each(|block| function[block].insts.retain(|inst| !idle.contains(inst)));
    }
    !idle.is_empty()
}

/// Whether all that `inst` does is to write its first address.
pub(super) fn is_plain_write(function: &Function, inst: Inst) -> bool {
    matches!(function[inst].op, Op::Store { volatile: false } | Op::Copy | Op::Fill)
}

fn written(function: &Function, aliases: Aliases, inst: Inst) -> Option<Location> {
    is_plain_write(function, inst).then(|| aliases.locate(function, accesses(function, inst)[0]))
}

/// Walks backward along forward edges only, so that an address means the same bytes wherever it is met.
fn remove_overwritten(function: &mut Function, cfg: &Cfg, facts: &Facts, aliases: Aliases) -> bool {
    let mut at_start = SecondaryMap::<Block, Vec<Location>>::new();
    let mut changed = false;
    for &block in cfg.reverse_postorder().iter().rev() {
        let mut successors = function[block].terminator.successors();
        let mut doomed = successors.next().map_or(Vec::new(), |first| at_start[first].clone());
        for next in successors {
            doomed = doomed.iter().filter_map(|location| covered_part(location, &at_start[next])).cloned().collect();
        }
        let mut insts = std::mem::take(&mut function[block].insts);
        insts.reverse();
        insts.retain(|&inst| {
            if let Some(location) = written(function, aliases, inst) {
                if doomed.iter().any(|later| later.position_of(&location).is_some()) {
                    changed = true;
                    return false;
                }
                if location.size.is_some() {
                    doomed.insert(0, location);
                    doomed.truncate(CAPACITY);
                }
            }
            let behaviour = facts.behaviour(function, inst);
            if behaviour.reads || behaviour.resumes {
                doomed.retain(|location| !aliases.may_read(function, inst, location));
            }
            true
        });
        insts.reverse();
        function[block].insts = insts;
        at_start[block] = doomed;
    }
    changed
}

/// `location`, if one of `others` covers it, or else one of `others` that it covers.
fn covered_part<'a>(location: &'a Location, others: &'a [Location]) -> Option<&'a Location> {
    let whole = others.iter().any(|other| other.position_of(location).is_some()).then_some(location);
    whole.or_else(|| others.iter().find(|other| location.position_of(other).is_some()))
}

/// Finds where each slot may yet be read, and removes the writes elsewhere.
fn remove_unread(function: &mut Function, cfg: &Cfg, facts: &Facts, aliases: Aliases) -> bool {
    let mut slots: Vec<(Slot, Location)> = Vec::new();
    for value in function.uses() {
        if let Some(Constant::Slot(slot, _)) = function.as_constant(value)
            && slots.len() <= MOST_SLOTS
            && slots.iter().all(|known| known.0 != slot)
        {
            slots.push((slot, aliases.whole_object(function, value)));
        }
    }
    if slots.is_empty() || slots.len() > MOST_SLOTS || function.has_checkpoint() {
        return false;
    }
    let add_reads = |live: &mut FixedBitSet, function: &Function, inst| {
        if facts.behaviour(function, inst).reads {
            let read = slots.iter().filter(|(_, whole)| aliases.may_touch(function, inst, whole, false));
            live.extend(read.map(|(slot, _)| slot.index()));
        }
    };
    let live_after = |live: &SecondaryMap<Block, FixedBitSet>, function: &Function, block: Block| {
        let mut after = FixedBitSet::with_capacity(function.slots.len());
        function[block].terminator.successors().for_each(|next| after.union_with(&live[next]));
        after
    };

    let mut live = SecondaryMap::<Block, FixedBitSet>::new();
    for &block in &function.layout {
        function[block].insts.iter().for_each(|&inst| add_reads(&mut live[block], function, inst));
    }
    let mut again = true;
    while std::mem::take(&mut again) {
        for &block in cfg.reverse_postorder().iter().rev() {
            let after = live_after(&live, function, block);
            again |= !after.is_subset(&live[block]);
            live[block].union_with(&after);
        }
    }

    let mut changed = false;
    for &block in cfg.reverse_postorder() {
        let mut live = live_after(&live, function, block);
        let mut insts = std::mem::take(&mut function[block].insts);
        insts.reverse();
        insts.retain(|&inst| {
            let is_dead = |root: &Root| matches!(root, Root::Slot(slot) if !live.contains(slot.index()));
            if written(function, aliases, inst).is_some_and(|location| location.roots.iter().all(is_dead)) {
                changed = true;
                return false;
            }
            add_reads(&mut live, function, inst);
            true
        });
        insts.reverse();
        function[block].insts = insts;
    }
    changed
}

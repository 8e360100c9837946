//! Removes copies into and out of slots.
//!
//! A slot that only ever holds a copy of something unchanged is replaced by the original, as for a value parameter.
//! A slot that is filled only to be copied elsewhere is replaced by that place, as for a result: in the caller, which
//! copies it after the call, and in the callee, which copies it before it returns.

use cabc_mir::analysis::{Cfg, Dominators};
use cabc_mir::{Address, Block, Constant, Function, Inst, Module, Op, Position, Slot, TerminatorKind, Value, ValueDef};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::memory::location::{accesses, address_at};
use crate::analysis::memory::{Aliases, Facts, Root};
use crate::context::Context;
use crate::edit::Appender;

/// How many copies of one function are examined, each by a walk over the function.
const MOST_COPIES: usize = 32;

/// How often the facts are renewed in one run.
const ROUNDS: usize = 4;

/// This is a pass over the module because it changes which pointers calls are given, and so the facts.
pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    (0..ROUNDS).take_while(|_| run_once(module, context)).count() > 0
}

fn run_once(module: &mut Module, context: &Context) -> bool {
    if module.functions.values().all(|function| slot_copies(function).is_empty()) {
        return false;
    }
    let facts = Facts::new(module);
    let mut changed = false;
    for (id, function) in module.functions.iter_mut().filter(|(_, function)| !function.has_checkpoint()) {
        let aliases = facts.aliases(id);
        let mut copies = slot_copies(function);
        let mut removed: Vec<_> = copies
            .extract_if(.., |&mut (block, copy)| pass_destination(function, &facts, aliases, block, copy))
            .collect();
        // Replacing a slot makes the facts about this function stale, so the next one waits for another round.
        removed.extend(copies.into_iter().find(|&(block, copy)| {
            read_original(function, aliases, block, copy) || build_in_place(function, &facts, aliases, block, copy)
        }));
        removed.iter().for_each(|&(_, copy)| context.done(function[copy].position, "removed a copy"));
        changed |= !removed.is_empty();
    }
    changed
}

/// The slot whose start is the near address in the arguments of `copy` from `index` on, if the copy covers it all.
fn whole_slot(function: &Function, copy: Inst, index: usize) -> Option<Slot> {
    let args = &function[copy].args;
    let Constant::Slot(slot, 0) = function.as_constant(args[index + 1])? else { return None };
    (function.as_int(args[4])? == function.slots[slot].size.into()).then_some(slot)
}

/// The near copies of whole slots.
fn slot_copies(function: &Function) -> Vec<(Block, Inst)> {
    let is_near =
        |copy: Inst, index: usize| function.as_constant(function[copy].args[index]) == Some(Constant::DataSegment);
    let is_wanted = |&(_, inst): &(Block, Inst)| {
        function[inst].op == Op::Copy
            && [0, 2].iter().all(|&index| is_near(inst, index))
            && [0, 2].iter().any(|&index| whole_slot(function, inst, index).is_some())
    };
    let insts = function.layout.iter().flat_map(|&block| function[block].insts.iter().map(move |&inst| (block, inst)));
    insts.filter(is_wanted).take(MOST_COPIES).collect()
}

fn mentions(function: &Function, slot: Slot, value: Value) -> bool {
    matches!(function.as_constant(value), Some(Constant::Slot(other, _)) if other == slot)
}

fn position_in(function: &Function, block: Block, inst: Inst) -> usize {
    function[block].insts.iter().take_while(|&&other| other != inst).count()
}

fn read_original(function: &mut Function, aliases: Aliases, home: Block, copy: Inst) -> bool {
    let Some(slot) = whole_slot(function, copy, 0).filter(|&slot| !aliases.has_escaped(slot)) else { return false };
    let source = address_at(function, copy, 2);
    let (kept, original) =
        (aliases.whole_object(function, function[copy].args[1]), aliases.whole_object(function, source.offset));
    if original.roots.contains(&Root::Slot(slot)) {
        return false;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let at = position_in(function, home, copy);
    let mut stale = SecondaryMap::<Block, bool>::new();
    let mut pending = cfg.reverse_postorder().to_vec();
    pending.reverse();
    while let Some(block) = pending.pop() {
        // Whether the original may have changed since it was copied.
        let mut is_stale = stale[block];
        for (index, &inst) in function[block].insts.iter().enumerate() {
            if inst == copy {
                is_stale = false;
                continue;
            }
            is_stale |= aliases.may_write(function, inst, &original);
            let follows = if block == home { index > at } else { dominators.dominates(home, block) };
            let names_slot = function[inst].args.iter().any(|&arg| mentions(function, slot, arg));
            let is_read = aliases.may_touch(function, inst, &kept, false);
            if (names_slot && !follows) || (is_read && is_stale) || aliases.may_write(function, inst, &kept) {
                return false;
            }
        }
        let terminator = &function[block].terminator;
        if terminator.uses().any(|value| aliases.has_root(function, value, Root::Slot(slot))) {
            return false;
        }
        pending.extend(terminator.successors().filter(|&next| is_stale && !std::mem::replace(&mut stale[next], true)));
    }
    function[home].insts.remove(at);
    redirect(function, slot, source, home, at, function[copy].position);
    true
}

/// Replaces each address within `slot` by one after `start`, computed in `block` at the index `at`.
fn redirect(function: &mut Function, slot: Slot, start: Address, block: Block, at: usize, position: Position) {
    let uses: Vec<Value> = function.uses().filter(|&value| mentions(function, slot, value)).collect();
    let (mut insts, mut replacements) = (Vec::new(), FxHashMap::default());
    for value in uses {
        if let Some(Constant::Slot(_, bytes)) = function.as_constant(value) {
            let mut new = Appender { function, insts: &mut insts, position };
            replacements.entry(value).or_insert_with(|| new.displaced(start, bytes).offset);
        }
    }
    function[block].insts.splice(at..at, insts);
    function.replace_uses(&replacements);
}

/// Replaces a slot that is copied just before the only return by its destination, if nothing else touches that.
fn build_in_place(function: &mut Function, facts: &Facts, aliases: Aliases, home: Block, copy: Inst) -> bool {
    let Some(slot) = whole_slot(function, copy, 2).filter(|&slot| !aliases.has_escaped(slot)) else { return false };
    let target = address_at(function, copy, 0);
    let is_known_at_entry = match function.def(target.offset) {
        ValueDef::Constant(constant) => matches!(constant, Constant::Global(..)),
        ValueDef::Param(block) => block == function.entry(),
        ValueDef::Result(_) => false,
    };
    let leaves =
        |block: &&Block| matches!(function[**block].terminator.kind, TerminatorKind::Return | TerminatorKind::Resume);
    let is_last = function.layout.iter().filter(leaves).eq([&home]) && function[home].insts.last() == Some(&copy);
    let destination = aliases.whole_object(function, target.offset);
    let disturbs = |inst| {
        facts.behaviour(function, inst).resumes
            || aliases.may_read(function, inst, &destination)
            || aliases.may_write(function, inst, &destination)
    };
    let is_possible = is_known_at_entry && is_last && !function.insts().any(|inst| inst != copy && disturbs(inst));
    if is_possible {
        function[home].insts.pop();
        redirect(function, slot, target, function.entry(), 0, function.position);
    }
    is_possible
}

/// Gives a call the destination of the copy that follows it, in place of the slot that only those two use.
fn pass_destination(function: &mut Function, facts: &Facts, aliases: Aliases, block: Block, copy: Inst) -> bool {
    let Some(slot) = whole_slot(function, copy, 2).filter(|&slot| !aliases.has_escaped(slot)) else { return false };
    let at = position_in(function, block, copy);
    let Some(&call) = at.checked_sub(1).map(|before| &function[block].insts[before]) else { return false };
    let (target, temporary) = (function[copy].args[1], function[copy].args[3]);
    let destination = aliases.locate(function, accesses(function, copy)[0]);
    let is_only_use = function.uses().filter(|&value| mentions(function, slot, value)).count() == 2;
    let is_ready = !function[call].results.contains(&target);
    let Some(index) = function[call].args.iter().position(|&arg| arg == temporary) else { return false };
    let is_possible = matches!(function[call].op, Op::Call(_))
        && is_only_use
        && is_ready
        && function[call].results.iter().all(|&result| !aliases.has_root(function, result, Root::Slot(slot)))
        && !facts.behaviour(function, call).resumes
        && !aliases.may_read(function, call, &destination)
        && !aliases.may_write(function, call, &destination)
        // In a loop, the callee might expect to find what it left in the slot the last time.
        && !aliases.may_read(function, call, &aliases.whole_object(function, temporary));
    if is_possible {
        function[call].args[index] = target;
        function[block].insts.remove(at);
    }
    is_possible
}

//! Turns each slot that is only loaded and stored at fixed places into SSA values, one for each field. A short copy to
//! or from such a slot is first split into its fields.

use cabc_mir::{Constant, Function, Inst, Op, Slot, Type, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::memory::cells::{Fields, plain_access};
use crate::analysis::memory::location::address_at;
use crate::context::FunctionContext;
use crate::edit::{Appender, Variables};

/// The most fields that a copy is split into. More would not stay in registers, and a block move is shorter.
const MOST_PIECES: usize = 4;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    // After a resume, memory is as it was last written, but values are as they were at the checkpoint.
    if function.slots.is_empty() || function.has_checkpoint() {
        return false;
    }
    let split = split_copies(function);
    promote(function) || split
}

fn slot_place(function: &Function, pointer: Value) -> Option<(Slot, u16)> {
    match function.as_constant(pointer)? {
        Constant::Slot(slot, at) => Some((slot, at)),
        _ => None,
    }
}

/// The fields of each slot. A copy spoils its slots unless `is_splittable` accepts it.
fn find_fields(function: &Function, is_splittable: impl Fn(Inst) -> bool) -> SecondaryMap<Slot, Fields> {
    let mut fields = SecondaryMap::<Slot, Fields>::new();
    let mut other_uses = Vec::new();
    for inst in function.insts() {
        let args = &function[inst].args;
        if let Some(ty) = plain_access(function, inst) {
            if let Some((slot, at)) = slot_place(function, args[1]) {
                fields[slot].add(at, ty, function.slots[slot].size.into());
            }
            other_uses.extend(&args[2..]);
        } else if !(function[inst].op == Op::Copy && is_splittable(inst)) {
            other_uses.extend(args);
        }
    }
    other_uses.extend(function.layout.iter().flat_map(|&block| function[block].terminator.uses()));
    for (slot, _) in other_uses.into_iter().filter_map(|value| slot_place(function, value)) {
        fields[slot].spoil();
    }
    fields
}

/// The displacements and types of the fields that `copy` moves, if they are few and both of its ends agree on them.
fn pieces(function: &Function, fields: &SecondaryMap<Slot, Fields>, copy: Inst) -> Option<Vec<(u16, Type)>> {
    let args = &function[copy].args;
    let size = function.as_int(args[4]).filter(|&size| size <= 8 * MOST_PIECES as u32)?;
    let mut moved = Fields::default();
    for (slot, start) in [args[1], args[3]].into_iter().filter_map(|pointer| slot_place(function, pointer)) {
        let overlaps = |&(at, ty): &(u16, Type)| {
            u32::from(at) + u32::from(ty.bytes()) > start.into() && u32::from(at) < u32::from(start) + size
        };
        for (at, ty) in fields[slot].iter().filter(|_| fields[slot].are_separate()).filter(overlaps) {
            moved.add(at.checked_sub(start)?, ty, size);
        }
    }
    if !moved.are_separate() {
        return None;
    }
    let mut pieces = Vec::new();
    let mut next = 0;
    for (at, ty) in moved.iter().map(|(at, ty)| (at, Some(ty))).chain([(size as u16, None)]) {
        while next < at {
            let filler = if at - next == 1 { Type::I8 } else { Type::I16 };
            pieces.push((next, filler));
            next += filler.bytes();
        }
        pieces.extend(ty.map(|ty| (at, ty)));
        next += ty.map_or(0, Type::bytes);
    }
    (pieces.len() <= MOST_PIECES).then_some(pieces)
}

fn split_copies(function: &mut Function) -> bool {
    if !function.insts().any(|inst| function[inst].op == Op::Copy) {
        return false;
    }
    let hoped = find_fields(function, |_| true);
    let fields = find_fields(function, |copy| pieces(function, &hoped, copy).is_some());
    let mut changed = false;
    for block in function.layout.clone() {
        let mut insts = Vec::new();
        for inst in std::mem::take(&mut function[block].insts) {
            let is_separate = |index: usize| {
                slot_place(function, function[inst].args[index]).is_some_and(|(slot, _)| fields[slot].are_separate())
            };
            let helps = function[inst].op == Op::Copy && (is_separate(1) || is_separate(3));
            let Some(pieces) = helps.then(|| pieces(function, &fields, inst)).flatten() else {
                insts.push(inst);
                continue;
            };
            let (to, from) = (address_at(function, inst, 0), address_at(function, inst, 2));
            let mut new = Appender { position: function[inst].position, function, insts: &mut insts };
            for (at, ty) in pieces {
                let (to, from) = (new.displaced(to, at), new.displaced(from, at));
                let value = new.load(ty, from);
                new.store(to, value);
            }
            changed = true;
        }
        function[block].insts = insts;
    }
    changed
}

fn promote(function: &mut Function) -> bool {
    let fields = find_fields(function, |_| false);
    let mut variables = Variables::default();
    let mut numbers = FxHashMap::default();
    for (slot, data) in function.slots.iter().filter(|&(slot, _)| fields[slot].are_separate()) {
        for (at, ty) in fields[slot].iter() {
            numbers.insert((slot, at), variables.declare(&data.name, ty));
        }
    }
    if variables.is_empty() {
        return false;
    }
    for block in function.layout.clone() {
        let mut insts = std::mem::take(&mut function[block].insts);
        insts.retain(|&inst| {
            let place = plain_access(function, inst).and_then(|_| slot_place(function, function[inst].args[1]));
            let Some(&variable) = place.and_then(|place| numbers.get(&place)) else { return true };
            match function[inst].results.first() {
                Some(&loaded) => variables.replace(function, variable, block, loaded),
                None => variables.set(function, variable, block, function[inst].args[2]),
            }
            false
        });
        function[block].insts = insts;
    }
    variables.finish(function);
    true
}

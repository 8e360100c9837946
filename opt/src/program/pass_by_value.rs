//! Passes a scalar or two in place of their address, when the callee only loads and stores them and nothing else
//! touches them meanwhile. What the callee stores comes back as a result, for the caller to store.
//!
//! It is done only where every caller passes a slot, which may then become SSA values on both sides.

use cabc_mir::{
    Address, BinaryOp, Constant, FuncId, Function, Inst, Module, SlotData, TerminatorKind, Type, Value, ValueDef,
};
use rustc_hash::FxHashMap;

use crate::analysis::memory::cells::{Fields, plain_access};
use crate::analysis::memory::{Aliases, Facts};
use crate::analysis::program::{Calls, Site};
use crate::context::Context;
use crate::edit::Appender;

/// The most fields that replace one address.
const MOST_FIELDS: usize = 2;
/// The most words that a function may return.
const RESULT_WORDS: u16 = 4;

/// A pointer parameter that its fields can replace.
struct Reference {
    index: usize,
    /// The displacement and type of each field, and whether it is stored.
    fields: Vec<(u16, Type, bool)>,
    /// The loads and stores, with their displacements.
    accesses: Vec<(Inst, u16)>,
}

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    let calls = Calls::new(module);
    let mut facts = None;
    let mut found = Vec::new();
    for (id, function) in module.functions.iter().filter(|&(id, f)| calls.is_private(id) && !f.has_checkpoint()) {
        let mut results = function.signature.results.clone();
        for index in (0..function.signature.params.len()).filter(|&index| function.signature.params[index] == Type::Ptr)
        {
            let Some(room) = slot_room(module, calls.sites(id), index) else { continue };
            let Some(reference) = find_fields(function, index, room) else { continue };
            let stored = reference.fields.iter().filter(|field| field.2).map(|field| field.1);
            let extended: Vec<Type> = results.iter().copied().chain(stored).collect();
            let is_wanted = context.for_speed() || extended.len() == results.len();
            if is_wanted
                && can_return(&extended)
                && is_undisturbed(function, facts.get_or_insert_with(|| Facts::new(module)).aliases(id), &reference)
            {
                results = extended;
                found.push((id, reference));
            }
        }
    }
    for (id, reference) in &found {
        context.done(module.functions[*id].position, "passed a variable by value instead of by address");
        rewrite_callee(&mut module.functions[*id], reference);
        rewrite_calls(module, &calls, *id, reference);
    }
    !found.is_empty()
}

/// If every call passes a slot as the argument `index`, the least number of bytes that follow in it.
fn slot_room(module: &Module, sites: &[Site], index: usize) -> Option<u16> {
    let room = |site: &Site| {
        let caller = &module.functions[site.caller];
        match caller.as_constant(caller[site.inst].args[index])? {
            Constant::Slot(slot, at) => caller.slots[slot].size.checked_sub(at),
            _ => None,
        }
    };
    sites.iter().map(room).min().flatten()
}

fn find_fields(function: &Function, index: usize, room: u16) -> Option<Reference> {
    let param = function[function.entry()].params[index];
    let displacement = |value: Value| match function.as_binary(value, BinaryOp::Add) {
        Some((base, bytes)) if base == param => function.as_int(bytes).map(|bytes| bytes as u16),
        _ => (value == param).then_some(0),
    };
    let (mut fields, mut accesses) = (Fields::default(), Vec::new());
    let mut other_uses: Vec<Value> =
        function.layout.iter().flat_map(|&block| function[block].terminator.uses()).collect();
    for inst in function.insts() {
        let data = &function[inst];
        let is_near = || function.as_constant(data.args[0]) == Some(Constant::DataSegment);
        if let Some(ty) = plain_access(function, inst).filter(|_| is_near()) {
            if let Some(at) = displacement(data.args[1]) {
                fields.add(at, ty, room.into());
                accesses.push((inst, at));
            }
            other_uses.extend(&data.args[2..]);
        } else if data.results.first().and_then(|&result| displacement(result)).is_none() {
            other_uses.extend(&data.args);
        }
    }
    let is_stored = |at| accesses.iter().any(|&(inst, place)| place == at && function[inst].results.is_empty());
    let is_simple = fields.are_separate() && (1..=MOST_FIELDS).contains(&fields.iter().count());
    (is_simple && other_uses.into_iter().all(|value| displacement(value).is_none()))
        .then(|| fields.iter().map(|(at, ty)| (at, ty, is_stored(at))).collect())
        .map(|fields| Reference { index, fields, accesses })
}

fn can_return(results: &[Type]) -> bool {
    let words: u16 = results.iter().filter(|&&ty| ty != Type::F64).map(|ty| ty.bytes().div_ceil(2)).sum();
    words <= RESULT_WORDS && results.iter().filter(|&&ty| ty == Type::F64).count() <= 1
}

/// Whether nothing else in `function` writes the fields, or reads those that it stores.
fn is_undisturbed(function: &Function, aliases: Aliases, reference: &Reference) -> bool {
    let object = aliases.whole_object(function, function[function.entry()].params[reference.index]);
    let is_stored = reference.fields.iter().any(|field| field.2);
    let mut own = reference.accesses.iter().map(|access| access.0).peekable();
    let mut others = function.insts().filter(|inst| own.next_if_eq(inst).is_none());
    let resumes = function.layout.iter().any(|&block| function[block].terminator.kind == TerminatorKind::Resume);
    let disturbs =
        |inst| aliases.may_write(function, inst, &object) || is_stored && aliases.may_read(function, inst, &object);
    !(is_stored && resumes || others.any(disturbs))
}

/// Keeps the fields in a slot of the callee's own, which is left for slot promotion. The address stays, unused.
fn rewrite_callee(function: &mut Function, reference: &Reference) {
    let entry = function.entry();
    let name = function.value_name(function[entry].params[reference.index]).unwrap_or_default().to_owned();
    let mut homes = FxHashMap::default();
    let mut prologue = Vec::new();
    for &(at, ty, is_stored) in &reference.fields {
        let slot = function.slots.push(SlotData { name: name.clone(), size: ty.bytes() });
        let [segment, offset] =
            [Constant::DataSegment, Constant::Slot(slot, 0)].map(|constant| function.constant(constant));
        homes.insert(at, offset);
        function.signature.params.push(ty);
        let param = function.add_param(entry, ty);
        Appender { position: function.position, function, insts: &mut prologue }
            .store(Address { segment, offset }, param);
        if !is_stored {
            continue;
        }
        function.signature.results.push(ty);
        for block in function.layout.clone() {
            if function[block].terminator.kind == TerminatorKind::Return {
                let (mut insts, position) = (Vec::new(), function[block].terminator.position);
                let value = Appender { function, insts: &mut insts, position }.load(ty, Address { segment, offset });
                function[block].insts.extend(insts);
                function[block].terminator.args.push(value);
            }
        }
    }
    function[entry].insts.splice(0..0, prologue);
    reference.accesses.iter().for_each(|(inst, at)| function[*inst].args[1] = homes[at]);
}

fn rewrite_calls(module: &mut Module, calls: &Calls, callee: FuncId, reference: &Reference) {
    for &Site { caller, block, inst } in calls.sites(callee) {
        let function = &mut module.functions[caller];
        let (mut before, mut after, position) = (Vec::new(), Vec::new(), function[inst].position);
        let start =
            Address { segment: function.constant(Constant::DataSegment), offset: function[inst].args[reference.index] };
        for &(at, ty, is_stored) in &reference.fields {
            let mut new = Appender { function, insts: &mut before, position };
            let address = new.displaced(start, at);
            let value = new.load(ty, address);
            function[inst].args.push(value);
            if is_stored {
                let result = add_result(function, inst, ty);
                Appender { function, insts: &mut after, position }.store(address, result);
            }
        }
        let insts = &mut function[block].insts;
        let at = insts.iter().take_while(|&&other| other != inst).count();
        insts.splice(at..=at, before.into_iter().chain([inst]).chain(after));
    }
}

fn add_result(function: &mut Function, inst: Inst, ty: Type) -> Value {
    let donor = function.make_inst(function[inst].op, &[], &[ty], function[inst].position);
    let result = function[donor].results[0];
    function.redefine(result, ValueDef::Result(inst));
    function[inst].results.push(result);
    result
}

//! Simplifies globals by how the whole program uses them.
//!
//! Writes to a global that nothing reads go, and one that nothing writes becomes constant. A record that is only
//! accessed field by field becomes a global for each field, and a variable of the entry function alone becomes a slot.

use cabc_mir::{
    Address, Constant, FuncId, Global, GlobalId, Intrinsic, Linkage, Module, Op, Placement, SlotData, Type,
};
use rustc_hash::FxHashMap;

use super::dead_stores::is_plain_write;
use crate::analysis::memory::Facts;
use crate::analysis::memory::cells::{global_uses, initial_value};
use crate::analysis::memory::facts::{Objects, pointers};
use crate::analysis::memory::location::accesses;
use crate::analysis::program::Calls;
use crate::context::Context;
use crate::edit::{Appender, Names};
use crate::program::remove_unused::map_constants;

/// Splits the globals that are only accessed field by field.
pub(crate) fn split(module: &mut Module, _: &Context) -> bool {
    let uses = global_uses(module);
    let mut names = Names::new(module);
    let mut parts = FxHashMap::default();
    for id in module.globals.keys().filter(|&id| uses[id].fields.are_separate()) {
        if module.globals[id].placement != Placement::Near {
            continue;
        }
        let whole = module.globals[id].clone();
        let mut fields = uses[id].fields.iter().peekable();
        while let Some((at, ty)) = fields.next() {
            // An offset and the segment after it can be loaded together.
            let segment = fields.next_if(|&next| ty == Type::Ptr && (next.0 - at, next.1) == (2, Type::I16));
            let size = if segment.is_some() { 4 } else { ty.bytes() };
            if u32::from(size) == whole.size {
                break;
            }
            let mut part = Global::variable(names.fresh(&format!("{}.{at}", whole.name)), size.into());
            part.contents = whole.contents.as_ref().map(|bytes| bytes[at.into()..][..size.into()].to_vec());
            part.constant = whole.constant;
            let part = module.globals.push(part);
            parts.insert((id, at), Constant::Global(part, 0));
            parts.extend(segment.map(|(next, _)| ((id, next), Constant::Global(part, 2))));
        }
    }
    for function in module.functions.values_mut().filter(|_| !parts.is_empty()) {
        map_constants(function, |constant| match constant {
            Constant::Global(id, at) => parts.get(&(id, at)).copied(),
            _ => None,
        });
    }
    !parts.is_empty()
}

/// Removes the writes to globals that are never read, and marks those that are never written as constant.
pub(crate) fn prune(module: &mut Module, _: &Context) -> bool {
    let facts = Facts::new(module);
    let (mut read, mut written) = (facts.escaped.clone(), facts.escaped.clone());
    for (id, function) in &module.functions {
        let add = |objects: &mut Objects, pointer| facts.add_targets(objects, id, function, pointer);
        for inst in function.insts() {
            for access in accesses(function, inst) {
                add(if access.writes { &mut written } else { &mut read }, access.pointer);
            }
            if let Op::Intrinsic(Intrinsic::SystemCall(_)) = function[inst].op {
                for pointer in pointers(function, function[inst].args.iter().copied()) {
                    add(&mut read, pointer);
                    add(&mut written, pointer);
                }
            }
        }
    }

    let mut changed = false;
    for (id, function) in &mut module.functions {
        for block in function.layout.clone() {
            let mut insts = std::mem::take(&mut function[block].insts);
            let before = insts.len();
            insts.retain(|&inst| {
                !is_plain_write(function, inst)
                    || facts.aliases(id).may_point_into(function, function[inst].args[1], &read)
            });
            changed |= insts.len() != before;
            function[block].insts = insts;
        }
    }
    for (id, global) in &mut module.globals {
        if !global.constant && global.contents.is_some() && !written.contains(Facts::global_number(id)) {
            global.constant = true;
            changed = true;
        }
    }
    changed
}

/// Moves the scalars that only the entry function uses into its frame, from where they go on to become SSA values.
pub(crate) fn localize(module: &mut Module, _: &Context) -> bool {
    let runs_once = |&id: &FuncId| {
        let function = &module.functions[id];
        function.linkage == Linkage::Local && !function.has_checkpoint() && Calls::new(module).sites(id).is_empty()
    };
    let Some(entry) = module.entry.filter(runs_once) else { return false };
    let uses = global_uses(module);
    let function = &mut module.functions[entry];
    let (mut slots, mut insts) = (FxHashMap::<GlobalId, _>::default(), Vec::new());
    for (id, global) in &module.globals {
        let is_scalar = global.size <= 8 && global.placement == Placement::Near;
        if !(is_scalar && uses[id].fields.are_separate() && uses[id].users == [entry]) {
            continue;
        }
        let slot = function.slots.push(SlotData { name: global.name.clone(), size: global.size as u16 });
        slots.insert(id, slot);
        for (at, ty) in uses[id].fields.iter() {
            if let Some(initial) = global.contents.as_ref().and_then(|bytes| initial_value(bytes, at, ty)) {
                let [segment, offset, value] = [Constant::DataSegment, Constant::Slot(slot, at), initial]
                    .map(|constant| function.constant(constant));
                let mut new = Appender { position: function.position, function, insts: &mut insts };
                new.store(Address { segment, offset }, value);
            }
        }
    }
    let start = function.entry();
    function[start].insts.splice(0..0, insts);
    map_constants(function, |constant| match constant {
        Constant::Global(id, at) => slots.get(&id).map(|&slot| Constant::Slot(slot, at)),
        Constant::Segment(id) => slots.contains_key(&id).then_some(Constant::DataSegment),
        _ => None,
    })
}

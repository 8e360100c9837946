//! Makes a global of a slot that belongs to a function outside every cycle, if that slot is all that some parameter
//! ever points to. The parameter is then a constant, and nested routines reach such a variable directly.

use cabc_mir::analysis::CallGraph;
use cabc_mir::{Constant, FuncId, Function, Global, Intrinsic, Module, Op, Slot, Type, ValueDef};
use rustc_hash::FxHashMap;

use super::place_data::near_room;
use super::remove_unused::map_constants;
use crate::analysis::program::{Calls, Site};
use crate::context::Context;
use crate::edit::Names;

/// The share of the free data segment that one run may take. Unlike slots, globals never share their bytes.
const ROOM_SHARE: i64 = 8;

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let (calls, graph) = (Calls::new(module), CallGraph::new(module));
    let mut wanted: Vec<(FuncId, Slot)> = Vec::new();
    for (id, function) in module.functions.iter().filter(|&(id, _)| calls.is_private(id)) {
        let pointers = function.signature.params.iter().enumerate().filter(|(_, ty)| **ty == Type::Ptr);
        wanted.extend(pointers.filter_map(|(index, _)| only_slot(module, calls.sites(id), index)));
    }
    wanted.retain(|&(owner, slot)| !graph.is_reentrant(owner) && !is_named_by_assembly(&module.functions[owner], slot));
    wanted.sort_by_key(|&(owner, slot)| (module.functions[owner].slots[slot].size, owner, slot));
    wanted.dedup();
    let mut room = near_room(module) / ROOM_SHARE;
    wanted.retain(|&(owner, slot)| {
        room -= i64::from(module.functions[owner].slots[slot].size);
        room >= 0
    });

    let mut names = Names::new(module);
    let mut homes = FxHashMap::default();
    for &(owner, slot) in &wanted {
        let function = &module.functions[owner];
        let data = &function.slots[slot];
        let name =
            names.fresh(&format!("{}.{}", function.name, if data.name.is_empty() { "slot" } else { &data.name }));
        homes.insert((owner, slot), module.globals.push(Global::variable(name, data.size.into())));
    }
    for (id, function) in module.functions.iter_mut().filter(|_| !homes.is_empty()) {
        map_constants(function, |constant| match constant {
            Constant::Slot(slot, at) => homes.get(&(id, slot)).map(|&global| Constant::Global(global, at)),
            _ => None,
        });
    }
    !wanted.is_empty()
}

/// Assembly may count on reaching a slot while the data segment's register holds something else.
fn is_named_by_assembly(function: &Function, slot: Slot) -> bool {
    let assembly = function.insts().filter(|&inst| matches!(function[inst].op, Op::Intrinsic(Intrinsic::Assembly(_))));
    let mut args = assembly.flat_map(|inst| &function[inst].args);
    args.any(|&arg| matches!(function.as_constant(arg), Some(Constant::Slot(named, _)) if named == slot))
}

/// The one slot that `sites` pass as the argument `index`, if the others only pass on a parameter of their own.
fn only_slot(module: &Module, sites: &[Site], index: usize) -> Option<(FuncId, Slot)> {
    let mut only = None;
    for site in sites {
        let caller = &module.functions[site.caller];
        match caller.def(caller[site.inst].args[index]) {
            ValueDef::Constant(Constant::Slot(slot, at))
                if *only.get_or_insert((site.caller, slot, at)) == (site.caller, slot, at) => {}
            ValueDef::Param(block) if block == caller.entry() => {}
            _ => return None,
        }
    }
    only.map(|(owner, slot, _)| (owner, slot))
}

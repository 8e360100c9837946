//! Removes the functions and globals that the program cannot reach, and renumbers the rest.

use cabc_mir::{Constant, FuncId, Function, GlobalId, Linkage, Module, Op, Value};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use crate::context::Context;

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let (functions, globals) = find_used(module);
    if module.functions.keys().all(|id| functions[id]) && module.globals.keys().all(|id| globals[id]) {
        return false;
    }
    let function_ids = compact(&mut module.functions, &functions);
    let global_ids = compact(&mut module.globals, &globals);
    module.entry = module.entry.and_then(|id| function_ids[id]);
    module.trap_handler = module.trap_handler.and_then(|id| function_ids[id]);
    for function in module.functions.values_mut() {
        map_callees(function, |callee| function_ids[callee]);
        map_constants(function, |constant| match constant {
            Constant::Global(id, displacement) => Some(Constant::Global(global_ids[id]?, displacement)),
            Constant::Segment(id) => global_ids[id].map(Constant::Segment),
            Constant::Function(id) => function_ids[id].map(Constant::Function),
            _ => None,
        });
    }
    true
}

fn find_used(module: &Module) -> (SecondaryMap<FuncId, bool>, SecondaryMap<GlobalId, bool>) {
    let is_exported = |linkage: &Linkage| matches!(linkage, Linkage::Export(_));
    let (mut functions, mut globals) = (SecondaryMap::new(), SecondaryMap::new());
    module.globals.iter().for_each(|(id, global)| globals[id] = is_exported(&global.linkage));
    let exports = module.functions.keys().filter(|&id| is_exported(&module.functions[id].linkage));
    let mut pending: Vec<FuncId> = exports.chain(module.entry).collect();
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut functions[id], true) {
            continue;
        }
        let function = &module.functions[id];
        for inst in function.insts() {
            match function[inst].op {
                Op::Call(callee) => pending.push(callee),
                _ => pending.extend(module.trap_handler.filter(|_| function.may_trap(inst))),
            }
        }
        for constant in function.uses().filter_map(|value| function.as_constant(value)) {
            match constant {
                Constant::Global(global, _) | Constant::Segment(global) => globals[global] = true,
                Constant::Function(callee) => pending.push(callee),
                _ => {}
            }
        }
    }
    (functions, globals)
}

/// Drops the entries that are not `kept`, and gives the new number of each that is.
fn compact<K: EntityRef, V>(arena: &mut PrimaryMap<K, V>, kept: &SecondaryMap<K, bool>) -> SecondaryMap<K, Option<K>> {
    let mut numbers = SecondaryMap::new();
    for (id, entry) in std::mem::take(arena).into_iter().filter(|&(id, _)| kept[id]) {
        numbers[id] = Some(arena.push(entry));
    }
    numbers
}

/// Redirects each direct call for whose callee `map` gives another.
pub(crate) fn map_callees(function: &mut Function, map: impl Fn(FuncId) -> Option<FuncId>) {
    for inst in function.insts().collect::<Vec<_>>() {
        if let Op::Call(callee) = &mut function[inst].op {
            *callee = map(*callee).unwrap_or(*callee);
        }
    }
}

/// Replaces each constant for which `map` gives another, and says whether there was one.
pub(crate) fn map_constants(function: &mut Function, map: impl Fn(Constant) -> Option<Constant>) -> bool {
    let changes = |value| {
        let old = function.as_constant(value)?;
        map(old).filter(|&new| new != old).map(|new| (value, new))
    };
    let changed: Vec<(Value, Constant)> = function.uses().filter_map(changes).collect();
    let mut replacements = SecondaryMap::<Value, Option<Value>>::new();
    for &(old, new) in &changed {
        if replacements[old].is_none() {
            replacements[old] = Some(function.constant(new));
        }
    }
    if !changed.is_empty() {
        function.map_uses(|value| replacements[value].unwrap_or(value));
    }
    !changed.is_empty()
}

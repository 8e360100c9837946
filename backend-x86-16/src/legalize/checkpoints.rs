//! Moves what is live across a checkpoint into slots of its own, since a non-local exit brings no register with it.

use cabc_mir::{Constant, Function, Op, SlotData, Value, ValueDef};
use rustc_hash::FxHashMap;

pub(super) fn keep_values_in_slots(function: &mut Function) {
    if !function.has_checkpoint() {
        return;
    }
    let entry = function.entry();
    let segment = function.constant(Constant::DataSegment);
    let is_from_entry = |function: &Function, value| match function.def(value) {
        ValueDef::Constant(_) => false,
        ValueDef::Param(block) => block == entry,
        ValueDef::Result(inst) => function[entry].insts.contains(&inst),
    };

    let mut homes = FxHashMap::default();
    let mut reload = |function: &mut Function, insts: &mut Vec<_>, value: Value, position| {
        if !is_from_entry(function, value) {
            return value;
        }
        let ty = function.ty(value);
        let home = *homes.entry(value).or_insert_with(|| {
            let slot = function.slots.push(SlotData { name: String::new(), size: ty.bytes() });
            let home = function.constant(Constant::Slot(slot, 0));
            let store = function.make_inst(Op::Store { volatile: false }, &[segment, home, value], &[], position);
            function[entry].insts.push(store);
            home
        });
        let load = function.make_inst(Op::Load { volatile: false }, &[segment, home], &[ty], position);
        insts.push(load);
        function[load].results[0]
    };

    for block in function.layout.clone().into_iter().skip(1) {
        let mut insts = Vec::new();
        for inst in std::mem::take(&mut function[block].insts) {
            let (args, position) = (function[inst].args.clone(), function[inst].position);
            function[inst].args = args.into_iter().map(|arg| reload(function, &mut insts, arg, position)).collect();
            insts.push(inst);
        }
        let mut terminator = function[block].terminator.clone();
        let position = terminator.position;
        terminator.uses_mut().for_each(|value| *value = reload(function, &mut insts, *value, position));
        (function[block].insts, function[block].terminator) = (insts, terminator);
    }
}

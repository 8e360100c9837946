//! A guess at how many registers a loop needs.

use cabc_mir::analysis::{Frequencies, Loop};
use cabc_mir::{Block, Function, Type, Value};
use rustc_hash::FxHashSet;

use crate::Target;
use crate::analysis::{Shape, cost};

/// The registers that the values which live for less than a round are assumed to need.
const TEMPORARIES: u32 = 1;
/// The registers that a call is assumed to take for itself.
const TAKEN_BY_CALL: u32 = 4;
/// The share of rounds in which a call or an inner loop must run in order to count.
const OFTEN: f32 = 0.25;

/// How many registers a value of this type takes.
pub(crate) fn words(ty: Type) -> u32 {
    match ty {
        Type::F64 => 0,
        Type::I32 => 2,
        _ => 1,
    }
}

/// How many more values could have a register throughout the loop `id`. It is negative if some already lack one.
pub(crate) fn spare_registers(
    function: &Function,
    shape: &Shape,
    frequencies: &Frequencies,
    id: Loop,
    target: &Target,
) -> i32 {
    let data = &shape.loops[id];
    let carried = |block: Block| function[block].params.iter().map(|&param| words(function.ty(param))).sum::<u32>();
    let mut invariants = FxHashSet::<Value>::default();
    let (mut inner, mut call, mut divides) = (0, 0, 0);
    for &block in &data.blocks {
        if frequencies.block(block) < OFTEN * frequencies.block(data.header) {
            continue;
        }
        if block != data.header && shape.loop_headed_by(block).is_some() {
            inner = inner.max(carried(block) + 1);
        }
        for &inst in &function[block].insts {
            let clocks = cost::clocks(function, inst, target);
            let is_integer = function[inst].args.first().is_some_and(|&arg| function.ty(arg).is_int());
            if cost::is_call(function, inst) {
                call = TAKEN_BY_CALL;
            } else if clocks >= target.multiply && is_integer {
                divides = 1;
            }
        }
        let args = function[block].insts.iter().flat_map(|&inst| function[inst].args.iter().copied());
        let uses = args.chain(function[block].terminator.args.iter().copied());
        invariants.extend(uses.filter(|&value| shape.home[value].is_some() && shape.is_invariant(id, value)));
    }
    let held: u32 = invariants.iter().map(|&value| words(function.ty(value))).sum();
    target.registers as i32 - (carried(data.header) + held + inner + call.max(divides) + TEMPORARIES) as i32
}

//! Makes the pushes and pops around calls do more: one save for several calls, and no move beside one.

use super::liveness::{live_after_each, live_out};
use crate::code::MachineFunction;
use crate::x86::{Inst, Op, Operand, Reg, RegSet, Units, Width};

pub(super) fn simplify(code: &mut MachineFunction) {
    let live_out = live_out(code);
    for (label, block) in &mut code.blocks {
        if !block.insts.iter().any(|inst| matches!(inst.op, Op::Push | Op::Pop)) {
            continue;
        }
        // No rewrite makes anything live where it was dead before a later instruction, so one analysis serves.
        let after = live_after_each(block, live_out[label]);
        let original = std::mem::take(&mut block.insts);
        for (inst, live) in original.into_iter().zip(after) {
            if !absorb(&mut block.insts, &inst, live) {
                block.insts.push(inst);
            }
        }
    }
}

fn touches(inst: &Inst, units: Units) -> bool {
    let effects = inst.effects();
    (effects.reads | effects.writes).meets(units)
}

/// Makes one of the `earlier` instructions do the work of `inst` too, if it reads a register for the last time.
fn absorb(earlier: &mut Vec<Inst>, inst: &Inst, live: Units) -> bool {
    let read = match inst.op {
        Op::Push => inst.dst,
        Op::Mov if inst.width == Width::Word && inst.dst.as_reg().is_some() && inst.unless.is_none() => inst.src,
        _ => return false,
    };
    let Some(reg) = read.as_reg().filter(|&reg| RegSet::ALL.contains(reg) && !live.meets(reg.into())) else {
        return false;
    };
    let obstacles =
        Units::from(reg) | if inst.op == Op::Push { Reg::SP.into() } else { Units::named_by(inst.dst, Width::Word) };
    let Some(index) = earlier.iter().rposition(|other| touches(other, obstacles)) else { return false };
    let maker = earlier[index];
    if maker.dst != read || maker.width != Width::Word || maker.unless.is_some() || maker.volatile {
        return false;
    }
    let can_push = !matches!(maker.src, Operand::Imm(_)) && maker.src != Reg::SP.into();
    match (maker.op, inst.op) {
        (Op::Pop, Op::Push) => _ = earlier.remove(index),
        (Op::Mov, Op::Push) if can_push => earlier[index] = Inst::push(maker.src).at(maker.position),
        (Op::Pop, Op::Mov) if inst.dst != Reg::SP.into() => earlier[index].dst = inst.dst,
        _ => return false,
    }
    true
}

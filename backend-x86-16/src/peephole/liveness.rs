//! Which registers and flags are still needed, and the removal of instructions that set only others.

use cranelift_entity::SecondaryMap;

use crate::code::{MachineBlock, MachineFunction};
use crate::x86::{Alu, Inst, Label, Op, Operand, Units, Width};

fn is_dead(inst: &Inst, live: Units) -> bool {
    !inst.effects().writes.meets(live) && !inst.has_side_effect()
}

/// What is live before `inst`, given what is `live` after it.
pub(super) fn live_before(inst: &Inst, live: Units) -> Units {
    let mut effects = inst.effects();
    if !effects.writes.meets(live) && !inst.has_side_effect() {
        return live;
    }
    // A byte is often worked on as a word, whose high half then matters no more than the result's.
    let carries_upward_only =
        matches!(inst.op, Op::Mov | Op::Inc | Op::Dec | Op::Alu(Alu::Add | Alu::Sub | Alu::And | Alu::Or | Alu::Xor));
    if let (true, Width::Word, Operand::Reg(reg), None) = (carries_upward_only, inst.width, inst.dst, inst.memory())
        && reg.has_bytes()
        && !(effects.writes - Units::low(reg)).meets(live)
    {
        effects.reads = effects.reads - Units::high(reg) - inst.src.as_reg().map_or(Units::EMPTY, Units::high);
    }
    (live - effects.kills) | effects.reads
}

/// What is live before the instructions of `block`, given what its successors need.
pub(super) fn live_at_top(block: &MachineBlock, live_out: Units) -> Units {
    block.insts.iter().rev().fold(live_out | block.exit.reads(), |live, inst| live_before(inst, live))
}

/// What the successors of each block need.
pub(crate) fn live_out(code: &MachineFunction) -> SecondaryMap<Label, Units> {
    let predecessors = code.predecessors();
    let mut live_out = SecondaryMap::<Label, Units>::with_capacity(code.blocks.len());
    let mut is_pending = SecondaryMap::<Label, bool>::with_default(true);
    let mut pending: Vec<Label> = code.blocks.keys().collect();
    while let Some(label) = pending.pop() {
        is_pending[label] = false;
        let live = live_at_top(&code.blocks[label], live_out[label]);
        for &from in &predecessors[label] {
            if !live_out[from].includes(live) {
                live_out[from] |= live;
                pending.extend((!std::mem::replace(&mut is_pending[from], true)).then_some(from));
            }
        }
    }
    live_out
}

/// What is live after each instruction of `block`.
pub(super) fn live_after_each(block: &MachineBlock, live_out: Units) -> Vec<Units> {
    let mut live = live_out | block.exit.reads();
    let mut after: Vec<Units> = block
        .insts
        .iter()
        .rev()
        .map(|inst| {
            let before = live_before(inst, live);
            std::mem::replace(&mut live, before)
        })
        .collect();
    after.reverse();
    after
}

pub(super) fn remove_dead_code(code: &mut MachineFunction) {
    let live_out = live_out(code);
    for (label, block) in &mut code.blocks {
        let mut after = live_after_each(block, live_out[label]).into_iter();
        block.insts.retain(|inst| after.next().is_some_and(|live| !is_dead(inst, live)));
    }
}

//! Moves register loads to where they cost less: above a branch, and out of a loop.

use cranelift_entity::SecondaryMap;

use super::liveness::{live_at_top, live_out};
use crate::Goal;
use crate::code::{Exit, MachineFunction};
use crate::x86::{Cost, CostModel, Inst, Label, Op, Operand, Units};

fn only_loads_a_register(inst: &Inst) -> bool {
    matches!(inst.op, Op::Mov | Op::Lea) && !inst.has_side_effect() && inst.unless.is_none()
}

/// Does a block of nothing but moves before the branch that leads to it, if the other way does not mind and the
/// saving of the block's jump pays.
pub(super) fn out_of_edges(code: &mut MachineFunction, model: CostModel) {
    let (live_out, predecessors) = (live_out(code), code.predecessors());
    let mut is_touched = SecondaryMap::<Label, bool>::new();
    for label in code.blocks.keys() {
        let Exit::Branch(_, first, second) = code.blocks[label].exit else { continue };
        for (edge, other) in [(first, second), (second, first)] {
            let moves = &code.blocks[edge];
            let Exit::Jump(target) = moves.exit else { continue };
            // Beside a block that leads straight to the same place, the moves cost no jump as they are.
            let is_movable =
                target != other && predecessors[edge].len() == 1 && moves.insts.iter().all(only_loads_a_register);
            if !is_movable || is_touched[other] || is_touched[edge] {
                continue;
            }
            let written = moves.insts.iter().fold(Units::EMPTY, |all, inst| all | inst.effects().writes);
            let clocks = moves.insts.iter().map(|inst| model.cost(inst).clocks).sum();
            let price =
                model.weigh(Cost { clocks, bytes: 0 }, (code.blocks[label].frequency - moves.frequency).max(0.0));
            if price < model.weigh(Cost::JUMP, moves.frequency)
                && !live_at_top(&code.blocks[other], live_out[other]).meets(written)
            {
                let insts = std::mem::take(&mut code.blocks[edge].insts);
                code.blocks[label].insts.extend(insts);
                // What is live around the changed blocks is no longer known.
                (is_touched[label], is_touched[edge]) = (true, true);
                break;
            }
        }
    }
}

/// Loads a constant before a loop, not in it, if nothing else in the loop uses its register. This is what keeps the
/// high half of a register zero while bytes are loaded into the low half.
pub(super) fn out_of_loops(code: &mut MachineFunction, model: CostModel) {
    /// Only tight loops leave a register alone.
    const MOST_BLOCKS: usize = 12;
    if model.goal == Goal::Size {
        return;
    }
    let (live_out, predecessors) = (live_out(code), code.predecessors());
    for header in code.blocks.keys() {
        // Blocks are numbered in reverse postorder, so an edge from a higher number closes a cycle.
        let (latches, entries): (Vec<Label>, Vec<Label>) =
            predecessors[header].iter().partition(|&&from| from >= header);
        let &[entry] = &entries[..] else { continue };
        let mut body = vec![header];
        let mut pending = latches.clone();
        while let Some(label) = pending.pop().filter(|_| body.len() <= MOST_BLOCKS) {
            if !body.contains(&label) {
                body.push(label);
                pending.extend(&predecessors[label]);
            }
        }
        let is_loop = !latches.is_empty() && body.len() <= MOST_BLOCKS && body.iter().all(|&label| label >= header);
        if !is_loop || !matches!(code.blocks[entry].exit, Exit::Jump(_) | Exit::Branch(..)) {
            continue;
        }
        // The new load runs at the end of `entry`, so nothing that follows that block may need the register.
        let needed = live_out[entry];
        let insts = || body.iter().flat_map(|&label| &code.blocks[label].insts);
        let is_invariant = |load: &&Inst| {
            let written = load.effects().writes;
            only_loads_a_register(load)
                && matches!(load.src, Operand::Imm(imm) if imm.symbol.is_none())
                && !needed.meets(written)
                && insts().all(|other| other == *load || !other.effects().writes.meets(written))
        };
        let is_hot = |label: &&Label| code.blocks[**label].frequency > 2.0 * code.blocks[entry].frequency;
        // The load in the loop is now redundant, and the tracking of known values removes it.
        let hoisted: Vec<Inst> = body
            .iter()
            .filter(is_hot)
            .flat_map(|&label| &code.blocks[label].insts)
            .filter(is_invariant)
            .copied()
            .collect();
        code.blocks[entry].insts.extend(hoisted);
    }
}

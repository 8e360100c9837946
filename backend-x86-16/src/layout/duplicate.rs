//! Replaces a jump by a copy of the little code that it leads to: a return, the test of a loop, or the dispatch of
//! an interpreter.

use crate::code::{Exit, MachineBlock, MachineFunction};
use crate::x86::{Cost, CostModel, Inst, Label};

const MOST_BYTES: u32 = 32;
/// A copy also pushes other jumps out of reach, so its bytes count this many times.
const CROWDING: f32 = 2.0;
/// What a copied branch saves if it then has no way to fall through.
const JUMP_SOMETIMES: Cost = Cost { clocks: 8, ..Cost::JUMP };

fn size(block: &MachineBlock) -> u32 {
    block.insts.iter().map(Inst::size).sum()
}

/// Says whether it copied anything. New blocks are put into `order`.
pub(super) fn copy_jump_targets(code: &mut MachineFunction, order: &mut Vec<Label>, model: CostModel) -> bool {
    let old_order = std::mem::take(order);
    let mut changed = false;
    for (index, &label) in old_order.iter().enumerate() {
        order.push(label);
        let following = old_order.get(index + 1).copied();
        let Exit::Jump(target) = code.blocks[label].exit else { continue };
        let copied = &code.blocks[target];
        // A dispatch behind a check of its range is two blocks.
        let dispatch = copied.exit.targets().into_iter().find(|&next| matches!(code.blocks[next].exit, Exit::Table(_)));
        let dispatch = dispatch.filter(|_| matches!(copied.exit, Exit::Branch(..)));
        let (exit_bytes, saved) = match (&copied.exit, dispatch) {
            _ if following == Some(target) || target == label => continue,
            (_, Some(dispatch)) => (2 + size(&code.blocks[dispatch]), Cost::JUMP),
            (Exit::Return(_), _) => (1, Cost::JUMP),
            (Exit::Table(_), _) => (0, Cost::JUMP),
            (&Exit::Branch(_, first, second), _) if [Some(first), Some(second)].contains(&following) => (2, Cost::JUMP),
            (Exit::Branch(..), _) => (4, JUMP_SOMETIMES),
            (Exit::Jump(_), _) => (2, Cost::JUMP),
            _ => continue,
        };
        let (bytes, frequency) = (size(copied) + exit_bytes, code.blocks[label].frequency);
        let price = CROWDING * model.weigh(Cost { clocks: 0, bytes: bytes as i32 - saved.bytes }, 0.0);
        if bytes > MOST_BYTES || price > model.weigh(Cost { bytes: 0, ..saved }, frequency) {
            continue;
        }

        let mut copy = copied.clone();
        if let Some(dispatch) = dispatch {
            let own = code.blocks.push(MachineBlock { frequency, ..code.blocks[dispatch].clone() });
            copy.exit.map_targets(|next| if next == dispatch { own } else { next });
            order.push(own);
        }
        code.blocks[target].frequency = (copy.frequency - frequency).max(copy.frequency / 16.0);
        let block = &mut code.blocks[label];
        block.insts.extend(copy.insts);
        (block.exit, block.position, block.probability) = (copy.exit, copy.position, copy.probability);
        changed = true;
    }
    changed
}

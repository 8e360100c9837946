//! Jumps to jumps, branches that go one way, and blocks that only follow another.

use cranelift_entity::SecondaryMap;

use super::liveness::live_out;
use crate::code::{Exit, MachineBlock, MachineFunction};
use crate::x86::{Alu, Inst, Label, Op, Units};

pub(super) fn simplify(code: &mut MachineFunction) {
    skip_empty_blocks(code);
    let reachable = code.reachable();
    let mut entries = SecondaryMap::<Label, u32>::with_capacity(code.blocks.len());
    entries[MachineFunction::entry()] = 1;
    for (label, block) in &mut code.blocks {
        if !reachable[label] {
            (block.insts, block.exit) = (Vec::new(), Exit::Stop);
        }
        block.exit.targets().into_iter().for_each(|target| entries[target] += 1);
    }
    for label in code.blocks.keys() {
        while let Exit::Jump(next) = code.blocks[label].exit
            && entries[next] == 1
            && next != label
        {
            let absorbed = &mut code.blocks[next];
            let (insts, exit) =
                (std::mem::take(&mut absorbed.insts), std::mem::replace(&mut absorbed.exit, Exit::Stop));
            let (position, probability) = (absorbed.position, absorbed.probability);
            let block = &mut code.blocks[label];
            block.insts.extend(insts);
            (block.exit, block.position, block.probability) = (exit, position, probability);
        }
    }
}

fn skip_empty_blocks(code: &mut MachineFunction) {
    /// Stops at an empty loop, and bounds the work on a long chain.
    const MOST_HOPS: usize = 16;
    for label in code.blocks.keys().rev() {
        let mut exit = code.blocks[label].exit.clone();
        exit.map_targets(|target| {
            let hop = |&at: &Label| match &code.blocks[at] {
                block if !block.insts.is_empty() => None,
                block => {
                    if let Exit::Jump(next) = block.exit {
                        Some(next)
                    } else {
                        None
                    }
                }
            };
            std::iter::successors(Some(target), hop).take(MOST_HOPS).last().unwrap_or(target)
        });
        code.blocks[label].exit = match exit {
            Exit::Branch(_, first, second) if first == second => Exit::Jump(first),
            exit => exit,
        };
    }
}

/// Turns round a comparison that the block before has just made the other way, so that its flags can serve again.
pub(super) fn align_comparisons(code: &mut MachineFunction) {
    let (live_out, predecessors) = (live_out(code), code.predecessors());
    let final_compare = |block: &MachineBlock| {
        block.insts.last().copied().filter(|inst| inst.op == Op::Alu(Alu::Cmp) && inst.unless.is_none())
    };
    for label in code.blocks.keys() {
        let (&[before], Some(own)) = (&predecessors[label][..], final_compare(&code.blocks[label])) else { continue };
        let turned = Inst { dst: own.src, src: own.dst, ..own };
        let is_made = final_compare(&code.blocks[before]) == Some(turned) && !live_out[label].meets(Units::FLAGS);
        let block = &mut code.blocks[label];
        if let (true, Exit::Branch(cond, ..), Some(last)) = (is_made, &mut block.exit, block.insts.last_mut())
            && let Some(swapped) = cond.swapped()
        {
            (*cond, *last) = (swapped, turned);
        }
    }
}

//! Jumps to jumps, branches that go one way, and blocks that only follow another.

use cranelift_entity::SecondaryMap;

use crate::machine::{Exit, MachineFunction};
use crate::x86::Label;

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

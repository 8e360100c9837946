//! Puts the prologue and the epilogue into a function, around no more of it than needs them.

use cabc_mir::Position;

use crate::code::{Exit, MachineBlock, MachineFunction};
use crate::frame::FrameLayout;
use crate::x86::{Inst, Label, Op, Symbol, Units};

/// A return this short is copied, so that an early exit need not share the epilogue.
const MOST_COPIED_INSTS: usize = 2;

/// With `shrink_wrap`, an early exit that uses neither the frame nor a saved register goes without both.
pub(crate) fn insert(code: &mut MachineFunction, layout: &FrameLayout, position: Position, shrink_wrap: bool) {
    if layout.prologue.is_empty() {
        return;
    }
    let saved = layout.prologue.iter().filter(|inst| inst.op == Op::Push);
    let saved = saved.fold(Units::EMPTY, |all, inst| all | Units::named_by(inst.dst, inst.width));
    let start = if shrink_wrap { late_start(code, saved) } else { None }.unwrap_or(MachineFunction::entry());
    let wrapped = code.reachable_from([start]);
    for (label, block) in &mut code.blocks {
        if wrapped[label] && matches!(block.exit, Exit::Return(_)) {
            block.insts.extend(layout.epilogue.iter().map(|inst| inst.at(block.position)));
        }
    }
    code.blocks[start].insts.splice(0..0, layout.prologue.iter().map(|inst| inst.at(position)));
}

/// A new block for the prologue, on the one edge into the part of the function that touches `saved`.
fn late_start(code: &mut MachineFunction, saved: Units) -> Option<Label> {
    let touches = |inst: &Inst| {
        let effects = inst.effects();
        (effects.reads | effects.writes).meets(saved) || inst.src.symbol() == Some(Symbol::CallerSegment)
    };
    let needs_it = |block: &MachineBlock| block.insts.iter().any(touches);
    let wrapped = code.reachable_from(code.blocks.keys().filter(|&label| needs_it(&code.blocks[label])));
    let is_bare_return = |block: &MachineBlock| {
        matches!(block.exit, Exit::Return(_)) && block.insts.len() <= MOST_COPIED_INSTS && !needs_it(block)
    };
    let outside = code.blocks.iter().filter(|&(label, _)| !wrapped[label]);
    let crossing = outside.flat_map(|(from, block)| block.exit.targets().into_iter().map(move |to| (from, to)));
    let (early_exits, entries): (Vec<_>, Vec<_>) =
        crossing.filter(|&(_, to)| wrapped[to]).partition(|&(_, to)| is_bare_return(&code.blocks[to]));
    let [(from, to)] = entries[..] else { return None };

    let start = MachineBlock { insts: Vec::new(), exit: Exit::Jump(to), ..code.blocks[from].clone() };
    let start = code.blocks.push(start);
    code.blocks[from].exit.map_targets(|target| if target == to { start } else { target });
    for (from, to) in early_exits {
        let copy = code.blocks.push(code.blocks[to].clone());
        code.blocks[from].exit.map_targets(|target| if target == to { copy } else { target });
    }
    Some(start)
}

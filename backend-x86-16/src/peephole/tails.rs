//! The ends of blocks: those that several share, and calls with nothing after them.

use cabc_mir::FuncId;
use rustc_hash::FxHashMap;

use super::branches;
use crate::code::{Exit, MachineBlock, MachineFunction};
use crate::x86::{Cost, CostModel, Inst, Label, Op, Symbol};

/// Turns a call that is followed only by the return into a jump, if `can_jump_to` its function.
pub(crate) fn call_in_tail_position(code: &mut MachineFunction, can_jump_to: impl Fn(FuncId) -> bool) {
    for label in code.blocks.keys() {
        let block = &code.blocks[label];
        let returns = match block.exit {
            Exit::Jump(next) => code.blocks[next].insts.is_empty() && matches!(code.blocks[next].exit, Exit::Return(_)),
            ref exit => matches!(exit, Exit::Return(_)),
        };
        if let Some(&Inst { op: Op::Call { reads, .. }, dst, position, .. }) = block.insts.last()
            && let Some(Symbol::Function(callee)) = dst.symbol()
            && returns
            && can_jump_to(callee)
        {
            let block = &mut code.blocks[label];
            block.insts.pop();
            (block.exit, block.position) = (Exit::TailCall(callee, reads), position);
        }
    }
}

/// Lets blocks that end alike share their end, where the bytes saved are worth a jump.
pub(crate) fn merge_tails(code: &mut MachineFunction, model: CostModel) {
    const MOST_ROUNDS: usize = 8;
    for _ in 0..MOST_ROUNDS {
        let reachable = code.reachable();
        let mut groups = FxHashMap::<(Exit, Option<Inst>), usize>::default();
        let mut alike: Vec<Vec<Label>> = Vec::new();
        for (label, block) in
            code.blocks.iter().filter(|&(label, _)| reachable[label] && label != MachineFunction::entry())
        {
            let group = *groups.entry((block.exit.clone(), block.insts.last().copied())).or_insert(alike.len());
            alike.resize_with(alike.len().max(group + 1), Vec::new);
            alike[group].push(label);
        }
        let mut changed = false;
        for group in alike.iter().filter(|group| group.len() > 1) {
            changed |= merge_group(code, group, model);
        }
        branches::simplify(code);
        if !changed {
            break;
        }
    }
}

/// How many instructions at the ends of two blocks are the same. One that reports its own address is like no other.
fn common_tail(a: &MachineBlock, b: &MachineBlock) -> usize {
    let pairs = a.insts.iter().rev().zip(b.insts.iter().rev());
    let reports_address =
        |inst: &Inst| inst.src.symbol() == Some(Symbol::Here) || matches!(inst.op, Op::Call { locates: true, .. });
    pairs.take_while(|(a, b)| a == b && (!reports_address(a) || a.position == b.position)).count()
}

/// Merges blocks with the same exit and the same last instruction, each with the earlier one that it has most in
/// common with.
fn merge_group(code: &mut MachineFunction, group: &[Label], model: CostModel) -> bool {
    /// Bounds the work among very many blocks.
    const MOST_CANDIDATES: usize = 32;
    let mut group = group.to_vec();
    group.sort_by(|&a, &b| code.blocks[b].frequency.total_cmp(&code.blocks[a].frequency));
    let mut hosts: Vec<Label> = Vec::new();
    let mut changed = false;
    for guest in group {
        let lengths = hosts.iter().enumerate().rev().take(MOST_CANDIDATES);
        let lengths = lengths.map(|(index, &host)| (common_tail(&code.blocks[host], &code.blocks[guest]), index));
        match lengths.max().filter(|&(length, _)| pays(&code.blocks[guest], length, model)) {
            Some((length, index)) => {
                hosts[index] = share_tail(code, hosts[index], guest, length);
                changed = true;
            }
            None => hosts.push(guest),
        }
    }
    changed
}

fn pays(guest: &MachineBlock, length: usize, model: CostModel) -> bool {
    let shared: u32 = guest.insts[guest.insts.len() - length..].iter().map(Inst::size).sum();
    let (exit_bytes, had_jump) = match guest.exit {
        Exit::Jump(_) => (2, true),
        Exit::Branch(..) => (2, false),
        Exit::TailCall(..) => (3, false),
        Exit::Return(_) => (1, false),
        _ => (0, false),
    };
    // A block that is all tail needs no jump: those that lead to it go to the other.
    let is_whole = length == guest.insts.len();
    let jump = Cost { clocks: if is_whole || had_jump { 6 } else { 18 }, bytes: if is_whole { 0 } else { 2 } };
    let saved = Cost { clocks: 0, bytes: shared as i32 + exit_bytes };
    (length != 0 || !had_jump) && model.weigh(jump, guest.frequency) < model.weigh(saved, 0.0)
}

/// Sends `guest` to the last `length` instructions of `host`, and gives the block that they are then in.
fn share_tail(code: &mut MachineFunction, host: Label, guest: Label, length: usize) -> Label {
    let mut tail = host;
    let kept = code.blocks[host].insts.len() - length;
    if kept != 0 {
        let insts = code.blocks[host].insts.split_off(kept);
        let rest = MachineBlock { insts, ..code.blocks[host].clone() };
        tail = code.blocks.push(rest);
        code.blocks[host].exit = Exit::Jump(tail);
    }
    code.blocks[tail].frequency += code.blocks[guest].frequency;
    let guest = &mut code.blocks[guest];
    guest.insts.truncate(guest.insts.len() - length);
    guest.exit = Exit::Jump(tail);
    tail
}

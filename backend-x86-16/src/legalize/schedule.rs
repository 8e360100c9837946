//! Orders each block for a two-address machine with one set of flags.
//!
//! An update by a constant moves down to its first use, so that it can overwrite its operand and, at the end of a
//! block, set the flags. The comparison that a branch tests goes last, and is repeated there if it has other uses.

use cabc_mir::{BinaryOp, Block, Function, Inst, Op, TerminatorKind, Type, Value, ValueDef};
use cranelift_entity::SecondaryMap;

pub(super) fn sink_to_uses(function: &mut Function) {
    let mut uses = function.use_counts();
    for block in function.layout.clone() {
        let compare = take_branch_compare(function, block, &mut uses);
        let mut insts = sink_updates(function, block, compare);
        insts.extend(compare);
        function[block].insts = insts;
    }
    for block in function.layout.clone() {
        let mut insts = std::mem::take(&mut function[block].insts);
        insts.retain(|&inst| !matches!(function[inst].op, Op::Compare(_)) || uses[function[inst].results[0]] != 0);
        function[block].insts = insts;
    }
}

/// The comparison that only the branch of `block` uses, outside any block.
fn take_branch_compare(function: &mut Function, block: Block, uses: &mut SecondaryMap<Value, u32>) -> Option<Inst> {
    let terminator = &function[block].terminator;
    let tested = *terminator.args.first().filter(|_| terminator.kind == TerminatorKind::Branch)?;
    let ValueDef::Result(inst) = function.def(tested) else { return None };
    let data = function[inst].clone();
    let Op::Compare(_) = data.op else { return None };
    if let Some(index) = function[block].insts.iter().rposition(|&other| other == inst).filter(|_| uses[tested] == 1) {
        return Some(function[block].insts.remove(index));
    }
    // Comparing one word with a constant again costs no more than keeping and testing the answer.
    if function.as_constant(data.args[1]).is_none() || matches!(function.ty(data.args[0]), Type::I32 | Type::F64) {
        return None;
    }
    let copy = function.make_inst(data.op, &data.args, &[Type::I8], data.position);
    let result = function[copy].results[0];
    function[block].terminator.args[0] = result;
    uses[tested] -= 1;
    uses[result] = 1;
    Some(copy)
}

fn sink_updates(function: &Function, block: Block, compare: Option<Inst>) -> Vec<Inst> {
    /// Bounds the work in a huge block.
    const MOST_WAITING: usize = 8;
    let insts = &function[block].insts;
    let mut order = Vec::with_capacity(insts.len() + 1);
    let mut waiting: Vec<Inst> = Vec::new();
    for (index, &inst) in insts.iter().enumerate() {
        let data = &function[inst];
        // Nothing moves across a call, where the new value may as well be saved as the old.
        let is_call = matches!(data.op, Op::Call(_) | Op::Intrinsic(_));
        order.extend(waiting.extract_if(.., |&mut other| is_call || data.args.contains(&function[other].results[0])));
        let is_read_later =
            |value| insts[index + 1..].iter().take(64).any(|&later| function[later].args.contains(&value));
        let is_tested = |value| tested_values(function, block, compare).contains(&value);
        if is_update(function, inst)
            && waiting.len() < MOST_WAITING
            && (is_read_later(data.args[0]) || is_tested(data.results[0]))
        {
            waiting.push(inst);
        } else {
            order.push(inst);
        }
    }
    waiting.sort_by_key(|&inst| tested_values(function, block, compare).contains(&function[inst].results[0]));
    order.extend(waiting);
    order
}

fn tested_values(function: &Function, block: Block, compare: Option<Inst>) -> &[Value] {
    compare.map_or(&function[block].terminator.args, |compare| &function[compare].args)
}

fn is_update(function: &Function, inst: Inst) -> bool {
    let data = &function[inst];
    let is_loaded = |value| function.def_inst(value).is_some_and(|def| matches!(def.op, Op::Load { .. }));
    matches!(data.op, Op::Binary(BinaryOp::Add | BinaryOp::Sub))
        && function.as_int(data.args[1]).is_some()
        && !is_loaded(data.args[0])
}

//! Estimates of the time and the room that code takes.

use cabc_mir::{BinaryOp, Block, Conversion, Function, Inst, Op, TerminatorKind, Type, UnaryOp};

use super::expr::signed;
use crate::Target;

/// The clocks that multiplying a word by `factor` takes, by shifts and additions if those are quicker.
pub(crate) fn scaling(target: &Target, factor: i64) -> u32 {
    let magnitude = factor.unsigned_abs().max(1);
    // A run of ones takes one addition and one subtraction.
    let additions = ((3 * magnitude) ^ magnitude).count_ones() - 1;
    let steps = magnitude.ilog2() + additions + u32::from(additions > 0) + u32::from(factor < 0);
    (steps * target.simple).min(target.multiply)
}

/// The clocks that `inst` takes, given that addresses and truncations come free.
pub(crate) fn clocks(function: &Function, inst: Inst, target: &Target) -> u32 {
    let data = &function[inst];
    let constant = data.args.get(1).and_then(|&arg| signed(function, arg));
    let ty = data.args.first().map(|&arg| function.ty(arg));
    let word = match data.op {
        Op::Convert(Conversion::Truncate | Conversion::Cast) => 0,
        Op::Binary(BinaryOp::Add) if ty == Some(Type::Ptr) => 0,
        Op::Unary(UnaryOp::FNeg | UnaryOp::FAbs) => target.simple,
        Op::Convert(Conversion::IntToFloat) => target.float,
        op if op.is_arithmetic() && ty == Some(Type::F64) => target.float,
        Op::Binary(op) if op.is_division() => target.divide,
        Op::Binary(BinaryOp::Mul) => constant.map_or(target.multiply, |factor| scaling(target, factor)),
        Op::Binary(op) if op.is_shift() => target.simple * constant.map_or(5, |count| count.clamp(1, 4) as u32),
        Op::Binary(BinaryOp::Add) if constant.is_some_and(|k| k.abs() == 1) => target.increment,
        Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Convert(_) => target.simple,
        Op::Load { .. } | Op::Store { .. } => target.memory,
        Op::Copy | Op::Fill | Op::Scan { .. } | Op::Mismatch => 3 * target.block_start,
        Op::Call(_) | Op::CallIndirect | Op::Intrinsic(_) => 3 * target.call,
    };
    if ty == Some(Type::I32) { 2 * word } else { word }
}

/// Roughly how many machine instructions `inst` becomes.
pub(crate) fn size(function: &Function, inst: Inst) -> u32 {
    let data = &function[inst];
    let is_float = data.args.iter().chain(&data.results).any(|&value| function.ty(value) == Type::F64);
    match data.op {
        Op::Convert(Conversion::Truncate | Conversion::Cast) => 0,
        Op::Binary(BinaryOp::Add) if function.ty(data.args[0]) == Type::Ptr => 0,
        Op::Call(_) | Op::CallIndirect | Op::Intrinsic(_) => 1 + data.args.len() as u32,
        Op::Copy | Op::Fill | Op::Scan { .. } | Op::Mismatch => 5,
        Op::Compare(_) if is_float => 5,
        Op::Binary(op) if op.is_division() || op == BinaryOp::Mul => 3,
        _ if is_float || data.args.first().is_some_and(|&arg| function.ty(arg) == Type::I32) => 2,
        _ => 1,
    }
}

/// Roughly how many machine instructions `block` becomes. A jump usually becomes none.
pub(crate) fn block_size(function: &Function, block: Block) -> u32 {
    let ending = match &function[block].terminator.kind {
        TerminatorKind::Jump | TerminatorKind::Unreachable => 0,
        TerminatorKind::Switch(cases) => 2 * cases.len() as u32,
        TerminatorKind::Table(entries) => 2 + entries.len() as u32,
        _ => 1,
    };
    function[block].insts.iter().map(|&inst| size(function, inst)).sum::<u32>() + ending
}

/// The sum of the [`block_size`]s.
pub(crate) fn region_size(function: &Function, blocks: &[Block]) -> u32 {
    blocks.iter().map(|&block| block_size(function, block)).sum()
}

/// Whether `inst` calls other code, which may use the registers.
pub(crate) fn is_call(function: &Function, inst: Inst) -> bool {
    matches!(function[inst].op, Op::Call(_) | Op::CallIndirect | Op::Intrinsic(_))
}

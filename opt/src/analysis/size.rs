//! A guess at how many bytes of code a function takes.

use cabc_mir::analysis::Cfg;
use cabc_mir::{BinaryOp, Block, Constant, Function, Inst, Op, Slot, TerminatorKind, Type, Value, eval};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::flow::clean_cfg::edge_taken;

/// Roughly how long a byte of code takes to run, fetching it included.
pub(crate) const CLOCKS_PER_BYTE: f32 = 5.0;
/// The call itself, and saving a value across it.
const CALL_BYTES: u32 = 4;

/// The constants that some values are known to be.
type Known<'a> = &'a dyn Fn(Value) -> Option<Constant>;

/// The size of `function`.
pub(crate) fn of_function(function: &Function) -> u32 {
    function.layout.iter().map(|&block| of_block(function, block)).sum()
}

/// The size of `block`.
pub(crate) fn of_block(function: &Function, block: Block) -> u32 {
    let insts = function[block].insts.iter().map(|&inst| of_inst(function, inst));
    insts.sum::<u32>() + terminator_bytes(function, block)
}

/// The size of `inst`.
pub(crate) fn of_inst(function: &Function, inst: Inst) -> u32 {
    inst_bytes(function, inst, &|value| function.as_constant(value))
}

/// The constant arguments of `call`, by position.
pub(crate) fn constant_args(function: &Function, call: Inst) -> Vec<Option<Constant>> {
    function[call].args.iter().map(|&arg| function.as_constant(arg)).collect()
}

/// What it takes to move an argument into place.
pub(crate) fn of_argument(ty: Type, constant: Option<Constant>) -> u32 {
    match constant {
        Some(Constant::Undef(_)) => 0,
        Some(Constant::Global(..) | Constant::Slot(..) | Constant::Int(Type::I16, 1..)) => 3,
        _ => u32::from(ty.bytes().next_multiple_of(2)),
    }
}

/// What inlining saves when `callee` chooses among constant truth values: each choice can then jump straight to
/// where the caller's test would lead.
pub(crate) fn of_testing_result(callee: &Function) -> u32 {
    if callee.signature.results != [Type::I8] {
        return 0;
    }
    let terminators = || callee.layout.iter().map(|&block| &callee[block].terminator);
    let is_exit =
        |block: Block| callee[block].insts.is_empty() && callee[block].terminator.kind == TerminatorKind::Return;
    let results = terminators().flat_map(|terminator| &terminator.edges).filter(|edge| is_exit(edge.block));
    match results.filter(|edge| matches!(edge.args[..], [result] if callee.as_int(result).is_some())).count() {
        0 => 0,
        choices => 2 * choices as u32 + 3,
    }
}

/// How many divisions of `function` would get a constant divisor from `args`.
pub(crate) fn constant_divisors(function: &Function, args: &[Option<Constant>]) -> u32 {
    let is_bound =
        |value| function[function.entry()].params.iter().zip(args).any(|(&param, arg)| param == value && arg.is_some());
    function.insts().filter(|&inst| function.may_trap(inst) && is_bound(function[inst].args[1])).count() as u32
}

/// The size that `function` would shrink to if it were only called with `args`.
pub(crate) fn given(function: &Function, cfg: &Cfg, args: &[Option<Constant>]) -> u32 {
    blocks_given(function, cfg, args).iter().map(|block| block.1).sum()
}

/// As [`given`], for each block that could still be reached.
pub(crate) fn blocks_given(function: &Function, cfg: &Cfg, args: &[Option<Constant>]) -> Vec<(Block, u32)> {
    let mut constants = SecondaryMap::<Value, Option<Constant>>::new();
    function[function.entry()].params.iter().zip(args).for_each(|(&param, &arg)| constants[param] = arg);
    let mut reached = SecondaryMap::<Block, bool>::new();
    reached[function.entry()] = true;
    let mut sizes = Vec::new();
    for &block in cfg.reverse_postorder() {
        if !reached[block] {
            continue;
        }
        let mut bytes = 0;
        for &inst in &function[block].insts {
            let known = |value| constants[value].or(function.as_constant(value));
            match fold(function, inst, &known) {
                Some(constant) => constants[function[inst].results[0]] = Some(constant),
                None => bytes += inst_bytes(function, inst, &known),
            }
        }
        let terminator = &function[block].terminator;
        let taken = match terminator.args.first().and_then(|&arg| constants[arg]) {
            Some(Constant::Int(_, bits)) => edge_taken(&terminator.kind, bits),
            _ => None,
        };
        if let Some(index) = taken {
            reached[terminator.edges[index].block] = true;
        } else {
            terminator.successors().for_each(|next| reached[next] = true);
            bytes += terminator_bytes(function, block);
        }
        sizes.push((block, bytes));
    }
    sizes
}

/// How many bytes of slots `function` uses.
pub(crate) fn frame(function: &Function) -> u32 {
    if function.slots.is_empty() {
        return 0;
    }
    let mut used = SecondaryMap::<Slot, bool>::new();
    for value in function.uses() {
        if let Some(Constant::Slot(slot, _)) = function.as_constant(value) {
            used[slot] = true;
        }
    }
    function.slots.iter().filter(|&(slot, _)| used[slot]).map(|(_, data)| u32::from(data.size)).sum()
}

fn fold(function: &Function, inst: Inst, known: Known) -> Option<Constant> {
    let data = &function[inst];
    if !data.op.is_arithmetic() {
        return None;
    }
    let args: SmallVec<[Constant; 2]> = data.args.iter().map(|&arg| known(arg)).collect::<Option<_>>()?;
    match (data.op, &args[..]) {
        (Op::Binary(BinaryOp::Add), &[address @ (Constant::Global(..) | Constant::Slot(..)), _]) => Some(address),
        _ => eval::arithmetic(data.op, &args, function.ty(data.results[0])),
    }
}

fn inst_bytes(function: &Function, inst: Inst, known: Known) -> u32 {
    let data = &function[inst];
    let is_constant = |index: usize| data.args.get(index).is_some_and(|&arg| known(arg).is_some());
    let far = |index: usize| if known(data.args[index]) == Some(Constant::DataSegment) { 0 } else { 2 };
    let scaled = |value: Value, bytes: u32| if function.ty(value) == Type::I32 { 2 * bytes } else { bytes };
    match data.op {
        _ if data.op.is_arithmetic() && function.ty(data.args[0]) == Type::F64 => 5,
        Op::Binary(BinaryOp::Add) if function.ty(data.args[0]) == Type::Ptr && (is_constant(0) || is_constant(1)) => 0,
        Op::Binary(op) if op.is_division() || op == BinaryOp::Mul => scaled(data.args[0], 6),
        Op::Binary(_) | Op::Compare(_) => scaled(data.args[0], 2 + u32::from(is_constant(1))),
        Op::Unary(_) | Op::Convert(_) => scaled(data.results[0], 2),
        Op::Load { .. } => scaled(data.results[0], 3) + far(0),
        Op::Store { .. } => scaled(data.args[2], 3 + 2 * u32::from(is_constant(2))) + far(0),
        Op::Copy | Op::Mismatch => 12 + far(0) + far(2),
        Op::Fill | Op::Scan { .. } => 10,
        Op::Call(_) | Op::CallIndirect | Op::Intrinsic(_) => {
            CALL_BYTES + data.args.iter().map(|&arg| of_argument(function.ty(arg), known(arg))).sum::<u32>()
        }
    }
}

fn terminator_bytes(function: &Function, block: Block) -> u32 {
    let terminator = &function[block].terminator;
    let moves = terminator.edges.iter().flat_map(|edge| &edge.args);
    let constants = moves.filter(|&&arg| function.as_constant(arg).is_some()).count() as u32;
    2 * constants
        + match &terminator.kind {
            TerminatorKind::Unreachable => 0,
            TerminatorKind::Jump | TerminatorKind::Return => 1,
            TerminatorKind::Branch => 2,
            TerminatorKind::Switch(cases) => 4 * cases.len() as u32,
            TerminatorKind::Table(entries) => 8 + 2 * entries.len() as u32,
            TerminatorKind::Checkpoint | TerminatorKind::Resume | TerminatorKind::Exit => 8,
        }
}

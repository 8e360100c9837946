//! Calls a routine for each 32-bit operation that is too long to write out: division, and shifts by a variable count.

use cabc_mir::{BinaryOp, Block, Conversion, FuncId, Function, Inst, Module, Op, Signature, Type, Value};
use rustc_hash::FxHashMap;

use crate::native::{NativeRoutine, Natives, Sources};
use crate::x86::{Reg, RegSet};

const SOURCES: Sources = Sources {
    prefix: "cabc.long_",
    texts: &[include_str!("routines.asm")],
    variables: &[],
    preserved: RegSet::of(&[Reg::SI, Reg::DI, Reg::BP]),
};

/// Rewrites `module`, and gives the code of the routines that it has declared in it.
pub(super) fn call_routines(module: &mut Module) -> Vec<NativeRoutine> {
    let mut natives = Natives::new(&SOURCES);
    for id in module.functions.keys() {
        let function = &module.functions[id];
        let needed: Vec<BinaryOp> = function.insts().filter_map(|inst| long_operation(function, inst)).collect();
        let callees: FxHashMap<_, _> = needed.into_iter().map(|op| (op, link(&mut natives, module, op))).collect();
        let (function, mut replacements) = (&mut module.functions[id], FxHashMap::default());
        if !callees.is_empty() {
            for block in function.layout.clone() {
                replace_in_block(function, block, &callees, &mut replacements);
            }
            function.replace_uses(&replacements);
        }
    }
    natives.routines
}

/// The operation of `inst`, if it needs a routine.
fn long_operation(function: &Function, inst: Inst) -> Option<BinaryOp> {
    let (Op::Binary(op), &[x, y]) = (function[inst].op, &function[inst].args[..]) else { return None };
    let is_long = match op {
        _ if function.ty(x) != Type::I32 => false,
        BinaryOp::UDiv | BinaryOp::URem => !fits_in_word(function, y),
        _ if op.is_shift() => function.as_int(y).is_none(),
        _ => op.is_division(),
    };
    is_long.then_some(op)
}

fn fits_in_word(function: &Function, divisor: Value) -> bool {
    let is_extended = function.def_inst(divisor).is_some_and(|def| def.op == Op::Convert(Conversion::ZeroExtend));
    is_extended || function.as_int(divisor).is_some_and(|bits| bits <= 0xFFFF)
}

fn link(natives: &mut Natives, module: &mut Module, op: BinaryOp) -> FuncId {
    use Reg::{AX, BX, CX, DX};
    use Type::{I8, I32};
    let name = match op {
        BinaryOp::UDiv | BinaryOp::URem => "udivide",
        BinaryOp::SDiv | BinaryOp::SRem => "sdivide",
        BinaryOp::Shl => "shl",
        BinaryOp::LShr => "lshr",
        _ => "ashr",
    };
    let (signature, regs): (_, &[Reg]) = match op.is_shift() {
        true => (Signature::new(&[I32, I8], &[I32]), &[AX, DX, CX]),
        false => (Signature::new(&[I32, I32], &[I32, I32]), &[AX, DX, BX, CX]),
    };
    natives.entry_point(module, name, &signature, regs).expect("every operation has a routine")
}

/// A quotient and a remainder of the same operands share one call.
fn replace_in_block(
    function: &mut Function,
    block: Block,
    callees: &FxHashMap<BinaryOp, FuncId>,
    replacements: &mut FxHashMap<Value, Value>,
) {
    let mut calls = FxHashMap::default();
    for inst in std::mem::take(&mut function[block].insts) {
        let Some(op) = long_operation(function, inst) else {
            function[block].insts.push(inst);
            continue;
        };
        let (callee, data) = (callees[&op], function[inst].clone());
        let call = *calls.entry((callee, data.args.clone())).or_insert_with(|| {
            let results: &[Type] = if op.is_shift() { &[Type::I32] } else { &[Type::I32; 2] };
            let call = function.make_inst(Op::Call(callee), &data.args, results, data.position);
            function[block].insts.push(call);
            call
        });
        let is_remainder = matches!(op, BinaryOp::URem | BinaryOp::SRem);
        replacements.insert(data.results[0], function[call].results[usize::from(is_remainder)]);
    }
}

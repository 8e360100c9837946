//! Works out which bits of each value are read, and lets the users of `x and mask` read `x` where they would not
//! notice. A sum that is masked in every round of a loop is then masked once, after it.

use cabc_mir::{BinaryOp, Conversion, Function, Inst, Op, UnaryOp, Value, ValueDef};
use cranelift_entity::SecondaryMap;

use super::dead_code;
use crate::analysis::Shape;
use crate::analysis::expr::Expr;
use crate::context::FunctionContext;

const ALL: u32 = u32::MAX;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    let masked = |function: &Function, value| match Expr::of(function, value) {
        Expr::BinK(BinaryOp::And, x, mask) => Some((x, function.ty(x).wrap(!mask))),
        _ => None,
    };
    if !function.insts().flat_map(|inst| &function[inst].results).any(|&result| masked(function, result).is_some()) {
        return false;
    }
    let shape = Shape::new(function);
    let read = read_bits(function, &shape);

    // A mask that must stay in its loop stays for all its users, or the value would be held twice.
    let (mut stays, mut uses) = (SecondaryMap::<Value, bool>::new(), Vec::new());
    for &block in shape.order() {
        let mut add = |value: Value, bits: u32, to, place| {
            let Some(((unmasked, cleared), home)) = masked(function, value).zip(shape.home[value]) else { return };
            if bits & cleared == 0 {
                uses.push((value, unmasked, block, place));
            } else {
                stays[value] |= shape.loops.innermost(home).is_none_or(|id| shape.loops.contains(id, to));
            }
        };
        for &inst in &function[block].insts {
            for (at, &arg) in function[inst].args.iter().enumerate() {
                add(arg, read_by(function, inst, at, &read), block, Place::Inst(inst, at));
            }
        }
        let terminator = &function[block].terminator;
        terminator.args.iter().for_each(|&arg| add(arg, ALL, block, Place::Terminator));
        for (index, edge) in terminator.edges.iter().enumerate() {
            for (at, (&arg, &param)) in edge.args.iter().zip(&function[edge.block].params).enumerate() {
                add(arg, read[param], edge.block, Place::Edge(index, at));
            }
        }
    }
    uses.retain(|&(value, ..)| !stays[value]);
    for &(_, unmasked, block, place) in &uses {
        match place {
            Place::Inst(inst, at) => function[inst].args[at] = unmasked,
            Place::Edge(index, at) => function[block].terminator.edges[index].args[at] = unmasked,
            Place::Terminator => function[block].terminator.args[0] = unmasked,
        }
    }
    if !uses.is_empty() {
        dead_code::remove(function);
    }
    !uses.is_empty()
}

#[derive(Clone, Copy)]
enum Place {
    Inst(Inst, usize),
    Edge(usize, usize),
    Terminator,
}

/// The bits of each value on which anything depends.
fn read_bits(function: &Function, shape: &Shape) -> SecondaryMap<Value, u32> {
    let mut read = SecondaryMap::<Value, u32>::with_capacity(function.value_count());
    let mut pending = Vec::new();
    for data in shape.order().iter().map(|&block| &function[block]) {
        let effects = data.insts.iter().filter(|&&inst| !dead_code::is_removable(function, inst));
        pending
            .extend(effects.flat_map(|&inst| &function[inst].args).chain(&data.terminator.args).map(|&arg| (arg, ALL)));
    }
    while let Some((value, bits)) = pending.pop() {
        if bits & !read[value] == 0 {
            continue;
        }
        read[value] |= bits;
        match function.def(value) {
            ValueDef::Result(inst) => {
                pending.extend(
                    function[inst].args.iter().enumerate().map(|(at, &arg)| (arg, read_by(function, inst, at, &read))),
                );
            }
            ValueDef::Param(block) => {
                let index = function[block].params.iter().position(|&param| param == value).expect("it is a parameter");
                pending.extend(
                    shape.cfg.incoming(block).iter().map(|edge| (edge.edge(function).args[index], read[value])),
                );
            }
            ValueDef::Constant(_) => {}
        }
    }
    read
}

/// The bits of argument number `at` on which the bits that are read of the result of `inst` depend.
fn read_by(function: &Function, inst: Inst, at: usize, read: &SecondaryMap<Value, u32>) -> u32 {
    use BinaryOp::*;
    let data = &function[inst];
    let Some(&result) = data.results.first().filter(|&&result| function.ty(result).is_int()) else { return ALL };
    let bits = function.ty(result).wrap(read[result].into());
    // Carries only go upward.
    let and_below = ALL.checked_shr(bits.leading_zeros()).unwrap_or(0);
    match (data.op, data.args.get(1).and_then(|&arg| function.as_int(arg)).filter(|_| at == 0)) {
        (Op::Binary(And), Some(mask)) => bits & mask,
        (Op::Binary(Shl), Some(count @ 0..32)) => bits >> count,
        (Op::Binary(LShr), Some(count @ 0..32)) => bits << count,
        (Op::Binary(And | Or | Xor) | Op::Unary(UnaryOp::Not), _) => bits,
        (Op::Convert(Conversion::Truncate | Conversion::ZeroExtend), _) => bits,
        (Op::Binary(Add | Sub | Mul) | Op::Unary(UnaryOp::Neg), _) => and_below,
        _ => ALL,
    }
}

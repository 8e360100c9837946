//! Finds the reals that need no memory of their own: a loaded one that can be read where it is, and a computed one
//! that can be written where it is going.

use cabc_mir::{BinaryOp, Block, Constant, Function, Inst, InstData, Module, Op, TerminatorKind, Value, ValueDef};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{is_internal, is_near, is_real};

/// Bounds the work in a huge block.
const MOST_DISTANCE: usize = 64;

/// The near address of each such value. `result` is where the function is to put its own result.
///
/// An operation moves down to the store or return that takes its result, so that nothing sees it written early.
pub(super) fn places(module: &Module, function: &mut Function, result: Option<Value>) -> FxHashMap<Value, Value> {
    let uses = function.use_counts();
    let mut places = FxHashMap::default();
    for block in function.layout.clone() {
        for index in 0..=function[block].insts.len() {
            if let Some((value, place)) = destination(module, function, block, index, result)
                && uses[value] == 1
                && bring_before(module, function, block, index, value, place)
            {
                places.insert(value, place);
            }
        }
        for (index, &inst) in function[block].insts.iter().enumerate() {
            let InstData { op: Op::Load { volatile: false }, args, results, .. } = &function[inst] else { continue };
            if is_real(function, results[0])
                && is_near(module, function, args[0])
                && stays_until_used(module, function, block, index, &uses)
            {
                places.insert(results[0], args[1]);
            }
        }
    }
    places
}

/// The real that instruction `index` of `block`, or else its terminator, writes to near memory; and where.
fn destination(
    module: &Module,
    function: &Function,
    block: Block,
    index: usize,
    result: Option<Value>,
) -> Option<(Value, Value)> {
    let Some(&inst) = function[block].insts.get(index) else {
        let terminator = &function[block].terminator;
        let returned = terminator.args.iter().copied().find(|&value| is_real(function, value));
        return returned.zip(result).filter(|_| terminator.kind == TerminatorKind::Return);
    };
    let InstData { op: Op::Store { volatile: false }, args, .. } = &function[inst] else { return None };
    (is_real(function, args[2]) && is_near(module, function, args[0])).then(|| (args[2], args[1]))
}

/// Makes the definition of `value` the last instruction before number `index`, if it can write to `place` there.
fn bring_before(
    module: &Module,
    function: &mut Function,
    block: Block,
    index: usize,
    value: Value,
    place: Value,
) -> bool {
    let ValueDef::Result(def) = function.def(value) else { return false };
    let earlier = &function[block].insts[..index];
    let mut crossed =
        earlier.iter().rev().take(MOST_DISTANCE).take_while(|&&inst| inst == def || !writes(function, inst));
    let Some(distance) = crossed.position(|&inst| inst == def) else { return false };
    let can_move = match function[def].op {
        Op::Call(callee) => {
            distance == 0 && is_internal(&module.functions[callee].signature) && !function[def].results.contains(&place)
        }
        op => op.is_arithmetic(),
    };
    if can_move {
        function[block].insts[index - 1 - distance..index].rotate_left(1);
    }
    can_move
}

fn writes(function: &Function, inst: Inst) -> bool {
    let op = function[inst].op;
    !op.is_arithmetic() && op != Op::Load { volatile: false }
}

/// Whether every use of what instruction `index` loads comes while memory still holds it. A callee might change it.
fn stays_until_used(
    module: &Module,
    function: &Function,
    block: Block,
    index: usize,
    uses: &SecondaryMap<Value, u32>,
) -> bool {
    let insts = &function[block].insts[index..];
    let load = &function[insts[0]];
    let value = load.results[0];
    let mut left = uses[value] as usize;
    for (distance, &inst) in insts[1..].iter().enumerate() {
        let data = &function[inst];
        if left == 0 || distance == MOST_DISTANCE || matches!(data.op, Op::Call(_)) {
            return left == 0;
        }
        left -= data.args.iter().filter(|&&arg| arg == value).count();
        let stores_elsewhere = matches!(data.op, Op::Store { volatile: false })
            && is_near(module, function, data.args[0])
            && are_apart(function, load.args[1], data.args[1]);
        if writes(function, inst) && !stores_elsewhere {
            return left == 0;
        }
    }
    left == function[block].terminator.uses().filter(|&used| used == value).count()
}

/// Whether eight bytes at near address `a` cannot overlap eight at `b`.
pub(super) fn are_apart(function: &Function, a: Value, b: Value) -> bool {
    match (split(function, a), split(function, b)) {
        ((a, from), (b, to)) if a == b => (8..=u16::MAX - 7).contains(&to.wrapping_sub(from)),
        ((Base::Object(_), _), (Base::Object(_), _)) => true,
        _ => false,
    }
}

#[derive(PartialEq)]
enum Base {
    /// The start of a global or a slot.
    Object(Constant),
    Pointer(Value),
}

fn split(function: &Function, mut pointer: Value) -> (Base, u16) {
    let mut offset = 0u16;
    while let Some((base, term)) = function.as_binary(pointer, BinaryOp::Add)
        && let Some(bits) = function.as_int(term)
    {
        (pointer, offset) = (base, offset.wrapping_add(bits as u16));
    }
    match function.as_constant(pointer) {
        Some(Constant::Global(global, at)) => (Base::Object(Constant::Global(global, 0)), offset.wrapping_add(at)),
        Some(Constant::Slot(slot, at)) => (Base::Object(Constant::Slot(slot, 0)), offset.wrapping_add(at)),
        _ => (Base::Pointer(pointer), offset),
    }
}

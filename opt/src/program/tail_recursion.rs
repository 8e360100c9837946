//! Turns a function's calls of itself into jumps when only the return follows them. At `-O2`, a call whose result is
//! added to something on the way out, or combined with it in another associative way, also goes: an accumulator
//! carries the rest.

use cabc_mir::{
    BinaryOp, Block, Constant, Edge, FuncId, Function, Inst, Intrinsic, Module, Op, Terminator, TerminatorKind, Value,
};
use rustc_hash::FxHashMap;

use crate::analysis::memory::Facts;
use crate::analysis::program::direct_calls;
use crate::analysis::size;
use crate::context::Context;
use crate::edit::Appender;
use crate::flow::clean_cfg;

/// How many jumps may lie between a call and the return.
const MOST_JUMPS: usize = 4;

struct TailCall {
    block: Block,
    call: Inst,
    /// The instruction that combines the result with something else, its operation, and that something.
    combination: Option<(Inst, BinaryOp, Value)>,
}

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    let mut facts = None;
    let mut found = Vec::new();
    for (id, function) in &module.functions {
        let mut calls = tail_calls(function, id, context.for_speed());
        if !calls.is_empty() && size::frame(function) > 0 {
            // The iterations will share one frame, so none may reach the slots of the one before.
            let aliases = facts.get_or_insert_with(|| Facts::new(module)).aliases(id);
            calls.retain(|tail| !aliases.may_lend_slots(function, tail.call));
        }
        if !calls.is_empty() {
            found.push((id, calls));
        }
    }
    for (id, calls) in &found {
        let function = &mut module.functions[*id];
        calls.iter().for_each(|tail| context.done(function[tail.call].position, "turned recursion into a loop"));
        make_loop(function, calls);
    }
    !found.is_empty()
}

fn tail_calls(function: &Function, id: FuncId, may_accumulate: bool) -> Vec<TailCall> {
    let recursive = direct_calls(function).filter(|&(_, _, callee)| callee == id);
    let mut calls: Vec<TailCall> = recursive.filter_map(|(block, call, _)| follow(function, block, call)).collect();
    let operation = |tail: &TailCall| tail.combination.map(|(_, op, _)| op);
    let chosen = calls.iter().find_map(operation).filter(|_| may_accumulate);
    calls.retain(|tail| operation(tail).is_none() || operation(tail) == chosen);
    let sees_stack =
        |inst: Inst| matches!(function[inst].op, Op::Intrinsic(Intrinsic::CallerAddress | Intrinsic::StackLeft));
    if !calls.is_empty() && (function.has_checkpoint() || function.insts().any(sees_stack)) {
        calls.clear();
    }
    calls
}

/// Follows `call` to the return, if nothing stands in between but one combination and unrelated arithmetic.
fn follow(function: &Function, start: Block, call: Inst) -> Option<TailCall> {
    let mut outcome = function[call].results.clone();
    let mut tail = TailCall { block: start, call, combination: None };
    let mut passed = FxHashMap::<Value, Value>::default();
    let mut block = start;
    let mut insts = function[start].insts.rsplit(|&inst| inst == call).next()?;
    for _ in 0..=MOST_JUMPS {
        let resolve = |value: &Value| passed.get(value).copied().unwrap_or(*value);
        for &inst in insts {
            let data = &function[inst];
            let depends =
                |arg: &Value| outcome.contains(&resolve(arg)) || function[call].results.contains(&resolve(arg));
            match (data.op, &data.args[..]) {
                (Op::Binary(op), [x, y]) if depends(x) != depends(y) && identity(op).is_some() => {
                    if tail.combination.is_some() || outcome.len() != 1 || !function.ty(*x).is_int() {
                        return None;
                    }
                    tail.combination = Some((inst, op, resolve(if depends(x) { y } else { x })));
                    outcome = data.results.clone();
                }
                (op, args)
                    if block == start
                        && op.is_arithmetic()
                        && !args.iter().any(depends)
                        && !function.may_trap(inst) => {}
                _ => return None,
            }
        }
        let terminator = &function[block].terminator;
        if terminator.kind == TerminatorKind::Return {
            let is_undefined = |value| matches!(function.as_constant(value), Some(Constant::Undef(_)));
            let mut pairs = terminator.args.iter().map(resolve).zip(&outcome);
            return pairs.all(|(returned, &made)| returned == made || is_undefined(returned)).then_some(tail);
        } else if terminator.kind != TerminatorKind::Jump {
            return None;
        }
        let edge = &terminator.edges[0];
        let args: Vec<Value> = edge.args.iter().map(resolve).collect();
        passed.extend(function[edge.block].params.iter().copied().zip(args));
        (block, insts) = (edge.block, &function[edge.block].insts);
    }
    None
}

/// The value that an associative and commutative operation leaves others unchanged with.
fn identity(op: BinaryOp) -> Option<i64> {
    match op {
        BinaryOp::Add | BinaryOp::Or | BinaryOp::Xor => Some(0),
        BinaryOp::Mul => Some(1),
        BinaryOp::And => Some(-1),
        _ => None,
    }
}

fn make_loop(function: &mut Function, calls: &[TailCall]) {
    let header = function.entry();
    let entry = function.add_block();
    function.layout.rotate_right(1);
    let mut first = Edge::from(header);
    for param in function[header].params.clone() {
        let outer = function.add_param(entry, function.ty(param));
        let name = function.value_name(param).unwrap_or_default().to_owned();
        function.name_value(outer, &name);
        first.args.push(outer);
    }
    let accumulator = calls.iter().find_map(|tail| tail.combination).map(|(_, op, other)| {
        let ty = function.ty(other);
        first.args.extend(identity(op).map(|identity| function.int(ty, identity)));
        (op, function.add_param(header, ty))
    });
    function[entry].terminator = Terminator::jump(first, function.position);

    let accumulate = |function: &mut Function, block: Block, other: Option<Value>| {
        let (op, total) = accumulator?;
        let Some(other) = other else { return Some(total) };
        let (mut insts, position, ty) = (Vec::new(), function[block].terminator.position, function.ty(total));
        let total = Appender { function, insts: &mut insts, position }.value(Op::Binary(op), &[total, other], ty);
        function[block].insts.extend(insts);
        Some(total)
    };
    for &TailCall { block, call, combination } in calls {
        function[block]
            .insts
            .retain(|&inst| inst != call && combination.is_none_or(|(combining, ..)| inst != combining));
        let mut again = Edge::new(header, &function[call].args);
        again.args.extend(accumulate(function, block, combination.map(|(_, _, other)| other)));
        function[block].terminator = Terminator::jump(again, function[call].position);
    }
    for block in function.layout.clone() {
        let terminator = &function[block].terminator;
        if let (TerminatorKind::Return, &[result]) = (&terminator.kind, &terminator.args[..]) {
            function[block].terminator.args[0] = accumulate(function, block, Some(result)).unwrap_or(result);
        }
    }
    clean_cfg::clean(function);
}

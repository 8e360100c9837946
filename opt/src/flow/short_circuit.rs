//! Turns a branch on the `and` or `or` of two truth values into two branches, so that neither value need be built.

use cabc_mir::{BinaryOp, Block, Condition, Edge, Function, Terminator, TerminatorKind, Value};

use crate::analysis::expr::Expr;
use crate::context::FunctionContext;
use crate::scalar::rules::is_boolean;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    let mut pending: Vec<Block> =
        function.layout.iter().copied().filter(|&block| connective(function, block).is_some()).collect();
    if pending.is_empty() {
        return false;
    }
    let (uses, blocks) = (function.use_counts(), function.layout.len());
    while let Some(block) = pending.pop() {
        let Some(Connective { value, is_and, operands, negated }) = connective(function, block) else { continue };
        if uses[value] != 1 {
            continue;
        }
        let Terminator { edges, position, .. } = function[block].terminator.clone();
        let (then, otherwise) = (edges[usize::from(negated)].clone(), edges[usize::from(!negated)].clone());
        let second = function.add_block();
        function[second].terminator = Terminator::branch(operands.1, then.clone(), otherwise.clone(), position);
        let (then, otherwise) = if is_and { (Edge::from(second), otherwise) } else { (then, Edge::from(second)) };
        function[block].terminator = Terminator::branch(operands.0, then, otherwise, position);
        pending.extend([block, second]);
    }
    function.layout.len() != blocks
}

/// The `and` or `or` that a branch tests.
struct Connective {
    value: Value,
    is_and: bool,
    operands: (Value, Value),
    /// Whether the branch takes its first edge when the value is false.
    negated: bool,
}

fn connective(function: &Function, block: Block) -> Option<Connective> {
    let terminator = Some(&function[block].terminator).filter(|it| it.kind == TerminatorKind::Branch)?;
    let (value, negated) = match Expr::of(function, terminator.args[0]) {
        Expr::Cmp(condition @ (Condition::Eq | Condition::Ne), x, zero) if function.as_int(zero) == Some(0) => {
            (x, condition == Condition::Eq)
        }
        _ => (terminator.args[0], false),
    };
    match Expr::of(function, value) {
        Expr::Bin(op @ (BinaryOp::And | BinaryOp::Or), x, y) if is_boolean(function, x) && is_boolean(function, y) => {
            Some(Connective { value, is_and: op == BinaryOp::And, operands: (x, y), negated })
        }
        _ => None,
    }
}

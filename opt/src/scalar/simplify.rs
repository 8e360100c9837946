//! Folds constants and applies the algebraic [rules](super::rules) to every instruction. It also makes each branch
//! test a comparison, and takes extensions off the selectors of switches. What it makes dead is left for `dead-code`.

use cabc_mir::analysis::Cfg;
use cabc_mir::{BinaryOp, Block, Condition, Conversion, Function, Inst, Op, Terminator, TerminatorKind, Type, Value};

use crate::analysis::expr::Expr;
use crate::context::FunctionContext;
use crate::edit::{Emitter, rewrite};

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    let cfg = Cfg::new(function);
    let mut changed = rewrite(function, cfg.reverse_postorder(), |e, _, inst| simplify_inst(e, inst));
    for &block in cfg.reverse_postorder() {
        changed |= simplify_terminator(function, block);
        changed |= remove_empty_block_operations(function, block);
    }
    changed
}

fn simplify_inst(e: &mut Emitter, inst: Inst) -> Option<Value> {
    let data = &e[inst];
    match (data.op, &data.args[..]) {
        (op, &[x]) if op.is_arithmetic() => e.simplify(op, &[x], e.ty(e[inst].results[0])),
        (op, &[x, y]) if op.is_arithmetic() => e.simplify(op, &[x, y], e.ty(e[inst].results[0])),
        (Op::Scan { .. } | Op::Mismatch, &[.., count]) if e.as_int(count) == Some(0) => Some(e.int(Type::I16, 0)),
        _ => None,
    }
}

fn remove_empty_block_operations(function: &mut Function, block: Block) -> bool {
    let mut insts = std::mem::take(&mut function[block].insts);
    let before = insts.len();
    insts.retain(|&inst| match (function[inst].op, function[inst].args.last()) {
        (Op::Copy | Op::Fill, Some(&count)) => function.as_int(count) != Some(0),
        _ => true,
    });
    function[block].insts = insts;
    function[block].insts.len() != before
}

/// Replaces a branch that only chooses between passing 1 and passing 0 by a jump that passes its condition.
fn pass_truth(function: &mut Function, block: Block) -> Option<()> {
    let Terminator { edges, args, position, .. } = &function[block].terminator;
    let mut differences = (0..edges[0].args.len()).filter(|&at| edges[0].args.get(at) != edges[1].args.get(at));
    let at = differences.next().filter(|_| edges[0].block == edges[1].block && differences.next().is_none())?;
    let (then, otherwise) = (function.as_int(edges[0].args[at])?, function.as_int(edges[1].args[at])?);
    if then | otherwise != 1 || function.ty(edges[0].args[at]) != Type::I8 {
        return None;
    }
    let (mut edge, condition, position) = (edges[0].clone(), args[0], *position);
    let mut e = Emitter::new(function, position);
    edge.args[at] = e.binary_k(BinaryOp::Xor, condition, otherwise.into());
    e.append_to(block);
    function[block].terminator = Terminator::jump(edge, position);
    Some(())
}

fn simplify_terminator(function: &mut Function, block: Block) -> bool {
    let terminator = &function[block].terminator;
    let Some(&tested) = terminator.args.first() else { return false };
    match (&terminator.kind, Expr::of(function, tested)) {
        // A comparison of reals has no negation, so the branch does the negating.
        (TerminatorKind::Branch, Expr::Cmp(Condition::Eq, inner, zero))
            if function.as_int(zero) == Some(0) && matches!(Expr::of(function, inner), Expr::Cmp(..)) =>
        {
            function[block].terminator.args[0] = inner;
            function[block].terminator.edges.swap(0, 1);
        }
        (TerminatorKind::Branch, Expr::Cmp(..)) => return pass_truth(function, block).is_some(),
        (TerminatorKind::Branch, Expr::Int(_)) => return false,
        (TerminatorKind::Branch, _) => {
            let mut e = Emitter::new(function, function[block].terminator.position);
            e[block].terminator.args[0] = e.compare_k(Condition::Ne, tested, 0);
            e.append_to(block);
        }
        (TerminatorKind::Switch(cases), Expr::Conv(Conversion::ZeroExtend, narrow)) => {
            let most = function.ty(narrow).wrap(-1);
            let cases = cases.iter().copied().filter(|case| case.0 <= most).collect();
            function[block].terminator.kind = TerminatorKind::Switch(cases);
            function[block].terminator.args[0] = narrow;
        }
        _ => return false,
    }
    true
}

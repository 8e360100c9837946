//! Lets a variable that is stepped by a constant live in one register: the step goes after the last use of the old
//! value where it can, and a later use of the old value that adds a constant anyway starts from the new one.
//!
//! The rules would undo this, so it runs after them.

use cabc_mir::{BinaryOp, Block, Constant, Edge, Function, Inst, Op, Type, Value, Values};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::dead_code;
use crate::analysis::Shape;
use crate::analysis::expr::Expr;
use crate::context::FunctionContext;
use crate::edit::Emitter;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    let mut is_step = SecondaryMap::<Value, bool>::new();
    for arg in function.layout.iter().flat_map(|&block| &function[block].terminator.edges).flat_map(|edge| &edge.args) {
        is_step[*arg] = matches!(Expr::of(function, *arg), Expr::BinK(BinaryOp::Add, ..));
    }
    if !is_step.values().any(|&is_step| is_step) {
        return false;
    }
    let mut changed = false;
    for block in function.layout.clone() {
        changed |= delay_steps(function, block, &is_step);
    }
    let shape = Shape::new(function);
    let mut rebaser = Rebaser { shape: &shape, is_step: &is_step, steps: FxHashMap::default(), changed: false };
    shape.dominators.preorder().iter().for_each(|&block| rebaser.rebase(function, block));
    if rebaser.changed {
        dead_code::remove(function);
    }
    changed || rebaser.changed
}

/// Moves each step of `block` down to just before its first user there.
fn delay_steps(function: &mut Function, block: Block, is_step: &SecondaryMap<Value, bool>) -> bool {
    let mut waiting: Vec<Inst> = Vec::new();
    let mut order = Vec::with_capacity(function[block].insts.len());
    let mut insts = function[block].insts.clone();
    // The test that ends the block comes last. Other steps go before whatever computes the tested value.
    let tested = function[block].terminator.args.first();
    let test = insts
        .pop_if(|&mut inst| function[inst].results.first() == tested && matches!(function[inst].op, Op::Compare(_)));
    for inst in insts {
        order.extend(waiting.extract_if(.., |&mut step| function[inst].args.contains(&function[step].results[0])));
        match function[inst].results[..] {
            [result] if is_step[result] => waiting.push(inst),
            _ => order.push(inst),
        }
    }
    waiting.sort_by_key(|&step| test.is_some_and(|test| function[test].args.contains(&function[step].results[0])));
    let is_tested = |inst: Inst| test.is_some_and(|test| function[inst].results.first() == function[test].args.first());
    let is_plain = |inst: Inst| matches!(function[inst].op, Op::Binary(op) if !op.is_division());
    let feeds = |inst: Inst, step: &Inst| {
        function[*step].args.iter().any(|arg| function[inst].results.contains(arg) || function[inst].args.contains(arg))
    };
    let producer =
        order.pop_if(|&mut inst| is_tested(inst) && is_plain(inst) && !waiting.iter().any(|step| feeds(inst, step)));
    order.extend(waiting.into_iter().chain(producer).chain(test));
    std::mem::replace(&mut function[block].insts, order.clone()) != order
}

struct Rebaser<'a> {
    shape: &'a Shape,
    is_step: &'a SecondaryMap<Value, bool>,
    /// For each value, the steps from it that have been passed: where, to what, and by how much.
    steps: FxHashMap<Value, Vec<(Block, Value, i64)>>,
    changed: bool,
}

impl Rebaser<'_> {
    /// The latest step from `value` that has surely been taken in `block`.
    fn step_from(&mut self, value: Value, block: Block) -> Option<(Value, i64)> {
        let steps = self.steps.get_mut(&value)?;
        while steps.pop_if(|step| !self.shape.dominators.dominates(step.0, block)).is_some() {}
        steps.last().map(|step| (step.1, step.2))
    }

    fn rebase(&mut self, function: &mut Function, block: Block) {
        let mut e = Emitter::new(function, Default::default());
        for inst in std::mem::take(&mut e[block].insts) {
            e.position = e[inst].position;
            match (e[inst].op, e[inst].results.first().map(|&result| (result, Expr::of(&e, result)))) {
                (_, Some((result, Expr::BinK(BinaryOp::Add, old, k)))) if self.is_step[result] => {
                    if let Some((new, step)) = self.step_from(old, block) {
                        let ty = e.ty(e[inst].args[1]);
                        e[inst].args = [new, e.int(ty, k - step)][..].into();
                        self.changed = true;
                    }
                    self.steps.entry(old).or_default().push((block, result, k));
                }
                (Op::Load { .. } | Op::Store { .. }, _) => {
                    if let Some(pointer) = self.rebased_address(&mut e, inst, block) {
                        e[inst].args[1] = pointer;
                        self.changed = true;
                    }
                }
                _ => {}
            }
            for at in 0..e[inst].args.len() {
                let old = e[inst].args[at];
                e[inst].args[at] = self.recovered(&mut e, old, block, block).unwrap_or(old);
            }
            e.append_to(block);
            e[block].insts.push(inst);
        }
        let args = e[block].terminator.args.clone();
        e[block].terminator.args =
            args.iter().map(|&old| self.recovered(&mut e, old, block, block).unwrap_or(old)).collect();
        e.append_to(block);
        for index in 0..e[block].terminator.edges.len() {
            let Edge { block: to, args } = e[block].terminator.edges[index].clone();
            let recovered: Values =
                args.iter().map(|&old| self.recovered(&mut e, old, block, to).unwrap_or(old)).collect();
            if recovered != args {
                e[block].terminator.edges[index].args = recovered;
                let home = if e[block].terminator.edges.len() > 1 { e.split_edge(block, index) } else { block };
                e.append_to(home);
            }
        }
    }

    /// Computes `old` back from its step, for a use on the way from `block` to `to`, if that is after the step's loop.
    fn recovered(&mut self, e: &mut Emitter, old: Value, block: Block, to: Block) -> Option<Value> {
        let (new, step) = self.step_from(old, block)?;
        let id = self.shape.loops.innermost(self.shape.home[new]?)?;
        if self.shape.loops.contains(id, to) || self.shape.home[old] != Some(self.shape.loops[id].header) {
            return None;
        }
        self.changed = true;
        let ty = e.ty(old);
        let back = e.int(if ty == Type::Ptr { Type::I16 } else { ty }, -step);
        Some(e.inst(Op::Binary(BinaryOp::Add), &[new, back], &[ty])[0])
    }

    /// The address of `access`, computed from the new value of a variable that it is computed from.
    fn rebased_address(&mut self, e: &mut Emitter, access: Inst, block: Block) -> Option<Value> {
        let pointer = e[access].args[1];
        let (root, offset) = match Expr::of(e, pointer) {
            Expr::BinK(BinaryOp::Add, root, offset) if !self.is_step[pointer] => (root, offset),
            _ => (pointer, 0),
        };
        let add = |e: &mut Emitter, x: Value, y: Value| match e.as_int(y) {
            Some(0) => x,
            _ => e.inst(Op::Binary(BinaryOp::Add), &[x, y], &[Type::Ptr])[0],
        };
        if let Some((new, step)) = self.step_from(root, block) {
            let rest = e.int(Type::I16, offset - step);
            return Some(add(e, new, rest));
        }
        let Expr::Bin(BinaryOp::Add, base, index) = Expr::of(e, root) else { return None };
        let (new, step) = self.step_from(index, block)?;
        Some(if let Some(Constant::Global(..) | Constant::Slot(..)) = e.as_constant(base) {
            let base = e.add_k(base, offset - step);
            add(e, base, new)
        } else {
            let (sum, rest) = (add(e, base, new), e.int(Type::I16, offset - step));
            add(e, sum, rest)
        })
    }
}

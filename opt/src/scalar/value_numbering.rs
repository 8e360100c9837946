//! Replaces a computation by an equal one that dominates it, and merges parameters of a block that always differ by
//! the same constant, or by none. Loads are left to the memory passes.

use std::collections::hash_map::Entry;

use cabc_mir::analysis::{Cfg, Dominators, EdgeRef};
use cabc_mir::{BinaryOp, Block, Function, Op, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::expr::{Base, Expr, wrap_signed};
use crate::context::FunctionContext;
use crate::edit::{Emitter, rewrite};

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    // In preorder, an entry that does not dominate this block dominates no later one, so it may be overwritten.
    let mut known = FxHashMap::<(Op, Type, Value, Value), (Block, Value)>::default();
    let changed = rewrite(function, dominators.preorder(), |e, block, inst| {
        let data = &e[inst];
        if !data.op.is_arithmetic() {
            return None;
        }
        let (x, y, result) = (data.args[0], data.args[data.args.len() - 1], data.results[0]);
        let key = match data.op {
            Op::Binary(op) if op.is_commutative() && y < x => (data.op, e.ty(result), y, x),
            Op::Compare(condition) if y < x => (Op::Compare(condition.swapped()), Type::I8, y, x),
            op => (op, e.ty(result), x, y),
        };
        // A multiple that is twice or four times a known one is a short shift away.
        if let Expr::BinK(BinaryOp::Mul, x, k) = Expr::of(e, result)
            && !known.get(&key).is_some_and(|&(home, _)| dominators.dominates(home, block))
        {
            for shift in (1..=2).filter(|&shift| k.trailing_zeros() >= shift) {
                let part = e.int(key.1, k >> shift);
                let found = known.get(&(key.0, key.1, x.min(part), x.max(part)));
                if let Some(&(_, product)) = found.filter(|&&(home, _)| dominators.dominates(home, block)) {
                    let count = e.int(Type::I8, shift.into());
                    let shifted = e.inst(Op::Binary(BinaryOp::Shl), &[product, count], &[key.1])[0];
                    known.insert(key, (block, shifted));
                    return Some(shifted);
                }
            }
        }
        match known.entry(key) {
            Entry::Occupied(entry) if dominators.dominates(entry.get().0, block) => Some(entry.get().1),
            entry => {
                entry.insert_entry((block, result));
                None
            }
        }
    });
    changed | merge_parallel_params(function, &cfg)
}

/// What a parameter gets along one edge.
#[derive(PartialEq, Eq, Hash)]
enum Argument {
    /// A value, plus a constant that is counted from that of the first such argument.
    From(Base, i64),
    /// Its own last value plus a constant, so that two counters that step alike are found to keep their distance.
    Stepped(i64),
}

fn merge_parallel_params(function: &mut Function, cfg: &Cfg) -> bool {
    let mut merged = Vec::new();
    for &block in cfg.reverse_postorder()[1..].iter().filter(|&&block| function[block].params.len() > 1) {
        let mut first_with = FxHashMap::default();
        for (index, &param) in function[block].params.iter().enumerate() {
            let (ty, mut origin) = (function.ty(param), None);
            let argument = |edge: &EdgeRef| match Base::split(function, edge.edge(function).args[index]) {
                (Base::Other(root), offset) if root == Some(param) => Argument::Stepped(offset),
                (base, offset) => Argument::From(base, wrap_signed(ty, offset - *origin.get_or_insert(offset))),
            };
            let args: SmallVec<[_; 2]> = cfg.incoming(block).iter().map(argument).collect();
            let origin = origin.unwrap_or(0);
            let (first, first_origin) = *first_with.entry((ty, args)).or_insert((param, origin));
            if first != param {
                merged.push((block, param, first, origin - first_origin));
            }
        }
    }
    let mut replacements = FxHashMap::default();
    for &(block, param, first, distance) in &merged {
        let mut e = Emitter::new(function, function[block].terminator.position);
        replacements.insert(param, if distance == 0 { first } else { e.add_k(first, distance) });
        e.insert_at(block, 0);
    }
    if !merged.is_empty() {
        function.retain_params(|param| !replacements.contains_key(&param));
        function.replace_uses(&replacements);
    }
    !merged.is_empty()
}

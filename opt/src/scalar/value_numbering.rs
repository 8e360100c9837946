//! Replaces a computation by an equal one that dominates it, and merges parameters of a block that always get equal
//! arguments. Loads are left to the memory passes.

use std::collections::hash_map::Entry;

use cabc_mir::analysis::{Cfg, Dominators};
use cabc_mir::{Block, Function, Op, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::expr::Offset;
use crate::context::FunctionContext;
use crate::edit::rewrite;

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
        match known.entry(key) {
            Entry::Occupied(entry) if dominators.dominates(entry.get().0, block) => Some(entry.get().1),
            entry => {
                entry.insert_entry((block, result));
                None
            }
        }
    });
    changed | merge_equal_params(function, &cfg)
}

/// What a parameter gets along one edge.
#[derive(PartialEq, Eq, Hash)]
enum Argument {
    Value(Value),
    /// Its own last value plus a constant, so that two counters that start alike and step alike are found equal.
    Stepped(i64),
}

fn merge_equal_params(function: &mut Function, cfg: &Cfg) -> bool {
    let mut replacements = FxHashMap::default();
    for &block in cfg.reverse_postorder()[1..].iter().filter(|&&block| function[block].params.len() > 1) {
        let mut first_with = FxHashMap::default();
        for (index, &param) in function[block].params.iter().enumerate() {
            let argument = |arg| match Offset::of(function, arg) {
                Offset { root, offset, .. } if root == Some(param) => Argument::Stepped(offset),
                _ => Argument::Value(arg),
            };
            let args: SmallVec<[_; 2]> =
                cfg.incoming(block).iter().map(|edge| argument(edge.edge(function).args[index])).collect();
            let first = *first_with.entry(args).or_insert(param);
            if first != param {
                replacements.insert(param, first);
            }
        }
    }
    if replacements.is_empty() {
        return false;
    }
    function.retain_params(|param| !replacements.contains_key(&param));
    function.replace_uses(&replacements);
    true
}

//! Computes before a branch what both of its arms start by computing. Loads, comparisons and steps by a constant stay:
//! the back end merges them with their neighbours.

use cabc_mir::analysis::Cfg;
use cabc_mir::{BinaryOp, Block, Function, Inst, Op, TerminatorKind, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::FunctionContext;

/// How far into an arm to look.
const WINDOW: usize = 12;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    let cfg = Cfg::new(function);
    let mut replacements = FxHashMap::default();
    for &block in cfg.reverse_postorder().iter().rev() {
        let terminator = &function[block].terminator;
        let arms: Vec<Block> = terminator.successors().collect();
        if terminator.kind == TerminatorKind::Branch && arms.iter().all(|&arm| cfg.incoming(arm).len() == 1) {
            while let Some((first, second)) = common_inst(function, arms[0], arms[1], &replacements) {
                function[arms[0]].insts.retain(|&inst| inst != first);
                function[arms[1]].insts.retain(|&inst| inst != second);
                function[block].insts.push(first);
                replacements.insert(function[second].results[0], function[first].results[0]);
            }
        }
    }
    function.replace_uses(&replacements);
    !replacements.is_empty()
}

fn common_inst(
    function: &Function,
    left: Block,
    right: Block,
    replacements: &FxHashMap<Value, Value>,
) -> Option<(Inst, Inst)> {
    let key = |inst: Inst| {
        let args =
            function[inst].args.iter().map(|arg| std::iter::successors(Some(arg), |arg| replacements.get(arg)).last());
        (function[inst].op, function.ty(function[inst].results[0]), args.collect::<Vec<_>>())
    };
    let others = movable(function, right);
    movable(function, left).into_iter().find_map(|first| {
        let is_same = |&&second: &&Inst| function[second].op == function[first].op && key(second) == key(first);
        Some((first, *others.iter().find(is_same)?))
    })
}

/// The early instructions of `arm` that could as well run before it, and are worth something there.
fn movable(function: &Function, arm: Block) -> Vec<Inst> {
    let mut local: FxHashSet<Value> = function[arm].params.iter().copied().collect();
    let mut found = Vec::new();
    for &inst in function[arm].insts.iter().take(WINDOW) {
        let data = &function[inst];
        let is_wanted = match data.op {
            Op::Compare(_) => false,
            Op::Binary(BinaryOp::Add) => function.as_int(data.args[1]).is_none(),
            op => op.is_arithmetic() && !function.may_trap(inst),
        };
        if is_wanted && !data.args.iter().any(|arg| local.contains(arg)) {
            found.push(inst);
        }
        local.extend(&data.results);
    }
    found
}

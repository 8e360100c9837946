//! Tidies the control-flow graph: takes branches whose outcome is plain, skips empty blocks, drops unreachable blocks
//! and parameters that only ever hold one value, and joins each block to a sole successor that has no other way in.

use cabc_mir::analysis::Cfg;
use cabc_mir::{Block, Constant, Edge, Function, Terminator, TerminatorKind, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::context::FunctionContext;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    clean(function)
}

/// The pass, for use by other passes.
pub(crate) fn clean(function: &mut Function) -> bool {
    let fold = |function: &mut Function| {
        (0..function.layout.len())
            .fold(false, |changed, index| changed | fold_terminator(function, function.layout[index]))
    };
    let mut changed = fold(function);
    if skip_empty_blocks(function) {
        changed = true;
        fold(function);
    }
    let cfg = Cfg::new(function);
    changed |= remove_unreachable(function, &cfg);
    changed |= function.remove_redundant_params(&cfg);
    changed | join_blocks(function, &cfg)
}

/// Drops the blocks that `cfg` does not reach.
pub(crate) fn remove_unreachable(function: &mut Function, cfg: &Cfg) -> bool {
    let before = function.layout.len();
    function.layout.retain(|&block| cfg.is_reachable(block));
    function.layout.len() != before
}

/// The number of the edge that a branch, switch or table takes when its argument is `bits`.
pub(crate) fn edge_taken(kind: &TerminatorKind, bits: u32) -> Option<usize> {
    match kind {
        TerminatorKind::Branch => Some(usize::from(bits == 0)),
        TerminatorKind::Switch(cases) => {
            Some(cases.binary_search_by_key(&bits, |case| case.0).map_or(0, |at| cases[at].1 as usize))
        }
        TerminatorKind::Table(entries) => entries.get(bits as usize).map(|&edge| edge as usize),
        _ => None,
    }
}

/// Replaces the terminator of `block` by a jump along its edge number `index`.
pub(crate) fn take_edge(function: &mut Function, block: Block, index: usize) {
    let terminator = &mut function[block].terminator;
    *terminator = Terminator::jump(terminator.edges.swap_remove(index), terminator.position);
}

/// Whether `edge` leads straight to where control never gets.
pub(crate) fn is_impossible(function: &Function, edge: &Edge) -> bool {
    function[edge.block].insts.is_empty() && function[edge.block].terminator.kind == TerminatorKind::Unreachable
}

/// Turns a choice into a jump if its argument is constant, or if only one place can really be reached.
fn fold_terminator(function: &mut Function, block: Block) -> bool {
    let terminator = &function[block].terminator;
    if !matches!(terminator.kind, TerminatorKind::Branch | TerminatorKind::Switch(_) | TerminatorKind::Table(_)) {
        return false;
    }
    let is_possible = |edge: &Edge| !is_impossible(function, edge);
    let taken = match function.as_constant(terminator.args[0]) {
        Some(Constant::Int(_, bits)) => edge_taken(&terminator.kind, bits),
        // A bounds check and its table could see different values.
        Some(Constant::Undef(_)) => terminator.edges.iter().position(is_possible),
        _ => {
            let first = terminator.edges.iter().position(is_possible).unwrap_or(0);
            let is_same = |edge: &Edge| *edge == terminator.edges[first] || !is_possible(edge);
            terminator.edges.iter().all(is_same).then_some(first)
        }
    };
    taken.inspect(|&index| take_edge(function, block, index)).is_some()
}

/// Leads each edge past the blocks that only jump on, if nothing but that jump uses their parameters.
/// The head of a cycle stays, or a loop that starts with another loop would be merged with it.
fn skip_empty_blocks(function: &mut Function) -> bool {
    let is_empty =
        |block: Block| function[block].insts.is_empty() && function[block].terminator.kind == TerminatorKind::Jump;
    let empty: Vec<Block> = function.layout[1..].iter().copied().filter(|&block| is_empty(block)).collect();
    if empty.is_empty() {
        return false;
    }
    let (uses, cfg) = (function.use_counts(), Cfg::new(function));
    let mut skipped = SecondaryMap::<Block, bool>::new();
    for &block in &empty {
        let args = &function[block].terminator.edges[0].args;
        let is_local = |&param: &Value| args.iter().filter(|&&arg| arg == param).count() == uses[param] as usize;
        let is_forward = |from| cfg.rank(from) < cfg.rank(block);
        skipped[block] = cfg.is_reachable(block)
            && cfg.predecessors(block).all(is_forward)
            && function[block].params.iter().all(is_local);
    }

    // Going backwards shortens each chain from its far end, in one step for each block.
    cfg.reverse_postorder()
        .iter()
        .rev()
        .fold(false, |changed, &block| changed | skip_targets(function, block, &skipped))
}

fn skip_targets(function: &mut Function, block: Block, skipped: &SecondaryMap<Block, bool>) -> bool {
    let mut changed = false;
    for index in 0..function[block].terminator.edges.len() {
        let edge = &function[block].terminator.edges[index];
        if skipped[edge.block] {
            let target = &function[edge.block];
            let mut onward = target.terminator.edges[0].clone();
            for arg in &mut onward.args {
                if let Some(at) = target.params.iter().position(|param| param == arg) {
                    *arg = edge.args[at];
                }
            }
            function[block].terminator.edges[index] = onward;
            changed = true;
        }
    }
    changed
}

fn join_blocks(function: &mut Function, cfg: &Cfg) -> bool {
    let mut absorbed = SecondaryMap::<Block, bool>::new();
    let mut replacements = FxHashMap::default();
    for &block in cfg.reverse_postorder() {
        while !absorbed[block] && function[block].terminator.kind == TerminatorKind::Jump {
            let Edge { block: next, args } = function[block].terminator.edges[0].clone();
            if cfg.incoming(next).len() != 1 {
                break;
            }
            absorbed[next] = true;
            replacements.extend(function[next].params.iter().copied().zip(args));
            let insts = std::mem::take(&mut function[next].insts);
            function[block].insts.extend(insts);
            function[block].terminator = function[next].terminator.clone();
        }
    }
    let before = function.layout.len();
    function.layout.retain(|&block| !absorbed[block]);
    function.replace_uses(&replacements);
    function.layout.len() != before
}

//! Partial inlining: where a hot function often returns after a few cheap tests, its callers make those tests, and call
//! the rest of it only if they must. A recursive function is such a caller of itself.
//!
//! The function is cut at a block, which becomes the start of a new function. What comes before the cut has no side
//! effects, so the new function can take the same arguments and compute again whatever it needs.

use cabc_mir::analysis::{CallGraph, Cfg};
use cabc_mir::{
    Block, Convention, Edge, FuncId, Function, Inlining, Inst, Intrinsic, Linkage, Module, Op, Terminator,
    TerminatorKind,
};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::analysis::program::{Budget, Calls, Heat, Site, direct_calls, frequencies};
use crate::analysis::size;
use crate::context::Context;
use crate::edit::{Names, splice};
use crate::flow::clean_cfg;

/// The most that a guard may add to each call.
const LARGEST_GUARD: u32 = 36;
/// How many of a function's first blocks are tried as the cut.
const CUTS: usize = 8;
/// The least share of calls that must return without reaching the cut.
const EARLY_SHARE: f32 = 0.3;
/// A function that is one loop is taken to skip it often if it is larger than this.
const RARE_LOOP_BYTES: u32 = 100;
/// The growth allowed, as bytes and as a share of the program.
const BUDGET: Budget = Budget { bytes: 200, share: 0.015 };

/// A way to cut a function.
#[derive(Clone)]
struct Cut {
    block: Block,
    /// The blocks that lead to it.
    before: Vec<Block>,
    /// The size of all that can be reached without passing it.
    bytes: u32,
    early_share: f32,
    /// Whether the rest of the function may come back to those blocks, as a loop does to its test.
    is_reentered: bool,
}

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    let (calls, heat) = (Calls::new(module), Heat::new(module, &CallGraph::new(module)));
    let mut cuts = SecondaryMap::<FuncId, Option<Cut>>::new();
    let mut offers = Vec::new();
    for (id, function) in module.functions.iter().filter(|&(id, _)| !calls.sites(id).is_empty()) {
        let Some(cut) = best_cut(function) else { continue };
        let saved = context.target.call + context.target.simple * function.signature.params.len() as u32;
        for &site in calls.sites(id) {
            if splice::is_possible(&module.functions[site.caller], site.block, function) {
                offers.push((heat.site(site) * cut.early_share * saved as f32, cut.bytes, (id, site)));
            }
        }
        cuts[id] = Some(cut);
    }
    let taken: Vec<(FuncId, Site)> = BUDGET.spend(module, offers);

    let mut names = Names::new(module);
    let mut guards = SecondaryMap::<FuncId, Option<Function>>::new();
    let mut chosen = SecondaryMap::<FuncId, FxHashSet<Inst>>::new();
    taken.iter().for_each(|(_, site)| chosen[site.caller].extend([site.inst]));
    for &(id, site) in &taken {
        let position = module.functions[site.caller][site.inst].position;
        context.done(position, format_args!("inlined the first tests of `{}`", module.functions[id].name));
        if let Some(cut) = cuts[id].take() {
            let rest = divide(module, id, &cut, &mut names);
            chosen[rest] = chosen[id].clone();
            guards[id] = Some(module.functions[id].clone());
        }
    }
    for (id, function) in module.functions.iter_mut().filter(|&(id, _)| !chosen[id].is_empty()) {
        let mut bodies = SecondaryMap::<Inst, Option<&Function>>::new();
        for (_, inst, callee) in direct_calls(function).filter(|call| chosen[id].contains(&call.1)) {
            bodies[inst] = guards[callee].as_ref();
        }
        splice::inline_calls(function, |inst| bodies[inst]);
    }
    !taken.is_empty()
}

fn best_cut(function: &Function) -> Option<Cut> {
    // The rest would take the guard for its caller.
    let asks_for_caller = function.insts().any(|inst| function[inst].op == Op::Intrinsic(Intrinsic::CallerAddress));
    if !function.has_body() || function.inlining != Inlining::Auto || function.has_checkpoint() || asks_for_caller {
        return None;
    }
    let cfg = Cfg::new(function);
    let mut runs = None;
    let mut best: Option<Cut> = None;
    for &block in cfg.reverse_postorder().iter().skip(1).take(CUTS) {
        let Some(mut cut) = cut_at(function, &cfg, block) else { continue };
        let runs = runs.get_or_insert_with(|| frequencies(function));
        let entries = cfg.incoming(block).iter().filter(|source| cut.before.contains(&source.block));
        cut.early_share = 1.0 - entries.map(|&source| runs.edge(source)).sum::<f32>();
        if cut.is_reentered {
            // A long loop that a short test guards is usually there for a rare case, such as an empty buffer.
            cut.early_share = if size::of_function(function) > RARE_LOOP_BYTES { 2.0 * EARLY_SHARE } else { 0.0 };
        }
        let merit = |cut: &Cut| cut.early_share / (cut.bytes + LARGEST_GUARD) as f32;
        if cut.early_share >= EARLY_SHARE && best.as_ref().is_none_or(|best| merit(&cut) > merit(best)) {
            best = Some(cut);
        }
    }
    best
}

/// The cut at `block`, if what lies outside it is small, returns, and has no loop and no call.
fn cut_at(function: &Function, cfg: &Cfg, block: Block) -> Option<Cut> {
    let (mut outside, mut bytes) = (vec![function.entry()], 0);
    let mut next = 0;
    while let Some(&current) = outside.get(next) {
        next += 1;
        bytes += size::of_block(function, current);
        let data = &function[current];
        let calls = |&inst: &Inst| matches!(function[inst].op, Op::Call(_) | Op::CallIndirect | Op::Intrinsic(_));
        let goes_back = data.terminator.successors().any(|target| cfg.rank(target) <= cfg.rank(current));
        if bytes > LARGEST_GUARD || goes_back || data.insts.iter().any(calls) {
            return None;
        }
        for target in data.terminator.successors().filter(|&target| target != block) {
            if !outside.contains(&target) {
                outside.push(target);
            }
        }
    }
    outside.sort_by_key(|&outer| cfg.rank(outer));
    let mut before = Vec::new();
    for &outer in outside.iter().rev() {
        if function[outer].terminator.successors().any(|target| target == block || before.contains(&target)) {
            before.push(outer);
        }
    }
    let is_repeatable =
        |&inst: &Inst| function[inst].op.is_arithmetic() || function[inst].op == Op::Load { volatile: false };
    let returns = outside.iter().any(|&outer| function[outer].terminator.kind == TerminatorKind::Return);
    let is_pure = before.iter().all(|&outer| function[outer].insts.iter().all(is_repeatable));
    let is_reentered = before.iter().any(|&outer| cfg.predecessors(outer).any(|from| !before.contains(&from)));
    (returns && is_pure).then_some(Cut { block, before, bytes, early_share: 0.0, is_reentered })
}

/// Leaves only the guard in the function `id`, and gives the new function that has the rest.
fn divide(module: &mut Module, id: FuncId, cut: &Cut, names: &mut Names) -> FuncId {
    let rest_id = module.functions.next_key();
    let guard = &mut module.functions[id];
    let mut rest = guard.clone();
    (rest.name, rest.linkage) = (names.fresh(&format!("{}.rest", guard.name)), Linkage::Local);
    rest.signature.convention = Convention::Internal;
    skip_repeated_guards(&mut rest, id, rest_id, cut);
    let never = rest.add_block();
    for &block in cut.before.iter().filter(|_| !cut.is_reentered) {
        let leaves = |edge: &&mut Edge| edge.block != cut.block && !cut.before.contains(&edge.block);
        rest[block].terminator.edges.iter_mut().filter(leaves).for_each(|edge| *edge = never.into());
    }
    clean_cfg::clean(&mut rest);

    let (args, types) = (guard[guard.entry()].params.clone(), guard.signature.results.clone());
    let call = guard.make_inst(Op::Call(rest_id), &args, &types, guard.position);
    guard[cut.block].insts = vec![call];
    guard[cut.block].terminator = Terminator::new(TerminatorKind::Return, &guard[call].results, [], guard.position);
    clean_cfg::clean(guard);
    module.functions.push(rest)
}

/// A recursive call that passes on unchanged all that the guard looks at is sure to get past it.
fn skip_repeated_guards(rest: &mut Function, id: FuncId, rest_id: FuncId, cut: &Cut) {
    let insts = || cut.before.iter().flat_map(|&block| &rest[block].insts).map(|&inst| &rest[inst]);
    if cut.is_reentered || !insts().all(|data| data.op.is_arithmetic()) {
        return;
    }
    let ends = cut.before.iter().flat_map(|&block| rest[block].terminator.uses());
    let tested: Vec<_> = insts().flat_map(|data| data.args.iter().copied()).chain(ends).collect();
    let params = &rest[rest.entry()].params;
    let repeats = |&(_, inst, callee): &(Block, Inst, FuncId)| {
        callee == id && params.iter().zip(&rest[inst].args).all(|(param, arg)| param == arg || !tested.contains(param))
    };
    for (_, inst, _) in direct_calls(rest).filter(repeats).collect::<Vec<_>>() {
        rest[inst].op = Op::Call(rest_id);
    }
}

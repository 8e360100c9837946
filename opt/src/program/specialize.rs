//! Gives the calls that share some constant arguments a copy of their callee in which those are constants: above all,
//! a near copy of a function whose other callers pass far addresses.
//!
//! A copy is made if the shorter calls pay for it, or at `-O2` if the time saved is worth its bytes.

use cabc_mir::analysis::{CallGraph, Cfg};
use cabc_mir::{Constant, Convention, FuncId, Function, Inst, Linkage, Module, Op, Value};
use rustc_hash::FxHashMap;

use crate::analysis::program::{Budget, Calls, Heat, Site, direct_calls, frequencies};
use crate::analysis::size;
use crate::context::Context;
use crate::edit::Names;

/// No larger function is copied.
const LARGEST_COPY: u32 = 500;
/// How many of a function's commonest constant arguments are tried.
const PATTERNS: usize = 6;
const BUDGET: Budget = Budget { bytes: 120, share: 0.02 };

/// The constant that each parameter is to have, if any.
type Pattern = Vec<Option<Constant>>;

struct Proposal {
    callee: FuncId,
    pattern: Pattern,
    sites: Vec<Site>,
    growth: i32,
    clocks_saved: f32,
}

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    let calls = Calls::new(module);
    let heat = context.for_speed().then(|| Heat::new(module, &CallGraph::new(module)));
    let (mut chosen, mut offers) = (Vec::new(), Vec::new());
    for (id, function) in module.functions.iter().filter(|&(id, _)| calls.sites(id).len() > 1) {
        if !function.has_body() || size::of_function(function) > LARGEST_COPY {
            continue;
        }
        let mut proposals: Vec<Proposal> = group_sites(module, calls.sites(id))
            .into_iter()
            .map(|(pattern, sites)| weigh(module, context, heat.as_ref(), id, pattern, sites))
            .collect();
        proposals.sort_by_key(|proposal| proposal.growth);
        let worth = |proposal: &Proposal| proposal.clocks_saved / proposal.growth.max(1) as f32;
        if proposals.first().is_some_and(|smallest| smallest.growth < 0) {
            chosen.push(proposals.swap_remove(0));
        } else if let Some(best) = proposals.into_iter().max_by(|a, b| worth(a).total_cmp(&worth(b))) {
            offers.push((best.clocks_saved, best.growth as u32, best));
        }
    }
    chosen.extend(BUDGET.spend(module, offers));

    // Every call is redirected before any body is copied, so that the copies have the redirected calls too.
    let first = module.functions.len() as u32;
    for (number, Proposal { callee, sites, .. }) in (first..).zip(&chosen) {
        for site in sites {
            let position = module.functions[site.caller][site.inst].position;
            context.done(
                position,
                format_args!("specialized `{}` for constant arguments", module.functions[*callee].name),
            );
            module.functions[site.caller][site.inst].op = Op::Call(FuncId::from_u32(number));
        }
    }
    let mut names = Names::new(module);
    for Proposal { callee, pattern, .. } in &chosen {
        let mut copy = module.functions[*callee].clone();
        (copy.name, copy.linkage) = (names.fresh(&copy.name), Linkage::Local);
        copy.signature.convention = Convention::Internal;
        bind(&mut copy, pattern, *callee, module.functions.next_key());
        module.functions.push(copy);
    }
    !chosen.is_empty()
}

/// The arguments of `call` that mean the same in any function.
fn portable_args(function: &Function, call: Inst) -> Pattern {
    let is_portable = |constant: &Constant| !matches!(constant, Constant::Slot(..) | Constant::Undef(_));
    size::constant_args(function, call).into_iter().map(|arg| arg.filter(is_portable)).collect()
}

/// For each of the commonest constant arguments, the sites that have it and all the constants that those share.
fn group_sites(module: &Module, sites: &[Site]) -> Vec<(Pattern, Vec<Site>)> {
    let mut groups: Vec<(Pattern, Vec<Site>)> = Vec::new();
    let mut numbers = FxHashMap::default();
    for &site in sites {
        let args = portable_args(&module.functions[site.caller], site.inst);
        for (index, constant) in args.iter().enumerate().filter_map(|(index, arg)| Some((index, (*arg)?))) {
            let number = *numbers.entry((index, constant)).or_insert_with(|| {
                groups.push((args.clone(), Vec::new()));
                groups.len() - 1
            });
            let (pattern, members) = &mut groups[number];
            pattern.iter_mut().zip(&args).for_each(|(shared, arg)| *shared = shared.filter(|_| shared == arg));
            members.push(site);
        }
    }
    groups.retain(|(_, members)| members.len() < sites.len());
    groups.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
    groups.dedup_by(|a, b| a.0 == b.0);
    groups.truncate(PATTERNS);
    groups
}

fn weigh(
    module: &Module,
    context: &Context,
    heat: Option<&Heat>,
    callee: FuncId,
    pattern: Pattern,
    sites: Vec<Site>,
) -> Proposal {
    let function = &module.functions[callee];
    let blocks = size::blocks_given(function, &Cfg::new(function), &pattern);
    let passing: u32 = pattern.iter().flatten().map(|&constant| size::of_argument(constant.ty(), Some(constant))).sum();
    let growth = blocks.iter().map(|block| block.1).sum::<u32>() as i32 - (passing as usize * sites.len()) as i32;
    let clocks_saved = heat.map_or(0.0, |heat| {
        let runs = frequencies(function);
        let shed = blocks
            .iter()
            .map(|&(block, bytes)| runs.block(block) * (size::of_block(function, block) as f32 - bytes as f32));
        let per_call = size::CLOCKS_PER_BYTE * (passing as f32 + shed.sum::<f32>());
        let per_call =
            per_call + size::constant_divisors(function, &pattern) as f32 * context.target.divide as f32 / 3.0;
        per_call * sites.iter().map(|&site| heat.site(site)).sum::<f32>()
    });
    Proposal { callee, pattern, sites, growth, clocks_saved }
}

/// Gives the parameters of `copy` their constants, and makes it call itself where it would call `original` with them.
fn bind(copy: &mut Function, pattern: &Pattern, original: FuncId, own_id: FuncId) {
    let params = copy[copy.entry()].params.clone();
    let bound = params.into_iter().zip(pattern).filter_map(|(param, arg)| Some((param, copy.constant((*arg)?))));
    let replacements: FxHashMap<Value, Value> = bound.collect();
    copy.replace_uses(&replacements);
    let matches =
        |inst| pattern.iter().zip(portable_args(copy, inst)).all(|(wanted, arg)| wanted.is_none() || *wanted == arg);
    let recursive: Vec<_> =
        direct_calls(copy).filter(|&(_, inst, callee)| callee == original && matches(inst)).collect();
    recursive.into_iter().for_each(|(_, inst, _)| copy[inst].op = Op::Call(own_id));
}

//! Chooses the calls to inline.
//!
//! [`run`] takes those that make the program smaller: the only call of a function, and calls of functions that are no
//! larger than the call. [`run_hot`] spends a limited number of bytes on the calls where they buy the most time.

use std::cell::LazyCell;

use cabc_mir::analysis::{CallGraph, Cfg, Frequencies};
use cabc_mir::{Block, Constant, FuncId, Function, Inlining, Inst, Module, Signature};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::program::{Budget, Calls, Heat, Site, direct_calls};
use crate::analysis::{Shape, size};
use crate::context::Context;
use crate::edit::splice;

/// No function grows beyond this, which keeps it far below a segment and quick to allocate registers for.
const LARGEST_FUNCTION: u32 = 6000;
/// A callee beyond this is never copied more than once.
const LARGEST_COPY: u32 = 240;
/// The frames of a caller and of all that is inlined into it are on the stack together.
const LARGEST_FRAME: u32 = 1500;
/// A recursive function has many frames on the stack, so it takes in only small ones.
const LARGEST_RECURSIVE_GAIN: u32 = 8;
/// What a function costs besides its body.
const FUNCTION_BYTES: u32 = 2;
/// A caller up to this size stays worth inlining itself, provided that it does not swallow its rare, large callee.
const WRAPPER_BYTES: u32 = 60;
/// A block that runs on a smaller share of the ways through its loop or function is off the usual path.
const USUAL: f32 = 0.7;
/// What hot calls may add.
const BUDGET: Budget = Budget { bytes: 400, share: 0.025 };

/// Inlines the calls that make the program smaller.
pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    Inliner::new(module, context).run(module, &HotCalls::default(), false)
}

/// As [`run`], but leaves small functions small, so that [`run_hot`] can still choose them.
pub(crate) fn run_early(module: &mut Module, context: &Context) -> bool {
    Inliner::new(module, context).run(module, &HotCalls::default(), context.for_speed())
}

/// Inlines the calls that make the program faster.
pub(crate) fn run_hot(module: &mut Module, context: &Context) -> bool {
    let inliner = Inliner::new(module, context);
    let chosen = inliner.choose_hot(module);
    inliner.run(module, &chosen, true)
}

/// The calls chosen for speed, each with the size that its callee had then.
type HotCalls = FxHashMap<(FuncId, Inst), u32>;

struct Inliner<'a> {
    context: &'a Context<'a>,
    graph: CallGraph,
    calls: Calls,
    sizes: SecondaryMap<FuncId, u32>,
    frames: SecondaryMap<FuncId, u32>,
    /// How many calls each function has by now.
    call_counts: SecondaryMap<FuncId, usize>,
    /// Whether inlining all of a function's calls shrinks the program, once that has been asked.
    shrinks: SecondaryMap<FuncId, Option<bool>>,
    /// The functions whose only call has been inlined.
    absorbed: SecondaryMap<FuncId, bool>,
}

impl<'a> Inliner<'a> {
    fn new(module: &Module, context: &'a Context<'a>) -> Self {
        let (graph, calls) = (CallGraph::new(module), Calls::new(module));
        let (sizes, frames, call_counts, shrinks, absorbed) = Default::default();
        let mut inliner = Inliner { context, graph, calls, sizes, frames, call_counts, shrinks, absorbed };
        for (id, function) in &module.functions {
            inliner.measure(id, function);
            inliner.call_counts[id] = inliner.calls.sites(id).len();
        }
        inliner
    }

    fn measure(&mut self, id: FuncId, function: &Function) {
        self.sizes[id] = size::of_function(function);
        self.frames[id] = size::frame(function);
        self.shrinks[id] = None;
    }

    /// How many bytes it adds to inline `call`.
    fn growth(&self, module: &Module, caller: FuncId, call: Inst, callee: FuncId) -> i32 {
        let (from, body) = (&module.functions[caller], &module.functions[callee]);
        if self.sizes[callee] > 3 * LARGEST_COPY {
            return self.sizes[callee] as i32;
        }
        let args = size::constant_args(from, call);
        let is_worth_folding = args.iter().any(Option::is_some);
        let copy = if is_worth_folding { size::given(body, &Cfg::new(body), &args) } else { self.sizes[callee] };
        copy as i32 - 1 - (size::of_inst(from, call) + size::of_testing_result(body)) as i32
    }

    /// The hot calls that are worth their growth, best first until the budget is spent.
    fn choose_hot(&self, module: &Module) -> HotCalls {
        let heat = Heat::new(module, &self.graph);
        let mut offers = Vec::new();
        for (callee, body) in module.functions.iter().filter(|&(id, _)| self.sizes[id] <= 3 * LARGEST_COPY) {
            let sites = self.calls.sites(callee);
            if self.calls.is_private(callee) && sites.len() == 1 {
                // An only call costs nothing to inline, so if it is still there, that is for a reason.
                continue;
            }
            for &site in sites {
                if site.caller == callee || !splice::is_possible(&module.functions[site.caller], site.block, body) {
                    continue;
                }
                let growth = self.growth(module, site.caller, site.inst, callee).max(1) as u32;
                // The function itself goes with its last call, so each of a few calls pays only a part.
                let refund = if self.calls.is_private(callee) { self.sizes[callee] / sites.len() as u32 } else { 0 };
                let cost = growth.saturating_sub(refund / 2).max(1);
                if growth <= LARGEST_COPY {
                    let saved = heat.site(site) * self.clocks_saved(module, site, callee, growth);
                    offers.push((saved, cost, ((site.caller, site.inst), self.sizes[callee])));
                }
            }
        }
        BUDGET.spend(module, offers).into_iter().collect()
    }

    /// What inlining saves each time the call runs, discounted for a callee that takes long anyway.
    fn clocks_saved(&self, module: &Module, site: Site, callee: FuncId, growth: u32) -> f32 {
        let (caller, body, target) = (&module.functions[site.caller], &module.functions[callee], self.context.target);
        let args = size::constant_args(caller, site.inst);
        let folded = self.sizes[callee].saturating_sub(growth + size::of_inst(caller, site.inst)).min(16);
        let freed_slots = args.iter().filter(|arg| matches!(arg, Some(Constant::Slot(..)))).count() as u32;
        let divisions = size::constant_divisors(body, &args) * target.divide / 3;
        let folded = folded + size::of_testing_result(body);
        let saved = target.call + target.simple * args.len() as u32 + 4 * folded + target.memory * freed_slots;
        (saved + divisions) as f32 / if has_loop(body) { 8.0 } else { 1.0 }
    }

    fn run(mut self, module: &mut Module, hot: &HotCalls, spare_wrappers: bool) -> bool {
        let mut changed = false;
        for caller in self.graph.bottom_up().concat() {
            if self.absorbed[caller] {
                continue;
            }
            let chosen = self.choose(module, caller, hot, spare_wrappers);
            if chosen.is_empty() {
                continue;
            }
            let mut function =
                std::mem::replace(&mut module.functions[caller], Function::new("", Signature::default()));
            splice::inline_calls(&mut function, |inst| chosen.get(&inst).map(|&callee| &module.functions[callee]));
            self.measure(caller, &function);
            module.functions[caller] = function;
            changed = true;
        }
        if changed {
            super::remove_unused::run(module, self.context);
        }
        changed
    }

    /// The calls to inline into `caller`, with their callees.
    fn choose(
        &mut self,
        module: &Module,
        caller: FuncId,
        hot: &HotCalls,
        spare_wrappers: bool,
    ) -> FxHashMap<Inst, FuncId> {
        let function = &module.functions[caller];
        let is_recursive = self.graph.is_recursive(caller);
        let mut chosen = FxHashMap::default();
        let paths = LazyCell::new(|| Paths::new(function));
        let may_be_wrapper = spare_wrappers && self.call_counts[caller] > 1 && self.sizes[caller] <= WRAPPER_BYTES;
        for (block, inst, callee) in direct_calls(function) {
            let body = &module.functions[callee];
            if callee == caller || !splice::is_possible(function, block, body) {
                continue;
            }
            let is_last = self.calls.is_private(callee) && self.call_counts[callee] == 1;
            // A callee that has since taken in its own callees no longer costs what was budgeted.
            let is_hot =
                hot.get(&(caller, inst)).is_some_and(|&size| self.sizes[callee] <= size + size / 2 + WRAPPER_BYTES / 2);
            let is_wanted = if body.inlining == Inlining::Always || is_hot {
                true
            } else if is_last {
                let spoils_wrapper = may_be_wrapper && self.sizes[callee] > WRAPPER_BYTES / 2;
                // Loops on a side track would take the registers from the code that really repeats.
                let brings_loops = self.context.for_speed() && has_loop(body);
                !(spoils_wrapper && paths.runs.block(block) < USUAL
                    || brings_loops && paths.is_side_track(block, is_recursive))
            } else {
                !self.graph.in_same_component(caller, callee)
                    && (self.growth(module, caller, inst, callee) <= 0 || self.all_shrink(module, callee))
            };
            if !is_wanted {
                continue;
            }
            let (name, position) = (&body.name, function[inst].position);
            let gained = self.frames[callee];
            if self.sizes[caller] + self.sizes[callee] > LARGEST_FUNCTION && self.sizes[callee] > WRAPPER_BYTES
                || self.sizes[caller] > 3 * LARGEST_FUNCTION
            {
                self.context.missed(position, format_args!("`{name}` is not inlined: the caller would be too large"));
            } else if gained > 0 && self.frames[caller] + gained > LARGEST_FRAME
                || is_recursive && gained > LARGEST_RECURSIVE_GAIN
            {
                self.context.missed(position, format_args!("`{name}` is not inlined: the frame would be too large"));
            } else {
                self.context.done(position, format_args!("inlined `{name}`"));
                self.account(caller, callee, body, is_last);
                chosen.insert(inst, callee);
            }
        }
        chosen
    }

    fn account(&mut self, caller: FuncId, callee: FuncId, body: &Function, is_last: bool) {
        self.sizes[caller] += self.sizes[callee];
        self.frames[caller] += self.frames[callee];
        self.call_counts[callee] -= 1;
        self.absorbed[callee] = is_last;
        if !is_last {
            direct_calls(body).for_each(|(_, _, inner)| self.call_counts[inner] += 1);
        }
    }

    /// Whether the program gets smaller if all calls of `callee` are inlined, so that it can go.
    fn all_shrink(&mut self, module: &Module, callee: FuncId) -> bool {
        if self.shrinks[callee].is_none() {
            let sites = self.calls.sites(callee);
            let growth = || sites.iter().map(|site| self.growth(module, site.caller, site.inst, callee)).sum::<i32>();
            self.shrinks[callee] = Some(
                self.calls.is_private(callee)
                    && self.sizes[callee] <= LARGEST_COPY
                    && sites.len() == self.call_counts[callee]
                    && growth() <= (self.sizes[callee] + FUNCTION_BYTES) as i32,
            );
        }
        self.shrinks[callee] == Some(true)
    }
}

/// How control flows through a caller.
struct Paths {
    shape: Shape,
    runs: Frequencies,
}

impl Paths {
    fn new(function: &Function) -> Self {
        let shape = Shape::new(function);
        Paths { runs: shape.frequencies(function), shape }
    }

    /// Whether `block` is off the usual path of a loop or of a recursive function.
    fn is_side_track(&self, block: Block, is_recursive: bool) -> bool {
        let rounds = self.shape.loops.innermost(block).map(|id| self.runs.block(self.shape.loops[id].header));
        rounds.or(is_recursive.then_some(1.0)).is_some_and(|all| self.runs.block(block) < USUAL * all)
    }
}

fn has_loop(function: &Function) -> bool {
    let cfg = Cfg::new(function);
    function.layout.iter().any(|&block| cfg.predecessors(block).any(|from| cfg.rank(from) >= cfg.rank(block)))
}

//! Where each function is called from, and whether those are all of its callers.

use cabc_mir::analysis::{CallGraph, Cfg, Dominators, Frequencies, Loops};
use cabc_mir::{Block, Constant, Convention, FuncId, Function, Inst, Linkage, Module, Op};
use cranelift_entity::SecondaryMap;

/// How many times a function in a cycle is assumed to run for each call from outside the cycle.
const RECURSION: f32 = 30.0;
/// The same for a function that calls itself in several places, and so may grow exponentially.
const BRANCHING_RECURSION: f32 = 1000.0;
/// Errors of the estimate multiply along a chain of calls, so beyond this many runs a function's count is damped.
const WARM: f32 = 100.0;
/// The exponent that damps it.
const DAMPING: f32 = 0.4;

/// A direct call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub caller: FuncId,
    pub block: Block,
    pub inst: Inst,
}

/// The direct calls of a module.
pub(crate) struct Calls {
    sites: SecondaryMap<FuncId, Vec<Site>>,
    open: SecondaryMap<FuncId, bool>,
}

impl Calls {
    pub fn new(module: &Module) -> Self {
        let mut calls = Calls { sites: SecondaryMap::new(), open: SecondaryMap::new() };
        for (caller, function) in &module.functions {
            calls.open[caller] |=
                function.linkage != Linkage::Local || function.signature.convention != Convention::Internal;
            for (block, inst, callee) in direct_calls(function) {
                calls.sites[callee].push(Site { caller, block, inst });
            }
            for value in function.uses() {
                if let Some(Constant::Function(id)) = function.as_constant(value) {
                    calls.open[id] = true;
                }
            }
        }
        module.entry.into_iter().chain(module.trap_handler).for_each(|id| calls.open[id] = true);
        calls
    }

    /// The direct calls of `callee`.
    pub fn sites(&self, callee: FuncId) -> &[Site] {
        &self.sites[callee]
    }

    /// Whether only its [`Calls::sites`] reach `function`, so that its signature may change.
    pub fn is_private(&self, function: FuncId) -> bool {
        !self.open[function]
    }
}

/// The direct calls in `function`, with their blocks and callees.
pub(crate) fn direct_calls(function: &Function) -> impl Iterator<Item = (Block, Inst, FuncId)> + '_ {
    function.layout.iter().flat_map(move |&block| {
        function[block].insts.iter().filter_map(move |&inst| match function[inst].op {
            Op::Call(callee) => Some((block, inst, callee)),
            _ => None,
        })
    })
}

/// How often each block of `function` runs in one call.
pub(crate) fn frequencies(function: &Function) -> Frequencies {
    let cfg = Cfg::new(function);
    Frequencies::new(function, &cfg, &Loops::new(&cfg, &Dominators::new(&cfg)))
}

/// A static guess at how often each function and each call runs in one run of the program.
pub(crate) struct Heat {
    functions: SecondaryMap<FuncId, f32>,
    blocks: SecondaryMap<FuncId, Option<Frequencies>>,
}

impl Heat {
    pub fn new(module: &Module, graph: &CallGraph) -> Self {
        let mut heat = Heat { functions: SecondaryMap::new(), blocks: SecondaryMap::new() };
        for (id, function) in &module.functions {
            if module.entry == Some(id) {
                heat.functions[id] = 1.0;
            } else if graph.is_handle_taken(id) || function.linkage != Linkage::Local {
                heat.functions[id] = RECURSION;
            }
        }
        for component in graph.bottom_up().iter().rev() {
            if graph.is_recursive(component[0]) {
                let entries: f32 = component.iter().map(|&id| heat.functions[id]).sum();
                let own_calls = |id: FuncId| direct_calls(&module.functions[id]).filter(|call| call.2 == id).count();
                let branches = matches!(component[..], [only] if own_calls(only) > 1);
                let each =
                    entries * if branches { BRANCHING_RECURSION } else { RECURSION } / (component.len() as f32).sqrt();
                component.iter().for_each(|&id| heat.functions[id] = each);
            }
            for &id in component.iter().filter(|&&id| module.functions[id].has_body()) {
                heat.functions[id] = heat.functions[id].min(WARM * (heat.functions[id] / WARM).powf(DAMPING));
                let blocks = frequencies(&module.functions[id]);
                for (block, _, callee) in direct_calls(&module.functions[id]) {
                    if !graph.in_same_component(id, callee) {
                        heat.functions[callee] += heat.functions[id] * blocks.block(block);
                    }
                }
                heat.blocks[id] = Some(blocks);
            }
        }
        heat
    }

    pub fn site(&self, site: Site) -> f32 {
        self.functions[site.caller] * self.blocks[site.caller].as_ref().map_or(0.0, |blocks| blocks.block(site.block))
    }
}

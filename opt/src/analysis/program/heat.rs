//! A guess at how often each call runs.

use cabc_mir::analysis::{CallGraph, Cfg, Dominators, Frequencies, Loops};
use cabc_mir::{FuncId, Function, Linkage, Module};
use cranelift_entity::SecondaryMap;

use super::{Site, direct_calls};

/// How many times a function in a cycle is assumed to run for each call from outside the cycle.
const RECURSION: f32 = 30.0;
/// The same for a function that calls itself in several places, and so may grow exponentially.
const BRANCHING_RECURSION: f32 = 1000.0;
/// Errors of the estimate multiply along a chain of calls, so beyond this many runs a function's count is damped.
const WARM: f32 = 100.0;
/// The exponent that damps it.
const DAMPING: f32 = 0.4;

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
                heat.functions[id] = heat.functions[id].min(WARM * libm::powf(heat.functions[id] / WARM, DAMPING));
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

    pub fn function(&self, id: FuncId) -> f32 {
        self.functions[id]
    }

    pub fn site(&self, site: Site) -> f32 {
        self.functions[site.caller] * self.blocks[site.caller].as_ref().map_or(0.0, |blocks| blocks.block(site.block))
    }
}

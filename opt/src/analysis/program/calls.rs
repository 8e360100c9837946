//! Where each function is called from, and whether those are all of its callers.

use cabc_mir::{Block, Constant, Convention, FuncId, Function, Inst, Linkage, Module, Op};
use cranelift_entity::SecondaryMap;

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

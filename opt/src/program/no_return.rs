//! Finds the functions that never return, and cuts off the code after each call of one.

use cabc_mir::analysis::{CallGraph, Cfg};
use cabc_mir::{Block, FuncId, Function, Module, Op, Terminator, TerminatorKind};
use cranelift_entity::SecondaryMap;

use crate::analysis::program::Worklist;
use crate::context::Context;
use crate::flow::clean_cfg;

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let graph = CallGraph::new(module);
    let mut returns = SecondaryMap::<FuncId, bool>::new();
    let mut pending = Worklist::bottom_up(&graph);
    while let Some(id) = pending.pop() {
        if !returns[id] && reaches_return(&module.functions[id], &returns) {
            returns[id] = true;
            pending.extend(graph.callers(id));
        }
    }

    let mut changed = false;
    for function in module.functions.values_mut() {
        let mut cut = false;
        // The entry block of a function with a checkpoint must keep its terminator.
        for index in usize::from(function.has_checkpoint())..function.layout.len() {
            let block = function.layout[index];
            let Some(last) = final_call(function, block, &returns) else { continue };
            let position = function[function[block].insts[last]].position;
            let data = &mut function[block];
            cut |= last + 1 != data.insts.len() || data.terminator.kind != TerminatorKind::Unreachable;
            data.insts.truncate(last + 1);
            data.terminator = Terminator::new(TerminatorKind::Unreachable, &[], [], position);
        }
        if cut {
            clean_cfg::remove_unreachable(function, &Cfg::new(function));
        }
        changed |= cut;
    }
    changed
}

/// The index in `block` of the first call that is not known to return.
fn final_call(function: &Function, block: Block, returns: &SecondaryMap<FuncId, bool>) -> Option<usize> {
    function[block].insts.iter().position(|&inst| matches!(function[inst].op, Op::Call(callee) if !returns[callee]))
}

fn reaches_return(function: &Function, returns: &SecondaryMap<FuncId, bool>) -> bool {
    if !function.has_body() {
        return true;
    }
    let mut seen = SecondaryMap::<Block, bool>::with_capacity(function.block_count());
    let mut pending = vec![function.entry()];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut seen[block], true) && final_call(function, block, returns).is_none() {
            if function[block].terminator.kind == TerminatorKind::Return {
                return true;
            }
            pending.extend(function[block].terminator.successors());
        }
    }
    false
}

//! Gives moves a place on every edge: only a jump passes arguments, or leads to a block with other predecessors.

use cabc_mir::analysis::Cfg;
use cabc_mir::{Function, Terminator, TerminatorKind};
use rustc_hash::FxHashMap;

/// Also drops unreachable blocks, and puts the rest in reverse postorder.
pub(crate) fn normalize(function: &mut Function) {
    for block in function.layout.clone() {
        drop_unused_table_edges(&mut function[block].terminator);
    }
    let cfg = Cfg::new(function);
    for &block in cfg.reverse_postorder() {
        if function[block].terminator.kind == TerminatorKind::Jump {
            continue;
        }
        for index in 0..function[block].terminator.edges.len() {
            let edge = &function[block].terminator.edges[index];
            if !edge.args.is_empty() || cfg.incoming(edge.block).len() > 1 {
                function.split_edge(block, index);
            }
        }
    }
    function.layout = Cfg::new(function).reverse_postorder().to_vec();
}

fn drop_unused_table_edges(terminator: &mut Terminator) {
    let TerminatorKind::Table(entries) = &mut terminator.kind else { return };
    let all = std::mem::take(&mut terminator.edges);
    let mut renumbered = FxHashMap::default();
    for entry in entries {
        *entry = *renumbered.entry(*entry).or_insert_with(|| {
            terminator.edges.push(all[*entry as usize].clone());
            terminator.edges.len() as u32 - 1
        });
    }
}

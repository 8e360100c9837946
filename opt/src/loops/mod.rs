//! The passes over loops.

pub(crate) mod carry_loads;
pub(crate) mod count_down;
pub(crate) mod end_at_zero;
pub(crate) mod exit_values;
pub(crate) mod idioms;
pub(crate) mod invariants;
pub(crate) mod rotate;
pub(crate) mod strength;
pub(crate) mod unroll;
pub(crate) mod unroll_partly;
pub(crate) mod unswitch;
pub(crate) mod widen;

use cabc_mir::analysis::{Cfg, Loop};
use cabc_mir::{Block, Edge, Function, Terminator, TerminatorKind};

use crate::analysis::Shape;
use crate::context::FunctionContext;
use crate::flow::clean_cfg;

/// Whether the control-flow graph has a cycle.
fn has_cycle(function: &Function) -> bool {
    function.layout.len() > 1 && {
        let cfg = Cfg::new(function);
        let closes = |&block: &Block| cfg.predecessors(block).any(|from| cfg.rank(from) >= cfg.rank(block));
        cfg.reverse_postorder().iter().any(closes)
    }
}

/// Whether the loop `id` may be entered many times, so that it is worth more code.
fn is_hot(context: &FunctionContext, shape: &Shape, id: Loop) -> bool {
    context.for_speed() && (!context.is_entry || shape.loops[id].parent.is_some())
}

/// Runs `pass` with each loop given a [`preheader`], and then removes those that are still empty.
fn with_preheaders(function: &mut Function, pass: impl FnOnce(&mut Function, &Shape) -> bool) -> bool {
    if !has_cycle(function) {
        return false;
    }
    let mut changed = clean_cfg::clean(function);
    let mut shape = Shape::new(function);
    let blocks = function.layout.len();
    for id in shape.loops.inner_to_outer() {
        add_preheader(function, &shape, id);
    }
    let added = function.layout.len() != blocks;
    if added {
        shape = Shape::new(function);
    }
    changed |= pass(function, &shape);
    if added || changed {
        clean_cfg::clean(function);
    }
    if changed {
        function.layout = Cfg::new(function).reverse_postorder().to_vec();
    }
    changed
}

fn add_preheader(function: &mut Function, shape: &Shape, id: Loop) {
    let header = shape.loops[id].header;
    match shape.entry_edge(header) {
        Some(edge) if function[edge.block].terminator.kind == TerminatorKind::Jump => {}
        Some(edge) => drop(function.split_edge(edge.block, edge.index)),
        None => {
            let preheader = function.add_block();
            let params = function[header].params.clone();
            let args: Vec<_> = params.iter().map(|&param| function.add_param(preheader, function.ty(param))).collect();
            function[preheader].terminator =
                Terminator::jump(Edge::new(header, &args), function[header].terminator.position);
            for edge in shape.cfg.incoming(header).iter().filter(|edge| !shape.loops.contains(id, edge.block)) {
                edge.edge_mut(function).block = preheader;
            }
        }
    }
}

/// Within [`with_preheaders`], the block that ends with the only jump into the loop `id`.
fn preheader(shape: &Shape, id: Loop) -> Block {
    shape.dominators.parent(shape.loops[id].header).expect("no edge leads to the entry, so it heads no loop")
}

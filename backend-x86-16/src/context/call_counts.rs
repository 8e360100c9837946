//! A guess at how often each function is called in a run of the program.

use cabc_mir::analysis::CallGraph;
use cabc_mir::{FuncId, Linkage, Module, Op};
use cranelift_entity::SecondaryMap;

use crate::select::Shape;

/// How many times a recursive function is assumed to run for each call from outside its cycle.
const RECURSION: f32 = 20.0;
const FEWEST_CALLS: f32 = 0.01;
const MOST_CALLS: f32 = 10_000.0;

/// Goes from the roots down. The members of a cycle share its calls equally.
pub(super) fn estimate(
    module: &Module,
    graph: &CallGraph,
    shapes: &SecondaryMap<FuncId, Option<Shape>>,
) -> SecondaryMap<FuncId, f32> {
    let is_root = |id| module.entry == Some(id) || matches!(module.functions[id].linkage, Linkage::Export(_));
    let mut counts = SecondaryMap::<FuncId, f32>::new();
    for component in graph.bottom_up().iter().rev() {
        let entries: f32 = component.iter().map(|&id| counts[id] + f32::from(is_root(id))).sum();
        let repeats = if graph.is_recursive(component[0]) { RECURSION } else { 1.0 };
        let calls = (entries * repeats / component.len() as f32).clamp(FEWEST_CALLS, MOST_CALLS);
        for &id in component {
            let (function, Some(shape)) = (&module.functions[id], &shapes[id]) else { continue };
            for &block in &function.layout {
                for &inst in &function[block].insts {
                    if let Op::Call(callee) = function[inst].op {
                        counts[callee] += calls * shape.frequencies.block(block);
                    }
                }
            }
        }
        component.iter().for_each(|&id| counts[id] = calls);
    }
    counts
}

//! Finds the ranges of parameters, results and global variables from all that the program passes, returns and stores.
//!
//! The search is optimistic: each of those starts with the least that it could hold, and grows until nothing new comes.

use cabc_mir::analysis::CallGraph;
use cabc_mir::{FuncId, Function, Linkage, Module, Op, TerminatorKind, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells};
use super::{Place, Range, Ranges};
use crate::analysis::Shape;

/// The rounds in which a range grows only as far as it must, and in which it grows in steps. Then it becomes full.
const EXACT_ROUNDS: u32 = 2;
const WIDENING_ROUNDS: u32 = 6;
/// A search that takes more rounds is abandoned.
const MAX_ROUNDS: u32 = 24;

/// A way in which numbers get from one function to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Channel {
    Param(FuncId, usize),
    Result(FuncId, usize),
    Cell(Cell),
}

/// What a function takes from channels, and what it puts into them and where.
#[derive(Clone, Default)]
struct Traffic {
    inputs: Vec<(Channel, Value)>,
    outputs: Vec<(Channel, Value, Place)>,
}

/// For each function, the values that come from elsewhere and are known to lie in a range, for [`Ranges::given`].
pub(crate) fn program_ranges(module: &Module) -> SecondaryMap<FuncId, Vec<(Value, Range)>> {
    ranges_through(module, Cells::new(module))
}

/// As [`program_ranges`], but knows nothing of globals, so it holds even where a program reads one that it never set.
pub(crate) fn call_ranges(module: &Module) -> SecondaryMap<FuncId, Vec<(Value, Range)>> {
    ranges_through(module, Cells::default())
}

fn ranges_through(module: &Module, cells: Cells) -> SecondaryMap<FuncId, Vec<(Value, Range)>> {
    let calls = CallGraph::new(module);
    let order = calls.bottom_up().iter().rev().flatten().copied().filter(|&id| module.functions[id].has_body());
    let studied: Vec<_> =
        order.map(|id| (id, Shape::new(&module.functions[id]), traffic(module, &calls, &cells, id))).collect();
    let mut known: FxHashMap<Channel, Range> =
        cells.first_contents(module).map(|(cell, range)| (Channel::Cell(cell), range)).collect();
    let mut found = SecondaryMap::<FuncId, Vec<_>>::new();
    if solve(module, &studied, &mut known) {
        for (id, _, traffic) in &studied {
            found[*id] = given(&module.functions[*id], traffic, &known);
            found[*id].retain(|(_, range)| !range.is_full());
        }
    }
    found
}

/// Grows the `known` ranges until they hold all that flows into them, and says whether it got that far.
fn solve(module: &Module, studied: &[(FuncId, Shape, Traffic)], known: &mut FxHashMap<Channel, Range>) -> bool {
    let mut last_given = SecondaryMap::<FuncId, Option<Vec<(Value, Range)>>>::new();
    for round in 0..MAX_ROUNDS {
        let mut is_settled = true;
        for (id, shape, traffic) in studied {
            let function = &module.functions[*id];
            let given = given(function, traffic, known);
            if last_given[*id].as_ref() == Some(&given) {
                continue;
            }
            is_settled = false;
            let is_open =
                |(channel, ..): &(Channel, Value, Place)| known.get(channel).is_none_or(|range| !range.is_full());
            if traffic.outputs.iter().any(is_open) {
                let ranges = Ranges::given(function, shape, &given);
                for &(channel, value, place) in &traffic.outputs {
                    let new = ranges.at(function, value, place);
                    let old = known.entry(channel).or_insert(new);
                    *old = match round {
                        _ if old.covers(new) => *old,
                        ..EXACT_ROUNDS => old.union(new),
                        EXACT_ROUNDS..WIDENING_ROUNDS => old.widen(new),
                        _ => Range::full(new.ty),
                    };
                }
            }
            last_given[*id] = Some(given);
        }
        if is_settled {
            return true;
        }
    }
    false
}

/// The ranges of the inputs. One into which nothing has flowed yet is taken to be zero.
fn given(function: &Function, traffic: &Traffic, known: &FxHashMap<Channel, Range>) -> Vec<(Value, Range)> {
    let range = |channel, value| known.get(channel).copied().unwrap_or(Range::single(function.ty(value), 0));
    traffic.inputs.iter().map(|(channel, value)| (*value, range(channel, *value))).collect()
}

fn traffic(module: &Module, calls: &CallGraph, cells: &Cells, id: FuncId) -> Traffic {
    let function = &module.functions[id];
    let has_known_callers = |id: FuncId| {
        module.functions[id].linkage == Linkage::Local && !calls.is_handle_taken(id) && module.trap_handler != Some(id)
    };
    let mut traffic = Traffic::default();
    if has_known_callers(id) {
        traffic.inputs.extend(
            function[function.entry()].params.iter().enumerate().map(|(at, &param)| (Channel::Param(id, at), param)),
        );
    }
    for &block in &function.layout {
        let place = Place::In(block);
        for &inst in &function[block].insts {
            let data = &function[inst];
            match (data.op, cells.accessed(id, inst)) {
                (Op::Load { .. }, Some(cell)) => traffic.inputs.push((Channel::Cell(cell), data.results[0])),
                (Op::Store { .. } | Op::Fill, Some(cell)) => {
                    traffic.outputs.push((Channel::Cell(cell), data.args[2], place))
                }
                (Op::Call(callee), _) if module.functions[callee].has_body() => {
                    let args = data.args.iter().enumerate().filter(|_| has_known_callers(callee));
                    traffic.outputs.extend(args.map(|(at, &arg)| (Channel::Param(callee, at), arg, place)));
                    traffic.inputs.extend(
                        data.results.iter().enumerate().map(|(at, &result)| (Channel::Result(callee, at), result)),
                    );
                }
                _ => {}
            }
        }
        if function[block].terminator.kind == TerminatorKind::Return {
            let results = function[block].terminator.args.iter().enumerate();
            traffic.outputs.extend(results.map(|(at, &result)| (Channel::Result(id, at), result, place)));
        }
    }
    traffic.inputs.retain(|input| function.ty(input.1).is_int());
    traffic.outputs.retain(|output| function.ty(output.1).is_int());
    traffic
}

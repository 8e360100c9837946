//! Proposes a home for every value: a register, ES, or a word of the frame.
//!
//! The price of a plan is the weight of the code that expansion would write for it, so whatever the forms and the cost
//! model know, the plan does too. Live ranges are first split where a second home may pay (`split`), values that may
//! share a home are found (`graph`), and simulated annealing looks for the cheapest plan (`search`, over `state`).

mod exits;
mod graph;
mod liveness;
mod search;
mod split;
mod state;

use cranelift_entity::SecondaryMap;

use self::graph::Graph;
use super::regalloc::{MOST_PINNED_SLOTS, Pins};
use super::{Location, Rules};
use crate::code::{Kind, VFunction, VReg};
use crate::frame::Frame;
use crate::x86::Reg;

/// How hard to search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// Random changes tried for each value.
    pub(crate) tries_per_value: usize,
    pub(crate) seed: u64,
}

/// The function with its live ranges split, and a home for each of its values.
pub(super) fn plan(function: &VFunction, rules: Rules, effort: Effort) -> Option<(VFunction, Pins)> {
    let mut function = function.clone();
    let parents = split::split_live_ranges(&mut function, rules.model.goal);
    let graph = Graph::new(&function, &parents)?;
    let registers = search::search(&function, &graph, rules, effort);

    // A copy that stayed with its parent is the parent.
    let stayed = |child, parent| match function.is_constant(parent) {
        true => registers[child].is_none(),
        false if registers[child].is_none() => {
            registers[parent].is_none() && graph.nodes[child].family == graph.nodes[parent].family
        }
        false => registers[child] == registers[parent],
    };
    let mut merged = SecondaryMap::<VReg, Option<VReg>>::new();
    for child in parents.keys() {
        let step = |&value: &VReg| parents[value].filter(|&parent| stayed(value, parent));
        merged[child] = std::iter::successors(step(&child), step).last();
    }
    let mut frame = function.frame.clone();
    let pins = pins(&mut frame, &graph, &registers);
    drop(graph);
    function.frame = frame;
    function.map_uses(|value| merged[value].unwrap_or(value));
    for block in function.blocks.values_mut() {
        block.insts.retain(|inst| inst.kind != Kind::Copy || inst.outputs().all(|value| merged[value].is_none()));
    }
    Some((function, pins))
}

/// Pins values to their registers, and the rest to as few slots as will do.
fn pins(frame: &mut Frame, graph: &Graph, registers: &SecondaryMap<VReg, Option<Reg>>) -> Pins {
    let mut pins = Pins::default();
    for &value in &graph.values {
        pins.homes[value] = registers[value].map(Location::Reg);
    }
    for family in &graph.families {
        let members =
            family.iter().copied().filter(|&value| registers[value].is_none() && graph.nodes[value].constant.is_none());
        let members: Vec<VReg> = members.collect();
        let taken: Vec<_> = members
            .iter()
            .flat_map(|&value| &graph.nodes[value].rivals)
            .filter_map(|&rival| pins.homes[rival])
            .collect();
        let mut slot = pins.slots.iter().copied().find(|&slot| !taken.contains(&Location::Slot(slot)));
        if slot.is_none() && !members.is_empty() && pins.slots.len() < MOST_PINNED_SLOTS {
            slot = Some(frame.add(2));
            pins.slots.extend(slot);
        }
        members.into_iter().for_each(|value| pins.homes[value] = slot.map(Location::Slot));
    }
    pins
}

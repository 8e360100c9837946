//! Gives a value a second name where a second home may pay: inside a loop, and for a run of accesses through ES.
//!
//! A copy may share its parent's home, and then it costs nothing. A copy of a constant lets a loop keep it in a register.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::exits::split_at_exits;
use crate::Goal;
use crate::code::{Known, VFunction, VInst, VLoop, VReg};
use crate::x86::Reg;

/// The value that each new one is a copy of.
pub(super) type Parents = SecondaryMap<VReg, Option<VReg>>;

pub(super) fn split_live_ranges(function: &mut VFunction, goal: Goal) -> Parents {
    let mut parents = Parents::new();
    if goal == Goal::Speed {
        split_at_exits(function, &mut parents);
        for found in function.loops.clone().into_iter().filter(|found| found.is_innermost) {
            split_invariants(function, &found, &mut parents);
        }
    }
    split_segment_runs(function, &mut parents);
    parents
}

fn split_invariants(function: &mut VFunction, found: &VLoop, parents: &mut Parents) {
    let blocks = || found.blocks.iter().map(|&label| &function.blocks[label]);
    let mut is_inside = SecondaryMap::<VReg, bool>::new();
    for block in blocks() {
        block
            .insts
            .iter()
            .flat_map(VInst::outputs)
            .chain(block.params.iter().copied())
            .for_each(|value| is_inside[value] = true);
    }
    let is_candidate = |&value: &VReg| match function.values[value] {
        Some(known) => known != Known::Undefined,
        None => !is_inside[value],
    };
    let mut invariants: Vec<VReg> =
        blocks().flat_map(|block| &block.insts).flat_map(VInst::inputs).filter(is_candidate).collect();
    invariants.sort_unstable();
    invariants.dedup();

    let mut copies = FxHashMap::default();
    for value in invariants {
        let copy = function.values.push(None);
        parents[copy] = Some(value);
        copies.insert(value, copy);
        let preheader = &mut function.blocks[found.preheader];
        preheader.insts.push(VInst::copy(value, copy, preheader.position));
    }
    for &label in &found.blocks {
        for value in function.blocks[label].insts.iter_mut().flat_map(VInst::inputs_mut) {
            *value = copies.get(value).copied().unwrap_or(*value);
        }
    }
}

/// The value that the general form of `inst` wants in ES.
fn segment_of(inst: &VInst) -> Option<VReg> {
    inst.forms[0].ports.iter().find(|port| port.places.fixed() == Some(Reg::ES)).and_then(|port| port.input)
}

fn split_segment_runs(function: &mut VFunction, parents: &mut Parents) {
    for block in function.blocks.values_mut() {
        let mut start = 0;
        while let Some(first) = block.insts.get(start) {
            let Some(segment) = segment_of(first) else {
                start += 1;
                continue;
            };
            let keeps_it = |inst: &&VInst| {
                segment_of(inst).is_none_or(|other| other == segment) && !inst.forms[0].clobbers.contains(Reg::ES)
            };
            let end = start + 1 + block.insts[start + 1..].iter().take_while(keeps_it).count();
            if block.insts[start + 1..end].iter().all(|inst| segment_of(inst).is_none()) {
                start = end;
                continue;
            }
            let copy = function.values.push(None);
            parents[copy] = Some(segment);
            let ports =
                block.insts[start..end].iter_mut().flat_map(|inst| &mut inst.forms).flat_map(|form| &mut form.ports);
            for port in ports.filter(|port| port.places.fixed() == Some(Reg::ES) && port.input == Some(segment)) {
                port.input = Some(copy);
            }
            block.insts.insert(start, VInst::copy(segment, copy, block.insts[start].position));
            start = end + 1;
        }
    }
}

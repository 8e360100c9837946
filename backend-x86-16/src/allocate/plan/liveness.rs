//! Which values are live into each block.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::code::{VFunction, VInst, VReg};
use crate::x86::Label;

/// The most pairs of an instruction and a value live across it. A larger function is left to regalloc2 alone.
pub(super) const MOST_LIVE_PAIRS: usize = 2_000_000;

/// The values that each block needs from before it, in order, found by walking back from each use to the definition.
pub(super) fn live_in(function: &VFunction) -> Option<SecondaryMap<Label, Vec<VReg>>> {
    let mut predecessors = SecondaryMap::<Label, SmallVec<[Label; 2]>>::with_capacity(function.blocks.len());
    let mut home = SecondaryMap::<VReg, Option<Label>>::with_capacity(function.values.len());
    let mut uses = Vec::new();
    for (label, block) in &function.blocks {
        block.exit.targets().into_iter().for_each(|next| predecessors[next].push(label));
        block
            .params
            .iter()
            .copied()
            .chain(block.insts.iter().flat_map(VInst::outputs))
            .for_each(|value| home[value] = Some(label));
        let used = block.insts.iter().flat_map(VInst::inputs).chain(block.args.iter().copied());
        uses.extend(
            used.filter(|&value| !function.is_constant(value) && home[value] != Some(label))
                .map(|value| (value, label)),
        );
    }
    uses.sort_unstable();

    let mut live_in = SecondaryMap::<Label, Vec<VReg>>::with_capacity(function.blocks.len());
    let mut budget = MOST_LIVE_PAIRS;
    let mut pending = Vec::new();
    for (value, label) in uses {
        pending.push(label);
        while let Some(label) = pending.pop() {
            if home[value] != Some(label) && live_in[label].last() != Some(&value) {
                budget = budget.checked_sub(1)?;
                live_in[label].push(value);
                pending.extend_from_slice(&predecessors[label]);
            }
        }
    }
    Some(live_in)
}

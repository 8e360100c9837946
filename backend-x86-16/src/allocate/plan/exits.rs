//! Splits live ranges where they leave a loop, so that a value can have one home in it and another after it.
//!
//! That lets what a loop computes stay in a register though it must later live across a call, and lets a value that a
//! loop does not use wait in memory just for that long.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::liveness::live_in;
use super::split::Parents;
use crate::code::{VFunction, VInst, VLoop, VReg};
use crate::x86::Label;

/// A value that only passes a loop is split if it is used this many times as often as the loop is entered.
const BUSY_ELSEWHERE: f32 = 3.0;
/// A loop with no more than this many values live in it has room for them all.
const ROOMY: usize = 4;

/// Bounds the work in a deep nest.
const MOST_BLOCKS: usize = 200;

/// The name that a value has at the end of each block that gives it one.
type Names = FxHashMap<Label, VReg>;

pub(super) fn split_at_exits(function: &mut VFunction, parents: &mut Parents) {
    if function.loops.is_empty() {
        return;
    }
    let Some(live_in) = live_in(function) else { return };
    let mut weights = SecondaryMap::<VReg, f32>::with_capacity(function.values.len());
    let mut homes = SecondaryMap::<VReg, Option<Label>>::with_capacity(function.values.len());
    let mut predecessors = SecondaryMap::<Label, Vec<Label>>::with_capacity(function.blocks.len());
    let mut ranges = SecondaryMap::<VReg, Vec<Label>>::with_capacity(function.values.len());
    for (label, block) in &function.blocks {
        for inst in &block.insts {
            inst.forms[0]
                .ports
                .iter()
                .filter_map(|port| port.input)
                .for_each(|value| weights[value] += block.frequency);
        }
        block
            .params
            .iter()
            .copied()
            .chain(block.insts.iter().flat_map(VInst::outputs))
            .for_each(|value| homes[value] = Some(label));
        block.exit.targets().into_iter().for_each(|next| predecessors[next].push(label));
        live_in[label].iter().for_each(|&value| ranges[value].push(label));
    }

    // For each value, the blocks at whose top and at whose bottom it is copied.
    let mut cuts = SecondaryMap::<VReg, (Vec<Label>, Vec<Label>)>::new();
    for found in function.loops.iter().filter(|found| found.blocks.len() <= MOST_BLOCKS) {
        let exits = exits(function, found);
        let mut leaving: Vec<VReg> = exits.iter().flat_map(|&exit| &live_in[exit]).copied().collect();
        leaving.sort_unstable();
        leaving.dedup();
        let blocks = || found.blocks.iter().map(|&label| &function.blocks[label]);
        let is_crowded = blocks().any(|block| block.params.len() + live_in[found.blocks[0]].len() > ROOMY);
        for value in leaving {
            let is_made_here = homes[value].is_some_and(|home| found.blocks.binary_search(&home).is_ok());
            let is_busy = weights[value] > BUSY_ELSEWHERE * function.blocks[found.preheader].frequency;
            let is_used = || {
                blocks().any(|block| {
                    block.args.contains(&value)
                        || block.insts.iter().flat_map(VInst::inputs).any(|input| input == value)
                })
            };
            let passes_by = !is_made_here && is_crowded && is_busy && !is_used();
            cuts[value].1.extend(passes_by.then_some(found.preheader));
            if is_made_here && found.is_innermost || passes_by {
                cuts[value].0.extend(exits.iter().filter(|&&exit| live_in[exit].binary_search(&value).is_ok()));
            }
        }
    }
    for (value, (tops, bottoms)) in cuts.iter().filter(|(_, cuts)| !cuts.0.is_empty()) {
        let Some(home) = homes[value] else { continue };
        let range = Range { value, home, blocks: &ranges[value], predecessors: &predecessors };
        range.cut(function, tops, bottoms, parents);
    }
}

/// The blocks that a loop is left for. Each has one predecessor.
fn exits(function: &VFunction, found: &VLoop) -> Vec<Label> {
    let targets = found.blocks.iter().flat_map(|&label| function.blocks[label].exit.targets());
    let mut exits: Vec<Label> = targets.filter(|target| found.blocks.binary_search(target).is_err()).collect();
    exits.sort_unstable();
    exits.dedup();
    exits
}

/// Where one value is live.
struct Range<'a> {
    value: VReg,
    home: Label,
    /// The blocks that it is live into, in order.
    blocks: &'a [Label],
    predecessors: &'a SecondaryMap<Label, Vec<Label>>,
}

impl Range<'_> {
    /// Copies the value at the top of each of `tops` and the bottom of each of `bottoms`, and restores SSA form.
    fn cut(&self, function: &mut VFunction, tops: &[Label], bottoms: &[Label], parents: &mut Parents) {
        let mut fresh =
            |labels: &[Label]| labels.iter().map(|&label| (label, function.values.push(None))).collect::<Names>();
        let (tops, bottoms) = (fresh(tops), fresh(bottoms));
        let mut renamed = Names::from_iter([(self.home, self.value)]);
        renamed.extend(tops.iter().chain(&bottoms));
        let (arriving, joins) = self.arriving_names(function, &renamed);
        let leaving = |label: &Label| renamed.get(label).unwrap_or_else(|| &arriving[label]);

        for &label in self.blocks.iter().chain([&self.home]) {
            let block = &mut function.blocks[label];
            let at_top = arriving.get(&label).copied().unwrap_or(self.value);
            let inside = tops.get(&label).copied().unwrap_or(at_top);
            let rename = |to| move |used: &mut VReg| *used = if *used == self.value { to } else { *used };
            block.insts.iter_mut().flat_map(VInst::inputs_mut).for_each(rename(inside));
            block.args.iter_mut().for_each(rename(*leaving(&label)));
            if let Some(&copy) = tops.get(&label) {
                block.insts.insert(0, VInst::copy(at_top, copy, block.position));
                parents[copy] = Some(at_top);
            }
            if let Some(&copy) = bottoms.get(&label) {
                block.insts.push(VInst::copy(inside, copy, block.position));
                parents[copy] = Some(inside);
            }
        }
        for label in joins {
            function.blocks[label].params.push(arriving[&label]);
            self.predecessors[label].iter().for_each(|from| function.blocks[*from].args.push(*leaving(from)));
        }
    }

    /// The name at the top of each block, and the blocks where that is a new parameter because several meet.
    fn arriving_names(&self, function: &mut VFunction, renamed: &Names) -> (Names, Vec<Label>) {
        let mut joins = Names::default();
        // A new parameter makes the names after it out of date, so the search starts again.
        loop {
            let mut arriving = joins.clone();
            let leaving = |arriving: &Names, from| renamed.get(from).or(arriving.get(from)).copied();
            for label in self.blocks.iter().filter(|label| !joins.contains_key(label)) {
                let first = self.predecessors[*label].iter().find_map(|from| leaving(&arriving, from));
                arriving.extend(first.map(|name| (*label, name)));
            }
            let disagrees = |label: &&Label| {
                !joins.contains_key(label)
                    && self.predecessors[**label].iter().any(|from| leaving(&arriving, from) != Some(arriving[label]))
            };
            let found: Vec<Label> = self.blocks.iter().filter(disagrees).copied().collect();
            if found.is_empty() {
                return (arriving, self.blocks.iter().copied().filter(|label| joins.contains_key(label)).collect());
            }
            joins.extend(found.into_iter().map(|label| (label, function.values.push(None))));
        }
    }
}

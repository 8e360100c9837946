//! Sends a jump that does not reach to a nearby instruction that does the same: a return, or a jump to the same place.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::code::{Line, Listing, MachineFunction};
use crate::x86::{Cost, CostModel, Inst, Label, Op, Symbol};

/// Short of a short jump's reach, since other jumps may yet grow.
const REACH: i32 = 116;

fn target(inst: &Inst) -> Option<Label> {
    match (inst.op, inst.dst.symbol()) {
        (Op::JumpShort | Op::JumpIf(_), Some(Symbol::Label(label))) => Some(label),
        _ => None,
    }
}

pub(super) fn borrow_nearby_jumps(listing: &mut Listing, code: &MachineFunction, model: CostModel) {
    let lines = &mut listing.lines;
    let (mut offsets, mut label_at) = (Vec::with_capacity(lines.len()), SecondaryMap::<Label, usize>::new());
    let mut offset = 0;
    for (index, line) in lines.iter().enumerate() {
        offsets.push(offset);
        match line {
            Line::Label(label) => label_at[*label] = index,
            Line::Inst(inst) => offset += inst.size() as i32,
        }
    }
    let is_near = |a: usize, b: usize, reach| (offsets[a] - offsets[b]).abs() < reach;

    let mut new_labels: Vec<Option<Label>> = vec![None; lines.len()];
    let mut frequency = 0.0;
    for index in 0..lines.len() {
        let (jump, to) = match lines[index] {
            Line::Label(label) => {
                frequency = code.blocks[label].frequency;
                continue;
            }
            Line::Inst(jump) => match target(&jump) {
                Some(to) if !is_near(index, label_at[to], 127) => (jump, to),
                _ => continue,
            },
        };
        let first = lines.get(label_at[to] + 1);
        let does_the_same =
            |other: &Inst| other.op == Op::Ret && matches!(first, Some(Line::Inst(first)) if first == other);
        // A branch by way of a jump loses when it is taken what it gains when it is not. No detour leads back.
        let bytes = if jump.op == Op::JumpShort { 1 } else { 3 };
        let detour_pays = model.weigh(Cost { clocks: if bytes == 1 { 18 } else { 0 }, bytes: -bytes }, frequency) < 0.0;
        let goes_the_same_way = |at: usize, other: &Inst| {
            let is_closer =
                offsets[at].abs_diff(offsets[label_at[to]]) < offsets[index].abs_diff(offsets[label_at[to]]);
            let is_same_kind =
                other.op == Op::JumpShort && (is_closer || bytes == 3) || other.op == jump.op && is_closer;
            detour_pays && target(other) == Some(to) && is_same_kind
        };
        let before = (0..index).rev().take_while(|&at| is_near(at, index, REACH));
        let after = (index + 1..lines.len()).take_while(|&at| is_near(at, index, REACH));
        let is_usable = |&at: &usize| matches!(&lines[at], Line::Inst(other) if does_the_same(other) || goes_the_same_way(at, other));
        if let Some(at) =
            before.chain(after).filter(is_usable).min_by_key(|&at| offsets[at].abs_diff(offsets[label_at[to]]))
        {
            let label = *new_labels[at].get_or_insert(Label::new(code.blocks.len() + at));
            label_at[label] = at;
            lines[index] = Line::Inst(Inst { dst: Symbol::Label(label).into(), ..jump });
        }
    }
    let labelled = lines.drain(..).enumerate().flat_map(|(at, line)| [new_labels[at].map(Line::Label), Some(line)]);
    *lines = labelled.flatten().collect();
}

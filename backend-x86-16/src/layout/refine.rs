//! Improves an order of blocks by moving runs of them, judged by the true cost of the jumps, long ones included.

use super::jumps::Jumps;
use crate::code::MachineFunction;
use crate::x86::{CostModel, Label};

const MOST_ROUNDS: usize = 4;
/// How many blocks may be weighed for each block of the function, which keeps the work linear.
const WORK_PER_BLOCK: usize = 3000;

pub(super) fn refine(code: &MachineFunction, order: &mut Vec<Label>, model: CostModel) {
    let mut jumps = Jumps::new(code, model);
    jumps.weight(order);
    let mut best = jumps.weight(order);
    let mut edges: Vec<(Label, Label)> =
        order.iter().flat_map(|&from| jumps.targets(from).map(move |to| (from, to))).collect();
    edges.sort_by(|a, b| code.blocks[b.0].frequency.total_cmp(&code.blocks[a.0].frequency));
    let mut trials_left = WORK_PER_BLOCK;
    let mut trial = Vec::with_capacity(order.len());

    for _ in 0..MOST_ROUNDS {
        let before = best;
        for &(from, to) in &edges {
            let place = |label| order.iter().position(|&other| other == label).unwrap_or(0);
            let (from, to) = (place(from), place(to));
            if to == from + 1 || to == from {
                continue;
            }
            for (run, before) in moves(&jumps, order, from, to) {
                let Some(left) = trials_left.checked_sub(1) else { return };
                trials_left = left;
                trial.clone_from(order);
                if before < run.start {
                    trial[before..run.end].rotate_right(run.len());
                } else {
                    trial[run.start..before].rotate_left(run.len());
                }
                // Weighing again brings the sizes of the exits up to date.
                if jumps.weight(&trial) < best && jumps.weight(&trial) < 0.9999 * best {
                    best = jumps.weight(&trial);
                    std::mem::swap(order, &mut trial);
                    break;
                }
            }
        }
        if best >= before {
            break;
        }
    }
}

/// Ways to bring the blocks at `from` and `to` together, each a run of blocks and the index that it goes in front of.
fn moves(jumps: &Jumps, order: &[Label], from: usize, to: usize) -> Vec<(std::ops::Range<usize>, usize)> {
    let falls_through =
        |index: usize| order.get(index + 1).is_some_and(|&next| jumps.targets(order[index]).any(|to| to == next));
    let chain_start =
        |index: usize| (0..index).rev().take_while(|&earlier| falls_through(earlier)).last().unwrap_or(index);
    let chain_end =
        |index: usize| (index..order.len()).find(|&later| !falls_through(later)).map_or(order.len(), |last| last + 1);
    let mut moves = vec![
        // So that one falls through to the other.
        (to..chain_end(to), from + 1),
        (to..to + 1, from + 1),
        (chain_start(from)..from + 1, to),
        (from..from + 1, to),
        // So that a short jump reaches.
        (chain_start(to)..chain_end(to), chain_end(from)),
        (chain_start(to)..chain_end(to), chain_start(from)),
        (chain_start(from)..chain_end(from), chain_end(to)),
        (chain_start(from)..chain_end(from), chain_start(to)),
    ];
    // Or what lies between them moves out of the way.
    if from < to {
        moves.extend([(from + 1..to, chain_end(to)), (from + 1..to, chain_start(from)), (from + 1..to, order.len())]);
    } else {
        moves.extend([(to..from + 1, chain_end(from)), (chain_end(to)..chain_start(from), chain_end(from))]);
    }
    moves.dedup();
    moves.retain(|(run, before)| {
        !run.is_empty() && run.start != 0 && *before != 0 && !(run.start..=run.end).contains(before)
    });
    moves
}

//! A first order for the blocks, made in one sweep.

use cranelift_entity::SecondaryMap;

use crate::code::{Exit, MachineFunction};
use crate::x86::{Cost, CostModel, Label};

/// What a branch saves by falling through.
const BRANCH_TAKEN: Cost = Cost { clocks: 10, bytes: 1 };

/// Chains blocks along the edges where falling through saves most, then orders the chains as the source does.
pub(super) fn block_order(code: &MachineFunction, model: CostModel) -> Vec<Label> {
    let rank = reverse_postorder_ranks(code);
    let mut edges = Vec::new();
    for (label, block) in code.blocks.iter().filter(|&(label, _)| rank[label].is_some()) {
        match block.exit {
            Exit::Jump(to) | Exit::Checkpoint(to, _) => {
                edges.push((model.weigh(Cost::JUMP, block.frequency), label, to))
            }
            Exit::Branch(_, first, second) => {
                // A loop takes one jump a trip whatever its order, and it is best left where the loop closes.
                let ways = [(first, block.probability), (second, 1.0 - block.probability)];
                let forward = ways.into_iter().filter(|&(to, _)| rank[to] > rank[label]);
                let is_only_way = forward.clone().count() == 1;
                let saving = if is_only_way { Cost::JUMP } else { BRANCH_TAKEN };
                edges.extend(forward.map(|(to, chance)| (model.weigh(saving, block.frequency * chance), label, to)));
            }
            _ => {}
        }
    }
    edges.sort_by(|a, b| b.0.total_cmp(&a.0).then(rank[b.1].cmp(&rank[a.1])).then(rank[a.2].cmp(&rank[b.2])));

    let mut next = SecondaryMap::<Label, Option<Label>>::new();
    let mut has_previous = SecondaryMap::<Label, bool>::new();
    // For the first and the last block of each chain, the other one.
    let mut other_end = SecondaryMap::<Label, Option<Label>>::new();
    for (_, from, to) in edges {
        let (head, tail) = (other_end[from].unwrap_or(from), other_end[to].unwrap_or(to));
        if next[from].is_none() && !has_previous[to] && head != to && to != MachineFunction::entry() {
            (next[from], has_previous[to]) = (Some(to), true);
            (other_end[head], other_end[tail]) = (Some(tail), Some(head));
        }
    }
    let mut heads: Vec<Label> =
        code.blocks.keys().filter(|&label| rank[label].is_some() && !has_previous[label]).collect();
    heads.sort_by_key(|&label| rank[label]);
    heads.into_iter().flat_map(|head| std::iter::successors(Some(head), |&label| next[label])).collect()
}

fn reverse_postorder_ranks(code: &MachineFunction) -> SecondaryMap<Label, Option<usize>> {
    let mut rank = SecondaryMap::with_capacity(code.blocks.len());
    let mut unranked = code.blocks.len();
    let visit = |label: Label| {
        // Visiting the later blocks first keeps the order that selection gave them.
        let mut targets = code.blocks[label].exit.targets();
        targets.sort_unstable();
        (label, targets)
    };
    rank[MachineFunction::entry()] = Some(0);
    let mut stack = vec![visit(MachineFunction::entry())];
    while let Some((label, targets)) = stack.last_mut() {
        match targets.pop() {
            Some(target) if rank[target].is_none() => {
                rank[target] = Some(0);
                stack.push(visit(target));
            }
            Some(_) => {}
            None => {
                unranked -= 1;
                rank[*label] = Some(unranked);
                stack.pop();
            }
        }
    }
    rank
}

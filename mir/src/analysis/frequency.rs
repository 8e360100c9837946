//! A static guess at how often each block and edge runs.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::odds::Odds;
use super::{Cfg, EdgeRef, Loop, Loops};
use crate::{Block, Function};

/// The least chance of leaving a loop, which keeps an endless one finite.
const LEAST_EXIT: f32 = 0.01;
/// Keeps the products of deep nests finite.
const MOST: f32 = 1e9;

/// Estimated executions for each call of the function.
#[derive(Clone, Debug)]
pub struct Frequencies {
    blocks: SecondaryMap<Block, f32>,
    probabilities: SecondaryMap<Block, SmallVec<[f32; 2]>>,
}

impl Frequencies {
    /// Makes the estimate.
    pub fn new(function: &Function, cfg: &Cfg, loops: &Loops) -> Self {
        let order = cfg.reverse_postorder();
        let odds = Odds::new(function, cfg, loops);
        let mut estimate = Frequencies { blocks: SecondaryMap::new(), probabilities: SecondaryMap::new() };
        for &block in order {
            estimate.probabilities[block] = odds.of_edges(block);
        }
        let mut trips = SecondaryMap::<Loop, f32>::with_default(1.0);
        for id in loops.inner_to_outer() {
            let header = loops[id].header;
            estimate.propagate(cfg, loops, &trips, &loops[id].blocks);
            let back_edges = cfg.incoming(header).iter().filter(|source| loops.contains(id, source.block));
            let repeats: f32 = back_edges.map(|&source| estimate.edge(source)).sum();
            trips[id] = 1.0 / (1.0 - repeats).max(LEAST_EXIT);
        }
        estimate.propagate(cfg, loops, &trips, order);
        estimate
    }

    /// How often `block` runs.
    pub fn block(&self, block: Block) -> f32 {
        self.blocks[block]
    }

    /// How often `edge` is taken.
    pub fn edge(&self, edge: EdgeRef) -> f32 {
        self.blocks[edge.block] * self.probabilities[edge.block].get(edge.index).unwrap_or(&0.0)
    }

    /// Spreads one execution of the first of `blocks` over the rest, along forward edges.
    fn propagate(&mut self, cfg: &Cfg, loops: &Loops, trips: &SecondaryMap<Loop, f32>, blocks: &[Block]) {
        self.blocks[blocks[0]] = 1.0;
        for &block in &blocks[1..] {
            let forward = cfg.incoming(block).iter().filter(|source| cfg.rank(source.block) < cfg.rank(block));
            let entries: f32 = forward.map(|&source| self.edge(source)).sum();
            let headed = loops.innermost(block).filter(|&id| loops[id].header == block);
            self.blocks[block] = (entries * headed.map_or(1.0, |id| trips[id])).clamp(1.0 / MOST, MOST);
        }
    }
}

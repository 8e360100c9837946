//! The forest of natural loops. A cycle with several entries is not a loop here.

use std::ops::{Index, Range};

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use super::{Cfg, Dominators};
use crate::Block;

/// A natural loop.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

/// The shape of one loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoopData {
    /// The block through which it is entered.
    pub header: Block,
    /// The loop that directly encloses it.
    pub parent: Option<Loop>,
    /// 1 for an outermost loop.
    pub depth: u32,
    /// Its blocks, those of inner loops included, in reverse postorder.
    pub blocks: Vec<Block>,
}

/// All the loops of a function. Index it with a [`Loop`].
#[derive(Clone, Debug)]
pub struct Loops {
    loops: PrimaryMap<Loop, LoopData>,
    innermost: SecondaryMap<Block, Option<Loop>>,
    /// Each loop and those inside it, as a range of a preorder of the forest.
    nests: SecondaryMap<Loop, Range<u32>>,
}

impl Loops {
    /// Finds the loops.
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut forest = Loops { loops: PrimaryMap::new(), innermost: SecondaryMap::new(), nests: SecondaryMap::new() };
        for &header in cfg.reverse_postorder().iter().rev() {
            let latches: Vec<Block> =
                cfg.predecessors(header).filter(|&from| dominators.dominates(header, from)).collect();
            if !latches.is_empty() {
                forest.discover(cfg, header, latches);
            }
        }
        for id in forest.loops.keys().rev() {
            forest.loops[id].depth = forest[id].parent.map_or(1, |parent| forest[parent].depth + 1);
        }
        for &block in cfg.reverse_postorder() {
            let mut enclosing = forest.innermost[block];
            while let Some(id) = enclosing {
                forest.loops[id].blocks.push(block);
                enclosing = forest[id].parent;
            }
        }
        forest.number_nests();
        forest
    }

    fn number_nests(&mut self) {
        let mut sizes = SecondaryMap::<Loop, u32>::with_default(1);
        for (id, data) in &self.loops {
            data.parent.into_iter().for_each(|parent| sizes[parent] += sizes[id]);
        }
        let (mut next_root, mut next_child) = (0, SecondaryMap::<Loop, u32>::new());
        for (id, data) in self.loops.iter().rev() {
            let next = data.parent.map_or(&mut next_root, |parent| &mut next_child[parent]);
            self.nests[id] = *next..*next + sizes[id];
            *next += sizes[id];
            next_child[id] = self.nests[id].start + 1;
        }
    }

    /// Walks back from the latches to the header, adopting the inner loops that were found before.
    fn discover(&mut self, cfg: &Cfg, header: Block, mut pending: Vec<Block>) {
        let id = self.loops.push(LoopData { header, parent: None, depth: 0, blocks: Vec::new() });
        self.innermost[header] = Some(id);
        while let Some(block) = pending.pop() {
            match self.enclosing(block).last() {
                None => {
                    self.innermost[block] = Some(id);
                    pending.extend(cfg.predecessors(block));
                }
                Some(inner) if inner != id => {
                    self.loops[inner].parent = Some(id);
                    pending.extend(cfg.predecessors(self[inner].header));
                }
                Some(_) => {}
            }
        }
    }

    /// Every loop, each before those that enclose it.
    pub fn inner_to_outer(&self) -> impl DoubleEndedIterator<Item = Loop> + use<> {
        self.loops.keys()
    }

    /// The smallest loop that holds `block`.
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost[block]
    }

    /// The loops that hold `block`, from the inside out.
    pub fn enclosing(&self, block: Block) -> impl Iterator<Item = Loop> + '_ {
        std::iter::successors(self.innermost[block], |&id| self[id].parent)
    }

    /// How many loops hold `block`.
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost[block].map_or(0, |id| self[id].depth)
    }

    /// Whether the loop `id` holds `block`.
    pub fn contains(&self, id: Loop, block: Block) -> bool {
        self.innermost[block].is_some_and(|inner| self.nests[id].contains(&self.nests[inner].start))
    }
}

impl Index<Loop> for Loops {
    type Output = LoopData;
    fn index(&self, id: Loop) -> &LoopData {
        &self.loops[id]
    }
}

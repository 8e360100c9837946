//! The control-flow analyses that most passes want together, and where each value is defined.

use cabc_mir::analysis::{Cfg, Dominators, EdgeRef, Frequencies, Loop, Loops};
use cabc_mir::{Block, Function, Value};
use cranelift_entity::SecondaryMap;

/// A snapshot of a function's structure.
pub(crate) struct Shape {
    pub cfg: Cfg,
    pub dominators: Dominators,
    pub loops: Loops,
    /// The block that defines each value. Constants have none.
    pub home: SecondaryMap<Value, Option<Block>>,
}

impl Shape {
    pub fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(&cfg);
        let loops = Loops::new(&cfg, &dominators);
        let mut home = SecondaryMap::with_capacity(function.value_count());
        for &block in cfg.reverse_postorder() {
            let results = function[block].insts.iter().flat_map(|&inst| &function[inst].results);
            function[block].params.iter().chain(results).for_each(|&value| home[value] = Some(block));
        }
        Shape { cfg, dominators, loops, home }
    }

    pub fn order(&self) -> &[Block] {
        self.cfg.reverse_postorder()
    }

    pub fn frequencies(&self, function: &Function) -> Frequencies {
        Frequencies::new(function, &self.cfg, &self.loops)
    }

    /// Whether `value`, which is older than the snapshot or a constant, is defined outside the loop `id`.
    pub fn is_invariant(&self, id: Loop, value: Value) -> bool {
        self.home[value].is_none_or(|block| !self.loops.contains(id, block))
    }

    /// The one edge by which control first comes to `block`, if there is only one.
    pub fn entry_edge(&self, block: Block) -> Option<EdgeRef> {
        let mut entries = self.cfg.incoming(block).iter().filter(|edge| !self.dominators.dominates(block, edge.block));
        entries.next().copied().filter(|_| entries.next().is_none())
    }

    /// The edges that start another round of the loop `id`.
    pub fn back_edges(&self, id: Loop) -> impl Iterator<Item = EdgeRef> + '_ {
        self.cfg.incoming(self.loops[id].header).iter().copied().filter(move |edge| self.loops.contains(id, edge.block))
    }

    /// The edges that leave the loop `id`.
    pub fn exits<'a>(&'a self, function: &'a Function, id: Loop) -> impl Iterator<Item = EdgeRef> + 'a {
        self.loops[id].blocks.iter().flat_map(move |&block| {
            let targets = function[block].terminator.successors().enumerate();
            targets.filter(move |&(_, to)| !self.loops.contains(id, to)).map(move |(index, _)| EdgeRef { block, index })
        })
    }

    /// Whether every completed round of the loop `id` passes through `block` exactly once.
    pub fn runs_each_round(&self, id: Loop, block: Block) -> bool {
        self.loops.innermost(block) == Some(id)
            && self.back_edges(id).all(|edge| self.dominators.dominates(block, edge.block))
    }

    /// The loop whose header is `block`.
    pub fn loop_headed_by(&self, block: Block) -> Option<Loop> {
        self.loops.innermost(block).filter(|&id| self.loops[id].header == block)
    }

    /// Whether the loop `id` holds no other.
    pub fn is_innermost(&self, id: Loop) -> bool {
        self.loops[id].blocks.iter().all(|&block| self.loops.innermost(block) == Some(id))
    }

    /// Whether `block` is the target of an edge that closes a cycle, be that a loop or not.
    pub fn is_cycle_head(&self, block: Block) -> bool {
        self.cfg.predecessors(block).any(|from| self.cfg.rank(from) >= self.cfg.rank(block))
    }
}

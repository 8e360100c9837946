//! Moves each computation down to where it is needed: into the one arm of a branch that uses it, out of a loop whose
//! exit alone uses it, or into the few arms of a table that do. That saves time and shortens the lives of values.

use cabc_mir::analysis::{EdgeRef, Frequencies};
use cabc_mir::{Block, Function, Inst, Op, TerminatorKind, Value};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::dead_code::is_removable;
use crate::analysis::memory::Facts;
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;
use crate::flow::clean_cfg;

/// A load is not moved past more instructions with effects than this.
const MAX_EFFECTS: usize = 16;

/// What reads a value.
#[derive(Clone, Copy, PartialEq)]
enum User {
    Inst(Inst),
    Terminator(Block),
    Edge(EdgeRef),
}

pub(crate) fn run(function: &mut Function, context: &FunctionContext, facts: &Facts) -> bool {
    if function.layout.len() == 1 {
        return false;
    }
    // With a block on every edge that passes something computed, each use lies in a block.
    let mut changed = clean_cfg::clean(function);
    let first_new = Block::from_u32(function.block_count() as u32);
    for block in function.layout.clone() {
        for index in 0..function[block].terminator.edges.len() {
            let terminator = &function[block].terminator;
            if terminator.edges.len() > 1
                && terminator.edges[index].args.iter().any(|&arg| function.def_inst(arg).is_some())
            {
                function.split_edge(block, index);
            }
        }
    }
    let shape = Shape::new(function);
    let mut sinker = Sinker {
        context,
        facts,
        frequencies: shape.frequencies(function),
        shape: &shape,
        first_new,
        users: SecondaryMap::new(),
        block_of: SecondaryMap::new(),
    };
    shape.order().iter().for_each(|&block| sinker.add_users(function, block));
    for &block in shape.order().iter().rev() {
        changed |= sinker.sink_from(function, block);
    }
    clean_cfg::clean(function);
    changed
}

struct Sinker<'a> {
    context: &'a FunctionContext<'a>,
    facts: &'a Facts,
    shape: &'a Shape,
    /// The blocks from this one on were put on edges, and go again if they stay empty.
    first_new: Block,
    frequencies: Frequencies,
    users: SecondaryMap<Value, SmallVec<[User; 2]>>,
    block_of: SecondaryMap<Inst, Option<Block>>,
}

impl Sinker<'_> {
    fn add_users(&mut self, function: &Function, block: Block) {
        function[block].insts.iter().for_each(|&inst| self.add_inst(function, block, inst));
        let terminator = &function[block].terminator;
        terminator.args.iter().for_each(|&arg| self.users[arg].push(User::Terminator(block)));
        for (index, edge) in terminator.edges.iter().enumerate() {
            edge.args.iter().for_each(|&arg| self.users[arg].push(User::Edge(EdgeRef { block, index })));
        }
    }

    fn add_inst(&mut self, function: &Function, block: Block, inst: Inst) {
        self.block_of[inst] = Some(block);
        function[inst].args.iter().for_each(|&arg| self.users[arg].push(User::Inst(inst)));
    }

    fn block_using(&self, user: User) -> Option<Block> {
        match user {
            User::Inst(inst) => self.block_of[inst],
            User::Terminator(block) | User::Edge(EdgeRef { block, .. }) => Some(block),
        }
    }

    fn sink_from(&mut self, function: &mut Function, block: Block) -> bool {
        if function[block].terminator.kind == TerminatorKind::Checkpoint {
            return false;
        }
        let (insts, mut effects) = (function[block].insts.clone(), Vec::new());
        for &inst in insts.iter().rev() {
            if !is_removable(function, inst) {
                effects.push(inst);
            } else if matches!(function[inst].op, Op::Load { .. }) || function[inst].op.is_arithmetic() {
                for (number, to) in self.destinations(function, block, inst, &effects).into_iter().enumerate().rev() {
                    let moved = if number == 0 { inst } else { self.copy_for(function, inst, to) };
                    self.block_of[moved] = Some(to);
                    function[to].insts.insert(0, moved);
                }
            }
        }
        function[block].insts.retain(|&inst| self.block_of[inst] == Some(block));
        function[block].insts.len() != insts.len()
    }

    /// The blocks to which `inst` should go from `block`, where `effects` follow it.
    fn destinations(&self, function: &Function, block: Block, inst: Inst, effects: &[Inst]) -> SmallVec<[Block; 2]> {
        let (dominators, data) = (&self.shape.dominators, &function[inst]);
        let blocks = || self.users[data.results[0]].iter().filter_map(|&user| self.block_using(user));
        if blocks().any(|user| user == block) {
            return SmallVec::new();
        }
        let is_load = !data.op.is_arithmetic();
        let aliases = self.facts.aliases(self.context.id);
        if is_load
            && (effects.len() > MAX_EFFECTS
                || effects.iter().any(|&effect| aliases.may_clobber(function, effect, inst)))
        {
            return SmallVec::new();
        }
        // Moving the user of several values, or of one that is about to be replaced, holds more registers, not fewer.
        let dies_here = |&&arg: &&Value| {
            self.shape.home[arg] == Some(block)
                && function.def_inst(arg).is_some_and(|def| !def.op.is_arithmetic())
                && self.users[arg].len() == 1
        };
        let is_cheap = cost::clocks(function, inst, self.context.target) <= self.context.target.simple;
        if is_cheap && data.args.iter().filter(dies_here).count() > 1 {
            return SmallVec::new();
        }

        // A block on an edge costs a jump.
        let is_dear =
            cost::clocks(function, inst, self.context.target) > self.context.target.jump && self.context.for_speed();
        let is_open =
            |to: Block| to < self.first_new || is_dear || self.shape.loops.depth(to) < self.shape.loops.depth(block);
        let is_arm = |&to: &Block| self.shape.cfg.incoming(to).len() == 1 && is_open(to);
        let arms: SmallVec<[Block; 2]> = function[block]
            .terminator
            .successors()
            .filter(is_arm)
            .filter(|&to| blocks().any(|user| dominators.dominates(to, user)))
            .collect();
        let is_covered = blocks().all(|user| arms.iter().any(|&arm| dominators.dominates(arm, user)));
        let share = arms.iter().map(|&arm| self.frequencies.block(arm)).sum::<f32>() / self.frequencies.block(block);
        if is_covered && arms.len() > 1 && share < 0.75 && self.context.for_speed() {
            return arms;
        }
        if is_load {
            let dispatches = |arm: Block| matches!(function[arm].terminator.kind, TerminatorKind::Table(_));
            return if is_covered && arms.len() == 1 && (share < 0.85 || dispatches(arms[0])) {
                arms
            } else {
                SmallVec::new()
            };
        }

        // Arithmetic may go any distance, to the least busy block above all its users.
        let meet = |mut above: Block, user: Block| {
            while let Some(parent) = dominators.parent(above).filter(|_| !dominators.dominates(above, user)) {
                above = parent;
            }
            above
        };
        let path = std::iter::successors(blocks().reduce(meet), |&below| dominators.parent(below))
            .take_while(|&it| it != block);
        let stays_out =
            |&to: &Block| self.shape.loops.innermost(to).is_none_or(|id| self.shape.loops.contains(id, block));
        let best = path
            .take(MAX_EFFECTS)
            .filter(|to| stays_out(to) && is_open(*to))
            .min_by(|&a, &b| self.frequencies.block(a).total_cmp(&self.frequencies.block(b)));
        best.filter(|&to| self.frequencies.block(to) < 0.85 * self.frequencies.block(block)).into_iter().collect()
    }

    /// Makes a copy of `inst` for the users that `arm` dominates.
    fn copy_for(&mut self, function: &mut Function, inst: Inst, arm: Block) -> Inst {
        let data = function[inst].clone();
        let old = data.results[0];
        let copy = function.make_inst(data.op, &data.args, &[function.ty(old)], data.position);
        let new = function[copy].results[0];
        self.add_inst(function, arm, copy);
        let is_in_arm =
            |&user: &User| self.block_using(user).is_some_and(|block| self.shape.dominators.dominates(arm, block));
        (self.users[new], self.users[old]) = self.users[old].iter().copied().partition(is_in_arm);
        for &user in &self.users[new] {
            let args = match user {
                User::Inst(inst) => &mut function[inst].args,
                User::Terminator(block) => &mut function[block].terminator.args,
                User::Edge(edge) => &mut edge.edge_mut(function).args,
            };
            args.iter_mut().filter(|arg| **arg == old).for_each(|arg| *arg = new);
        }
        copy
    }
}

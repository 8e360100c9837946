//! A function in real registers: blocks of instructions whose order and jumps are not chosen yet.

use cabc_mir::{FuncId, Position};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use smallvec::SmallVec;

use crate::x86::{Cond, CostModel, Inst, Label, Units};

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exit {
    Jump(Label),
    /// To the first label if the condition holds.
    Branch(Cond, Label, Label),
    /// The block's last instruction jumps through a table of these labels.
    Table(Vec<Label>),
    /// To the first label. A non-local exit may arrive at the second, with nothing in any register.
    Checkpoint(Label, Label),
    /// To the caller, which reads these registers.
    Return(Units),
    /// To a function, which reads these registers and returns to the caller.
    TailCall(FuncId, Units),
    /// The block's last instruction does not come back.
    Stop,
}

impl Exit {
    /// Each label that it names, perhaps more than once.
    pub(crate) fn targets(&self) -> SmallVec<[Label; 2]> {
        match self {
            Exit::Jump(to) => [*to].into_iter().collect(),
            Exit::Branch(_, first, second) | Exit::Checkpoint(first, second) => [*first, *second].into(),
            Exit::Table(labels) => labels[..].into(),
            Exit::Return(_) | Exit::TailCall(..) | Exit::Stop => SmallVec::new(),
        }
    }

    pub(crate) fn map_targets(&mut self, mut map: impl FnMut(Label) -> Label) {
        match self {
            Exit::Jump(to) => *to = map(*to),
            Exit::Branch(_, first, second) | Exit::Checkpoint(first, second) => {
                (*first, *second) = (map(*first), map(*second));
            }
            Exit::Table(labels) => labels.iter_mut().for_each(|label| *label = map(*label)),
            Exit::Return(_) | Exit::TailCall(..) | Exit::Stop => {}
        }
    }

    pub(crate) fn reads(&self) -> Units {
        match self {
            Exit::Branch(cond, ..) => Units::from(*cond),
            Exit::Return(reads) | Exit::TailCall(_, reads) => *reads,
            _ => Units::EMPTY,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MachineBlock {
    pub(crate) insts: Vec<Inst>,
    pub(crate) exit: Exit,
    /// The source of the exit.
    pub(crate) position: Position,
    /// How often it runs in the whole program.
    pub(crate) frequency: f32,
    /// The chance that a branch goes to its first label.
    pub(crate) probability: f32,
}

/// The blocks of a function, the entry first.
#[derive(Clone, Debug, Default)]
pub(crate) struct MachineFunction {
    pub(crate) blocks: PrimaryMap<Label, MachineBlock>,
}

impl MachineFunction {
    pub(crate) fn entry() -> Label {
        Label::from_u32(0)
    }

    pub(crate) fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    pub(crate) fn insts_mut(&mut self) -> impl Iterator<Item = &mut Inst> {
        self.blocks.values_mut().flat_map(|block| &mut block.insts)
    }

    /// The source of each edge into each block.
    pub(crate) fn predecessors(&self) -> SecondaryMap<Label, SmallVec<[Label; 2]>> {
        let mut predecessors = SecondaryMap::<_, SmallVec<_>>::with_capacity(self.blocks.len());
        for (label, block) in &self.blocks {
            block.exit.targets().into_iter().for_each(|target| predecessors[target].push(label));
        }
        predecessors
    }

    /// Which blocks the entry can reach.
    pub(crate) fn reachable(&self) -> SecondaryMap<Label, bool> {
        self.reachable_from([Self::entry()])
    }

    pub(crate) fn reachable_from(&self, starts: impl IntoIterator<Item = Label>) -> SecondaryMap<Label, bool> {
        let mut reached = SecondaryMap::with_capacity(self.blocks.len());
        let mut pending: Vec<Label> = starts.into_iter().collect();
        while let Some(label) = pending.pop() {
            if !std::mem::replace(&mut reached[label], true) {
                pending.extend(self.blocks[label].exit.targets());
            }
        }
        reached
    }

    /// What the instructions cost, jumps aside.
    pub(crate) fn weight(&self, model: CostModel) -> f32 {
        let weigh =
            |block: &MachineBlock| model.weigh(block.insts.iter().map(|inst| model.cost(inst)).sum(), block.frequency);
        self.blocks.values().map(weigh).sum()
    }
}

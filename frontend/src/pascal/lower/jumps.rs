//! Labels and `goto`, within a routine and out of it.
//!
//! A routine that nested ones jump into saves a checkpoint on entry. Such a `goto` stores the number of its label
//! beside the checkpoint and resumes there, and a switch on that number completes the jump.

use cabc_mir::{Address, Block, Edge, Terminator, TerminatorKind, Type};

use super::routine::Lowering;
use crate::pascal::typed::{LabelId, RoutineId};

/// A checkpoint and the number of a label.
pub(super) const CHECKPOINT_SIZE: u16 = Terminator::CHECKPOINT_BYTES + 2;

impl<'p> Lowering<'_, 'p> {
    pub fn label(&mut self, label: LabelId) -> Block {
        *self.labels.entry(label).or_insert_with(|| self.builder.create_block())
    }

    /// The labels of `routine` that other routines jump to.
    pub fn nonlocal_labels(&self, routine: RoutineId) -> impl Iterator<Item = LabelId> + use<'p> {
        let program = self.program;
        program.routines[routine].labels.iter().copied().filter(|&label| program.labels[label].nonlocal)
    }

    pub fn goto(&mut self, label: LabelId) {
        let owner = self.program.labels[label].owner;
        if owner == self.routine {
            let block = self.label(label);
            return self.builder.jump(block);
        }
        let checkpoint = self.checkpoint(owner);
        if self.nonlocal_labels(owner).count() > 1 {
            let number = self.nonlocal_labels(owner).take_while(|&other| other != label).count();
            let (field, number) = (self.label_number(checkpoint), self.word(number as i64));
            self.builder.store(field, number);
        }
        self.builder.terminate(TerminatorKind::Resume, &[checkpoint.offset], []);
    }

    /// Ends the entry block with a checkpoint, if the routine needs one.
    pub fn save_checkpoint(&mut self) {
        let labels = self.nonlocal_labels(self.routine);
        let cases: Vec<_> = (0..).zip(labels).map(|(number, label)| (number, self.label(label))).collect();
        let Some((&(_, first), others)) = cases.split_first() else { return };
        let checkpoint = self.checkpoint(self.routine);
        let (start, resumed) = (self.builder.create_block(), self.builder.create_block());
        self.builder.terminate(TerminatorKind::Checkpoint, &[checkpoint.offset], [start, resumed].map(Edge::from));
        self.builder.switch_to(resumed);
        if others.is_empty() {
            self.builder.jump(first);
        } else {
            let field = self.label_number(checkpoint);
            let number = self.builder.load(Type::I16, field);
            self.builder.switch(number, others, first);
        }
        self.builder.switch_to(start);
    }

    pub fn checkpoint(&mut self, owner: RoutineId) -> Address {
        if owner == self.program.main {
            return self.builder.global_address(self.symbols.main_checkpoint());
        }
        if !self.checkpoints.contains_key(&owner) {
            let address = self.slot("checkpoint", CHECKPOINT_SIZE);
            self.checkpoints.insert(owner, address);
        }
        self.checkpoints[&owner]
    }

    fn label_number(&mut self, checkpoint: Address) -> Address {
        self.displaced(checkpoint, Terminator::CHECKPOINT_BYTES.into())
    }
}

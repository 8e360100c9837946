//! Moves between locations. None of them changes the flags.

use smallvec::SmallVec;

use super::Location;
use super::forms::Expander;
use crate::code::Known;
use crate::x86::{Alu, Imm, Inst, Mem, Op, Operand, Reg, RegSet, Width};
use crate::{Cpu, Goal};

/// Moves that happen at once, each as destination and source.
pub(super) type Moves = SmallVec<[(Location, Location); 6]>;

impl Expander<'_> {
    pub(super) fn operand(&self, location: Location) -> Operand {
        match location {
            Location::Reg(reg) => reg.into(),
            Location::Slot(slot) => self.frame.address(slot).into(),
            Location::Known(Known::Imm(imm)) => imm.into(),
            Location::Known(Known::DataSegment) => Reg::DS.into(),
            Location::Known(Known::InFrame(offset)) => Mem::based(Reg::BP, offset).into(),
            Location::Known(Known::Undefined) => Imm::default().into(),
        }
    }

    /// A general register that is not `busy`.
    fn spare(&self, busy: RegSet) -> Option<Reg> {
        ((self.usable & RegSet::GENERAL).without(Reg::BP) - busy).first()
    }

    /// Emits `moves`, leaving the registers of `busy` alone unless they are destinations.
    pub(super) fn parallel_move(&self, moves: &mut Moves, busy: RegSet, emit: &mut impl FnMut(Inst)) {
        if moves.is_empty() {
            return;
        }
        let busy = moves.iter().fold(busy, |busy, (to, from)| busy | to.regs() | from.regs());
        let mut stacked = SmallVec::<[Location; 2]>::new();
        loop {
            moves.retain(|(to, from)| to != from);
            let Some(&(to, from)) = moves.first() else { break };
            if let Some(ready) = moves.iter().position(|(to, _)| moves.iter().all(|(_, from)| from != to)) {
                let (to, from) = moves.remove(ready);
                self.single_move(to, from, busy, emit);
                continue;
            }
            // Only cycles are left.
            moves.remove(0);
            let (target, source) = (self.operand(to), self.operand(from));
            if target.is_general() && source.is_general() {
                emit(Inst::new(Op::Xchg, Width::Word, target, source));
                moves.iter_mut().filter(|pair| pair.1 == to).for_each(|pair| pair.1 = from);
            } else {
                emit(Inst::push(source));
                stacked.push(to);
            }
        }
        stacked.into_iter().rev().for_each(|to| emit(Inst::pop(self.operand(to))));
    }

    pub(super) fn single_move(&self, to: Location, from: Location, busy: RegSet, emit: &mut impl FnMut(Inst)) {
        if to == from || from == Location::Known(Known::Undefined) {
            return;
        }
        let (target, source) = (self.operand(to), self.operand(from));
        let is_address = matches!(from, Location::Known(Known::InFrame(_)));
        let load = |target| Inst::new(if is_address { Op::Lea } else { Op::Mov }, Width::Word, target, source);
        let is_direct = match (target, source) {
            _ if target.is_general() => true,
            _ if is_address => false,
            (Operand::Mem(_), _) => source.as_mem().is_none(),
            _ => source.is_general() || source.as_mem().is_some(),
        };
        let can_push = !is_address && (self.model.cpu >= Cpu::I186 || !matches!(source, Operand::Imm(_)));
        let is_short_push = can_push && source.as_reg().is_some() && self.model.goal == Goal::Size;
        match self.spare(busy) {
            _ if is_direct => emit(load(target)),
            Some(spare) if !is_short_push => [load(spare.into()), Inst::mov(target, spare)].into_iter().for_each(emit),
            _ if can_push => [Inst::push(source), Inst::pop(target)].into_iter().for_each(emit),
            _ => {
                let code = [Inst::push(Reg::AX), load(Reg::AX.into()), Inst::mov(target, Reg::AX), Inst::pop(Reg::AX)];
                code.into_iter().for_each(emit);
            }
        }
    }

    /// Pushes an argument. This may change the flags, which a call does anyway.
    pub(super) fn push(&self, from: Location, busy: RegSet, emit: &mut impl FnMut(Inst)) {
        match (from, self.spare(busy)) {
            (Location::Known(Known::Imm(imm)), _) if self.model.cpu >= Cpu::I186 => emit(Inst::push(imm)),
            (Location::Known(Known::Imm(_) | Known::InFrame(_)), Some(spare)) => {
                self.single_move(Location::Reg(spare), from, busy, emit);
                emit(Inst::push(spare));
            }
            (Location::Known(Known::Imm(imm)), None) => {
                [Inst::mov(self.scratch, imm), Inst::push(self.scratch)].into_iter().for_each(emit);
            }
            (Location::Known(Known::InFrame(offset)), None) => {
                let add = Inst::alu(Alu::Add, Width::Word, self.scratch, offset);
                [Inst::mov(self.scratch, Reg::BP), add, Inst::push(self.scratch)].into_iter().for_each(emit);
            }
            (Location::Known(Known::Undefined), _) => emit(Inst::push(Reg::AX)),
            _ => emit(Inst::push(self.operand(from))),
        }
    }
}

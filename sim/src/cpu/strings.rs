//! The string instructions and their repetition.

use super::instruction::{CX, DI, DX, ES, Instruction, Reg, Repeat, SI, StringOp};
use super::{Cpu, flags};
use crate::memory::{Far, far};
use crate::timing::scripts::Routine;

impl Cpu {
    pub(super) fn string(&mut self, i: &Instruction, op: StringOp) {
        if i.repeat == Repeat::Once {
            return self.element(i, op);
        }
        let compares = matches!(op, StringOp::Cmps | StringOp::Scas);
        let loop_clocks = match op {
            StringOp::Lods => 3,
            _ if compares => 2,
            _ => 1,
        };
        self.clock.work(if self.regs[CX] == 0 { 4 } else { 7 });
        while self.regs[CX] != 0 {
            self.element(i, op);
            self.regs[CX] -= 1;
            if compares && self.flags.has(flags::ZERO) != (i.repeat == Repeat::WhileEqual) {
                return self.clock.work(1);
            }
            self.clock.work(loop_clocks + u64::from(self.regs[CX] != 0));
        }
    }

    /// The address of an element, after which `index` moves on to the next.
    #[inline(always)]
    fn next_element(&mut self, segment: Reg, index: Reg, wide: bool) -> Far {
        let at = far(self.regs[segment], self.regs[index]);
        let size = 1 + i16::from(wide);
        self.regs[index] = at.offset.wrapping_add_signed(if self.flags.has(flags::DIRECTION) { -size } else { size });
        at
    }

    #[inline(always)]
    fn element(&mut self, i: &Instruction, op: StringOp) {
        let wide = i.wide;
        self.clock.routine(match op {
            StringOp::Movs | StringOp::Ins | StringOp::Outs => Routine::Movs,
            StringOp::Cmps => Routine::Cmps,
            StringOp::Stos => Routine::Stos,
            StringOp::Lods => Routine::Lods,
            StringOp::Scas => Routine::Scas,
        });
        let value = match op {
            StringOp::Stos | StringOp::Scas => self.accumulator(wide),
            StringOp::Ins => self.input(wide, self.regs[DX]),
            StringOp::Movs | StringOp::Cmps | StringOp::Lods | StringOp::Outs => {
                let source = self.next_element(i.address.segment, SI, wide);
                self.load(wide, source)
            }
        };
        match op {
            StringOp::Lods => self.set_accumulator(wide, value),
            StringOp::Outs => self.output(wide, self.regs[DX], value),
            StringOp::Movs | StringOp::Stos | StringOp::Ins => {
                let target = self.next_element(ES, DI, wide);
                self.store(wide, target, value);
            }
            StringOp::Cmps | StringOp::Scas => {
                let target = self.next_element(ES, DI, wide);
                let other = self.load(wide, target);
                self.flags.subtract(wide, value, other, false);
            }
        }
    }
}

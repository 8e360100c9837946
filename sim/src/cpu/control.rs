//! Jumps, calls, returns and interrupts.

use super::flags::{self, Flags};
use super::instruction::{CS, CX, Instruction, Operand, SP};
use super::{Cpu, Event};
use crate::CpuModel;
use crate::memory::{Far, far};
use crate::pc;
use crate::timing::scripts::Routine;

const DIVIDE_ERROR: u8 = 0;
pub(super) const SINGLE_STEP: u8 = 1;
pub(super) const NMI: u8 = 2;
const OVERFLOW: u8 = 4;
const BOUND: u8 = 5;

impl Cpu {
    #[inline(always)]
    pub(super) fn jump(&mut self, routine: Routine, target: u16) {
        self.ip = target;
        self.stale.clear();
        self.clock.jump(routine, target);
    }

    pub(crate) fn jump_far(&mut self, routine: Routine, target: Far) {
        self.regs[CS] = target.segment;
        self.jump(routine, target.offset);
    }

    #[inline(always)]
    pub(super) fn branch(&mut self, taken: bool, routine: Routine, i: &Instruction) {
        if taken {
            self.jump(routine, self.ip.wrapping_add(i.immediate));
        }
    }

    pub(super) fn loop_while(&mut self, zero: bool, i: &Instruction) {
        self.regs[CX] = self.regs[CX].wrapping_sub(1);
        if self.flags.has(flags::ZERO) != zero {
            self.clock.work(1);
        } else if self.regs[CX] != 0 {
            self.clock.work(1);
            self.branch(true, Routine::ShortJump, i);
        }
    }

    pub(super) fn far_target(&mut self, i: &Instruction) -> Far {
        match i.target {
            Operand::Memory => self.load_pointer(self.address(i)),
            _ => far(i.immediate, i.address.displacement),
        }
    }

    #[inline(always)]
    pub(super) fn call_near(&mut self, target: u16) {
        self.push(self.ip);
        self.jump(Routine::NearCall, target);
        self.last_call = self.instructions;
    }

    pub(super) fn call_far(&mut self, routine: Routine, target: Far) {
        self.push(self.regs[CS]);
        self.push(self.ip);
        self.jump_far(routine, target);
        self.last_call = self.instructions;
    }

    #[inline(always)]
    pub(super) fn return_near(&mut self, routine: Routine, release: u16) {
        let target = self.pop();
        self.regs[SP] = self.regs[SP].wrapping_add(release);
        self.jump(routine, target);
    }

    pub(super) fn return_far(&mut self, routine: Routine, release: u16) {
        let target = self.load_pointer(self.stack_top());
        self.regs[SP] = self.regs[SP].wrapping_add(4).wrapping_add(release);
        self.jump_far(routine, target);
    }

    /// The flags as `pushf` stores them. The unused bits tell the processors apart.
    pub(super) fn flags_word(&self) -> u16 {
        self.flags.bits() | if self.model == CpuModel::I80286 { 0x0002 } else { 0xF002 }
    }

    pub(super) fn pop_flags(&mut self) {
        self.flags = Flags::from_bits(self.pop());
        if self.flags.has(flags::TRAP) {
            self.pause();
        }
    }

    pub(crate) fn interrupt(&mut self, vector: u8) {
        let table = (self.system.tables[1] >> 16) as u32;
        let handler = self.load_pointer(far((table >> 4) as u16, (table % 16) as u16 + Far::vector(vector).offset));
        self.push(self.flags_word());
        self.flags.set(flags::INTERRUPT | flags::TRAP, false);
        self.call_far(Routine::Interrupt, handler);
    }

    pub(super) fn iret(&mut self) {
        match pc::service_at(self.current.linear()) {
            Some(vector) => self.raise(Event::Service(vector)),
            None => self.return_from_interrupt(),
        }
    }

    pub(crate) fn return_from_interrupt(&mut self) {
        self.return_far(Routine::InterruptReturn, 0);
        self.pop_flags();
    }

    pub(super) fn trap_on_overflow(&mut self) {
        if self.flags.has(flags::OVERFLOW) {
            self.clock.work(2);
            self.interrupt(OVERFLOW);
        }
    }

    /// The 80286 returns to the division, earlier processors to the instruction after it.
    #[cold]
    pub(super) fn divide_error(&mut self, clocks: u64) {
        if self.model == CpuModel::I80286 {
            self.ip = self.current.offset;
        }
        self.clock.work(clocks);
        self.interrupt(DIVIDE_ERROR);
    }

    pub(super) fn check_bound(&mut self, i: &Instruction) {
        let at = self.address(i);
        let limits = self.load(true, at) as i16..=self.load(true, at.plus(2)) as i16;
        if !limits.contains(&(self.read(i, i.target) as i16)) {
            self.ip = self.current.offset;
            self.interrupt(BOUND);
        }
    }
}

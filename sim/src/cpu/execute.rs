//! What each operation does. Its fixed clocks have been counted by the time it gets here.

use super::flags::{self, CARRY, Flags};
use super::instruction::*;
use super::{Cpu, Event, control};
use crate::fpu::{Escape, FpuError, Reply};
use crate::memory::{Far, Segmented, far};
use crate::timing::scripts::Routine;
use crate::{CpuModel, FaultKind};

/// `wait` tests the coprocessor's BUSY line once in this many clocks.
const WAIT_PERIOD: u64 = 5;

impl Cpu {
    #[inline(always)]
    pub(super) fn execute(&mut self, i: &Instruction) {
        let wide = i.wide;
        match i.op {
            Op::Add => self.combine(i, |flags, a, b| flags.add(wide, a, b, false)),
            Op::Adc => self.combine(i, |flags, a, b| flags.add(wide, a, b, flags.has(CARRY))),
            Op::Sub => self.combine(i, |flags, a, b| flags.subtract(wide, a, b, false)),
            Op::Sbb => self.combine(i, |flags, a, b| flags.subtract(wide, a, b, flags.has(CARRY))),
            Op::And => self.combine(i, |flags, a, b| flags.logic(wide, a & b)),
            Op::Or => self.combine(i, |flags, a, b| flags.logic(wide, a | b)),
            Op::Xor => self.combine(i, |flags, a, b| flags.logic(wide, a ^ b)),
            Op::Cmp => {
                let (a, b) = (self.read(i, i.target), self.read(i, i.source));
                self.flags.subtract(wide, a, b, false);
            }
            Op::Test => {
                let both = self.read(i, i.target) & self.read(i, i.source);
                self.flags.logic(wide, both);
            }
            Op::Inc => self.update(i, |flags, value| flags.count(wide, value, true)),
            Op::Dec => self.update(i, |flags, value| flags.count(wide, value, false)),
            Op::Not => self.update(i, |_, value| !value),
            Op::Neg => self.update(i, |flags, value| flags.subtract(wide, 0, value, false)),
            Op::ShiftOnce(shift) => self.update(i, |flags, value| flags.shift(shift, wide, value)),
            Op::ShiftBy(shift) => self.shift_by(i, shift),
            Op::Mul | Op::Imul => self.multiply(i),
            Op::ImulImmediate => self.multiply_by_immediate(i),
            Op::Div | Op::Idiv => self.divide(i),
            Op::Cbw => self.regs[AX] = self.regs[AX] as i8 as u16,
            Op::Cwd => {
                self.regs[DX] = (self.regs[AX] as i16 >> 15) as u16;
                self.clock.work((self.regs[DX] & 1).into());
            }
            Op::Daa | Op::Das => self.adjust_packed(i.op == Op::Daa),
            Op::Aaa | Op::Aas => self.adjust_unpacked(i.op == Op::Aaa),
            Op::Aam => self.split_digits(i.immediate),
            Op::Aad => self.join_digits(i.immediate),

            Op::Mov => {
                let value = self.read(i, i.source);
                self.write(i, i.target, value);
            }
            Op::MovSs | Op::PopSs => {
                self.regs[SS] = if i.op == Op::PopSs { self.pop() } else { self.read(i, i.source) };
                self.last_inhibit = self.instructions;
            }
            Op::Xchg => {
                // The target comes first, because the source register may be part of its address.
                let (a, b) = (self.read(i, i.target), self.read(i, i.source));
                self.write(i, i.target, b);
                self.write(i, i.source, a);
            }
            Op::Lea => self.write(i, i.target, self.address(i).offset),
            Op::LoadFar(segment) => {
                let pointer = self.load_pointer(self.address(i));
                self.write(i, i.target, pointer.offset);
                self.regs[segment] = pointer.segment;
            }
            Op::Xlat => {
                let table = far(self.regs[i.address.segment], self.regs[BX]);
                let entry = self.load(false, table.plus(self.accumulator(false)));
                self.set_accumulator(false, entry);
            }
            Op::String(op) => self.string(i, op),

            Op::Push => {
                let value = self.read(i, i.target);
                let sees_decrement = i.target == Operand::Word(SP) && self.model != CpuModel::I80286;
                self.push(if sees_decrement { value.wrapping_sub(2) } else { value });
            }
            Op::Pop => {
                let value = self.pop();
                self.write(i, i.target, value);
            }
            Op::Pusha => self.push_all(),
            Op::Popa => self.pop_all(),
            Op::Enter => self.enter(i.address.displacement, i.immediate % 32),
            Op::Leave => {
                self.regs[SP] = self.regs[BP];
                self.regs[BP] = self.pop();
            }

            Op::Pushf => self.push(self.flags_word()),
            Op::Popf => self.pop_flags(),
            Op::Lahf => self.write(i, Operand::High(AX), self.flags_word()),
            Op::Sahf => self.flags = Flags::from_bits(self.flags.bits() & 0xFF00 | self.regs[AX] >> 8),
            Op::Cmc => self.flags.set(CARRY, !self.flags.has(CARRY)),
            Op::Carry(value) => self.flags.set(CARRY, value),
            Op::Direction(value) => self.flags.set(flags::DIRECTION, value),
            Op::Interrupts(value) => {
                self.flags.set(flags::INTERRUPT, value);
                self.last_inhibit = self.instructions;
            }

            Op::JumpIf(condition) => self.branch(self.flags.satisfy(condition), Routine::ShortJump, i),
            Op::JumpShort => {
                self.branch(true, Routine::ShortJump, i);
                if self.ip == self.current.offset {
                    // The machine may want to end a program that has nothing more to do.
                    self.deadline = 0;
                }
            }
            Op::JumpNear => self.branch(true, Routine::RelativeJump, i),
            Op::Jcxz => self.branch(self.regs[CX] == 0, Routine::ShortJump, i),
            Op::Loop => {
                self.regs[CX] = self.regs[CX].wrapping_sub(1);
                self.branch(self.regs[CX] != 0, Routine::RelativeJump, i);
            }
            Op::LoopWhile(zero) => self.loop_while(zero, i),
            Op::JumpIndirect => {
                let target = self.read(i, i.target);
                self.jump(Routine::Jump, target);
            }
            Op::JumpFar => {
                let target = self.far_target(i);
                self.jump_far(Routine::Jump, target);
            }
            Op::Call => self.call_near(self.ip.wrapping_add(i.immediate)),
            Op::CallIndirect => {
                let target = self.read(i, i.target);
                self.call_near(target);
            }
            Op::CallFar => {
                let target = self.far_target(i);
                self.call_far(Routine::FarCall, target);
            }
            Op::Ret => self.return_near(Routine::Jump, 0),
            Op::RetRelease => self.return_near(Routine::Return, i.immediate),
            Op::RetFar => self.return_far(Routine::Return, i.immediate),
            Op::Int => self.interrupt(i.immediate as u8),
            Op::Into => self.trap_on_overflow(),
            Op::Iret => self.iret(),
            Op::Bound => self.check_bound(i),

            Op::In => {
                let port = self.read(i, i.source);
                let value = self.input(wide, port);
                self.set_accumulator(wide, value);
            }
            Op::Out => {
                let port = self.read(i, i.source);
                self.output(wide, port, self.regs[AX]);
            }
            Op::Escape => self.escape(i),
            Op::Wait => self.wait_for_fpu(),
            Op::Hlt => self.raise(Event::Halt),
            Op::System(op) => self.system(i, op),
        }
    }

    #[inline(always)]
    pub(super) fn update(&mut self, i: &Instruction, operation: impl FnOnce(&mut Flags, u16) -> u16) {
        let value = self.read(i, i.target);
        let result = operation(&mut self.flags, value);
        self.write(i, i.target, result);
    }

    #[inline(always)]
    fn combine(&mut self, i: &Instruction, operation: impl FnOnce(&mut Flags, u16, u16) -> u16) {
        let source = self.read(i, i.source);
        self.update(i, |flags, target| operation(flags, target, source));
    }

    pub(super) fn load_pointer(&mut self, at: Far) -> Far {
        let offset = self.load(true, at);
        far(self.load(true, at.plus(2)), offset)
    }

    fn push_all(&mut self) {
        let before = self.regs.0;
        before[..=usize::from(DI)].iter().for_each(|&value| self.push(value));
    }

    fn pop_all(&mut self) {
        for register in (AX..=DI).rev() {
            let value = self.pop();
            if register != SP {
                self.regs[register] = value;
            }
        }
    }

    fn enter(&mut self, size: u16, level: u16) {
        self.push(self.regs[BP]);
        let frame = self.regs[SP];
        for outer in 1..=level {
            let link = if outer < level {
                self.clock.routine(Routine::Read);
                self.load(true, far(self.regs[SS], self.regs[BP].wrapping_sub(2 * outer)))
            } else {
                frame
            };
            self.clock.routine(Routine::Write);
            self.push(link);
        }
        self.regs[BP] = frame;
        self.regs[SP] = self.regs[SP].wrapping_sub(size);
    }

    pub(super) fn input(&mut self, wide: bool, port: u16) -> u16 {
        let low = self.ports.read(port, self.clock.now);
        if !wide {
            return low.into();
        }
        self.clock.transfer_word(port);
        u16::from_le_bytes([low, self.ports.read(port.wrapping_add(1), self.clock.now)])
    }

    pub(super) fn output(&mut self, wide: bool, port: u16, value: u16) {
        self.ports.write(port, value as u8, self.clock.now);
        if wide {
            self.clock.transfer_word(port);
            self.ports.write(port.wrapping_add(1), (value >> 8) as u8, self.clock.now);
        }
        // The write may have moved the next interrupt.
        self.pause();
    }

    fn wait_for_fpu(&mut self) {
        let remaining = self.fpu.as_ref().map_or(0, |fpu| fpu.busy_until.saturating_sub(self.clock.now));
        self.clock.work(remaining.next_multiple_of(WAIT_PERIOD));
    }

    fn escape(&mut self, i: &Instruction) {
        let [opcode, modrm] = i.immediate.to_be_bytes();
        let operand = self.address(i);
        if i.target == Operand::Memory {
            self.clock.transfer_word(operand.offset);
        }
        if self.model == CpuModel::I80286 {
            self.wait_for_fpu();
        }
        let Some(fpu) = &mut self.fpu else { return };
        let escape = Escape { opcode, modrm, operand, split_words: self.clock.splits_word(operand.offset) };
        let reply = fpu.execute(escape, &mut self.memory, self.clock.now);
        self.fpu_writing_until = fpu.writing_until;
        match reply {
            Ok(Reply::Done) => {}
            Ok(Reply::Ax(status)) => self.regs[AX] = status,
            Ok(Reply::Exception) => self.interrupt(control::NMI),
            Err(FpuError::Busy) => self.fault(FaultKind::MissingWait),
            Err(FpuError::Range(mnemonic)) => self.fault(FaultKind::FpuOperandRange(mnemonic)),
            Err(FpuError::Illegal) => {
                self.fault(FaultKind::IllegalInstruction { cpu: self.model, bytes: vec![opcode, modrm] });
            }
        }
    }

    #[cold]
    pub(super) fn check_fpu_has_written(&mut self, at: Far) {
        if self.fpu.as_ref().is_some_and(|fpu| fpu.writing.contains(&at.linear())) {
            self.fault(FaultKind::MissingWait);
        }
    }

    #[cold]
    fn system(&mut self, i: &Instruction, op: SystemOp) {
        const PROTECTED: u16 = 1;
        const TASK_SWITCHED: u16 = 8;
        let at = self.address(i);
        let table = &mut self.system.tables[usize::from(matches!(op, SystemOp::Sidt | SystemOp::Lidt))];
        match op {
            // The sixth byte reads as ones, which is how programs tell an 80286 from an 80386.
            SystemOp::Sgdt | SystemOp::Sidt => self.memory.set_number(at, 6, *table | 0xFF << 40),
            SystemOp::Lgdt | SystemOp::Lidt => *table = self.memory.number(at, 5),
            SystemOp::Smsw => self.write(i, i.target, self.system.status),
            SystemOp::Lmsw => match self.read(i, i.target) {
                status if status & PROTECTED != 0 => self.fault(FaultKind::ProtectedMode),
                status => self.system.status = status | 0xFFF0,
            },
            SystemOp::Clts => self.system.status &= !TASK_SWITCHED,
        }
    }
}

//! The processor: its registers, its access to memory, and the loop that runs it.
//!
//! It runs until a deadline, or until it meets an [`Event`] that the machine around it has to deal with.

mod arithmetic;
mod control;
mod decode;
mod execute;
mod fetch;
pub(crate) mod flags;
mod instruction;
mod strings;

use std::ops::{Index, IndexMut};

use crate::fpu::Fpu;
use crate::memory::{Far, Memory, Segmented, boxed_array, far};
use crate::pc::Ports;
use crate::timing::Clock;
use crate::{Config, CpuModel, FaultKind};
use fetch::{CodeCache, StaleCode};
use flags::Flags;
pub(crate) use instruction::{AX, BP, BX, CS, CX, DI, DS, DX, ES, Layout, SI, SP, SS};
use instruction::{Instruction, Operand, Reg};

/// What memory holds until it is written: `int 3`, so that running into it is noticed.
const UNINITIALISED: u8 = 0xCC;

/// Why the processor stopped before its deadline.
pub(crate) enum Event {
    /// It reached the built-in handler of this interrupt, and is about to execute that handler's `iret`.
    Service(u8),
    Halt,
    Fault(FaultKind),
}

#[derive(Default)]
pub(crate) struct RegisterFile([u16; 16]);

impl Index<Reg> for RegisterFile {
    type Output = u16;

    #[inline(always)]
    fn index(&self, register: Reg) -> &u16 {
        &self.0[usize::from(register % 16)]
    }
}

impl IndexMut<Reg> for RegisterFile {
    #[inline(always)]
    fn index_mut(&mut self, register: Reg) -> &mut u16 {
        &mut self.0[usize::from(register % 16)]
    }
}

/// The 80286's registers for protected mode.
struct SystemRegisters {
    /// The six bytes of the GDTR and of the IDTR.
    tables: [u128; 2],
    status: u16,
}

pub(crate) struct Cpu {
    pub regs: RegisterFile,
    pub ip: u16,
    pub flags: Flags,
    pub memory: Box<Memory>,
    pub clock: Clock,
    pub ports: Ports,
    pub instructions: u64,
    /// The address of the instruction being executed, or of the last one.
    pub current: Far,
    pub event: Option<Event>,
    /// The value of `instructions` at the last call or interrupt.
    last_call: u64,
    /// The value of `instructions` at the last instruction that holds interrupts off.
    last_inhibit: u64,
    /// The time at which the current instruction began.
    began: u64,
    deadline: u64,
    model: CpuModel,
    fpu: Option<Fpu>,
    /// The time until which the coprocessor may be writing to memory.
    fpu_writing_until: u64,
    system: SystemRegisters,
    stale: StaleCode,
    /// Taken out while it is in use, so that an instruction can be executed where it lies.
    cache: Option<CodeCache>,
}

impl Cpu {
    pub fn new(config: &Config) -> Self {
        Cpu {
            regs: RegisterFile::default(),
            ip: 0,
            flags: Flags::from_bits(flags::INTERRUPT),
            memory: boxed_array(UNINITIALISED),
            clock: Clock::new(config.bus),
            ports: Ports::default(),
            instructions: 0,
            current: Far::default(),
            event: None,
            last_call: u64::MAX,
            last_inhibit: u64::MAX,
            began: 0,
            deadline: 0,
            model: config.cpu,
            fpu: config.fpu.then(|| Fpu::new(config.cpu == CpuModel::I80286)),
            fpu_writing_until: 0,
            system: SystemRegisters { tables: [0xFFFF, 0x03FF], status: 0xFFF0 },
            stale: StaleCode::default(),
            cache: None,
        }
    }

    /// Executes at least one instruction, and stops at the latest once the clock has reached `deadline`.
    pub fn run(&mut self, deadline: u64) {
        let mut cache = self.cache.take().unwrap_or_default();
        let tracing = self.flags.has(flags::TRAP);
        self.deadline = if tracing { 0 } else { deadline };
        loop {
            self.current = self.next();
            self.began = self.clock.now;
            self.instructions += 1;
            let Some(decoded) = self.fetch(&mut cache) else { break };
            self.ip = self.ip.wrapping_add(decoded.instruction.length);
            self.clock.play(decoded.script);
            self.execute(&decoded.instruction);
            if self.clock.now >= self.deadline {
                break;
            }
        }
        self.cache = Some(cache);
        if tracing && self.event.is_none() && self.last_inhibit != self.instructions {
            self.interrupt(control::SINGLE_STEP);
        }
    }

    /// The address of the next instruction.
    #[inline(always)]
    pub fn next(&self) -> Far {
        far(self.regs[CS], self.ip)
    }

    #[inline(always)]
    pub fn stack_top(&self) -> Far {
        far(self.regs[SS], self.regs[SP])
    }

    /// Whether the last instruction pushed a return address and jumped.
    pub fn just_called(&self) -> bool {
        self.last_call == self.instructions
    }

    pub fn accepts_interrupts(&self) -> bool {
        self.flags.has(flags::INTERRUPT) && self.last_inhibit != self.instructions
    }

    /// Makes [`Cpu::run`] return after this instruction.
    fn pause(&mut self) {
        self.deadline = 0;
    }

    #[cold]
    fn raise(&mut self, event: Event) {
        self.event.get_or_insert(event);
        self.pause();
    }

    #[cold]
    fn fault(&mut self, kind: FaultKind) {
        self.raise(Event::Fault(kind));
    }

    #[inline(always)]
    fn access_word(&mut self, at: Far) {
        self.clock.transfer_word(at.offset);
        if at.offset == u16::MAX && self.model == CpuModel::I80286 {
            self.fault(FaultKind::SegmentOverrun);
        }
    }

    #[inline(always)]
    fn load(&mut self, wide: bool, at: Far) -> u16 {
        if self.began < self.fpu_writing_until {
            self.check_fpu_has_written(at);
        }
        if wide {
            self.access_word(at);
            self.memory.word(at)
        } else {
            self.memory.byte(at).into()
        }
    }

    #[inline(always)]
    fn store(&mut self, wide: bool, at: Far, value: u16) {
        self.protect_prefetched_code(at);
        if wide {
            self.access_word(at);
            self.memory.set_word(at, value);
        } else {
            self.memory.set_byte(at, value as u8);
        }
    }

    #[inline(always)]
    fn push(&mut self, value: u16) {
        self.regs[SP] = self.regs[SP].wrapping_sub(2);
        self.store(true, self.stack_top(), value);
    }

    #[inline(always)]
    fn pop(&mut self) -> u16 {
        let value = self.load(true, self.stack_top());
        self.regs[SP] = self.regs[SP].wrapping_add(2);
        value
    }

    #[inline(always)]
    fn address(&self, instruction: &Instruction) -> Far {
        let address = instruction.address;
        let offset = self.regs[address.base].wrapping_add(self.regs[address.index]).wrapping_add(address.displacement);
        far(self.regs[address.segment], offset)
    }

    #[inline(always)]
    fn read(&mut self, instruction: &Instruction, operand: Operand) -> u16 {
        match operand {
            Operand::Word(register) => self.regs[register],
            Operand::Low(register) => self.regs[register] & 0xFF,
            Operand::High(register) => self.regs[register] >> 8,
            Operand::Memory => self.load(instruction.wide, self.address(instruction)),
            Operand::Immediate => instruction.immediate,
        }
    }

    #[inline(always)]
    fn write(&mut self, instruction: &Instruction, operand: Operand, value: u16) {
        match operand {
            Operand::Word(register) => self.regs[register] = value,
            Operand::Low(register) => self.regs[register] = self.regs[register] & 0xFF00 | value & 0xFF,
            Operand::High(register) => self.regs[register] = self.regs[register] & 0xFF | value << 8,
            Operand::Memory => self.store(instruction.wide, self.address(instruction), value),
            Operand::Immediate => unreachable!("the decoder makes no immediate a destination"),
        }
    }

    /// AX or AL.
    fn accumulator(&self, wide: bool) -> u16 {
        if wide { self.regs[AX] } else { self.regs[AX] & 0xFF }
    }

    fn set_accumulator(&mut self, wide: bool, value: u16) {
        self.regs[AX] = if wide { value } else { self.regs[AX] & 0xFF00 | value & 0xFF };
    }
}

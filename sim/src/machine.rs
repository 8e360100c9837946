//! The whole machine: it loads a program, runs the processor, and serves its interrupts.

use std::ops::Range;

use crate::calendar::Calendar;
use crate::console::text::Codec;
use crate::cpu::{AX, BP, BX, CS, CX, Cpu, DI, DS, DX, ES, Event, SI, SP, SS, flags};
use crate::dos::executable::{self, IMAGE_SEGMENT};
use crate::memory::{Far, MEMORY_SIZE, Segmented, far};
use crate::pc::{self, Bios, Screen};
use crate::timing::scripts::Routine;
use crate::{Config, Console, Dos, DosReply, Fault, FaultKind, LoadError, Outcome, Profile, Registers, Stats};

/// What runs under the program.
enum System<'a> {
    Dos(Box<Dos<'a>>),
    BiosOnly(Box<Console<'a>>, Calendar),
}

impl<'a> System<'a> {
    fn console(&mut self) -> &mut Console<'a> {
        match self {
            System::Dos(dos) => dos.console(),
            System::BiosOnly(console, _) => console,
        }
    }

    fn calendar(&self) -> Calendar {
        match self {
            System::Dos(dos) => dos.calendar,
            System::BiosOnly(_, calendar) => *calendar,
        }
    }
}

/// A PC with one program loaded.
pub struct Machine<'a> {
    cpu: Cpu,
    bios: Bios,
    system: System<'a>,
    /// The linear addresses of the load image.
    image: Range<usize>,
    clock_limit: u64,
    /// Whether the processor is in `hlt`.
    asleep: bool,
    profile: Option<Profile>,
    outcome: Option<Outcome>,
}

impl<'a> Machine<'a> {
    /// Loads the contents of an `.EXE` or `.COM` file, to run under DOS.
    pub fn load(file: &[u8], config: &Config, mut console: Console<'a>) -> Result<Self, LoadError> {
        let mut cpu = Cpu::new(config);
        let bios = Bios::new(&mut cpu, config);
        let program = executable::load(file, &mut cpu.memory)?;
        console.echo = Some(Vec::new());
        let dos = Dos::new(config, console, &mut cpu.memory[..], IMAGE_SEGMENT..program.end)?;

        Far { segment: cpu.regs[CS], offset: cpu.ip } = program.entry;
        Far { segment: cpu.regs[SS], offset: cpu.regs[SP] } = program.stack;
        (cpu.regs[DS], cpu.regs[ES]) = (dos.psp(), dos.psp());
        // What MS-DOS leaves in the other registers, which some small programs count on.
        (cpu.regs[CX], cpu.regs[DX], cpu.regs[BP]) = (0x00FF, dos.psp(), 0x091C);
        (cpu.regs[SI], cpu.regs[DI]) = (program.entry.offset, program.stack.offset);

        let start = far(IMAGE_SEGMENT, 0).linear();
        Ok(Machine::new(cpu, bios, System::Dos(Box::new(dos)), start..start + program.image_bytes, config))
    }

    /// Puts `image` at `segment:offset`, to run from there with the BIOS but without DOS.
    /// A boot sector goes to `0:0x7C00`.
    ///
    /// SS:SP is 0000:7C00 and DL, the boot drive, is 0. DS and ES are 0040, as a BIOS may leave them anywhere.
    /// What the image prints through INT 10h goes to standard output.
    pub fn load_raw(
        image: &[u8],
        segment: u16,
        offset: u16,
        config: &Config,
        mut console: Console<'a>,
    ) -> Result<Self, LoadError> {
        let start = far(segment, offset).linear();
        if image.is_empty() {
            return Err(LoadError::Empty);
        }
        if image.len() > MEMORY_SIZE - start {
            return Err(LoadError::TooLarge { needed: image.len(), available: MEMORY_SIZE - start });
        }
        let mut cpu = Cpu::new(config);
        let bios = Bios::new(&mut cpu, config);
        let extent = start..start + image.len();
        cpu.memory[extent.clone()].copy_from_slice(image);
        (cpu.regs[CS], cpu.ip, cpu.regs[SP]) = (segment, offset, 0x7C00);
        (cpu.regs[DS], cpu.regs[ES]) = (pc::DATA_SEGMENT, pc::DATA_SEGMENT);
        console.codec = Codec::new(config.encoding);
        Ok(Machine::new(cpu, bios, System::BiosOnly(Box::new(console), Calendar::new(config.date)), extent, config))
    }

    fn new(cpu: Cpu, bios: Bios, system: System<'a>, image: Range<usize>, config: &Config) -> Self {
        let clock_limit = config.clock_limit.unwrap_or(u64::MAX);
        Machine { cpu, bios, system, image, clock_limit, asleep: false, profile: None, outcome: None }
    }

    /// Runs the program to its end, and flushes its output.
    pub fn run(&mut self) -> Outcome {
        loop {
            if let Some(outcome) = self.run_for(u64::MAX) {
                return outcome;
            }
        }
    }

    /// Runs until the program ends or has used `clocks` more, and flushes its output. Returns how it ended, if it has.
    ///
    /// How a run is sliced changes neither its result nor its clocks.
    pub fn run_for(&mut self, clocks: u64) -> Option<Outcome> {
        let until = self.cpu.clock.now.saturating_add(clocks);
        while self.outcome.is_none() && self.cpu.clock.now < until {
            if let Err(kind) = self.advance(until) {
                self.fault(kind, self.cpu.current);
            }
            if self.cpu.clock.now > self.clock_limit {
                self.outcome.get_or_insert(Outcome::ClockLimit);
            }
        }
        let console = self.system.console();
        if let Err(error) = if self.outcome.is_some() { console.flush() } else { console.show_progress() } {
            self.fault(error.into(), self.cpu.current);
        }
        self.outcome.clone()
    }

    /// What the run has cost so far.
    pub fn stats(&self) -> Stats {
        let dos_calls = if let System::Dos(dos) = &self.system { dos.calls } else { 0 };
        Stats { clocks: self.cpu.clock.now, instructions: self.cpu.instructions, dos_calls }
    }

    /// Where the address `segment:offset` lies in the load image, if it does. This turns a fault's CS:IP, or the
    /// address in a run-time error message, into an offset that a link map can explain.
    pub fn image_offset(&self, segment: u16, offset: u16) -> Option<u32> {
        let address = far(segment, offset).linear();
        self.image.contains(&address).then(|| (address - self.image.start) as u32)
    }

    /// The whole address space, [`MEMORY_SIZE`] bytes.
    pub fn memory(&self) -> &[u8] {
        &self.cpu.memory[..]
    }

    /// Adds `bytes` to the input that is waiting. Between slices, this presses keys at chosen times.
    pub fn type_input(&mut self, bytes: &[u8]) {
        self.system.console().supply(bytes);
    }

    /// The screen as a PNG file of 640 by 400 pixels.
    pub fn screenshot(&self) -> Vec<u8> {
        pc::screenshot(&self.cpu.memory, &self.cpu.ports.palette)
    }

    /// Profiles the rest of the run, which makes the simulation slower but does not change its clocks.
    ///
    /// `routines` are the offsets in the load image at which routines start. If there are none, every target of a
    /// call is taken to start one.
    pub fn start_profile(&mut self, routines: &[u32]) {
        self.profile = Some(Profile::new(self.image.clone(), self.cpu.next().linear(), routines));
    }

    /// The profile so far, if one was started.
    pub fn profile(&self) -> Option<&Profile> {
        self.profile.as_ref()
    }

    fn fault(&mut self, kind: FaultKind, at: Far) {
        self.outcome.get_or_insert(Outcome::Fault(Fault { kind, cs: at.segment, ip: at.offset }));
    }

    /// Runs the processor until something else needs attention, at the latest until `until`, and attends to it.
    fn advance(&mut self, until: u64) -> Result<(), FaultKind> {
        let began = self.cpu.clock.now;
        let attention = self.bios.next_attention(&self.cpu);
        if self.asleep {
            self.cpu.clock.work(attention.saturating_sub(began));
        } else {
            let single_step = self.profile.is_some() || self.cpu.ports.interrupts.deliverable().is_some();
            self.cpu.run(if single_step { 0 } else { until.min(attention).min(self.clock_limit.saturating_add(1)) });
        }
        let called = !self.asleep && self.cpu.just_called();
        match self.cpu.event.take() {
            None => {}
            Some(Event::Fault(kind)) => self.fault(kind, self.cpu.current),
            Some(Event::Halt) => self.halt(),
            Some(Event::Service(vector)) => self.serve(vector),
        }
        self.book(began, called);
        if self.asleep || self.cpu.next() == self.cpu.current {
            self.notice_idle_loop();
        }
        if self.outcome.is_some() {
            return Ok(());
        }
        if self.cpu.clock.now >= attention {
            self.asleep &= !self.bios.attend(&mut self.cpu, self.system.console())?;
        }
        if let Some(vector) = self.cpu.ports.interrupts.deliverable()
            && self.cpu.accepts_interrupts()
        {
            let began = self.cpu.clock.now;
            self.asleep = false;
            self.cpu.ports.interrupts.acknowledge(vector);
            self.cpu.interrupt(vector);
            self.book(began, true);
        }
        Ok(())
    }

    /// Books the clocks since `began` to the last instruction.
    fn book(&mut self, began: u64, called: bool) {
        let Some(profile) = &mut self.profile else { return };
        profile.book(self.cpu.current.linear(), self.cpu.clock.now - began);
        profile.unwind_to(self.cpu.stack_top());
        if called {
            profile.call(self.cpu.next().linear(), self.cpu.stack_top());
        }
    }

    fn halt(&mut self) {
        match self.system {
            _ if self.cpu.flags.has(flags::INTERRUPT) => self.asleep = true,
            System::BiosOnly(..) => self.outcome = Some(Outcome::Halted),
            System::Dos(_) => self.fault(FaultKind::Halt, self.cpu.current),
        }
    }

    /// A raw image has nothing to return to, so it ends in a loop that only a handler of its own could break.
    fn notice_idle_loop(&mut self) {
        const HLT: u8 = 0xF4;
        const JMP: u8 = 0xEB;
        let code = self.cpu.memory.number(self.cpu.next().plus(u16::MAX), 3).to_le_bytes();
        let is_idle = matches!(code, [_, JMP, 0xFE, ..] | [HLT, JMP, 0xFD, ..]);
        let can_be_interrupted = self.cpu.flags.has(flags::INTERRUPT) && pc::has_hardware_handler(&self.cpu.memory);
        if is_idle && !can_be_interrupted && matches!(self.system, System::BiosOnly(..)) {
            self.outcome = Some(Outcome::Halted);
        }
    }

    /// Runs the built-in handler of an interrupt, whose frame is on top of the stack.
    fn serve(&mut self, vector: u8) {
        let frame = self.cpu.stack_top();
        let caller = self.cpu.memory.pointer(frame);
        if let Some(rest) = self.bios.serve_hardware(vector, &mut self.cpu) {
            return self.cpu.jump_far(Routine::Jump, rest);
        }
        let mut caller_flags = flags::Flags::from_bits(self.cpu.memory.word(frame.plus(4)));
        let order = [AX, BX, CX, DX, SI, DI, BP, DS, ES];
        let [ax, bx, cx, dx, si, di, bp, ds, es] = order.map(|register| self.cpu.regs[register]);
        let (carry, zero) = (caller_flags.has(flags::CARRY), caller_flags.has(flags::ZERO));
        let mut r = Registers { ax, bx, cx, dx, si, di, bp, ds, es, carry, zero };
        match self.call_service(vector, &mut r) {
            Ok(DosReply::Returned) => {}
            Ok(DosReply::Exited(code)) => return self.outcome = Some(Outcome::Exited(code)),
            Err(kind) => return self.fault(kind, caller),
        }
        for (register, value) in order.into_iter().zip([r.ax, r.bx, r.cx, r.dx, r.si, r.di, r.bp, r.ds, r.es]) {
            self.cpu.regs[register] = value;
        }
        self.cpu.return_from_interrupt();
        caller_flags.set(flags::CARRY, r.carry);
        caller_flags.set(flags::ZERO, r.zero);
        self.cpu.flags = caller_flags;
    }

    fn call_service(&mut self, vector: u8, registers: &mut Registers) -> Result<DosReply, FaultKind> {
        let cpu = &mut self.cpu;
        match (vector, &mut self.system) {
            (0x20 | 0x21, System::Dos(dos)) => {
                if vector == 0x20 {
                    registers.ax = 0;
                }
                dos.now = cpu.clock.now;
                let reply = dos.call(registers, &mut cpu.memory[..]);
                cpu.clock.work(dos.now - cpu.clock.now);
                let mut screen = Screen::new(&mut cpu.memory);
                dos.console().echo.iter_mut().for_each(|echo| echo.drain(..).for_each(|byte| screen.print(byte)));
                return reply;
            }
            // The idle, network and multiplex interrupts, on which nobody listens.
            (0x28 | 0x2A | 0x2F, System::Dos(_)) => {}
            (_, system) => {
                let time = system.calendar().after(cpu.clock.now);
                self.bios.serve(vector, registers, cpu, system.console(), time)?;
            }
        }
        Ok(DosReply::Returned)
    }
}

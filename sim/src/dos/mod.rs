//! The services of DOS 3.30, as functions of registers and memory. They know nothing of the processor.

mod arena;
mod characters;
mod drive;
mod error;
pub(crate) mod executable;
mod fallible;
mod files;
mod process;
mod system;

use std::ops::Range;

use crate::calendar::Calendar;
use crate::console::text::Codec;
use crate::memory::{Far, Memory, far};
use crate::registers::halves;
use crate::{Config, Console, FaultKind, LoadError, Registers};
use arena::Arena;
use drive::Drive;
use error::Failure;
use files::Files;
use process::{ENVIRONMENT_PARAGRAPHS, PSP_PARAGRAPHS};

/// The charges for a call and for each byte that it reads or writes. They are a convention, not a measurement.
const CALL_CLOCKS: u64 = 2000;
const BYTE_CLOCKS: u64 = 20;

/// The lowest segment at which a program leaves room for the vectors, its environment and its PSP.
const LOWEST_IMAGE: u16 = 0x0100;

/// How a call of [`Dos::call`] came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DosReply {
    /// The program carries on, with the results in its registers.
    Returned,
    /// The program has ended with this exit code. Its output has been flushed.
    Exited(u8),
}

/// DOS with one program running, for a caller that executes the program itself.
///
/// ```
/// use cabc_sim::{Config, Console, Dos, DosReply, MEMORY_SIZE, Registers};
///
/// let mut memory = vec![0; MEMORY_SIZE];
/// let mut dos = Dos::new(&Config::default(), Console::host(), &mut memory, 0x1000..0x2000)?;
/// let mut registers = Registers { ax: 0x4800, bx: 100, ..Registers::default() };
/// assert_eq!(dos.call(&mut registers, &mut memory), Ok(DosReply::Returned));
/// assert_eq!((registers.carry, registers.ax), (false, 0x2001));
/// # Ok::<(), cabc_sim::LoadError>(())
/// ```
pub struct Dos<'a> {
    files: Files<'a>,
    drive: Drive,
    arena: Arena,
    psp: u16,
    transfer_area: Far,
    last_error: u16,
    pending_scan_code: Option<u8>,
    pub(crate) calendar: Calendar,
    pub(crate) calls: u64,
    /// The time of the run in clocks, to which each call adds its charge.
    pub(crate) now: u64,
}

fn whole(memory: &mut [u8]) -> &mut Memory {
    memory.first_chunk_mut().expect("the memory has MEMORY_SIZE bytes")
}

impl<'a> Dos<'a> {
    /// Starts a program that occupies the paragraphs `program`, which are left as they are.
    ///
    /// The PSP and the environment go into the 33 paragraphs below them. The memory above them, up to A000, is free
    /// for the program to allocate. Of `config`, the fields that describe the hardware are not used.
    ///
    /// # Panics
    ///
    /// If `memory` is shorter than [`MEMORY_SIZE`](crate::MEMORY_SIZE).
    pub fn new(
        config: &Config,
        mut console: Console<'a>,
        memory: &mut [u8],
        program: Range<u16>,
    ) -> Result<Self, LoadError> {
        if program.start < LOWEST_IMAGE {
            return Err(LoadError::TooLow(program.start));
        }
        let end = program.end.max(program.start);
        if end > arena::TOP {
            return Err(LoadError::TooLarge {
                needed: program.len() * 16,
                available: (program.start..arena::TOP).len() * 16,
            });
        }
        let (memory, psp) = (whole(memory), program.start - PSP_PARAGRAPHS);
        let environment = psp - ENVIRONMENT_PARAGRAPHS;
        console.codec = Codec::new(config.encoding);
        process::write_psp(memory, psp, end, config, &mut console.codec)?;
        process::write_environment(memory, environment, config, &mut Codec::new(config.encoding));
        Ok(Dos {
            files: Files::new(console),
            drive: Drive::new(&config.root),
            arena: Arena::new(memory, environment, psp, end),
            psp,
            transfer_area: far(psp, process::COMMAND_TAIL),
            last_error: 0,
            pending_scan_code: None,
            calendar: Calendar::new(config.date),
            calls: 0,
            now: 0,
        })
    }

    /// The segment of the program segment prefix, which a program finds in DS and ES when it starts.
    pub fn psp(&self) -> u16 {
        self.psp
    }

    /// Performs INT 21h.
    ///
    /// An error that DOS reports to the program is a normal return, with carry set. `Err` means that the program
    /// cannot go on.
    ///
    /// # Panics
    ///
    /// If `memory` is shorter than [`MEMORY_SIZE`](crate::MEMORY_SIZE).
    pub fn call(&mut self, registers: &mut Registers, memory: &mut [u8]) -> Result<DosReply, FaultKind> {
        self.calls += 1;
        self.now += CALL_CLOCKS;
        let (function, al) = halves(registers.ax);
        match function {
            0x00 | 0x4C => {
                self.flush()?;
                return Ok(DosReply::Exited(if function == 0 { 0 } else { al }));
            }
            0x01..=0x0C => self.character_function(function, registers, whole(memory))?,
            0x0D..=0x37 | 0x51 | 0x54 | 0x59 | 0x62 | 0x63 | 0x71 => self.system_function(registers, whole(memory))?,
            _ => match self.fallible_function(registers, whole(memory)) {
                Ok(()) => registers.carry = false,
                Err(Failure::Code(code)) => {
                    (registers.carry, registers.ax, self.last_error) = (true, code as u16, code as u16)
                }
                Err(Failure::Fault(kind)) => return Err(kind),
            },
        }
        self.now += BYTE_CLOCKS * std::mem::take(&mut self.files.transferred);
        Ok(DosReply::Returned)
    }

    /// Sends on all buffered output. Call this when the program stops without exiting.
    pub fn flush(&mut self) -> Result<(), FaultKind> {
        Ok(self.files.console.flush()?)
    }

    pub(crate) fn console(&mut self) -> &mut Console<'a> {
        &mut self.files.console
    }
}

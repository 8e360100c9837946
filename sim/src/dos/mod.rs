//! The services of DOS 3.30, as functions of registers and memory. They know nothing of the processor.

mod arena;
mod characters;
mod drive;
mod error;
pub(crate) mod executable;
mod files;
mod process;

use std::fs;
use std::ops::Range;

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};

use crate::calendar::Calendar;
use crate::console::text::Codec;
use crate::memory::{Far, MEMORY_SIZE, Memory, Segmented, far};
use crate::registers::{halves, join};
use crate::{Config, Console, FaultKind, LoadError, Registers};
use arena::Arena;
use drive::Drive;
use error::{Code, Failure};
use files::{Files, Opening};
use process::{ENVIRONMENT_PARAGRAPHS, PSP_PARAGRAPHS};

/// The charges for a call and for each byte that it reads or writes. They are a convention, not a measurement.
const CALL_CLOCKS: u64 = 2000;
const BYTE_CLOCKS: u64 = 20;

/// The lowest segment at which a program leaves room for the vectors, its environment and its PSP.
const LOWEST_IMAGE: u16 = 0x0100;

const MAX_PATH: usize = 128;
const DRIVE_C: u8 = 2;

/// The conventions of the USA: date order, currency, separators and decimal places.
const COUNTRY: &[u8; 34] = b"\0\0$\0\0\0\0,\0.\0-\0:\0\0\x02\0\0\0\0\0,\0\0\0\0\0\0\0\0\0\0\0";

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
    /// If `memory` is shorter than [`MEMORY_SIZE`].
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
    /// If `memory` is shorter than [`MEMORY_SIZE`].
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

    /// The functions that report no error through the carry flag.
    fn system_function(&mut self, r: &mut Registers, memory: &mut Memory) -> Result<(), FaultKind> {
        let ((function, al), (ch, cl), (dh, dl)) = (halves(r.ax), halves(r.cx), halves(r.dx));
        let time = self.calendar.after(self.now);
        match function {
            // Resetting the disks and setting the verify flag change nothing here.
            0x0D | 0x2E => {}
            0x0E => r.set_al(DRIVE_C + 1),
            0x19 => r.set_al(DRIVE_C),
            0x1A => self.transfer_area = r.ds_dx(),
            0x2F => Far { segment: r.es, offset: r.bx } = self.transfer_area,
            0x25 => memory.set_pointer(Far::vector(al), r.ds_dx()),
            0x35 => Far { segment: r.es, offset: r.bx } = memory.pointer(Far::vector(al)),
            0x2A => {
                (r.cx, r.dx) = (time.year() as u16, join(time.month() as u8, time.day() as u8));
                r.set_al(time.weekday().num_days_from_sunday() as u8);
            }
            0x2C => {
                r.cx = join(time.hour() as u8, time.minute() as u8);
                r.dx = join(time.second() as u8, (time.nanosecond() / 10_000_000).min(99) as u8);
            }
            0x2B | 0x2D => {
                let wanted = if function == 0x2B {
                    let date = NaiveDate::from_ymd_opt(r.cx.into(), dh.into(), dl.into());
                    date.filter(|_| (1980..2100).contains(&r.cx)).map(|date| date.and_time(time.time()))
                } else {
                    let clock = NaiveTime::from_hms_milli_opt(ch.into(), cl.into(), dh.into(), u32::from(dl) * 10);
                    clock.filter(|_| dl < 100).map(|clock| time.date().and_time(clock))
                };
                if let Some(time) = wanted {
                    self.calendar.set(self.now, time);
                }
                r.set_al(if wanted.is_some() { 0 } else { 0xFF });
            }
            0x30 => (r.ax, r.bx, r.cx) = (join(30, 3), 0, 0),
            // Ctrl-Break checking is off.
            0x33 => r.dx = join(dh, 0),
            // The disk has 32 MB, all of it free: sectors a cluster, free clusters, bytes a sector, clusters.
            0x36 => (r.ax, r.bx, r.cx, r.dx) = (4, 0x4000, 512, 0x4000),
            0x37 => (r.ax, r.dx) = (join(function, 0), join(dh, b'/')),
            0x51 | 0x62 => r.bx = self.psp,
            0x54 => r.set_al(0),
            // The class is "unknown", the advice "abort", and the place "unknown".
            0x59 => (r.ax, r.bx, r.cx) = (self.last_error, 0x0D04, join(1, cl)),
            // Run-time libraries ask for double-byte tables and long file names, which this version lacks.
            0x63 => (r.ax, r.carry) = (0x63FF, true),
            0x71 => (r.ax, r.carry) = (0x7100, true),
            _ => return Err(r.unsupported(0x21)),
        }
        Ok(())
    }

    fn path(&mut self, memory: &Memory, at: Far) -> String {
        let bytes: Vec<u8> = memory.bytes_from(at).take(MAX_PATH).take_while(|&byte| byte != 0).collect();
        self.files.console.codec.decode(&bytes)
    }

    fn fallible_function(&mut self, r: &mut Registers, memory: &mut Memory) -> Result<(), Failure> {
        let (function, al) = halves(r.ax);
        // DOS normalizes the address of a buffer, so a transfer does not wrap at the end of its segment.
        let buffer = (r.ds_dx().linear()..).map(|address| address % MEMORY_SIZE).take(r.cx.into());
        match (function, al) {
            (0x39..=0x3D | 0x41 | 0x43 | 0x56 | 0x5B, _) => self.path_function(r, memory)?,
            (0x3E, _) => self.files.close(r.bx)?,
            (0x3F, _) => {
                let bytes = self.files.read(r.bx, r.cx)?;
                buffer.zip(&bytes).for_each(|(address, &byte)| memory[address] = byte);
                r.ax = bytes.len() as u16;
            }
            (0x40, _) => {
                self.files.write(r.bx, &buffer.map(|address| memory[address]).collect::<Vec<_>>())?;
                r.ax = r.cx;
            }
            (0x42, origin) => {
                let position = self.files.seek(r.bx, origin, r.cx_dx() as i32)?;
                (r.dx, r.ax) = ((position >> 16) as u16, position as u16);
            }
            (0x44, 0x00) => {
                r.dx = self.files.device_information(r.bx)?;
                r.ax = r.dx;
            }
            (0x44, 0x06) => r.set_al(0xFF * u8::from(self.files.has_input(r.bx)?)),
            (0x44, 0x07) => r.set_al(self.files.device_information(r.bx).map(|_| 0xFF)?),
            // Setting a device's mode or a file's date, and committing a file, only check the handle.
            (0x44 | 0x57, 0x01) | (0x68, _) => _ = self.files.device_information(r.bx)?,
            (0x57, 0x00) => {
                self.files.device_information(r.bx)?;
                let time = self.calendar.after(0);
                r.cx = (time.hour() << 11 | time.minute() << 5 | (time.second() / 2)) as u16;
                r.dx = ((time.year() - 1980) << 9) as u16 | (time.month() << 5 | time.day()) as u16;
            }
            (0x45, _) => r.ax = self.files.duplicate(r.bx, None)?,
            (0x46, _) => _ = self.files.duplicate(r.bx, Some(r.cx))?,
            (0x47, _) => {
                let path = self.files.console.codec.encode(&(self.drive.current_directory() + "\0"));
                memory.set_bytes(far(r.ds, r.si), &path);
            }
            (0x48, _) => r.ax = self.arena.allocate(memory, &mut r.bx)?,
            (0x49, _) => self.arena.free(memory, r.es)?,
            (0x4A, _) => self.arena.resize(memory, r.es, &mut r.bx)?,
            // The allocation strategy stays first fit.
            (0x58, 0 | 1) => r.ax = 0,
            (0x58, _) => return Err(Code::InvalidFunction.into()),
            (0x38, _) => {
                memory.set_bytes(r.ds_dx(), COUNTRY);
                r.bx = 1;
            }
            _ => return Err(r.unsupported(0x21).into()),
        }
        Ok(())
    }

    /// The functions that take a path in DS:DX.
    fn path_function(&mut self, r: &mut Registers, memory: &Memory) -> Result<(), Code> {
        let path = self.path(memory, r.ds_dx());
        match halves(r.ax) {
            (0x39, _) => fs::create_dir(self.drive.entry(&path)?).map_err(|_| Code::AccessDenied)?,
            (0x3A, _) => fs::remove_dir(self.drive.entry(&path)?)?,
            (0x3B, _) => self.drive.change_directory(&path)?,
            (0x41, _) => fs::remove_file(self.drive.entry(&path)?)?,
            (0x43, 0) => r.cx = self.drive.attributes(&path)?,
            // New attributes are not stored.
            (0x43, _) => _ = self.drive.attributes(&path)?,
            (0x56, _) => {
                let new_path = self.path(memory, far(r.es, r.di));
                self.drive.rename(&path, &new_path)?;
            }
            (function, mode) => {
                let opening = match (function, mode & 7) {
                    (0x3C, _) => Opening::Create,
                    (0x5B, _) => Opening::CreateNew,
                    (_, 0) => Opening::Read,
                    (_, 1) => Opening::Write,
                    (_, 2) => Opening::ReadWrite,
                    _ => return Err(Code::InvalidAccessMode),
                };
                r.ax = self.files.open(self.drive.resolve(&path)?, opening)?;
            }
        }
        Ok(())
    }
}

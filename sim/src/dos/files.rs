//! Handles, and the files and devices behind them.

use std::cell::Cell;
use std::fs::{File, OpenOptions};
use std::io::{Read, Seek, SeekFrom, Write};
use std::rc::Rc;

use super::drive::Target;
use super::error::{Code, Failure, stream_failure};
use crate::{Console, Stream};

pub(super) const MAX_HANDLES: usize = 20;
pub(super) const STANDARD_INPUT: u16 = 0;
pub(super) const STANDARD_OUTPUT: u16 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    Read,
    Write,
    ReadWrite,
    /// Creates the file, or empties it.
    Create,
    CreateNew,
}

enum Backing {
    Disk(File),
    Standard(Stream),
    /// CON, opened by name: standard input and standard output.
    Console,
    Nothing,
}

/// An open file. Duplicated handles share it, and so its position.
struct OpenFile {
    backing: Backing,
    opening: Opening,
    /// The bytes written to a standard stream, which are its position.
    written: Cell<u32>,
}

fn open_file(backing: Backing, opening: Opening) -> Option<Rc<OpenFile>> {
    Some(Rc::new(OpenFile { backing, opening, written: Cell::new(0) }))
}

pub(super) struct Files<'a> {
    pub console: Console<'a>,
    handles: [Option<Rc<OpenFile>>; MAX_HANDLES],
    /// All the bytes read and written so far.
    pub transferred: u64,
}

impl<'a> Files<'a> {
    pub fn new(console: Console<'a>) -> Self {
        let streams = [Stream::Input, Stream::Output, Stream::Error].map(Backing::Standard);
        let mut standard = streams.into_iter().chain([Backing::Nothing, Backing::Nothing]);
        let handles = std::array::from_fn(|_| open_file(standard.next()?, Opening::ReadWrite));
        Files { console, handles, transferred: 0 }
    }

    fn get(&self, handle: u16) -> Result<Rc<OpenFile>, Code> {
        self.handles.get(usize::from(handle)).cloned().flatten().ok_or(Code::InvalidHandle)
    }

    fn unused_handle(&self) -> Result<u16, Code> {
        self.handles.iter().position(Option::is_none).map(|handle| handle as u16).ok_or(Code::TooManyOpenFiles)
    }

    pub fn open(&mut self, target: Target, opening: Opening) -> Result<u16, Code> {
        let handle = self.unused_handle()?;
        let backing = match target {
            Target::Console => Backing::Console,
            Target::Nothing => Backing::Nothing,
            Target::Host(path) if path.exists() && !path.is_file() => return Err(Code::AccessDenied),
            Target::Host(path) => Backing::Disk(
                OpenOptions::new()
                    .read(opening != Opening::Write)
                    .write(opening != Opening::Read)
                    .create(opening == Opening::Create)
                    .truncate(opening == Opening::Create)
                    .create_new(opening == Opening::CreateNew)
                    .open(path)?,
            ),
        };
        self.handles[usize::from(handle)] = open_file(backing, opening);
        Ok(handle)
    }

    pub fn close(&mut self, handle: u16) -> Result<(), Code> {
        self.get(handle)?;
        self.handles[usize::from(handle)] = None;
        Ok(())
    }

    /// Makes `copy`, or else an unused handle, refer to the file of `handle`.
    pub fn duplicate(&mut self, handle: u16, copy: Option<u16>) -> Result<u16, Code> {
        let file = self.get(handle)?;
        let copy = copy.map_or_else(|| self.unused_handle(), Ok)?;
        *self.handles.get_mut(usize::from(copy)).ok_or(Code::InvalidHandle)? = Some(file);
        Ok(copy)
    }

    /// The device information word of IOCTL. Standard error is always the console, as DOS cannot redirect it.
    pub fn device_information(&self, handle: u16) -> Result<u16, Code> {
        const FILE_ON_DRIVE_C: u16 = 0x0002;
        const CONSOLE: u16 = 0x80D3;
        const NUL: u16 = 0x80C4;
        Ok(match self.get(handle)?.backing {
            Backing::Nothing => NUL,
            Backing::Console | Backing::Standard(Stream::Error) => CONSOLE,
            Backing::Standard(stream) if self.console.is_terminal(stream) => CONSOLE,
            Backing::Standard(_) | Backing::Disk(_) => FILE_ON_DRIVE_C,
        })
    }

    /// Whether standard input is what somebody types.
    pub fn input_is_typed(&self) -> bool {
        let is_console = |file: Rc<OpenFile>| matches!(file.backing, Backing::Console | Backing::Standard(_));
        self.console.is_terminal(Stream::Input) && self.get(STANDARD_INPUT).is_ok_and(is_console)
    }

    pub fn read(&mut self, handle: u16, count: u16) -> Result<Vec<u8>, Failure> {
        let file = self.get(handle)?;
        let mut bytes = Vec::new();
        match &file.backing {
            _ if file.opening == Opening::Write => return Err(Code::AccessDenied.into()),
            Backing::Disk(host) => _ = host.take(count.into()).read_to_end(&mut bytes).map_err(Code::from)?,
            Backing::Nothing | Backing::Standard(Stream::Output) => {}
            Backing::Console | Backing::Standard(_) => {
                bytes = self.console.read(count.into()).map_err(stream_failure)?
            }
        }
        self.transferred += bytes.len() as u64;
        Ok(bytes)
    }

    /// Writing no bytes to a file ends it at the current position.
    pub fn write(&mut self, handle: u16, bytes: &[u8]) -> Result<(), Failure> {
        let file = self.get(handle)?;
        match &file.backing {
            _ if file.opening == Opening::Read => return Err(Code::AccessDenied.into()),
            Backing::Disk(host) if bytes.is_empty() => {
                (&*host).stream_position().and_then(|position| host.set_len(position)).map_err(Code::from)?;
            }
            Backing::Disk(host) => (&*host).write_all(bytes).map_err(Code::from)?,
            Backing::Nothing | Backing::Standard(Stream::Input) => {}
            Backing::Console => self.console.write(Stream::Output, bytes).map_err(stream_failure)?,
            Backing::Standard(stream) => self.console.write(*stream, bytes).map_err(stream_failure)?,
        }
        file.written.set(file.written.get().wrapping_add(bytes.len() as u32));
        self.transferred += bytes.len() as u64;
        Ok(())
    }

    /// Moves by `distance` from the start (0), the current position (1) or the end (2), but not before the start.
    pub fn seek(&mut self, handle: u16, origin: u8, distance: i32) -> Result<u32, Failure> {
        let file = self.get(handle)?;
        let from = |base: u64| base.saturating_add_signed(distance.into()).min(u32::MAX.into());
        let position = match &file.backing {
            _ if origin > 2 => return Err(Code::InvalidFunction.into()),
            Backing::Disk(host) => {
                let origin = [SeekFrom::Start(0), SeekFrom::Current(0), SeekFrom::End(0)][usize::from(origin)];
                (&*host).seek(origin).and_then(|base| (&*host).seek(SeekFrom::Start(from(base)))).map_err(Code::from)?
            }
            Backing::Standard(Stream::Input) if !self.console.is_terminal(Stream::Input) => {
                let base = match origin {
                    0 => 0,
                    1 => *self.console.input_position(),
                    _ => self.console.input_size().map_err(stream_failure)?,
                };
                *self.console.input_position() = from(base as u64) as usize;
                from(base as u64)
            }
            Backing::Standard(Stream::Output) => file.written.get().into(),
            _ => 0,
        };
        Ok(position as u32)
    }

    /// Whether a read would find a byte.
    pub fn has_input(&mut self, handle: u16) -> Result<bool, Failure> {
        Ok(match &self.get(handle)?.backing {
            Backing::Disk(host) => {
                (&*host).stream_position().map_err(Code::from)? < host.metadata().map_err(Code::from)?.len()
            }
            Backing::Nothing | Backing::Standard(Stream::Output) => false,
            Backing::Console | Backing::Standard(_) => self.console.has_input().map_err(stream_failure)?,
        })
    }
}

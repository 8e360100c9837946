//! The functions that set the carry flag when they fail: those on handles, paths and memory.

use std::fs;

use chrono::{Datelike, Timelike};

use super::Dos;
use super::error::{Code, Failure};
use super::files::Opening;
use crate::Registers;
use crate::memory::{Far, MEMORY_SIZE, Memory, Segmented, far};
use crate::registers::halves;

const MAX_PATH: usize = 128;
/// The conventions of the USA: date order, currency, separators and decimal places.
const COUNTRY: &[u8; 34] = b"\0\0$\0\0\0\0,\0.\0-\0:\0\0\x02\0\0\0\0\0,\0\0\0\0\0\0\0\0\0\0\0";

impl Dos<'_> {
    fn path(&mut self, memory: &Memory, at: Far) -> String {
        let bytes: Vec<u8> = memory.bytes_from(at).take(MAX_PATH).take_while(|&byte| byte != 0).collect();
        self.files.console.codec.decode(&bytes)
    }

    pub(super) fn fallible_function(&mut self, r: &mut Registers, memory: &mut Memory) -> Result<(), Failure> {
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

//! Functions 01h to 0Ch: characters and lines on standard input and output.

use super::Dos;
use super::error::Failure;
use super::files::{STANDARD_INPUT, STANDARD_OUTPUT};
use crate::console::END_OF_FILE;
use crate::memory::{Far, Memory, Segmented};
use crate::registers::halves;
use crate::{FaultKind, Registers};

/// These functions have no way to report an error, so a closed handle acts like NUL.
fn quietly<T: Default>(result: Result<T, Failure>) -> Result<T, FaultKind> {
    match result {
        Ok(value) => Ok(value),
        Err(Failure::Code(_)) => Ok(T::default()),
        Err(Failure::Fault(kind)) => Err(kind),
    }
}

impl Dos<'_> {
    pub(super) fn character_function(
        &mut self,
        function: u8,
        registers: &mut Registers,
        memory: &mut Memory,
    ) -> Result<(), FaultKind> {
        let (al, dl) = (halves(registers.ax).1, halves(registers.dx).1);
        let result = match function {
            0x01 => {
                let character = self.get_character()?;
                // A terminal has shown what was typed already.
                if self.files.input_is_typed() { character } else { self.put_character(character)? }
            }
            0x06 if dl == 0xFF => {
                registers.zero = !self.character_is_ready()?;
                if registers.zero { 0 } else { self.get_character()? }
            }
            0x02 | 0x06 => self.put_character(dl)?,
            // Nothing is attached to the serial and printer ports.
            0x03 => END_OF_FILE,
            0x04 | 0x05 => al,
            0x07 | 0x08 => self.get_character()?,
            0x09 => {
                let length = memory.bytes_from(registers.ds_dx()).position(|byte| byte == b'$');
                let text = memory.bytes_from(registers.ds_dx()).take(length.ok_or(FaultKind::UnterminatedString)?);
                self.put(&text.collect::<Vec<_>>())?;
                b'$'
            }
            0x0A => return self.get_line(memory, registers.ds_dx()),
            0x0B => 0xFF * u8::from(self.character_is_ready()?),
            // Typed-ahead input is kept, because that is the only kind that a pipe has.
            0x0C if matches!(al, 0x01 | 0x06 | 0x07 | 0x08 | 0x0A) => {
                return self.character_function(al, registers, memory);
            }
            _ => 0,
        };
        registers.set_al(result);
        Ok(())
    }

    fn put(&mut self, text: &[u8]) -> Result<(), FaultKind> {
        // Writing nothing would truncate a file.
        if text.is_empty() { Ok(()) } else { quietly(self.files.write(STANDARD_OUTPUT, text)) }
    }

    fn put_character(&mut self, character: u8) -> Result<u8, FaultKind> {
        self.put(&[character]).map(|()| character)
    }

    fn character_is_ready(&mut self) -> Result<bool, FaultKind> {
        Ok(self.pending_scan_code.is_some() || quietly(self.files.has_input(STANDARD_INPUT))?)
    }

    fn get_byte(&mut self) -> Result<u8, FaultKind> {
        Ok(quietly(self.files.read(STANDARD_INPUT, 1))?.pop().unwrap_or(END_OF_FILE))
    }

    /// A key without a character reads as a zero and then its scan code.
    fn get_character(&mut self) -> Result<u8, FaultKind> {
        if let Some(scan_code) = self.pending_scan_code.take() {
            return Ok(scan_code);
        }
        if !self.files.input_is_typed() {
            return self.get_byte();
        }
        let Some(key) = self.files.console.key(true)? else { return Ok(END_OF_FILE) };
        self.pending_scan_code = (key.character == 0).then_some(key.scan_code);
        Ok(key.character)
    }

    /// The buffer holds its capacity, the length of the line, and then the line and a CR.
    fn get_line(&mut self, memory: &mut Memory, buffer: Far) -> Result<(), FaultKind> {
        let Some(room) = memory.byte(buffer).checked_sub(1) else { return Ok(()) };
        let mut line = Vec::new();
        loop {
            match self.get_byte()? {
                b'\n' | END_OF_FILE => break,
                byte if byte != b'\r' && line.len() < room.into() => line.push(byte),
                _ => {}
            }
        }
        memory.set_byte(buffer.plus(1), line.len() as u8);
        line.push(b'\r');
        memory.set_bytes(buffer.plus(2), &line);
        Ok(())
    }
}

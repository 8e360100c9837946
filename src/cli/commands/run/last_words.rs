//! Overhears the address that a run-time error reports.

use std::cell::RefCell;
use std::io::{self, Write};

use crate::cli::args::segmented;

/// The program's standard error. It passes everything on, and keeps the end, where a run-time error would be.
#[derive(Default)]
pub struct LastWords(RefCell<Vec<u8>>);

impl LastWords {
    const BYTES: usize = 64;

    /// The address with which the text ends.
    pub fn address(&self) -> Option<(u16, u16)> {
        segmented(String::from_utf8_lossy(&self.0.borrow()).trim_end().rsplit_once(" at ")?.1).ok()
    }
}

impl Write for &LastWords {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (written, mut kept) = (io::stderr().write(bytes)?, self.0.borrow_mut());
        kept.extend(&bytes[..written]);
        *kept = kept[kept.len().saturating_sub(LastWords::BYTES)..].to_vec();
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

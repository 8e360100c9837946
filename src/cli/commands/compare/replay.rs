//! Gives every run the same standard input.

use std::cell::OnceCell;
use std::io::{self, IsTerminal, Read};

use crate::cli::output;

/// Standard input, from its start. It is not read until a program asks, so one that never does never waits for it.
pub struct Replay<'a> {
    input: &'a OnceCell<Vec<u8>>,
    position: usize,
}

impl<'a> Replay<'a> {
    /// `input` keeps what the first run has read for the others.
    pub fn new(input: &'a OnceCell<Vec<u8>>) -> Self {
        Replay { input, position: 0 }
    }
}

impl Read for Replay<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// More than a program could read within any likely limit of clocks.
        const MOST_BYTES: u64 = 256 << 20;
        if self.input.get().is_none() {
            if io::stdin().is_terminal() {
                output::inform("The program reads its input. Type all of it, for every run, and then end of file.\n");
            }
            let mut input = Vec::new();
            io::stdin().take(MOST_BYTES).read_to_end(&mut input)?;
            self.input.get_or_init(|| input);
        }
        let count = self.input.get().map_or(Ok(0), |input| (&input[self.position..]).read(buffer))?;
        self.position += count;
        Ok(count)
    }
}

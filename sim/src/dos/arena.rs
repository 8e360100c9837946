//! Memory allocation. As in DOS, the only record is a chain of headers in the program's own memory.

use super::error::Code;
use crate::memory::{Memory, Segmented, far};

/// The first segment above conventional memory.
pub(crate) const TOP: u16 = 0xA000;

const NOBODY: u16 = 0;

/// A block, which its header precedes by one paragraph.
#[derive(Clone, Copy)]
struct Block {
    segment: u16,
    paragraphs: u16,
    owner: u16,
    is_last: bool,
}

impl Block {
    fn read(memory: &Memory, segment: u16) -> Option<Block> {
        let header = far(segment.checked_sub(1)?, 0);
        let (kind, owner, paragraphs) = (memory.byte(header), memory.word(header.plus(1)), memory.word(header.plus(3)));
        let is_sound = matches!(kind, b'M' | b'Z') && segment.checked_add(paragraphs)? <= TOP;
        is_sound.then_some(Block { segment, paragraphs, owner, is_last: kind == b'Z' })
    }

    fn write(self, memory: &mut Memory) {
        let header = far(self.segment - 1, 0);
        memory.set_byte(header, if self.is_last { b'Z' } else { b'M' });
        memory.set_word(header.plus(1), self.owner);
        memory.set_word(header.plus(3), self.paragraphs);
    }

    fn successor(self) -> Option<u16> {
        (!self.is_last).then_some(self.segment + self.paragraphs + 1)
    }

    /// This block together with the free ones that follow it.
    fn widened(mut self, memory: &Memory) -> Block {
        while let Some(next) = self.successor().and_then(|segment| Block::read(memory, segment))
            && next.owner == NOBODY
        {
            self = Block { paragraphs: self.paragraphs + 1 + next.paragraphs, is_last: next.is_last, ..self };
        }
        self
    }

    /// Gives `owner` the start of this block, and leaves the rest free.
    fn split(self, memory: &mut Memory, paragraphs: u16, owner: u16) {
        let spare = self.paragraphs - paragraphs;
        Block { paragraphs, owner, is_last: self.is_last && spare == 0, ..self }.write(memory);
        if spare > 0 {
            Block { segment: self.segment + paragraphs + 1, paragraphs: spare - 1, owner: NOBODY, ..self }
                .write(memory);
        }
    }
}

pub(super) struct Arena {
    first: u16,
    owner: u16,
}

impl Arena {
    /// An arena of the environment, the program from its PSP up to `end`, and whatever is free above it.
    pub fn new(memory: &mut Memory, environment: u16, psp: u16, end: u16) -> Self {
        Block { segment: environment, paragraphs: psp - 1 - environment, owner: psp, is_last: false }.write(memory);
        Block { segment: psp, paragraphs: TOP - psp, owner: psp, is_last: true }.split(memory, end - psp, psp);
        Arena { first: environment, owner: psp }
    }

    /// Allocates by first fit. If nothing fits, `paragraphs` becomes the most that would.
    pub fn allocate(&self, memory: &mut Memory, paragraphs: &mut u16) -> Result<u16, Code> {
        let (mut next, mut largest) = (Some(self.first), 0);
        while let Some(segment) = next {
            let mut block = Block::read(memory, segment).ok_or(Code::ArenaDestroyed)?;
            if block.owner == NOBODY {
                block = block.widened(memory);
                if block.paragraphs >= *paragraphs {
                    block.split(memory, *paragraphs, self.owner);
                    return Ok(segment);
                }
                largest = largest.max(block.paragraphs);
            }
            next = block.successor();
        }
        *paragraphs = largest;
        Err(Code::OutOfMemory)
    }

    /// A block that cannot grow enough grows as far as it can, which `paragraphs` then tells.
    pub fn resize(&self, memory: &mut Memory, segment: u16, paragraphs: &mut u16) -> Result<(), Code> {
        let block = Block::read(memory, segment).ok_or(Code::InvalidBlock)?.widened(memory);
        let fits = *paragraphs <= block.paragraphs;
        *paragraphs = block.paragraphs.min(*paragraphs);
        block.split(memory, *paragraphs, self.owner);
        if fits { Ok(()) } else { Err(Code::OutOfMemory) }
    }

    pub fn free(&self, memory: &mut Memory, segment: u16) -> Result<(), Code> {
        Block { owner: NOBODY, ..Block::read(memory, segment).ok_or(Code::InvalidBlock)? }.write(memory);
        Ok(())
    }
}

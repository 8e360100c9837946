//! Finding the next instruction: a cache of decoded code, and the queue's view of code that was overwritten.

use super::decode::{MAX_LENGTH, decode};
use super::{Cpu, Instruction};
use crate::FaultKind;
use crate::memory::{Far, Segmented, boxed_array};
use crate::timing::ScriptId;

const CACHE_SLOTS: usize = 1 << 16;

/// The bytes that a slot compares with memory.
const WINDOW: usize = 8;

/// The longest prefetch queue.
const QUEUE_BYTES: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Decoded {
    pub instruction: Instruction,
    pub script: ScriptId,
    /// The slot is valid wherever memory, under `mask`, reads as `encoding`. So a write never has to invalidate it.
    encoding: u64,
    mask: u64,
}

impl Decoded {
    const NEVER_VALID: (u64, u64) = (1, 0);
}

/// Decoded instructions, by the low bits of their address.
pub(super) struct CodeCache(Box<[Decoded; CACHE_SLOTS]>);

impl Default for CodeCache {
    fn default() -> Self {
        let (encoding, mask) = Decoded::NEVER_VALID;
        CodeCache(boxed_array(Decoded { instruction: Instruction::BLANK, script: ScriptId::default(), encoding, mask }))
    }
}

/// The coming bytes of code as they were prefetched, when memory may have changed since.
pub(super) type StaleCode = Vec<u8>;

impl Cpu {
    /// The instruction at CS:IP, or nothing after a fault.
    #[inline(always)]
    pub(super) fn fetch<'cache>(&mut self, cache: &'cache mut CodeCache) -> Option<&'cache Decoded> {
        let linear = self.current.linear();
        let slot = &mut cache.0[linear % CACHE_SLOTS];
        let window = self.memory[linear..].first_chunk::<WINDOW>();
        let unchanged = window.is_some_and(|&bytes| u64::from_le_bytes(bytes) & slot.mask == slot.encoding);
        let wraps = self.ip > u16::MAX - WINDOW as u16;
        if !unchanged || wraps || !self.stale.is_empty() {
            *slot = self.decode_next()?;
        }
        Some(slot)
    }

    #[cold]
    fn decode_next(&mut self) -> Option<Decoded> {
        let mut bytes: [u8; MAX_LENGTH] = std::array::from_fn(|i| self.memory.byte(self.current.plus(i as u16)));
        bytes[..self.stale.len()].copy_from_slice(&self.stale);
        let (instruction, layout) = decode(&bytes, self.model)
            .map_err(|length| {
                self.fault(FaultKind::IllegalInstruction { cpu: self.model, bytes: bytes[..length].to_vec() });
            })
            .ok()?;
        let length = usize::from(instruction.length);
        self.stale.drain(..length.min(self.stale.len()));

        let (encoding, mask) = if length <= WINDOW {
            let mask = u64::MAX >> (8 * (WINDOW - length));
            (u128::from_le_bytes(bytes) as u64 & mask, mask)
        } else {
            Decoded::NEVER_VALID
        };
        Some(Decoded { instruction, script: self.clock.script_of(layout), encoding, mask })
    }

    /// To be called before a write to `at`: code that is already in the queue runs as it was.
    #[inline(always)]
    pub(super) fn protect_prefetched_code(&mut self, at: Far) {
        if (at.linear() + 1).wrapping_sub(self.next().linear()) <= QUEUE_BYTES {
            self.remember_queue();
        }
    }

    #[cold]
    fn remember_queue(&mut self) {
        let queued = self.memory.bytes_from(self.next()).take(self.clock.prefetched());
        self.stale.extend(queued.skip(self.stale.len()));
    }
}

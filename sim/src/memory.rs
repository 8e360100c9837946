//! The 1 MB address space and segmented addresses into it.

/// The size of the address space in bytes.
pub const MEMORY_SIZE: usize = 1 << 20;

pub(crate) type Memory = [u8; MEMORY_SIZE];

/// A segment and an offset. Offsets wrap at 64 KB and addresses at 1 MB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Far {
    pub segment: u16,
    pub offset: u16,
}

pub(crate) const fn far(segment: u16, offset: u16) -> Far {
    Far { segment, offset }
}

impl Far {
    /// Where the vector of an interrupt is kept.
    pub const fn vector(number: u8) -> Far {
        far(0, number as u16 * 4)
    }

    #[inline]
    pub const fn linear(self) -> usize {
        (self.segment as usize * 16 + self.offset as usize) % MEMORY_SIZE
    }

    #[inline]
    pub const fn plus(self, bytes: u16) -> Far {
        far(self.segment, self.offset.wrapping_add(bytes))
    }
}

/// Untimed access to memory by segmented address.
pub(crate) trait Segmented {
    fn byte(&self, at: Far) -> u8;

    fn set_byte(&mut self, at: Far, value: u8);

    #[inline]
    fn word(&self, at: Far) -> u16 {
        u16::from_le_bytes([self.byte(at), self.byte(at.plus(1))])
    }

    #[inline]
    fn set_word(&mut self, at: Far, value: u16) {
        self.set_byte(at, value as u8);
        self.set_byte(at.plus(1), (value >> 8) as u8);
    }

    fn pointer(&self, at: Far) -> Far {
        far(self.word(at.plus(2)), self.word(at))
    }

    fn set_pointer(&mut self, at: Far, value: Far) {
        self.set_word(at, value.offset);
        self.set_word(at.plus(2), value.segment);
    }

    /// The bytes from `at` on, once round its segment.
    fn bytes_from(&self, at: Far) -> impl Iterator<Item = u8> {
        (0..=u16::MAX).map(move |distance| self.byte(at.plus(distance)))
    }

    fn set_bytes(&mut self, at: Far, bytes: &[u8]) {
        for (distance, &byte) in bytes.iter().enumerate() {
            self.set_byte(at.plus(distance as u16), byte);
        }
    }

    /// A little-endian number of up to 16 bytes.
    fn number(&self, at: Far, size: u16) -> u128 {
        (0..size).rev().fold(0, |number, distance| number << 8 | u128::from(self.byte(at.plus(distance))))
    }

    fn set_number(&mut self, at: Far, size: u16, value: u128) {
        self.set_bytes(at, &value.to_le_bytes()[..usize::from(size)]);
    }
}

impl Segmented for Memory {
    #[inline]
    fn byte(&self, at: Far) -> u8 {
        self[at.linear()]
    }

    #[inline]
    fn set_byte(&mut self, at: Far, value: u8) {
        self[at.linear()] = value;
    }
}

/// A large array, built on the heap.
pub(crate) fn boxed_array<T: Clone, const N: usize>(value: T) -> Box<[T; N]> {
    vec![value; N].into_boxed_slice().try_into().unwrap_or_else(|_| unreachable!("the vector has N elements"))
}

//! A megabyte, addressed as the 8086 does it: offsets wrap within their segment, and addresses at the top.

const SIZE: usize = 1 << 20;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Far {
    pub segment: u16,
    pub offset: u16,
}

impl Far {
    pub fn linear(self) -> usize {
        (usize::from(self.segment) * 16 + usize::from(self.offset)) % SIZE
    }

    pub fn plus(self, bytes: u16) -> Far {
        Far { offset: self.offset.wrapping_add(bytes), ..self }
    }

    /// Whether `bytes` from here would cross the end of the segment.
    pub fn overruns(self, bytes: u64) -> bool {
        u64::from(self.offset) + bytes > 0x1_0000
    }
}

pub(super) struct Memory(Box<[u8; SIZE]>);

impl Memory {
    /// The same garbage each time, with no zero in it, so that a read of what was never written shows.
    pub fn new() -> Self {
        let pattern: Vec<u8> = (0..251u8).map(|at| at.wrapping_mul(167).wrapping_add(0x35) | 0x10).collect();
        let mut bytes = pattern.repeat(SIZE.div_ceil(pattern.len()));
        bytes.truncate(SIZE);
        Memory(bytes.try_into().expect("the length was just set"))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0[..]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.0[..]
    }

    #[inline]
    pub fn read(&self, from: Far, bytes: u16) -> u64 {
        let byte = |at: u16| u64::from(self.0[from.plus(at).linear()]);
        match bytes {
            1 => byte(0),
            2 => byte(0) | byte(1) << 8,
            _ => (0..bytes).fold(0, |value, at| value | byte(at) << (8 * at)),
        }
    }

    #[inline]
    pub fn write(&mut self, to: Far, bytes: u16, value: u64) {
        for at in 0..bytes {
            self.0[to.plus(at).linear()] = (value >> (8 * at)) as u8;
        }
    }
}

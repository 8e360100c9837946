//! Machine code that the compiler passes on without looking into it.

use super::{Imm, Inst, Operand};

/// The bytes of one instruction, or some data.
///
/// A displacement with a symbol is the [`Inst`]'s `dst`, as direct memory, and an immediate with one is its `src`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Raw {
    bytes: [u8; Raw::CAPACITY],
    len: u8,
    /// Where the words for `dst` and `src` are.
    places: [u8; 2],
    pub(crate) is_data: bool,
}

impl Raw {
    /// A segment prefix, an opcode, a ModRM byte and two words fit.
    pub(crate) const CAPACITY: usize = 7;

    pub(crate) fn new(code: &[u8], places: [usize; 2], is_data: bool) -> Self {
        let mut bytes = [0; Raw::CAPACITY];
        bytes[..code.len()].copy_from_slice(code);
        Raw { bytes, len: code.len() as u8, places: places.map(|place| place as u8), is_data }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }

    /// Where each operand of `inst` is in the bytes, and its value.
    pub(crate) fn words(&self, inst: &Inst) -> [Option<(usize, Imm)>; 2] {
        let word = |place: u8, mut operand: Operand| Some((place.into(), *operand.imm_mut()?));
        [word(self.places[0], inst.dst), word(self.places[1], inst.src)]
    }
}

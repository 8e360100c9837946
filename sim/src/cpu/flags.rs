//! The flags register, and the arithmetic that sets it. `wide` selects words rather than bytes throughout.

use super::instruction::Shift;

pub(crate) const CARRY: u16 = 0x001;
pub(super) const PARITY: u16 = 0x004;
pub(super) const AUXILIARY: u16 = 0x010;
pub(crate) const ZERO: u16 = 0x040;
pub(super) const SIGN: u16 = 0x080;
pub(super) const TRAP: u16 = 0x100;
pub(crate) const INTERRUPT: u16 = 0x200;
pub(super) const DIRECTION: u16 = 0x400;
pub(super) const OVERFLOW: u16 = 0x800;

const ARITHMETIC: u16 = CARRY | PARITY | AUXILIARY | ZERO | SIGN | OVERFLOW;

#[derive(Clone, Copy, Default)]
pub(crate) struct Flags(u16);

/// Moves an operand to the top of a word, where bytes carry and overflow just as words do.
#[inline(always)]
const fn alignment(wide: bool) -> u32 {
    if wide { 0 } else { 8 }
}

#[inline(always)]
const fn when(condition: bool, flag: u16) -> u16 {
    condition as u16 * flag
}

impl Flags {
    pub fn from_bits(bits: u16) -> Self {
        Flags(bits & (ARITHMETIC | TRAP | INTERRUPT | DIRECTION))
    }

    pub fn bits(self) -> u16 {
        self.0
    }

    /// Whether any of `flags` is set.
    #[inline(always)]
    pub fn has(self, flags: u16) -> bool {
        self.0 & flags != 0
    }

    #[inline(always)]
    pub fn set(&mut self, flags: u16, value: bool) {
        self.0 = self.0 & !flags | when(value, flags);
    }

    /// Tests the condition that a conditional jump has in the low four bits of its opcode.
    #[inline(always)]
    pub(super) fn satisfy(self, condition: u8) -> bool {
        const LESS: u16 = 0x8000;
        const ANY_OF: [u16; 8] = [OVERFLOW, CARRY, ZERO, CARRY | ZERO, SIGN, PARITY, LESS, LESS | ZERO];
        let facts = self.0 | when(self.has(SIGN) != self.has(OVERFLOW), LESS);
        (facts & ANY_OF[usize::from(condition >> 1 & 7)] != 0) != (condition & 1 == 1)
    }

    /// Truncates a result, and sets the arithmetic flags to those it implies and `others`.
    #[inline(always)]
    fn finish(&mut self, wide: bool, result: u16, others: u16) -> u16 {
        let aligned = result << alignment(wide);
        let parity = when((result as u8).count_ones().is_multiple_of(2), PARITY);
        self.0 = self.0 & !ARITHMETIC | others | parity | when(aligned == 0, ZERO) | aligned >> 8 & SIGN;
        aligned >> alignment(wide)
    }

    /// Finishes an addition or a subtraction. Bit n of `carries` is the carry or borrow into bit n.
    #[inline(always)]
    fn finish_sum(&mut self, wide: bool, result: u32, carries: u32) -> u16 {
        let top = carries << alignment(wide) >> 15;
        let others = when(top & 2 != 0, CARRY) | when((top ^ top >> 1) & 1 != 0, OVERFLOW) | carries as u16 & AUXILIARY;
        self.finish(wide, result as u16, others)
    }

    #[inline(always)]
    pub(super) fn logic(&mut self, wide: bool, result: u16) -> u16 {
        self.finish(wide, result, 0)
    }

    #[inline(always)]
    pub(super) fn add(&mut self, wide: bool, a: u16, b: u16, carry: bool) -> u16 {
        let sum = u32::from(a) + u32::from(b) + u32::from(carry);
        self.finish_sum(wide, sum, sum ^ u32::from(a ^ b))
    }

    #[inline(always)]
    pub(super) fn subtract(&mut self, wide: bool, a: u16, b: u16, borrow: bool) -> u16 {
        let difference = u32::from(a).wrapping_sub(u32::from(b) + u32::from(borrow));
        self.finish_sum(wide, difference, difference ^ u32::from(a ^ b))
    }

    /// `inc` or `dec`, which leave CF alone.
    #[inline(always)]
    pub(super) fn count(&mut self, wide: bool, value: u16, up: bool) -> u16 {
        let carry = self.has(CARRY);
        let result = if up { self.add(wide, value, 1, false) } else { self.subtract(wide, value, 1, false) };
        self.set(CARRY, carry);
        result
    }

    /// Shifts or rotates by one bit.
    #[inline(always)]
    pub(super) fn shift(&mut self, shift: Shift, wide: bool, value: u16) -> u16 {
        let sign = 0x8000 >> alignment(wide);
        let (highest, lowest, carry) = (value & sign != 0, value & 1 != 0, self.has(CARRY));
        let left = |fill: bool| ((value & !sign) << 1 | u16::from(fill), highest);
        let right = |fill: bool| (value >> 1 | when(fill, sign), lowest);
        let (result, out) = match shift {
            Shift::Rol => left(highest),
            Shift::Rcl => left(carry),
            Shift::Shl => left(false),
            Shift::Ror => right(lowest),
            Shift::Rcr => right(carry),
            Shift::Shr => right(false),
            Shift::Sar => right(highest),
        };
        match shift {
            // The chip shifts left by adding, which shows in AF.
            Shift::Shl => _ = self.finish(wide, result, result & AUXILIARY),
            Shift::Shr | Shift::Sar => _ = self.logic(wide, result),
            Shift::Rol | Shift::Ror | Shift::Rcl | Shift::Rcr => {}
        }
        self.set(CARRY, out);
        self.set(OVERFLOW, (result ^ value) & sign != 0);
        result
    }
}

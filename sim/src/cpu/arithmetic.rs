//! The arithmetic whose clocks depend on its operands: multiplication, division, long shifts and decimal digits.
//!
//! The 8086 multiplies and divides in microcode, one bit a pass. Later processors take a fixed time.

use super::Cpu;
use super::flags::{AUXILIARY, CARRY, OVERFLOW};
use super::instruction::{AX, DX, Instruction, Op, Operand, Repeat, Shift};
use crate::CpuModel;
use crate::timing::scripts::Routine;

fn bits(wide: bool) -> u32 {
    if wide { 16 } else { 8 }
}

/// The value of the low `bits` bits of `raw`.
fn value_of(raw: u32, bits: u32, signed: bool) -> i64 {
    let aligned = u64::from(raw) << (64 - bits);
    if signed { aligned as i64 >> (64 - bits) } else { (aligned >> (64 - bits)) as i64 }
}

/// The clocks of the 8086's shift-and-add loop.
fn multiplication_passes(bits: u32, multiplier: u64) -> u64 {
    (3 + 6 * bits + multiplier.count_ones()).into()
}

/// The clocks of the 8086's shift-and-subtract loop, for a quotient that fits. A one bit of the quotient costs a
/// clock more, unless the shift before it carried and so made the comparison needless.
fn division_passes(bits: u32, dividend: u64, divisor: u64) -> u64 {
    let quotient = dividend / divisor;
    let carried = |bit: u32| ((dividend >> bit) - (quotient >> bit & !1) * divisor) >> bits != 0;
    let compared = (0..bits).filter(|&bit| quotient >> bit & 1 == 1 && !carried(bit)).count();
    u64::from(6 + 8 * bits) + compared as u64 + 2 * (quotient & 1)
}

/// The clocks of a byte or word operation on the processors after the 8086.
fn fixed_clocks(model: CpuModel, op: Op, wide: bool) -> Option<u64> {
    let (byte, word) = match (model, op) {
        (CpuModel::I8086, _) => return None,
        (CpuModel::I80286, Op::Div) => (14, 22),
        (CpuModel::I80286, Op::Idiv) => (17, 25),
        (CpuModel::I80286, _) => (13, 21),
        (_, Op::Div) => (29, 38),
        (_, Op::Idiv) => (48, 57),
        (_, Op::ImulImmediate) => (24, 24),
        _ => (27, 36),
    };
    // The instruction's script has spent three of them.
    Some(if wide { word } else { byte } - 3)
}

impl Cpu {
    /// Sets DX:AX, or AH:AL.
    fn set_halves(&mut self, wide: bool, high: u16, low: u16) {
        if wide {
            (self.regs[DX], self.regs[AX]) = (high, low);
        } else {
            self.regs[AX] = high << 8 | low & 0xFF;
        }
    }

    /// The 8086 keeps the sign of a product or quotient in the bit that a `rep` prefix sets.
    fn sign_is_flipped(&self, i: &Instruction) -> bool {
        i.repeat != Repeat::Once && self.model == CpuModel::I8086
    }

    pub(super) fn shift_by(&mut self, i: &Instruction, shift: Shift) {
        let mut count = self.read(i, i.source);
        if matches!(self.model, CpuModel::I80186 | CpuModel::I80286) {
            count %= 32;
        }
        self.clock.work(if self.model == CpuModel::I8086 { 6 + 4 * count } else { 3 + count }.into());
        if i.target == Operand::Memory {
            self.clock.routine(Routine::Write);
        }
        self.update(i, |flags, value| (0..count).fold(value, |value, _| flags.shift(shift, i.wide, value)));
    }

    pub(super) fn multiply(&mut self, i: &Instruction) {
        let (bits, signed, flipped) = (bits(i.wide), i.op == Op::Imul, self.sign_is_flipped(i));
        let a = value_of(self.regs[AX].into(), bits, signed);
        let b = value_of(self.read(i, i.target).into(), bits, signed);
        let product = if flipped { -a * b } else { a * b };
        let high = value_of((product >> bits) as u32, bits, false) as u16;
        self.set_halves(i.wide, high, product as u16);

        // The chip finds out whether the high half matters by adding the low half's sign to it.
        let low_is_negative = value_of(product as u32, bits, signed) < 0;
        let fits = self.flags.add(i.wide, high, 0, low_is_negative) == 0;
        self.flags.set(CARRY | OVERFLOW, !fits);

        let clocks = fixed_clocks(self.model, i.op, i.wide).unwrap_or_else(|| {
            let negates = flipped ^ (a < 0) ^ (b < 0);
            let b_is_least = b == -1 << (bits - 1);
            let signs = 10 + 2 * u64::from(a < 0) - u64::from(b < 0) - u64::from(negates && b_is_least);
            let passes = multiplication_passes(bits, a.unsigned_abs());
            15 + if signed { signs } else { 0 } + passes + 12 * u64::from(negates) + u64::from(fits)
        });
        self.clock.work(clocks);
    }

    pub(super) fn multiply_by_immediate(&mut self, i: &Instruction) {
        let (product, overflowed) = (self.read(i, i.source) as i16).overflowing_mul(i.immediate as i16);
        self.write(i, i.target, product as u16);
        self.flags.set(CARRY | OVERFLOW, overflowed);
        self.clock.work(fixed_clocks(self.model, i.op, true).unwrap_or_default());
    }

    pub(super) fn divide(&mut self, i: &Instruction) {
        let (bits, signed) = (bits(i.wide), i.op == Op::Idiv);
        let dividend = value_of(u32::from(self.regs[DX]) << 16 | u32::from(self.regs[AX]), 2 * bits, signed);
        let divisor = value_of(self.read(i, i.target).into(), bits, signed);
        let fixed = fixed_clocks(self.model, i.op, i.wide);

        let mut clocks = if signed { 17 + 4 * u64::from(dividend < 0) - u64::from(divisor < 0) } else { 7 };
        if dividend.abs() >> bits >= divisor.abs() {
            return self.divide_error(fixed.unwrap_or(clocks + 3));
        }
        clocks += division_passes(bits, dividend.unsigned_abs(), divisor.unsigned_abs());
        let (mut quotient, remainder) = (dividend / divisor, dividend % divisor);
        if signed {
            // The 8086 cannot deliver the most negative quotient.
            let limit = 1 << (bits - 1);
            if !(-limit + i64::from(self.model == CpuModel::I8086)..limit).contains(&quotient) {
                return self.divide_error(fixed.unwrap_or(clocks + 4));
            }
            quotient = if self.sign_is_flipped(i) { -quotient } else { quotient };
            clocks += 11;
        }
        self.set_halves(i.wide, remainder as u16, quotient as u16);
        // The flags are undefined. Changing them exposes code that counts on their staying.
        self.flags.logic(i.wide, remainder as u16);
        self.flags.set(CARRY, !signed && quotient >> (bits - 1) == 0);
        self.clock.work(fixed.unwrap_or(clocks));
    }

    fn correct_al(&mut self, added: bool, correction: u16) -> u16 {
        let al = self.accumulator(false);
        if added {
            self.flags.add(false, al, correction, false)
        } else {
            self.flags.subtract(false, al, correction, false)
        }
    }

    fn low_digit_overflowed(&self) -> bool {
        self.regs[AX] & 15 > 9 || self.flags.has(AUXILIARY)
    }

    /// `daa` after an addition, `das` after a subtraction.
    pub(super) fn adjust_packed(&mut self, added: bool) {
        let largest = if self.flags.has(AUXILIARY) && self.model == CpuModel::I8086 { 0x9F } else { 0x99 };
        let (low, high) = (self.low_digit_overflowed(), self.accumulator(false) > largest || self.flags.has(CARRY));
        let al = self.correct_al(added, if low { 0x06 } else { 0 } + if high { 0x60 } else { 0 });
        self.set_accumulator(false, al);
        self.flags.set(AUXILIARY, low);
        self.flags.set(CARRY, high);
    }

    /// `aaa` after an addition, `aas` after a subtraction.
    pub(super) fn adjust_unpacked(&mut self, added: bool) {
        let overflowed = self.low_digit_overflowed();
        let digit = self.correct_al(added, if overflowed { 6 } else { 0 }) & 15;
        // Only the 80286 lets the correction of AL carry into AH.
        let carried = self.model == CpuModel::I80286 && self.flags.has(CARRY);
        let step = i16::from(overflowed) + i16::from(carried);
        self.set_halves(false, (self.regs[AX] >> 8).wrapping_add_signed(if added { step } else { -step }), digit);
        self.flags.set(AUXILIARY | CARRY, overflowed);
        self.clock.work((!overflowed).into());
    }

    /// `aam`.
    pub(super) fn split_digits(&mut self, base: u16) {
        if base == 0 {
            return self.divide_error(8);
        }
        let al = self.accumulator(false);
        let low = self.flags.logic(false, al % base);
        self.set_halves(false, al / base, low);
        let fixed = fixed_clocks(self.model, Op::Div, false);
        self.clock.work(fixed.unwrap_or_else(|| 4 + division_passes(8, al.into(), base.into())));
    }

    /// `aad`.
    pub(super) fn join_digits(&mut self, base: u16) {
        self.regs[AX] = self.flags.add(false, self.accumulator(false), ((self.regs[AX] >> 8) * base) & 0xFF, false);
        let fixed = fixed_clocks(self.model, Op::Mul, false);
        self.clock.work(fixed.unwrap_or_else(|| 5 + multiplication_passes(8, base.into())));
    }
}

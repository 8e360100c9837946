//! The 8087 instructions that work on its registers alone.

use rustc_apfloat::ieee::Quad;
use rustc_apfloat::{Category, Float, Status, StatusAnd};

use super::real::{Arithmetic, Precision, Real, Rounding};
use super::transcendental::{self, integer};
use super::{C0, C1, C2, C3, CONDITION, Escape, Executed, Fpu, FpuError, INTERRUPTS_DISABLED};

/// The clocks of the arithmetic operations, by the ModRM byte's middle field.
const ARITHMETIC_CLOCKS: [u64; 8] = [85, 138, 45, 47, 85, 87, 198, 199];

/// The clocks of a multiplication when a factor has no more digits than a 32-bit real.
const SHORT_MULTIPLY_CLOCKS: u64 = 97;

/// 1, log2(10), log2(e), pi, log10(2), ln(2) and 0, each with the clocks to load it.
const CONSTANTS: [(u128, u64); 7] = [
    (0x3FFF_8000_0000_0000_0000, 18),
    (0x4000_D49A_784B_CD1B_8AFE, 19),
    (0x3FFF_B8AA_3B29_5C17_F0BC, 18),
    (0x4000_C90F_DAA2_2168_C235, 19),
    (0x3FFD_9A20_9A84_FBCF_F799, 21),
    (0x3FFE_B172_17F7_D1CF_79AC, 20),
    (0, 14),
];

/// 1 - sqrt(1/2), the limit of `fyl2xp1`.
const LOG_LIMIT: f64 = 0.292_893_218_813_452_5;

/// Checks an operand's range. A NaN passes, and propagates as it does everywhere.
fn within(mnemonic: &'static str, value: Quad, least: Quad, most: Quad) -> Result<Quad, FpuError> {
    if value < least || value > most { Err(FpuError::Range(mnemonic)) } else { Ok(value) }
}

impl Fpu {
    pub(super) fn register_form(&mut self, escape: Escape) -> Executed {
        let depth = escape.modrm & 7;
        Ok(match (escape.opcode, escape.modrm) {
            (0xDE, 0xD9) => {
                let other = self.get(1);
                self.compare_with(other);
                self.pop();
                self.pop();
                50
            }
            (0xDC | 0xDE, 0xD0..=0xDF) => return Err(FpuError::Illegal),
            (0xD8, _) => self.arithmetic(escape.extension(), depth, 0),
            (0xDC, _) => self.arithmetic(escape.extension(), depth, depth),
            (0xDE, _) => {
                let clocks = self.arithmetic(escape.extension(), depth, depth);
                self.pop();
                clocks + 4
            }
            (0xD9, 0xC0..=0xC7) => {
                let value = self.get(depth);
                self.push(value);
                20
            }
            (0xD9, 0xC8..=0xCF) => {
                let (top, other) = (self.get(0), self.get(depth));
                self.set(0, other);
                self.set(depth, top);
                12
            }
            (0xD9, 0xD0) => 13,
            (0xD9, 0xE8..=0xEE) => {
                let (bits, clocks) = CONSTANTS[usize::from(depth)];
                self.push(Real::from_bits(bits));
                clocks
            }
            (0xD9, 0xE0..) => self.function(escape.modrm)?,
            (0xDB, 0xE0..=0xE4) => {
                match (escape.modrm, self.is_80287) {
                    (0xE0, false) => self.control &= !INTERRUPTS_DISABLED,
                    (0xE1, false) => self.control |= INTERRUPTS_DISABLED,
                    (0xE2, _) => self.status &= CONDITION,
                    (0xE3, _) => self.reset(),
                    (_, false) => return Err(FpuError::Illegal),
                    (_, true) => {}
                }
                5
            }
            (0xDD, 0xC0..=0xC7) => {
                self.occupied[self.slot(depth)] = false;
                11
            }
            (0xDD, 0xD0..=0xDF) => {
                let top = self.get(0);
                self.set(depth, top);
                if escape.modrm < 0xD8 {
                    return Ok(18);
                }
                self.pop();
                20
            }
            _ => return Err(FpuError::Illegal),
        })
    }

    fn arithmetic(&mut self, extension: u8, depth: u8, destination: u8) -> u64 {
        let operands = [self.get(0), self.get(depth)];
        self.operate(extension, operands[1], destination);
        let short = extension == 1 && operands.iter().any(|real| real.significand.trailing_zeros() >= 40);
        if short { SHORT_MULTIPLY_CLOCKS } else { ARITHMETIC_CLOCKS[usize::from(extension)] }
    }

    /// Precision control does not apply to the transcendental functions, `fprem` and `fscale`.
    fn full_precision(&self) -> Rounding {
        Rounding { precision: Precision::Extended, ..self.rounding() }
    }

    /// Like [`Fpu::note`], with the 8087's own NaN as the result of an invalid operation.
    fn note_wide(&mut self, result: StatusAnd<Quad>) -> Quad {
        if result.status.contains(Status::INVALID_OP) { self.invalid().quad() } else { self.note(result) }
    }

    fn set_rounded(&mut self, depth: u8, value: Quad) {
        let rounded = self.note(self.full_precision().round(value));
        self.set(depth, rounded);
    }

    /// The instructions from D9 E0 on, which take their operands from the top of the stack.
    fn function(&mut self, code: u8) -> Executed {
        Ok(match code {
            0xE0 | 0xE1 => {
                let top = self.get(0);
                self.set(0, top.with_sign(code == 0xE0 && !top.is_negative()));
                if code == 0xE0 { 15 } else { 14 }
            }
            0xE4 => {
                self.compare_with(Real::ZERO);
                42
            }
            0xE5 => {
                self.examine();
                17
            }
            0xF0 => {
                let x = within("F2XM1", self.get(0).quad(), Quad::ZERO, integer(1).scalbn(-1))?;
                self.set_rounded(0, transcendental::exp2_minus_1(x));
                500
            }
            0xF1 => {
                self.logarithm();
                950
            }
            0xF2 => {
                let limit = Real::from_bits(CONSTANTS[3].0).quad().scalbn(-2);
                let x = within("FPTAN", self.get(0).quad(), Quad::ZERO, limit)?;
                self.set_rounded(0, transcendental::tan(x));
                self.push(Real::ONE);
                450
            }
            0xF3 => {
                let x = self.get(0).quad();
                let y = within("FPATAN", self.get(1).quad(), Quad::ZERO, x)?;
                let ratio = if y.is_zero() { y } else { self.note_wide(y / x) };
                self.set_rounded(1, transcendental::arctan(ratio));
                self.pop();
                650
            }
            0xF4 => {
                self.extract();
                50
            }
            0xF6 | 0xF7 => {
                self.rotate(if code == 0xF6 { 7 } else { 1 });
                9
            }
            0xF8 => {
                self.partial_remainder();
                125
            }
            0xF9 => {
                let limit = Real::from_double(LOG_LIMIT).quad();
                let x = within("FYL2XP1", self.get(0).quad(), -limit, limit)?;
                self.replace_by_product(transcendental::log2_of_1_plus(x));
                850
            }
            0xFA => {
                let top = self.get(0);
                let root = self.note(self.rounding().square_root(top));
                self.set(0, root);
                183
            }
            0xFC => {
                let rounded = self.get(0).soft().round_to_integral(self.rounding().direction);
                let rounded = self.note(rounded);
                self.set(0, Real::from_soft(rounded));
                45
            }
            0xFD => {
                self.scale()?;
                35
            }
            _ => return Err(FpuError::Illegal),
        })
    }

    fn examine(&mut self) {
        let value = self.registers[self.slot(0)].soft();
        let class = match value.category() {
            _ if !self.occupied[self.slot(0)] => C3 | C0,
            Category::NaN => C0,
            Category::Infinity => C2 | C0,
            Category::Zero => C3,
            Category::Normal if value.is_denormal() => C3 | C2,
            Category::Normal => C2,
        };
        self.set_condition(class | if value.is_negative() { C1 } else { 0 });
    }

    /// Replaces the top two registers by ST(1) times `factor`.
    fn replace_by_product(&mut self, factor: Quad) {
        let product = self.get(1).quad() * factor;
        let product = self.note_wide(product);
        self.set_rounded(1, product);
        self.pop();
    }

    fn logarithm(&mut self) {
        let x = self.get(0).quad();
        let logarithm = match x.category() {
            Category::NaN => x,
            Category::Zero => self.note(Status::DIV_BY_ZERO.and(-Quad::INFINITY)),
            _ if x.is_negative() => self.invalid().quad(),
            Category::Infinity => x,
            Category::Normal => transcendental::log2(x),
        };
        self.replace_by_product(logarithm);
    }

    fn extract(&mut self) {
        let value = self.get(0);
        if value.soft().is_finite_non_zero() {
            let exponent = value.soft().ilogb();
            self.set(0, Real::from_integer(exponent.into()));
            self.push(Real::from_soft(value.soft().scalbn(-exponent)));
        } else {
            self.push(value);
        }
    }

    fn scale(&mut self) -> Result<(), FpuError> {
        let power = within("FSCALE", self.get(1).quad(), integer(-0x8000), integer(0x8000))?;
        let mut value = self.get(0);
        if power.is_nan() {
            value = self.get(1);
        }
        // As multiplications, which report overflow and underflow. A third of the largest power is in range.
        let power = power.to_i128(32).value as i32;
        for part in [power / 3, power / 3, power - power / 3 * 2] {
            let factor = Real::from_soft(Real::ONE.soft().scalbn(part));
            value = self.note(self.full_precision().apply(Arithmetic::Multiply, value, factor));
        }
        self.set(0, value);
        Ok(())
    }

    /// `fprem` takes off at most 64 bits at a time, and sets C2 while there is more to do.
    fn partial_remainder(&mut self) {
        let (dividend, divisor) = (self.get(0).quad(), self.get(1).quad());
        let ordinary = dividend.is_finite_non_zero() && divisor.is_finite_non_zero();
        let excess = if ordinary { (dividend.ilogb() - divisor.ilogb() - 63).max(0) } else { 0 };
        let remainder = self.note_wide(dividend.c_fmod(divisor.scalbn(excess)));
        self.set_rounded(0, remainder);
        if excess > 0 {
            return self.set_condition(C2);
        }
        // The quotient is below 2^64, so in 113 bits it comes out near enough to be rounded to the exact integer.
        let quotient = ((dividend - remainder).value / divisor).value.abs();
        let quotient = quotient.to_u128_r(128, rustc_apfloat::Round::NearestTiesToEven, &mut false).value;
        let bits = [C1, C3, C0].into_iter().enumerate().filter(|&(bit, _)| ordinary && quotient >> bit & 1 == 1);
        self.set_condition(bits.map(|(_, flag)| flag).sum());
    }
}

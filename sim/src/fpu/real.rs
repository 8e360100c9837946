//! The 80-bit real and its arithmetic, rounded once to the precision that the control word asks for.
//!
//! The general route computes in 113 bits, rounded to odd, from which any narrower rounding is still correct.
//! Doubles at 53-bit precision, which is what compiled code uses, take a short cut through the host's arithmetic.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, IeeeFloat, Quad, Semantics, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status, StatusAnd};

const BIAS: i32 = 16383;
const INTEGER_BIT: u64 = 1 << 63;

/// A format with the 8087's exponent range and `PRECISION` significant bits.
struct Narrowed<const PRECISION: usize>;

impl<const PRECISION: usize> Semantics for Narrowed<PRECISION> {
    const BITS: usize = PRECISION + Self::EXP_BITS;
    const EXP_BITS: usize = 15;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    Single,
    Double,
    Extended,
}

#[derive(Clone, Copy)]
pub(super) struct Rounding {
    pub precision: Precision,
    pub direction: Round,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// The contents of a register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Real {
    pub sign_exponent: u16,
    pub significand: u64,
}

fn convert<From: FloatConvert<To>, To: Float>(value: From, direction: Round) -> StatusAnd<To> {
    value.convert_r(direction, &mut false)
}

fn inexact_if<T>(inexact: bool, value: T) -> StatusAnd<T> {
    if inexact { Status::INEXACT } else { Status::OK }.and(value)
}

impl Real {
    pub const ZERO: Real = Real { sign_exponent: 0, significand: 0 };
    pub const ONE: Real = Real { sign_exponent: BIAS as u16, significand: INTEGER_BIT };
    /// The NaN that an invalid operation delivers.
    pub const INDEFINITE: Real = Real { sign_exponent: 0xFFFF, significand: 3 << 62 };

    pub fn from_bits(bits: u128) -> Real {
        Real { sign_exponent: (bits >> 64) as u16, significand: bits as u64 }
    }

    pub fn bits(self) -> u128 {
        u128::from(self.sign_exponent) << 64 | u128::from(self.significand)
    }

    pub fn is_negative(self) -> bool {
        self.sign_exponent & 0x8000 != 0
    }

    pub fn with_sign(self, negative: bool) -> Real {
        Real { sign_exponent: self.sign_exponent & 0x7FFF | u16::from(negative) << 15, ..self }
    }

    pub fn soft(self) -> X87DoubleExtended {
        X87DoubleExtended::from_bits(self.bits())
    }

    pub fn quad(self) -> Quad {
        convert(self.soft(), Round::NearestTiesToEven).value
    }

    pub fn from_soft(value: X87DoubleExtended) -> Real {
        Real::from_bits(value.to_bits())
    }

    /// The same number as a double, if it is one and is so far from the ends of that range that no operation on two
    /// of them, nor its rounding error, can overflow or underflow.
    fn moderate_double(self) -> Option<f64> {
        let sign = u64::from(self.is_negative()) << 63;
        let exponent = i32::from(self.sign_exponent & 0x7FFF) - BIAS;
        if exponent.abs() < 400 && self.significand & (INTEGER_BIT | 0x7FF) == INTEGER_BIT {
            Some(f64::from_bits(sign | ((exponent + 1023) as u64) << 52 | (self.significand << 1) >> 12))
        } else {
            (self.with_sign(false) == Real::ZERO).then_some(f64::from_bits(sign))
        }
    }

    pub fn from_double(value: f64) -> Real {
        let bits = value.to_bits();
        let magnitude = if value.is_normal() {
            Real {
                sign_exponent: (bits >> 52 & 0x7FF) as u16 + (BIAS - 1023) as u16,
                significand: INTEGER_BIT | bits << 11,
            }
        } else {
            Real::from_soft(convert(Double::from_bits(bits.into()), Round::NearestTiesToEven).value)
        };
        magnitude.with_sign(value.is_sign_negative())
    }

    pub fn from_integer(value: i64) -> Real {
        let Some(exponent) = value.unsigned_abs().checked_ilog2() else { return Real::ZERO };
        Real { sign_exponent: BIAS as u16 + exponent as u16, significand: value.unsigned_abs() << (63 - exponent) }
            .with_sign(value < 0)
    }

    pub fn to_single_bits(self, direction: Round) -> StatusAnd<u128> {
        convert(self.soft(), direction).map(Single::to_bits)
    }

    pub fn to_double_bits(self, direction: Round) -> StatusAnd<u128> {
        match self.moderate_double() {
            Some(value) => Status::OK.and(value.to_bits().into()),
            None => convert(self.soft(), direction).map(Double::to_bits),
        }
    }

    /// Rounds to an integer of `bits` bits. One that does not fit becomes the most negative.
    pub fn to_integer(self, bits: usize, direction: Round) -> StatusAnd<i128> {
        let rounded = self.soft().round_to_integral(direction);
        let integer = rounded.value.to_i128(128);
        let limit = 1 << (bits - 1);
        if rounded.value.is_finite() && (-limit..limit).contains(&integer.value) {
            rounded.status.and(integer.value)
        } else {
            Status::INVALID_OP.and(-limit)
        }
    }

    pub fn compare(self, other: Real) -> Option<Ordering> {
        match (self.moderate_double(), other.moderate_double()) {
            (Some(a), Some(b)) => a.partial_cmp(&b),
            _ => self.soft().partial_cmp(&other.soft()),
        }
    }
}

impl Rounding {
    fn is_like_host(self) -> bool {
        self.precision == Precision::Double && self.direction == Round::NearestTiesToEven
    }

    pub fn apply(self, operation: Arithmetic, a: Real, b: Real) -> StatusAnd<Real> {
        if self.is_like_host()
            && let (Some(a), Some(b)) = (a.moderate_double(), b.moderate_double())
            && let Some(result) = on_host(operation, a, b)
        {
            return result;
        }
        let (a, b) = (a.quad(), b.quad());
        let compute = |direction| match operation {
            Arithmetic::Add => a.add_r(b, direction),
            Arithmetic::Subtract => a.sub_r(b, direction),
            Arithmetic::Multiply => a.mul_r(b, direction),
            Arithmetic::Divide => a.div_r(b, direction),
        };
        let truncated = compute(Round::TowardZero);
        if truncated.status.contains(Status::INVALID_OP) {
            return Status::INVALID_OP.and(Real::INDEFINITE);
        }
        let wide = if truncated.status.contains(Status::INEXACT) {
            Quad::from_bits(truncated.value.to_bits() | 1)
        } else if truncated.value.is_zero() {
            // The sign of an exact zero depends on the direction.
            compute(self.direction).value
        } else {
            truncated.value
        };
        let rounded = self.round(wide);
        (rounded.status | truncated.status).and(rounded.value)
    }

    pub fn square_root(self, value: Real) -> StatusAnd<Real> {
        let soft = value.soft();
        if soft.is_negative() && !soft.is_zero() && !soft.is_nan() {
            return Status::INVALID_OP.and(Real::INDEFINITE);
        }
        if !soft.is_finite_non_zero() {
            return Status::OK.and(value);
        }
        // Scale by an even power of two to 127 or 128 bits, whose root has 64. Two more bits decide the rounding.
        let exponent = soft.ilogb();
        let radicand = u128::from(value.significand << value.significand.leading_zeros()) << (63 + (exponent & 1));
        let root = radicand.isqrt();
        let excess = radicand - root * root;
        let extended = root << 2 | u128::from(excess > root) << 1 | u128::from(excess != 0);
        self.round(Quad::from_u128(extended).value.scalbn((exponent >> 1) - 65))
    }

    pub fn round(self, value: Quad) -> StatusAnd<Real> {
        fn through<const PRECISION: usize>(value: Quad, direction: Round) -> StatusAnd<X87DoubleExtended> {
            convert(value, direction).map(|narrow: IeeeFloat<Narrowed<PRECISION>>| convert(narrow, direction).value)
        }
        match self.precision {
            Precision::Single => through::<24>(value, self.direction),
            Precision::Double => through::<53>(value, self.direction),
            Precision::Extended => convert(value, self.direction),
        }
        .map(Real::from_soft)
    }
}

/// The operation on two moderate doubles, unless it divides by zero.
fn on_host(operation: Arithmetic, a: f64, b: f64) -> Option<StatusAnd<Real>> {
    let (result, inexact) = match operation {
        Arithmetic::Add => (a + b, (a + b) - a != b || (a + b) - b != a),
        Arithmetic::Subtract => return on_host(Arithmetic::Add, a, -b),
        Arithmetic::Multiply => (a * b, a.mul_add(b, -(a * b)) != 0.0),
        Arithmetic::Divide if b == 0.0 => return None,
        Arithmetic::Divide => (a / b, (a / b).mul_add(b, -a) != 0.0),
    };
    Some(inexact_if(inexact, Real::from_double(result)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const DOUBLE: Rounding = Rounding { precision: Precision::Double, direction: Round::NearestTiesToEven };

    /// Doubles near one, some of them with few significant bits so that results are exact.
    fn doubles() -> impl Strategy<Value = f64> {
        (any::<i64>(), 0..63, -70..70).prop_map(|(bits, dropped, scale)| (bits >> dropped) as f64 * 2f64.powi(scale))
    }

    proptest! {
        #[test]
        fn the_general_route_agrees_with_the_host(a in doubles(), b in doubles()) {
            prop_assume!(a != 0.0 && b != 0.0);
            // A huge factor takes the operands off the short cut without changing their digits.
            let scaled = |value: Real, by| Real::from_soft(value.soft().scalbn(by));
            let cases =
                [(Arithmetic::Add, 2000), (Arithmetic::Subtract, 2000), (Arithmetic::Multiply, 4000), (Arithmetic::Divide, 0)];
            for (operation, scale) in cases {
                let host = on_host(operation, a, b).unwrap();
                let general = DOUBLE.apply(operation, scaled(Real::from_double(a), 2000), scaled(Real::from_double(b), 2000));
                prop_assert_eq!((general.status, general.value), (host.status, scaled(host.value, scale)));
            }
        }

        #[test]
        fn square_roots_agree_with_the_host(a in doubles()) {
            prop_assert_eq!(DOUBLE.square_root(Real::from_double(a.abs())).value, Real::from_double(a.abs().sqrt()));
        }
    }

    #[test]
    fn precision_control_rounds_only_once() {
        // Just above half a unit of a double: rounding to 64 bits first would make it a tie.
        let nudge = Real::from_bits(0x3FCA_8000_0000_0000_0001);
        assert_eq!(DOUBLE.apply(Arithmetic::Add, Real::ONE, nudge).value, Real::from_double(1.0 + f64::EPSILON));
    }
}

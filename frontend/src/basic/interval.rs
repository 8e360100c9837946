//! Sets of numbers, as a least and a greatest value and whether all are whole, and arithmetic on them.
//!
//! Rounding is monotonic, so computing the bounds in the program's own precision needs no margin.

use super::flow::{Binary, Unary};

/// A bound may be infinite, which says that an operation can overflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
}

impl Default for Interval {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Interval {
    pub const EMPTY: Self = Self::whole(f64::INFINITY, f64::NEG_INFINITY);
    pub const ANY: Self = Self::real(f64::MIN, f64::MAX);
    pub const ZERO: Self = Self::whole(0.0, 0.0);
    pub const BOOLEAN: Self = Self::whole(0.0, 1.0);
    pub const BYTE: Self = Self::whole(0.0, 255.0);
    pub const WORD: Self = Self::whole(0.0, 65535.0);
    pub const SHORT: Self = Self::whole(i16::MIN as f64, i16::MAX as f64);
    pub const LONG: Self = Self::whole(i32::MIN as f64, i32::MAX as f64);
    /// The lengths of strings, and positions in them.
    pub const LENGTH: Self = Self::whole(0.0, i16::MAX as f64);

    pub const fn real(low: f64, high: f64) -> Self {
        Self { low, high, is_whole: false }
    }

    pub const fn whole(low: f64, high: f64) -> Self {
        Self { low, high, is_whole: true }
    }

    pub fn exactly(value: f64) -> Self {
        Self { low: value, high: value, is_whole: value.fract() == 0.0 }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn is_within(self, outer: Self) -> bool {
        self.is_empty() || outer.low <= self.low && self.high <= outer.high && (self.is_whole || !outer.is_whole)
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            is_whole: self.is_whole && other.is_whole,
        }
    }

    pub fn intersection(self, other: Self) -> Self {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        let common =
            if self.is_whole || other.is_whole { Self::whole(low.ceil(), high.floor()) } else { Self::real(low, high) };
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// The values that remain once those that overflow have raised an exception.
    pub fn finite(self) -> Self {
        self.intersection(Self::ANY)
    }

    fn spanning(values: [f64; 4], is_whole: bool) -> Self {
        let low = values.into_iter().fold(f64::INFINITY, f64::min);
        Self { low, high: values.into_iter().fold(f64::NEG_INFINITY, f64::max), is_whole }
    }

    pub fn unary(self, operation: Unary) -> Self {
        let Self { low, high, is_whole } = self;
        let sign = |value: f64| f64::from(i8::from(value > 0.0) - i8::from(value < 0.0));
        match operation {
            _ if self.is_empty() => self,
            Unary::Negate => Self { low: -high, high: -low, is_whole },
            Unary::Abs => Self { low: low.max(-high).max(0.0), high: self.magnitude(), is_whole },
            Unary::Sign => Self::whole(sign(low), sign(high)),
            Unary::Floor => Self::whole(low.floor(), high.floor()),
            Unary::Square => self.unary(Unary::Abs).binary(Binary::Multiply, self.unary(Unary::Abs)),
            Unary::Root if high < 0.0 => Self::EMPTY,
            Unary::Root => Self::real(low.max(0.0).sqrt(), high.sqrt()),
        }
    }

    /// Both operands must be finite.
    pub fn binary(self, operation: Binary, other: Self) -> Self {
        let (x, y) = (self, other);
        let is_whole = x.is_whole && y.is_whole;
        match operation {
            _ if x.is_empty() || y.is_empty() => Self::EMPTY,
            Binary::Add => Self { low: x.low + y.low, high: x.high + y.high, is_whole },
            Binary::Subtract => Self { low: x.low - y.high, high: x.high - y.low, is_whole },
            Binary::Multiply => {
                Self::spanning([x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high], is_whole)
            }
            Binary::Divide => x.quotient(y),
            Binary::Power => x.power(y),
            Binary::Modulo | Binary::Remainder => {
                let most = y.magnitude() - f64::from(u8::from(is_whole));
                let signed = if operation == Binary::Modulo { y } else { x };
                let (low, high) =
                    (if signed.low < 0.0 { -most } else { 0.0 }, if signed.high > 0.0 { most } else { 0.0 });
                Self { low, high, is_whole }.finite()
            }
            Binary::Min => Self { low: x.low.min(y.low), high: x.high.min(y.high), is_whole },
            Binary::Max => Self { low: x.low.max(y.low), high: x.high.max(y.high), is_whole },
        }
    }

    fn quotient(self, divisor: Self) -> Self {
        let least = f64::from_bits(1);
        let halves = [Self::real(f64::MIN, -least), Self::real(least, f64::MAX)].map(|half| half.intersection(divisor));
        let (low, high) = (self.low, self.high);
        let quotient = |y: Self| Self::spanning([low / y.low, low / y.high, high / y.low, high / y.high], false);
        halves.into_iter().filter(|half| !half.is_empty()).map(quotient).fold(Self::EMPTY, Self::union)
    }

    /// The library multiplies where the exponent is whole, so a whole power of a whole number is whole.
    fn power(self, exponent: Self) -> Self {
        let is_natural = exponent.is_whole && exponent.low >= 0.0;
        // The margin covers the rounding of the library's products, and of `powf`.
        let bound = self.magnitude().max(1.0).powf(exponent.high) * (1.0 + 1e-6);
        let high = if is_natural && exponent.high < 1e6 { bound.min(f64::MAX) } else { f64::MAX };
        let low = if self.low < 0.0 { -high } else { f64::from(is_natural && self.low >= 1.0) };
        Self { low, high, is_whole: self.is_whole && is_natural }.finite()
    }
}

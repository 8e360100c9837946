//! Integer expressions.

use super::{Feature, Generator};
use crate::model::*;

const BOUNDARIES: [i64; 16] = [0, 1, -1, 2, 127, 128, -128, -129, 255, 256, 257, -256, 32767, 32766, -32767, -32768];

/// Whether a value of the type is computed with as an `integer`.
pub(super) fn is_narrow(ty: &Type) -> bool {
    matches!(ty.int(), Some(Int::Byte | Int::Shortint | Int::Integer))
}

/// Any integer as an `integer`, with a cast only if it needs one.
pub(super) fn narrowed(value: Expr) -> Expr {
    if is_narrow(&value.ty) { value } else { value.cast(&INTEGER) }
}

impl Generator {
    pub(super) fn fresh_number(&mut self) -> i64 {
        match self.below(8) {
            0 | 1 => self.pick(&BOUNDARIES),
            2 => Int::Integer.wrap(self.pick(&[1, 1, -1]) * (1 << self.between(1, 15)) + self.between(-1, 1)),
            3 => self.between(-32768, 32767),
            4 => self.between(-300, 300),
            _ => self.between(0, 12),
        }
    }

    pub(super) fn number(&mut self) -> i64 {
        if self.chance(25) { self.pick(&self.favourites.clone()) } else { self.fresh_number() }
    }

    /// A number, in one of the ways to write it.
    pub(super) fn literal(&mut self) -> Expr {
        let number = self.number();
        // Beside a wide integer, `$8000` to `$FFFF` are not negative.
        let may_vary = !self.has(Feature::WideIntegers);
        match self.below(12) {
            0 | 1 if may_vary => Expr::new(Op::Hex(number), vec![], INTEGER),
            2 if may_vary => self.named(number.into()),
            _ => number.into(),
        }
    }

    pub(super) fn named(&mut self, literal: Expr) -> Expr {
        let ty = literal.ty.clone();
        Expr::new(Op::Named(self.name("k").into()), vec![literal], ty)
    }

    /// A number that the compiler may or may not be able to know.
    pub(super) fn veiled(&mut self, number: i64) -> Expr {
        if self.chance(40) { &self.zero + number } else { number.into() }
    }

    /// A constant that is safe to divide by.
    pub(super) fn divisor(&mut self) -> i64 {
        let divisor = match self.below(4) {
            0 => 1 << self.between(0, 14),
            1 => self.pick(&[3, 5, 7, 9, 10, 100, 255, 1000, 10000]),
            _ => self.number(),
        };
        if matches!(divisor, 0 | -1) { -2 } else { divisor }
    }

    /// An expression of type `integer` or of a narrower one.
    pub(super) fn integer(&mut self, depth: u32) -> Expr {
        if depth == 0 || self.chance(12) {
            let place = if self.chance(75) { self.readable(is_narrow, depth.min(1)) } else { None };
            return place.unwrap_or_else(|| self.literal());
        }
        loop {
            if let Some(expr) = self.integer_operation(depth - 1) {
                return expr;
            }
        }
    }

    fn integer_operation(&mut self, depth: u32) -> Option<Expr> {
        use Binary::*;
        Some(match self.below(28) {
            0..8 => {
                let (left, op) =
                    (self.integer(depth), self.pick(&[Add, Add, Subtract, Subtract, Multiply, And, Or, Xor]));
                let right = if self.chance(6) { left.clone() } else { self.integer(depth) };
                left.binary(op, right)
            }
            8..11 => self.integer(depth).binary(self.pick(&[Add, Subtract, Multiply, And, Or, Xor]), self.literal()),
            11..14 if self.has(Feature::Division) => {
                let divisor = match self.below(6) {
                    0 => (self.integer(depth) & self.pick(&[7, 255, 16383])) + 1,
                    1 => self.integer(depth) & -3 | 1,
                    _ => self.divisor().into(),
                };
                self.integer(depth).binary(self.pick(&[Div, Mod]), divisor)
            }
            14..16 if self.has(Feature::Shifts) => {
                let count = match self.below(6) {
                    0 => self.within(-15, 15, depth),
                    1 => -self.within(0, 15, depth),
                    _ => self.between(-15, 15).into(),
                };
                self.integer(depth).bitshift(count)
            }
            16 => -self.integer(depth),
            17 => !self.integer(depth),
            18 if self.chance(50) => Builtin::Abs.of([self.integer(depth)]),
            18 => self.pick(&[Builtin::Min, Builtin::Max]).of([self.integer(depth), self.integer(depth)]),
            19 => Builtin::Ord.of([self.condition(depth)]),
            20 | 21 => self.call(is_narrow, depth)?,
            22 => Builtin::Ord.of([self.readable(|ty| ty.storage().is_some() && ty.int().is_none(), depth)?]),
            23 if self.has(Feature::Strings) => self.integer_from_string(depth)?,
            24 if self.has(Feature::Reals) => self.integer_from_real(depth),
            25 | 26 if self.has(Feature::WideIntegers) => {
                let int = self.pick(&[Int::Word, Int::Longint]);
                let (wide, narrow) = (self.wide(int, depth), self.pick(&[Int::Byte, Int::Shortint, Int::Integer]));
                match self.below(5) {
                    0 => self.pick(&[Builtin::Lo, Builtin::Hi]).of([self.wide(Int::Word, depth)]),
                    1 => self.integer(depth).binary(self.pick(&[Shl, Shr]), self.within(0, 15, depth)),
                    _ => wide.cast(&Type::Int(narrow)),
                }
            }
            27 if self.has(Feature::TurboExtensions) => Builtin::SizeOf.of([self.readable(|ty| !ty.is_huge(), 0)?]),
            _ => return None,
        })
    }

    /// An expression of exactly the type `word` or `longint`.
    pub(super) fn wide(&mut self, int: Int, depth: u32) -> Expr {
        use Binary::*;
        let ty = &Type::Int(int);
        if depth == 0 {
            let place = if self.chance(70) { self.readable(|other| other == ty, 1) } else { None };
            return place.unwrap_or_else(|| self.wide_literal(int));
        }
        let left = self.wide(int, depth - 1);
        match self.below(14) {
            0 | 1 => self.integer(depth - 1).cast(ty),
            2 => self.wide(if int == Int::Word { Int::Longint } else { Int::Word }, depth - 1).cast(ty),
            3 => !left,
            4 if int == Int::Longint => {
                if self.chance(50) {
                    -left
                } else {
                    Builtin::Abs.of([left])
                }
            }
            5 | 6 => left.binary(self.pick(&[Shl, Shr]), self.within(0, i64::from(int.bits()) - 1, depth - 1).cast(ty)),
            7 | 8 => {
                let divisor = match self.below(3) {
                    0 => self.wide(int, depth - 1) & !Expr::ordinal(2, ty) | 1,
                    _ => Expr::ordinal(int.wrap(self.divisor() * self.pick(&[1, 1, 1, 3, 65537])), ty),
                };
                left.binary(self.pick(&[Div, Mod]), divisor)
            }
            9 => self.call(|other| other == ty, depth - 1).unwrap_or(left),
            choice => {
                let widens = |other: &Type| other.int().is_some_and(|other| int == Int::Longint || other == Int::Byte);
                let mixed = if choice == 10 { self.readable(widens, 1) } else { None };
                let right = mixed.unwrap_or_else(|| self.wide(int, depth - 1));
                left.binary(self.pick(&[Add, Add, Subtract, Multiply, Multiply, And, Or, Xor]), right)
            }
        }
    }

    fn wide_literal(&mut self, int: Int) -> Expr {
        let high = if self.chance(50) { self.number() << 16 } else { 0 };
        Expr::ordinal(int.wrap(high + self.number()), &Type::Int(int))
    }

    /// An integer from `low` to `high`: a constant, a loop counter, or any value brought into range.
    pub(super) fn within(&mut self, low: i64, high: i64, depth: u32) -> Expr {
        let counters = self.scope.visible.iter().filter(|visible| is_narrow(&visible.place.ty));
        let counters = counters.filter_map(|visible| Some((visible.place.clone(), visible.range?)));
        let counters: Vec<_> =
            counters.filter(|(_, (first, last))| (0..=high - low).contains(&(last - first))).collect();
        if !counters.is_empty() && self.chance(70) {
            let (counter, (first, last)) = self.recent(&counters);
            let (least, most) = (low - first, high - last);
            return match self.below(6) {
                0 => Expr::from(high + first) - counter,
                1 => offset(counter, most),
                _ => offset(counter, 0.clamp(least, most)),
            };
        }
        if depth == 0 || self.chance(35) {
            let inner = self.between(low, high);
            return self.pick(&[low, high, inner, inner]).into();
        }
        let value = self.integer(depth - 1);
        self.fit(value, low, high)
    }

    /// Brings an integer into a range of at most 32,768 values.
    pub(super) fn fit(&mut self, value: Expr, low: i64, high: i64) -> Expr {
        let (value, count) = (narrowed(value), high - low + 1);
        let from_zero = match self.below(6) {
            0 => return Builtin::Min.of([Builtin::Max.of([value, low.into()]), high.into()]),
            1 if count < 32768 => Builtin::Abs.of([value % count]),
            2 if count < 32768 => (value & 32767) % count,
            _ => value & ((1 << count.ilog2()) - 1),
        };
        offset(from_zero, low)
    }
}

/// `value + amount`, written as people would.
pub(super) fn offset(value: impl Into<Expr>, amount: i64) -> Expr {
    match amount {
        0 => value.into(),
        ..0 => value.into() - -amount,
        _ => value.into() + amount,
    }
}

//! Expressions of every type but integer.

use super::{Feature, Generator};
use crate::model::*;

impl Generator {
    /// A value that can be assigned to a variable of type `ty`.
    pub(super) fn value(&mut self, ty: &Type, depth: u32) -> Expr {
        match (ty, ty.int()) {
            (_, Some(int @ (Int::Word | Int::Longint))) => self.wide(int, depth),
            (_, Some(_)) => self.integer(depth),
            (Type::Boolean, _) => self.condition(depth),
            (Type::Char, _) => self.character(depth),
            (Type::Real, _) if self.chance(10) => self.integer(depth),
            (Type::Real, _) => self.real(depth),
            _ if ty.set().is_some() => self.set_for(ty, depth),
            _ if ty.is_char_string() => self.string(depth),
            _ => {
                let literal = ty.bounds().map(|(low, high)| Expr::ordinal(self.between(low, high), ty));
                let found =
                    if literal.is_some() && self.chance(40) { None } else { self.existing(|other| other == ty, depth) };
                found.or(literal).expect("each type of the pool has a global")
            }
        }
    }

    /// A call or a place.
    pub(super) fn existing(&mut self, wanted: impl Fn(&Type) -> bool, depth: u32) -> Option<Expr> {
        let call = if depth > 0 && self.chance(40) { self.call(&wanted, depth - 1) } else { None };
        call.or_else(|| self.readable(wanted, depth.min(1)))
    }

    pub(super) fn condition(&mut self, depth: u32) -> Expr {
        let inner = depth.saturating_sub(1);
        let relation = self.pick(&Binary::RELATIONS);
        if self.has(Feature::Sets) && self.chance(20) {
            return self.set_condition(inner);
        }
        match self.below(16) {
            0..4 if depth > 0 => {
                let op = self.pick(&[Binary::And, Binary::And, Binary::Or, Binary::Or, Binary::Xor, relation]);
                self.condition(inner).binary(op, self.condition(inner))
            }
            4 if depth > 0 => !self.condition(inner),
            5 => self.existing(|ty| *ty == Type::Boolean, depth).unwrap_or_else(|| self.chance(50).into()),
            6 => (self.integer(inner) & (1 << self.between(0, 15))).binary(self.equality(), 0),
            7 => {
                let (value, low) = (self.integer(0), self.number());
                value.at_least(low) & value.at_most(low + self.between(0, 200))
            }
            8..11 => self.comparison(relation, inner).unwrap_or_else(|| self.integer(inner).binary(relation, 0)),
            11..13 => self.integer(inner).binary(relation, self.literal()),
            _ => self.integer(inner).binary(relation, self.integer(inner)),
        }
    }

    fn equality(&mut self) -> Binary {
        self.pick(&[Binary::Equal, Binary::NotEqual])
    }

    /// Of two values of some type of the pool.
    fn comparison(&mut self, relation: Binary, depth: u32) -> Option<Expr> {
        let ty = &self.pick(&self.pool.clone());
        if ty.target().is_some() {
            let left = self.readable(|other| other == ty, depth)?;
            let right = if self.chance(20) { Expr::nil(ty) } else { self.readable(|other| other == ty, depth)? };
            return Some(left.binary(self.equality(), right));
        }
        let other = if ty.int().is_some() && self.chance(30) { &self.integer_type() } else { ty };
        let is_ordered = ty.storage().is_some() || *ty == Type::Real || ty.is_char_string();
        is_ordered.then(|| self.value(ty, depth).binary(relation, self.value(other, depth)))
    }

    pub(super) fn character(&mut self, depth: u32) -> Expr {
        let found = match self.below(6) {
            0 if depth > 0 => Some(Builtin::Upcase.of([self.character(depth - 1)])),
            1 => Some(Builtin::Chr.of([self.integer(depth)])),
            2 => None,
            _ => self.existing(|ty| *ty == Type::Char, depth),
        };
        found.unwrap_or_else(|| self.pick(&['a', 'b', 'z', 'A', '`', '{', '0', ' ', '\'']).into())
    }

    pub(super) fn real(&mut self, depth: u32) -> Expr {
        if depth == 0 {
            let place = if self.chance(70) { self.readable(|ty| *ty == Type::Real, 1) } else { None };
            return place.unwrap_or_else(|| self.real_literal());
        }
        let left = self.real(depth - 1);
        match self.below(14) {
            0 => -left,
            1 => Builtin::Abs.of([left]),
            2 => Builtin::Sqrt.of([Builtin::Abs.of([left])]),
            3 => left.binary(Binary::Divide, Builtin::Abs.of([self.real(depth - 1)]) + 0.5),
            4 => left.binary(Binary::Divide, self.pick(&[2.0, 3.0, 0.1, -8.0, 10.0])),
            5 => self.integer(depth - 1).binary(Binary::Divide, self.divisor()),
            6 => self.call(|ty| *ty == Type::Real, depth - 1).unwrap_or(left),
            choice => {
                let ty = if choice < 9 { self.integer_type() } else { Type::Real };
                let (right, op) =
                    (self.value(&ty, depth - 1), self.pick(&[Binary::Add, Binary::Subtract, Binary::Multiply]));
                if self.chance(50) { left.binary(op, right) } else { right.binary(op, left) }
            }
        }
    }

    fn real_literal(&mut self) -> Expr {
        let literal = match self.below(3) {
            0 => self.between(-9999, 9999) as f64 / 1000.0,
            _ => self.pick(&[0.0, 1.0, -1.0, 2.0, 0.5, 0.1, -2.5, 3.0, 1e-7, 1.5e17, 32767.0, 65536.0]),
        };
        if self.chance(10) { self.named(literal.into()) } else { literal.into() }
    }

    pub(super) fn integer_from_real(&mut self, depth: u32) -> Expr {
        let value = self.real(depth);
        let magnitude = Builtin::Abs.of([value.clone()]) + 1.5;
        let rounding = self.pick(&[Builtin::Trunc, Builtin::Round]);
        match self.below(6) {
            0 => Builtin::Ln.of([magnitude]),
            1 | 2 => rounding.of([self.integer(depth).binary(Binary::Divide, self.pick(&[2, 4, -2, 7]))]),
            _ => rounding.of([value.binary(Binary::Divide, magnitude) * 30000]),
        }
    }

    pub(super) fn string(&mut self, depth: u32) -> Expr {
        let inner = depth.saturating_sub(1);
        let found = match self.below(10) {
            0..3 if depth > 0 => Some(self.string(inner) + self.string(inner)),
            3 | 4 if depth > 0 => {
                let count = if self.chance(20) { 255.into() } else { self.within(-1, 9, 1) };
                Some(Builtin::Copy.of([self.string(inner), self.within(1, 8, 1), count]))
            }
            5 if depth > 0 => Some(Builtin::IntToStr.of([self.integer(inner)])),
            6 if self.has(Feature::Chars) => {
                Some(Expr::new(Op::AsString, vec![self.character(inner)], Type::AnyString))
            }
            6 | 7 => None,
            _ => self.existing(Type::is_char_string, depth),
        };
        found.unwrap_or_else(|| {
            let literal = self.pick(&["", "a", "b", "ab", "abc", "abab", "it's", "Z{(*", "the quick brown fox"]).into();
            if self.chance(10) { self.named(literal) } else { literal }
        })
    }

    pub(super) fn integer_from_string(&mut self, depth: u32) -> Option<Expr> {
        Some(match self.below(4) {
            0 => Builtin::Pos.of([self.string(0), self.string(depth)]),
            1 if self.has(Feature::Chars) => Builtin::CPos.of([self.character(depth), self.string(depth)]),
            _ => self.readable(|ty| ty.string().is_some(), depth)?.length(),
        })
    }
}

//! Folds values into the checksum that the program prints.

use super::integer::narrowed;
use super::routine::by_value;
use super::{Feature, Generator};
use crate::model::*;

/// The checksum and the routines that serve it. Those that are never called are not printed.
#[derive(Default)]
pub(super) struct Checksum {
    sum: Option<Expr>,
    mix: RoutineId,
    hash_real: RoutineId,
    hash_string: RoutineId,
}

impl Generator {
    /// Returns the statement that clears it.
    pub(super) fn declare_checksum(&mut self) -> Stmt {
        let sum = &self.global("sum", &INTEGER, Role::Plain);
        let mix = self.define("mix", [by_value(&INTEGER)], None, |_, _, [value]| {
            vec![assign(sum, (sum ^ sum.bitshift(-7)) * 5 + value)]
        });
        let hash_real = self.define("bits", [by_value(&Type::Real)], Some(&INTEGER), |this, _, [value]| {
            let words = this.declare_array(0, 3, &INTEGER);
            let overlay = this.declare_record(vec![(Type::Real, Some(0)), (words, Some(1))], false);
            let overlay = this.local("overlay", &overlay);
            let hash = (1..4).fold(overlay.field(1).at(0), |hash, word| hash * 3 + overlay.field(1).at(word));
            vec![assign(overlay.field(0), value), return_value(hash)]
        });
        let text = self.declare_string(60, &Type::Char);
        let hash_string = self.define("hash", [by_value(&text)], Some(&INTEGER), |this, _, [text]| {
            let [hash, i] = &this.integers(["h", "i"]);
            let step = assign(hash, hash * 3 + Builtin::Ord.of([text.at(i)]));
            vec![assign(hash, text.length()), for_to(i, 1, text.length(), [step]), return_value(hash)]
        });
        self.checksum = Checksum { sum: Some(sum.clone()), mix, hash_real, hash_string };
        assign(sum, 0)
    }

    fn sum(&self) -> Expr {
        self.checksum.sum.clone().expect("the checksum is declared first")
    }

    /// Prints the checksum so far.
    pub(super) fn report(&mut self) -> Stmt {
        builtin(Builtin::WriteLn, [&self.sum()])
    }

    /// Makes the output depend on an ordinal, a real or a char string.
    pub(super) fn observe(&mut self, value: impl Into<Expr>) -> Stmt {
        let digest = self.digest(value.into());
        let mut has_call = false;
        digest.visit(&mut |expr| has_call |= matches!(expr.op, Op::Call(_)));
        match self.scope.accumulator.clone() {
            Some(accumulator) => assign(&accumulator, &accumulator * 3 + digest),
            // A callee may change the checksum, so then it is read afterwards.
            None if has_call || self.chance(60) => perform(self.call_of(self.checksum.mix, [digest])),
            None => assign(self.sum(), self.sum() * 3 + digest),
        }
    }

    fn digest(&mut self, value: Expr) -> Expr {
        match value.ty.int() {
            Some(Int::Longint) if value.is_place() => narrowed(value.binary(Binary::Shr, 16)) * 7 + narrowed(value),
            Some(Int::Longint) => narrowed(value % 32749),
            Some(_) => narrowed(value),
            None if value.ty == Type::Real => self.call_of(self.checksum.hash_real, [value]),
            None if value.ty.is_char_string() => self.call_of(self.checksum.hash_string, [value]),
            None => Builtin::Ord.of([value]),
        }
    }

    /// Makes the output depend on all of a place, and on what it points to.
    pub(super) fn observe_all(&mut self, place: &Expr) -> Block {
        match place.ty.shape() {
            Some(Shape::Array(_)) => vec![self.each_element(place, Self::observe_all)],
            Some(Shape::Record(record)) => {
                let covering = (0..record.fields.len()).filter(|&field| record.fields[field].variant.unwrap_or(0) == 0);
                covering.flat_map(|field| self.observe_all(&place.field(field))).collect()
            }
            Some(Shape::Set(..)) => self.observe_set(place),
            Some(Shape::Pointer(_)) => self.observe_all(&place.deref()),
            Some(Shape::String { capacity, element }) if *element != Type::Char || *capacity > 60 => {
                let [i] = &self.integers(["i"]);
                vec![self.observe(place.length()), for_to(i, 1, place.length(), [self.observe(place.at(i))])]
            }
            _ if place.ty.is_char_string() && self.has(Feature::Formats) && !self.is_pure() => {
                vec![builtin(Builtin::WriteLn, [place])]
            }
            _ => vec![self.observe(place)],
        }
    }
}

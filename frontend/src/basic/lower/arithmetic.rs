//! Operations on numbers: in integers where the ranges allow, and with only the checks that can fail.

use cabc_mir::{BinaryOp, Condition, Edge, Type, UnaryOp, Value};

use super::routine::Lowering;
use super::type_for;
use crate::basic::flow::{Binary, Number, NumberKind, Unary, exception};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::Relation;

impl Lowering<'_, '_, '_> {
    fn is_real(&self, value: Value) -> bool {
        self.builder.ty(value) == Type::F64
    }

    fn range(&self, number: &Number) -> Interval {
        self.context.ranges.of(number)
    }

    fn compare_with_zero(&mut self, relation: Relation, value: Value) -> Value {
        let zero = self.word(0);
        self.compare(relation, value, zero)
    }

    /// The type to compute `result` in. Integers wrap, so the operands need not fit it.
    fn result_type(&self, operands: &[Value], result: &Number) -> Type {
        if operands.iter().any(|&operand| self.is_real(operand)) {
            Type::F64
        } else {
            type_for(self.context.ranges.unchecked(result))
        }
    }

    pub fn unary(&mut self, operation: Unary, operand: &Number, result: &Number) -> Value {
        if let (Unary::Floor, NumberKind::Binary(Binary::Divide, operands)) = (operation, &operand.kind) {
            return self.floored_quotient(operands, operand, result);
        }
        let (x, range) = (self.number(operand), self.range(operand));
        let ty = self.result_type(&[x], result);
        let negate = |this: &mut Self| {
            let x = this.convert(x, ty);
            this.builder.unary(if ty == Type::F64 { UnaryOp::FNeg } else { UnaryOp::Neg }, x)
        };
        match operation {
            Unary::Negate => negate(self),
            Unary::Abs if range.low >= 0.0 => x,
            Unary::Abs if self.is_real(x) => self.builder.unary(UnaryOp::FAbs, x),
            Unary::Abs => {
                let (is_negative, same) = (self.compare_with_zero(Relation::Less, x), self.convert(x, ty));
                self.replace_if(is_negative, same, negate)
            }
            Unary::Sign => {
                let [above, below] = [Relation::Greater, Relation::Less].map(|relation| {
                    let holds = self.compare_with_zero(relation, x);
                    self.convert(holds, Type::I16)
                });
                self.builder.binary(BinaryOp::Sub, above, below)
            }
            Unary::Floor => self.floor(x, range, result),
            Unary::Square => {
                let x = self.convert(x, ty);
                self.checked([BinaryOp::Mul, BinaryOp::FMul], x, x, result)
            }
            Unary::Root => {
                if range.low < 0.0 {
                    let has_root = self.compare_with_zero(Relation::AtLeast, x);
                    self.require(has_root, exception::NEGATIVE_ROOT);
                }
                let x = self.convert(x, Type::F64);
                self.builder.unary(UnaryOp::Sqrt, x)
            }
        }
    }

    fn floor(&mut self, x: Value, range: Interval, result: &Number) -> Value {
        let ty = type_for(self.range(result));
        if !self.is_real(x) || range.is_whole {
            return x;
        }
        if ty == Type::F64 {
            return self.library(Library::Floor, &[x])[0];
        }
        let cut = self.convert(x, ty);
        if range.low >= 0.0 {
            return cut;
        }
        let went_up = self.compare(Relation::Greater, cut, x);
        let went_up = self.convert(went_up, ty);
        self.builder.binary(BinaryOp::Sub, cut, went_up)
    }

    /// The operands as integers of one type, if they are integers and the divisor cannot be negative.
    fn for_integer_division(&mut self, (x, y): (Value, Value), divisor: &Number, code: i16) -> Option<(Value, Value)> {
        if self.is_real(x) || self.is_real(y) || self.range(divisor).low < 0.0 {
            return None;
        }
        if self.range(divisor).contains(0.0) {
            let is_usable = self.compare_with_zero(Relation::Unequal, y);
            self.require(is_usable, code);
        }
        Some(self.alike(x, y))
    }

    /// `INT(x / y)`, which is how BASIC divides integers.
    fn floored_quotient(&mut self, operands: &[Number; 2], quotient: &Number, result: &Number) -> Value {
        let values = (self.number(&operands[0]), self.number(&operands[1]));
        let Some((x, y)) = self.for_integer_division(values, &operands[1], exception::DIVISION_BY_ZERO) else {
            let exact = self.divide(values, &operands[1], quotient);
            return self.floor(exact, self.range(quotient), result);
        };
        if self.range(&operands[0]).low >= 0.0 {
            return self.builder.binary(BinaryOp::UDiv, x, y);
        }
        let (cut, rest) = (self.builder.binary(BinaryOp::SDiv, x, y), self.builder.binary(BinaryOp::SRem, x, y));
        let went_up = self.compare_with_zero(Relation::Less, rest);
        let went_up = self.convert(went_up, self.builder.ty(cut));
        self.builder.binary(BinaryOp::Sub, cut, went_up)
    }

    pub fn binary(
        &mut self,
        operation: Binary,
        (x, y): (Value, Value),
        operands: &[Number; 2],
        result: &Number,
    ) -> Value {
        let ops = match operation {
            Binary::Add => [BinaryOp::Add, BinaryOp::FAdd],
            Binary::Subtract => [BinaryOp::Sub, BinaryOp::FSub],
            Binary::Multiply => [BinaryOp::Mul, BinaryOp::FMul],
            Binary::Divide => return self.divide((x, y), &operands[1], result),
            Binary::Power => return self.power((x, y), operands, result),
            Binary::Modulo | Binary::Remainder => {
                return self.remainder(operation == Binary::Modulo, (x, y), operands, result);
            }
            Binary::Min | Binary::Max => {
                let (x, y) = self.alike(x, y);
                let second_wins =
                    self.compare(if operation == Binary::Min { Relation::Less } else { Relation::Greater }, y, x);
                return self.replace_if(second_wins, x, |_| y);
            }
        };
        let ty = self.result_type(&[x, y], result);
        let (x, y) = (self.convert(x, ty), self.convert(y, ty));
        self.checked(ops, x, y, result)
    }

    fn power(&mut self, (x, y): (Value, Value), operands: &[Number; 2], result: &Number) -> Value {
        const MOST_MULTIPLIED: f64 = 4.0;
        let ty = type_for(self.range(result));
        if self.builder.ty(y) != Type::I16 {
            return self.of_reals(Library::Power, x, y);
        }
        if self.is_real(x) || ty == Type::F64 {
            let x = self.convert(x, Type::F64);
            return self.library(Library::ShortPower, &[x, y])[0];
        }
        let x = self.convert(x, ty);
        match operands.each_ref().map(Number::as_constant) {
            [Some(2.0), _] => {
                let (one, places) = (self.builder.int(ty, 1), self.convert(y, Type::I8));
                self.builder.binary(BinaryOp::Shl, one, places)
            }
            [_, Some(factors @ 1.0..=MOST_MULTIPLIED)] => {
                (1..factors as u8).fold(x, |product, _| self.builder.binary(BinaryOp::Mul, product, x))
            }
            _ => {
                let x = self.convert(x, Type::I32);
                self.library(Library::IntegerPower, &[x, y])[0]
            }
        }
    }

    fn of_reals(&mut self, routine: Library, x: Value, y: Value) -> Value {
        let arguments = [x, y].map(|value| self.convert(value, Type::F64));
        self.library(routine, &arguments)[0]
    }

    fn checked(&mut self, [on_integers, on_reals]: [BinaryOp; 2], x: Value, y: Value, result: &Number) -> Value {
        if !self.is_real(x) {
            return self.builder.binary(on_integers, x, y);
        }
        let value = self.builder.binary(on_reals, x, y);
        if let Some(is_finite) = self.test_finite(value, self.context.ranges.unchecked(result)) {
            self.require(is_finite, self.routine.sites[self.site].overflow);
        }
        value
    }

    /// Whether a real is within the range of doubles, unless `range` says so. The 8087 holds larger ones, so it will
    /// not do to look for infinity, or to test only the end of an expression.
    fn test_finite(&mut self, value: Value, range: Interval) -> Option<Value> {
        let (condition, tested, end) = match (range.low < f64::MIN, range.high > f64::MAX) {
            (false, false) => return None,
            (true, false) => (Condition::FGe, value, f64::MIN),
            (false, true) => (Condition::FLe, value, f64::MAX),
            (true, true) => (Condition::FLe, self.builder.unary(UnaryOp::FAbs, value), f64::MAX),
        };
        let end = self.typed(Type::F64, end);
        Some(self.builder.compare(condition, tested, end))
    }

    /// Where both can happen, one test finds overflow and division by zero, and only then are they told apart.
    fn divide(&mut self, (x, y): (Value, Value), divisor: &Number, result: &Number) -> Value {
        let (range, may_be_zero) = (self.context.ranges.unchecked(result), self.range(divisor).contains(0.0));
        let has_one_test = may_be_zero && !range.is_within(Interval::ANY);
        if may_be_zero && !has_one_test {
            let is_usable = self.compare_with_zero(Relation::Unequal, y);
            self.require(is_usable, exception::DIVISION_BY_ZERO);
        }
        let (x, y) = (self.convert(x, Type::F64), self.convert(y, Type::F64));
        if !has_one_test {
            return self.checked([BinaryOp::FDiv; 2], x, y, result);
        }
        let (quotient, failed, done) =
            (self.builder.binary(BinaryOp::FDiv, x, y), self.builder.create_block(), self.builder.create_block());
        let (size, most) = (self.builder.unary(UnaryOp::FAbs, quotient), self.typed(Type::F64, f64::MAX));
        let is_finite = self.builder.compare(Condition::FLe, size, most);
        self.builder.branch(is_finite, done, failed);
        self.builder.switch_to(failed);
        let is_usable = self.compare_with_zero(Relation::Unequal, y);
        self.require(is_usable, exception::DIVISION_BY_ZERO);
        self.raise(self.routine.sites[self.site].overflow);
        self.builder.switch_to(done);
        quotient
    }

    /// With `is_modulo` the result has the sign of the divisor, and otherwise that of the dividend.
    fn remainder(&mut self, is_modulo: bool, values: (Value, Value), operands: &[Number; 2], result: &Number) -> Value {
        let Some((x, y)) = self.for_integer_division(values, &operands[1], exception::ZERO_MODULUS) else {
            let routine = if is_modulo { Library::Modulo } else { Library::Remainder };
            if operands.iter().all(|operand| self.range(operand).is_whole) {
                return self.whole_remainder(routine, values, type_for(self.range(result)));
            }
            return self.of_reals(routine, values.0, values.1);
        };
        if self.range(&operands[0]).low >= 0.0 {
            return self.builder.binary(BinaryOp::URem, x, y);
        }
        let rest = self.builder.binary(BinaryOp::SRem, x, y);
        if !is_modulo {
            return rest;
        }
        let is_negative = self.compare_with_zero(Relation::Less, rest);
        self.replace_if(is_negative, rest, |this| this.builder.binary(BinaryOp::Add, rest, y))
    }

    /// Whole numbers without a bound are mostly small and positive all the same. One that is too large for an integer
    /// becomes a negative one, and goes to the library too.
    fn whole_remainder(&mut self, routine: Library, (x, y): (Value, Value), ty: Type) -> Value {
        let (general, done) = (self.builder.create_block(), self.builder.create_block());
        let result = self.builder.add_param(done, ty);
        let [dividend, divisor] = [(x, Relation::AtLeast), (y, Relation::Greater)].map(|(value, relation)| {
            let integer = self.convert(value, Type::I32);
            let fits = self.compare_with_zero(relation, integer);
            self.unless(fits, general);
            integer
        });
        let rest = self.builder.binary(BinaryOp::URem, dividend, divisor);
        let rest = self.convert(rest, ty);
        self.builder.jump(Edge::new(done, &[rest]));
        self.builder.switch_to(general);
        let rest = self.of_reals(routine, x, y);
        let rest = self.convert(rest, ty);
        self.builder.jump(Edge::new(done, &[rest]));
        self.builder.switch_to(done);
        result
    }
}

//! Expressions that yield scalars and pointers.

use cabc_mir::{self as mir, Address, Condition, Constant, Type, Value, Values};
use smallvec::smallvec;

use super::emit::RuntimeError;
use super::routine::Lowering;
use crate::pascal::typed::walk::has_effects;
use crate::pascal::typed::{BinaryOp, Conversion, Expr, ExprKind, TypeId, UnaryOp};

impl<'p> Lowering<'_, 'p> {
    /// The values of `expr`, one for each type of its shape.
    pub fn values(&mut self, expr: &'p Expr) -> Values {
        let value = match &expr.kind {
            ExprKind::Load(place) => return self.load(place),
            ExprKind::Call(call) => return self.call(call, expr.span),
            ExprKind::Convert(conversion, operand) => return self.conversion(*conversion, operand, expr.ty),
            ExprKind::Builtin(function, arguments) => {
                return self.builtin_function(*function, arguments, expr.ty, expr.span);
            }
            ExprKind::Nil => return smallvec![self.word(0), self.builder.int(Type::Ptr, 0)],
            ExprKind::AddressOf(place) => {
                let Address { segment, offset } = self.address(place);
                return smallvec![segment, offset];
            }
            ExprKind::Routine(routine) if self.program.routines[*routine].is_interrupt => {
                return self.handler_address(*routine);
            }
            ExprKind::Routine(routine) => return self.closure(*routine),
            ExprKind::Set(..) | ExprKind::SetOperation(..) => self.set_bits(expr, self.scalar_type(expr.ty)),
            ExprKind::RangeCheck(operand, bounds) if self.types.is_set(expr.ty) => {
                let bits = self.value(operand);
                self.at(expr.span);
                self.check_set_bits(bits, *bounds);
                bits
            }
            ExprKind::Ordinal(value) => self.builder.int(self.scalar_type(expr.ty), *value),
            ExprKind::Real(value) => self.builder.constant(Constant::float(*value)),
            ExprKind::Unary(op, operand) => self.unary_operation(*op, operand),
            ExprKind::Binary(op, left, right) => {
                let (x, y) = match op {
                    BinaryOp::Min | BinaryOp::Max => (self.value(left), self.value(right)),
                    _ => self.operands(left, right, Self::value),
                };
                self.at(expr.span);
                self.binary_operation(*op, x, y, expr.ty)
            }
            ExprKind::Compare(op, left, right) if self.is_simple_comparison(left) => self.comparison(*op, left, right),
            ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::In(..) => self.truth_value(expr),
            ExprKind::RangeCheck(operand, bounds) => {
                let value = self.value(operand);
                self.at(expr.span);
                self.check_range(value, *bounds);
                value
            }
            ExprKind::String(_) | ExprKind::Concat(_) => unreachable!("a string is no scalar"),
        };
        smallvec![value]
    }

    /// The value of an ordinal or real expression.
    pub fn value(&mut self, expr: &'p Expr) -> Value {
        self.values(expr)[0]
    }

    /// The value of an ordinal expression, truncated or extended to `ty`.
    pub fn value_as(&mut self, expr: &'p Expr, ty: Type) -> Value {
        let value = self.value(expr);
        self.resize(value, self.is_signed(expr.ty), ty)
    }

    pub fn pointer(&mut self, expr: &'p Expr) -> Address {
        Self::to_address(&self.values(expr))
    }

    /// Evaluates the operands of an operator. A call on the right goes first, as it does in the original compiler,
    /// which also spares keeping the left value during the call.
    pub fn operands<T>(&mut self, left: &'p Expr, right: &'p Expr, evaluate: fn(&mut Self, &'p Expr) -> T) -> (T, T) {
        if has_effects(self.program, right) {
            let right = evaluate(self, right);
            (evaluate(self, left), right)
        } else {
            (evaluate(self, left), evaluate(self, right))
        }
    }

    fn unary_operation(&mut self, op: UnaryOp, operand: &'p Expr) -> Value {
        let x = self.value(operand);
        let is_real = self.builder.ty(x) == Type::F64;
        match op {
            UnaryOp::Negate if is_real => self.builder.unary(mir::UnaryOp::FNeg, x),
            UnaryOp::Abs if is_real => self.builder.unary(mir::UnaryOp::FAbs, x),
            UnaryOp::Negate => self.builder.unary(mir::UnaryOp::Neg, x),
            UnaryOp::Square => self.binary(if is_real { mir::BinaryOp::FMul } else { mir::BinaryOp::Mul }, x, x),
            UnaryOp::Complement => self.builder.unary(mir::UnaryOp::Not, x),
            UnaryOp::Not => self.compare_with(Condition::Eq, x, 0),
            UnaryOp::Abs => {
                let is_natural = self.compare_with(Condition::SGe, x, 0);
                self.choose(is_natural, x, |this| this.builder.unary(mir::UnaryOp::Neg, x))
            }
        }
    }

    pub fn binary_operation(&mut self, op: BinaryOp, x: Value, y: Value, ty: TypeId) -> Value {
        use mir::BinaryOp as Mir;
        let (is_real, signed) = (self.builder.ty(x) == Type::F64, self.is_signed(ty));
        let op = match op {
            BinaryOp::Add if is_real => Mir::FAdd,
            BinaryOp::Subtract if is_real => Mir::FSub,
            BinaryOp::Multiply if is_real => Mir::FMul,
            BinaryOp::Divide => Mir::FDiv,
            BinaryOp::Add => Mir::Add,
            BinaryOp::Subtract => Mir::Sub,
            BinaryOp::Multiply => Mir::Mul,
            BinaryOp::And => Mir::And,
            BinaryOp::Or => Mir::Or,
            BinaryOp::Xor => Mir::Xor,
            BinaryOp::Quotient => return self.division(if signed { Mir::SDiv } else { Mir::UDiv }, x, y),
            BinaryOp::Remainder => return self.division(if signed { Mir::SRem } else { Mir::URem }, x, y),
            BinaryOp::Modulo if signed => return self.modulo(x, y),
            BinaryOp::Modulo => return self.division(Mir::URem, x, y),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                let count = self.resize(y, false, Type::I8);
                return self.binary(if op == BinaryOp::ShiftLeft { Mir::Shl } else { Mir::LShr }, x, count);
            }
            BinaryOp::Min | BinaryOp::Max => {
                let at_most = if signed { Condition::SLe } else { Condition::ULe };
                let keeps_x = self.compare(if op == BinaryOp::Min { at_most } else { at_most.swapped() }, x, y);
                return self.choose(keeps_x, x, |_| y);
            }
        };
        self.binary(op, x, y)
    }

    /// The standard's `mod` of signed integers.
    fn modulo(&mut self, x: Value, y: Value) -> Value {
        let divisor = self.as_int(y).map(|bits| self.builder.ty(y).signed(bits));
        if let Some(divisor) = divisor.filter(|&divisor| divisor > 0 && divisor.count_ones() == 1) {
            return self.binary_with(mir::BinaryOp::And, x, i64::from(divisor) - 1);
        }
        if divisor.is_none_or(|divisor| divisor < 0) {
            let is_natural = self.compare_with(Condition::SGe, y, 0);
            self.require(is_natural, RuntimeError::Range);
        }
        let remainder = self.division(mir::BinaryOp::SRem, x, y);
        let is_natural = self.compare_with(Condition::SGe, remainder, 0);
        self.choose(is_natural, remainder, |this| this.binary(mir::BinaryOp::Add, remainder, y))
    }

    /// A quotient or remainder. The library's own never trap, so they call for no handler.
    pub fn division(&mut self, op: mir::BinaryOp, x: Value, y: Value) -> Value {
        let result = self.binary(op, x, y);
        if let mir::ValueDef::Result(inst) = self.builder.function().def(result) {
            self.symbols.needs_trap_handler |= self.builder.function().may_trap(inst) && !self.in_library();
        }
        result
    }

    fn conversion(&mut self, conversion: Conversion, operand: &'p Expr, to: TypeId) -> Values {
        match conversion {
            Conversion::Pointer => self.values(operand),
            Conversion::Set => smallvec![self.set_bits(operand, self.scalar_type(to))],
            Conversion::CharToString | Conversion::CharsToString => unreachable!("a string is no scalar"),
            Conversion::Ordinal => smallvec![self.value_as(operand, self.scalar_type(to))],
            Conversion::IntegerToReal => {
                let from = self.scalar_type(operand.ty);
                let fits_integer = from == Type::I8 || from == Type::I16 && self.is_signed(operand.ty);
                let x = self.value_as(operand, if fits_integer { Type::I16 } else { Type::I32 });
                smallvec![self.convert(mir::Conversion::IntToFloat, x, Type::F64)]
            }
            Conversion::PointerToLongint => {
                let Address { segment, offset } = self.pointer(operand);
                let offset = self.convert(mir::Conversion::Cast, offset, Type::I16);
                let (high, low) = (self.resize(segment, false, Type::I32), self.resize(offset, false, Type::I32));
                let count = self.builder.int(Type::I8, 16);
                let high = self.binary(mir::BinaryOp::Shl, high, count);
                smallvec![self.binary(mir::BinaryOp::Or, high, low)]
            }
            Conversion::LongintToPointer => {
                let (x, count) = (self.value(operand), self.builder.int(Type::I8, 16));
                let high = self.binary(mir::BinaryOp::LShr, x, count);
                let (segment, offset) = (self.resize(high, false, Type::I16), self.resize(x, false, Type::I16));
                smallvec![segment, self.convert(mir::Conversion::Cast, offset, Type::Ptr)]
            }
        }
    }
}

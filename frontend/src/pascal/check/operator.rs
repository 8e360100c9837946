//! Operators: the types that they work in, and folding.

use super::expression::MAX_LITERAL_LENGTH;
use super::{Checked, Checker, fold};
use crate::pascal::syntax::{InfixOperator, PrefixOperator};
use crate::pascal::typed::{BinaryOp, CompareOp, Expr, ExprKind, IntRepr, LogicalOp, TypeId, UnaryOp};
use crate::source::Span;

fn unary(op: UnaryOp, operand: Expr, ty: TypeId, span: Span) -> Expr {
    Expr { kind: ExprKind::Unary(op, Box::new(operand)), ty, span }
}

fn binary(op: BinaryOp, left: Expr, right: Expr, ty: TypeId) -> Expr {
    let span = left.span.to(right.span);
    Expr { kind: ExprKind::Binary(op, Box::new(left), Box::new(right)), ty, span }
}

fn logical(op: LogicalOp, left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    match left.kind {
        ExprKind::Ordinal(value) if (value != 0) == (op == LogicalOp::Or) => Expr { span, ..left },
        ExprKind::Ordinal(_) => Expr { span, ..right },
        _ => Expr { kind: ExprKind::Logical(op, Box::new(left), Box::new(right)), ty: TypeId::BOOLEAN, span },
    }
}

impl Checker<'_> {
    pub(super) fn prefix(&mut self, operator: PrefixOperator, operand: Expr, span: Span) -> Checked<Expr> {
        let base = self.types().base(operand.ty);
        match (operator, &operand.kind) {
            (PrefixOperator::Not, &ExprKind::Ordinal(value)) if base == TypeId::BOOLEAN => {
                Ok(fold::ordinal((value == 0).into(), base, span))
            }
            (PrefixOperator::Not, _) if base == TypeId::BOOLEAN => Ok(unary(UnaryOp::Not, operand, base, span)),
            (PrefixOperator::Not, _) if self.rules().strict => self.expected("a boolean", &operand),
            (PrefixOperator::Not, _) if !self.types().is_integer(base) => {
                self.expected("a boolean or an integer", &operand)
            }
            (PrefixOperator::Not, &ExprKind::Ordinal(value)) => {
                Ok(fold::ordinal(self.repr(base).wrap(!value), base, span))
            }
            (PrefixOperator::Not, _) => Ok(unary(UnaryOp::Complement, operand, base, span)),
            _ if !self.is_number(base) => self.expected("a number", &operand),
            (PrefixOperator::Minus, _) => Ok(self.signed_unary(UnaryOp::Negate, operand, span)),
            _ => Ok(Expr { span, ..operand }),
        }
    }

    /// The negation or absolute value of a number.
    pub(super) fn signed_unary(&self, op: UnaryOp, operand: Expr, span: Span) -> Expr {
        let operand = self.widen(operand);
        let base = self.types().base(operand.ty);
        let negates = |is_negative: bool| op == UnaryOp::Negate || is_negative;
        match operand.kind {
            ExprKind::Real(value) => Expr {
                kind: ExprKind::Real(if negates(value.is_sign_negative()) { -value } else { value }),
                ty: base,
                span,
            },
            _ if base == TypeId::WORD && op == UnaryOp::Abs => operand,
            ExprKind::Ordinal(value) if base == TypeId::WORD => fold::integer(-value, span),
            ExprKind::Ordinal(value) => {
                let exact = if negates(value < 0) { -value } else { value };
                match self.repr(base).wrap(exact) {
                    wrapped if wrapped != exact && self.in_constant && operand.ty != TypeId::BIT_PATTERN => {
                        fold::integer(exact, span)
                    }
                    wrapped => fold::ordinal(wrapped, base, span),
                }
            }
            _ if base == TypeId::WORD => unary(op, self.to_ordinal(operand, TypeId::LONGINT), TypeId::LONGINT, span),
            _ => unary(op, operand, base, span),
        }
    }

    pub(super) fn infix(&mut self, operator: InfixOperator, at: Span, left: Expr, right: Expr) -> Checked<Expr> {
        use InfixOperator as Op;
        if operator == Op::In || self.types().is_set(left.ty) && self.types().is_set(right.ty) {
            return self.set_operator(operator, at, left, right);
        }
        let types = self.types();
        let both = |test: &dyn Fn(TypeId) -> bool| test(left.ty) && test(right.ty);
        let integers = both(&|ty| types.is_integer(ty));
        let numbers = both(&|ty| self.is_number(ty));
        let booleans = both(&|ty| types.base(ty) == TypeId::BOOLEAN);
        let texts = both(&|ty| types.is_char_string(ty) || self.is_char_array(ty) || types.base(ty) == TypeId::CHAR);
        let strict = self.rules().strict;
        let op = match operator {
            Op::Compare(op) => return self.comparison(op, at, left, right, texts),
            Op::And if booleans => return Ok(logical(LogicalOp::And, left, right)),
            Op::Or if booleans => return Ok(logical(LogicalOp::Or, left, right)),
            Op::And | Op::Or if strict => return self.bad_operands(at, &left, &right),
            Op::In => unreachable!("`in` was dealt with above"),
            Op::Plus if texts && !strict => return self.concatenation(left, right),
            Op::Plus => BinaryOp::Add,
            Op::Minus => BinaryOp::Subtract,
            Op::Times => BinaryOp::Multiply,
            Op::Slash => BinaryOp::Divide,
            Op::Div => BinaryOp::Quotient,
            Op::Mod => self.rules().modulo,
            Op::And => BinaryOp::And,
            Op::Or => BinaryOp::Or,
            Op::Xor => BinaryOp::Xor,
            Op::Shl => BinaryOp::ShiftLeft,
            Op::Shr => BinaryOp::ShiftRight,
        };
        if (integers && op != BinaryOp::Divide) || (booleans && op == BinaryOp::Xor) {
            self.ordinal_operation(op, left, right)
        } else if numbers && matches!(operator, Op::Plus | Op::Minus | Op::Times | Op::Slash) {
            Ok(self.real_operation(op, left, right))
        } else {
            self.bad_operands(at, &left, &right)
        }
    }

    pub(super) fn bad_operands<T>(&mut self, at: Span, left: &Expr, right: &Expr) -> Checked<T> {
        let operator = self.sources.text(at).to_ascii_lowercase();
        let (left, right) = (self.describe(left.ty), self.describe(right.ty));
        let message = format!("`{operator}` cannot be applied to {left} and {right}");
        match operator.as_str() {
            "and" | "or" => self.fail_with_help(at, message, "put comparisons in parentheses: `(a < b) and (c < d)`"),
            "div" | "mod" => self.fail_with_help(at, message, "it needs integers; `/` divides reals"),
            _ => self.fail(at, message),
        }
    }

    /// The type that arithmetic on two integers is done in: the first of `integer`, `word` and `longint` that holds
    /// both. A constant counts by its value beside a `word`.
    pub(super) fn arithmetic_type(&self, left: &Expr, right: &Expr) -> TypeId {
        let bases = [left.ty, right.ty].map(|ty| self.types().base(ty));
        if bases.contains(&TypeId::LONGINT) || self.language().integer == TypeId::LONGINT {
            TypeId::LONGINT
        } else if !bases.contains(&TypeId::WORD) {
            TypeId::INTEGER
        } else if self.fits(left, TypeId::WORD) && self.fits(right, TypeId::WORD) {
            TypeId::WORD
        } else {
            TypeId::LONGINT
        }
    }

    fn operation_type(&self, op: BinaryOp, left: &Expr, right: &Expr) -> TypeId {
        let [left_base, right_base] = [left.ty, right.ty].map(|ty| self.types().base(ty));
        let is_word_mask = |word: TypeId, mask: &Expr| {
            word == TypeId::WORD && matches!(mask.kind, ExprKind::Ordinal(_)) && self.types()[mask.ty].size <= 2
        };
        match op {
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => self.arithmetic_type(left, left),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor if left_base == right_base => left_base,
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor
                if is_word_mask(left_base, right) || is_word_mask(right_base, left) =>
            {
                TypeId::WORD
            }
            _ => self.arithmetic_type(left, right),
        }
    }

    /// An operation on two integers, or `xor` on two booleans.
    pub(super) fn ordinal_operation(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Checked<Expr> {
        let ty = self.operation_type(op, &left, &right);
        let is_pattern = ty == TypeId::INTEGER && [left.ty, right.ty].contains(&TypeId::BIT_PATTERN);
        let (left, right) = (self.to_ordinal(left, ty), self.to_ordinal(right, ty));
        let span = left.span.to(right.span);
        if matches!(
            (op, &right.kind),
            (BinaryOp::Quotient | BinaryOp::Remainder | BinaryOp::Modulo, ExprKind::Ordinal(0))
        ) {
            if self.in_constant {
                return self.fail(span, "division by zero");
            }
            self.warn(span, "division by zero");
        }
        let (&ExprKind::Ordinal(first), &ExprKind::Ordinal(second)) = (&left.kind, &right.kind) else {
            return Ok(binary(op, left, right, ty));
        };
        // Cabezon has neither constant expressions nor words, so only there may a result outgrow its type.
        let may_grow = (self.in_constant && !is_pattern) || (ty == TypeId::WORD && op != BinaryOp::ShiftLeft);
        let repr = self.repr(ty);
        let room = if may_grow && op != BinaryOp::ShiftRight { IntRepr::I32 } else { repr };
        let Some(exact) = fold::integers(op, first, second, room) else {
            return Ok(binary(op, left, right, ty));
        };
        let result = match repr.wrap(exact) {
            wrapped if wrapped != exact && may_grow => fold::integer(exact, span),
            wrapped => fold::ordinal(wrapped, if is_pattern { TypeId::BIT_PATTERN } else { ty }, span),
        };
        if let ExprKind::Ordinal(wrapped) = result.kind
            && wrapped != exact
            && !is_pattern
            && op != BinaryOp::ShiftLeft
        {
            self.warn(span, format!("{exact} does not fit {}, and wraps to {wrapped}", self.describe(result.ty)));
        }
        Ok(result)
    }

    fn real_operation(&self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        let (left, right) = (self.to_real(left), self.to_real(right));
        if let (&ExprKind::Real(first), &ExprKind::Real(second)) = (&left.kind, &right.kind)
            && let Some(result) = fold::reals(op, first, second)
        {
            return Expr { kind: ExprKind::Real(result), ty: TypeId::REAL, span: left.span.to(right.span) };
        }
        binary(op, left, right, TypeId::REAL)
    }

    fn concatenation(&mut self, left: Expr, right: Expr) -> Checked<Expr> {
        let span = left.span.to(right.span);
        let parts_of = |string: Expr| match string.kind {
            ExprKind::Concat(parts) => parts,
            _ => vec![string],
        };
        let mut parts = parts_of(self.string_value(left)?);
        for part in parts_of(self.string_value(right)?) {
            match (parts.last_mut().map(|last| &mut last.kind), &part.kind) {
                (Some(ExprKind::String(text)), ExprKind::String(more))
                    if text.len() + more.len() <= MAX_LITERAL_LENGTH =>
                {
                    text.extend(more);
                }
                _ => parts.push(part),
            }
        }
        let kind = if parts.len() == 1 { parts.remove(0).kind } else { ExprKind::Concat(parts) };
        Ok(Expr { kind, ty: TypeId::ANY_STRING, span })
    }

    /// `texts` says that each side is a character or a char string.
    fn comparison(&mut self, op: CompareOp, at: Span, left: Expr, right: Expr, texts: bool) -> Checked<Expr> {
        let span = left.span.to(right.span);
        let (left, right) = if self.ordinals_mix(left.ty, right.ty) {
            let ty = self.comparison_type(&left, &right);
            (self.to_ordinal(left, ty), self.to_ordinal(right, ty))
        } else if self.is_number(left.ty) && self.is_number(right.ty) {
            (self.to_real(left), self.to_real(right))
        } else if texts {
            self.match_lengths(&left, &right, at)?;
            (self.string_value(left)?, self.string_value(right)?)
        } else if self.pointers_mix(left.ty, right.ty) && matches!(op, CompareOp::Equal | CompareOp::NotEqual) {
            let ty = if left.ty == TypeId::POINTER { right.ty } else { left.ty };
            (self.to_pointer(left, ty), self.to_pointer(right, ty))
        } else {
            return self.bad_operands(at, &left, &right);
        };
        let kind = match fold::compare(op, &left.kind, &right.kind) {
            Some(holds) => ExprKind::Ordinal(holds.into()),
            None => ExprKind::Compare(op, Box::new(left), Box::new(right)),
        };
        Ok(Expr { kind, ty: TypeId::BOOLEAN, span })
    }

    /// The narrowest type in which two ordinals compare as the numbers that they are.
    fn comparison_type(&self, left: &Expr, right: &Expr) -> TypeId {
        let [left_base, right_base] = [left.ty, right.ty].map(|ty| self.types().base(ty));
        if left_base == right_base {
            return left_base;
        }
        let holds_both = |&ty: &TypeId| {
            self.types()[ty].size < self.types()[self.language().integer].size
                && self.fits(left, ty)
                && self.fits(right, ty)
        };
        [left_base, right_base].into_iter().find(holds_both).unwrap_or_else(|| self.arithmetic_type(left, right))
    }
}

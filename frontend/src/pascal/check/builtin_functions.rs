//! The predeclared functions that no one signature describes.

use super::place::Access;
use super::scope::Entity;
use super::{Checked, Checker, fold};
use crate::pascal::predeclared::SpecialFunction;
use crate::pascal::syntax::{self, InfixOperator, Name};
use crate::pascal::typed::{
    Argument, BinaryOp, BuiltinFunction, CompareOp, Expr, ExprKind, Place, PlaceKind, TypeId, TypeKind, UnaryOp,
};
use crate::source::Span;

impl Checker<'_> {
    /// A call of a builtin, folded where a constant expression is likely to need it.
    pub(super) fn builtin_function(
        &self,
        function: BuiltinFunction,
        arguments: Vec<Argument>,
        ty: TypeId,
        span: Span,
    ) -> Expr {
        let whole = match (function, arguments.as_slice()) {
            (BuiltinFunction::Trunc, [Argument::Value(Expr { kind: ExprKind::Real(value), .. })]) => {
                Some(value.trunc())
            }
            (BuiltinFunction::Round, [Argument::Value(Expr { kind: ExprKind::Real(value), .. })]) => {
                Some(value.round())
            }
            _ => None,
        };
        match whole.map(|whole| whole as i64) {
            Some(value) if self.representable(ty).contains(value) => fold::ordinal(value, ty, span),
            _ => Expr { kind: ExprKind::Builtin(function, arguments), ty, span },
        }
    }

    pub(super) fn special_function(
        &mut self,
        name: Name,
        function: SpecialFunction,
        sources: &[syntax::Expr],
        span: Span,
    ) -> Checked<Expr> {
        use SpecialFunction as F;
        let source = match function {
            F::OfFile(function) => return self.file_function(name, function, sources, span),
            F::Extreme(op) => return self.extreme(op, name, sources),
            _ => &self.exact_arguments::<1>(name, sources)?[0],
        };
        match function {
            F::Abs => self.number(source).map(|value| self.signed_unary(UnaryOp::Abs, value, span)),
            F::Chr => self.chr(source),
            F::Hi => self.high_byte(source, span),
            F::Length => self.length(source, span),
            F::Lo => self.low_bits(source, TypeId::BYTE),
            F::Odd => self.odd(source, span),
            F::Ord => self.ord(source),
            F::PartOfAddress(part) => {
                let address = self.address_of(source, span)?;
                Ok(self.builtin_function(part, vec![Argument::Value(address)], TypeId::WORD, span))
            }
            F::SizeOf => self.size_of(source).map(|size| fold::integer(size.into(), span)),
            F::Sqr => self.square(source, span),
            F::Step(op) => self.step(op, source, span),
            F::OfFile(_) | F::Extreme(_) => unreachable!("they do not take just one argument"),
        }
    }

    fn number(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let value = self.expression(source)?;
        if self.is_number(value.ty) { Ok(value) } else { self.expected("a number", &value) }
    }

    /// An integer, cut down or extended to `ty`.
    fn low_bits(&mut self, source: &syntax::Expr, ty: TypeId) -> Checked<Expr> {
        self.ordinal_of(source, TypeId::INTEGER).map(|value| self.to_ordinal(value, ty))
    }

    fn high_byte(&mut self, source: &syntax::Expr, span: Span) -> Checked<Expr> {
        let value = self.low_bits(source, TypeId::WORD)?;
        let high = self.ordinal_operation(BinaryOp::ShiftRight, value, fold::integer(8, span))?;
        Ok(self.to_ordinal(high, TypeId::BYTE))
    }

    fn odd(&mut self, source: &syntax::Expr, span: Span) -> Checked<Expr> {
        let low = self.low_bits(source, TypeId::BYTE)?;
        let bit = self.ordinal_operation(BinaryOp::And, low, fold::ordinal(1, TypeId::BYTE, span))?;
        self.infix(InfixOperator::Compare(CompareOp::NotEqual), span, bit, fold::integer(0, span))
    }

    fn square(&mut self, source: &syntax::Expr, span: Span) -> Checked<Expr> {
        let value = self.number(source)?;
        if matches!(value.kind, ExprKind::Ordinal(_) | ExprKind::Real(_)) {
            return self.infix(InfixOperator::Times, span, value.clone(), value);
        }
        let value = self.widen(value);
        Ok(Expr { ty: self.types().base(value.ty), kind: ExprKind::Unary(UnaryOp::Square, Box::new(value)), span })
    }

    /// `min` or `max`.
    fn extreme(&mut self, op: BinaryOp, name: Name, sources: &[syntax::Expr]) -> Checked<Expr> {
        let [left, right] =
            self.exact_arguments(name, sources)?.each_ref().map(|each| self.ordinal_of(each, TypeId::INTEGER));
        self.ordinal_operation(op, left?, right?)
    }

    fn chr(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let code = self.ordinal_of(source, TypeId::INTEGER)?;
        let is_checked = self.rules().strict && source.switches.check_every_range;
        let code = if is_checked { self.range_checked(code, TypeId::BYTE) } else { code };
        Ok(self.to_ordinal(code, TypeId::CHAR))
    }

    fn ord(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let value = self.ordinal_expression(source)?;
        let ty = match self.types()[value.ty].size {
            _ if self.types().is_integer(value.ty) => value.ty,
            1 => TypeId::BYTE,
            _ => TypeId::INTEGER,
        };
        Ok(self.to_ordinal(value, ty))
    }

    /// `succ` or `pred`.
    fn step(&mut self, op: BinaryOp, source: &syntax::Expr, span: Span) -> Checked<Expr> {
        let value = self.ordinal_expression(source)?;
        let base = self.types().base(value.ty);
        if self.types().is_integer(base) {
            return self.ordinal_operation(op, value, fold::integer(1, span));
        }
        let number = self.ordinal_operation(op, self.to_ordinal(value, TypeId::INTEGER), fold::integer(1, span))?;
        let bounds = self.ordinal_bounds(base, span)?;
        let is_safe = matches!(number.kind, ExprKind::Ordinal(value) if bounds.contains(value));
        if is_safe || !source.switches.check_range {
            return Ok(self.to_ordinal(number, base));
        }
        Ok(self.to_ordinal(Expr { ty: number.ty, span, kind: ExprKind::RangeCheck(Box::new(number), bounds) }, base))
    }

    fn length(&mut self, source: &syntax::Expr, span: Span) -> Checked<Expr> {
        let string = self.expression(source)?;
        let string = if matches!(self.types()[string.ty].kind, TypeKind::String { .. }) {
            string
        } else {
            self.string_value(string)?
        };
        match string.kind {
            ExprKind::String(text) => Ok(fold::integer(text.len() as i64, span)),
            ExprKind::Load(place) => {
                self.load(Place { kind: PlaceKind::StringLength(Box::new(place)), ty: TypeId::INTEGER, span })
            }
            _ => {
                Ok(self.builtin_function(BuiltinFunction::Length, vec![Argument::Value(string)], TypeId::INTEGER, span))
            }
        }
    }

    fn size_of(&mut self, source: &syntax::Expr) -> Checked<u32> {
        let ty = match source.kind {
            syntax::ExprKind::Name(name) if let Some(Entity::Type(ty)) = self.find(name) => ty,
            _ => self.place(source, Access::Use)?.ty,
        };
        if matches!(ty, TypeId::UNTYPED | TypeId::ANY_STRING) {
            return self.fail(source.span, "the size of this is not known");
        }
        Ok(self.types()[ty].size)
    }
}

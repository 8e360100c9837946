//! Expressions other than operators and calls, and constant expressions.

use super::place::Access;
use super::scope::Entity;
use super::{Checked, Checker, fold};
use crate::pascal::predeclared::Predeclared;
use crate::pascal::syntax::{self, Name, PrefixOperator};
use crate::pascal::typed::{Expr, ExprKind, Place, TypeId};
use crate::source::Span;

/// The longest string constant, in bytes.
pub(super) const MAX_LITERAL_LENGTH: usize = 1000;

impl Checker<'_> {
    pub(super) fn expression(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        use syntax::ExprKind as Source;
        let span = source.span;
        match &source.kind {
            Source::Integer(value) => self.integer_literal(*value, span),
            Source::BitPattern(bits) => {
                let ty = if bits.cast_signed() < 0 { TypeId::BIT_PATTERN } else { TypeId::INTEGER };
                Ok(fold::ordinal(bits.cast_signed().into(), ty, span))
            }
            Source::Real(value) => Ok(Expr { kind: ExprKind::Real(*value), ty: TypeId::REAL, span }),
            Source::String(literal) => match self.units.literals[*literal].as_slice() {
                &[code] => Ok(fold::ordinal(code.into(), TypeId::CHAR, span)),
                text if text.len() > MAX_LITERAL_LENGTH => {
                    let message = format!("this string has {} bytes; the limit is {MAX_LITERAL_LENGTH}", text.len());
                    self.fail_with_help(span, message, "join shorter ones with `+`")
                }
                text => Ok(Expr { kind: ExprKind::String(text.to_vec()), ty: TypeId::ANY_STRING, span }),
            },
            Source::Nil => Ok(Expr { kind: ExprKind::Nil, ty: TypeId::POINTER, span }),
            Source::Set(members) => self.set_constructor(members, span),
            Source::Name(name) => self.name_value(*name),
            Source::Apply(name, arguments) => self.application(*name, arguments, span),
            Source::Index(..) if let Some((ty, number)) = self.as_port(source) => self.read_port(ty, number, span),
            Source::Index(..) | Source::Field(..) | Source::Deref(_) => {
                self.place(source, Access::Use).and_then(|place| self.load(place))
            }
            Source::Parenthesized(inner) => self.expression(inner).map(|value| Expr { span, ..value }),
            Source::Prefix(PrefixOperator::AddressOf, operand) => self.address_of(operand, span),
            Source::Prefix(PrefixOperator::Minus, operand) if matches!(operand.kind, Source::Integer(0x8000_0000)) => {
                Ok(fold::integer(i32::MIN.into(), span))
            }
            Source::Prefix(operator, operand) => {
                self.expression(operand).and_then(|operand| self.prefix(*operator, operand, span))
            }
            Source::Infix { operator, operator_span, left, right } => {
                let (left, right) = (self.expression(left), self.expression(right));
                self.infix(*operator, *operator_span, left?, right?)
            }
            Source::Colons(_) => self.fail(span, "only `write`, `writeln`, `mem` and `memw` take a `:` here"),
        }
    }

    fn integer_literal(&mut self, value: i64, span: Span) -> Checked<Expr> {
        if value > self.representable(self.language().integer).high && value <= i32::MAX.into() {
            self.extension_with_help(span, "an integer above `maxint`", "`--int-size 32` raises `maxint`");
        }
        if value > i32::MAX.into() {
            return self.fail_with_help(span, "this number is too large", "the largest integer is 2147483647");
        }
        // A long hexadecimal literal is a longint even if it is negative and small.
        Ok(if value < 0 { fold::ordinal(value, TypeId::LONGINT, span) } else { fold::integer(value, span) })
    }

    fn name_value(&mut self, name: Name) -> Checked<Expr> {
        let span = name.span;
        match self.lookup(name)? {
            Entity::Constant(index) => Ok(Expr { span, ..self.constants[index].clone() }),
            Entity::Predeclared(Predeclared::Constant(ty, value)) => Ok(fold::ordinal(value, ty, span)),
            entity @ (Entity::Variable(_) | Entity::Absolute(..) | Entity::Fixed(..) | Entity::Field { .. }) => {
                self.named_place(name, entity, Access::Use).and_then(|place| self.load(place))
            }
            entity => self.function_call(name, entity, &[], span),
        }
    }

    /// A call or a cast.
    fn application(&mut self, name: Name, arguments: &[syntax::Expr], span: Span) -> Checked<Expr> {
        match self.lookup(name)? {
            Entity::Type(ty) => {
                self.extension(span, "casts");
                let [operand] = self.exact_arguments(name, arguments)?;
                self.cast(operand, ty, span).map(|value| Expr { span, ..value })
            }
            entity => self.function_call(name, entity, arguments, span),
        }
    }

    /// Converts the value of `operand` if that is possible, and otherwise views its bytes.
    fn cast(&mut self, operand: &syntax::Expr, ty: TypeId, span: Span) -> Checked<Expr> {
        let value = self.value_or_untyped(operand)?;
        if value.ty == ty {
            return Ok(value);
        }
        self.cast_value(value, ty).or_else(|value| match value.kind {
            ExprKind::Load(place) => self.cast_place(place, ty, span).and_then(|place| self.load(place)),
            _ => self.fail(span, format!("cannot cast {} to {}", self.describe(value.ty), self.describe(ty))),
        })
    }

    /// An expression, or an untyped parameter, which otherwise has no value.
    fn value_or_untyped(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        if !self.is_place(source) {
            return self.expression(source);
        }
        let place = self.place(source, Access::Use)?;
        Ok(Expr { ty: place.ty, span: place.span, kind: ExprKind::Load(place) })
    }

    pub(super) fn load(&mut self, place: Place) -> Checked<Expr> {
        if place.ty == TypeId::UNTYPED {
            return self.fail_with_help(place.span, "this has no type, and so no value", "cast it, as in `byte(x)`");
        }
        Ok(Expr { ty: place.ty, span: place.span, kind: ExprKind::Load(place) })
    }

    pub(super) fn address_of(&mut self, source: &syntax::Expr, span: Span) -> Checked<Expr> {
        if let Some(address) = self.procedure_address(source, span) {
            return address;
        }
        let place = self.place(source, Access::Use)?;
        if let Some(root) = self.root(&place) {
            let variable = &mut self.program.variables[root];
            (variable.addressed, variable.pointed_to) = (true, true);
        }
        Ok(Expr { kind: ExprKind::AddressOf(place), ty: TypeId::POINTER, span })
    }

    /// An expression as it is passed to a parameter of type `target`.
    pub(super) fn value_for(&mut self, source: &syntax::Expr, target: TypeId) -> Checked<Expr> {
        let value = self.expression(source)?;
        self.coerce(value, target, source.switches.check_every_range)
    }

    pub(super) fn ordinal_expression(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let value = self.expression(source)?;
        if self.types().is_ordinal(value.ty) { Ok(value) } else { self.expected("an ordinal value", &value) }
    }

    /// An expression that can be used as an ordinal of type `ty`, not yet converted to it.
    pub(super) fn ordinal_of(&mut self, source: &syntax::Expr, ty: TypeId) -> Checked<Expr> {
        let value = self.expression(source)?;
        if self.ordinals_mix(value.ty, ty) { Ok(value) } else { self.mismatch(ty, &value) }
    }

    /// An expression in which arithmetic on constants is exact.
    pub(super) fn exactly(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let outer = std::mem::replace(&mut self.in_constant, true);
        let value = self.expression(source);
        self.in_constant = outer;
        value
    }

    pub(super) fn constant(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        self.restrict_constant(source);
        let value = self.exactly(source)?;
        match value.kind {
            ExprKind::Set(_, ref members) if members.is_empty() => Ok(value),
            ExprKind::Ordinal(_) | ExprKind::Real(_) | ExprKind::String(_) | ExprKind::Nil => Ok(value),
            _ => self.fail(source.span, "expected a constant, but this is known only at run time"),
        }
    }

    pub(super) fn ordinal_constant(&mut self, source: &syntax::Expr) -> Checked<(i64, TypeId)> {
        match self.constant(source)? {
            Expr { kind: ExprKind::Ordinal(value), ty, .. } => Ok((value, ty)),
            other => self.expected("an ordinal constant", &other),
        }
    }
}

//! The predeclared routines that no one signature describes, apart from `read` and `write`.

use super::place::Access;
use super::scope::Entity;
use super::{Checked, Checker, fold};
use crate::diagnostic::Reported;
use crate::pascal::predeclared::{SpecialFunction, SpecialProcedure};
use crate::pascal::syntax::{self, InfixOperator, Name};
use crate::pascal::typed::{
    Argument, BinaryOp, BuiltinFunction, BuiltinProcedure, CompareOp, Expr, ExprKind, Place, PlaceKind, StmtKind,
    TypeId, TypeKind, UnaryOp,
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
        let only = |checker: &mut Self| checker.exact_arguments(name, sources).map(|[source]| source);
        let integer = |checker: &mut Self| only(checker).and_then(|source| checker.ordinal_of(source, TypeId::INTEGER));
        match function {
            SpecialFunction::Abs | SpecialFunction::Sqr => {
                let value = only(self).and_then(|source| self.expression(source))?;
                if !self.is_number(value.ty) {
                    return self.expected("a number", &value);
                }
                match (function, &value.kind) {
                    (SpecialFunction::Abs, _) => Ok(self.signed_unary(UnaryOp::Abs, value, span)),
                    (_, ExprKind::Ordinal(_) | ExprKind::Real(_)) => {
                        self.infix(InfixOperator::Times, span, value.clone(), value)
                    }
                    _ => {
                        let value = self.widen(value);
                        Ok(Expr {
                            ty: self.types().base(value.ty),
                            kind: ExprKind::Unary(UnaryOp::Square, Box::new(value)),
                            span,
                        })
                    }
                }
            }
            SpecialFunction::Chr => {
                let code = integer(self)?;
                let is_checked = self.rules().strict && sources[0].switches.check_every_range;
                Ok(self
                    .to_ordinal(if is_checked { self.range_checked(code, TypeId::BYTE) } else { code }, TypeId::CHAR))
            }
            SpecialFunction::OfFile(function) => self.file_function(name, function, sources, span),
            SpecialFunction::Odd => {
                let low = integer(self).map(|value| self.to_ordinal(value, TypeId::BYTE))?;
                let bit = self.ordinal_operation(BinaryOp::And, low, fold::ordinal(1, TypeId::BYTE, span))?;
                self.infix(InfixOperator::Compare(CompareOp::NotEqual), span, bit, fold::integer(0, span))
            }
            SpecialFunction::Step(op) => only(self).and_then(|source| self.step(op, source, span)),
            SpecialFunction::Extreme(op) => {
                let [left, right] =
                    self.exact_arguments(name, sources)?.each_ref().map(|each| self.ordinal_of(each, TypeId::INTEGER));
                self.ordinal_operation(op, left?, right?)
            }
            SpecialFunction::Hi => {
                let value = integer(self).map(|value| self.to_ordinal(value, TypeId::WORD))?;
                let high = self.ordinal_operation(BinaryOp::ShiftRight, value, fold::integer(8, span))?;
                Ok(self.to_ordinal(high, TypeId::BYTE))
            }
            SpecialFunction::Length => only(self).and_then(|source| self.length(source, span)),
            SpecialFunction::Lo => integer(self).map(|value| self.to_ordinal(value, TypeId::BYTE)),
            SpecialFunction::Ord => {
                let value = only(self).and_then(|source| self.ordinal_expression(source))?;
                let ty = match self.types()[value.ty].size {
                    _ if self.types().is_integer(value.ty) => value.ty,
                    1 => TypeId::BYTE,
                    _ => TypeId::INTEGER,
                };
                Ok(self.to_ordinal(value, ty))
            }
            SpecialFunction::PartOfAddress(part) => {
                let address = only(self).and_then(|source| self.address_of(source, span))?;
                Ok(self.builtin_function(part, vec![Argument::Value(address)], TypeId::WORD, span))
            }
            SpecialFunction::SizeOf => {
                only(self).and_then(|source| self.size_of(source)).map(|size| fold::integer(size.into(), span))
            }
        }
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

    pub(super) fn special_procedure(
        &mut self,
        name: Name,
        procedure: SpecialProcedure,
        sources: &[syntax::Expr],
        check_io: bool,
    ) -> Checked<StmtKind> {
        let (least, most) = match procedure {
            SpecialProcedure::Break | SpecialProcedure::Continue | SpecialProcedure::Exit => (0, 0),
            SpecialProcedure::Halt => (0, 1),
            SpecialProcedure::Modify(_) => (1, 2),
            SpecialProcedure::File(_) => (0, usize::MAX),
            SpecialProcedure::Str | SpecialProcedure::GetMem => (2, 2),
            SpecialProcedure::FillChar | SpecialProcedure::Pack | SpecialProcedure::Unpack => (3, 3),
            SpecialProcedure::New | SpecialProcedure::Dispose => (1, usize::MAX),
            SpecialProcedure::Read { line } | SpecialProcedure::Write { line } => (usize::from(!line), usize::MAX),
        };
        self.count_arguments(name, least..=most, sources)?;
        match procedure {
            SpecialProcedure::Break => self.loop_jump(StmtKind::Break, name.span),
            SpecialProcedure::Continue => self.loop_jump(StmtKind::Continue, name.span),
            SpecialProcedure::Exit => Ok(self.quit_block()),
            SpecialProcedure::File(procedure) => self.file_procedure(name, procedure, sources, check_io),
            SpecialProcedure::GetMem => {
                let (pointer, size) =
                    (self.reference(&sources[0], TypeId::UNTYPED)?, self.value_for(&sources[1], TypeId::WORD)?);
                if !self.types().is_pointer(pointer.ty) {
                    return self.fail(pointer.span, format!("expected a pointer, found {}", self.describe(pointer.ty)));
                }
                let arguments = vec![Argument::Reference(pointer), Argument::Value(size)];
                Ok(StmtKind::Builtin { procedure: BuiltinProcedure::GetMem, arguments, check_io })
            }
            SpecialProcedure::Pack => {
                let (whole, part) = self.packing_places(&sources[2], &sources[0], &sources[1])?;
                self.copy_array(whole, part)
            }
            SpecialProcedure::Unpack => {
                let (whole, part) = self.packing_places(&sources[0], &sources[1], &sources[2])?;
                self.copy_array(part, whole)
            }
            SpecialProcedure::FillChar => {
                let (target, count) =
                    (self.reference(&sources[0], TypeId::UNTYPED), self.value_for(&sources[1], TypeId::WORD));
                let value = self.ordinal_expression(&sources[2]).map(|value| self.to_ordinal(value, TypeId::BYTE));
                let arguments = vec![Argument::Reference(target?), Argument::Value(count?), Argument::Value(value?)];
                Ok(StmtKind::Builtin { procedure: BuiltinProcedure::FillChar, arguments, check_io })
            }
            SpecialProcedure::Halt => {
                let code = sources
                    .first()
                    .map_or(Ok(fold::integer(0, name.span)), |code| self.value_for(code, TypeId::INTEGER))?;
                Ok(StmtKind::Builtin {
                    procedure: BuiltinProcedure::Halt,
                    arguments: vec![Argument::Value(code)],
                    check_io,
                })
            }
            SpecialProcedure::Modify(op) => self.modify(op, &sources[0], sources.get(1)),
            SpecialProcedure::Str => {
                let (number, text) =
                    (self.ordinal_of(&sources[0], TypeId::INTEGER), self.reference(&sources[1], TypeId::ANY_STRING));
                let arguments = vec![Argument::Value(self.widen(number?)), Argument::Reference(text?)];
                Ok(StmtKind::Builtin { procedure: BuiltinProcedure::Str, arguments, check_io })
            }
            SpecialProcedure::New => {
                let pointer = self.place(&sources[0], Access::Use)?;
                Ok(StmtKind::New { size: self.cell_size(pointer.ty, sources)?, pointer, check_io })
            }
            SpecialProcedure::Dispose => {
                let pointer = self.expression(&sources[0])?;
                Ok(StmtKind::Dispose { size: self.cell_size(pointer.ty, sources)?, pointer, check_io })
            }
            SpecialProcedure::Read { line } => self.read(sources, line, check_io, name.span),
            SpecialProcedure::Write { line } => self.write(sources, line, check_io, name.span),
        }
    }

    fn modify(&mut self, op: BinaryOp, target: &syntax::Expr, amount: Option<&syntax::Expr>) -> Checked<StmtKind> {
        let amount =
            amount.map_or(Ok(fold::integer(1, target.span)), |amount| self.ordinal_of(amount, TypeId::INTEGER));
        let target = self.place(target, Access::Use)?;
        self.ordinal_bounds(target.ty, target.span)?;
        Ok(StmtKind::Modify { amount: self.to_ordinal(amount?, target.ty), target, op })
    }

    /// The size of what `new` or `dispose` deals with, given the type of the first of its arguments.
    fn cell_size(&mut self, pointer: TypeId, sources: &[syntax::Expr]) -> Checked<u32> {
        match self.types()[pointer].kind {
            TypeKind::Pointer { target: TypeId::ERROR } => Err(Reported),
            TypeKind::Pointer { target } if target != TypeId::UNTYPED => self.size_with_tags(target, &sources[1..]),
            _ => self.fail(sources[0].span, format!("expected a pointer to a type, found {}", self.describe(pointer))),
        }
    }
}

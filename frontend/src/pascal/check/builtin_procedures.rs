//! The predeclared procedures that no one signature describes. Those on files have modules of their own.

use std::ops::RangeInclusive;

use super::place::Access;
use super::{Checked, Checker, fold};
use crate::diagnostic::Reported;
use crate::pascal::predeclared::SpecialProcedure;
use crate::pascal::syntax::{self, Name};
use crate::pascal::typed::{Argument, BinaryOp, BuiltinProcedure, StmtKind, TypeId, TypeKind};

fn argument_counts(procedure: SpecialProcedure) -> RangeInclusive<usize> {
    use SpecialProcedure as P;
    match procedure {
        P::Break | P::Continue | P::Exit => 0..=0,
        P::Halt => 0..=1,
        P::Modify(_) => 1..=2,
        P::Str | P::GetMem => 2..=2,
        P::FillChar | P::Pack | P::Unpack => 3..=3,
        P::New | P::Dispose => 1..=usize::MAX,
        P::Read { line } | P::Write { line } => usize::from(!line)..=usize::MAX,
        // It depends on the type of the file.
        P::File(_) => 0..=usize::MAX,
    }
}

impl Checker<'_> {
    pub(super) fn special_procedure(
        &mut self,
        name: Name,
        procedure: SpecialProcedure,
        sources: &[syntax::Expr],
        check_io: bool,
    ) -> Checked<StmtKind> {
        use SpecialProcedure as P;
        self.count_arguments(name, argument_counts(procedure), sources)?;
        let builtin = |procedure| move |arguments| StmtKind::Builtin { procedure, arguments, check_io };
        match procedure {
            P::Break => self.loop_jump(StmtKind::Break, name.span),
            P::Continue => self.loop_jump(StmtKind::Continue, name.span),
            P::Exit => Ok(self.quit_block()),
            P::File(procedure) => self.file_procedure(name, procedure, sources, check_io),
            P::Read { line } => self.read(sources, line, check_io, name.span),
            P::Write { line } => self.write(sources, line, check_io, name.span),
            P::FillChar => self.fillchar_arguments(sources).map(builtin(BuiltinProcedure::FillChar)),
            P::GetMem => self.getmem_arguments(sources).map(builtin(BuiltinProcedure::GetMem)),
            P::Halt => self.halt_arguments(name, sources).map(builtin(BuiltinProcedure::Halt)),
            P::Str => self.str_arguments(sources).map(builtin(BuiltinProcedure::Str)),
            P::Modify(op) => self.modify(op, &sources[0], sources.get(1)),
            P::Pack => {
                let (whole, part) = self.packing_places(&sources[2], &sources[0], &sources[1])?;
                self.copy_array(whole, part)
            }
            P::Unpack => {
                let (whole, part) = self.packing_places(&sources[0], &sources[1], &sources[2])?;
                self.copy_array(part, whole)
            }
            P::New => {
                let pointer = self.place(&sources[0], Access::Use)?;
                Ok(StmtKind::New { size: self.cell_size(pointer.ty, sources)?, pointer, check_io })
            }
            P::Dispose => {
                let pointer = self.expression(&sources[0])?;
                Ok(StmtKind::Dispose { size: self.cell_size(pointer.ty, sources)?, pointer, check_io })
            }
        }
    }

    fn fillchar_arguments(&mut self, sources: &[syntax::Expr]) -> Checked<Vec<Argument>> {
        let target = self.reference(&sources[0], TypeId::UNTYPED);
        let count = self.value_for(&sources[1], TypeId::WORD);
        let value = self.ordinal_expression(&sources[2]).map(|value| self.to_ordinal(value, TypeId::BYTE));
        Ok(vec![Argument::Reference(target?), Argument::Value(count?), Argument::Value(value?)])
    }

    fn getmem_arguments(&mut self, sources: &[syntax::Expr]) -> Checked<Vec<Argument>> {
        let pointer = self.reference(&sources[0], TypeId::UNTYPED)?;
        let size = self.value_for(&sources[1], TypeId::WORD)?;
        if !self.types().is_pointer(pointer.ty) {
            return self.fail(pointer.span, format!("expected a pointer, found {}", self.describe(pointer.ty)));
        }
        Ok(vec![Argument::Reference(pointer), Argument::Value(size)])
    }

    fn halt_arguments(&mut self, name: Name, sources: &[syntax::Expr]) -> Checked<Vec<Argument>> {
        let status = match sources.first() {
            Some(source) => self.value_for(source, TypeId::INTEGER)?,
            None => fold::integer(0, name.span),
        };
        Ok(vec![Argument::Value(status)])
    }

    fn str_arguments(&mut self, sources: &[syntax::Expr]) -> Checked<Vec<Argument>> {
        let number = self.ordinal_of(&sources[0], TypeId::INTEGER);
        let text = self.reference(&sources[1], TypeId::ANY_STRING);
        Ok(vec![Argument::Value(self.widen(number?)), Argument::Reference(text?)])
    }

    /// `inc` or `dec`.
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

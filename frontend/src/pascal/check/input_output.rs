//! `read`, `readln`, `write` and `writeln`.

use super::place::Access;
use super::{Checked, Checker, all, fold};
use crate::pascal::syntax;
use crate::pascal::typed::{
    Bounds, BuiltinProcedure, Expr, ExprKind, Place, ReadItem, StmtKind, TypeId, TypeKind, VarId, WriteItem,
};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn standard_file(&mut self, file: VarId, span: Span) -> Checked<Place> {
        self.variable_place(file, span).inspect(|place| self.mark_addressed(place))
    }

    pub(super) fn read(
        &mut self,
        sources: &[syntax::Expr],
        line: bool,
        check_io: bool,
        span: Span,
    ) -> Checked<StmtKind> {
        let first = sources.first().map(|source| self.place(source, Access::Use)).transpose()?;
        let (file, first) = match first {
            Some(file) if file.ty == TypeId::TEXT => (file, None),
            Some(file) if self.types().is_file(file.ty) => {
                self.require_items(line, sources.len() - 1, span);
                return self.transfer_components(file, BuiltinProcedure::Get, &sources[1..], line, check_io);
            }
            first => (self.standard_file(self.program.input, span)?, first),
        };
        let others = all(sources.iter().skip(1).map(|source| self.place(source, Access::Use)))?;
        let sources = &sources[sources.len() - others.len() - usize::from(first.is_some())..];
        self.require_items(line, sources.len(), span);
        let places = first.into_iter().chain(others).zip(sources);
        self.mark_addressed(&file);
        let items = all(places.map(|(target, source)| self.read_item(target, source.switches.check_every_range)))?;
        Ok(StmtKind::Read { file, items, line, check_io })
    }

    fn require_items(&mut self, line: bool, count: usize, span: Span) {
        if !line && count == 0 {
            self.extension(span, "`read` or `write` with only a file");
        }
    }

    fn read_item(&mut self, target: Place, check_range: bool) -> Checked<ReadItem> {
        self.note_change(&target);
        let types = self.types();
        // The type of the value that is read, before it is stored.
        let read_as = match types.base(target.ty) {
            TypeId::BYTE | TypeId::SHORTINT => TypeId::INTEGER,
            base @ (TypeId::INTEGER | TypeId::WORD | TypeId::LONGINT | TypeId::CHAR) => base,
            base if base == TypeId::REAL || types.is_char_string(base) => {
                return Ok(ReadItem { target, range_check: None });
            }
            _ => {
                let message = format!("cannot read a value of type {}", self.describe(target.ty));
                return self.fail_with_help(target.span, message, "numbers, characters and strings can be read");
            }
        };
        Ok(ReadItem { range_check: self.bounds_to_check(read_as, target.ty).filter(|_| check_range), target })
    }

    pub(super) fn write(
        &mut self,
        sources: &[syntax::Expr],
        line: bool,
        check_io: bool,
        span: Span,
    ) -> Checked<StmtKind> {
        fn parts(source: &syntax::Expr) -> (&syntax::Expr, &[syntax::Expr]) {
            match &source.kind {
                syntax::ExprKind::Colons(parts) => (&parts[0], &parts[1..]),
                _ => (source, &[]),
            }
        }
        let mut parts = sources.iter().map(parts);
        let (file, first) = match parts.next().map(|(value, format)| (self.expression(value), format)) {
            Some((Ok(Expr { kind: ExprKind::Load(file), ty, .. }), [])) if self.types().is_file(ty) => {
                self.require_items(line, sources.len() - 1, span);
                if ty != TypeId::TEXT {
                    return self.transfer_components(file, BuiltinProcedure::Put, &sources[1..], line, check_io);
                }
                (file, None)
            }
            first => (self.standard_file(self.program.output, span)?, first),
        };
        let values: Vec<_> =
            first.into_iter().chain(parts.map(|(value, format)| (self.expression(value), format))).collect();
        let items = all(values.into_iter().map(|(value, format)| self.write_item(value?, format)))?;
        self.mark_addressed(&file);
        Ok(StmtKind::Write { file, items, line, check_io })
    }

    fn write_item(&mut self, value: Expr, format: &[syntax::Expr]) -> Checked<WriteItem> {
        let value = if self.is_char_array(value.ty) { self.string_value(value)? } else { value };
        let types = self.types();
        let base = types.base(value.ty);
        if !(self.is_number(base) || types.is_char_string(base) || matches!(base, TypeId::CHAR | TypeId::BOOLEAN)) {
            let help = match types[base].kind {
                TypeKind::Enumeration { .. } => "`ord` gives its number",
                _ => "numbers, characters, strings and booleans can be written",
            };
            return self.fail_with_help(
                value.span,
                format!("cannot write a value of type {}", self.describe(value.ty)),
                help,
            );
        }
        if let Some(extra) = format.get(if base == TypeId::REAL { 2 } else { 1 }) {
            return self
                .fail(extra.span, "a value takes one width, and only a real takes a number of decimals after it");
        }
        let mut format = all(format.iter().map(|part| self.field_size(part)))?.into_iter();
        let default = self.rules().integer_width.filter(|_| self.types().is_integer(base));
        let width = format.next().or(default.map(|width| fold::integer(width, value.span)));
        let is_byte = self.types().is_integer(base) && self.types()[base].size == 1;
        let value = if is_byte { self.to_ordinal(value, TypeId::INTEGER) } else { value };
        Ok(WriteItem { value, width, decimals: format.next() })
    }

    /// A width or a number of decimals, which the standard wants to be positive.
    fn field_size(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let size = self.value_for(source, TypeId::INTEGER)?;
        if let ExprKind::Ordinal(value) = size.kind {
            if value < 1 {
                self.extension(source.span, "a width or a number of decimals below 1");
            }
        } else if self.rules().strict && source.switches.check_every_range {
            let positive = Bounds { low: 1, high: i16::MAX.into() };
            return Ok(Expr { ty: size.ty, span: size.span, kind: ExprKind::RangeCheck(Box::new(size), positive) });
        }
        Ok(size)
    }
}

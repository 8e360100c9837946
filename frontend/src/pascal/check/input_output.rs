//! `read`, `readln`, `write` and `writeln`.

use super::place::Access;
use super::{Checked, Checker, all};
use crate::pascal::syntax;
use crate::pascal::typed::{Expr, ExprKind, Place, ReadItem, StmtKind, TypeId, TypeKind, VarId, WriteItem};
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
        let places = all(sources.iter().map(|source| self.place(source, Access::Use)))?;
        let mut places = places.into_iter().zip(sources).peekable();
        let file = match places.next_if(|(first, _)| first.ty == TypeId::TEXT) {
            Some((file, _)) => file,
            None => self.standard_file(self.program.input, span)?,
        };
        self.mark_addressed(&file);
        let items = all(places.map(|(target, source)| self.read_item(target, source.switches.check_every_range)))?;
        Ok(StmtKind::Read { file, items, line, check_io })
    }

    fn read_item(&mut self, target: Place, check_range: bool) -> Checked<ReadItem> {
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
        let mut file = None;
        let items = all(sources.iter().enumerate().filter_map(|(index, source)| {
            let (value, format) = match &source.kind {
                syntax::ExprKind::Colons(parts) => (&parts[0], &parts[1..]),
                _ => (source, [].as_slice()),
            };
            match self.expression(value) {
                Ok(Expr { kind: ExprKind::Load(place), ty: TypeId::TEXT, .. }) if index == 0 && format.is_empty() => {
                    file = Some(place);
                    None
                }
                value => Some(value.and_then(|value| self.write_item(value, format))),
            }
        }))?;
        let file = file.map_or_else(|| self.standard_file(self.program.output, span), Ok)?;
        self.mark_addressed(&file);
        Ok(StmtKind::Write { file, items, line, check_io })
    }

    fn write_item(&mut self, value: Expr, format: &[syntax::Expr]) -> Checked<WriteItem> {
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
        let mut format = all(format.iter().map(|part| self.value_for(part, TypeId::INTEGER)))?.into_iter();
        Ok(WriteItem { value: self.widen(value), width: format.next(), decimals: format.next() })
    }
}

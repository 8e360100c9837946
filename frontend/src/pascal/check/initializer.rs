//! The initial bytes of typed constants.

use super::{Checked, Checker, all};
use crate::diagnostic::Reported;
use crate::pascal::syntax::{Initializer, Name};
use crate::pascal::typed::{
    Argument, ArrayType, BuiltinFunction, Expr, ExprKind, STRING_HEADER_SIZE, TypeId, TypeKind, set_bytes,
};
use crate::source::Span;

impl Checker<'_> {
    /// A whole `ty`; what `value` leaves out is zero.
    pub(super) fn initial_bytes(&mut self, value: &Initializer, ty: TypeId) -> Checked<Vec<u8>> {
        let mut bytes = vec![0; self.types()[ty].size as usize];
        self.initialize(&mut bytes, value, ty)?;
        Ok(bytes)
    }

    /// Fills the start of `bytes`.
    fn initialize(&mut self, bytes: &mut [u8], value: &Initializer, ty: TypeId) -> Checked<()> {
        match (value, &self.types()[ty].kind) {
            (_, TypeKind::Error) => Err(Reported),
            (Initializer::Elements(elements, span), &TypeKind::Array(array)) => {
                self.elements(bytes, elements, array, *span)
            }
            (Initializer::Fields(fields, _), TypeKind::Record(_)) => self.field_values(bytes, fields, ty),
            (Initializer::Value(text), &TypeKind::Array(array)) if array.element == TypeId::CHAR => {
                let text = self.constant(text).and_then(|text| self.string_value(text))?;
                match &text.kind {
                    ExprKind::String(characters) if characters.len() as i64 == array.bounds.count() => {
                        bytes[..characters.len()].copy_from_slice(characters);
                        Ok(())
                    }
                    _ => self
                        .fail(text.span, format!("expected a string of exactly {} characters", array.bounds.count())),
                }
            }
            (Initializer::Value(only), &TypeKind::Array(array)) => {
                self.elements(bytes, std::slice::from_ref(value), array, only.span)
            }
            (Initializer::Value(source), _) => {
                let value = self.exactly(source).and_then(|value| self.coerce(value, ty, false))?;
                let Some(encoded) = self.encode(&value, ty) else {
                    return self.fail(source.span, "expected a constant");
                };
                bytes[..encoded.len()].copy_from_slice(&encoded);
                Ok(())
            }
            (Initializer::Elements(_, span) | Initializer::Fields(_, span), kind) => {
                let form = match kind {
                    TypeKind::Array(_) => "`(a, b, ...)`",
                    TypeKind::Record(_) => "`(field: value; ...)`",
                    _ => "one constant",
                };
                self.fail(*span, format!("a value of type {} is written as {form}", self.describe(ty)))
            }
        }
    }

    fn elements(&mut self, bytes: &mut [u8], elements: &[Initializer], array: ArrayType, span: Span) -> Checked<()> {
        if elements.len() as i64 != array.bounds.count() {
            return self.fail(span, format!("expected {} elements, found {}", array.bounds.count(), elements.len()));
        }
        let initialize =
            |(index, element)| self.initialize(&mut bytes[index * array.stride as usize..], element, array.element);
        all(elements.iter().enumerate().map(initialize)).map(drop)
    }

    fn field_values(&mut self, bytes: &mut [u8], fields: &[(Name, Initializer)], record: TypeId) -> Checked<()> {
        let initialize = |(name, value): &(Name, Initializer)| {
            let (ty, offset) = self.field_of(record, *name)?;
            self.initialize(&mut bytes[offset as usize..], value, ty)
        };
        all(fields.iter().map(initialize)).map(drop)
    }

    /// The bytes of `value` in a variable of type `ty`, if it is constant.
    fn encode(&self, value: &Expr, ty: TypeId) -> Option<Vec<u8>> {
        let size = self.types()[ty].size as usize;
        Some(match &value.kind {
            ExprKind::Ordinal(number) => number.to_le_bytes()[..size].to_vec(),
            ExprKind::Real(number) => number.to_le_bytes().to_vec(),
            ExprKind::Set(ranges, members) if members.is_empty() => set_bytes(ranges, size),
            ExprKind::Nil => vec![0; size],
            ExprKind::String(characters) => {
                let kept = &characters[..characters.len().min(size - STRING_HEADER_SIZE as usize)];
                [&(kept.len() as u16).to_le_bytes(), kept].concat()
            }
            ExprKind::Convert(_, pointer) if self.types().is_pointer(pointer.ty) => self.encode(pointer, ty)?,
            ExprKind::Builtin(BuiltinFunction::MakePointer, parts) => {
                let [Argument::Value(segment), Argument::Value(offset)] = parts.as_slice() else { return None };
                [self.encode(offset, TypeId::WORD)?, self.encode(segment, TypeId::WORD)?].concat()
            }
            _ => return None,
        })
    }
}

//! Type denoters, and the layout of all but records.

use super::scope::Entity;
use super::{Checked, Checker, fold};
use crate::pascal::syntax::{self, Name};
use crate::pascal::typed::{
    ArrayType, Bounds, IntRepr, MAX_TYPE_SIZE, PARAGRAPH, STRING_HEADER_SIZE, Type, TypeId, TypeKind,
};
use crate::source::Span;

/// The most members of an enumeration, and the most elements of a huge array.
const MAX_COUNT: i64 = 32767;
/// An enumeration of this many members takes two bytes, as in the original compiler.
const WIDE_ENUMERATION: usize = 256;

impl Checker<'_> {
    pub(super) fn denoter(&mut self, denoter: &syntax::Type) -> Checked<TypeId> {
        let span = denoter.span;
        let ty = match &denoter.kind {
            syntax::TypeKind::Named(name) => self.lookup_type(*name),
            syntax::TypeKind::Enumeration(members) => self.enumeration(members, span),
            syntax::TypeKind::Subrange(low, high) => self.subrange(low, high, span),
            syntax::TypeKind::Pointer(target) => self.pointer_type(*target),
            syntax::TypeKind::String { capacity, element } => self.string_type(capacity, element.as_deref(), span),
            syntax::TypeKind::Array { huge, index, element } => self.array_type(*huge, index, element, span),
            syntax::TypeKind::Record(fields) => self.record_type(fields, span),
            syntax::TypeKind::Set(member) => self.set_type(member),
            syntax::TypeKind::File(component) => self.file_type(component.as_deref(), span),
        }?;
        if denoter.packed && !matches!(denoter.kind, syntax::TypeKind::Named(_)) {
            self.packed.insert(ty);
        }
        let holds_file = match &self.types()[ty].kind {
            TypeKind::File { .. } => true,
            _ if matches!(denoter.kind, syntax::TypeKind::Named(_)) => false,
            TypeKind::Array(ArrayType { element, .. }) | TypeKind::String { element, .. } => {
                self.holds_file.contains(element)
            }
            TypeKind::Record(fields) => fields.all_fields().iter().any(|field| self.holds_file.contains(&field.ty)),
            _ => false,
        };
        self.holds_file.extend(holds_file.then_some(ty));
        Ok(ty)
    }

    pub(super) fn add_type(&mut self, kind: TypeKind, size: u32, align: u32) -> TypeId {
        self.program.types.add(Type { kind, name: None, size, align })
    }

    /// The type of an element or a field.
    pub(super) fn component(&mut self, denoter: &syntax::Type) -> Checked<TypeId> {
        let ty = self.denoter(denoter)?;
        if self.types().is_huge(ty) {
            let message = "a huge array cannot be part of another type";
            return self.fail_with_help(denoter.span, message, "use a pointer to it");
        }
        Ok(ty)
    }

    pub(super) fn limit_size(&mut self, size: u64, span: Span, help: &str) -> Checked<u32> {
        if size > u64::from(MAX_TYPE_SIZE) {
            return self.fail_with_help(
                span,
                format!("this type takes {size} bytes; the limit is {MAX_TYPE_SIZE}"),
                help,
            );
        }
        Ok(size as u32)
    }

    /// The range of `ty`, which must be ordinal.
    pub(super) fn ordinal_bounds(&mut self, ty: TypeId, span: Span) -> Checked<Bounds> {
        match self.types().bounds(ty) {
            Some(bounds) => Ok(bounds),
            None => self.fail(span, format!("expected an ordinal type, found {}", self.describe(ty))),
        }
    }

    fn enumeration(&mut self, names: &[Name], span: Span) -> Checked<TypeId> {
        let members = names.iter().map(|&name| self.spelling(name).to_owned()).collect();
        let size = if names.len() < WIDE_ENUMERATION { 1 } else { 2 };
        let ty = self.add_type(TypeKind::Enumeration { members }, size, size);
        for (value, &name) in (0..).zip(names) {
            self.declare_constant(name, fold::ordinal(value, ty, name.span));
        }
        if names.len() as i64 > MAX_COUNT {
            return self.fail(span, format!("an enumeration has at most {MAX_COUNT} members"));
        }
        Ok(ty)
    }

    fn subrange(&mut self, low: &syntax::Expr, high: &syntax::Expr, span: Span) -> Checked<TypeId> {
        let (low, high) = (self.ordinal_constant(low), self.ordinal_constant(high));
        let ((low, low_type), (high, high_type)) = (low?, high?);
        let types = self.types();
        let is_integer = types.is_integer(low_type) && types.is_integer(high_type);
        if !is_integer && types.base(low_type) != types.base(high_type) {
            let (low, high) = (self.describe(low_type), self.describe(high_type));
            return self.fail(span, format!("the bounds have different types: {low} and {high}"));
        }
        // `0..$FFFF` would be empty if read as integers.
        let high = if high_type == TypeId::BIT_PATTERN && low >= 0 { IntRepr::U16.wrap(high) } else { high };
        let bounds = Bounds { low, high };
        if low > high {
            return self.fail(span, format!("the range {} is empty", self.describe_bounds(low_type, bounds)));
        }
        let holds_bounds = |&ty: &TypeId| types.bounds(ty).is_some_and(|all| all.includes(bounds));
        let base = if is_integer {
            [TypeId::BYTE, TypeId::INTEGER, TypeId::WORD].into_iter().find(holds_bounds).unwrap_or(TypeId::LONGINT)
        } else {
            types.base(low_type)
        };
        let Type { size, align, .. } = types[base];
        Ok(self.add_type(TypeKind::Subrange { base, bounds }, size, align))
    }

    fn pointer_type(&mut self, name: Name) -> Checked<TypeId> {
        let may_come_later =
            self.pending_pointers.is_some() && !matches!(self.find_in_block(name), Some(Entity::Type(_)));
        let target = if may_come_later { TypeId::ERROR } else { self.lookup_type(name)? };
        let Type { size, align, .. } = self.types()[TypeId::POINTER];
        let pointer = self.add_type(TypeKind::Pointer { target }, size, align);
        if let Some(pending) = self.pending_pointers.as_mut().filter(|_| may_come_later) {
            pending.push((pointer, name));
        }
        Ok(pointer)
    }

    fn string_type(&mut self, capacity: &syntax::Expr, element: Option<&syntax::Type>, span: Span) -> Checked<TypeId> {
        let count = self.ordinal_constant(capacity);
        let element = element.map_or(Ok(TypeId::CHAR), |element| self.component(element));
        let ((count, count_type), element) = (count?, element?);
        if !self.types().is_integer(count_type) || !(0..=MAX_COUNT).contains(&count) {
            return self.fail(capacity.span, format!("the capacity of a string is a number up to {MAX_COUNT}"));
        }
        let Type { size, align, .. } = self.types()[element];
        let size = u64::from(STRING_HEADER_SIZE) + count as u64 * u64::from(size);
        let size = self.limit_size(size, span, "give it a smaller capacity")?;
        Ok(self.add_type(TypeKind::String { capacity: count as u32, element }, size, align))
    }

    fn array_type(&mut self, huge: bool, index: &syntax::Type, element: &syntax::Type, span: Span) -> Checked<TypeId> {
        let index = self.denoter(index).and_then(|ty| Ok((ty, self.ordinal_bounds(ty, index.span)?)));
        let element = self.component(element);
        let ((index, bounds), element) = (index?, element?);
        let Type { size: element_size, align, .. } = self.types()[element];
        let (stride, align) =
            if huge { (element_size.next_multiple_of(PARAGRAPH), PARAGRAPH) } else { (element_size, align) };
        let size = bounds.count() as u64 * u64::from(stride);
        let size = if !huge {
            self.limit_size(size, span, "a `huge array` can be larger")?
        } else if bounds.count() <= MAX_COUNT {
            size as u32
        } else {
            let message = format!("a huge array has at most {MAX_COUNT} elements, not {}", bounds.count());
            return self.fail_with_help(span, message, "make it an array of rows");
        };
        Ok(self.add_type(TypeKind::Array(ArrayType { index, bounds, element, stride, huge }), size, align))
    }
}

//! Packed arrays: those of chars as the standard's strings, and `pack` and `unpack`.

use super::place::Access;
use super::{Checked, Checker};
use crate::pascal::syntax;
use crate::pascal::typed::{ArrayType, Bounds, Expr, ExprKind, Place, PlaceKind, StmtKind, TypeId, TypeKind};
use crate::source::Span;

impl Checker<'_> {
    /// Whether `ty` is `packed array[1..n] of char`, with `n` above 1.
    pub(super) fn is_char_array(&self, ty: TypeId) -> bool {
        matches!(self.types()[ty].kind,
            TypeKind::Array(ArrayType { index, bounds: Bounds { low: 1, high: 2.. }, element: TypeId::CHAR, huge: false, .. })
                if self.types().is_integer(index) && self.packed.contains(&ty))
    }

    /// The number of characters in a string constant or an array of them.
    pub(super) fn fixed_length(&self, value: &Expr) -> Option<u32> {
        match &value.kind {
            ExprKind::String(text) => Some(text.len() as u32),
            ExprKind::Ordinal(_) if self.types().base(value.ty) == TypeId::CHAR => Some(1),
            _ => self.is_char_array(value.ty).then(|| self.types()[value.ty].size),
        }
    }

    pub(super) fn coerce_char_array(&mut self, value: Expr, target: TypeId) -> Checked<Expr> {
        let (wanted, found) = (self.types()[target].size, self.fixed_length(&value).unwrap_or_default());
        if wanted != found {
            return self.fail(value.span, format!("expected a string of exactly {wanted} characters, found {found}"));
        }
        Ok(if matches!(value.kind, ExprKind::String(_)) { Expr { ty: target, ..value } } else { value })
    }

    /// Fails if a comparison of standard strings has sides of different lengths.
    pub(super) fn match_lengths(&mut self, left: &Expr, right: &Expr, at: Span) -> Checked<()> {
        let is_standard = self.rules().strict || self.is_char_array(left.ty) || self.is_char_array(right.ty);
        match self.fixed_length(left).zip(self.fixed_length(right)) {
            Some((left, right)) if is_standard && left != right => {
                self.fail(at, format!("cannot compare a string of {left} characters with one of {right}"))
            }
            _ => Ok(()),
        }
    }

    /// All of the array `packed`, and as many elements of `unpacked` from `start` on, as two places of one type.
    /// Packing changes no layout, so `pack` and `unpack` assign one to the other.
    pub(super) fn packing_places(
        &mut self,
        packed: &syntax::Expr,
        unpacked: &syntax::Expr,
        start: &syntax::Expr,
    ) -> Checked<(Place, Place)> {
        let (whole, part) = (self.array_place(packed, true), self.array_place(unpacked, false));
        let ((whole, short), (array, long)) = (whole?, part?);
        if short.element != long.element {
            let (first, second) = (self.describe(long.element), self.describe(short.element));
            return self.fail(packed.span, format!("the arrays have different elements: {first} and {second}"));
        }
        let index = self.ordinal_of(start, long.index)?;
        let bounds = Bounds { high: long.bounds.high - (short.bounds.count() - 1), ..long.bounds };
        if bounds.count() < 1 || matches!(index.kind, ExprKind::Ordinal(value) if !bounds.contains(value)) {
            return self
                .fail(start.span, format!("the array does not have {} elements from here on", short.bounds.count()));
        }
        let (base, size) = (self.types().base(long.index), self.types()[long.index].size);
        let starts = self.add_type(TypeKind::Subrange { base, bounds }, size, size.min(2));
        let index = Box::new(if start.switches.check_range { self.range_checked(index, starts) } else { index });
        self.mark_addressed(&array);
        let span = unpacked.span;
        let first = Place { kind: PlaceKind::Element { array: Box::new(array), index }, ty: long.element, span };
        let part = Place { kind: PlaceKind::Reinterpret(Box::new(first)), ty: whole.ty, span };
        Ok((whole, part))
    }

    pub(super) fn copy_array(&mut self, target: Place, source: Place) -> Checked<StmtKind> {
        let value = self.load(source).and_then(|value| self.coerce(value, target.ty, false))?;
        Ok(StmtKind::Assign { target, value })
    }

    fn array_place(&mut self, source: &syntax::Expr, packed: bool) -> Checked<(Place, ArrayType)> {
        let place = self.place(source, Access::Use)?;
        match self.types()[place.ty].kind {
            TypeKind::Array(array) if !array.huge && self.packed.contains(&place.ty) == packed => Ok((place, array)),
            _ if packed => self.fail(source.span, "expected a packed array"),
            _ => self.fail(source.span, "expected an array that is neither packed nor huge"),
        }
    }
}

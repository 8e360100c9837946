//! Compatibility of types: implicit conversions, range checks and value casts.

use super::{Checked, Checker, fold};
use crate::diagnostic::Reported;
use crate::pascal::typed::{Bounds, Conversion, Expr, ExprKind, IntRepr, TypeId, TypeKind};

pub(super) fn converted(conversion: Conversion, value: Expr, ty: TypeId) -> Expr {
    let span = value.span;
    Expr { kind: ExprKind::Convert(conversion, Box::new(value)), ty, span }
}

impl Checker<'_> {
    /// How values of an ordinal type are held.
    pub(super) fn repr(&self, ordinal: TypeId) -> IntRepr {
        self.types().int_repr(ordinal).expect("the type was checked to be ordinal")
    }

    /// Every value that a variable of an ordinal type can hold, within its declared range or not.
    pub(super) fn representable(&self, ordinal: TypeId) -> Bounds {
        self.repr(ordinal).bounds()
    }

    /// Whether both types are ordinal, and a value of one can be used as one of the other.
    pub(super) fn ordinals_mix(&self, first: TypeId, second: TypeId) -> bool {
        let types = self.types();
        (types.is_integer(first) && types.is_integer(second))
            || (types.is_ordinal(first) && types.base(first) == types.base(second))
    }

    /// The number that a constant of type `ty` stands for where it meets the type `other`.
    pub(super) fn value_beside(&self, value: i64, ty: TypeId, other: TypeId) -> i64 {
        let is_unsigned =
            ty == TypeId::BIT_PATTERN && matches!(self.types().base(other), TypeId::WORD | TypeId::LONGINT);
        if is_unsigned { IntRepr::U16.wrap(value) } else { value }
    }

    /// Whether converting an ordinal `value` to `ty` cannot change it.
    pub(super) fn fits(&self, value: &Expr, ty: TypeId) -> bool {
        match value.kind {
            ExprKind::Ordinal(number) => self.representable(ty).contains(self.value_beside(number, value.ty, ty)),
            _ => self.representable(ty).includes(self.representable(value.ty)),
        }
    }

    /// An ordinal `value` with the base type of `ty`.
    pub(super) fn to_ordinal(&self, value: Expr, ty: TypeId) -> Expr {
        let base = self.types().base(ty);
        match value.kind {
            _ if self.types().base(value.ty) == base => value,
            ExprKind::Ordinal(number) => {
                fold::ordinal(self.repr(base).wrap(self.value_beside(number, value.ty, base)), base, value.span)
            }
            _ => converted(Conversion::Ordinal, value, base),
        }
    }

    /// An integer that is narrower than `integer` as an `integer`; anything else as it is.
    pub(super) fn widen(&self, value: Expr) -> Expr {
        let integer = self.language().integer;
        let is_narrow = self.types().is_integer(value.ty) && self.types()[value.ty].size < self.types()[integer].size;
        if is_narrow { self.to_ordinal(value, integer) } else { value }
    }

    pub(super) fn is_number(&self, ty: TypeId) -> bool {
        ty == TypeId::REAL || self.types().is_integer(ty)
    }

    /// A number as a real.
    pub(super) fn to_real(&self, value: Expr) -> Expr {
        match value.kind {
            _ if value.ty == TypeId::REAL => value,
            ExprKind::Ordinal(number) => Expr { kind: ExprKind::Real(number as f64), ty: TypeId::REAL, ..value },
            _ => converted(Conversion::IntegerToReal, self.widen(value), TypeId::REAL),
        }
    }

    /// A pointer as one of type `ty`.
    pub(super) fn to_pointer(&self, value: Expr, ty: TypeId) -> Expr {
        match value.kind {
            _ if value.ty == ty => value,
            ExprKind::Nil => Expr { ty, ..value },
            _ => converted(Conversion::Pointer, value, ty),
        }
    }

    pub(super) fn pointers_mix(&self, first: TypeId, second: TypeId) -> bool {
        let both_pointers = self.types().is_pointer(first) && self.types().is_pointer(second);
        both_pointers && (first == second || first == TypeId::POINTER || second == TypeId::POINTER)
    }

    /// A char string, or a character or a packed array of chars made one.
    pub(super) fn string_value(&mut self, value: Expr) -> Checked<Expr> {
        match value.kind {
            _ if self.types().is_char_string(value.ty) => Ok(value),
            _ if self.is_char_array(value.ty) => Ok(converted(Conversion::CharsToString, value, TypeId::ANY_STRING)),
            ExprKind::Ordinal(code) if self.types().base(value.ty) == TypeId::CHAR => {
                Ok(Expr { kind: ExprKind::String(vec![code as u8]), ty: TypeId::ANY_STRING, span: value.span })
            }
            _ if self.types().base(value.ty) == TypeId::CHAR && !self.rules().strict => {
                Ok(converted(Conversion::CharToString, value, TypeId::ANY_STRING))
            }
            _ => self.mismatch(TypeId::ANY_STRING, &value),
        }
    }

    /// Whether both types are strings whose elements can be copied byte for byte from one to the other.
    fn strings_mix(&self, mut first: TypeId, mut second: TypeId) -> bool {
        let types = self.types();
        while let (TypeKind::String { element: one, .. }, TypeKind::String { element: other, .. }) =
            (&types[first].kind, &types[second].kind)
        {
            if types.base(*one) == types.base(*other) {
                return true;
            }
            if types[*one].size != types[*other].size {
                break;
            }
            (first, second) = (*one, *other);
        }
        false
    }

    /// `value` as it is assigned to a variable of type `target`.
    pub(super) fn coerce(&mut self, value: Expr, target: TypeId, check_range: bool) -> Checked<Expr> {
        if target == TypeId::ERROR {
            Err(Reported)
        } else if self.ordinals_mix(value.ty, target) {
            self.warn_if_out_of_range(&value, target);
            let value = if check_range { self.range_checked(value, target) } else { value };
            Ok(self.to_ordinal(value, target))
        } else if target == TypeId::REAL && self.is_number(value.ty) {
            Ok(self.to_real(value))
        } else if self.pointers_mix(value.ty, target) {
            Ok(self.to_pointer(value, target))
        } else if self.types().is_char_string(target)
            && (self.types().base(value.ty) == TypeId::CHAR || self.is_char_array(value.ty))
        {
            self.string_value(value)
        } else if self.is_char_array(target) && self.fixed_length(&value).is_some() {
            self.coerce_char_array(value, target)
        } else if self.sets_mix(value.ty, target) {
            self.coerce_set(value, target, check_range)
        } else if value.ty == target && self.holds_file.contains(&target) && self.rules().strict {
            self.fail_with_help(value.span, "a file cannot be copied", "pass it as a `var` parameter")
        } else if value.ty == target || self.strings_mix(value.ty, target) {
            if let (ExprKind::String(text), &TypeKind::String { capacity, .. }) =
                (&value.kind, &self.types()[target].kind)
                && text.len() > capacity as usize
            {
                self.warn(value.span, format!("this string has {} characters, and is cut to {capacity}", text.len()));
            }
            Ok(value)
        } else {
            self.mismatch(target, &value)
        }
    }

    fn warn_if_out_of_range(&mut self, value: &Expr, target: TypeId) {
        let (ExprKind::Ordinal(number), Some(bounds)) = (&value.kind, self.types().bounds(target)) else { return };
        // `$FF00` and `not 1` are meant as bits, not as numbers.
        let as_signed = IntRepr { signed: true, ..self.repr(target) };
        let is_mask = bounds == self.representable(target) && as_signed.bounds().contains(*number);
        if !is_mask && !bounds.contains(self.value_beside(*number, value.ty, target)) {
            let (number, bounds) = (self.describe_ordinal(value.ty, *number), self.describe_bounds(target, bounds));
            self.warn(value.span, format!("{number} is outside the range {bounds}"));
        }
    }

    /// What `{$R+}` tests a value of type `from` against before it becomes a `target`, if anything.
    pub(super) fn bounds_to_check(&self, from: TypeId, target: TypeId) -> Option<Bounds> {
        let types = self.types();
        let can_stray = types.is_integer(target) || types.base(target) != target;
        types.bounds(target).filter(|bounds| can_stray && !bounds.includes(self.representable(from)))
    }

    pub(super) fn range_checked(&self, value: Expr, target: TypeId) -> Expr {
        let Some(bounds) = self.bounds_to_check(value.ty, target) else { return value };
        if matches!(value.kind, ExprKind::Ordinal(number) if bounds.contains(self.value_beside(number, value.ty, target)))
        {
            return value;
        }
        // A check that can never pass still needs bounds that fit the value.
        let (value, bounds) = match bounds.intersection(self.representable(value.ty)) {
            Some(reachable) => (value, reachable),
            None => (self.to_ordinal(value, TypeId::LONGINT), bounds),
        };
        Expr { ty: self.types().base(value.ty), span: value.span, kind: ExprKind::RangeCheck(Box::new(value), bounds) }
    }

    /// `target(value)` between ordinals and pointers; for other types, gives `value` back as the error.
    pub(super) fn cast_value(&self, value: Expr, target: TypeId) -> Result<Expr, Expr> {
        let types = self.types();
        match (types.is_pointer(value.ty), types.is_pointer(target)) {
            (true, true) => Ok(self.to_pointer(value, target)),
            (true, false) if types.base(target) == TypeId::LONGINT => {
                Ok(converted(Conversion::PointerToLongint, value, TypeId::LONGINT))
            }
            (false, true) if types.base(value.ty) == TypeId::LONGINT => {
                Ok(converted(Conversion::LongintToPointer, value, target))
            }
            _ if types.is_ordinal(value.ty) && types.is_ordinal(target) => {
                let cast = self.to_ordinal(value, target);
                Ok(if cast.ty == TypeId::BIT_PATTERN { Expr { ty: TypeId::INTEGER, ..cast } } else { cast })
            }
            _ => Err(value),
        }
    }
}

//! Variables and their selectors.

use super::hardware::fixed_place;
use super::scope::Entity;
use super::{Checked, Checker};
use crate::diagnostic::{Diagnostic, Reported};
use crate::pascal::predeclared::Predeclared;
use crate::pascal::syntax::{self, Name};
use crate::pascal::typed::{ExprKind, Place, PlaceKind, RoutineId, TypeId, TypeKind, VarId};
use crate::source::Span;

/// What a place is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// The left of `:=`, where a function's name is its result.
    Assign,
    Use,
}

/// A place, unless its type is faulty.
fn place(kind: PlaceKind, ty: TypeId, span: Span) -> Checked<Place> {
    if ty == TypeId::ERROR { Err(Reported) } else { Ok(Place { kind, ty, span }) }
}

impl Checker<'_> {
    pub(super) fn place(&mut self, source: &syntax::Expr, access: Access) -> Checked<Place> {
        use syntax::ExprKind as Source;
        let span = source.span;
        match &source.kind {
            Source::Name(name) => self.lookup(*name).and_then(|entity| self.named_place(*name, entity, access)),
            Source::Index(base, index) => self.element(base, index, access, span),
            Source::Field(base, name) => self.place(base, access).and_then(|base| self.field(base, *name, span)),
            Source::Deref(base) => self.dereference(base, access, span),
            Source::Apply(name, arguments) => match self.lookup(*name)? {
                Entity::Type(ty) => {
                    self.extension(span, "casts");
                    let [operand] = self.exact_arguments(*name, arguments)?;
                    self.place(operand, access).and_then(|operand| self.cast_place(operand, ty, span))
                }
                _ => self.fail_with_help(span, "the result of a call is not a variable", "assign it to one first"),
            },
            _ => self.fail(span, "expected a variable, found an expression"),
        }
    }

    /// Whether `source` is a variable, with or without selectors.
    pub(super) fn is_place(&self, source: &syntax::Expr) -> bool {
        match &source.kind {
            syntax::ExprKind::Name(name) => {
                matches!(
                    self.find(*name),
                    Some(Entity::Variable(_) | Entity::Absolute(..) | Entity::Fixed(..) | Entity::Field { .. })
                )
            }
            syntax::ExprKind::Index(..) => self.as_port(source).is_none(),
            syntax::ExprKind::Field(..) | syntax::ExprKind::Deref(_) => true,
            _ => false,
        }
    }

    pub(super) fn named_place(&mut self, name: Name, entity: Entity, access: Access) -> Checked<Place> {
        let span = name.span;
        match entity {
            Entity::Variable(id) => self.variable_place(id, span),
            Entity::Absolute(id, ty) => {
                let original = self.variable_place(id, span)?;
                self.mark_addressed(&original);
                place(PlaceKind::Reinterpret(Box::new(original)), ty, span)
            }
            Entity::Fixed(address, ty) => place(fixed_place(address, span), ty, span),
            Entity::Field { with, record, ty, offset } => {
                let record = Box::new(Place { kind: PlaceKind::With(with), ty: record, span });
                place(PlaceKind::Field { record, offset }, ty, span)
            }
            Entity::Routine(function)
                if self.is_inside(function) && self.program.routines[function].result.is_some() =>
            {
                match self.program.routines[function].result {
                    Some(result) if access == Access::Assign => self.variable_place(result, span),
                    _ => {
                        let message = format!("here `{}` is a call, not a variable", self.spelling(name));
                        let help = "a function's name is its result only on the left of `:=`; use a local variable";
                        self.fail_with_help(span, message, help)
                    }
                }
            }
            _ => self.wrong_kind(name, entity, "a variable"),
        }
    }

    fn is_inside(&self, routine: RoutineId) -> bool {
        self.routine.is_some_and(|own| own == routine || self.program.enclosing(own).any(|outer| outer == routine))
    }

    pub(super) fn variable_place(&mut self, id: VarId, span: Span) -> Checked<Place> {
        self.note_use(id, span);
        let variable = &mut self.program.variables[id];
        variable.captured |= variable.owner.is_some() && variable.owner != self.routine;
        place(PlaceKind::Variable(id), variable.ty, span)
    }

    /// The variable that `place` is, or is part of.
    pub(super) fn root(&self, place: &Place) -> Option<VarId> {
        match place.root().kind {
            PlaceKind::Variable(id) => Some(id),
            PlaceKind::With(id) => self.open_records.iter().rev().find(|open| open.id == id)?.root,
            _ => None,
        }
    }

    pub(super) fn mark_addressed(&mut self, place: &Place) {
        if let Some(root) = self.root(place) {
            self.program.variables[root].addressed = true;
        }
    }

    pub(super) fn cast_place(&mut self, original: Place, ty: TypeId, span: Span) -> Checked<Place> {
        let (from, to) = (self.types()[original.ty].size, self.types()[ty].size);
        if from != to && !matches!(original.ty, TypeId::UNTYPED | TypeId::ANY_STRING) {
            let message =
                format!("cannot cast a variable of type {} to {}", self.describe(original.ty), self.describe(ty));
            return self.fail_with_help(span, message, format!("their sizes must be equal, but are {from} and {to}"));
        }
        self.mark_addressed(&original);
        place(PlaceKind::Reinterpret(Box::new(original)), ty, span)
    }

    fn field(&mut self, base: Place, name: Name, span: Span) -> Checked<Place> {
        if matches!(self.types()[base.ty].kind, TypeKind::String { .. }) && self.symbols.text(name.symbol) == "length" {
            return place(PlaceKind::StringLength(Box::new(base)), TypeId::INTEGER, span);
        }
        let (ty, offset) = self.field_of(base.ty, name)?;
        place(PlaceKind::Field { record: Box::new(base), offset }, ty, span)
    }

    /// The type and offset of a field.
    pub(super) fn field_of(&mut self, record: TypeId, name: Name) -> Checked<(TypeId, u32)> {
        if let Some(&field) = self.fields.get(&(record, name.symbol)) {
            return Ok(field);
        }
        let error =
            Diagnostic::error(name.span, format!("{} has no field `{}`", self.describe(record), self.spelling(name)));
        Err(self.report(match &self.types()[record].kind {
            TypeKind::Record(fields) if !self.diagnostics.is_full() => {
                self.suggest(error, name, fields.all_fields().into_iter().map(|field| field.name.as_str()))
            }
            TypeKind::Pointer { .. } => error.with_help("it is a pointer; write `^` before the `.`"),
            _ => error,
        }))
    }

    fn dereference(&mut self, base: &syntax::Expr, access: Access, span: Span) -> Checked<Place> {
        let names_result = access == Access::Assign
            && matches!(base.kind, syntax::ExprKind::Name(name)
                if matches!(self.find(name), Some(Entity::Routine(function)) if self.is_inside(function)));
        let pointer = if names_result || self.is_place(base) {
            match self.place(base, access)? {
                file if self.types().is_file(file.ty) => return self.buffer_variable(file, span),
                pointer => self.load(pointer)?,
            }
        } else {
            self.extension(base.span, "`^` after a call");
            self.expression(base)?
        };
        match self.types()[pointer.ty].kind {
            TypeKind::Pointer { target: TypeId::ERROR } if self.pending_pointers.is_some() => {
                self.fail(span, "what this points to is not known until the end of the `type` section")
            }
            TypeKind::Pointer { target } => place(PlaceKind::Deref(Box::new(pointer)), target, span),
            _ => self.expected("a pointer before `^`", &pointer),
        }
    }

    fn element(&mut self, base: &syntax::Expr, source: &syntax::Expr, access: Access, span: Span) -> Checked<Place> {
        if let syntax::ExprKind::Name(name) = base.kind
            && let Some(Entity::Predeclared(Predeclared::Memory(ty))) = self.find(name)
        {
            return self.memory(source, ty, span);
        }
        let base = Box::new(self.place(base, access)?);
        match self.types()[base.ty].kind {
            TypeKind::Array(array) => {
                let mut index = self.ordinal_of(source, array.index)?;
                if let ExprKind::Ordinal(value) = index.kind {
                    let value = self.value_beside(value, index.ty, array.index);
                    if array.bounds.contains(value) {
                        index = self.to_ordinal(index, array.index);
                    } else {
                        let (value, bounds) =
                            (self.describe_ordinal(index.ty, value), self.describe_bounds(array.index, array.bounds));
                        self.warn(source.span, format!("the index {value} is outside the range {bounds}"));
                    }
                }
                let index = if source.switches.check_range { self.range_checked(index, array.index) } else { index };
                place(PlaceKind::Element { array: base, index: Box::new(index) }, array.element, span)
            }
            TypeKind::String { capacity, element } => {
                let index = self.ordinal_of(source, TypeId::INTEGER)?;
                if let ExprKind::Ordinal(value) = index.kind
                    && !(1..=capacity.into()).contains(&value)
                {
                    self.warn(source.span, format!("the index {value} is outside the range 1..{capacity}"));
                }
                let index = Box::new(self.to_ordinal(index, TypeId::INTEGER));
                place(PlaceKind::StringElement { string: base, index }, element, span)
            }
            _ => self.fail(base.span, format!("expected an array or a string, found {}", self.describe(base.ty))),
        }
    }

    fn memory(&mut self, address: &syntax::Expr, ty: TypeId, span: Span) -> Checked<Place> {
        let syntax::ExprKind::Colons(parts) = &address.kind else {
            return self.fail(address.span, "expected `segment:offset`");
        };
        let [segment, offset] = parts.as_slice() else { return self.fail(address.span, "expected `segment:offset`") };
        let [segment, offset] = [segment, offset].map(|part| {
            self.ordinal_of(part, TypeId::WORD).map(|value| Box::new(self.to_ordinal(value, TypeId::WORD)))
        });
        place(PlaceKind::Memory { segment: segment?, offset: offset? }, ty, span)
    }
}

//! Words for types, values and entities, for use in messages.

use super::scope::Entity;
use super::{Checked, Checker};
use crate::pascal::predeclared::Predeclared;
use crate::pascal::typed::{Bounds, Expr, TypeId, TypeKind};

impl Checker<'_> {
    pub(super) fn describe_entity(&self, entity: Entity) -> &'static str {
        match entity {
            Entity::Faulty => "faulty",
            Entity::Constant(_) | Entity::Predeclared(Predeclared::Constant(..)) => "a constant",
            Entity::Type(_) | Entity::Predeclared(Predeclared::Type(_)) => "a type",
            Entity::Variable(_) | Entity::Absolute(..) | Entity::Fixed(..) => "a variable",
            Entity::Predeclared(Predeclared::Port(_)) => "a way to read and write ports",
            Entity::Predeclared(Predeclared::Library) => "part of the run-time library",
            Entity::Predeclared(Predeclared::Input | Predeclared::Output) => "a variable",
            Entity::Predeclared(Predeclared::Memory(_)) => "memory, indexed by `[segment:offset]`",
            Entity::Field { .. } => "a field",
            Entity::Label(_) => "a label",
            Entity::Routine(routine) if self.program.routines[routine].result.is_some() => "a function",
            Entity::Predeclared(Predeclared::Function(..) | Predeclared::SpecialFunction(_)) => "a function",
            Entity::Routine(_) => "a procedure",
            Entity::Predeclared(Predeclared::Procedure(..) | Predeclared::SpecialProcedure(_)) => "a procedure",
        }
    }

    /// A type in backquotes: its name, or else the outline of its denoter.
    pub(super) fn describe(&self, ty: TypeId) -> String {
        format!("`{}`", self.outline(ty, 2))
    }

    fn outline(&self, ty: TypeId, depth: u8) -> String {
        let ty = &self.types()[ty];
        match (&ty.name, &ty.kind) {
            (Some(name), _) => name.clone(),
            (None, _) if depth == 0 => "...".to_owned(),
            (None, TypeKind::Subrange { base, bounds }) => self.describe_bounds(*base, *bounds),
            (None, TypeKind::Enumeration { members }) => format!("({}, ...)", members[0]),
            (None, TypeKind::Pointer { target }) => format!("^{}", self.outline(*target, depth - 1)),
            (None, TypeKind::String { capacity, element: TypeId::CHAR }) => format!("string[{capacity}]"),
            (None, TypeKind::String { capacity, element }) => {
                format!("string[{capacity}] of {}", self.outline(*element, depth - 1))
            }
            (None, TypeKind::Array(array)) => {
                format!("array[{}] of {}", self.outline(array.index, 1), self.outline(array.element, depth - 1))
            }
            (None, TypeKind::Set { member: TypeId::UNTYPED, .. }) => "[]".to_owned(),
            (None, TypeKind::Set { member, .. }) => format!("set of {}", self.outline(*member, 1)),
            (None, TypeKind::File { component: TypeId::UNTYPED }) => "file".to_owned(),
            (None, TypeKind::File { component }) => format!("file of {}", self.outline(*component, depth - 1)),
            (None, _) => "record ... end".to_owned(),
        }
    }

    pub(super) fn describe_bounds(&self, ty: TypeId, bounds: Bounds) -> String {
        format!("{}..{}", self.describe_ordinal(ty, bounds.low), self.describe_ordinal(ty, bounds.high))
    }

    /// A value of an ordinal type, as a program would write it.
    pub(super) fn describe_ordinal(&self, ty: TypeId, value: i64) -> String {
        match &self.types()[self.types().base(ty)].kind {
            TypeKind::Char if (0x20..0x7F).contains(&value) => format!("'{}'", char::from(value as u8)),
            TypeKind::Char => format!("#{value}"),
            TypeKind::Boolean => (value != 0).to_string(),
            TypeKind::Enumeration { members } => members.get(value as usize).cloned().unwrap_or(value.to_string()),
            _ => value.to_string(),
        }
    }

    /// Fails because `found` is not what is `wanted`.
    pub(super) fn expected<T>(&mut self, wanted: &str, found: &Expr) -> Checked<T> {
        self.fail(found.span, format!("expected {wanted}, found {}", self.describe(found.ty)))
    }

    /// Fails because a value of type `found` will not do where one of type `wanted` is needed.
    pub(super) fn mismatch<T>(&mut self, wanted: TypeId, found: &Expr) -> Checked<T> {
        let types = self.types();
        let (wanted_text, found_text) = (self.describe(wanted), self.describe(found.ty));
        let help = if wanted_text == found_text {
            "types that are written out twice are different; declare one in a `type` section and use its name"
        } else if types.is_integer(wanted) && found.ty == TypeId::REAL {
            "convert it with `trunc` or `round`, or divide integers with `div`"
        } else if types.is_integer(wanted) && types.is_ordinal(found.ty) {
            "`ord` gives its number"
        } else if types.base(wanted) == TypeId::CHAR && types.is_integer(found.ty) {
            "`chr` gives the character with that code"
        } else {
            return self.expected(&wanted_text, found);
        };
        self.fail_with_help(found.span, format!("expected {wanted_text}, found {found_text}"), help)
    }
}

//! How Pascal types and variables map to MIR values.

use cabc_mir::Type;
use rustc_hash::FxHashSet;

use crate::pascal::typed::{IntRepr, ParameterMode, Program, TypeId, TypeKind, Types, VarId, VarKind};

/// A far address as values: a segment, then an offset.
pub(super) const ADDRESS: &[Type] = &[Type::I16, Type::Ptr];

/// The values that hold a `ty`, unless it is a structure, which only memory can hold.
pub(super) fn shape(types: &Types, ty: TypeId) -> Option<&'static [Type]> {
    match (types.int_repr(ty), &types[ty].kind) {
        (Some(IntRepr { bits: 8, .. }), _) => Some(&[Type::I8]),
        (Some(IntRepr { bits: 16, .. }), _) => Some(&[Type::I16]),
        (Some(_), _) => Some(&[Type::I32]),
        (None, TypeKind::Real) => Some(&[Type::F64]),
        // A routine is its handle and the offset of its environment.
        (None, TypeKind::Pointer { .. } | TypeKind::Routine(_)) => Some(ADDRESS),
        (None, TypeKind::Set { .. }) => match types[ty].size {
            1 => Some(&[Type::I8]),
            2 => Some(&[Type::I16]),
            4 => Some(&[Type::I32]),
            _ => None,
        },
        _ => None,
    }
}

/// The values that hold `variable`, unless it is a structure or stands for another variable.
pub(super) fn variable_shape(program: &Program, variable: VarId) -> Option<&'static [Type]> {
    shape(&program.types, program.variables[variable].ty).filter(|_| !is_reference(program, variable))
}

/// Whether `variable` is a parameter that stands for its argument.
pub(super) fn is_reference(program: &Program, variable: VarId) -> bool {
    matches!(program.variables[variable].kind, VarKind::Parameter(ParameterMode::Var | ParameterMode::Const))
}

/// The most elements that `ty` holds, if it is a string.
pub(super) fn string_capacity(types: &Types, ty: TypeId) -> Option<u32> {
    match types[ty].kind {
        TypeKind::String { capacity, .. } => Some(capacity),
        _ => None,
    }
}

/// The types in `roots`, and those of their fields and elements at any depth.
pub(super) fn components(types: &Types, roots: impl IntoIterator<Item = TypeId>) -> FxHashSet<TypeId> {
    let mut found = FxHashSet::default();
    let mut pending = Vec::from_iter(roots);
    while let Some(ty) = pending.pop() {
        if found.insert(ty) {
            match &types[ty].kind {
                TypeKind::Array(array) => pending.push(array.element),
                TypeKind::String { element, .. } | TypeKind::File { component: element } => pending.push(*element),
                TypeKind::Record(fields) => pending.extend(fields.all_fields().iter().map(|field| field.ty)),
                _ => {}
            }
        }
    }
    found
}

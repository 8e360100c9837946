//! The ways in which a program can make pointers of its own. Without them, a pointer's segment tells if it is `nil`.

use rustc_hash::FxHashSet;

use crate::pascal::lower::shape::components;
use crate::pascal::typed::walk::Node;
use crate::pascal::typed::{
    Argument, BuiltinFunction, BuiltinProcedure, Conversion, ExprKind, PlaceKind, Program, StmtKind, TypeId, TypeKind,
    VarKind,
};

fn holds_pointer(program: &Program, ty: TypeId) -> bool {
    components(&program.types, [ty]).into_iter().any(|part| program.types.is_pointer(part))
}

/// Whether a typed constant may start with a pointer other than `nil`.
pub(super) fn initializes_pointer(program: &Program) -> bool {
    program.variables.values().any(|variable| match &variable.kind {
        VarKind::Global { initial: Some(bytes), .. } if !program.units[variable.unit].is_runtime => {
            bytes.iter().any(|&byte| byte != 0) && holds_pointer(program, variable.ty)
        }
        _ => false,
    })
}

/// Whether `node` may give a pointer bits that did not come from `new`.
pub(super) fn can_forge_pointer(program: &Program, node: Node) -> bool {
    use BuiltinProcedure::{BlockRead, FillChar, Move};
    match node {
        Node::Expr(expr) => matches!(
            expr.kind,
            ExprKind::AddressOf(_)
                | ExprKind::Convert(Conversion::LongintToPointer | Conversion::Pointer, _)
                | ExprKind::Builtin(BuiltinFunction::MakePointer, _)
        ),
        Node::Place(place, _) => match place.kind {
            PlaceKind::Reinterpret(_) => true,
            PlaceKind::Memory { .. } => holds_pointer(program, place.ty),
            _ => false,
        },
        Node::Stmt(statement) => {
            matches!(
                statement.kind,
                StmtKind::Assembly(_) | StmtKind::Builtin { procedure: BlockRead | FillChar | Move, .. }
            )
        }
        // Such as `getintvec`.
        Node::Call(call) => {
            program.is_runtime(call.routine)
                && call.arguments.iter().any(
                    |argument| matches!(argument, Argument::Reference(place) if program.types.is_pointer(place.ty)),
                )
        }
    }
}

/// The types of everything within the variants of `records`.
pub(super) fn overlaid_types(program: &Program, records: &FxHashSet<TypeId>) -> FxHashSet<TypeId> {
    let variant_parts = records.iter().filter_map(|&record| match &program.types[record].kind {
        TypeKind::Record(fields) => fields.variant_part.as_ref(),
        _ => None,
    });
    let fields = variant_parts.flat_map(|part| &part.variants).flat_map(|variant| variant.fields.all_fields());
    components(&program.types, fields.map(|field| field.ty))
}

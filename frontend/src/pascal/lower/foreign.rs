//! The original compiler's binary interface: calls of `external` routines, and entry points for assembly code.

use cabc_mir::{Convention, Function, Linkage, Signature, Type, Value, Values};
use smallvec::smallvec;

use super::Context;
use super::library::Library;
use super::routine::Lowering;
use super::shape::{ADDRESS, is_reference, shape};
use super::symbols::Symbols;
use crate::diagnostic::Diagnostic;
use crate::pascal::typed::{Body, Program, RoutineId, TypeKind, UnitId, VarId};

const MAX_SYMBOL_LENGTH: usize = 31;

/// How a parameter or result crosses the interface.
#[derive(Clone, Copy)]
enum Passing {
    /// A scalar or a pointer, as its values.
    Direct(&'static [Type]),
    /// A record or array of 1, 2 or 4 bytes, as an integer.
    Packed(Type),
    Indirect,
}

impl Passing {
    fn of(program: &Program, variable: VarId) -> Self {
        let ty = program.variables[variable].ty;
        match (shape(&program.types, ty), &program.types[ty].kind, program.types[ty].size) {
            _ if is_reference(program, variable) => Passing::Indirect,
            (Some(shape), ..) => Passing::Direct(shape),
            (_, TypeKind::String { .. }, _) => Passing::Indirect,
            (.., 1) => Passing::Packed(Type::I8),
            (.., 2) => Passing::Packed(Type::I16),
            (.., 4) => Passing::Packed(Type::I32),
            _ => Passing::Indirect,
        }
    }

    fn types(&self) -> &[Type] {
        match self {
            Passing::Direct(shape) => shape,
            Passing::Packed(ty) => std::slice::from_ref(ty),
            Passing::Indirect => ADDRESS,
        }
    }
}

/// Whether `unit` is compiled separately, as those are that a lone unit uses.
pub(super) fn is_separate(program: &Program, unit: UnitId) -> bool {
    program.is_unit && unit != program.routines[program.main].unit && !program.units[unit].is_runtime
}

/// Whether the code of a routine is outside the module.
pub(super) fn is_imported(program: &Program, id: RoutineId) -> bool {
    let routine = &program.routines[id];
    matches!(routine.body, Body::External) || is_separate(program, routine.unit)
}

/// The linker's name for a routine or variable.
pub(super) fn symbol(name: &str) -> String {
    std::iter::once('_').chain(name.to_ascii_uppercase().chars()).take(MAX_SYMBOL_LENGTH).collect()
}

/// The signature that assembly code sees. A pointer is pushed segment first, but returned offset first.
pub(super) fn signature(program: &Program, id: RoutineId) -> Signature {
    let routine = &program.routines[id];
    let mut signature = Signature::default();
    match routine.result.map(|result| Passing::of(program, result)) {
        Some(Passing::Indirect) => signature.params.extend(ADDRESS),
        Some(passing) => signature.results.extend(passing.types().iter().rev()),
        None => {}
    }
    let segment = format!("{}_TEXT", program.units[routine.unit].name.to_ascii_uppercase());
    signature.convention =
        Convention::Stack { far: routine.exported, kept_args: signature.params.len() as u8, segment };
    for &parameter in &routine.parameters {
        signature.params.extend(Passing::of(program, parameter).types());
    }
    signature
}

/// An error for each `external` routine that would expect a link to the frame of the routine around it.
pub(super) fn nested_externals(program: &Program) -> Vec<Diagnostic> {
    let nested = program.routines.values().filter(|routine| routine.parent.is_some());
    let externals = nested.filter(|routine| matches!(routine.body, Body::External));
    externals
        .map(|routine| {
            Diagnostic::error(routine.span, "an `external` routine cannot be nested in another routine")
                .with_help("declare it at the outermost level, and pass it the variables that it needs")
        })
        .collect()
}

/// Adds a function through which assembly code can call the routine `id`.
pub(super) fn export<'p>(context: &'p Context<'p>, symbols: &mut Symbols<'p>, id: RoutineId) {
    let routine = &context.program.routines[id];
    let name = symbols.unique(format!("{}.export", routine.name));
    let mut function = Function::new(name, signature(context.program, id));
    function.linkage = Linkage::Export(symbol(&routine.name));
    function.position = context.position(routine.span);
    let function = Lowering::new(context, symbols, id, function).entry_point();
    symbols.module.functions.push(function);
}

impl Lowering<'_, '_> {
    /// Like [`Lowering::call_internal`], for a routine in assembly code.
    pub fn call_external(&mut self, callee: RoutineId, declared: &[Values]) -> Values {
        let program = self.program;
        let routine = &program.routines[callee];
        let mut arguments = Values::new();
        let result = routine.result.map(|result| (Passing::of(program, result), program.variables[result].ty));
        if let Some((Passing::Indirect, ty)) = result {
            arguments = Self::address_values(self.temporary_for(ty));
        }
        for (&parameter, values) in routine.parameters.iter().zip(declared) {
            match Passing::of(program, parameter) {
                Passing::Packed(ty) => arguments.push(self.builder.load(ty, Self::to_address(values))),
                _ => arguments.extend_from_slice(values),
            }
        }
        let function = self.symbols.function(callee);
        let results = &self.symbols.module.functions[function].signature.results;
        let values = self.builder.call(function, &arguments, results);
        match result {
            Some((Passing::Indirect, _)) => arguments[..ADDRESS.len()].into(),
            Some((Passing::Packed(_), _)) => self.unpacked(values[0]),
            _ => values.into_iter().rev().collect(),
        }
    }

    /// The body of a function that takes its arguments from assembly code and passes them on to this routine.
    fn entry_point(mut self) -> Function {
        let program = self.program;
        let routine = &program.routines[self.routine];
        let mut incoming = self.builder.params().to_vec().into_iter();
        let mut take = |count| incoming.by_ref().take(count).collect::<Values>();
        let result = routine.result.map(|result| (Passing::of(program, result), program.variables[result].ty));
        let destination = take(if matches!(result, Some((Passing::Indirect, _))) { ADDRESS.len() } else { 0 });
        let mut arguments = Vec::new();
        for &parameter in &routine.parameters {
            arguments.push(match Passing::of(program, parameter) {
                Passing::Packed(_) => self.unpacked(take(1)[0]),
                passing => take(passing.types().len()),
            });
        }
        // A lone unit has a library of its own, which no main block starts or ends.
        if program.is_unit {
            self.library(Library::StartOnce, &[]);
        }
        let values = self.call_internal(self.routine, &arguments);
        if program.is_unit {
            self.library(Library::FlushOutput, &[]);
        }
        let results: Values = match result {
            Some((Passing::Indirect, ty)) => {
                self.copy_structure(Self::to_address(&destination), Self::to_address(&values), ty);
                Values::new()
            }
            Some((Passing::Packed(ty), _)) => smallvec![self.builder.load(ty, Self::to_address(&values))],
            _ => values.into_iter().rev().collect(),
        };
        self.builder.ret(&results);
        self.builder.finish()
    }

    /// The address of a temporary structure that holds the bytes of `packed`.
    fn unpacked(&mut self, packed: Value) -> Values {
        let address = self.temporary(self.builder.ty(packed).bytes().into());
        self.builder.store(address, packed);
        Self::address_values(address)
    }
}

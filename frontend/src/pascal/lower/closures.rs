//! Routines as arguments. Such a value is the handle of a thunk, and the offset of an environment that holds the
//! routine's captures. The thunk unpacks those and makes a direct call.
//!
//! The environment is a temporary of the statement that passes the routine, which no parameter outlives. Meanwhile
//! the owners of the captured variables are suspended, so one that is captured by value cannot change.

use cabc_mir::{Address, Constant, FuncId, Function, Type, Value, Values};
use smallvec::smallvec;

use super::routine::Lowering;
use super::shape::{ADDRESS, shape, variable_shape};
use crate::diagnostic::Diagnostic;
use crate::pascal::typed::{Body, Program, RoutineId, TypeKind};

/// An error for each routine parameter that code outside the module would pass or receive: a handle means nothing there.
pub(super) fn crossing_modules(program: &Program) -> impl Iterator<Item = Diagnostic> {
    let routines = program.routines.values();
    let shared =
        routines.filter(|routine| matches!(routine.body, Body::External) || program.is_unit && routine.exported);
    let parameters = shared.flat_map(|routine| &routine.parameters).map(|&id| &program.variables[id]);
    parameters.filter(|parameter| matches!(program.types[parameter.ty].kind, TypeKind::Routine(_))).map(|parameter| {
        Diagnostic::error(parameter.span, "a routine cannot be passed to code that is compiled separately")
    })
}

impl Lowering<'_, '_> {
    pub fn closure(&mut self, routine: RoutineId) -> Values {
        let handle = Constant::Function(self.thunk(routine));
        let captures = &self.context.captures.parameters[routine];
        let values: Vec<_> = captures.iter().flat_map(|&capture| self.capture(capture)).collect();
        let types = self.capture_types(routine);
        let environment = match types[..] {
            [] => self.builder.int(Type::Ptr, 0),
            [Type::Ptr] => values[0],
            _ => {
                let environment = self.temporary(types.iter().map(|ty| u32::from(ty.bytes())).sum());
                for (field, value) in self.fields(environment, &types).into_iter().zip(values) {
                    self.builder.store(field, value);
                }
                environment.offset
            }
        };
        smallvec![self.builder.constant(handle), environment]
    }

    fn capture_types(&self, routine: RoutineId) -> Vec<Type> {
        self.context.captures.parameters[routine]
            .iter()
            .flat_map(|capture| capture.shape(self.program))
            .copied()
            .collect()
    }

    /// The addresses of values of these `types`, one after the other.
    fn fields(&mut self, mut next: Address, types: &[Type]) -> Vec<Address> {
        let field = |ty: &Type| {
            let after = self.displaced(next, ty.bytes().into());
            std::mem::replace(&mut next, after)
        };
        types.iter().map(field).collect()
    }

    fn thunk(&mut self, routine: RoutineId) -> FuncId {
        if let Some(&thunk) = self.symbols.thunks.get(&routine) {
            return thunk;
        }
        let declared = &self.program.routines[routine];
        let mut signature = self.symbols.declared_signature(routine);
        signature.params.insert(0, Type::Ptr);
        let mut function = Function::new(self.symbols.unique(format!("{}.passed", declared.name)), signature);
        function.position = self.context.position(declared.span);
        let function = Lowering::new(self.context, self.symbols, routine, function).thunk_body();
        let thunk = self.symbols.module.functions.push(function);
        self.symbols.thunks.insert(routine, thunk);
        thunk
    }

    fn thunk_body(mut self) -> Function {
        let (program, routine) = (self.program, self.routine);
        let mut incoming = self.builder.params().to_vec().into_iter();
        let mut take = |count| incoming.by_ref().take(count).collect::<Values>();
        self.unpack_environment(take(1)[0]);
        let structure = self.result_type(routine).filter(|&ty| shape(self.types, ty).is_none());
        let destination = structure.map(|ty| (self.builder.near(take(1)[0]), ty));
        let parameters = program.routines[routine].parameters.iter();
        let arguments: Vec<_> =
            parameters.map(|&id| take(variable_shape(program, id).unwrap_or(ADDRESS).len())).collect();
        let mut results = self.call_with(routine, &arguments);
        if let Some((destination, ty)) = destination {
            self.copy_structure(destination, Self::to_address(&results), ty);
            results.clear();
        }
        self.builder.ret(&results);
        self.builder.finish()
    }

    fn unpack_environment(&mut self, environment: Value) {
        let types = self.capture_types(self.routine);
        let values = if types == [Type::Ptr] {
            vec![environment]
        } else {
            let start = self.builder.near(environment);
            self.fields(start, &types).into_iter().zip(types).map(|(field, ty)| self.builder.load(ty, field)).collect()
        };
        let mut values = values.into_iter();
        for &capture in &self.context.captures.parameters[self.routine] {
            let own: Values = values.by_ref().take(capture.shape(self.program).len()).collect();
            self.receive_capture(capture, &own);
        }
    }
}

//! Calls of declared routines.

use cabc_mir::{Address, Op, Values};
use smallvec::smallvec;

use super::analysis::captures::Capture;
use super::foreign::is_imported;
use super::routine::Lowering;
use super::shape::{shape, string_capacity};
use crate::pascal::typed::{Argument, Body, Call, RoutineId, TypeId};
use crate::source::Span;

impl<'p> Lowering<'_, 'p> {
    /// Gives the values of the result; for a structure, the address of the temporary that holds it.
    pub fn call(&mut self, call: &'p Call, span: Span) -> Values {
        let routine = &self.program.routines[call.routine];
        if matches!(routine.body, Body::Intrinsic) {
            return self.intrinsic(call);
        }
        let types = routine.parameters.iter().map(|&parameter| self.program.variables[parameter].ty);
        let arguments: Vec<_> = call.arguments.iter().zip(types).map(|(given, ty)| self.argument(given, ty)).collect();
        self.at(span);
        self.call_with(call.routine, &arguments)
    }

    /// Calls any routine but an intrinsic, with the values of each declared parameter.
    pub fn call_with(&mut self, callee: RoutineId, declared: &[Values]) -> Values {
        if is_imported(self.program, callee) {
            self.call_external(callee, declared)
        } else {
            self.call_internal(callee, declared)
        }
    }

    /// Calls a routine of this module, with the values of each declared parameter.
    pub fn call_internal(&mut self, callee: RoutineId, declared: &[Values]) -> Values {
        let structure = self.result_type(callee).filter(|&ty| shape(self.types, ty).is_none());
        let result = structure.map(|ty| self.temporary_for(ty));
        let mut arguments: Values = result.iter().map(|result| result.offset).collect();
        arguments.extend(declared.iter().flatten().copied());
        for &capture in &self.context.captures.parameters[callee] {
            arguments.extend(self.capture(capture));
        }
        let values = if let Body::Parameter(variable) = self.program.routines[callee].body {
            arguments.insert_many(0, self.read_variable(variable));
            self.builder.inst(Op::CallIndirect, &arguments, &self.symbols.declared_signature(callee).results)
        } else {
            let function = self.symbols.function(callee);
            self.builder.call(function, &arguments, &self.symbols.module.functions[function].signature.results)
        };
        result.map_or(values, Self::address_values)
    }

    pub fn result_type(&self, routine: RoutineId) -> Option<TypeId> {
        self.program.routines[routine].result.map(|result| self.program.variables[result].ty)
    }

    pub fn address_values(address: Address) -> Values {
        smallvec![address.segment, address.offset]
    }

    /// The values for a parameter of type `ty`. A structure goes by address, and the callee copies it if it must.
    pub fn argument(&mut self, argument: &'p Argument, ty: TypeId) -> Values {
        Self::address_values(match argument {
            Argument::Reference(place) => self.address(place),
            Argument::Value(value) if shape(self.types, value.ty).is_some() => return self.values(value),
            Argument::Value(value) => match string_capacity(self.types, ty) {
                Some(capacity) if self.types.is_char_string(ty) => self.string_in_memory(value, capacity),
                _ => self.structure(value),
            },
        })
    }

    pub fn capture(&mut self, capture: Capture) -> Values {
        match capture {
            Capture::Value(variable) => self.read_variable(variable),
            Capture::Far(variable) => Self::address_values(self.variable(variable).address()),
            Capture::Near(variable) => smallvec![self.variable(variable).address().offset],
            Capture::Group(owner) => smallvec![self.group(owner).offset],
            Capture::Checkpoint(owner) => smallvec![self.checkpoint(owner).offset],
        }
    }
}

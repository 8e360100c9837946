//! Calls of the program's routines and of the library's.

use cabc_mir::{Address, FuncId, Type, Value, Values};

use super::routine::Lowering;
use crate::basic::flow::{Argument, Call, LibraryCall, Place, VarId, Walk};
use crate::basic::library::Library;

fn flat(address: Address) -> Vec<Value> {
    vec![address.segment, address.offset]
}

/// How many of `arguments` come before the last that calls a function, and so may be changed by it.
fn exposed(arguments: &[Argument]) -> usize {
    arguments.iter().skip(1).rposition(Walk::has_call).map_or(0, |last| last + 1)
}

impl Lowering<'_, '_, '_> {
    fn call_function(&mut self, function: FuncId, arguments: &[Value]) -> Values {
        let results = self.symbols.host.module().functions[function].signature.results.clone();
        self.builder.call(function, arguments, &results)
    }

    /// Calls the library, and leaves any exception in `fault`.
    pub fn unchecked_library(&mut self, routine: Library, arguments: &[Value]) -> Values {
        let function = self.symbols.host.function(routine.name());
        self.call_function(function, arguments)
    }

    pub fn library(&mut self, routine: Library, arguments: &[Value]) -> Values {
        let results = self.unchecked_library(routine, arguments);
        if self.symbols.library_raises(routine) {
            self.check_fault();
        }
        results
    }

    /// Makes `call`, with `values` before its arguments.
    pub fn library_call(&mut self, call: &LibraryCall, values: Vec<Value>) -> Values {
        let (routine, values) = self.library_arguments(call, values);
        self.library(routine, &values)
    }

    /// Adds the arguments to `values`, in the types of the parameters, and gives the routine to pass them to.
    pub fn library_arguments(&mut self, call: &LibraryCall, mut values: Vec<Value>) -> (Library, Vec<Value>) {
        let (parameters, exposed) = (self.symbols.host.parameter_types(call.routine.name()), exposed(&call.arguments));
        let mut routine = call.routine;
        for (index, argument) in call.arguments.iter().enumerate() {
            let more = match argument {
                Argument::Number(number) if parameters[values.len()] == Type::I16 => vec![self.rounded(number)],
                Argument::Number(number) => {
                    let (value, mut ty) = (self.number(number), parameters[values.len()]);
                    let is_last_integer = index + 1 == call.arguments.len() && self.builder.ty(value) != Type::F64;
                    if let Some(for_integers) = routine.for_integers().filter(|_| is_last_integer) {
                        (routine, ty) = (for_integers, Type::I32);
                    }
                    vec![self.convert(value, ty)]
                }
                Argument::Text(text) => self.lasting_text(text, index < exposed).values().into(),
                Argument::Place(place) => self.place_reference(place),
                Argument::Matrix(array) => self.reference(*array),
                Argument::Bounds(array) | Argument::NewBounds(array) => flat(self.bounds(*array)),
            };
            values.extend(more);
        }
        (routine, values)
    }

    fn place_reference(&mut self, place: &Place) -> Vec<Value> {
        if self.program.names_array(place) { self.reference(place.variable) } else { flat(self.place(place).address()) }
    }

    /// Makes `call`, with `values` before its arguments.
    pub fn call(&mut self, call: &Call, mut values: Vec<Value>) -> Values {
        let (parameters, exposed) = (&self.program.routines[call.routine].parameters, exposed(&call.arguments));
        for (index, (&parameter, argument)) in parameters.iter().zip(&call.arguments).enumerate() {
            values.extend(self.argument(parameter, argument, index < exposed));
        }
        self.context.captures(call.routine).for_each(|captured| values.extend(self.reference(captured)));
        let results = self.call_function(self.symbols.functions[&call.routine], &values);
        self.check_callee(call.routine);
        results
    }

    fn argument(&mut self, parameter: VarId, argument: &Argument, may_change: bool) -> Vec<Value> {
        let is_reference = self.context.effects.is_reference(self.program, parameter);
        let value = match argument {
            Argument::Text(text) if is_reference => return flat(self.copy_text(text)),
            Argument::Text(text) => return self.lasting_text(text, may_change).values().into(),
            Argument::Place(place) if is_reference || self.program.names_array(place) => {
                return self.place_reference(place);
            }
            Argument::Place(place) => self.load(place, self.context.ranges.stored(parameter)),
            Argument::Number(number) => self.number(number),
            Argument::Matrix(_) | Argument::Bounds(_) | Argument::NewBounds(_) => {
                unreachable!("only the library takes these")
            }
        };
        let value = self.convert(value, self.context.stored_type(parameter));
        if !is_reference {
            return vec![value];
        }
        let copy = self.temporary_number();
        self.builder.store(copy, value);
        flat(copy)
    }
}

//! Lets the front end of another language call the run-time library, and add its own functions to the same module.

use cabc_mir::{FuncId, GlobalId, Module, Position, Type};
use rustc_hash::FxHashSet;

use super::analysis::aliasing::Region;
use super::symbols::Symbols;
use super::{Context, lower_pending};
use crate::Options;
use crate::diagnostic::Diagnostic;
use crate::pascal::typed::{Program, RoutineId};
use crate::source::{Sources, Span};

/// A module that holds as much of the library as has been asked for. Names are those in the library, and must exist.
pub(crate) struct Host<'p> {
    context: &'p Context<'p>,
    symbols: Symbols<'p>,
}

/// Lets `build` fill a module, and then adds the routines of `program`'s library that it has come to need.
pub(in crate::pascal) fn lower_for_guest(
    program: &Program,
    uses_files: bool,
    sources: &Sources,
    options: &Options,
    build: impl FnOnce(&mut Host) -> Result<(), Diagnostic>,
) -> Result<Module, Vec<Diagnostic>> {
    let mut context = Context::new(program, sources, options).map_err(|error| vec![error])?;
    let features = &mut context.usage.features;
    let has_system = !options.freestanding;
    (features.input, features.output, features.heap, features.files) = (has_system, has_system, has_system, uses_files);
    let mut host = Host { context: &context, symbols: Symbols::new(&context) };
    build(&mut host).map_err(|error| vec![error])?;
    let errors = lower_pending(&context, &mut host.symbols);
    if errors.is_empty() { Ok(host.symbols.module) } else { Err(errors) }
}

impl Host<'_> {
    pub fn module(&mut self) -> &mut Module {
        &mut self.symbols.module
    }

    /// Whether the library has a routine or a variable of this name.
    pub fn has(&self, name: &str) -> bool {
        let (program, name) = (self.context.program, name.to_ascii_lowercase());
        program.runtime_routines.contains_key(&name) || program.runtime_variables.contains_key(&name)
    }

    fn routine(&self, name: &str) -> RoutineId {
        self.context.program.runtime_routines[&name.to_ascii_lowercase()]
    }

    pub fn function(&mut self, routine: &str) -> FuncId {
        self.symbols.function(self.routine(routine))
    }

    pub fn parameter_types(&self, routine: &str) -> Vec<Type> {
        self.symbols.declared_signature(self.routine(routine)).params
    }

    pub fn global(&mut self, variable: &str) -> GlobalId {
        self.symbols.global(self.context.program.runtime_variables[variable])
    }

    /// Whether a call of `routine` may assign to `variable`.
    pub fn may_write(&self, routine: &str, variable: &str) -> bool {
        let variable = Region::Variable(self.context.program.runtime_variables[variable]);
        let (mut pending, mut seen) = (vec![self.routine(routine)], FxHashSet::default());
        while let Some(usage) = pending.pop().map(|next| &self.context.usage.routines[next]) {
            if usage.writes.contains(&variable) {
                return true;
            }
            pending.extend(usage.callees.iter().filter(|&&callee| seen.insert(callee)));
        }
        false
    }

    /// A constant that holds `text` after a word for its length.
    pub fn literal(&mut self, text: &[u8]) -> GlobalId {
        self.symbols.literal(text)
    }

    /// `name`, with a number after it if a function or global has it.
    pub fn unique(&mut self, name: String) -> String {
        self.symbols.unique(name)
    }

    pub fn position(&self, span: Span) -> Position {
        self.context.position(span)
    }
}

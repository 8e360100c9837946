//! Lowers the typed tree, the run-time library included, to MIR.
//!
//! The [`analysis`] comes first: `usage` records what every routine does, `aliasing` finds the value parameters that
//! need no copy, and `captures` gives nested routines their extra parameters. Then [`routine::Lowering`] builds one
//! function at a time, starting from the main block and following calls. `docs/runtime.md` has the conventions.

mod analysis;
mod builtins;
mod call;
mod closures;
mod condition;
mod emit;
mod expr;
mod files;
mod foreign;
mod hardware;
mod heap;
mod host;
mod input_output;
mod intrinsics;
mod jumps;
mod library;
mod loops;
mod membership;
mod place;
mod routine;
mod sets;
mod shape;
mod stmt;
mod strings;
mod symbols;
#[cfg(test)]
mod tests;

use cabc_mir::{FileId, Function, Module, Position};
use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use self::analysis::aliasing;
use self::analysis::captures::Captures;
use self::analysis::usage::Usage;
pub(crate) use self::host::Host;
pub(super) use self::host::lower_for_guest;
use self::library::Library;
use self::routine::Lowering;
use self::symbols::Symbols;
use super::dialect::Rules;
use super::typed::{Program, RoutineId, VarId, VarKind};
use crate::Options;
use crate::diagnostic::Diagnostic;
use crate::lowering::{frame_size, reserve_frame};
use crate::source::{Sources, Span};

/// The most that the variables and temporaries of one routine may take: the stack is one segment.
const MAX_FRAME_SIZE: u64 = 56 * 1024;

/// Builds the module for a checked program.
pub(super) fn lower(program: &Program, sources: &Sources, options: &Options) -> Result<Module, Vec<Diagnostic>> {
    let context = Context::new(program, sources, options).map_err(|error| vec![error])?;
    let mut symbols = Symbols::new(&context);
    let mut errors = foreign::nested_externals(program);
    errors.extend(closures::crossing_modules(program));

    symbols.module.entry = (!program.is_unit).then(|| symbols.function(program.main));
    if context.usage.exports {
        export_interfaces(&context, &mut symbols);
    }
    errors.extend(lower_pending(&context, &mut symbols));
    if errors.is_empty() { Ok(symbols.module) } else { Err(errors) }
}

/// Lowers the routines that have been mentioned, and those that they mention.
fn lower_pending<'p>(context: &'p Context<'p>, symbols: &mut Symbols<'p>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    while let Some((routine, id)) = symbols.pending.pop_front() {
        let declaration = symbols.module.functions[id].clone();
        let function = Lowering::new(context, symbols, routine, declaration).body();
        errors.extend(limit_frame(&function, context.program.routines[routine].span).err());
        reserve_frame(&mut symbols.module, &function);
        symbols.module.functions[id] = function;
        if symbols.needs_trap_handler {
            symbols.module.trap_handler = Some(symbols.function(context.library(Library::FailDivision)));
        }
    }
    errors
}

/// Makes everything that an interface declares available to code outside the module.
fn export_interfaces<'p>(context: &'p Context<'p>, symbols: &mut Symbols<'p>) {
    let program = context.program;
    for (id, variable) in &program.variables {
        if context.is_exported(id) && !foreign::is_separate(program, variable.unit) {
            symbols.global(id);
        }
    }
    for (id, routine) in &program.routines {
        if routine.exported && !routine.is_interrupt && !program.is_runtime(id) && !foreign::is_imported(program, id) {
            foreign::export(context, symbols, id);
        }
    }
}

fn limit_frame(function: &Function, span: Span) -> Result<(), Diagnostic> {
    let size = frame_size(function);
    if size > MAX_FRAME_SIZE {
        let message = format!(
            "the variables and temporary values of `{}` take {size} bytes of stack, and the limit is {MAX_FRAME_SIZE}",
            function.name
        );
        return Err(
            Diagnostic::error(span, message).with_help("make the large ones global, or allocate them with `new`")
        );
    }

    Ok(())
}

/// The program and what the analyses found in it.
struct Context<'p> {
    program: &'p Program,
    sources: &'p Sources,
    options: &'p Options,
    usage: Usage,
    rules: &'static Rules,
    /// The value parameters that are not copied.
    borrowed: FxHashSet<VarId>,
    captures: Captures,
    library: Vec<RoutineId>,
}

impl<'p> Context<'p> {
    fn new(program: &'p Program, sources: &'p Sources, options: &'p Options) -> Result<Self, Diagnostic> {
        let library = library::resolve(program).map_err(|name| {
            let message = format!("the run-time library has no routine `{name}`");
            Diagnostic::error(program.routines[program.main].span, message)
        })?;
        intrinsics::check_declarations(program)?;
        let usage = Usage::of(program);
        let borrowed = aliasing::borrowed_parameters(program, &usage);
        let captures = Captures::of(program, &usage, &borrowed);
        Ok(Context { program, sources, options, rules: Rules::of(options.dialect), usage, borrowed, captures, library })
    }

    fn library(&self, routine: Library) -> RoutineId {
        self.library[routine as usize]
    }

    fn is_library_variable(&self, id: VarId) -> bool {
        let program = self.program;
        id == program.input || id == program.output || program.units[program.variables[id].unit].is_runtime
    }

    /// Whether the variable is shared with code outside the module.
    fn is_exported(&self, id: VarId) -> bool {
        matches!(self.program.variables[id].kind, VarKind::Global { exported: true, .. })
            && self.usage.exports
            && !self.is_library_variable(id)
    }

    fn position(&self, span: Span) -> Position {
        let crate::Position { line, column } = self.sources.position(span);
        Position { file: FileId::new(span.file.index()), line, column }
    }
}

//! Full BASIC: `scan` makes tokens, `parse` a `syntax` tree, and `check` a `flow` of simple steps. `effects`, `arrays`
//! and `ranges` study those, and `lower` makes MIR of them, in one module with a run-time library written in Pascal.

mod arrays;
mod check;
mod effects;
mod flow;
mod interval;
mod library;
mod lower;
mod parse;
mod ranges;
mod scan;
mod subroutines;
mod syntax;

use std::path::Path;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Literals, Loader, Span};
use crate::{Dialect, Options, pascal};

/// Reads and checks the program at `path`. Gives nothing if it reported an error.
pub(crate) fn analyze(
    path: &Path,
    options: &Options,
    loader: &mut Loader,
    diagnostics: &mut Diagnostics,
) -> Option<flow::Program> {
    let file = loader.load(path, None).map_err(|error| diagnostics.report(error)).ok()?;
    let (sources, is_minimal) = (loader.sources(), options.dialect == Dialect::MinimalBasic);
    let mut literals = Literals::default();
    let tokens = scan::scan(file, sources, &mut literals, diagnostics);
    let source = parse::parse(&tokens, is_minimal, sources, diagnostics);
    let literals = literals.finish(options, diagnostics);
    if diagnostics.error_count() > 0 {
        return None;
    }
    let (start, name) = (Span { file, start: 0, end: 0 }, path.file_stem().unwrap_or_default().to_string_lossy());
    let input = check::Input { source: &source, literals: &literals, sources, start, name: &name, is_minimal };
    check::check(input, diagnostics).ok()
}

/// Compiles the program at `path` to MIR. Gives nothing if it reported an error.
pub(crate) fn compile(
    path: &Path,
    options: &Options,
    loader: &mut Loader,
    diagnostics: &mut Diagnostics,
) -> Option<cabc_mir::Module> {
    let program = analyze(path, options, loader, diagnostics)?;
    let effects = effects::Effects::of(&program);
    let mut arrays = arrays::Arrays::of(&program, &effects);
    let ranges = ranges::infer(&program, &effects, &arrays);
    arrays.limit_capacities(&program, &effects, |number| ranges.of(number));
    let checks_stack = options.checks.stack;
    let context =
        lower::Context { program: &program, effects: &effects, arrays: &arrays, ranges: &ranges, checks_stack };
    pascal::with_library(&options.basic_runtime, program.uses_files, options, loader, diagnostics, |library| {
        if let Some(name) = library::NAMES.iter().chain(&[library::FAULT]).find(|name| !library.has(name)) {
            return Err(Diagnostic::error(None, format!("the run-time library has no `{name}`")));
        }
        lower::lower(context, library);
        Ok(())
    })
}

//! Cabezon Pascal: `scan` makes tokens, `parse` a `syntax` tree, `check` a `typed` tree, and `lower` MIR.
//!
//! `units` drives the first two over all files. On the typed tree, `unset` gives warnings and `split` shrinks large bodies.

mod check;
mod dialect;
mod lower;
mod parse;
mod predeclared;
mod scan;
mod split;
mod syntax;
mod token;
mod typed;
mod units;
mod unset;

use std::path::Path;

pub(crate) use self::lower::Host;
use crate::Options;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Loader;

/// Reads and checks the program at `path`. Gives nothing if it reported an error.
pub(crate) fn analyze(
    path: &Path,
    options: &Options,
    loader: &mut Loader,
    diagnostics: &mut Diagnostics,
) -> Option<typed::Program> {
    let rules = dialect::Rules::of(options.dialect);
    let mut symbols = token::Symbols::new(rules);
    let units = units::read(path, options, loader, &mut symbols, diagnostics).ok()?;
    let program = check::check(&units, options, &mut symbols, loader.sources(), diagnostics).ok()?;
    unset::warn(&program, diagnostics);
    Some(program)
}

/// Compiles the program at `path` to MIR. Gives nothing if it reported an error.
pub(crate) fn compile(
    path: &Path,
    options: &Options,
    loader: &mut Loader,
    diagnostics: &mut Diagnostics,
) -> Option<cabc_mir::Module> {
    let mut program = analyze(path, options, loader, diagnostics)?;
    split::split_large_bodies(&mut program);
    lower::lower(&program, loader.sources(), options).map_err(|errors| diagnostics.extend(errors)).ok()
}

/// Compiles the run-time library, with more `units`, for a program in another language. `build` adds that program to
/// the module. Gives nothing if it reported an error.
pub(crate) fn with_library(
    units: &[(String, String)],
    uses_files: bool,
    options: &Options,
    loader: &mut Loader,
    diagnostics: &mut Diagnostics,
    build: impl FnOnce(&mut Host) -> Result<(), Diagnostic>,
) -> Option<cabc_mir::Module> {
    const STAND_IN: &str = "library.pas";
    let runtime = [&options.runtime, units].concat();
    let options = Options { runtime, freestanding: options.freestanding, ..Options::default() };
    loader.provide(STAND_IN, "program library; begin end.");
    let program = analyze(Path::new(STAND_IN), &options, loader, diagnostics)?;
    let module = lower::lower_for_guest(&program, uses_files, loader.sources(), &options, build);
    module.map_err(|errors| diagnostics.extend(errors)).ok()
}

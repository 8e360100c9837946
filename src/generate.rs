//! The last stage, and all of them in a row.

use std::path::Path;

use crate::backend::{self, Program};
use crate::frontend::FileSystem;
use crate::mir::Module;
use crate::{Error, Options, opt, translate};

/// Translates, optimizes and generates the program at `path`. Warnings are dropped.
///
/// # Errors
/// Those of each stage.
pub fn compile(files: &dyn FileSystem, path: &Path, options: &Options) -> Result<Program, Error> {
    let translation = translate(files, path, options)?;
    translation.check_target(options)?;
    let mut module = translation.module;
    opt::optimize(&mut module, &options.optimizer)?;
    generate(&module, options)
}

/// Turns a module that has been through the optimizer, at any level, into machine code.
///
/// # Errors
/// If the program does not fit the target.
pub fn generate(module: &Module, options: &Options) -> Result<Program, Error> {
    Ok(backend::compile(module, &options.backend)?)
}

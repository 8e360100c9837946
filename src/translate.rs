//! The first stage: from a file, of source or of MIR, to a module.

use std::io::Read;
use std::path::Path;

use crate::backend::System;
use crate::frontend::{self, Diagnostic, FileSystem, SourceFile, Sources};
use crate::mir::{self, FileId, Module, Position};
use crate::{Error, Options, freestanding};

/// Far above the text of any program that fits in a megabyte.
const MOST_MIR_BYTES: u64 = 256 << 20;

/// A program as unoptimized MIR.
#[derive(Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The whole program, with the run-time library.
    pub module: Module,
    /// In source order.
    pub warnings: Vec<Diagnostic>,
    /// The files that the positions in the module refer to. There are none if the input was MIR.
    pub sources: Sources,
}

impl Translation {
    /// A file that the module refers to, if its text is at hand.
    pub fn source_file(&self, file: FileId) -> Option<&SourceFile> {
        self.sources.files().nth(file.as_u32() as usize)
    }

    /// Checks that the program can do without DOS, if the target of `options` has none.
    ///
    /// # Errors
    /// For the first statement that needs DOS.
    pub fn check_target(&self, options: &Options) -> Result<(), Error> {
        if options.backend.target.system == System::None { Ok(freestanding::check(self)?) } else { Ok(()) }
    }

    /// The source line that holds `position`, if its text is at hand.
    pub fn source_line(&self, position: Position) -> Option<&str> {
        self.source_file(position.file)?.line(position.line)
    }
}

/// Reads the program at `path`: as MIR if its name ends in `.mir`, and otherwise as source.
///
/// # Errors
/// If a file cannot be read or the program is faulty.
pub fn translate(files: &dyn FileSystem, path: &Path, options: &Options) -> Result<Translation, Error> {
    let mut translation = read(files, path, options)?;
    translation.module.stack_bytes = options.stack_bytes.unwrap_or(translation.module.stack_bytes);
    Ok(translation)
}

fn read(files: &dyn FileSystem, path: &Path, options: &Options) -> Result<Translation, Error> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mir")) {
        return Ok(Translation { module: read_mir(files, path)?, warnings: Vec::new(), sources: Sources::default() });
    }
    let compiled = frontend::compile(files, path, &options.frontend).map_err(|report| Error::Source(report.into()))?;
    Ok(Translation { module: compiled.module, warnings: compiled.warnings, sources: compiled.sources })
}

fn read_mir(files: &dyn FileSystem, path: &Path) -> Result<Module, Error> {
    let mut text = String::new();
    let read = files.open(path).and_then(|file| file.take(MOST_MIR_BYTES).read_to_string(&mut text));
    if read.map_err(|error| Error::Read(path.into(), error))? as u64 == MOST_MIR_BYTES {
        return Err(Error::Read(path.into(), std::io::ErrorKind::FileTooLarge.into()));
    }
    let module = mir::parse(&text).map_err(|error| Error::MirSyntax(path.into(), error))?;
    mir::verify(&module).map_err(|error| Error::InvalidMir(path.into(), error))?;
    Ok(module)
}

//! The language front ends of the cabc compiler: from source files to MIR.
//!
//! [`compile`] is the way in. Reading and decoding files (`source`), reporting faults (`diagnostic`) and `lowering`
//! know no language; each language is a module beside them.

mod basic;
mod diagnostic;
mod lowering;
mod options;
mod pascal;
mod source;

use std::path::Path;

use diagnostic::Diagnostics;
pub use diagnostic::{Diagnostic, Location, Severity};
pub use options::{Checks, Dialect, IntSize, Options, UnmatchedCase};
use source::Loader;
pub use source::{CodePage, Disk, Encoding, FileSystem, Position, SourceFile, Sources};

/// The stages recurse over trees whose depth the parser limits; this holds the deepest with a wide margin.
/// It is address space, not memory, until it is used.
const STACK_SIZE: usize = 256 << 20;

/// A program that compiled.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The whole program, with the run-time library.
    pub module: cabc_mir::Module,
    /// In source order.
    pub warnings: Vec<Diagnostic>,
    /// Every file that was read.
    pub sources: Sources,
}

/// What the front end has to say about a program.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// Errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was read.
    pub sources: Sources,
}

impl Report {
    /// Whether the program cannot be compiled.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    /// All the diagnostics as [`Diagnostic::render`] shows them, with blank lines between.
    pub fn render(&self, color: bool) -> String {
        let rendered: Vec<_> = self.diagnostics.iter().map(|each| each.render(&self.sources, color)).collect();
        rendered.join("\n")
    }
}

/// Compiles the program in the file at `path`, with the units and include files that it names.
///
/// # Errors
///
/// A report with at least one error, if a file cannot be read or the program is faulty.
pub fn compile(files: &dyn FileSystem, path: &Path, options: &Options) -> Result<Compiled, Report> {
    let compile = if is_basic(path, options) { basic::compile } else { pascal::compile };
    match run(files, options, |loader, diagnostics| compile(path, options, loader, diagnostics)) {
        (Some(module), Report { diagnostics, sources }) => Ok(Compiled { module, warnings: diagnostics, sources }),
        (None, report) => Err(report),
    }
}

/// Reads and checks a program as [`compile`] does, but makes no MIR, and so needs no run-time library.
///
/// ```
/// use std::collections::BTreeMap;
/// use std::path::{Path, PathBuf};
///
/// let files = BTreeMap::from([(PathBuf::from("a.pas"), b"program a; begin writeln(x) end.".to_vec())]);
/// let report = cabc_frontend::check(&files, Path::new("a.pas"), &Default::default());
/// assert_eq!(report.diagnostics[0].message(), "`x` is not declared");
/// ```
pub fn check(files: &dyn FileSystem, path: &Path, options: &Options) -> Report {
    let analyze = |loader: &mut Loader, diagnostics: &mut Diagnostics| match is_basic(path, options) {
        true => drop(basic::analyze(path, options, loader, diagnostics)),
        false => drop(pascal::analyze(path, options, loader, diagnostics)),
    };
    run(files, options, analyze).1
}

fn is_basic(path: &Path, options: &Options) -> bool {
    let is_named_so = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bas"));
    match options.dialect {
        Dialect::FullBasic | Dialect::MinimalBasic => true,
        dialect => is_named_so && dialect == Dialect::default(),
    }
}

/// Runs `stages` on a thread of their own, so that the limits on nesting do not depend on the caller's stack.
fn run<T: Send>(
    files: &dyn FileSystem,
    options: &Options,
    stages: impl FnOnce(&mut Loader, &mut Diagnostics) -> T + Send,
) -> (T, Report) {
    let work = || {
        let mut loader = Loader::new(files, options);
        let mut diagnostics = Diagnostics::default();
        let result = stages(&mut loader, &mut diagnostics);
        (result, Report { diagnostics: diagnostics.into_sorted(), sources: loader.into_sources() })
    };
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().name("frontend".to_owned()).stack_size(STACK_SIZE);
        let thread = builder.spawn_scoped(scope, work).expect("the system can start a thread");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

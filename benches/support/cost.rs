//! Measures a program on the simulator.

#[path = "../../tests/support/program.rs"]
mod program;

use std::error::Error;
use std::path::Path;

pub use self::program::Program;

pub type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// What a program costs.
#[derive(Clone, Copy)]
pub struct Cost {
    pub clocks: u64,
    pub bytes: u64,
}

/// Compiles `program` with `options` and runs it.
pub fn measure(program: &Program, options: &[String]) -> Fallible<Cost> {
    let (directory, exe) = (tempfile::tempdir()?, program.exe());
    let options: Vec<&str> = options.iter().map(String::as_str).chain(["-o", &exe]).collect();
    program.compile(directory.path(), &options)?;
    measure_built(program, directory.path())
}

/// Runs the executable of `program` that is in `directory`. Only a run with the right output counts.
pub fn measure_built(program: &Program, directory: &Path) -> Fallible<Cost> {
    let exe = program.exe();
    let mut run = program.run(directory, &["--stats", &exe]);
    let stats = String::from_utf8(std::mem::take(&mut run.stderr))?;
    program.check(&run).map_err(|error| format!("{}: {error}\n{stats}", program.name()))?;
    let clocks = stats.split(' ').next().unwrap_or_default().replace(',', "").parse()?;
    Ok(Cost { clocks, bytes: directory.join(exe).metadata()?.len() })
}

//! What the benchmarks share: their programs, their arguments, and measuring on the simulator.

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

/// The programs of `folders` that the command line names, or all if it names none; and its other arguments.
pub fn chosen(folders: &[&str]) -> (Vec<Program>, Vec<String>) {
    let mut programs: Vec<Program> = folders.iter().flat_map(|folder| Program::all_in(folder)).collect();
    let arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let (names, options): (Vec<_>, Vec<_>) = arguments.partition(|word| programs.iter().any(|it| it.name() == word));
    programs.retain(|program| names.is_empty() || names.iter().any(|name| name == program.name()));
    (programs, options)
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

pub fn geometric_mean(numbers: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = numbers.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

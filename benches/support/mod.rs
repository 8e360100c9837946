//! What the benchmarks share: their programs, their arguments, and measuring.

mod cost;

pub use self::cost::*;

/// The programs of `folders` that the command line names, or all if it names none; and its other arguments.
pub fn chosen(folders: &[&str]) -> (Vec<Program>, Vec<String>) {
    let mut programs: Vec<Program> = folders.iter().flat_map(|folder| Program::all_in(folder)).collect();
    let arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let (names, options): (Vec<_>, Vec<_>) = arguments.partition(|word| programs.iter().any(|it| it.name() == word));
    programs.retain(|program| names.is_empty() || names.iter().any(|name| name == program.name()));
    (programs, options)
}

pub fn geometric_mean(numbers: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = numbers.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

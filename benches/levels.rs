//! Prints the clocks and bytes of every benchmark program at each level, and how fast each level compiles.
//!
//! `cargo bench --bench levels [-- NAME... OPTION...]` runs the named programs, or all, with options for the compiler.

mod support;

use std::time::Instant;

use support::{Cost, Fallible, Program, chosen, geometric_mean, measure};

const LEVELS: [&str; 4] = ["-O0", "-O1", "-O2", "-Os"];

fn main() -> Fallible<()> {
    let (programs, options) = chosen(&["benches/programs", "benches/more"]);
    let levels = LEVELS.map(|level| [&options[..], &[level.to_owned()]].concat());
    print_row("program", LEVELS.map(|level| format!("{level} clocks  bytes")));
    let mut rows = Vec::new();
    for program in &programs {
        let row: Vec<Cost> = levels.iter().map(|options| measure(program, options)).collect::<Fallible<_>>()?;
        print_row(program.name(), row.iter().map(|cost| format!("{}{:7}", cost.clocks, cost.bytes)));
        rows.push(row);
    }

    let relative = |level: usize, of: fn(Cost) -> u64| {
        geometric_mean(rows.iter().map(|row| of(row[level]) as f64 / of(row[0]) as f64))
    };
    let means = |level| format!("{:.2}{:7.2}", relative(level, |cost| cost.clocks), relative(level, |cost| cost.bytes));
    print_row("mean, over -O0", (0..LEVELS.len()).map(means));
    let speeds = levels.iter().map(|options| Ok(format!("{:.0}{:7}", lines_per_second(&programs, options)?, "")));
    print_row("lines a second", speeds.collect::<Fallible<Vec<_>>>()?);
    Ok(())
}

fn print_row(title: &str, cells: impl IntoIterator<Item = String>) {
    println!("{title:14}{}", cells.into_iter().map(|cell| format!("{cell:>20}")).collect::<String>());
}

/// Counts only the programs' own lines, and all the time from starting the compiler to its exit.
fn lines_per_second(programs: &[Program], options: &[String]) -> Fallible<f64> {
    let (directory, started) = (tempfile::tempdir()?, Instant::now());
    for program in programs {
        let options: Vec<&str> = options.iter().map(String::as_str).chain(["-o", "OUT.EXE"]).collect();
        program.compile(directory.path(), &options)?;
    }
    let seconds = started.elapsed().as_secs_f64();
    let lines = programs.iter().flat_map(|program| program.companion("pas")).filter(|&byte| byte == b'\n').count();
    Ok(lines as f64 / seconds)
}

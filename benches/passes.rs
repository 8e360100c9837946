//! Prints what each pass is worth: how much slower and larger the benchmark programs are when only it is switched off.
//!
//! `cargo bench --bench passes [-- NAME... OPTION...]` runs the named programs, or all, with options for the compiler.

mod support;

use std::thread;

use support::{Cost, Fallible, Program, chosen, geometric_mean, measure};

/// Every level relies on these to link the program.
const INDISPENSABLE: [&str; 3] = ["remove-unused", "share-with-handlers", "place-data"];

fn main() -> Fallible<()> {
    let (programs, options) = chosen(&["benches/programs", "benches/more"]);
    let with = measure_all(&programs, &options)?;
    println!("{:20}{:>9}{:>9}   slowed most", "without", "clocks", "bytes");
    for pass in cabc::opt::passes().iter().filter(|pass| !INDISPENSABLE.contains(&pass.name)) {
        let without = measure_all(&programs, &[&options[..], &[format!("--disable-pass={}", pass.name)]].concat())?;
        let ratios = |of: fn(&Cost) -> u64| without.iter().zip(&with).map(move |(a, b)| of(a) as f64 / of(b) as f64);
        let [clocks, bytes] = [ratios(|cost| cost.clocks), ratios(|cost| cost.bytes)].map(geometric_mean);
        let slowed = ratios(|cost| cost.clocks).zip(&programs).max_by(|a, b| a.0.total_cmp(&b.0));
        let slowed = slowed.filter(|(ratio, _)| *ratio > 1.0);
        let slowed =
            slowed.map(|(ratio, program)| format!("{} {}", program.name(), percent(ratio))).unwrap_or_default();
        println!("{:20}{:>9}{:>9}   {slowed}", pass.name, percent(clocks), percent(bytes));
    }
    Ok(())
}

/// Uses every core, since nothing here is timed.
fn measure_all(programs: &[Program], options: &[String]) -> Fallible<Vec<Cost>> {
    let share = programs.len().div_ceil(thread::available_parallelism()?.get());
    thread::scope(|scope| {
        let measure_each = |some: &[Program]| some.iter().map(|program| measure(program, options)).collect::<Vec<_>>();
        let workers: Vec<_> = programs.chunks(share).map(|some| scope.spawn(move || measure_each(some))).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("measuring does not panic")).collect()
    })
}

fn percent(ratio: f64) -> String {
    format!("{:+.1}%", 100.0 * (ratio - 1.0))
}

//! Prints the clocks and bytes of the benchmark programs, beside those of other compilers.
//!
//! `cargo bench --bench peers [-- NAME... OPTION...]` runs the named programs, or all, with options for the compiler.

mod cost;
#[path = "../tests/support/program.rs"]
mod program;

use cost::{Cost, Fallible, measure};
use program::Program;

const PEERS: &str = include_str!("peers.tsv");
const COMPILERS: [&str; 5] = ["cabezon", "fpc", "msc", "watcom", "watcom-large"];

fn main() -> Fallible<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let mut programs = Program::all_in("benches/programs");
    let is_name = |argument: &&str| programs.iter().any(|program| program.name() == *argument);
    let (names, options): (Vec<&str>, Vec<&str>) = arguments.iter().map(String::as_str).partition(is_name);
    programs.retain(|program| names.is_empty() || names.contains(&program.name()));

    println!("Speed-up over each peer and over the fastest; size is bytes over those of the smallest.");
    let titles: String = COMPILERS.iter().chain(&["fastest", "size"]).map(|title| format!("{title:>13}")).collect();
    println!("{:10}{:>11}{:>7}{titles}", "program", "clocks", "bytes");
    let mut rows = Vec::new();
    for program in &programs {
        let cost = measure(program, &options).map_err(|error| format!("{}: {error}", program.name()))?;
        let row = ratios(program, cost)?;
        println!("{:10}{:11}{:7}{}", program.name(), cost.clocks, cost.bytes, cells(row.iter().copied()));
        rows.push(row);
    }
    let mean = |column: usize| (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp();
    println!("{:28}{}", "geometric mean", cells((0..COMPILERS.len() + 2).map(mean)));
    Ok(())
}

fn cells(ratios: impl Iterator<Item = f64>) -> String {
    ratios.map(|ratio| format!("{ratio:13.2}")).collect()
}

fn ratios(program: &Program, ours: Cost) -> Fallible<Vec<f64>> {
    let peers: Vec<Cost> = COMPILERS.iter().map(|compiler| peer(program, compiler)).collect::<Fallible<_>>()?;
    let mut ratios: Vec<f64> = peers.iter().map(|peer| peer.clocks as f64 / ours.clocks as f64).collect();
    let size = peers.iter().map(|peer| ours.bytes as f64 / peer.bytes as f64).fold(0.0, f64::max);
    ratios.extend([ratios.iter().copied().fold(f64::INFINITY, f64::min), size]);
    Ok(ratios)
}

fn peer(program: &Program, compiler: &str) -> Fallible<Cost> {
    let key = format!("{}\t{compiler}\t", program.name());
    let figures = PEERS.lines().find_map(|line| line.strip_prefix(&key)?.split_once('\t'));
    let (clocks, bytes) = figures.ok_or_else(|| format!("peers.tsv has no {} for {compiler}", program.name()))?;
    Ok(Cost { clocks: clocks.parse()?, bytes: bytes.parse()? })
}

//! Prints the clocks and bytes of the benchmark programs, beside those of other compilers.
//!
//! `cargo bench --bench peers [-- NAME... OPTION...]` runs the named programs, or all, with options for the compiler.
//! With `CHART=FILE` in the environment, it also draws the means there.

mod chart;
mod free_pascal;
#[path = "../support/mod.rs"]
mod support;

use support::{Cost, Fallible, Program, chosen, geometric_mean, measure};

const RECORDED: &str = include_str!("recorded.tsv");
const COMPILERS: [&str; 5] = ["cabezon", "fpc", "msc", "watcom", "watcom-large"];

fn main() -> Fallible<()> {
    let (programs, options) = chosen(&["benches/programs"]);
    let is_live = free_pascal::is_installed();
    let titles = COMPILERS.into_iter().chain(["fastest", "size"]).chain(is_live.then_some("fpc, live"));
    println!("Speed-up over each peer and over the fastest; size is bytes over those of the smallest.");
    println!(
        "{:10}{:>11}{:>7}{}",
        "program",
        "clocks",
        "bytes",
        titles.map(|it| format!("{it:>13}")).collect::<String>()
    );
    let mut rows = Vec::new();
    for program in &programs {
        let cost = measure(program, &options)?;
        let mut row = ratios(program, cost)?;
        if is_live {
            row.push(free_pascal::measure(program)?.clocks as f64 / cost.clocks as f64);
        }
        println!("{:10}{:11}{:7}{}", program.name(), cost.clocks, cost.bytes, cells(&row));
        rows.push(row);
    }
    let means: Vec<f64> = (0..rows[0].len()).map(|column| geometric_mean(rows.iter().map(|row| row[column]))).collect();
    println!("{:28}{}", "geometric mean", cells(&means));
    if let Some(path) = std::env::var_os("CHART") {
        let over = |compiler| means[COMPILERS.iter().position(|&name| name == compiler).expect("it is a peer")];
        let bars = [("Open Watcom C 2.0", "watcom"), ("Microsoft C 5.10", "msc"), ("Free Pascal 3.2.2", "fpc")];
        let bars = bars.into_iter().chain([("Cabezon 0.08", "cabezon")]).map(|(title, name)| (title, over(name)));
        let speeds: Vec<_> =
            [("cabc", 1.0)].into_iter().chain(bars).map(|(title, time)| (title, over("cabezon") / time)).collect();
        std::fs::write(path, chart::draw("Speed of the code on an 8088, relative to Cabezon 0.08", &speeds))?;
    }
    Ok(())
}

fn cells(ratios: &[f64]) -> String {
    ratios.iter().map(|ratio| format!("{ratio:13.2}")).collect()
}

fn ratios(program: &Program, ours: Cost) -> Fallible<Vec<f64>> {
    let peers: Vec<Cost> = COMPILERS.iter().map(|compiler| recorded(program, compiler)).collect::<Fallible<_>>()?;
    let mut ratios: Vec<f64> = peers.iter().map(|peer| peer.clocks as f64 / ours.clocks as f64).collect();
    let size = peers.iter().map(|peer| ours.bytes as f64 / peer.bytes as f64).fold(0.0, f64::max);
    ratios.extend([ratios.iter().copied().fold(f64::INFINITY, f64::min), size]);
    Ok(ratios)
}

fn recorded(program: &Program, compiler: &str) -> Fallible<Cost> {
    let key = format!("{}\t{compiler}\t", program.name());
    let figures = RECORDED.lines().find_map(|line| line.strip_prefix(&key)?.split_once('\t'));
    let (clocks, bytes) = figures.ok_or_else(|| format!("recorded.tsv has no {} for {compiler}", program.name()))?;
    Ok(Cost { clocks: clocks.parse()?, bytes: bytes.parse()? })
}

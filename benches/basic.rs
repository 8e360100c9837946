//! Prints the clocks and bytes of programs in BASIC, beside those of the same programs in Pascal.
//!
//! `cargo bench --bench basic [-- NAME... OPTION...]` runs the named programs, or all, with options for the compiler.

mod support;

use support::{Fallible, chosen, geometric_mean, measure};

fn main() -> Fallible<()> {
    let (programs, options) = chosen(&["benches/basic"]);
    println!("{:10}{:>14}{:>7}{:>15}{:>7}{:>7}", "program", "BASIC clocks", "bytes", "Pascal clocks", "bytes", "ratio");
    let mut ratios = Vec::new();
    // By name, each `.bas` comes just before its `.pas`.
    for pair in programs.chunks(2) {
        let [basic, pascal] = pair else { return Err("a program has no twin".into()) };
        let (name, ours, theirs) = (basic.name(), measure(basic, &options)?, measure(pascal, &options)?);
        let ratio = ours.clocks as f64 / theirs.clocks as f64;
        println!("{name:10}{:14}{:7}{:15}{:7}{ratio:7.2}", ours.clocks, ours.bytes, theirs.clocks, theirs.bytes);
        ratios.push(ratio);
    }
    println!("{:53}{:7.2}", "geometric mean", geometric_mean(ratios));
    Ok(())
}

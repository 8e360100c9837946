//! Prints the clocks and bytes of programs in BASIC, beside those of the same programs in Pascal.
//!
//! `cargo bench --bench basic [-- OPTION...]` passes options to the compiler.

mod cost;
#[path = "../tests/support/program.rs"]
mod program;

use cost::{Fallible, measure};
use program::Program;

fn main() -> Fallible<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let options: Vec<&str> = arguments.iter().map(String::as_str).collect();
    println!("{:10}{:>14}{:>7}{:>15}{:>7}{:>7}", "program", "BASIC clocks", "bytes", "Pascal clocks", "bytes", "ratio");
    // By name, each `.bas` comes just before its `.pas`.
    for pair in Program::all_in("benches/basic").chunks(2) {
        let [basic, pascal] = pair else { return Err("a program has no twin".into()) };
        let (ours, theirs) = (measure(basic, &options)?, measure(pascal, &options)?);
        let ratio = ours.clocks as f64 / theirs.clocks as f64;
        println!(
            "{:10}{:14}{:7}{:15}{:7}{ratio:7.2}",
            basic.name(),
            ours.clocks,
            ours.bytes,
            theirs.clocks,
            theirs.bytes
        );
    }
    Ok(())
}

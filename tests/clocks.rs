//! Runs every benchmark program at each level, and compares its clocks and bytes with a snapshot. They are exact, so
//! any change to the code that cabc writes shows here, for better or worse.

#[path = "../benches/support/cost.rs"]
mod cost;

use std::thread;

use cost::{Cost, Program, measure};

const LEVELS: [&str; 4] = ["-O0", "-O1", "-O2", "-Os"];

fn clocks_and_bytes(program: &Program, level: &str) -> String {
    let Cost { clocks, bytes } =
        measure(program, &["--verify", level].map(str::to_owned)).unwrap_or_else(|error| panic!("at {level}: {error}"));
    format!("{clocks:13}{bytes:7}")
}

#[test]
fn clocks() {
    let programs = ["benches/programs", "benches/more"].map(Program::all_in).concat();
    let columns = thread::scope(|scope| {
        let column = |level| programs.iter().map(|program| clocks_and_bytes(program, level)).collect::<Vec<_>>();
        LEVELS.map(|level| scope.spawn(move || column(level))).map(|worker| worker.join().unwrap())
    });
    let mut table = format!("{:10}{}\n", "program", LEVELS.map(|level| format!("{level:>6} clocks  bytes")).concat());
    for (row, program) in programs.iter().enumerate() {
        table += &format!("{:10}{}\n", program.name(), columns.each_ref().map(|column| &*column[row]).concat());
    }
    insta::with_settings!({ snapshot_path => "../benches", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("clocks", table);
    });
}

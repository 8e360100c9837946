//! Runs every program that has a known output, in every way. `tests/README.md` says how to add one.

mod dosbox;
mod formats;
#[path = "../support/outside.rs"]
mod outside;
#[path = "../support/program.rs"]
mod program;

use std::fs;
use std::path::Path;

use libtest_mimic::{Arguments, Trial};

use program::{Checked, Program, cabc};

const SUITES: [(&str, &str); 4] = [
    ("conformance", "tests/conformance"),
    ("programs", "tests/programs"),
    ("basic", "tests/basic"),
    ("benchmarks", "benches/programs"),
];
const LEVELS: [&str; 4] = ["-O0", "-O1", "-O2", "-Os"];
/// Between them, these use files, far data, the heap, the 8087, standard input and the command line.
const UNDER_DOSBOX: [&str; 6] = ["files", "hugearr", "pointers", "readin", "reals", "sysfuncs"];

fn main() {
    let mut trials = Vec::new();
    for (suite, folder) in SUITES {
        for program in Program::all_in(folder) {
            let mut add = |way: &str, test: fn(&Program, &Path, &str) -> Checked, level: &'static str| {
                let (name, program) = (format!("{suite}::{}::{way}", program.name()), program.clone());
                trials.push(Trial::test(name, move || Ok(test(&program, tempfile::tempdir()?.path(), level)?)));
            };
            LEVELS.into_iter().for_each(|level| add(&level[1..], simulate, level));
            let needs_machine = !program.words("machine").is_empty();
            if program.words("link").is_empty() {
                let interpreted = LEVELS.into_iter().filter(|_| !needs_machine);
                interpreted.for_each(|level| add(&format!("interpret_{}", &level[1..]), interpret, level));
                add("through_mir", through_mir, "-O2");
                add("soft_float", without_8087, "-O2");
            }
            if suite != "programs" || needs_machine {
                add("com", formats::com, "-Os");
            }
            if suite == "conformance" || needs_machine {
                add("obj", formats::object, "-O1");
                add("nasm", formats::nasm, "-O2");
            }
            if suite == "conformance" && UNDER_DOSBOX.contains(&program.name()) || needs_machine {
                add("dosbox", dosbox::run, "-O2");
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn simulate(program: &Program, directory: &Path, level: &str) -> Checked {
    program.compile(directory, &["--verify", level, "-o", &program.exe()])?;
    program.check(&program.run(directory, &[&program.exe()]))
}

fn without_8087(program: &Program, directory: &Path, level: &str) -> Checked {
    program.compile(directory, &["--verify", "--fpu=soft", level, "-o", &program.exe()])?;
    program.check(&program.run(directory, &["--no-8087", &program.exe()]))
}

fn interpret(program: &Program, directory: &Path, level: &str) -> Checked {
    let mir = format!("{}.mir", program.name());
    program.compile(directory, &["--verify", level, "-o", &mir])?;
    program.check(&program.run(directory, &["--interpret", "--max-steps=500000000", "--passes=", &mir]))
}

fn through_mir(program: &Program, directory: &Path, level: &str) -> Checked {
    program.compile(directory, &["--passes=", "-o", "first.mir"])?;
    cabc(directory, ["opt", "--passes=", "first.mir", "-o", "second.mir"])?;
    let [first, second] =
        ["first.mir", "second.mir"].map(|name| fs::read(directory.join(name)).expect("it was written"));
    program::expect("the MIR printed again", &second, &first)?;
    let flags = program.words("flags");
    cabc(
        directory,
        ["--verify", level, "first.mir", "-o", &program.exe()].into_iter().chain(flags.iter().map(|flag| &**flag)),
    )?;
    program.check(&program.run(directory, &[&program.exe()]))
}

//! The compiler against a few random BASIC programs.

use cabc::Level;
use cabc_generator::{BasicProgram, Oracles, Reproduction, Subject};

fn text(program: &BasicProgram) -> String {
    program.sources().remove(0).text
}

/// What is inferred shows before optimization, so only some programs go all the way.
#[test]
fn generated_programs_agree() {
    let directory = tempfile::tempdir().unwrap();
    let mut oracles = Oracles::new(directory.path());
    oracles.options.backend.quick_search = true;
    for seed in 0..48 {
        oracles.levels =
            if seed < 4 { vec![[Level::O0, Level::O1, Level::O2, Level::Os][seed as usize]] } else { vec![] };
        let program = BasicProgram::generate(seed);
        if let Err(failure) = oracles.check(&program) {
            let blamed = Reproduction::new(&oracles, program, failure);
            panic!("{blamed}\nTo shrink it: cargo run -p cabc-generator -- --basic {seed}");
        }
    }
}

#[test]
fn the_programs_raise_each_kind_of_exception() {
    let outputs = (0..300).map(|seed| BasicProgram::generate(seed).outcome().unwrap().output);
    let all = String::from_utf8(outputs.flatten().collect()).unwrap();
    for number in [1002, 1106, 2001, 3001, 3005, 3006, 4001, 5001, 6001, 10004, 102001] {
        assert!(all.contains(&format!(" {number} ")), "{number}");
    }
}

#[test]
fn shrinking_keeps_the_failure() {
    let has_retry = |program: &BasicProgram| text(program).contains("RETRY");
    let program = (0..).map(BasicProgram::generate).find(has_retry).unwrap();
    let small = program.shrink(has_retry);
    assert!(has_retry(&small) && !text(&small).contains("PRINT"), "{}", text(&small));
}

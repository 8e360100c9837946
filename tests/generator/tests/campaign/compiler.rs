//! The compiler against a few generated programs, and the harness against a compiler that is set up wrongly.

use cabc::frontend::UnmatchedCase;
use cabc_generator::{Oracles, Program, Reproduction, Route};

#[test]
fn generated_programs_agree_everywhere() {
    let directory = tempfile::tempdir().unwrap();
    let mut oracles = Oracles::new(directory.path());
    oracles.options.backend.quick_search = true;
    for seed in 0..40 {
        let program = Program::generate(seed, &[]);
        if let Err(failure) = oracles.check(&program) {
            let blamed = Reproduction::new(&oracles, program, failure);
            panic!("{blamed}\nTo shrink it: cargo run -p cabc-generator -- {seed}");
        }
    }
}

#[test]
fn a_wrong_outcome_is_caught_shrunk_and_saved() {
    let directory = tempfile::tempdir().unwrap();
    let mut oracles = Oracles::new(directory.path());
    oracles.options.frontend.unmatched_case = UnmatchedCase::Ignore;
    let (program, failure) = (0..2000)
        .map(|seed| Program::generate(seed, &[]))
        .filter(|program| program.evaluate().unwrap().status == 201)
        .find_map(|program| oracles.check_route(&program, Route::Unoptimized).err().map(|failure| (program, failure)))
        .expect("some program ends in an unmatched `case`");

    let reproduction = Reproduction::shrunk(&oracles, &program, failure);
    reproduction.save(directory.path()).unwrap();
    let source = std::fs::read_to_string(directory.path().join("main.pas")).unwrap();
    assert!(source.contains("case") && source.lines().count() < 15, "{source}");
    assert_eq!(reproduction.culprit, "the front end");
}

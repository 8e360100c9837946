//! Properties of the generated programs and of the shrinker, without the compiler.

use cabc_generator::{Feature, Program};

fn text(program: &Program) -> String {
    program.sources().into_iter().map(|file| file.text).collect()
}

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(text(&Program::generate(7, &[])), text(&Program::generate(7, &[])));
    assert_ne!(text(&Program::generate(7, &[])), text(&Program::generate(8, &[])));
}

#[test]
fn the_programs_cover_the_language() {
    let all: String = (0..300).map(|seed| text(&Program::generate(seed, &[]))).collect();
    let words: std::collections::BTreeSet<&str> = all.split(|c: char| !c.is_alphabetic()).collect();
    let expected = "and array case const div downto else every for forward function goto huge implementation label leave \
        mod nil not or otherwise procedure record repeat return string unit uses while with xor \
        abs assign bitshift chr close copy cpos dispose eof halt inttostr ln max min new ord pos random read readln \
        reset rewrite round sqrt str trunc upcase write writeln \
        break continue dec exit hi inc lo longint shl shortint shr sizeof word \
        absolute file filepos filesize fillchar get ioresult move seek";
    let missing: Vec<&str> = expected.split_whitespace().filter(|word| !words.contains(word)).collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn an_excluded_feature_is_not_used() {
    for seed in 0..40 {
        assert!(!text(&Program::generate(seed, &[Feature::Reals])).contains("real"), "seed {seed}");
    }
}

#[test]
fn shrinking_keeps_the_failure_and_an_outcome() {
    let has_mod = |program: &Program| text(program).contains(" mod ");
    let program = (0..).map(|seed| Program::generate(seed, &[])).find(has_mod).unwrap();
    let small = program.shrink(has_mod);
    assert!(has_mod(&small) && small.evaluate().is_ok());
    assert!(text(&small).lines().count() < 20, "{}", text(&small));
}

//! The manual agrees with the product.

use crate::scratch::Scratch;

const MIR: &str = include_str!("../../docs/mir.md");

#[test]
fn the_example_of_mir_runs() {
    let example = MIR.split("```").nth(1).unwrap().strip_prefix("mir\n").unwrap();
    let scratch = Scratch::with(&[("stars.mir", example)]);
    for way in ["-O0", "-O2", "--interpret"] {
        assert_eq!(scratch.ok(&format!("run --verify {way} stars.mir")).out, "*\n**\n***\n****\n*****\n");
    }
}

#[test]
fn every_option_is_in_the_manual() {
    let pages = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    let manual: String = pages.filter_map(|page| std::fs::read_to_string(page.unwrap().path()).ok()).collect();
    let scratch = Scratch::with(&[]);
    for command in ["", "run", "compare", "opt"] {
        let help = scratch.ok(&format!("{command} -h")).out;
        for line in help.lines().filter(|line| line.starts_with("      --")) {
            let option = line.trim().split([' ', '[']).next().unwrap();
            assert!(manual.contains(option), "the manual does not mention {option}");
        }
    }
}

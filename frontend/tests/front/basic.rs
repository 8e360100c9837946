//! BASIC: what faulty programs are told, the limits, damaged input, and what range inference achieves.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cabc_frontend::{Compiled, Dialect, Options, Report};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{check_files, short};

const EVERYTHING: &str = include_str!("everything.bas");
const STARTS: &[&[u8]] = &[b"10 ", b"\xFF\xFE", b"DATA ", b"PRINT \"", b"IF x"];

fn check(source: impl AsRef<[u8]>) -> Report {
    check_files(&[("p.bas", source)], &Options::default())
}

fn compile(source: impl AsRef<[u8]>) -> Result<Compiled, Report> {
    let mut options = Options::default();
    (options.runtime, options.basic_runtime) = (cabc_runtime::units(), cabc_runtime::basic_units());
    let files = BTreeMap::from([(PathBuf::from("p.bas"), source.as_ref().to_vec())]);
    let compiled = cabc_frontend::compile(&files, Path::new("p.bas"), &options)?;
    cabc_mir::verify(&compiled.module).unwrap_or_else(|error| panic!("{error}"));
    Ok(compiled)
}

/// The MIR of the main program, and the globals.
fn lowered(source: &str) -> String {
    let module = compile(source).unwrap_or_else(|report| panic!("{}", report.render(false))).module.to_string();
    let (globals, functions) = module.split_once("func @p(").unwrap();
    let globals = globals.lines().filter(|line| line.starts_with("global"));
    globals.chain(functions.lines().take_while(|line| *line != "}")).map(|line| format!("{line}\n")).collect()
}

#[test]
fn faulty_programs() {
    insta::glob!("faulty/*.bas", |path| {
        let (name, mut options) = (path.file_name().unwrap().to_str().unwrap(), Options::default());
        options.dialect = if name.starts_with("minimal") { Dialect::MinimalBasic } else { Dialect::FullBasic };
        let report = check_files(&[(name, std::fs::read(path).unwrap())], &options);
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(report.render(false)) });
    });
}

#[test]
fn a_correct_program_is_told_nothing() {
    assert!(compile(EVERYTHING).unwrap_or_else(|report| panic!("{}", report.render(false))).warnings.is_empty());
}

#[test]
fn small_integers_need_no_reals_and_no_checks() {
    let mir = lowered(
        "DIM a(100), b(100)\nFOR i = 1 TO 100\nLET a(i) = MOD(i, 7)\nLET b(101 - i) = i * i\nNEXT i\nPRINT a(9) - b(9)",
    );
    assert!(mir.contains("@a: 100") && mir.contains("@b: 200"), "{mir}");
    assert!(!mir.contains("f64") && !mir.contains("itof") && !mir.contains("2001"), "{mir}");
}

#[test]
fn a_subscript_keeps_its_variable_narrow() {
    let mir = lowered("DIM a(50)\nINPUT n\nFOR i = 1 TO n\nLET top = top + 1\nLET a(top) = a(i)\nNEXT i");
    assert!(mir.contains("%top: i16") && mir.contains("%i: i16") && !mir.contains("fadd"), "{mir}");
}

#[test]
fn a_counter_bounds_what_its_loop_adds_to() {
    let counting =
        |limit| format!("FOR i = 1 TO 90\nFOR j = i TO {limit}\nIF MOD(j, i) = 0 THEN LET n = n + 1\nNEXT j\nNEXT i");
    assert!(lowered(&counting("99")).contains("%n: i16"));
    assert!(lowered(&counting("999")).contains("%n: i32"));
    assert!(lowered(&counting("1E8")).contains("%n: f64"));
}

#[test]
fn a_name_may_count_in_one_place_and_hold_a_fraction_in_another() {
    let mir = lowered("DIM a(9)\nFOR x = 1 TO 9\nLET a(x) = x ^ 3\nNEXT x\nLET x = RND\nPRINT x");
    assert!(!mir.contains("fadd") && !mir.contains("Power") && mir.contains("@a: 18"), "{mir}");
}

#[test]
fn copying_an_array_of_the_same_size_keeps_its_bounds() {
    let copying = |size| format!("DIM a(9), b({size})\nMAT a = b\nPRINT a(5)");
    assert!(!lowered(&copying(9)).contains("2001"));
    assert!(lowered(&copying(8)).contains("2001"));
}

#[test]
fn a_bounded_square_rules_out_overflow() {
    let orbit = |test| {
        format!("DO WHILE {test}\nLET x = xx - yy + .3\nLET y = x * y + .5\nLET xx = x * x\nLET yy = y * y\nLOOP")
    };
    assert!(!lowered(&orbit("xx + yy < 4")).contains("1002"));
    assert!(lowered(&orbit("xx - yy < 4")).contains("1002"));
}

#[test]
fn protection_costs_nothing_where_nothing_is_raised() {
    let mir = lowered("WHEN EXCEPTION IN\nFOR i = 1 TO 9\nLET s = i * 2\nNEXT i\nUSE\nCONTINUE\nEND WHEN\nPRINT s");
    assert!(!mir.contains("store") && !mir.contains("%site") && !mir.contains("fault]"), "{mir}");
}

/// A program for each way of nesting, `depth` deep.
fn nested(depth: usize) -> Vec<String> {
    let wrap = |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(depth), close.repeat(depth));
    vec![
        wrap("IF x = 1 THEN\n", "", "END IF\n"),
        wrap("IF x = 1 THEN ", "STOP", ""),
        wrap("DO\n", "", "LOOP\n"),
        wrap("WHEN EXCEPTION IN\n", "", "USE\nEND WHEN\n"),
        format!("PRINT {}", wrap("(", "x", ")")),
        format!("PRINT {}", wrap("x + ", "x", "")),
        format!("PRINT {}", wrap("ABS(", "x", ")")),
        format!("PRINT {}", wrap("s$ & ", "s$", "")),
        format!("IF {} THEN STOP", wrap("NOT ", "x = 1", "")),
    ]
}

#[test]
fn nesting_has_a_limit() {
    for source in nested(2400) {
        assert!(compile(&source).is_ok(), "{}", &source[..40]);
    }
    for source in nested(20_000) {
        assert!(short(&check(&source)).iter().any(|error| error.contains("more than 2500 deep")), "{}", &source[..40]);
    }
}

#[test]
fn lines_in_a_row_are_not_nested() {
    assert_eq!(short(&check(format!("DIM a(1)\n{}", "LET a(1) = 1\n".repeat(3000)))), [""; 0]);
}

#[test]
fn a_routine_has_a_greatest_length() {
    assert_eq!(short(&check("LET x = 1\n".repeat(20_000))), ["p.bas:1:1: error: `p` takes more than 20000 steps"]);
}

/// The words, numbers and marks of [`EVERYTHING`], with the blanks between them.
fn pieces() -> Vec<&'static str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"$.".contains(byte);
    EVERYTHING
        .as_bytes()
        .chunk_by(|a, b| is_word(a) && is_word(b))
        .map(|chunk| str::from_utf8(chunk).unwrap())
        .collect()
}

/// Any bytes give valid MIR, or errors that name the file.
fn assert_handled(source: &[u8]) {
    let Err(report) = compile(source) else { return };
    assert!(report.has_errors());
    for diagnostic in &report.diagnostics {
        let rendered = diagnostic.render(&report.sources, false);
        assert!(rendered.contains("p.bas") || diagnostic.message().starts_with("only "), "{rendered}");
    }
}

proptest! {
    #[test]
    fn any_bytes(start in select(STARTS), rest: Vec<u8>) {
        assert_handled(&[start, &rest].concat());
    }

    #[test]
    fn damaged_tokens(changes in prop::collection::vec(any::<(Index, Index)>(), 1..3), length: Option<Index>) {
        let mut pieces = pieces();
        for (at, replacement) in changes {
            *at.get_mut(&mut pieces) = *replacement.get(&pieces);
        }
        assert_handled(pieces[..length.map_or(pieces.len(), |length| length.index(pieces.len()))].concat().as_bytes());
    }

    /// An operand in place of another mostly leaves the syntax whole, and so reaches the later stages.
    #[test]
    fn swapped_operands(changes in prop::collection::vec(any::<(Index, Index)>(), 1..3)) {
        const EDGES: [&str; 8] = ["0", "(-1)", ".5", "32768", "1E308", "1E999", "(1 / 0)", "\"\""];
        let mut pieces = pieces();
        let is_operand = |word: &str| word.starts_with(|first| matches!(first, 'a'..='z' | '0'..='9'));
        let positions: Vec<_> = (0..pieces.len()).filter(|&at| is_operand(pieces[at])).collect();
        let operands: Vec<_> = positions.iter().map(|&at| pieces[at]).chain(EDGES.repeat(20)).collect();
        for (at, replacement) in changes {
            pieces[*at.get(&positions)] = operands[replacement.index(operands.len())];
        }
        assert_handled(pieces.concat().as_bytes());
    }
}

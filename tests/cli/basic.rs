//! BASIC from the command line, and its graphics, which the interpreter of the end-to-end tests cannot run.

use crate::scratch::{Scratch, assert_has};

const GRAPHICS: &str = include_str!("graphics.bas");

#[test]
fn the_language_follows_the_name_or_the_option() {
    let scratch = Scratch::with(&[("ONE.BAS", "PRINT 6 * 7"), ("two.txt", "10 PRINT A(0)\n20 END")]);
    assert_has(&scratch.ok("run -O1 ONE.BAS").out, &[" 42 "]);
    assert_has(&scratch.ok("run -O1 two.txt --dialect minimal-basic").out, &[" 0 "]);
    assert_has(
        &scratch.fails("two.txt --dialect full-basic", 1),
        &["there is no array or function `A`", "minimal-basic"],
    );
}

#[test]
fn the_tools_name_its_lines() {
    let scratch = Scratch::with(&[("sum.bas", "FOR i = 1 TO 3000\n  LET s = s + SQR(i)\nNEXT i\nPRINT INT(s)\n")]);
    let profiled = scratch.ok("run -O1 sum.bas --profile");
    assert_has(&(profiled.out + &profiled.err), &[" 109571 ", "sum.bas:2", "LET s = s + SQR(i)"]);
    assert_has(&scratch.ok("-O1 sum.bas --emit masm -o -").out, &["fsqrt"]);
    assert_has(&scratch.ok("-O1 sum.bas --emit html -o -").out, &["LET s = s + SQR(i)"]);
    assert_has(&scratch.ok("-O1 sum.bas --emit list -o -").out, &["LET s = s + SQR(i)", "fsqrt"]);
    assert_has(&scratch.ok("-O1 sum.bas --emit dot -o -").out, &["digraph", "sqrt"]);
    assert_has(&scratch.ok("compare sum.bas").out, &["All levels agree"]);
    scratch.ok("-O1 sum.bas --emit obj");
    scratch.ok("sum.obj -o linked.exe");
    assert_has(&scratch.ok("run linked.exe").out, &[" 109571 "]);
}

/// The program reads its own pixels back, and prints each that is not as it should be.
#[test]
fn figures_and_pictures_set_the_right_pixels() {
    let scratch = Scratch::with(&[("graphics.bas", GRAPHICS)]);
    for options in ["-O0", "-O1", "-O2", "-Os", "-O1 --fpu soft"] {
        let printed = scratch.ok(&format!("run --verify {options} graphics.bas")).out;
        assert_eq!(Vec::from_iter(printed.split_whitespace()), ["VGA", "CGA", "CGA640", "144", "checks"], "{options}");
    }
}

#[test]
fn a_raw_image_may_draw_but_not_print() {
    let scratch = Scratch::with(&[("draws.bas", "PLOT LINES: 0, 0; 1, 1"), ("prints.bas", "LET x = 1\nPRINT x")]);
    scratch.ok("-O1 draws.bas --target i8086-unknown-none --emit bin");
    scratch.ok("run draws.bin --target i8086-unknown-none --screenshot line.png");
    assert_has(&scratch.fails("-O1 prints.bas --target i8086-unknown-none --emit bin", 1), &["prints.bas:2", "PRINT"]);
}

#[test]
fn the_examples_draw() {
    let scratch = Scratch::with(&[
        ("plot.bas", include_str!("../../examples/plot.bas")),
        ("tree.bas", include_str!("../../examples/tree.bas")),
        ("blank.bas", "CLEAR"),
    ]);
    let [plot, tree, blank] = ["plot", "tree", "blank"].map(|name| {
        assert_eq!(scratch.ok(&format!("run -O1 {name}.bas --screenshot out.png")).err, "");
        std::fs::read(scratch.path("out.png")).unwrap()
    });
    assert!(plot != blank && tree != blank && plot != tree);
}

//! Choosing passes, and watching them.

use crate::scratch::{QUEENS, Scratch, assert_has};

const DETOURS: &str = "
func @first() {
    jump away
away:
    return
}
func @second(%n: i8) {
    jump away
away:
    exit %n
}";

#[test]
fn opt_runs_just_the_passes_that_are_chosen() {
    let scratch = Scratch::with(&[("d.mir", DETOURS)]);
    let jumps = |options| scratch.ok(&format!("opt d.mir {options}")).out.matches("jump").count();
    assert_eq!(
        ["--passes=", "--passes clean-cfg", "--passes clean-cfg --disable-pass clean-cfg"].map(jumps),
        [2, 0, 2]
    );
    let bisected = scratch.ok("opt d.mir --passes clean-cfg --opt-bisect 1");
    assert_eq!(bisected.out.matches("jump").count(), 1);
    assert_eq!(bisected.err, "note: stopped after run 1: clean-cfg on @first\n");
}

#[test]
fn dumps_show_one_function_around_a_pass() {
    let scratch = Scratch::with(&[("d.mir", DETOURS)]);
    let dump = |options| scratch.ok(&format!("opt d.mir --passes clean-cfg --function SECOND {options}")).err;
    let both = dump("--print-before all --print-after clean-cfg");
    assert_has(
        &both,
        &["; before clean-cfg on @second (run 2)", "jump b1", "; after clean-cfg on @second", "b0:\n    exit %n"],
    );
    assert!(!both.contains("@first"));
    assert_has(
        &dump("--print-changed"),
        &["; clean-cfg changed @second (run 2)\n@@", "\n-    jump b1\n-b1:\n     exit %n"],
    );
}

#[test]
fn dumps_follow_whole_program_passes_and_the_back_end() {
    let scratch = Scratch::with(&[("q.pas", QUEENS)]);
    let changes = scratch.ok("q.pas --print-changed --function mark").err;
    assert_has(&changes, &["changed @mark", "removed @mark"]);
    assert!(!scratch.ok("q.pas -O0 --print-changed").err.contains("; after select"));
    let stages = scratch.ok("q.pas -O0 --print-after select,allocate --function mark").err;
    assert_has(&stages, &["; after select on @mark", "mov", "; after allocate on @mark", "mov"]);
}

#[test]
fn a_name_picks_the_copies_and_the_nested_routines_that_it_ends() {
    let module: String = ["sort", "sort.1", "outer.Sort", "sort.inner", "resort"]
        .map(|name| format!("func @{name}() {{\nreturn\n}}\n"))
        .concat();
    let dump =
        Scratch::with(&[("n.mir", &module)]).ok("opt n.mir --passes clean-cfg --print-after all --function sort").err;
    assert_eq!(
        dump.lines().filter(|line| line.starts_with("func")).collect::<Vec<_>>(),
        ["func @sort() {", "func @sort.1() {", "func @outer.Sort() {"]
    );
}

#[test]
fn passes_are_listed_and_timed() {
    let scratch = Scratch::with(&[("d.mir", DETOURS)]);
    let list = scratch.ok("--list-passes").out;
    cabc::opt::passes().iter().for_each(|pass| assert_has(&list, &[pass.name, pass.description]));
    let table = scratch.ok("opt d.mir --passes clean-cfg,clean-cfg --time-passes").err;
    let row: Vec<&str> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!([row[0], row[2], row[3]], ["clean-cfg", "4", "2"]);
}

#[test]
fn remarks_are_about_the_program_and_may_be_limited_to_a_pass() {
    let scratch = Scratch::with(&[("q.pas", QUEENS)]);
    let remarks = scratch.ok("--remarks q.pas").err;
    assert!(remarks.lines().all(|line| line.starts_with("q.pas:")), "{remarks}");
    assert!(remarks.contains(": missed: "), "{remarks}");
    let inlined = remarks.lines().find(|line| line.contains(": remark: ") && line.contains("`mark`")).unwrap();
    let tag = &inlined[inlined.rfind('[').unwrap()..];
    let limited = scratch.ok(&format!("q.pas --remarks={}", tag.trim_matches(['[', ']']))).err;
    assert!(limited.contains(inlined) && limited.lines().all(|line| line.ends_with(tag)), "{limited}");
}

#[test]
fn dot_draws_three_kinds_of_graph() {
    let diamond = r#"func @"a\"b"(%c: i8) {
        branch %c, left, right
    left:
        call @"a\"b"(0)
        jump right
    right:
        return
    }"#;
    let scratch = Scratch::with(&[("g.mir", diamond)]);
    let graph = |kind| scratch.ok(&format!("g.mir --passes= --emit dot --graph {kind} -o -")).out;
    assert_has(
        &graph("cfg"),
        &[r#"label="a\"b""#, "fn0_b0 -> fn0_b1 [label=true]", r#"call @\"a\\\"b\"(0)\l"#, "fn0_b1 -> fn0_b2;"],
    );
    assert_has(&graph("dominators"), &["fn0_b0 -> fn0_b1;", "fn0_b0 -> fn0_b2;"]);
    assert!(!graph("dominators").contains("fn0_b1 ->"));
    assert_has(&graph("calls"), &["fn0 -> fn0;"]);
}

//! `cabc compare`.

use serde_json::Value;

use crate::scratch::{QUEENS, Scratch, assert_has, leading_number};

/// Copies a number from a file and a number from its input to another file, and spoils the first file.
const COPIER: &str = "program copier;
var f : text; a, b : integer;
begin
  assign(f, 'seed.txt'); reset(f); readln(f, a); close(f);
  readln(b);
  rewrite(f); writeln(f, a + 1); close(f);
  assign(f, 'sum.txt'); rewrite(f); writeln(f, a + b); close(f);
  halt(a + b)
end.";

/// Breaks MIR's rules by printing a constant after writing to it, so that what it prints depends on the passes.
const CHEAT: &str = r#"
entry @main
const @letter: 1 = "a"
func @main() {
    call @spoil(@letter)
    %letter: i8 = load [@letter]
    %wide: i16 = zext %letter
    syscall 0x21(0x0200, undef, undef, %wide, undef, undef)
    return
}
func @spoil(%at: ptr) noinline {
    store.volatile [%at], i8 0x62
    return
}"#;

#[test]
fn the_table_and_the_json_give_the_clocks_and_bytes_of_real_builds() {
    let scratch = Scratch::with(&[("q.pas", QUEENS)]);
    let report: Value = serde_json::from_str(&scratch.ok("compare q.pas --json").out).unwrap();
    let table = scratch.ok("compare q.pas").out;
    assert_eq!(scratch.names(), ["q.pas"]);
    assert_eq!(report["agree"], true);
    for (index, level) in ["O0", "O1", "O2", "Os"].into_iter().enumerate() {
        scratch.ok(&format!("q.pas -{level}"));
        let (clocks, row) = (leading_number(&scratch.ok("run q.exe --stats").err), &report["levels"][index]);
        assert_eq!((&row["level"], &row["clocks"]), (&level.into(), &clocks.into()));
        assert_eq!(row["bytes"], scratch.path("q.exe").metadata().unwrap().len());
        assert_eq!(row["routines"].as_object().unwrap().values().filter_map(Value::as_u64).sum::<u64>(), clocks);
        assert_eq!(leading_number(table.split_once(&format!("-{level}")).unwrap().1), clocks);
    }
    assert_has(&table, &["speed-up", "1.00x", "routine", "\nplace ", "All levels agree: exit status 0"]);
    let slower = scratch.ok("compare q.pas --levels 2,0").out;
    let place = slower.lines().find(|line| line.starts_with("place ")).expect("a loss is listed");
    assert_has(place, &[" -", " 0."]);
}

#[test]
fn every_run_starts_from_the_same_input_and_files() {
    let scratch = Scratch::with(&[("copier.pas", COPIER), ("seed.txt", "30\n"), ("other/seed.txt", "50\n")]);
    assert_has(&scratch.feed("12\n", "compare copier.pas", 0).out, &["exit status 42", "2 files changed"]);
    assert_has(&scratch.feed("12\n", "compare copier.pas --files other", 0).out, &["exit status 62"]);
    assert_eq!(scratch.read("seed.txt"), "30\n");
    assert_eq!(scratch.names(), ["copier.pas", "other", "seed.txt"]);
}

#[test]
fn the_address_of_a_run_time_error_is_no_disagreement() {
    let source = "program zero; var n : integer; begin readln(n); writeln(n, 1 div n) end.";
    assert_has(
        &Scratch::with(&[("zero.pas", source)]).feed("0\n", "compare zero.pas", 0).out,
        &["agree: exit status 200"],
    );
}

#[test]
fn a_disagreement_is_traced_to_the_first_pass_that_shows_it() {
    let scratch = Scratch::with(&[("cheat.mir", CHEAT)]);
    let failed = scratch.feed("", "compare cheat.mir --levels 0,2 --json", 1);
    assert_has(
        &failed.err,
        &["-O2 disagrees with -O0 in standard output, line 1", "-O0: \"b\"", "-O2: \"a\"", "--opt-bisect"],
    );
    let report: Value = serde_json::from_str(&failed.out).unwrap();
    assert_eq!(report["agree"], false);
    let run = report["disagreement"]["run"].as_u64().unwrap();
    let [before, after] = [run - 1, run].map(|limit| scratch.ok(&format!("run cheat.mir --opt-bisect {limit}")));
    assert_eq!([before.out, after.out], ["b", "a"]);
    assert_has(&after.err, &[report["disagreement"]["pass"].as_str().unwrap()]);
}

#[test]
fn a_program_that_never_ends_is_stopped() {
    let scratch = Scratch::with(&[("spin.pas", "program spin; begin while true do end.")]);
    assert_has(&scratch.fails("compare spin.pas --max-clocks 100000", 1), &["at -O0", "did not end"]);
}

#[test]
fn assembly_stands_side_by_side_even_when_it_was_inlined() {
    let printed = Scratch::with(&[("q.pas", QUEENS)]).ok("compare q.pas --levels 0,2 --asm mark").out;
    assert_has(&printed, &["; mark", "|", "; inlined into", "q.pas:27"]);
}

#[test]
fn a_pass_is_worth_what_disabling_it_costs() {
    let scratch = Scratch::with(&[("q.pas", &QUEENS.replace("size = 8", "size = 5"))]);
    let report: Value = serde_json::from_str(&scratch.ok("compare q.pas --levels 0 -O1 --by-pass --json").out).unwrap();
    let first = &report["passes"][0];
    let without = scratch.ok(&format!("run q.pas -O1 --stats --disable-pass {}", first["pass"].as_str().unwrap()));
    assert_eq!(first["clocks_without"], leading_number(&without.err));
    assert!(first["clocks_without"].as_u64() > report["levels"][1]["clocks"].as_u64());
}

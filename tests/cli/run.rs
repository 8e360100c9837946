//! `cabc run`, and its profiler.

use crate::scratch::{QUEENS, Scratch, assert_has, leading_number};

#[test]
fn a_program_gets_its_input_and_gives_its_status() {
    let source = "program twice; var n : integer; begin readln(n); writeln(2 * n); halt(n) end.";
    let scratch = Scratch::with(&[("twice.pas", source)]);
    scratch.ok("twice.pas");
    scratch.ok("twice.pas --emit mir");
    for way in ["twice.pas", "twice.exe", "twice.mir", "--interpret twice.pas", "--interpret twice.mir"] {
        assert_eq!(scratch.feed("21\n", &format!("run {way}"), 21).out, "42\n");
    }
}

#[test]
fn any_com_file_runs_and_has_a_profile() {
    let scratch = Scratch::with(&[]);
    // mov ah,2 / mov dl,'A' / int 21h / ret
    std::fs::write(scratch.path("A.COM"), [0xB4, 0x02, 0xB2, b'A', 0xCD, 0x21, 0xC3]).unwrap();
    let printed = scratch.ok("run A.COM --stats --profile");
    assert_eq!(printed.out, "A");
    assert_has(&printed.err, &["(DOS and BIOS)", "at_00000", " clocks, ", " instructions, ", "ms on a 4.77 MHz PC"]);
}

#[test]
fn a_program_that_never_ends_can_be_stopped() {
    let scratch = Scratch::with(&[("spin.pas", "program spin;\nbegin\n  while true do\nend.")]);
    assert_has(&scratch.fails("run spin.pas --max-clocks 100000", 1), &["spin.pas", "did not end"]);
    assert_has(&scratch.fails("run spin.pas --interpret --max-steps 1000", 1), &["spin.pas:3", "step limit"]);
}

#[test]
fn the_profile_finds_the_hot_routine_and_line_and_loses_no_clock() {
    let scratch = Scratch::with(&[("q.pas", QUEENS)]);
    let total = leading_number(&scratch.ok("run -O0 q.pas --stats").err);
    let report = scratch.ok("run -O0 q.pas --profile --top 3 --folded q.folded").err;
    let lines: Vec<&str> = report.lines().filter(|line| !line.is_empty()).collect();
    assert_eq!(lines.len(), 8);
    assert!(lines[1].ends_with(" place"), "{report}");
    assert_has(&lines[5..].concat(), &["q.pas:38", "place", "if not (columnTaken[column] or"]);

    let folded = scratch.read("q.folded");
    assert_has(&folded, &["queens;place;place;mark "]);
    assert_eq!(folded.lines().map(|line| leading_number(line.rsplit(' ').next().unwrap())).sum::<u64>(), total);
}

#[test]
fn the_examples_do_what_they_say() {
    let cases = [
        ("hello", "", "Hello, world\n"),
        ("queens", "", " . . . Q . . . .\n92 solutions\n"),
        ("digits", "", "7423454424 3710753907 7744992069\n"),
        ("mandel", "", "\n  @@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@=-::"),
        ("words", "The cat, the dog", "    1 cat\n    1 dog\n    2 the\n"),
        ("calc", "2 +* 3\n1+2*(3-10)/4\n", "> I do not follow at column 4\n> -2.500000\n"),
    ];
    for (name, input, expected) in cases {
        let source = std::fs::read_to_string(format!("{}/examples/{name}.pas", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let printed = Scratch::with(&[("example.pas", &source)]).feed(input, "run --verify example.pas", 0);
        assert_has(&printed.out, &[expected]);
        assert_eq!(printed.err, "", "{name}");
    }
}

#[test]
fn reals_need_an_8087_unless_the_fpu_option_says_otherwise() {
    let source = "program p; var x : real; begin readln(x); writeln(trunc(sqrt(x) * 1000 + ln(x))) end.";
    let scratch = Scratch::with(&[("p.pas", source)]);
    assert_eq!(scratch.feed("200\n", "run -O1 p.pas --no-8087", 1).err, "This program needs an 8087.\n");
    for options in ["", "--fpu soft --no-8087", "--fpu auto --no-8087", "--fpu auto"] {
        assert_eq!(scratch.feed("200\n", &format!("run -O1 p.pas {options}"), 0).out, "14147\n");
    }
}

#[test]
fn a_screenshot_shows_where_the_program_was_stopped() {
    let scratch = Scratch::with(&[("plasma.pas", include_str!("../../examples/plasma.pas"))]);
    scratch.ok("-O1 plasma.pas");
    let [early, late] = [1_000_000, 5_000_000].map(|clocks| {
        scratch.fails(&format!("run plasma.exe --max-clocks {clocks} --screenshot out.png"), 1);
        std::fs::read(scratch.path("out.png")).unwrap()
    });
    assert!(early.starts_with(b"\x89PNG") && early != late);
}

#[test]
fn the_game_follows_its_keys() {
    let scratch = Scratch::with(&[("snake.pas", include_str!("../../examples/snake.pas"))]);
    assert_has(&scratch.feed("wdq", "run -O1 snake.pas --max-clocks 20000000", 0).out, &["Score: 0"]);
}

#[test]
fn faulty_assembly_is_reported_at_its_line() {
    let scratch = Scratch::with(&[("bad.pas", "program bad; var n: word;\nbegin asm\n  mov al, n\nend end.")]);
    assert_has(&scratch.fails("run bad.pas", 1), &["bad.pas:3:3", "the operands have 1 and 2 bytes"]);
}

#[test]
fn assembly_has_the_whole_stack_of_the_8087() {
    let source = "program p; var i: integer; x, y: real;
        begin
          x := paramcount + 1;
          for i := 1 to 3 do begin
            x := x * 2;
            asm fld1; fld1; fld1; fld1; fld1; fld1; fld1; fld1; fadd; fadd; fadd; fadd; fadd; fadd; fadd; fstp y end;
            x := x + y
          end;
          writeln(round(x))
        end.";
    assert_eq!(Scratch::with(&[("p.pas", source)]).ok("run p.pas").out, "64\n");
}

//! Outputs, messages and exit statuses.

use serde_json::Value;

use crate::scratch::{HELLO, QUEENS, Scratch, assert_has};

const FAULTY: &str = "program faulty;\nbegin\n  writeln(missing)\nend.\n";

#[test]
fn the_output_is_named_for_the_source_and_its_extension_picks_the_format() {
    let scratch = Scratch::with(&[("src/hello.pas", HELLO)]);
    for line in ["", "--emit mir", "-o h.ASM", "-o h.dot", "-o h.txt --emit mir"] {
        assert_eq!(scratch.ok(&format!("src/hello.pas {line}")).err, "");
    }
    assert_eq!(scratch.names(), ["h.ASM", "h.dot", "h.txt", "hello.exe", "hello.mir", "src"]);
    assert!(scratch.read("hello.exe").starts_with("MZ"));
    assert!(scratch.read("h.dot").starts_with("digraph"));
    assert_has(&scratch.read("h.ASM"), &["writeln('Hello, world')", "int"]);
    assert_eq!(scratch.ok("src/hello.pas --emit mir -o -").out, scratch.read("h.txt"));
}

#[test]
fn the_same_input_gives_the_same_bytes_and_the_last_level_counts() {
    let scratch = Scratch::with(&[("q.pas", QUEENS)]);
    for format in ["exe", "masm", "mir", "html"] {
        let [first, second] =
            ["", "-O0 -O2"].map(|level| scratch.ok(&format!("q.pas {level} --emit {format} -o -")).out);
        assert!(first == second, "{format} differs");
    }
}

#[test]
fn no_input_is_ever_overwritten() {
    let unit = "unit part; interface const one = 1; implementation end.";
    let scratch =
        Scratch::with(&[("main.pas", "program main; uses part; begin writeln(one) end."), ("lib/part.pas", unit)]);
    scratch.ok("main.pas -I lib --emit mir");
    for line in ["main.pas -o ./main.pas", "main.pas -o lib/../lib/part.pas", "main.mir --emit mir"] {
        assert_has(&scratch.fails(&format!("{line} -I lib"), 2), &["would overwrite the input"]);
    }
    assert_eq!(scratch.read("lib/part.pas"), unit);
}

#[test]
fn a_failure_leaves_the_old_output_and_no_other_file() {
    let scratch =
        Scratch::with(&[("faulty.pas", FAULTY), ("hello.pas", HELLO), ("old.exe", "old"), ("taken/file", "")]);
    scratch.fails("faulty.pas -o old.exe", 1);
    assert_has(&scratch.fails("hello.pas -o taken", 1), &["taken: error: cannot write"]);
    assert_has(&scratch.fails("hello.pas -o nowhere/h.exe", 1), &["nowhere/h.exe: error: cannot write"]);
    assert_eq!(scratch.read("old.exe"), "old");
    assert_eq!(scratch.names(), ["faulty.pas", "hello.pas", "old.exe", "taken"]);
}

#[test]
fn bad_input_is_named_and_gives_status_1() {
    let ill_typed = "func @f(%x: i8) {\n%y = add %x, i16 1\nreturn\n}";
    let scratch =
        Scratch::with(&[("syntax.mir", "mir 1\nfunk"), ("types.mir", ill_typed), ("empty.mir", ""), ("bad.exe", "MZ")]);
    assert_has(&scratch.fails("syntax.mir", 1), &["syntax.mir:2: error:", "`funk`"]);
    assert_has(&scratch.fails("types.mir", 1), &["types.mir: error: in @f:", "(i8, i16)"]);
    assert_has(&scratch.fails("compare bad.exe", 1), &["bad.exe: error: it is already built"]);
    assert_has(&scratch.fails("absent.mir", 1), &["cannot read it: no such file or directory\n"]);
    for line in ["empty.mir", "run --interpret empty.mir", "absent.pas", "absent.mir", "run bad.exe", "run absent.com"]
    {
        assert_has(&scratch.fails(line, 1), &[line.rsplit(' ').next().unwrap()]);
    }
}

#[test]
fn a_frame_that_no_stack_can_hold_is_refused() {
    let source = "program big; type half = array[1..15000] of integer;
        procedure p; var a, b, c: half; procedure q; begin a := b; b := c; p end; begin q end;
        begin p end.";
    assert_has(&Scratch::with(&[("big.pas", source)]).fails("big.pas", 1), &["`p` take 9000", "the limit is 57344"]);
}

#[test]
fn a_wrong_call_gives_status_2() {
    let scratch = Scratch::with(&[("hello.pas", HELLO)]);
    for line in
        ["", "hello.pas -O7", "hello.pas --emit elf", "run", "run x.exe --interpret", "hello.pas --print-after nothing"]
    {
        scratch.fails(line, 2);
    }
    assert_has(&scratch.fails("hello.pas --passes nothing", 2), &["`nothing`", "--list-passes"]);
    assert_has(&scratch.fails("hello.pas --function helo", 2), &["did you mean `hello`"]);
    assert_has(&scratch.fails("hello.pas --map h.map", 2), &["--map=h.map"]);
    assert_has(&scratch.fails("--remarks licm,inline hello.pas", 2), &["--remarks=licm,inline"]);
}

#[test]
fn errors_come_in_three_formats() {
    let scratch = Scratch::with(&[("faulty.pas", FAULTY)]);
    assert_has(&scratch.fails("faulty.pas", 1), &["faulty.pas:3:11", "writeln(missing)", "^^^^^^^"]);
    assert_eq!(
        scratch.fails("run faulty.pas --error-format short", 1),
        "faulty.pas:3:11: error: `missing` is not declared\n"
    );
    let error: Value = serde_json::from_str(&scratch.fails("faulty.pas --error-format json", 1)).unwrap();
    assert_eq!([&error["severity"], &error["file"]], ["error", "faulty.pas"]);
    assert_eq!([&error["line"], &error["column"], &error["end_column"]], [3, 11, 18]);
    let error: Value = serde_json::from_str(&scratch.fails("absent.mir --error-format json", 1)).unwrap();
    assert_eq!(error["file"], "absent.mir");
}

#[test]
fn only_a_terminal_gets_colour_unasked() {
    let scratch = Scratch::with(&[("faulty.pas", FAULTY)]);
    assert!(!scratch.fails("faulty.pas", 1).contains('\x1B'));
    assert!(scratch.fails("faulty.pas --color always", 1).contains('\x1B'));
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    if crate::outside::is_installed("script") {
        let scratch = Scratch::with(&[("faulty.pas", FAULTY)]);
        let on_a_terminal = |no_color| {
            let mut script = std::process::Command::new("script");
            script.args(["--quiet", "--command", r#""$CABC" faulty.pas"#, "/dev/null"]).current_dir(scratch.path(""));
            script.envs([("CABC", env!("CARGO_BIN_EXE_cabc")), ("TERM", "xterm"), ("NO_COLOR", no_color)]);
            crate::outside::output(&mut script)
        };
        assert_has(&on_a_terminal(""), &["\x1B[", "not declared"]);
        assert!(on_a_terminal("1").starts_with("error: `missing` is not declared"));
    }
}

#[test]
fn a_closed_pipe_is_met_with_silence() {
    let scratch = Scratch::with(&[("hello.pas", HELLO)]);
    for line in ["opt hello.pas", "run hello.pas", "run --interpret hello.pas", "compare hello.pas", "completions zsh"]
    {
        let (_, writer) = std::io::pipe().unwrap();
        let output = scratch.command(line).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{line}");
    }
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let scratch = Scratch::with(&[]);
    for command in ["", "run", "compare", "opt"] {
        assert_has(&scratch.ok(&format!("{command} --help")).out, &["Usage:", "Examples:"]);
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_has(&scratch.ok(&format!("completions {shell}")).out, &["by-pass"]);
    }
}

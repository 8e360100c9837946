//! Input that is too deep, too long or too large is refused with one error; input just inside the limits is not.

use cabc_frontend::Options;

use crate::{check, check_files, short};

/// A program for each way of nesting, `depth` deep.
fn nested(depth: usize) -> Vec<String> {
    let wrap = |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(depth), close.repeat(depth));
    let statements = [
        wrap("begin ", "", " end"),
        wrap("if t then ", "", ""),
        wrap("if i = 1 then i := 2 else ", "", ""),
        wrap("while t do ", "", ""),
        wrap("repeat ", "", " until t"),
        wrap("case i of 1: ", "", " end"),
        wrap("with p^ do ", "", ""),
        format!("with {} do", wrap("p^, ", "p^", "")),
        format!("i := {}", wrap("(", "i", ")")),
        format!("i := {}", wrap("i + ", "i", "")),
        format!("i := {}", wrap("abs(", "i", ")")),
        format!("i := {}", wrap("a[", "i", "]")),
        format!("t := {}", wrap("not ", "t", "")),
        format!("p := p{}", "^.next".repeat(depth / 2)),
    ];
    let declarations = [
        wrap("procedure q; ", "", "begin end; "),
        format!("type d = {};", wrap("array[1..1] of ", "char", "")),
        format!("type d = array[{}] of char;", wrap("1..1, ", "1..1", "")),
        format!("type d = {};", wrap("record f: ", "char", " end")),
        format!("type d = record {} end;", wrap("case boolean of true: (", "", ")")),
        format!("const k: integer = {};", wrap("(", "1", ")")),
    ];
    let program = |declarations: &str, statement: &str| {
        format!(
            "program deep; type link = ^node; node = record next: link end;
             var p: link; i: integer; t: boolean; a: array[0..9] of integer; {declarations}
             begin new(p); i := 1; t := true; {statement} end."
        )
    };
    let with_statements = statements.iter().map(|statement| program("", statement));
    with_statements.chain(declarations.iter().map(|declaration| program(declaration, ""))).collect()
}

#[test]
fn nesting_inside_the_limit_is_accepted() {
    for (index, program) in nested(2490).iter().enumerate() {
        assert_eq!(short(&check(program)), [""; 0], "program {index}");
    }
}

#[test]
fn nesting_beyond_the_limit_is_one_error() {
    for (index, program) in nested(100_000).iter().enumerate() {
        let report = check(program);
        let messages = short(&report);
        assert!(messages.len() == 1 && messages[0].contains("more than 2500"), "program {index}: {messages:?}");
        assert!(report.render(false).len() < 2000, "program {index}: the line is cut to what matters");
    }
}

#[test]
fn long_flat_programs_are_accepted() {
    let arms: String = (0..20_000).map(|label| format!("{label}: i := {label};")).collect();
    let program =
        format!("program p; var i: integer; begin read(i); {} case i of {arms} end end.", "inc(i);".repeat(100_000));
    assert_eq!(short(&check(program)), [""; 0]);
}

#[test]
fn includes_that_multiply_are_stopped() {
    let names: Vec<_> = (0..30).map(|level| format!("{level}.inc")).collect();
    let mut files = vec![("p.pas", "program p; {$I 0.inc} begin end.".to_owned()), ("30.inc", String::new())];
    let twice = |level| format!("{{$I {level}.inc}}{{$I {level}.inc}}");
    files.extend(names.iter().zip(1..).map(|(name, next)| (name.as_str(), twice(next))));
    let messages = short(&check_files(&files, &Options::default()));
    assert!(messages.len() == 1 && messages[0].ends_with("the source is larger than 8 MB"), "{messages:?}");
}

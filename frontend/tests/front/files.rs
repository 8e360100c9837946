//! Finding and reading units and include files.

use std::path::Path;

use cabc_frontend::{Disk, Encoding, Options};

use crate::{check, check_files, short};

fn messages(files: &[(&str, &str)]) -> Vec<String> {
    short(&check_files(files, &Options::default()))
}

#[test]
fn files_are_found_in_any_case_beside_their_user_then_on_the_search_path() {
    let mut options = Options::default();
    options.include_dirs.push("lib".into());
    let files = [
        ("src/main.pas", "program p; uses Near, LongUnitName; begin writeln(a, b) end."),
        ("src/NEAR.PAS", "unit near; interface const a = 1; implementation end."),
        ("lib/near.pas", "not this one"),
        ("lib/LONGUNIT.PAS", "unit longunitname; interface {$I parts\\b.inc} implementation end."),
        ("lib/Parts/B.Inc", "const b = 2;\r\n\x1A"),
    ];
    let report = check_files(&files, &options);
    assert_eq!(short(&report), [""; 0]);
    let read: Vec<_> = report.sources.files().map(|file| file.path()).collect();
    assert_eq!(read, ["src/main.pas", "src/NEAR.PAS", "lib/LONGUNIT.PAS", "lib/Parts/B.Inc"].map(Path::new));
    assert_eq!(report.sources.files().last().unwrap().line(1), Some("const b = 2;"));
}

#[test]
fn only_interface_imports_are_passed_on() {
    let files = [
        ("p.pas", "program p; uses a; begin writeln(inb, inc, hidden) end."),
        ("a.pas", "unit a; interface uses b; implementation uses c; const hidden = ofc; end."),
        ("b.pas", "unit b; interface const inb = 1; implementation uses a; const hidden = 2; end."),
        ("c.pas", "unit c; interface const ofc = 1; inc = 2; implementation uses a, b; end."),
    ];
    assert_eq!(
        messages(&files),
        ["p.pas:1:39: error: `inc` is a procedure, not a value", "p.pas:1:44: error: `hidden` is not declared"]
    );
}

#[test]
fn faulty_units_are_named() {
    let files = [
        ("p.pas", "program p; uses gone, other, p; begin end."),
        ("other.pas", "unit another; interface implementation end."),
    ];
    let expected = [
        "p.pas:1:17: error: cannot find the unit `gone`",
        "p.pas:1:23: error: the file for the unit `other` holds a unit of another name",
        "p.pas:1:30: error: `p` is a program, not a unit",
    ];
    assert_eq!(messages(&files), expected);
    assert_eq!(messages(&files[1..]), ["other.pas:1:6: error: this is a unit, not a program"]);
}

#[test]
fn one_name_cannot_come_from_two_units() {
    let files = [
        ("p.pas", "program p; uses a, b; begin end."),
        ("a.pas", "unit a; interface var x: char; implementation end."),
        ("b.pas", "unit b; interface var x: char; implementation end."),
    ];
    assert_eq!(messages(&files), ["p.pas:1:20: error: this brings in a second `x`"]);
}

#[test]
fn a_file_cannot_include_itself() {
    let files = [("p.pas", "program p; {$I a.inc}"), ("a.inc", "{$I b.inc}"), ("b.inc", "{$I A.INC}")];
    assert_eq!(messages(&files), ["b.inc:1:1: error: `A.INC` includes itself"]);
}

#[test]
fn an_unreadable_file_is_named() {
    let report = cabc_frontend::check(&Disk, Path::new("no/such.pas"), &Options::default());
    assert_eq!(short(&report), ["error: cannot read `no/such.pas`: no such file"]);
}

#[test]
fn bytes_that_are_not_in_the_declared_encoding_are_refused() {
    let expected = ["p.pas:2:6: error: the file is not valid UTF-8 here"];
    assert_eq!(short(&check(b"\xEF\xBB\xBFprogram p;\n{ caf\x82 } begin end.")), expected);
    let mut options = Options::default();
    options.encoding = Some(Encoding::Utf8);
    assert_eq!(short(&check_files(&[("p.pas", b"program p;\n{ caf\x82 } begin end.")], &options)), expected);
}

#[test]
fn a_literal_in_the_windows_code_page_draws_a_warning() {
    let program = |text: &[u8]| [b"program p; begin writeln('", text, b"') end."].concat();
    let expected = ["p.pas:1:29: warning: the file is read as CP437, but this looks like Windows-1252"];
    assert_eq!(short(&check(program(b"Gr\xF6\xDFe"))), expected);
    assert_eq!(short(&check(program(b"Gr\x94\xE1e, 5\xF8C"))), [""; 0]);
}

#[test]
fn a_lone_unit_is_read_once_even_in_a_cycle() {
    let files = [
        ("a.pas", "unit a; interface const one = 1; implementation uses b; end."),
        ("b.pas", "unit b; interface uses a; const two = one + 1; implementation end."),
    ];
    let mut options = Options::default();
    options.allow_unit = true;
    assert_eq!(short(&check_files(&files, &options)), [""; 0]);
}

//! What each file in `faulty/` is told. Review changes with `cargo insta review`.

use cabc_frontend::{Dialect, Options, Position, Severity};

use crate::{EVERYTHING, check, check_files, short};

#[test]
fn faulty_programs() {
    insta::glob!("faulty/*.pas", |path| {
        let name = path.file_name().unwrap().to_str().unwrap();
        let report = check_files(&[(name, std::fs::read(path).unwrap())], &Options::default());
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(report.render(false)) });
    });
}

#[test]
fn programs_that_are_not_standard() {
    let mut options = Options::default();
    options.dialect = Dialect::Iso;
    insta::glob!("nonstandard/*.pas", |path| {
        let name = path.file_name().unwrap().to_str().unwrap();
        let report = check_files(&[(name, std::fs::read(path).unwrap())], &options);
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(short(&report).join("\n")) });
    });
}

#[test]
fn a_correct_program_is_told_nothing() {
    assert_eq!(short(&check(EVERYTHING)), [""; 0]);
}

#[test]
fn a_switch_that_is_not_read_is_pointed_out() {
    let report = check("program p; begin {$S-,V-} {$R+, I-} end.");
    let [warning] = report.diagnostics.as_slice() else { panic!("{}", report.render(false)) };
    assert_eq!(warning.help(), Some("give it a directive of its own: `{$I-}`"));
}

#[test]
fn new_names_are_not_reserved() {
    let names =
        "shl, shr, absolute, inline, exit, break, word, mem, inc, sizeof, length, forward, odd, get, page, seek";
    let report = check(format!("program p; var {names}: integer; begin read({names}); shl := shr shl exit end."));
    assert_eq!(short(&report), [""; 0]);
}

#[test]
fn a_diagnostic_is_also_data() {
    let report = check("program p; var 合計: char;\n  合計: real; begin end.");
    let [diagnostic] = report.diagnostics.as_slice() else { panic!("{}", report.render(false)) };
    let location = diagnostic.location(&report.sources).unwrap();
    assert_eq!(diagnostic.severity(), Severity::Error);
    assert_eq!((location.start, location.end), (Position { line: 2, column: 3 }, Position { line: 2, column: 5 }));
    assert_eq!(diagnostic.related(&report.sources).unwrap().0.start, Position { line: 1, column: 16 });
    assert!(diagnostic.render(&report.sources, true).contains('\x1B'));
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let report = check(format!("program p; begin {} end.", "true := 1;".repeat(1000)));
    assert_eq!(report.diagnostics.len(), 51);
    assert_eq!(short(&report)[50], "error: only 50 of 1000 errors are shown");
}

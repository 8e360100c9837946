//! Tests of what the typed tree says. What is refused, and how, is tested through the public interface.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::pascal::typed::{Body, Bounds, Expr, ExprKind, PlaceKind, Program, Stmt, StmtKind, VarKind, Variable};
use crate::{Checks, CodePage, Encoding, Options};

fn analyze_bytes(source: &[u8], options: &Options) -> Program {
    let files = BTreeMap::from([(PathBuf::from("p.pas"), source.to_vec())]);
    let (program, report) = crate::run(&files, options, |loader, diagnostics| {
        crate::pascal::analyze(Path::new("p.pas"), options, loader, diagnostics)
    });
    program.unwrap_or_else(|| panic!("{}", report.render(false)))
}

fn analyze(text: &str) -> Program {
    analyze_bytes(format!("program p; {text}.").as_bytes(), &Options::default())
}

fn main_block(program: &Program) -> &[Stmt] {
    let Body::Statements { statements, .. } = &program.routines[program.main].body else { panic!("no main block") };
    statements
}

fn variable<'a>(program: &'a Program, name: &str) -> &'a Variable {
    program.variables.values().find(|variable| variable.name == name).expect("it is declared")
}

fn initial_bytes(program: &Program, name: &str) -> Vec<u8> {
    let VarKind::Global { initial: Some(bytes), .. } = &variable(program, name).kind else { panic!("not initialised") };
    bytes.clone()
}

/// An expression with the type of each node, as in `(Add:integer i 1:integer)`.
fn show(program: &Program, expression: &Expr) -> String {
    let ty = program.types[program.types.base(expression.ty)].name.as_deref().unwrap_or("?");
    let node = |name: String, operands: &[&Expr]| {
        let operands: Vec<_> = operands.iter().map(|operand| show(program, operand)).collect();
        format!("({name} {})", operands.join(" "))
    };
    match &expression.kind {
        ExprKind::Ordinal(value) => format!("{value}:{ty}"),
        ExprKind::Real(value) => format!("{value:?}"),
        ExprKind::String(text) => format!("'{}'", text.escape_ascii()),
        ExprKind::Load(place) if let PlaceKind::Variable(id) = place.kind => program.variables[id].name.clone(),
        ExprKind::Convert(_, operand) => format!("{ty}({})", show(program, operand)),
        ExprKind::Unary(op, operand) => node(format!("{op:?}:{ty}"), &[operand]),
        ExprKind::Binary(op, left, right) => node(format!("{op:?}:{ty}"), &[left, right]),
        ExprKind::Compare(op, left, right) => node(format!("{op:?}"), &[left, right]),
        ExprKind::RangeCheck(operand, Bounds { low, high }) => node(format!("{low}..{high}"), &[operand]),
        ExprKind::Concat(parts) => node("Concat".to_owned(), &Vec::from_iter(parts)),
        other => format!("{other:?}"),
    }
}

const VARIABLES: &str = "const big = 320 * 200; screen = $A000; bit = 1 shl 15;
    least = -32768; negated = -least; magnitude = abs(least); divided = least div (-1);
    var b, a: byte; h: shortint; i: integer; w: word; l: longint; r: real; s: str255; t: boolean; d: 1..9;";

#[test]
fn operators_work_in_the_types_that_the_manual_gives() {
    let cases = [
        ("i := b + a", "(Add:integer integer(b) integer(a))"),
        ("b := b and a", "(And:byte b a)"),
        ("b := not b", "(Complement:byte b)"),
        ("i := -b", "(Negate:integer integer(b))"),
        ("b := b or 1", "byte((Or:integer integer(b) 1:integer))"),
        ("w := w + 1", "(Add:word w 1:word)"),
        ("w := w and not 1", "(And:word w 65534:word)"),
        ("l := w + i", "(Add:longint longint(w) longint(i))"),
        ("l := w + h", "(Add:longint longint(w) longint(h))"),
        ("i := i shl l", "(ShiftLeft:integer i integer(l))"),
        ("r := b / 2", "(Divide:real real(integer(b)) 2.0)"),
        ("t := b < 200", "(Less b 200:byte)"),
        ("t := b = 456", "(Equal integer(b) 456:integer)"),
        ("t := b > h", "(Greater integer(b) integer(h))"),
        ("t := i = $FFFF", "(Equal i -1:integer)"),
        ("t := w = $FFFF", "(Equal w 65535:word)"),
        ("s := s + 'a' + 'bc' + s", "(Concat s 'abc' s)"),
    ];
    assert_assignments(&cases);
}

#[test]
fn constants_fold_as_the_program_would_compute() {
    let cases = [
        ("i := 300 * 300", "24464:integer"),
        ("i := -7 div 2", "-3:integer"),
        ("i := (-7) mod 2", "-1:integer"),
        ("i := not 5", "-6:integer"),
        ("i := -32768", "-32768:integer"),
        ("i := abs($8000)", "-32768:integer"),
        ("i := $FFFF shr 1", "32767:integer"),
        ("i := ord(chr(300))", "44:integer"),
        ("i := round(2.5) + trunc(-1.5)", "2:integer"),
        ("i := $8000 div (-1)", "(Quotient:integer -32768:integer -1:integer)"),
        ("i := 1 shl 16", "(ShiftLeft:integer 1:integer 16:integer)"),
        ("b := 300", "44:byte"),
        ("l := big", "64000:longint"),
        ("l := bit", "32768:longint"),
        ("l := negated", "32768:longint"),
        ("l := magnitude", "32768:longint"),
        ("l := divided", "32768:longint"),
        ("l := screen + 1", "40961:longint"),
        ("l := -2147483648", "-2147483648:longint"),
        ("l := $FFFFFFFF", "-1:longint"),
        ("r := $FFFF", "-1.0"),
        ("t := 'ab' < 'b'", "1:boolean"),
        ("s := 'a'#13#$0A'b'", "'a\\r\\nb'"),
    ];
    assert_assignments(&cases);
}

#[test]
fn range_checks_stand_where_a_value_can_stray() {
    let cases = [
        ("{$R+} d := i", "byte((1..9 i))"),
        ("{$R+} d := b", "(1..9 b)"),
        ("{$R+} d := 5", "5:byte"),
        ("{$R+} i := b", "integer(b)"),
        ("{$R+} w := i", "word((0..32767 i))"),
        ("{$R+} b := byte(i)", "byte(i)"),
        ("{$R+} d := i {$R-}", "byte(i)"),
    ];
    assert_assignments(&cases);
}

#[test]
fn only_the_option_checks_arguments_loops_and_reading() {
    let source = b"program p; type r = 1..9; var d: r; i: integer; procedure q(a: r); begin end;
        begin {$R+} read(i, d); q(i); for d := 1 to i do end.";
    for range in [false, true] {
        let program =
            analyze_bytes(source, &Options { checks: Checks { range, ..Checks::default() }, ..Options::default() });
        let checked = main_block(&program).iter().map(|each| match &each.kind {
            StmtKind::Read { items, .. } => items[1].range_check.is_some(),
            StmtKind::For(counted) => counted.range_check.is_some(),
            call => format!("{call:?}").contains("RangeCheck"),
        });
        assert_eq!(Vec::from_iter(checked), [range; 3]);
    }
}

fn assert_assignments(cases: &[(&str, &str)]) {
    for (statement, expected) in cases {
        let program = analyze(&format!("{VARIABLES} begin {statement} end"));
        let StmtKind::Assign { value, .. } = &main_block(&program)[0].kind else { panic!("not an assignment") };
        assert_eq!(show(&program, value), *expected, "{statement}");
    }
}

#[test]
fn a_switch_takes_effect_one_token_ahead() {
    let program = analyze("var f: text; begin {$I-} reset(f) {$I+}; {$I-} reset(f); {$I+} end");
    let checks = main_block(&program).iter().map(|each| matches!(each.kind, StmtKind::Builtin { check_io: true, .. }));
    assert_eq!(Vec::from_iter(checks), [true, false]);
}

#[test]
fn a_byte_loop_counts_in_integers_unless_its_bounds_are_bytes() {
    let program = analyze("var b, n: byte; begin for b := 0 to n - 1 do; for b := 0 to n do end");
    let limits = main_block(&program).iter().map(|each| match &each.kind {
        StmtKind::For(counted) => show(&program, &counted.limit),
        other => panic!("{other:?}"),
    });
    assert_eq!(Vec::from_iter(limits), ["(Subtract:integer integer(n) 1:integer)", "n"]);
}

#[test]
fn layout_is_the_original_compilers() {
    let members = |count: usize| format!("({})", Vec::from_iter((0..count).map(|index| format!("m{index}"))).join(","));
    let cases = [
        ("0..255", 1),
        ("-1..1", 2),
        ("0..70000", 4),
        (&members(255), 1),
        (&members(256), 2),
        ("string[5]", 7),
        ("string[5] of integer", 12),
        ("record c: char; s: string[2] end", 5),
        ("record c: char; r: real; d: char end", 12),
        ("record case t: boolean of false: (a, b, c: char); true: (i: integer) end", 4),
        ("array[boolean, 1..3] of ^char", 24),
        ("huge array[1..100, 1..17] of char", 3200),
        ("text", 590),
    ];
    for (denoter, size) in cases {
        let program = analyze(&format!("var v: {denoter}; begin end"));
        assert_eq!(program.types[variable(&program, "v").ty].size, size, "{denoter}");
    }
}

#[test]
fn tags_shrink_a_cell() {
    let program = analyze(
        "type r = record case boolean of false: (x: real); true: (c: char) end; var p: ^r;
         begin new(p); new(p, true) end",
    );
    let sizes = main_block(&program).iter().map(|each| match each.kind {
        StmtKind::New { size, .. } => size,
        _ => 0,
    });
    assert_eq!(Vec::from_iter(sizes), [8, 2]);
}

#[test]
fn typed_constants_are_laid_out_in_bytes() {
    let program = analyze(
        "type r = record c: char; i: integer; s: string[2] end;
         const a: array[1..2, boolean] of byte = (((1 + 2) * 2, 2), (3, 4));
               b: r = (c: 'x'; i: -2; s: 'abc');
               c: pointer = ptr($B800, 2);
               d: array[0..2] of char = 'xyz';
         begin end",
    );
    assert_eq!(initial_bytes(&program, "a"), [6, 2, 3, 4]);
    assert_eq!(initial_bytes(&program, "b"), *b"x\0\xFE\xFF\x02\0ab");
    assert_eq!(initial_bytes(&program, "c"), [2, 0, 0, 0xB8]);
    assert_eq!(initial_bytes(&program, "d"), *b"xyz");
}

#[test]
fn variables_and_labels_know_who_reaches_them() {
    let program = analyze(
        "type r = record x: integer end;
         procedure take(var n: integer); begin end;
         procedure outer; label near, far; var plain, shared, target: integer; passed: r; p: pointer;
           procedure inner; begin shared := 1; goto far end;
         begin read(plain); p := @target; with passed do take(x); goto near; near: far: end;
         begin end",
    );
    let flags = ["plain", "shared", "passed", "target"].map(|name| {
        let variable = variable(&program, name);
        (variable.captured, variable.addressed, variable.pointed_to)
    });
    assert_eq!(flags, [(false, false, false), (true, false, false), (false, true, false), (false, true, true)]);
    assert_eq!(Vec::from_iter(program.labels.values().map(|label| label.nonlocal)), [false, true]);
}

#[test]
fn the_run_time_library_and_the_program_do_not_see_each_other() {
    let base = "unit base; interface var count: word; function peek(at: word): byte; intrinsic; implementation end.";
    let strings = "unit p; interface uses base; implementation
        procedure clear(var s: string; const t: string); inline; begin s.length := peek(count) + length(t) end; end.";
    let runtime = vec![("strings.pas".to_owned(), strings.to_owned()), ("base.pas".to_owned(), base.to_owned())];
    let source = b"program base; var count, clear, intrinsic: real; begin count := 1.5 end.";
    let program = analyze_bytes(source, &Options { runtime, ..Options::default() });
    assert!(matches!(program.routines[program.runtime_routines["peek"]].body, Body::Intrinsic));
    assert!(program.units[program.routines[program.runtime_routines["clear"]].unit].is_runtime);
    assert_eq!(program.types[program.variables[program.runtime_variables["count"]].ty].size, 2);
}

/// The bytes of a literal in a program whose text `encode` turns into a file.
fn literal(text: &str, options: &Options, encode: impl Fn(&str) -> Vec<u8>) -> Vec<u8> {
    let source = format!("program p;\n{{ {text}}}\nconst\ts: str255 = '{text}';\nbegin end.\n");
    let bytes = initial_bytes(&analyze_bytes(&encode(&source), options), "s");
    bytes[2..][..usize::from(bytes[0])].to_vec()
}

#[test]
fn every_form_of_a_file_gives_the_same_literal() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    type Form<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [Form; 10] = [
        &|text| text.into(),
        &|text| format!("\u{FEFF}{text}").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| (text.replace('\n', "\r\n") + "\x1A").into(),
        &|text| text.replace('\t', "\u{3000}").into(),
        &|text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        &|text| utf16(&format!("\u{FEFF}{text}\x1A"), u16::to_be_bytes),
        &|text| utf16(text, u16::to_le_bytes),
        &|text| encoding_rs::SHIFT_JIS.encode(&text.replace('\t', "\u{3000}")).0.into(),
        &|text| [&encoding_rs::SHIFT_JIS.encode(text).0, &b"\x1A\xFF\x81 junk"[..]].concat(),
    ];
    for (index, form) in forms.into_iter().enumerate() {
        // The second byte of the last character is `}`.
        assert_eq!(literal("表aマ", &Options::default(), form), b"\x95\x5Ca\x83\x7D", "form {index}");
    }
}

#[test]
fn a_unicode_literal_takes_the_code_page_that_fits() {
    let japanese = Options { codepage: Some(CodePage::Cp932), ..Options::default() };
    assert_eq!(literal("é°", &Options::default(), |text| text.into()), b"\x82\xF8");
    assert_eq!(literal("°あ", &Options::default(), |text| text.into()), b"\x81\x8B\x82\xA0");
    assert_eq!(literal("°", &japanese, |text| text.into()), b"\x81\x8B");
}

#[test]
fn a_legacy_literal_keeps_its_bytes() {
    let with =
        |bytes: &'static [u8]| move |text: &str| text.split('?').map(str::as_bytes).collect::<Vec<_>>().join(bytes);
    // "menü" before `}`; a box; a Shift-JIS character that Unicode merges with another, and one that it lacks.
    for bytes in [&b"men\x81"[..], b"\xC9\xCD\xBB", b"\x82\xA0\x87\x90\x85\x40"] {
        assert_eq!(literal("?", &Options::default(), with(bytes)), bytes);
    }
    let cp437 = Options { encoding: Some(Encoding::Cp437), ..Options::default() };
    assert_eq!(literal("?", &cp437, with(b"\x82\xA0\x83")), b"\x82\xA0\x83");
}

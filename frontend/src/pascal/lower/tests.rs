//! Snapshots of the MIR for each program in `cases/`, without the library's functions.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cabc_mir::{Function, Module};

use crate::{Compiled, Options, Report};

fn compile(source: &str, runtime: Vec<(String, String)>) -> Result<Compiled, Report> {
    let files = BTreeMap::from([(PathBuf::from("test.pas"), source.as_bytes().to_vec())]);
    crate::compile(&files, Path::new("test.pas"), &Options { runtime, ..Options::default() })
}

fn lower(source: &str) -> Module {
    let module =
        compile(source, cabc_runtime::units()).unwrap_or_else(|report| panic!("{}", report.render(false))).module;
    cabc_mir::verify(&module).unwrap();
    module
}

fn first_error(source: &str, runtime: Vec<(String, String)>) -> String {
    compile(source, runtime).unwrap_err().diagnostics[0].message().to_owned()
}

#[test]
fn snapshots() {
    insta::glob!("cases/*.pas", |path| {
        let module = lower(&std::fs::read_to_string(path).unwrap());
        let is_own = |function: &&Function| module.files[function.position.file] == "test.pas";
        let functions = module.functions.values().filter(is_own);
        let texts: Vec<_> =
            functions.map(|function| module.function_text(function).without_positions().to_string()).collect();
        insta::assert_snapshot!(texts.join("\n"));
    });
}

#[test]
fn only_what_is_used_is_lowered() {
    let module = lower("program p; procedure unused; begin readln end; begin writeln(maxint) end.");
    let globals: Vec<_> = module.globals.values().map(|global| global.name.as_str()).collect();
    assert!(globals.contains(&"output") && !globals.contains(&"input") && !globals.contains(&"freeLists"));
    assert_eq!(["unused", "SetModeError", "Peek"].map(|name| module.find_function(name)), [None; 3]);
    assert_eq!(module.trap_handler, None);
}

#[test]
fn constant_texts_that_are_written_once_need_no_buffer() {
    let has_buffer = |body| {
        let module = lower(&format!("program p; begin {body} end."));
        module.globals.values().any(|global| global.name == "output")
    };
    assert!(!has_buffer("write('hello', ','); writeln"));
    assert!(has_buffer("writeln('hello':9)"));
    assert!(has_buffer("writeln('hello'); while true do writeln('again')"));
}

#[test]
fn the_program_keeps_a_name_that_the_library_has_too() {
    let module = lower("program p; procedure WriteChar; begin write('x') end; begin WriteChar end.");
    let parameters = |name| module.functions[module.find_function(name).unwrap()].signature.params.len();
    assert_eq!((parameters("WriteChar"), parameters("Writer.WriteChar")), (0, 3));
}

#[test]
fn a_lone_unit_exports_its_interface_and_imports_the_others() {
    let files = [
        (
            "other.pas",
            "unit other; interface var n: integer; procedure advance;
             implementation procedure advance; begin end; end.",
        ),
        (
            "lone.pas",
            "unit lone; interface type pair = array[1..2] of char; link = ^pair; var last: link;
             function named(two: pair): str255; function made: link;
             implementation uses other;
             function named; begin advance; named := inttostr(n); last^ := two end;
             function made; begin made := last end; end.",
        ),
    ];
    let files = BTreeMap::from(files.map(|(name, text)| (PathBuf::from(name), text.as_bytes().to_vec())));
    let options = Options { runtime: cabc_runtime::units(), allow_unit: true, ..Options::default() };
    let module = crate::compile(&files, Path::new("lone.pas"), &options).unwrap().module;
    cabc_mir::verify(&module).unwrap();
    assert_eq!(module.entry, None);
    let text = module.text().without_positions().to_string();
    let shared = text.split("\n\n").filter(|item| item.contains("port \""));
    insta::assert_snapshot!(shared.collect::<Vec<_>>().join("\n\n"));
}

#[test]
fn the_stack_grows_for_a_large_frame_up_to_a_limit() {
    let program = |names| {
        format!("program p; procedure q; var {names}: array[1..30000] of char; begin a[1] := b[1] end; begin q end.")
    };
    assert!(lower(&program("a").replace("b[1]", "'x'")).stack_bytes > 30000);
    assert!(first_error(&program("a, b"), cabc_runtime::units()).contains("`q` take 60000 bytes of stack"));
}

#[test]
fn a_nested_external_routine_is_refused() {
    let source = "program p; procedure q; procedure r; external; begin r end; begin q end.";
    assert_eq!(first_error(source, cabc_runtime::units()), "an `external` routine cannot be nested in another routine");
}

#[test]
fn a_missing_library_is_an_error() {
    assert_eq!(first_error("program p; begin end.", Vec::new()), "the run-time library has no routine `StartProgram`");
}

#[test]
fn only_a_file_that_no_assign_reaches_brings_in_temporary_files() {
    let has_temporaries = |body| {
        let routines =
            "procedure name(var t: text); begin assign(t, 'a') end; procedure open(var t: text); begin rewrite(t) end;";
        lower(&format!("program p; var f, g: text; {routines} begin {body} end."))
            .find_function("CreateTemporary")
            .is_some()
    };
    assert!(!has_temporaries("name(f); open(f); rewrite(output)"));
    assert!(has_temporaries("name(f); open(g)"));
}

#[test]
fn a_routine_parameter_stays_inside_the_module() {
    let source = "program p; procedure q(procedure r); external; begin end.";
    assert!(first_error(source, cabc_runtime::units()).contains("compiled separately"));
}

#[test]
fn a_very_large_body_is_split_around_its_jumps() {
    let steps = "n := n * 3 + 1; if n < 0 then n := n div 2;".repeat(400);
    let module = lower(&format!(
        "program p; function f(n: integer): integer; label 1;
         begin {steps} 1: repeat {steps} if n = 7 then leave; {steps} until n > 9; if n = 0 then goto 1; f := n end;
         begin writeln(f(paramcount)) end."
    ));
    let size = |name| module.functions[module.find_function(name).unwrap()].insts().count();
    assert!(size("f") < 5000 && size("f.part") > 100, "{} {}", size("f"), size("f.part"));
    assert_eq!(module.functions[module.find_function("f.part").unwrap()].inlining, cabc_mir::Inlining::Never);
}

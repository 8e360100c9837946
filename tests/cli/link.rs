//! Linking with objects, libraries and assembly sources.

use std::fmt::Write;
use std::fs;

use crate::outside::is_installed;
use crate::scratch::{Scratch, assert_has};

const EXTERNA: &[u8] = include_bytes!("../conformance/externa.obj");
const EXTERN: [(&str, &str); 2] = [
    ("extern.pas", include_str!("../conformance/extern.pas")),
    ("uextern.pas", include_str!("../conformance/uextern.pas")),
];

/// `minus` is near and in a segment of NASM's own choice; `visit` is far, has data, and calls back.
const ROUTINES: &str = "
        global _MINUS, _VISIT
        extern _CALLS, _SQUARE
        group DGROUP mine
        segment mine class=DATA
bias:   dw 1000
        segment near_code private
table:  dw 0, 7
_MINUS: mov bx, sp
        mov ax, [ss:bx+4]
        sub ax, [ss:bx+2]
        add ax, [cs:table+2]
        ret 4
        segment far_code class=CODE
_VISIT: inc word [_CALLS wrt DGROUP]
        mov bx, sp
        push word [ss:bx+4]
        call far _SQUARE
        add ax, [bias]
        retf 2
";
const UNIT: &str = "
    unit helper;
    interface
    var calls: integer;
    function visit(n: integer): integer;
    function square(n: integer): integer;
    implementation
    function visit(n: integer): integer; external;
    function square(n: integer): integer;
    var a: array[0..9] of integer; i: integer;
    begin for i := 0 to 9 do a[i] := n * n; square := a[n mod 10] end;
    end.";

/// A program whose `outer` has an array that must survive the call back, with `filler` statements in three routines.
fn program(filler: usize) -> String {
    let mut text = "program main; uses helper; function minus(a, b: integer): integer; external;".to_owned();
    for routine in 0..3 {
        let statements = "memw[$B800:0] := memw[$B800:2];\n".repeat(filler);
        write!(text, "function f{routine}: integer; begin {statements} f{routine} := minus({routine}, 1) end;")
            .unwrap();
    }
    text + "procedure outer(n: integer);
            var a: array[0..9] of integer; i: integer;
            begin for i := 0 to 9 do a[i] := i; writeln(visit(n):5, a[n]:2) end;
            begin calls := 0; outer(3); outer(4); writeln(calls:1, f0:2, f1:2, f2:2) end."
}
const PRINTED: &str = " 1009 3\n 1016 4\n2 6 7 8\n";

#[test]
fn external_routines_call_and_are_called_at_every_level() {
    if is_installed("nasm") {
        let scratch = Scratch::with(&[("main.pas", &program(0)), ("lib/helper.pas", UNIT), ("routines.asm", ROUTINES)]);
        for level in ["-O0", "-O1", "-O2", "-Os"] {
            assert_eq!(scratch.ok(&format!("run {level} lib/helper.pas routines.asm main.pas")).out, PRINTED);
        }
        scratch.ok("routines.asm main.pas -I lib --assembler nasm -o main.com");
        assert_eq!(scratch.ok("run main.com").out, PRINTED);
    }
}

#[test]
fn a_near_routine_is_reached_from_every_code_segment() {
    if is_installed("nasm") {
        let scratch = Scratch::with(&[("main.pas", &program(1300)), ("helper.pas", UNIT), ("routines.asm", ROUTINES)]);
        scratch.ok("-O0 main.pas routines.asm --map");
        assert!(fs::metadata(scratch.path("main.exe")).unwrap().len() > 0x1_0000);
        assert_has(&scratch.read("main.map"), &["near_code", "minus.gate", "_MINUS, public in routines.asm"]);
        assert_eq!(scratch.ok("run main.exe").out, PRINTED);

        // Without the routines at hand, the gate goes where the convention says that they are.
        fs::write(scratch.path("routines.asm"), ROUTINES.replace("near_code private", "MAIN_TEXT class=CODE")).unwrap();
        scratch.ok("-O0 main.pas --emit nasm -o main.asm");
        assert_eq!(scratch.ok("run main.asm routines.asm").out, PRINTED);
    }
}

#[test]
fn a_lone_unit_works_for_a_caller_whose_stack_is_elsewhere() {
    let unit = "
        unit sums;
        interface
        type triple = array[1..3] of integer;
        var data: integer;
        function spread(n: integer): triple;
        implementation
        procedure fill(var t: triple; n: integer);
        var own: triple;
        begin if n = 0 then t[1] := data else begin fill(own, n - 1); t[1] := own[1] + n end end;
        function spread(n: integer): triple;
        var t: triple;
        begin fill(t, n); writeln('sum ', t[1]:1); spread := t end;
        end.";
    let caller = "
        extern _SPREAD, _DATA
        group DGROUP mine
        segment code class=CODE
..start: mov ax, DGROUP
        mov ds, ax
        mov word [_DATA wrt DGROUP], 30
        sub sp, 6
        mov ax, sp
        push ss
        push ax
        mov ax, 4
        push ax
        call far _SPREAD
        add sp, 4
        pop ax
        mov ah, 4Ch
        int 21h
        segment mine class=DATA
        segment own_stack stack
        resb 256";
    let scratch = Scratch::with(&[("sums.pas", unit), ("caller.asm", caller)]);
    assert_has(&scratch.fails("sums.pas", 1), &["a unit, not a program"]);
    for level in ["-O0", "-O2"].into_iter().filter(|_| is_installed("nasm")) {
        scratch.ok(&format!("{level} sums.pas --emit obj"));
        assert_eq!(scratch.feed("", "run caller.asm sums.obj", 40).out, "sum 40\n");
    }
}

#[test]
fn a_library_gives_only_the_members_that_are_needed() {
    let scratch = Scratch::with(&[EXTERN[0], EXTERN[1], ("other.pas", "program other; begin end.")]);
    let mut library = vec![0xF0, 13, 0];
    // The second copy would define every symbol again.
    for part in [EXTERNA, EXTERNA, &[0xF1, 1, 0, 0]] {
        library.resize(library.len().next_multiple_of(16), 0);
        library.extend(part);
    }
    fs::write(scratch.path("all.lib"), library).unwrap();
    assert_has(&scratch.ok("run extern.pas all.lib").out, &["7\n", "66\n", "42\n"]);
    // A member would need `_SHARED`, which this program lacks.
    scratch.ok("other.pas all.lib");
}

#[test]
fn faults_of_linking_name_the_symbol_and_the_file() {
    let scratch =
        Scratch::with(&[EXTERN[0], EXTERN[1], ("other.pas", "program other; begin end."), ("text.obj", "text")]);
    for (name, bytes) in [("a.obj", EXTERNA), ("b.obj", EXTERNA), ("cut.obj", &EXTERNA[..100])] {
        fs::write(scratch.path(name), bytes).unwrap();
    }
    let before = scratch.names();
    assert_has(&scratch.fails("extern.pas", 1), &["extern.pas:10:", "nothing defines", "`_MINUS`"]);
    assert_has(&scratch.fails("other.pas a.obj", 1), &["`_SHARED`, which a.obj uses"]);
    assert_has(&scratch.fails("extern.pas a.obj b.obj", 1), &["defined twice: in a.obj and in b.obj"]);
    assert_has(&scratch.fails("extern.pas cut.obj", 1), &["cut.obj: error:", "ends inside a record"]);
    assert_has(&scratch.fails("extern.pas text.obj", 1), &["text.obj: error:", "OMF"]);
    assert_has(&scratch.fails("extern.pas none.lib", 1), &["none.lib: error: cannot read it"]);
    assert_has(&scratch.fails("extern.pas other.pas a.obj", 1), &["other.pas: error: it is not a unit"]);
    assert_has(&scratch.fails("extern.pas a.obj -o a.obj --emit exe", 2), &["would overwrite the input"]);
    assert_eq!(scratch.names(), before);
}

#[test]
fn faults_of_assembly_are_passed_on() {
    let far_away = "
        segment code
..start: mov ax, [last wrt code]
        segment filler align=16
        times 65535 nop
        segment beyond
        resb 32
last:   dw 1";
    let scratch = Scratch::with(&[("far.asm", far_away), ("bad.asm", "mov ax,"), ("p.pas", "program p; begin end.")]);
    assert_has(&scratch.fails("p.pas bad.asm --assembler ./absent", 1), &["cannot run the assembler ./absent"]);
    let unfound = scratch.command("p.pas bad.asm").env("PATH", scratch.path("")).output().unwrap();
    assert_has(&String::from_utf8_lossy(&unfound.stderr), &["no assembler", "nasm", "--assembler"]);
    if is_installed("nasm") {
        assert_has(&scratch.fails("p.pas bad.asm", 1), &["bad.asm:1", "nasm could not assemble it"]);
        assert_has(&scratch.fails("far.asm", 1), &["fix-up overflow in far.asm at code:0001", "`beyond`"]);
    }
}

//! Assembly source, listings, maps, and finding the place of an error.

use crate::outside::is_installed;
use crate::scratch::{QUEENS, Scratch, assert_has};

const FAILING: &str = "program failing;
var a: array[1..3] of integer; i: integer;
function ratio(n: integer): integer;
begin ratio := 100 div n end;
procedure dig(n: integer);
begin if n > 0 then dig(n - 1); a[2] := n end;
begin
  readln(i);
  writeln(ratio(i));
  if i > 100 then dig(i) else a[i] := 1;
  writeln(a[1], a[2])
end.";

#[test]
fn awkward_names_and_texts_stay_text() {
    let source = "program stack; { a comment that ends in a backslash \\
        }
        var ax, offset, 漢字, a_long_name_of_a_variable_no_1, a_long_name_of_a_variable_no_2: integer;
        procedure mov;
        begin ax := 1; offset := 2; { \\
          } 漢字 := 3; a_long_name_of_a_variable_no_1 := 4; a_long_name_of_a_variable_no_2 := 5
        end;
        begin mov; writeln('it''s; \"so\"'#26#13#10'end', ax:2, offset:2, 漢字:2,
          a_long_name_of_a_variable_no_1:2, a_long_name_of_a_variable_no_2:2) end.";
    let scratch = Scratch::with(&[("p.pas", source)]);
    for format in ["masm", "nasm"] {
        let text = scratch.ok(&format!("-O0 p.pas --emit {format} -o -")).out;
        assert_has(&text, &["ax_", "U6F22U5B57_", "mov_:", "; p.pas:6: } 漢字 := 3"]);
        assert_has(&text, &["39, 's; \"so\"', 26, 13, 10, 'end'"]);
        let is_safe = |line: &str| line.len() < 128 && !line.ends_with('\\') && !line.contains(['\x1A', '\r']);
        assert!(text.lines().all(is_safe), "{text}");
    }
    if is_installed("nasm") {
        scratch.ok("-O0 p.pas --emit nasm -o p.asm");
        assert_eq!(scratch.ok("run p.asm").out, "it's; \"so\"\x1A\nend 1 2 3 4 5\n");
    }
}

#[test]
fn waits_are_written_out_where_masm_would_not_add_them() {
    let scratch = Scratch::with(&[("p.pas", "program p; var x: real; begin readln(x); halt(ord(sqrt(x) > 2)) end.")]);
    let source = |cpu| scratch.ok(&format!("-O0 --target {cpu}-pc-msdos p.pas --emit masm -o -")).out;
    assert_has(&source("i186"), &["\t.286\n", "\twait\n\tfsqrt\n"]);
    let plain = source("i8086");
    assert!(plain.contains("\tfsqrt\n") && !plain.contains("\twait\n\tfsqrt\n"));
}

#[test]
fn the_listing_and_the_map_agree_with_the_file() {
    let scratch = Scratch::with(&[("queens.pas", QUEENS)]);
    scratch.ok("-O1 queens.pas --map --stack 3000");
    let (file, map) = (std::fs::read(scratch.path("queens.exe")).unwrap(), scratch.read("queens.map"));
    assert_has(&map, &["QUEENS_TEXT", "STACK", "0000:0000", "cabc.start", "(the stack)", "starts at 0000:0000"]);

    let listing = scratch.ok("-O1 queens.pas --emit list --stack 3000 -o -").out;
    assert_has(&listing, &["Clocks", "; queens.pas:"]);
    let code = listing.lines().filter(|line| line.starts_with("0000:"));
    let listed: String = code.filter_map(|line| line.split_whitespace().nth(1)).collect();
    let image: String = file[16 * usize::from(file[8])..].iter().map(|byte| format!("{byte:02X}")).collect();
    assert!(listed.len() > 400 && image.starts_with(&listed));
}

#[test]
fn an_error_is_traced_to_its_line() {
    let scratch = Scratch::with(&[("p.pas", FAILING)]);
    for flags in ["-O0", "-O2", "-Os --target i286-pc-msdos"] {
        for (input, status, line, routine) in
            [("0", 200, 4, "ratio"), ("9", 201, 10, "failing"), ("x", 106, 8, "failing")]
        {
            let flags = format!("{flags} --check range");
            let place = [&*format!("p.pas:{line}:"), &format!("in {routine}\n")].map(str::to_owned);
            assert_has(&scratch.feed(input, &format!("run {flags} p.pas"), status).err, &[&place[0], &place[1]]);

            scratch.ok(&format!("{flags} p.pas --emit com"));
            let message = scratch.feed(input, &format!("run {flags} p.com"), status).err;
            let address = message.split_whitespace().last().unwrap();
            assert_has(&scratch.ok(&format!("locate p.pas {flags} --emit com {address}")).out, &[&place[0], &place[1]]);
        }
    }
    assert_has(&scratch.fails("locate p.pas 0000:0001", 1), &["no run-time error can happen at 0000:0001"]);
    assert_has(&scratch.fails("locate p.pas", 2), &["SEGMENT:OFFSET"]);
}

#[test]
fn the_stack_is_as_large_as_asked() {
    let scratch = Scratch::with(&[("p.pas", FAILING)]);
    assert_has(&scratch.feed("2000", "run -O0 --check stack --stack 3000 p.pas", 202).err, &["p.pas:", "in dig"]);
    scratch.feed("2000", "run -O0 --check stack --stack 20000 p.pas", 0);
    assert_has(&scratch.fails("p.pas --stack 65535", 1), &["do not fit in 64 KB"]);
}

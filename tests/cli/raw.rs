//! `.COM` files, raw images and other processors.

use std::{fs, io};

use cabc::sim::{Config, Console, Machine, Outcome};

use crate::scratch::{HELLO, Scratch, assert_has, leading_number};

const ALONE: &str = "--target i8086-unknown-none";

/// The characters on the screen after `image` has run from an address to its end.
fn screen_after(image: &[u8], segment: u16, offset: u16) -> String {
    let mut config = Config::default();
    config.clock_limit = Some(50_000_000);
    let console = Console::new(io::empty(), io::sink(), io::sink());
    let mut machine = Machine::load_raw(image, segment, offset, &config, console).unwrap();
    assert_eq!(machine.run(), Outcome::Halted);
    machine.memory()[0xB8000..][..4000].iter().step_by(2).map(|&byte| char::from(byte)).collect()
}

#[test]
fn hello_is_a_small_com() {
    let scratch = Scratch::with(&[("hello.pas", HELLO)]);
    scratch.ok("-Os hello.pas --emit com");
    assert!(fs::metadata(scratch.path("hello.com")).unwrap().len() <= 300);
    assert_eq!(scratch.ok("run hello.com").out, "Hello, world\n");
}

#[test]
fn a_com_leaves_the_heap_all_the_memory_that_an_exe_does() {
    let source = "program greedy; type block = array[1..4000] of byte; var p: ^block; n: integer;
                  begin n := 0; {$I-} repeat new(p); n := n + 1 until ioresult <> 0; writeln(n:1) end.";
    let scratch = Scratch::with(&[("greedy.pas", source)]);
    let [exe, com] = ["exe", "com"].map(|format| {
        scratch.ok(&format!("greedy.pas --emit {format}"));
        leading_number(&scratch.ok(&format!("run greedy.{format}")).out)
    });
    assert!(exe > 100 && com + 1 >= exe, "{exe} and {com} blocks");
}

#[test]
fn a_com_that_lacks_memory_says_so() {
    let source = "program vast; var a: huge array[1..298] of array[1..1024] of integer; i: integer;
                  begin readln(i); a[i][i] := 1; writeln(a[1][i]) end.";
    let scratch = Scratch::with(&[("vast.pas", source)]);
    scratch.ok("-O0 vast.pas --emit com");
    assert_eq!(scratch.fails("run vast.com", 1), "Not enough memory.\n");
}

#[test]
fn the_boot_sector_draws_wherever_a_bios_enters_it() {
    let scratch = Scratch::with(&[("boot.pas", include_str!("../../examples/boot.pas"))]);
    assert_eq!(scratch.ok(&format!("-Os {ALONE} boot.pas")).err, "");
    let image = fs::read(scratch.path("boot.bin")).unwrap();
    assert_eq!(image[510..], [0x55, 0xAA]);
    for (segment, offset) in [(0, 0x7C00), (0x7C0, 0)] {
        assert_has(&screen_after(&image, segment, offset), &["Booted from Pascal"]);
    }
    scratch.ok(&format!("run {ALONE} boot.pas"));
    scratch.ok(&format!("run {ALONE} boot.bin"));
}

#[test]
fn a_rom_keeps_its_data_in_ram() {
    let source = "program rom; const word: array[0..2] of char = 'RAM'; var i: integer;
                  begin word[mem[0:$500] * 0 + 1] := 'O'; for i := 0 to 2 do mem[$B800:2 * i] := ord(word[i]);
                  if seg(word) = $2000 then mem[$B800:6] := ord('!') end.";
    let scratch = Scratch::with(&[("rom.pas", source)]);
    scratch.ok(&format!("-O0 {ALONE} rom.pas --org 0x90000 --ram 0x2000"));
    assert!(screen_after(&fs::read(scratch.path("rom.bin")).unwrap(), 0x9000, 0).starts_with("ROM!"));
}

#[test]
fn what_needs_dos_is_named_at_every_level() {
    let source = |statement| format!("program p; var n: integer; p: ^integer;\nbegin n := 1; {statement} end.");
    for (statement, name) in [
        ("writeln(n)", "writeln"),
        ("new(p)", "new"),
        ("write(chr(n))", "write"),
        ("if eof then n := 2", "eof"),
        ("if mem[0:0] = 0 then readln", "readln"),
    ] {
        let scratch = Scratch::with(&[("p.pas", &source(statement))]);
        for level in ["-O0", "-O2"] {
            assert_has(
                &scratch.fails(&format!("{level} {ALONE} p.pas"), 1),
                &["p.pas:2:", &format!("`{name}` needs DOS")],
            );
        }
    }
    let failing = source("mem[$B800:0] := 65; case n of 2: n := 7 div n end; mem[$B800:0] := 66");
    let scratch = Scratch::with(&[("p.pas", &failing)]);
    scratch.ok(&format!("-O0 {ALONE} p.pas"));
    assert!(screen_after(&fs::read(scratch.path("p.bin")).unwrap(), 0, 0x7C00).starts_with('A'));
}

#[test]
fn formats_and_targets_must_agree() {
    let scratch = Scratch::with(&[("hello.pas", HELLO)]);
    assert_has(&scratch.fails("hello.pas -o hello.bin", 2), &[ALONE]);
    assert_has(&scratch.fails("hello.pas --org 0x100", 2), &[ALONE]);
    assert_has(&scratch.fails(&format!("hello.pas {ALONE} -o hello.com"), 2), &["--emit bin"]);
    assert_has(&scratch.fails("hello.pas --target x86_64-unknown-linux-gnu", 2), &["not a 16-bit x86 target"]);
    assert_has(&scratch.fails("hello.pas --emit obj --map", 2), &["no map"]);
}

#[test]
fn the_simulator_is_the_machine_of_the_target() {
    let scratch = Scratch::with(&[("hello.pas", HELLO)]);
    // push 0 / ret
    fs::write(scratch.path("push.com"), [0x6A, 0x00, 0xC3]).unwrap();
    scratch.fails("run push.com", 1);
    scratch.ok("run push.com --target i186");
    let clocks = |flags| leading_number(&scratch.ok(&format!("run hello.pas --stats {flags}")).err);
    assert!(clocks("--tune 8086") < clocks("--tune 8088"));
}

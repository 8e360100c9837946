//! The standard streams, with and without a terminal.

use std::cell::RefCell;
use std::io::{self, Read, Write};

use cabc_sim::{Console, Encoding, FaultKind, Outcome, Stream};

use crate::dos::{Program, function};
use crate::{config, console, load, standard};

/// What a terminal shows of `bytes`, written one at a time.
fn shown(bytes: &[u8]) -> String {
    let mut output = Vec::new();
    let mut program = Program::new(Console::new(io::empty(), &mut output, io::sink()).with_terminal(Stream::Output));
    bytes.chunks(1).for_each(|byte| assert_eq!(program.write(1, byte), Ok(1)));
    program.exit();
    String::from_utf8(output).unwrap()
}

#[test]
fn a_terminal_shows_either_character_set() {
    assert_eq!(shown(b"\x93\xFA\x96\x7B\x8C\xEA ok\r\n\xB1\x1A"), "日本語 ok\r\nｱ");
    assert_eq!(shown(b"\xDA\xC4\xC4\xBF\r\n\xC4\xBF"), "┌──┐\r\n─┐");
    assert_eq!(shown(b"M\x81ller"), "Müller");
    assert_eq!(shown("größe".as_bytes()), "größe");
}

#[test]
fn the_character_set_can_be_named_and_survives_slices() {
    let code = "B402B2C4CD21B293CD21B2FACD21 ; mov ah,2 / mov dl,0C4h / int 21h / mov dl,93h / int 21h / mov dl,0FAh / int 21h";
    for (encoding, expected) in [(Encoding::Cp437, "─ô·"), (Encoding::ShiftJis, "ﾄ日")] {
        let mut output = Vec::new();
        let terminal = Console::new(io::empty(), &mut output, io::sink()).with_terminal(Stream::Output);
        let mut machine = load(code, &config(|config| config.encoding = encoding), terminal);
        while machine.run_for(1).is_none() {}
        drop(machine);
        assert_eq!(String::from_utf8(output).unwrap(), expected);
    }
}

#[test]
fn typed_input_comes_a_line_at_a_time_with_cr_lf() {
    let typed = "日本\nb\n\x1B[A\n".as_bytes();
    let mut program = Program::new(console(typed).with_terminal(Stream::Input));
    assert_eq!([program.read(0, 99), program.read(0, 99)], [&b"\x93\xFA\x96\x7B\r\n"[..], b"b\r\n"]);
    assert_eq!([(); 4].map(|()| program.call(function(0x0800, 0)).ax as u8), [0, 0x48, b'\r', 0x1A]);
    assert_eq!(Program::new(console(typed)).read(0, 99), typed);
}

#[test]
fn only_terminals_and_standard_error_are_devices() {
    let devices = |console| {
        let mut program = Program::new(console);
        [0, 1, 2].map(|handle| program.call(function(0x4400, handle)).dx & 0x80 != 0)
    };
    assert_eq!(devices(console(b"")), [false, false, true]);
    assert_eq!(devices(console(b"").with_terminal(Stream::Output)), [false, true, true]);
}

/// A stream that logs what is written to it, and each attempt to read.
#[derive(Clone, Copy)]
struct Log<'a>(&'a RefCell<Vec<u8>>);

impl Read for Log<'_> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.write(b"<read>").map(|_| 0)
    }
}

impl Write for Log<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_prompt_comes_before_the_read_and_output_before_an_error() {
    let log = RefCell::default();
    let mut program = Program::new(Console::new(Log(&log), Log(&log), Log(&log)));
    program.write(1, b"name? ").unwrap();
    program.read(0, 1);
    program.write(1, b"\xFF\n").unwrap();
    program.write(2, b"error").unwrap();
    assert_eq!(*log.borrow(), b"name? <read>\xFF\nerror");
}

#[test]
fn output_that_cannot_be_written_ends_the_run() {
    let full: &mut [u8] = &mut [];
    let outcome = load("B402CD21 ; mov ah,2 / int 21h", &standard(), Console::new(io::empty(), full, io::sink())).run();
    assert!(matches!(outcome, Outcome::Fault(fault) if fault.kind == FaultKind::Stream(io::ErrorKind::WriteZero)));
}

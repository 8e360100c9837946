//! Tests of the simulator through its public interface.

mod console;
mod cpu;
mod dos;
mod fpu;
mod listing;
mod loading;
mod pc;
mod profile;
mod timing;

use std::io;

use cabc_sim::{Config, Console, FaultKind, Machine, Outcome};

/// The linear address of a `.COM` program's segment.
const COM_BASE: usize = 0x8000;

fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    config.clock_limit = Some(100_000_000);
    change(&mut config);
    config
}

fn standard() -> Config {
    config(|_| {})
}

fn console(input: &[u8]) -> Console<'_> {
    Console::new(input, io::sink(), io::sink())
}

/// Loads a listing as a `.COM` program, with an ending that notes SP and exits.
fn load<'a>(code: &str, config: &Config, console: Console<'a>) -> Machine<'a> {
    let ending = listing::bytes("2E8926FE00CD20 ; mov [cs:0xFE],sp / int 20h");
    Machine::load(&[listing::bytes(code), ending].concat(), config, console).unwrap()
}

/// Runs the program to its end, and returns the words that it left on its stack, in the order of their pushes.
#[track_caller]
fn pushed_by(machine: &mut Machine) -> Vec<u16> {
    assert_eq!(machine.run(), Outcome::Exited(0));
    let word = |offset: usize| u16::from_le_bytes([0, 1].map(|half| machine.memory()[COM_BASE + offset + half]));
    (word(0xFE).into()..0xFFFE).step_by(2).rev().map(word).collect()
}

#[track_caller]
fn pushed_with(config: &Config, code: &str) -> Vec<u16> {
    pushed_by(&mut load(code, config, console(b"")))
}

#[track_caller]
fn pushed(code: &str) -> Vec<u16> {
    pushed_with(&standard(), code)
}

#[track_caller]
fn fault_with(config: &Config, code: &str) -> FaultKind {
    match load(code, config, console(b"")).run() {
        Outcome::Fault(fault) => fault.kind,
        other => panic!("{code} ended in {other:?}"),
    }
}

#[track_caller]
fn fault(code: &str) -> FaultKind {
    fault_with(&standard(), code)
}

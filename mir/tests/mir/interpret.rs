//! What the interpreter makes of memory, calls, non-local exits and faults.

use cabc_mir::interpret::{FaultKind, Host, Interpreter, SystemCall};
use cabc_mir::{parse, verify};

/// Keeps what system call 1 is given: as many bytes as its first argument says, from its second.
struct Printer(Vec<u8>);

impl Host for Printer {
    fn system_call(&mut self, _: u8, call: &mut SystemCall, memory: &mut [u8]) -> Result<Option<u8>, String> {
        let [count, offset, ..] = call.general.map(usize::from);
        self.0.extend(&memory[usize::from(call.segment) * 16 + offset..][..count]);
        Ok(None)
    }
}

/// Runs `main` beside `declarations`. A slash between blanks stands for a line end.
fn run(declarations: &str, main: &str) -> Result<(u8, String), FaultKind> {
    let module =
        parse(&format!("entry @main\n{declarations}\nfunc @main() {{\n{main}\n}}").replace(" / ", "\n")).unwrap();
    verify(&module).unwrap();
    let mut interpreter = Interpreter::new(&module).map_err(|fault| fault.kind)?;
    interpreter.set_step_limit(1_000_000);
    let mut printer = Printer(Vec::new());
    let status = interpreter.run(&mut printer).map_err(|fault| fault.kind)?;
    Ok((status, String::from_utf8(printer.0).unwrap()))
}

fn status(declarations: &str, main: &str) -> u8 {
    run(declarations, main).unwrap().0
}

#[test]
fn block_operations_reach_near_and_far_memory() {
    let globals = "const @text: 6 far = \"abcxyz\" / global @buffer: 8";
    let main = "fill [@buffer], 0x2E2D, 4
        copy [@buffer+1], [seg @text:@text], 3
        syscall 1(8, @buffer, undef, undef, ds, undef)
        %before = scan.eq [@buffer], i8 0x2E, 8
        %same = mismatch [@buffer+1], [seg @text:@text], 6
        %tens = mul %before, 10
        %sum = add %tens, %same
        %status: i8 = trunc %sum
        exit %status";
    assert_eq!(run(globals, main), Ok((53, "-abc-.-.".to_owned())));
}

#[test]
fn segments_overlap_and_words_are_little_endian() {
    let main = "store [seg @big:@big+17], 0x0709 / %next = add seg @big, 1 / %high: i8 = load [%next:2] / exit %high";
    assert_eq!(status("global @big: 100000 far", main), 7);
}

#[test]
fn arguments_of_an_edge_move_at_once() {
    let main = "jump swap(1, 2, 3) / swap(%a: i8, %b: i8, %n: i8): / %m = sub %n, 1
        branch %m, swap(%b, %a, %m), done / done: / %tens = mul %a, 10 / %r = add %tens, %b / exit %r";
    assert_eq!(status("", main), 12);
}

#[test]
fn each_activation_has_its_own_slots() {
    let sum = "func @sum(%n: i8) -> i8 { / slot $kept: 1 / store [$kept], %n / branch %n, more, done
        more: / %m = sub %n, 1 / %rest: i8 = call_indirect @sum(%m) / %own: i8 = load [$kept] / %r = add %rest, %own
        return %r / done: / return 0 / }";
    assert_eq!(status(sum, "%r = call @sum(10) / exit %r"), 55);
}

#[test]
fn resume_unwinds_to_a_live_checkpoint_only() {
    let leave = "global @saved: 8 / func @leave() { / resume @saved / }
        func @gone() { / checkpoint @saved, out, out / out: / return / }";
    let main = "%kept: i8 = add 4, 5 / checkpoint @saved, on, back / on: / call @leave() / exit 1 / back: / exit %kept";
    assert_eq!(status(leave, main), 9);
    let stale = run(leave, "call @gone() / call @leave() / return");
    assert_eq!(stale, Err(FaultKind::Undefined("`resume` found no live checkpoint")));
}

#[test]
fn a_trapping_division_calls_the_handler() {
    let handler = "trap @fail / func @fail(%offset: i16, %segment: i16) { / exit 200 / }";
    assert_eq!(status(handler, "%q = sdiv -32768, -1 / return"), 200);
    assert_eq!(run("", "%q = urem 1, 0 / return"), Err(FaultKind::Trap));
}

#[test]
fn runaway_programs_are_stopped() {
    assert_eq!(run("", "jump again / again: / jump again"), Err(FaultKind::StepLimit));
    assert_eq!(run("", "call @main() / return"), Err(FaultKind::StackOverflow));
    assert_eq!(run("func @f() import \"F\"", "call @f() / return"), Err(FaultKind::Import("F".to_owned())));
    assert!(matches!(run("global @wide: 60000", "return"), Err(FaultKind::TooLarge(_))));
}

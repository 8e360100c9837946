//! Profiles.

use cabc_sim::Location;

use crate::{console, load, standard};

/// The stacks of a run, with the offsets of their routines, sorted. Both views must account for every clock.
fn stacks(code: &str, routines: &[u32]) -> Vec<String> {
    let mut machine = load(code, &standard(), console(b""));
    machine.start_profile(routines);
    machine.run();
    let profile = machine.profile().unwrap();
    assert_eq!(profile.by_address().values().sum::<u64>(), machine.stats().clocks);
    assert_eq!(profile.by_stack().map(|(_, clocks)| clocks).sum::<u64>(), machine.stats().clocks);
    let name = |location: &Location| match location {
        Location::Image(offset) => offset.to_string(),
        Location::Service(vector) => format!("int{vector:X}"),
        other => panic!("{other:?}"),
    };
    let mut stacks: Vec<_> =
        profile.by_stack().map(|(stack, _)| stack.iter().map(name).collect::<Vec<_>>().join(";")).collect();
    stacks.sort();
    stacks
}

#[test]
fn clocks_are_booked_to_offsets_in_the_image() {
    let mut machine = load("B9E803D40AE2FC ; mov cx,1000 / again: aam / loop again", &standard(), console(b""));
    machine.start_profile(&[]);
    machine.run();
    let clocks = machine.profile().unwrap().by_address();
    assert!((77_000..90_000).contains(&clocks[&Location::Image(3)]));
    assert!(clocks[&Location::Service(0x20)] >= 2000);
}

#[test]
fn routines_are_discovered_from_calls() {
    let code = "
        E80500 ; call outer
        E80600 ; call inner
        CD20   ; int 20h
        E80100 ; outer: call inner
        C3     ; ret
        C3     ; inner: ret
    ";
    assert_eq!(stacks(code, &[]), ["0", "0;12", "0;8", "0;8;12", "0;int20"]);
}

#[test]
fn a_tail_jump_replaces_the_routine() {
    let code = "
        E80200 ; call first
        CD20   ; int 20h
        EB00   ; first: jmp short second
        E80100 ; second: call leaf
        C3     ; ret
        C3     ; leaf: ret
    ";
    assert_eq!(stacks(code, &[0, 5, 7, 11]), ["0", "0;5", "0;7", "0;7;11", "0;int20"]);
}

#[test]
fn cutting_the_stack_back_ends_the_calls_on_it() {
    let code = "
        89E5   ; mov bp,sp
        E80200 ; call outer
        CD20   ; landing: int 20h
        E80000 ; outer: call inner
        89EC   ; inner: mov sp,bp
        EBF7   ; jmp short landing
    ";
    // The jump that follows the cut still belongs to the inner routine, which by then has no caller.
    assert_eq!(stacks(code, &[0, 7, 10]), ["0", "0;7", "0;7;10", "0;int20", "10"]);
}

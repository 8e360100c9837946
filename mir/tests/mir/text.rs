//! Printing and parsing.

use cabc_mir::{parse, verify};
use proptest::prelude::*;

const EVERYTHING: &str = include_str!("everything.mir");

#[test]
fn every_construct_prints_as_it_was_written() {
    let module = parse(EVERYTHING).unwrap();
    verify(&module).unwrap();
    assert_eq!(module.to_string(), EVERYTHING);
}

#[test]
fn text_numbered_by_index_is_the_same_module() {
    let by_index = parse(EVERYTHING).unwrap().text().numbered_by_index().to_string();
    assert_ne!(by_index, EVERYTHING);
    assert_eq!(parse(&by_index).unwrap().to_string(), EVERYTHING);
}

#[test]
fn text_written_by_hand_may_leave_things_out() {
    let module = parse(
        "func @sum(%n: i8) -> i8 {  ; no version, no entry label
            call @sum(3)
            jump loop(%n)
         done:
            return %next
         loop(%i: i8):
            %next = sub 1, %i
            %more = ne 0, %next
            branch %more, loop(%next), done
         }",
    )
    .unwrap();
    verify(&module).unwrap();
    insta::assert_snapshot!(module, @r"
    mir 1

    func @sum(%n: i8) -> i8 {
    b0:
        %0: i8 = call @sum(3)
        jump b2(%n)
    b1:
        return %next
    b2(%i: i8):
        %next: i8 = sub 1, %i
        %more = ne 0, %next
        branch %more, b2(%next), b1
    }
    ");
}

#[test]
fn malformed_text_gives_line_and_cause() {
    let cases = [
        ("mir 2", "line 1: this is MIR version 2; only 1 is known"),
        ("\nentry @nobody", "line 2: `@nobody` is not declared"),
        ("global @a: 1\nglobal @a: 1", "line 2: `@a` is declared twice"),
        ("global @a: 1 = \"ab\"", "line 1: 2 bytes do not fit a global of 1"),
        ("global @a: 4000000000 = \"\"", "line 1: this global is larger than the address space of 1 MB"),
        ("const @a: 1 = \"a", "line 1: this string has no closing quote"),
        ("func @f() {\nreturn", "line 1: this function has no closing `}`"),
        ("func @f() {\n}", "line 1: this block does not end in a terminator such as `jump` or `return`"),
        ("func @f() {\nfrob 1\n}", "line 2: `frob` is not an instruction"),
        ("func @f() {\nexit %x\n}", "line 2: `%x` is not defined"),
        ("func @f() {\nexit 256\n}", "line 2: 256 does not fit the type i8"),
        ("func @f() {\njump away\n}", "line 2: there is no block `away`"),
        ("func @f(%x: i8) {\n%x = neg %x\n}", "line 2: `%x` is defined twice"),
        ("func @f() {\n%x = load [0]\n}", "line 2: the result needs a type here, as in `%x: i16 = ...`"),
        ("func @f() {\nreturn\nreturn\n}", "line 3: expected a label after the end of a block, found `return`"),
        ("func @f() {\ntable 0, [1] b\nb:\nreturn\n}", "line 2: this table has no edge for index 0"),
        ("func @f() {\nswitch i32 0, [0..2000000000] b\n}", "line 2: there are more than 65536 cases"),
    ];
    for (text, message) in cases {
        assert_eq!(parse(text).unwrap_err().to_string(), message);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]

    /// Damage must end in an error, or in a module that survives the round trip.
    #[test]
    fn damaged_text_never_panics(edits in prop::collection::vec(any::<(usize, usize, u8)>(), 1..3)) {
        let mut words: Vec<&str> = EVERYTHING.split_inclusive([' ', '\n', '(', ')', '[', ']', ',', '"']).collect();
        for (at, from, how) in edits {
            let (at, other) = (at % words.len(), words[from % words.len()]);
            match how % 3 {
                0 => words[at] = other,
                1 => words[at] = "",
                _ => words.insert(at, other),
            }
        }
        if let Ok(module) = parse(&words.concat()) {
            let text = module.to_string();
            if verify(&module).is_ok() {
                prop_assert_eq!(parse(&text).unwrap().to_string(), text);
            }
        }
    }
}

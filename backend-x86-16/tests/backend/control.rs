//! Calls, exits and limits, in shapes that the front ends seldom make.

use std::fmt::Write;

use cabc_backend_x86_16::{Cpu, Error, Level};

use crate::run::{assert_status, build};

#[test]
fn parameters_exchange_places_on_a_back_edge() {
    let text = "entry @main
        func @main() {
            jump again(1, 2, 3, 1.0, 2.0, 4)
        again(%a: i16, %b: i16, %c: i16, %x: f64, %y: f64, %n: i16):
            %left = add %n, -1
            branch %left, again(%b, %c, %a, %y, %x, %left), done
        done:
            %tens = mul %b, 10
            %sum = add %tens, %a
            %real = fmul %x, 100.0
            %hundreds: i16 = ftoi %real
            %all = add %sum, %hundreds
            %status: i8 = trunc %all
            exit %status
        }";
    assert_status(text, 221);
}

#[test]
fn arguments_beyond_the_registers_go_on_the_stack() {
    let words = (0..9).map(|n| format!("%w{n}: i16")).chain((0..8).map(|n| format!("%r{n}: f64")));
    let mut text =
        format!("entry @main\nfunc @f({}) -> i8 {{\n%s0 = add %w0, 0\n", words.collect::<Vec<_>>().join(", "));
    for n in 1..17 {
        let term = if n < 9 { format!("add %w{n}, 0") } else { format!("ftoi %r{}", n - 9) };
        writeln!(text, "%t{n}: i16 = {term}\n%d{n} = mul %s{}, 3\n%s{n} = add %d{n}, %t{n}", n - 1).unwrap();
    }
    text += "%low: i8 = trunc %s16\nreturn %low\n}\nfunc @main() {\n";
    text += "%status: i8 = call @f(1, 2, 3, 4, 5, 6, 7, 8, 9, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0, 16.0, 17.0)\nexit %status\n}";
    assert_status(&text, (1..=17u8).fold(0u8, |sum, term| sum.wrapping_mul(3).wrapping_add(term)));
}

#[test]
fn a_value_survives_a_non_local_exit() {
    let text = "entry @main
        func @leave(%buffer: ptr) {
            resume %buffer
        }
        func @f(%n: i8) -> i8 {
            slot $buffer: 8
            %kept = add %n, 1
            checkpoint $buffer, first, second
        first:
            call @leave($buffer)
            return 0
        second:
            return %kept
        }
        func @main() {
            %status: i8 = call @f(41)
            exit %status
        }";
    assert_status(text, 42);
}

#[test]
fn only_a_true_overflow_traps() {
    let program = |divisor| {
        format!(
            "entry @main\ntrap @fail\nfunc @fail(%offset: i16, %segment: i16) {{\nexit 200\n}}
            func @divide(%x: i16, %y: i16) {{\n%q = sdiv %x, %y\n%high = lshr %q, 8\n%status: i8 = trunc %high\nexit %status\n}}
            func @main() {{\ncall @divide(-32768, {divisor})\nreturn\n}}"
        )
    };
    [(1, 128), (-1, 200), (0, 200)].into_iter().for_each(|(divisor, status)| assert_status(&program(divisor), status));
}

/// `functions` of `stores` six-byte instructions each, which call one another and count to `functions`.
fn bulky(functions: usize, stores: usize) -> String {
    let mut text = String::from("entry @main\nglobal @sink: 2\nfunc @f0() -> i8 {\nreturn 0\n}\n");
    for n in 1..=functions {
        let body = "store.volatile [@sink], i16 1234\n".repeat(stores);
        writeln!(text, "func @f{n}() -> i8 {{\n{body}%a: i8 = call @f{}()\n%b = add %a, 1\nreturn %b\n}}", n - 1)
            .unwrap();
    }
    text + &format!("func @main() {{\n%status: i8 = call @f{functions}()\nexit %status\n}}")
}

#[test]
fn code_spreads_over_segments() {
    assert_status(&bulky(30, 800), 30);
}

#[test]
fn what_does_not_fit_is_refused() {
    let error = |text: &str| build(text, Level::O0, Cpu::I8086).map(drop).unwrap_err();
    let using =
        |global| format!("entry @main\nglobal @g: {global}\nfunc @main() {{\nstore [seg @g:@g], i8 1\nreturn\n}}");
    assert!(matches!(error(&bulky(1, 12_000)), Error::RoutineTooLarge { .. }));
    assert!(matches!(error(&using("60000")), Error::DataTooLarge { .. }));
    assert!(matches!(error(&using("700000 far")), Error::ProgramTooLarge { .. }));
}

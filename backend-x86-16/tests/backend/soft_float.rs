//! Software arithmetic gives the bits of the host's `f64`, with or without the help of an 8087.

use cabc_backend_x86_16::{Fpu, Level, Options, compile};
use cabc_sim::{Config, Console, Machine, Outcome};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::calculator::Calculator;

const NAN: u64 = 0xFFF8 << 48;
const SIGN: u64 = 1 << 63;
const FRACTION: u64 = (1 << 52) - 1;
const PAIRS_IN_A_RUN: usize = 100;

/// Random bits, or the runs of ones and zeros that carries and ties need.
fn fraction() -> impl Strategy<Value = u64> {
    let run = || (0..53u32, 0..53u32).prop_map(|(from, to)| ((1u64 << from) - 1) ^ ((1 << to) - 1));
    prop_oneof![
        any::<u64>(),
        (any::<u64>(), 0..53u32).prop_map(|(bits, zeros)| bits << zeros),
        (any::<u64>(), 12..64u32).prop_map(|(bits, zeros)| bits >> zeros),
        (run(), run()).prop_map(|(first, second)| first ^ second),
        select(vec![0, 1, 2, FRACTION, FRACTION - 1]),
    ]
    .prop_map(|bits| bits & FRACTION)
}

fn real() -> impl Strategy<Value = u64> {
    let exponent = prop_oneof![0..2048u64, 990..1060u64, 0..3u64, 0..60u64, 2044..2048u64, 480..540u64, 1510..1540u64];
    (any::<bool>(), exponent, fraction())
        .prop_map(|(sign, exponent, bits)| u64::from(sign) << 63 | exponent << 52 | bits)
}

/// Unrelated numbers, neighbours, numbers whose bits overlap in a sum, and a product with one of its factors.
fn pair() -> impl Strategy<Value = (u64, u64)> {
    let nudged = |bits: u64, by: i64| bits.wrapping_add_signed(by);
    prop_oneof![
        (real(), real()),
        (real(), fraction(), 0..52u32, any::<bool>())
            .prop_map(|(x, bits, shift, sign)| (x, x ^ bits >> shift ^ u64::from(sign) << 63)),
        (real(), real(), -60..60i64)
            .prop_map(move |(x, y, by)| (x, nudged(x & !(SIGN | FRACTION), by << 52) ^ y & (SIGN | FRACTION))),
        (real(), real(), -1..2i64)
            .prop_map(move |(x, y, by)| (nudged((f64::from_bits(x) * f64::from_bits(y)).to_bits(), by), y)),
    ]
}

fn canonical(value: f64) -> u64 {
    if value.is_nan() { NAN } else { value.to_bits() }
}

/// Checks `operation` in software, and with `Fpu::Auto` on both kinds of machine.
fn check(operation: &str, pairs: impl Strategy<Value = (u64, u64)>, is_right: impl Fn(f64, f64, u64) -> bool) {
    let [soft, auto] = [Fpu::Soft, Fpu::Auto].map(|fpu| Calculator::new(operation, fpu));
    proptest!(|(pairs in vec(pairs, 1..=PAIRS_IN_A_RUN))| {
        let results = soft.run(&pairs, false).0;
        for (&(x, y), &result) in pairs.iter().zip(&results) {
            let is_right = is_right(f64::from_bits(x), f64::from_bits(y), result);
            prop_assert!(is_right, "`{operation}` on {x:016X} and {y:016X} gave {result:016X}");
        }
        for has_8087 in [false, true] {
            prop_assert_eq!(&auto.run(&pairs, has_8087).0, &results);
        }
    });
}

#[test]
fn sums_and_differences() {
    check("%r = fadd %x, %y", pair(), |x, y, result| result == canonical(x + y));
    check("%r = fsub %x, %y", pair(), |x, y, result| result == canonical(x - y));
}

#[test]
fn products() {
    check("%r = fmul %x, %y", pair(), |x, y, result| result == canonical(x * y));
}

#[test]
fn quotients() {
    check("%r = fdiv %x, %y", pair(), |x, y, result| result == canonical(x / y));
}

#[test]
fn square_roots() {
    // The product of two neighbours has its root very nearly halfway between them.
    let near_a_tie = (real(), 0..2u64, -2..3i64).prop_map(|(x, step, by)| {
        (f64::from_bits(x) * f64::from_bits(x.wrapping_add(step))).to_bits().wrapping_add_signed(by)
    });
    let operands = prop_oneof![real(), real().prop_map(|x| x & !SIGN), near_a_tie];
    check("%r = sqrt %x", (operands, Just(0)), |x, _, result| result == canonical(x.sqrt()));
}

#[test]
fn logarithms_are_within_one_place() {
    let near_one = (1021..1025u64, fraction()).prop_map(|(exponent, bits)| exponent << 52 | bits);
    let is_close = |x: f64, _, result: u64| result.abs_diff(canonical(x.ln())) <= x.ln().is_normal().into();
    check("%r = ln %x", (prop_oneof![real(), near_one], Just(0)), is_close);
}

#[test]
fn comparisons() {
    let mut operation = "%0 = or i8 0, 0\n".to_owned();
    for (index, name) in ["feq", "fne", "flt", "fle", "fgt", "fge"].into_iter().enumerate() {
        operation += &format!("%{name} = {name} %x, %y\n%bit{index} = shl %{name}, {index}\n");
        operation += &format!("%{} = or %{index}, %bit{index}\n", index + 1);
    }
    check(&(operation + "%r = or %6, 0"), pair(), |x, y, result| {
        let holds = [x == y, x != y, x < y, x <= y, x > y, x >= y];
        result == holds.into_iter().rev().fold(0, |bits, holds| bits << 1 | u64::from(holds))
    });
}

#[test]
fn signs() {
    check("%size = fabs %x\n%r = fneg %size", pair(), |x, _, result| result == x.to_bits() | SIGN);
}

#[test]
fn conversions() {
    let integers = || (any::<i32>(), 0..32).prop_map(|(bits, shift)| (u64::from((bits >> shift) as u32), 0));
    let integers = || prop_oneof![9 => integers(), 1 => Just((1 << 31, 0))];
    check("%r = itof %long", integers(), |x, _, result| result == f64::from(x.to_bits() as i32).to_bits());
    check("%r = itof %word", integers(), |x, _, result| result == f64::from(x.to_bits() as i16).to_bits());
    for bits in [16, 32] {
        let least = 1u64 << (bits - 1);
        let expected = |x: f64| if x.trunc().abs() < least as f64 { x as i64 as u64 & (2 * least - 1) } else { least };
        check(&format!("%r: i{bits} = ftoi %x"), (real(), Just(0)), |x, _, result| result == expected(x));
    }
}

/// The exit status of `text`, and what it wrote to standard error.
fn outcome(text: &str, level: Level, fpu: Fpu, has_8087: bool) -> (Outcome, String) {
    let module = cabc_mir::parse(text).unwrap();
    cabc_mir::verify(&module).unwrap();
    let (mut options, mut config, mut errors) = (Options::default(), Config::default(), Vec::new());
    (options.level, options.fpu, options.check) = (level, fpu, true);
    (config.fpu, config.clock_limit) = (has_8087, Some(10_000_000));
    let program = compile(&module, &options).unwrap();
    let console = Console::new(std::io::empty(), std::io::sink(), &mut errors);
    let outcome = Machine::load(program.bytes(), &config, console).unwrap().run();
    (outcome, String::from_utf8(errors).unwrap())
}

#[test]
fn reals_keep_their_values_wherever_they_go() {
    for level in [Level::O0, Level::O1, Level::O2, Level::Os] {
        for fpu in [Fpu::I8087, Fpu::Soft, Fpu::Auto] {
            let outcome = outcome(include_str!("travelling_reals.mir"), level, fpu, fpu != Fpu::Soft).0;
            assert_eq!(outcome, Outcome::Exited(0), "{level:?}, {fpu:?}");
        }
    }
}

#[test]
fn a_missing_8087_is_reported_only_if_it_is_needed() {
    let stopped = (Outcome::Exited(1), "This program needs an 8087.\r\n".to_owned());
    let calls_out = r#"
        entry @main
        func @half(%x: f64) -> f64 stack(far, 0, "CODE") {
            %half = fmul %x, 0.5
            return %half
        }
        func @main() {
            %real = call @half(15.0)
            %word: i16 = ftoi %real
            %status: i8 = trunc %word
            exit %status
        }"#;
    for fpu in [Fpu::I8087, Fpu::Soft, Fpu::Auto] {
        // The stack convention gives a real result on the 8087.
        assert_eq!(outcome(calls_out, Level::O1, fpu, true).0, Outcome::Exited(7));
        assert_eq!(outcome(calls_out, Level::O1, fpu, false), stopped);
    }
    let no_reals = "entry @main\nfunc @main() {\nexit 3\n}";
    assert_eq!(outcome(no_reals, Level::O1, Fpu::I8087, false).0, Outcome::Exited(3));
}

//! Every integer operation, on boundary values and with every kind of operand, against MIR's own definition of it.

use std::fmt::Write;

use cabc_backend_x86_16::{Cpu, Level};
use cabc_mir::{BinaryOp, Condition, Constant, Op, Type, eval};

use crate::run::run;

const BOUNDARIES: [i64; 21] = [
    0,
    1,
    2,
    3,
    7,
    10,
    127,
    128,
    255,
    256,
    1000,
    25173,
    0x7FFF,
    0x8000,
    0xFFFF,
    0x1_0000,
    0x1234_5678,
    0x7FFF_FFFF,
    -0x8000_0000,
    -1,
    -129,
];

fn values(ty: Type) -> Vec<u32> {
    let mut values: Vec<u32> = BOUNDARIES.iter().map(|&value| ty.wrap(value)).collect();
    values.sort_unstable();
    values.dedup();
    values
}

fn second_type(op: Op, ty: Type) -> Type {
    if matches!(op, Op::Binary(op) if op.is_shift()) { Type::I8 } else { ty }
}

fn result(op: Op, ty: Type, x: u32, y: u32) -> Option<u32> {
    let result_type = if let Op::Compare(_) = op { Type::I8 } else { ty };
    match eval::arithmetic(op, &[Constant::Int(ty, x), Constant::Int(second_type(op, ty), y)], result_type)? {
        Constant::Int(_, bits) => Some(bits),
        _ => None,
    }
}

/// Runs `op` on each value of `ty` and each of `seconds`, as a constant or else as a variable.
fn check(op: Op, ty: Type, seconds: &[u32], constant: bool, level: Level, cpu: Cpu) {
    let (second, is_compare) = (second_type(op, ty), matches!(op, Op::Compare(_)));
    let result_type = if is_compare { Type::I8 } else { ty };
    let mut text = String::from("entry @main\nglobal @results: 40000\n");
    let mut calls = String::new();
    let mut cases = Vec::new();
    for (index, &y) in seconds.iter().enumerate() {
        let (callee, operand) = if constant { (index, y.to_string()) } else { (0, "%y".to_owned()) };
        if callee == index {
            let body = format!("%z: {result_type} = {} %x, {operand}\nreturn %z", op.mnemonic());
            writeln!(text, "func @f{index}(%x: {ty}, %y: {second}) -> {result_type} {{\n{body}\n}}").unwrap();
        }
        for (x, expected) in values(ty).into_iter().filter_map(|x| Some((x, result(op, ty, x, y)?))) {
            let n = cases.len();
            writeln!(calls, "%r{n}: {result_type} = call @f{callee}({x}, {y})\nstore [@results+{}], %r{n}", 4 * n)
                .unwrap();
            cases.push((x, y, expected));
        }
    }
    let write = format!("%a, %b, %c, %d, %e, %f = syscall 0x21(0x4000, 1, {}, @results, ds, undef)", 4 * cases.len());
    writeln!(text, "func @main() {{\n{calls}{write}\nreturn\n}}").unwrap();

    let output = run(&text, level, cpu).1;
    assert_eq!(output.len(), 4 * cases.len());
    for ((x, y, expected), bytes) in cases.into_iter().zip(output.chunks(4)) {
        let actual = result_type.wrap(u32::from_le_bytes(bytes.try_into().unwrap()).into());
        assert_eq!(actual, expected, "{op:?} {ty} {x:#x}, {y:#x} (constant: {constant}) at {level:?} on {cpu:?}");
    }
}

fn check_everywhere(op: Op, seconds: impl Fn(Type) -> Vec<u32>) {
    for ty in [Type::I8, Type::I16, Type::I32] {
        for (level, cpu) in [(Level::O0, Cpu::I8086), (Level::O2, Cpu::I8086), (Level::O1, Cpu::I186)] {
            [false, true].into_iter().for_each(|constant| check(op, ty, &seconds(ty), constant, level, cpu));
        }
    }
}

#[test]
fn addition_and_logic() {
    use BinaryOp::*;
    [Add, Sub, And, Or, Xor].into_iter().for_each(|op| check_everywhere(Op::Binary(op), values));
}

#[test]
fn multiplication_and_division() {
    use BinaryOp::*;
    [Mul, SDiv, UDiv, SRem, URem].into_iter().for_each(|op| check_everywhere(Op::Binary(op), values));
}

#[test]
fn shifts_by_every_count() {
    use BinaryOp::*;
    [Shl, LShr, AShr].into_iter().for_each(|op| check_everywhere(Op::Binary(op), |_| (0..32).collect()));
}

#[test]
fn comparisons() {
    use Condition::*;
    [Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe]
        .into_iter()
        .for_each(|condition| check_everywhere(Op::Compare(condition), values));
}

/// Shifting and adding is linear, so a product that is right for 1 is right for every word.
#[test]
fn multiplication_by_every_word() {
    for factors in (0..=u16::MAX).collect::<Vec<_>>().chunks(1024) {
        let mut text = String::from("entry @main\nglobal @results: 2048\nfunc @f(%x: i16) {\n");
        for (n, factor) in factors.iter().enumerate() {
            writeln!(text, "%p{n} = mul %x, {factor}\nstore [@results+{}], %p{n}", 2 * n).unwrap();
        }
        text += "return\n}\nfunc @main() {\ncall @f(1)\n";
        text += "%a, %b, %c, %d, %e, %f = syscall 0x21(0x4000, 1, 2048, @results, ds, undef)\nreturn\n}\n";
        let expected: Vec<u8> = factors.iter().flat_map(|factor| factor.to_le_bytes()).collect();
        assert_eq!(run(&text, Level::O0, Cpu::I8086).1, expected, "from {}", factors[0]);
    }
}

/// Runs `body`, which counts in `%wrong` the faults that it finds for the `i16` `%n`, for each `%n` up to `last`.
fn assert_none_wrong(body: &str, last: u16) {
    let text = format!(
        "entry @main
        func @main() {{
            jump next(0)
        next(%n: i16):
            %wrong: i8 = call @check(%n)
            branch %wrong, failed, passed
        passed:
            %more = add %n, 1
            %again = ne %n, {last}
            branch %again, next(%more), done
        failed:
            exit 1
        done:
            return
        }}
        func @unsigned(%x: i16, %y: i16) -> i16, i16 {{
            %quotient = udiv %x, %y
            %remainder = urem %x, %y
            return %quotient, %remainder
        }}
        func @check(%n: i16) -> i8 {{
            {body}
            return %wrong
        }}"
    );
    assert_eq!(run(&text, Level::O1, Cpu::I8086).0, 0, "{body}");
}

/// A small dividend is divided as a byte or by a multiplication, so each is compared with the plain division.
#[test]
fn division_of_every_small_dividend() {
    for (mask, divisors) in [(0x1FF, [2, 3, 255]), (0x7FF, [5, 7, 9]), (0xFFF, [12, 16, 300]), (0x7FFF, [3, 10, 100])] {
        for (divisor, (op, expected)) in divisors.into_iter().flat_map(|k| [(k, ("udiv", "%q")), (k, ("urem", "%r"))]) {
            let body = format!(
                "%x = and %n, {mask}\n%q, %r = call @unsigned(%x, {divisor})
                %result = {op} %x, {divisor}\n%wrong = ne %result, {expected}"
            );
            assert_none_wrong(&body, mask);
        }
    }
}

/// Quotient times divisor plus remainder is the dividend, for scattered operands with divisors of every length.
#[test]
fn long_division_of_scattered_operands() {
    let operands = "%seed: i32 = zext %n\n%x = mul %seed, 0x9E3779B1\n%noise = mul %x, 0x85EBCA6B
        %low: i8 = trunc %n\n%count = and %low, 31\n";
    let sum = "%product = mul %q, %y\n%sum = add %product, %r\n%differs = ne %sum, %x\n";
    let unsigned = "%part = lshr %noise, %count\n%y = or %part, 1\n%q = udiv %x, %y\n%r = urem %x, %y\n";
    let wraps = "%large = uge %r, %y\n%wraps = ugt %r, %x\n%bad = or %large, %wraps\n%wrong = or %differs, %bad";
    assert_none_wrong(&[operands, unsigned, sum, wraps].concat(), 20_000);
    let signed = "%part = ashr %noise, %count\n%y = or %part, 1\n%q = sdiv %x, %y\n%r = srem %x, %y\n";
    let magnitude = |v| format!("%{v}s = ashr %{v}, 31\n%{v}f = xor %{v}, %{v}s\n%{v}m = sub %{v}f, %{v}s\n");
    let exact = "%um = urem %xm, %ym\n%bad = ne %um, %rm\n%wrong = or %differs, %bad";
    assert_none_wrong(&[operands, signed, sum, &["x", "y", "r"].map(magnitude).concat(), exact].concat(), 20_000);
}

//! Prints the 8088 clocks of each operation on reals, from operands in memory to a result in memory.

#[path = "../tests/backend/calculator.rs"]
mod calculator;

use cabc_backend_x86_16::Fpu;

use self::calculator::Calculator;

const PAIRS: usize = 2000;
const OPERATIONS: [(&str, &str); 12] = [
    ("`x + y`", "%r = fadd %x, %y"),
    ("`x - y`", "%r = fsub %x, %y"),
    ("`x * y`", "%r = fmul %x, %y"),
    ("`x * 10`", "%r = fmul %x, 10.0"),
    ("`x * 0.5`", "%r = fmul %x, 0.5"),
    ("`x / y`", "%r = fdiv %x, %y"),
    ("`x / 10`", "%r = fdiv %x, 10.0"),
    ("`sqrt(x)`", "%r = sqrt %x"),
    ("`ln(x)`", "%r = ln %x"),
    ("`x < y`", "%r = flt %x, %y"),
    ("integer to real", "%r = itof %word"),
    ("real to integer", "%r: i16 = ftoi %x"),
];
/// Each way of compiling, and whether the machine has an 8087.
const WAYS: [(Fpu, bool); 4] = [(Fpu::Soft, false), (Fpu::Auto, false), (Fpu::Auto, true), (Fpu::I8087, true)];

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    // From 1/16 to 16.
    let mut real = || random.u64(1019..1027) << 52 | random.u64(..1 << 52);
    let pairs: Vec<_> = (0..PAIRS).map(|_| (real(), real())).collect();
    let clocks = |operation, (fpu, has_8087)| Calculator::new(operation, fpu).run(&pairs, has_8087).1;
    let overhead = clocks("", WAYS[0]);
    println!("| Operation | `soft` | `auto`, no 8087 | `auto`, 8087 | `8087` |\n|---|--:|--:|--:|--:|");
    for (name, operation) in OPERATIONS {
        let cells = WAYS.map(|way| ((clocks(operation, way) - overhead) / PAIRS as u64).to_string());
        println!("| {name} | {} |", cells.join(" | "));
    }
}

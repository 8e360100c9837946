//! Calls a helper function for each 32-bit operation that takes a loop: division, and shifts by a variable count.

use cabc_mir::{
    BinaryOp, Builder, Condition, Conversion, Edge, FuncId, Function, Module, Op, Signature, Type, UnaryOp, Value,
};
use rustc_hash::FxHashMap;

/// Whether an unsigned 32-bit division by `divisor` can be done by two `div` instructions.
fn fits_in_word(function: &Function, divisor: Value) -> bool {
    let is_extended = function.def_inst(divisor).is_some_and(|def| def.op == Op::Convert(Conversion::ZeroExtend));
    is_extended || function.as_int(divisor).is_some_and(|bits| bits <= 0xFFFF)
}

pub(super) fn call_helpers(module: &mut Module) {
    let mut helpers = FxHashMap::default();
    for id in module.functions.keys() {
        let function = &module.functions[id];
        let needs_helper = |inst| {
            let data: &cabc_mir::InstData = &function[inst];
            let Op::Binary(op) = data.op else { return None };
            let is_simple = match op {
                _ if function.ty(data.args[0]) != Type::I32 => true,
                BinaryOp::UDiv | BinaryOp::URem => fits_in_word(function, data.args[1]),
                _ if op.is_shift() => function.as_int(data.args[1]).is_some(),
                _ => !op.is_division(),
            };
            (!is_simple).then_some((inst, op))
        };
        for (inst, op) in function.insts().filter_map(needs_helper).collect::<Vec<_>>() {
            let callee = helper(module, &mut helpers, op);
            module.functions[id][inst].op = Op::Call(callee);
        }
    }
}

fn helper(module: &mut Module, helpers: &mut FxHashMap<BinaryOp, FuncId>, op: BinaryOp) -> FuncId {
    if let Some(&id) = helpers.get(&op) {
        return id;
    }
    let second = if op.is_shift() { Type::I8 } else { Type::I32 };
    let name = format!("cabc.{op:?}32").to_lowercase();
    let mut builder = Builder::new(Function::new(name, Signature::new(&[Type::I32, second], &[Type::I32])));
    let (x, y) = (builder.params()[0], builder.params()[1]);
    match op {
        BinaryOp::UDiv | BinaryOp::URem => unsigned_division(&mut builder, op, x, y),
        BinaryOp::SDiv => signed_division(&mut builder, op, helper(module, helpers, BinaryOp::UDiv), x, y),
        BinaryOp::SRem => signed_division(&mut builder, op, helper(module, helpers, BinaryOp::URem), x, y),
        _ => shift(&mut builder, op, x, y),
    }
    *helpers.entry(op).or_insert(module.functions.push(builder.finish()))
}

fn with_constant(builder: &mut Builder, op: BinaryOp, x: Value, constant: i64) -> Value {
    let constant = builder.int(if op.is_shift() { Type::I8 } else { builder.ty(x) }, constant);
    builder.binary(op, x, constant)
}

fn compare_with(builder: &mut Builder, condition: Condition, x: Value, constant: i64) -> Value {
    let constant = builder.int(builder.ty(x), constant);
    builder.compare(condition, x, constant)
}

fn shift(builder: &mut Builder, op: BinaryOp, x: Value, count: Value) {
    let [again, done] = [(); 2].map(|()| builder.create_block());
    let (value, left) = (builder.add_param(again, Type::I32), builder.add_param(again, Type::I8));
    let result = builder.add_param(done, Type::I32);
    builder.branch(count, Edge::new(again, &[x, count]), Edge::new(done, &[x]));
    builder.switch_to(again);
    let value = with_constant(builder, op, value, 1);
    let left = with_constant(builder, BinaryOp::Add, left, -1);
    builder.branch(left, Edge::new(again, &[value, left]), Edge::new(done, &[value]));
    builder.switch_to(done);
    builder.ret(&[result]);
}

/// Halves both operands until the divisor fits in a word. Their quotient is then the true one, or one more.
fn unsigned_division(builder: &mut Builder, op: BinaryOp, x: Value, y: Value) {
    let high_word = |builder: &mut Builder, value| {
        let shifted = with_constant(builder, BinaryOp::LShr, value, 16);
        builder.convert(Conversion::Truncate, shifted, Type::I16)
    };
    let by_low_word = |builder: &mut Builder, op, x, y| {
        let word = builder.convert(Conversion::Truncate, y, Type::I16);
        let divisor = builder.convert(Conversion::ZeroExtend, word, Type::I32);
        builder.binary(op, x, divisor)
    };
    let [narrow, halve, estimate, short, exact] = [(); 5].map(|()| builder.create_block());
    let (scaled_x, scaled_y) = (builder.add_param(halve, Type::I32), builder.add_param(halve, Type::I32));
    let is_wide = high_word(builder, y);
    builder.branch(is_wide, Edge::new(halve, &[x, y]), narrow);

    builder.switch_to(narrow);
    let result = by_low_word(builder, op, x, y);
    builder.ret(&[result]);

    builder.switch_to(halve);
    let scaled_x = with_constant(builder, BinaryOp::LShr, scaled_x, 1);
    let scaled_y = with_constant(builder, BinaryOp::LShr, scaled_y, 1);
    let is_wide = high_word(builder, scaled_y);
    builder.branch(is_wide, Edge::new(halve, &[scaled_x, scaled_y]), estimate);

    // Starting one lower, though not below zero, keeps the product from overflowing.
    builder.switch_to(estimate);
    let guess = by_low_word(builder, BinaryOp::UDiv, scaled_x, scaled_y);
    let guess = builder.convert(Conversion::Truncate, guess, Type::I16);
    let is_positive = compare_with(builder, Condition::Ne, guess, 0);
    let step = builder.convert(Conversion::ZeroExtend, is_positive, Type::I16);
    let quotient = builder.binary(BinaryOp::Sub, guess, step);
    let quotient = builder.convert(Conversion::ZeroExtend, quotient, Type::I32);
    let product = builder.binary(BinaryOp::Mul, quotient, y);
    let remainder = builder.binary(BinaryOp::Sub, x, product);
    let is_short = builder.compare(Condition::UGe, remainder, y);
    builder.branch(is_short, short, exact);

    builder.switch_to(short);
    let result = match op {
        BinaryOp::UDiv => with_constant(builder, BinaryOp::Add, quotient, 1),
        _ => builder.binary(BinaryOp::Sub, remainder, y),
    };
    builder.ret(&[result]);
    builder.switch_to(exact);
    builder.ret(&[if op == BinaryOp::UDiv { quotient } else { remainder }]);
}

fn signed_division(builder: &mut Builder, op: BinaryOp, unsigned: FuncId, x: Value, y: Value) {
    let negate_if_negative = |builder: &mut Builder, value, sign| {
        let [negate, done] = [(); 2].map(|()| builder.create_block());
        let result = builder.add_param(done, Type::I32);
        let is_negative = compare_with(builder, Condition::SLt, sign, 0);
        builder.branch(is_negative, negate, Edge::new(done, &[value]));
        builder.switch_to(negate);
        let negated = builder.unary(UnaryOp::Neg, value);
        builder.jump(Edge::new(done, &[negated]));
        builder.switch_to(done);
        result
    };
    // The one quotient that overflows must trap, so its divisor is made zero.
    let [least, divide] = [(); 2].map(|()| builder.create_block());
    let divisor = builder.add_param(divide, Type::I32);
    let is_least = compare_with(builder, Condition::Eq, x, i32::MIN.into());
    builder.branch(is_least, least, Edge::new(divide, &[y]));
    builder.switch_to(least);
    let overflows = compare_with(builder, Condition::Eq, y, -1);
    let zero = builder.int(Type::I32, 0);
    builder.branch(overflows, Edge::new(divide, &[zero]), Edge::new(divide, &[y]));

    builder.switch_to(divide);
    let sign = if op == BinaryOp::SDiv { builder.binary(BinaryOp::Xor, x, divisor) } else { x };
    let magnitudes = [x, divisor].map(|value| negate_if_negative(builder, value, value));
    let magnitude = builder.call(unsigned, &magnitudes, &[Type::I32])[0];
    let result = negate_if_negative(builder, magnitude, sign);
    builder.ret(&[result]);
}

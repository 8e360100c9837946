//! Checks that the rules keep the meaning of random expressions.

use cabc_mir::analysis::Cfg;
use cabc_mir::{BinaryOp, Builder, Condition, Constant, Conversion, Function, Signature, Type, UnaryOp, Value, eval};
use proptest::prelude::*;
use rustc_hash::FxHashMap;

use crate::edit::rewrite;

const TYPES: [Type; 3] = [Type::I8, Type::I16, Type::I32];
const PARAMS: [Type; 4] = [Type::I8, Type::I16, Type::I16, Type::I32];

/// Numbers, of which those that rules look for are common.
fn number() -> impl Strategy<Value = i64> {
    prop_oneof![
        -2..5i64,
        -2..18i64,
        (0..32, -1..2i64).prop_map(|(bit, off)| (1i64 << bit) + off),
        any::<i32>().prop_map(i64::from)
    ]
}

/// Builds a chain of operations. Each step picks an operation, and an earlier value or a constant to go with it.
fn build(steps: &[(usize, usize, i64)]) -> Function {
    use {BinaryOp::*, Condition::*};
    const BINARY: [BinaryOp; 16] =
        [Add, Add, Sub, Sub, Mul, SDiv, UDiv, SRem, URem, And, And, Or, Xor, Shl, LShr, AShr];
    const CONDITIONS: [Condition; 10] = [Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe];
    let mut b = Builder::new(Function::new("f", Signature::new(&PARAMS, &[])));
    let mut values = b.params().to_vec();
    values.rotate_left(steps[0].1 % PARAMS.len());
    for &(choice, pick, k) in steps {
        let x = values[values.len() - 1 - usize::from(pick % 7 == 0)];
        let ty = b.ty(x);
        let op = BINARY.get(choice).copied();
        let y_type = if op.is_some_and(BinaryOp::is_shift) { Type::I8 } else { ty };
        let others: Vec<Value> = values.iter().copied().filter(|&value| b.ty(value) == y_type).collect();
        let y = if pick % 2 == 0 { b.int(y_type, k) } else { others[pick / 2 % others.len()] };
        let (x, y) = if pick % 5 == 0 && y_type == ty { (y, x) } else { (x, y) };
        let to = TYPES[pick % 3];
        values.push(match (op, choice) {
            (Some(op), _) => b.binary(op, x, y),
            (_, 16..20) => b.compare(CONDITIONS[pick / 10 % 10], x, y),
            (_, 20..26) if to < ty => b.convert(Conversion::Truncate, x, to),
            (_, 20..26) if to > ty => b.convert([Conversion::ZeroExtend, Conversion::SignExtend][choice % 2], x, to),
            _ => b.unary([UnaryOp::Neg, UnaryOp::Not][choice % 2], x),
        });
    }
    b.ret(&values[values.len() - 1..]);
    b.finish()
}

/// The result, unless an operation traps or depends on the machine.
fn evaluate(function: &Function, args: &[i64]) -> Option<Constant> {
    let block = &function[function.entry()];
    let mut values: FxHashMap<Value, Constant> =
        block.params.iter().zip(args).map(|(&param, &arg)| (param, Constant::int(function.ty(param), arg))).collect();
    let get = |values: &FxHashMap<_, _>, value| function.as_constant(value).unwrap_or_else(|| values[&value]);
    for &inst in &block.insts {
        let (data, result) = (&function[inst], function[inst].results[0]);
        let args: Vec<Constant> = data.args.iter().map(|&arg| get(&values, arg)).collect();
        values.insert(result, eval::arithmetic(data.op, &args, function.ty(result))?);
    }
    Some(get(&values, block.terminator.args[0]))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(50_000))]

    #[test]
    fn rules_keep_the_result(
        steps in prop::collection::vec((0..27usize, 0..2100usize, number()), 1..6),
        inputs in prop::collection::vec([number(), number(), number(), number()], 4),
    ) {
        let before = build(&steps);
        let mut after = before.clone();
        let cfg = Cfg::new(&after);
        rewrite(&mut after, cfg.reverse_postorder(), |e, _, inst| {
            let data = e[inst].clone();
            e.simplify(data.op, &data.args, e.ty(data.results[0]))
        });
        for args in inputs {
            if let Some(expected) = evaluate(&before, &args) {
                prop_assert_eq!(evaluate(&after, &args), Some(expected));
            }
        }
    }
}

//! Arithmetic that is strength-reduced, narrowed, or hard on the register allocator.

use crate::generate::integer::narrowed;
use crate::generate::{Feature, Generator};
use crate::model::*;

/// Multiplies, divides and shifts a run of values, which often crosses zero or wraps, by constants.
pub(super) fn by_constants(g: &mut Generator) -> Option<Block> {
    let ty = g.integer_type();
    let x = &g.local("x", &ty);
    let (start, step) = (g.number() - 3, g.pick(&[1, 1, 127, 4099, -8191]));
    let start = g.store(x, &g.zero + start);
    let run = g.sweep(0, 7, |g, _| {
        let mut body = Block::new();
        let operand = if g.chance(25) { narrowed(x.clone()) & g.pick(&[255, 1023, 32767]) } else { x.clone() };
        let divisor = Expr::ordinal(operand.arithmetic_type().wrap(g.divisor()), &Type::Int(operand.arithmetic_type()));
        for _ in 0..g.between(1, 3) {
            let result = match g.below(7) {
                0 => (&operand % &divisor).equals(0),
                1 => &operand / &divisor * &divisor,
                2 => &operand * &divisor / &divisor,
                _ => operand.binary(g.pick(&[Binary::Div, Binary::Mod, Binary::Multiply]), &divisor),
            };
            body.push(g.observe(result));
        }
        body.push(g.store(x, narrowed(x.clone()) + step));
        body
    });
    Some([vec![start], run].concat())
}

pub(super) fn digits(g: &mut Generator) -> Option<Block> {
    let [n] = &g.integers(["n"]);
    let base = g.pick(&[2, 3, 4, 10, 16, 100, 256]);
    let goes_on = n.binary(g.pick(&[Binary::Greater, Binary::NotEqual]), 0);
    Some(vec![assign(n, g.integer(1)), while_loop(goes_on, [g.observe(n % base), assign(n, n / base)])])
}

/// As in a CRC, a population count or a shift-and-add multiplication.
pub(super) fn bit_loop(g: &mut Generator) -> Option<Block> {
    let [x, y] = &g.integers(["x", "y"]);
    let start = vec![assign(x, g.integer(1)), assign(y, g.integer(1))];
    let last = g.pick(&[7, 15]);
    let bits = g.sweep(0, last, |g, i| {
        let (is_set, shifted) = match g.below(6) {
            0 => (x.less(0), x + x),
            1 => ((x & -32768).differs(0), x.bitshift(1)),
            2 => ((x & g.pick(&[1, 1, 2, 3])).differs(0), x.bitshift(-1)),
            3 => ((x % 2).differs(0), x / 2),
            4 => ((x & Expr::from(1).bitshift(i)).differs(0), x.clone()),
            _ => ((x.bitshift(-i.clone()) & 1).equals(0), x.bitshift(1) | x.bitshift(-15)),
        };
        if g.chance(30) {
            let was_set = &g.local("b", &Type::Boolean);
            vec![assign(was_set, is_set), assign(x, shifted), when(was_set.clone(), [advance(y, 77)])]
        } else if g.chance(50) {
            vec![either(is_set, [assign(x, &shifted ^ g.literal())], [assign(x, shifted)])]
        } else {
            vec![when(is_set, [assign(y, y + g.integer(0))]), assign(x, shifted)]
        }
    });
    Some([start, bits, vec![g.observe(x), g.observe(y)]].concat())
}

/// More values than registers, which feed each other around a loop.
pub(super) fn many_live_values(g: &mut Generator) -> Option<Block> {
    let are_real = g.has(Feature::Reals) && g.chance(70);
    let mut block = Block::new();
    let mut values = Vec::new();
    for _ in 0..g.between(4, 10) {
        let ty = if are_real { Type::Real } else { g.integer_type() };
        values.push(g.local("x", &ty));
        block.extend(g.initialize(&values[values.len() - 1]));
    }
    block.extend(g.sweep(1, 3, |g, _| {
        values.iter().for_each(|value| g.reveal(value, true));
        let mut body = Block::new();
        for target in &values {
            let (one, other) = (g.pick(&values), g.pick(&values));
            match g.below(8) {
                0 => body.extend(g.stmt(0)),
                1 | 2 => body.push(g.store(target, one)),
                3 => body.push(when(one.less(other), [g.store(target, &one)])),
                _ => {
                    let op = g.pick(&[Binary::Add, Binary::Subtract, if are_real { Binary::Add } else { Binary::Xor }]);
                    body.push(g.store(target, target.binary(op, if are_real { one * 0.75 } else { one * other })));
                }
            }
        }
        body
    }));
    block.extend(values.iter().map(|value| g.observe(value)));
    Some(block)
}

/// Tests that tell an optimizer the range of a value, and uses of it at the edges of that range.
pub(super) fn guarded_ranges(g: &mut Generator) -> Option<Block> {
    let [x] = &g.integers(["x"]);
    let edge = g.number();
    Some(g.sweep(-2, 2, |g, i| {
        let near = |g: &mut Generator| Expr::from(edge + g.between(-1, 1));
        let guard = x.binary(g.pick(&Binary::RELATIONS), near(g));
        let guard = if g.chance(40) { guard & x.binary(g.pick(&Binary::RELATIONS), g.literal()) } else { guard };
        let branch = |g: &mut Generator| {
            let moved =
                x.binary(g.pick(&[Binary::Add, Binary::Subtract, Binary::Multiply]), g.pick(&[0, 1, 2, -1, edge]));
            let result = match g.below(6) {
                0 => moved.binary(g.pick(&[Binary::Div, Binary::Mod]), g.divisor()),
                1 => moved & g.pick(&[255, 127, 32767]),
                2 => Builtin::Abs.of([moved]),
                3 => moved.binary(g.pick(&Binary::RELATIONS), x),
                _ => moved.binary(g.pick(&Binary::RELATIONS), near(g)),
            };
            [g.observe(result)]
        };
        vec![assign(x, i + g.veiled(edge)), either(guard, branch(g), branch(g))]
    }))
}

/// Nests to the right, so that more operands wait than the 8087 has registers.
pub(super) fn deep_real_expression(g: &mut Generator) -> Option<Block> {
    let mut expr = g.real(1);
    for _ in 0..g.between(6, 11) {
        expr = (g.real(0) + g.integer(0)).binary(g.pick(&[Binary::Add, Binary::Subtract, Binary::Multiply]), expr);
    }
    Some(vec![g.observe(expr)])
}

pub(super) fn random_numbers(g: &mut Generator) -> Option<Block> {
    let target = g.writable(|ty| ty.int().is_some(), 0)?;
    let number = Builtin::Random.of([g.within(1, 1000, 1)]);
    Some(vec![g.store(&target, number)])
}

/// Random expressions of every scalar type, on inputs that change with each trip and that no compiler can know.
pub(super) fn formulas(g: &mut Generator) -> Option<Block> {
    let [i] = &g.integers(["i"]);
    let mut types = g.pool.clone();
    types.retain(|ty| ty.int().is_some() || matches!(ty, Type::Real | Type::Char));
    let favourite = if g.has(Feature::Reals) { Type::Real } else { g.pick(&types) };
    let body = g.loop_body(i, -4, 11, |g| {
        let mut body = Block::new();
        g.scope.visible.retain(|visible| !types.contains(&visible.place.ty) || visible.range.is_some());
        for ty in [favourite.clone(), favourite.clone(), g.pick(&types), INTEGER] {
            let (input, scattered) = (g.local("x", &ty), i * g.number() + g.number());
            let value = match ty {
                Type::Real => scattered * 0.37,
                Type::Char => Builtin::Chr.of([scattered]),
                Type::Int(Int::Longint) => scattered.cast(&ty) * 25173,
                _ => scattered,
            };
            body.push(g.store(&input, value));
            g.reveal(&input, true);
        }
        for _ in 0..g.between(2, 4) {
            let (value, condition) = (g.value(&favourite, 2), g.condition(2));
            body.push(if g.chance(30) { when(condition, [g.observe(value)]) } else { g.observe(value) });
        }
        body
    });
    Some(vec![for_to(i, &g.zero - 4, 11, body)])
}

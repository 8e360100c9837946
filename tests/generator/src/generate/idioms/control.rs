//! Loops and branches at their limits.

use crate::generate::Generator;
use crate::model::*;

/// A `while` loop that steps several variables, some of which wrap, and uses them afterwards.
pub(super) fn induction_variables(g: &mut Generator) -> Option<Block> {
    let [i, j, k] = &g.integers(["i", "j", "k"]);
    let (step, trips) = (g.pick(&[1, 1, 2, 3, -1, -2, 256, 5000, -5000]), g.between(0, 6));
    let start = g.pick(&[0, 1, -3, 250, 32767 - trips * step.max(0), -32768 - trips * step.min(0), 32765]);
    let end = start + trips * step;
    let relation = if Int::Integer.wrap(end) != end || g.chance(30) {
        Binary::NotEqual
    } else if step > 0 {
        Binary::Less
    } else {
        Binary::Greater
    };
    let mut body = g.loop_body(k, 0, trips, |g| {
        g.scope.in_loop = false;
        g.scope.visible.pop();
        [i, j, k].into_iter().for_each(|counter| g.reveal(counter, false));
        let product = i * g.number() + j;
        [vec![g.observe(product)], g.stmt(0)].concat()
    });
    let other_step = if g.chance(50) { g.literal() } else { g.pick(&[i, k]).clone() };
    let mut steps = [advance(i, step), assign(j, j + other_step), advance(k, g.number())];
    g.rng.shuffle(&mut steps);
    body.splice(0..0, steps[..1].iter().cloned());
    body.extend_from_slice(&steps[1..]);
    let mut block = vec![assign(i, g.veiled(start)), assign(j, g.integer(0)), assign(k, g.literal())];
    block.push(while_loop(i.binary(relation, g.veiled(end)), body));
    for counter in [i, j, k] {
        if g.chance(60) {
            block.push(g.observe(counter));
        }
    }
    Some(block)
}

/// Jumps out of two `for` loops and then reads their variables.
pub(super) fn search_with_exit(g: &mut Generator) -> Option<Block> {
    let [i, j] = &g.integers(["i", "j"]);
    let (found, last) = (g.next_serial(), g.between(1, 4));
    let test = g.loop_body(i, 1, last, |g| {
        g.loop_body(j, 1, last, |g| {
            let is_last = i.equals(last) & j.equals(last);
            let is_found = (g.condition(1) & (i + j).greater(g.between(2, 6))) | is_last;
            vec![when(is_found, [Action::Goto(found).into()]), g.observe(i * 7 + j)]
        })
    });
    let inner = for_to(j, if g.chance(50) { i.clone() } else { 1.into() }, g.veiled(last), test);
    Some(vec![for_to(i, 1, g.veiled(last), [inner]), Action::Label(found).into(), g.observe(i * 16 + j)])
}

/// A `case` in a loop, whose arms often choose the next one.
pub(super) fn interpreter(g: &mut Generator) -> Option<Block> {
    let [state] = &g.integers(["state"]);
    let start = assign(state, g.integer(0));
    let run = g.sweep(0, 11, |g, i| {
        let selector = g.pick(&[state.clone(), state + i, i.clone()]);
        let arms = g.between(3, 9);
        let case = g.case(selector, arms, |g| match g.below(4) {
            0 => g.stmt(0),
            1 => vec![assign(state, state + g.literal())],
            _ => vec![assign(state, g.literal())],
        });
        vec![case, g.observe(state)]
    });
    Some([vec![start], run].concat())
}

/// A body too long for a short jump.
pub(super) fn long_jump(g: &mut Generator) -> Option<Block> {
    Some(g.sweep(0, 1, |g, i| {
        let body: Block = (0..g.between(6, 20)).flat_map(|_| g.stmt(0)).collect();
        vec![either(i.equals(0) | g.condition(1), body, g.stmt(0))]
    }))
}

/// 65,536 trips, or nearly, or half as many.
pub(super) fn full_range_loop(g: &mut Generator) -> Option<Block> {
    let is_once = g.scope.routine == MAIN && g.scope.repeats == 0;
    let [i, total] = &is_once.then(|| g.integers(["i", "total"]))?;
    let step = if g.chance(50) { total + (i & 3) } else { (total ^ i) + 1 };
    let body = vec![assign(total, step)];
    let (low, high) = g.pick(&[(-32768, 32767), (-32768, 32767), (-32767, 32767), (-1, 32767), (-32768, 0)]);
    let counted = match g.below(4) {
        0 => vec![Stmt::new(Action::Every, vec![i.clone()], vec![body])],
        1 => vec![for_to(i, g.veiled(low), g.veiled(high), body)],
        2 => vec![for_downto(i, g.veiled(high), g.veiled(low), body)],
        _ => vec![assign(i, g.veiled(0)), repeat_until([body, vec![advance(i, -1)]].concat(), i.equals(0))],
    };
    // Only one, since each takes longer than a whole ordinary program.
    g.idioms.clear();
    Some([vec![assign(total, 1)], counted, vec![g.observe(total)]].concat())
}

/// A `for` loop on any integer type, across the places where its sign or a half of it changes.
pub(super) fn wide_counter(g: &mut Generator) -> Option<Block> {
    let int = g.pick(&[Int::Byte, Int::Shortint, Int::Word, Int::Longint]);
    let (ty, (least, most)) = (&Type::Int(int), int.bounds());
    let low = g.pick(&[least, most - 3, -2, 126, 32766, 65534]).clamp(least, most - 3);
    let i = &g.local("i", ty);
    let mut bound = |value| {
        if g.chance(50) { Expr::ordinal(value, ty) } else { Expr::ordinal(value, ty) + g.zero.clone().cast(ty) }
    };
    let (first, last) = (bound(low), bound(low + 3));
    let body = g.loop_body(i, low, low + 3, |g| [vec![g.observe(i)], g.stmt(0)].concat());
    Some(vec![if g.chance(50) { for_to(i, first, last, body) } else { for_downto(i, last, first, body) }])
}

/// The error comes on a late trip of a loop, between two lines of output, and its result may be unused.
pub(super) fn fatal_error(g: &mut Generator) -> Block {
    let [i, x] = &g.integers(["i", "x"]);
    let zero = if g.chance(50) { i.clone() } else { g.zero.clone() };
    let fault = match g.below(5) {
        0 => when(i.equals(0), [builtin(Builtin::Halt, [&g.within(0, 199, 1)])]),
        1 => Stmt::new(
            Action::Case(vec![vec![(1, 1)], vec![(2, 2), (3, 3)]]),
            vec![zero],
            vec![vec![advance(x, 5)], vec![]],
        ),
        2 | 3 if g.program.range_checks => {
            let positive = g.declare("range", Shape::Subrange(1, 3));
            let list = g.declare_array(1, 3, &INTEGER);
            if g.chance(50) { assign(g.local("b", &positive), zero) } else { assign(g.local("m", &list).at(zero), x) }
        }
        _ => assign(x, g.integer(1).binary(g.pick(&[Binary::Div, Binary::Mod]), zero)),
    };
    let mut body = vec![builtin(Builtin::WriteLn, [i]), when(i.less(g.between(1, 4)), [fault])];
    if g.chance(50) {
        body.push(builtin(Builtin::WriteLn, [x]));
    }
    vec![assign(x, 0), for_downto(i, 3, g.veiled(0), body)]
}

/// The body changes the variable and the limit of its `for`, which must not alter the number of trips.
pub(super) fn disturbed_loop(g: &mut Generator) -> Option<Block> {
    let [i, limit] = &g.integers(["i", "limit"]);
    let mut body = vec![advance(limit, g.pick(&[-1, 1])), g.observe(limit)];
    if g.chance(50) {
        body.extend([assign(i, g.integer(0)), g.observe(i)]);
    }
    Some(vec![assign(i, 2), assign(limit, g.within(0, 4, 1)), for_to(i, g.pick(&[1.into(), i - 1]), limit + i, body)])
}

/// Truth values that are stored, merged and combined before they are tested.
pub(super) fn flags(g: &mut Generator) -> Option<Block> {
    let [a, b] = &["a", "b"].map(|stem| g.local(stem, &Type::Boolean));
    let start = vec![assign(a, g.condition(0)), assign(b, g.chance(50))];
    let run = g.sweep(0, 3, |g, _| {
        let set = either(g.condition(0), [assign(b, g.condition(0))], [assign(b, g.pick(&[true.into(), !b.clone()]))]);
        let bits = [g.condition(0), g.condition(0)].map(|condition| Builtin::Ord.of([condition]));
        let op = g.pick(&[Binary::And, Binary::Or, Binary::Xor]);
        let test = g.pick(&[a.binary(op, b), !a.binary(op, b), bits[0].binary(op, &bits[1]).differs(0)]);
        vec![set, either(test, g.stmt(0), [g.observe(a)]), assign(a, a.binary(op, g.condition(0)))]
    });
    Some([start, run, vec![g.observe(a), g.observe(b)]].concat())
}

/// A `while` or `repeat` that steps by one toward a bound which it may start before, at or beyond. A byte may wrap.
pub(super) fn open_count(g: &mut Generator) -> Option<Block> {
    use Binary::*;
    let ty = &g.integer_type();
    let int = ty.int().filter(|_| !g.program.range_checks)?;
    let (least, most) = int.bounds();
    let (i, bound, [trips]) = (&g.local("i", ty), &g.local("bound", ty), &g.integers(["trips"]));
    let step = g.pick(&[1, 1, -1]);
    let relation = g.pick(if step > 0 { &[Less, LessOrEqual, NotEqual] } else { &[Greater, GreaterOrEqual, NotEqual] });
    let edge = if step > 0 { most } else { least };
    let end = g.pick(&[least, least + 1, 0, 2, 128, most - 1, most, edge, edge]);
    let is_endless = matches!(relation, LessOrEqual | GreaterOrEqual) && end == edge;
    let start = end - step * g.between(if relation == NotEqual { 0 } else { -2 }, 6);
    let [start, end] = [start, end].map(|value| match int.size() {
        4 => Expr::ordinal(int.wrap(value), ty) + &g.zero,
        _ => g.veiled(value),
    });

    let mut body = vec![advance(trips, 3), advance(i, step)];
    if g.chance(60) {
        let seen = i + g.between(0, 2);
        body.insert(g.below(3), g.observe(seen));
    }
    if is_endless || g.chance(20) {
        body.push(when(trips.greater(40), [Action::Leave.into()]));
    }
    let goes_on = i.binary(relation, bound);
    let run = if g.chance(50) { while_loop(goes_on, body) } else { repeat_until(body, !goes_on) };
    Some(vec![assign(i, start), assign(bound, end), assign(trips, 0), run, g.observe(trips), g.observe(i)])
}

//! Calls that tempt inlining, specialization, recursion removal and the caching of memory in registers.

use super::arrays;
use crate::generate::routine::{by_reference, by_value};
use crate::generate::{Feature, Generator};
use crate::model::*;

/// A small function with early returns, called mostly with constants.
pub(super) fn constant_arguments(g: &mut Generator) -> Option<Block> {
    let (first, second) = (g.integer_type(), g.integer_type());
    let small = g.define("small", [by_value(&first), by_value(&second)], Some(&INTEGER), |g, _, parameters| {
        g.scope.visible.retain(|visible| visible.place.ty != INTEGER);
        parameters.iter().for_each(|parameter| g.reveal(parameter, true));
        vec![when(g.condition(1), [g.return_stmt()]), g.return_stmt()]
    });
    let usual = g.literal();
    let calls = (0..g.between(1, 4)).map(|_| {
        let arguments = [if g.chance(80) { usual.clone() } else { g.literal() }, g.integer(0)];
        g.observe(g.call_of(small, arguments))
    });
    Some(calls.collect())
}

/// Two `var` parameters and a value one, which may all be the same variable, and that a global the callee uses.
pub(super) fn aliased_arguments(g: &mut Generator) -> Option<Block> {
    let ty = &g.pick(&g.pool.clone());
    let is_same = |other: &Type| other == ty && ty.size() < 100 && !ty.is_huge();
    let first = g.writable(is_same, 1)?;
    let routine = g.define("alias", [by_reference(ty), by_reference(ty), by_value(ty)], None, |g, _, [a, b, copy]| {
        let global = g.writable(is_same, 0).unwrap_or_else(|| a.clone());
        let mut body = Block::new();
        for _ in 0..g.between(2, 4) {
            let [written, read] = [0; 2].map(|_| g.pick(&[a, b, &global, copy]));
            body.extend(g.scoped(|g| {
                g.scope.visible.retain(|visible| visible.place.ty != *ty);
                g.reveal(read, false);
                g.initialize(written)
            }));
            let seen = g.pick(&[a, b, &global, copy]);
            body.extend(g.observe_all(seen));
        }
        body
    });
    let mut block = Block::new();
    for _ in 0..g.between(1, 3) {
        let [a, b, copy] =
            [0; 3].map(|_| if g.chance(50) { g.writable(is_same, 1) } else { None }.unwrap_or(first.clone()));
        block.push(perform(g.call_of(routine, [a, b, copy])));
    }
    Some(block)
}

/// A loop that works on a global, and sometimes calls a routine that reads or changes it.
pub(super) fn callee_changes_global(g: &mut Generator) -> Option<Block> {
    let ty = g.integer_type();
    let shared = &g.global("shared", &ty, Role::Plain);
    let mut touch = g.define("touch", [], None, |g, _, []| {
        vec![if g.chance(50) { g.observe(shared) } else { g.store(shared, shared * 3 + 1) }]
    });
    if g.chance(50) {
        touch = g.define("relay", [], None, |g, _, []| vec![when(g.condition(1), [perform(g.call_of(touch, []))])]);
    }
    let start = g.initialize(shared);
    let run = g.sweep(1, 5, |g, i| {
        let call = perform(g.call_of(touch, []));
        let call = if g.chance(50) { when((i & 1).equals(0), [call]) } else { call };
        vec![g.store(shared, shared + i), call, g.observe(shared)]
    });
    Some([start, run, vec![perform(g.call_of(touch, [])), g.observe(shared)]].concat())
}

/// An array loop on two `var` parameters, called with different arrays and with one twice.
pub(super) fn array_kernel(g: &mut Generator) -> Option<Block> {
    let a = g.writable(arrays::is_vector, 0)?;
    let b = g.writable(|ty| *ty == a.ty, 0)?;
    let kernel =
        g.define("kernel", [by_reference(&a.ty), by_reference(&a.ty), by_value(&INTEGER)], None, |g, _, parameters| {
            parameters.iter().chain(parameters).for_each(|parameter| g.reveal(parameter, true));
            let idioms = [arrays::copy, arrays::copy, arrays::fill, arrays::reduce, arrays::scan, arrays::random_body];
            let [to, from, _] = parameters;
            match to.ty.array().filter(|_| g.chance(35)) {
                // A block move would be wrong if the two are one array.
                Some(array) => g.sweep(array.low + 1, array.high, |_, i| vec![assign(to.at(i), from.at(i - 1))]),
                None => g.pick(&idioms)(g).unwrap_or_default(),
            }
        });
    let spare = g.global("spare", &a.ty, Role::Plain);
    let start = g.initialize(&spare);
    let pairs = [(&a, &spare), (&a, &a), (&spare, &b)];
    let calls = pairs[..g.between(2, 3) as usize].iter().map(|&(one, other)| {
        let arguments = [one.clone(), other.clone(), g.integer(0)];
        perform(g.call_of(kernel, arguments))
    });
    Some([start, calls.collect(), g.observe_all(&a)].concat())
}

/// The arguments of the tail call are permuted, and one may be the address of the caller's own local.
pub(super) fn tail_recursion(g: &mut Generator) -> Option<Block> {
    let parameters = [by_value(&INTEGER), by_value(&INTEGER), by_value(&INTEGER), by_reference(&INTEGER)];
    let tail = g.define("tail", parameters, Some(&INTEGER), |g, itself, [n, a, b, outer]| {
        let [own] = &g.integers(["own"]);
        let next = g.pick(&[b.clone(), a + b, a * 3 + n]);
        let passed = g.pick(&[own, outer]).clone();
        let call = g.call_of(itself, [n - 1, next, a.clone(), passed]);
        let call = match g.below(6) {
            0 => call + n,
            1 => call * 3,
            2 => a - call,
            _ => call,
        };
        let mut finish = |value: Expr| {
            [if g.chance(50) { return_value(value) } else { assign(g.result().expect("a function"), value) }]
        };
        vec![assign(own, a ^ n), assign(outer, outer + own), either(n.at_most(0), finish(a - b + outer), finish(call))]
    });
    let [cell] = &g.integers(["cell"]);
    let arguments = [g.within(0, 9, 1), g.integer(1), g.integer(0), cell.clone()];
    Some(vec![assign(cell, 1), g.observe(g.call_of(tail, arguments)), g.observe(cell)])
}

/// As in Fibonacci's numbers: a result waits while the other call runs.
pub(super) fn tree_recursion(g: &mut Generator) -> Option<Block> {
    let ty = if g.has(Feature::Reals) && g.chance(60) { Type::Real } else { INTEGER };
    let tree = g.define("tree", [by_value(&INTEGER), by_value(&ty)], Some(&ty), |g, itself, [n, x]| {
        let (left, right) = (g.call_of(itself, [n - 1, x + n]), g.call_of(itself, [n - 2, x.clone()]));
        let both = match g.below(4) {
            0 => left - right,
            1 => left * 3 + right + x,
            2 => g.call_of(itself, [n - 2, left]),
            _ => left + right,
        };
        vec![when(n.less(2), [return_value(x + n)]), return_value(both)]
    });
    let arguments = [g.within(0, 7, 1), g.value(&ty, 1)];
    Some(vec![g.observe(g.call_of(tree, arguments))])
}

/// Two procedures that call each other, and keep a local across the call.
pub(super) fn mutual_recursion(g: &mut Generator) -> Option<Block> {
    let pair = ["ping", "pong"].map(|stem| g.announce(stem, vec![by_value(&INTEGER)], None));
    for (id, other) in [(pair[0], pair[1]), (pair[1], pair[0])] {
        g.implement(id, |g, [n]| {
            let [kept] = &g.integers(["kept"]);
            let mut body = vec![assign(kept, n + g.integer(1))];
            body.extend(g.stmt(0));
            body.push(when(n.greater(0), [perform(g.call_of(other, [n - 1]))]));
            let position = if g.chance(70) { body.len() } else { 1 };
            body.insert(position, g.observe(kept));
            body
        });
    }
    let depth = g.within(0, 6, 1);
    Some(vec![perform(g.call_of(pair[0], [depth]))])
}

/// A recursive function whose nested procedure sets its result, changes its local, and may jump back into it.
pub(super) fn nested_exit(g: &mut Generator) -> Option<Block> {
    let outer = g.define("outer", [by_value(&INTEGER)], Some(&INTEGER), |g, itself, [n]| {
        let ([kept], result, done) = (&g.integers(["kept"]), g.result().expect("a function"), g.next_serial());
        let inner = g.define("inner", [by_value(&INTEGER)], None, |g, inner, [k]| {
            let deeper = when(n.greater(0), [g.observe(g.call_of(itself, [n - 1]))]);
            let last = if g.has(Feature::NonLocalGotos) { Action::Goto(done).into() } else { advance(kept, 7) };
            let again = [perform(g.call_of(inner, [k - 1])), advance(kept, 1)];
            vec![assign(kept, kept * 3 + k), assign(&result, kept + n), either(k.greater(0), again, [deeper, last])]
        });
        g.program.routines[inner].parent = itself;
        let call = perform(g.call_of(inner, [n & 1]));
        vec![assign(kept, n + g.integer(0)), call, assign(result, kept), Action::Label(done).into(), g.observe(kept)]
    });
    let depth = g.within(0, 3, 1);
    Some(vec![g.observe(g.call_of(outer, [depth]))])
}

/// Two functions that are the same, or that differ in one constant or relation.
pub(super) fn twins(g: &mut Generator) -> Option<Block> {
    let (mut number, mut relation) = (g.number(), g.pick(&Binary::RELATIONS));
    let mut block = Block::new();
    for _ in 0..2 {
        let twin = g.define("twin", [by_value(&INTEGER)], Some(&INTEGER), |g, _, [x]| {
            let [i] = &g.integers(["i"]);
            let step = either((x & 7).binary(relation, 3), [assign(x, x * 5 + i)], [assign(x, x / 3 + number)]);
            vec![for_to(i, 0, x & 3, [step]), return_value(x)]
        });
        for _ in 0..2 {
            let argument = g.integer(0) + &g.zero;
            block.push(g.observe(g.call_of(twin, [argument])));
        }
        match g.below(3) {
            0 => number += 1,
            1 => relation = g.pick(&Binary::RELATIONS),
            _ => {}
        }
    }
    Some(block)
}

/// Stores that are dead unless a nested procedure jumps past the ones that overwrite them.
pub(super) fn jump_past_stores(g: &mut Generator) -> Option<Block> {
    let outer = g.define("outer", [by_value(&INTEGER)], None, |g, itself, [n]| {
        let done = g.next_serial();
        let kept = &if g.chance(50) { g.global("kept", &INTEGER, Role::Plain) } else { g.local("kept", &INTEGER) };
        let bail = g.define("bail", [by_value(&INTEGER)], None, |_, _, [k]| {
            vec![when(k.equals(3), [Action::Goto(done).into()])]
        });
        g.program.routines[bail].parent = itself;
        let [i] = &g.integers(["i"]);
        let trip = [assign(kept, kept * 5 + i), perform(g.call_of(bail, [i + &g.zero]))];
        let run = for_to(i, 1, n, trip);
        vec![assign(kept, n), run, assign(kept, g.integer(0)), Action::Label(done).into(), g.observe(kept)]
    });
    Some([2, 4].map(|trips| perform(g.call_of(outer, [&g.zero + trips]))).into())
}

/// Integers that are reached by several names: their own, `var` parameters, and a pointer from `@`.
pub(super) fn aliased_integers(g: &mut Generator) -> Option<Block> {
    let globals = ["one", "two"].map(|stem| g.global(stem, &INTEGER, Role::Plain));
    let link = g.declare("link", Shape::Pointer(INTEGER));
    let pointer = &g.has(Feature::TurboExtensions).then(|| g.global("pointer", &link, Role::Plain));
    let routine = g.define("alias", [by_reference(&INTEGER), by_reference(&INTEGER)], None, |g, _, [a, b]| {
        let names: Vec<Expr> =
            [a, b, &globals[0]].into_iter().cloned().chain(pointer.iter().map(Expr::deref)).collect();
        let access = |g: &mut Generator| {
            let (written, read, other) = (g.pick(&names), g.pick(&names), g.pick(&names));
            assign(written, if g.chance(25) { g.literal() } else { read * 3 + other + 1 })
        };
        let before = vec![access(g), access(g)];
        [before, g.sweep(1, 3, |g, _| vec![access(g), access(g)]), vec![access(g), g.observe(a)]].concat()
    });
    let mut block: Block = globals.iter().flat_map(|global| g.initialize(global)).collect();
    for _ in 0..3 {
        let [a, b, target] = [0; 3].map(|_| g.pick(&globals));
        block.extend(pointer.iter().map(|pointer| assign(pointer, target.address(&link))));
        block.extend([perform(g.call_of(routine, [a, b])), g.observe(&globals[0] - &globals[1])]);
    }
    Some(block)
}

//! Loops over arrays.

use crate::generate::Generator;
use crate::generate::integer::{narrowed, offset};
use crate::model::*;

pub(super) fn is_vector(ty: &Type) -> bool {
    ty.array().is_some_and(|array| array.index == INTEGER && array.element.int().is_some() && array.count() > 1)
}

/// An array of integers, with its bounds.
pub(super) fn vector(g: &mut Generator) -> Option<(Expr, i64, i64)> {
    let place = g.writable(is_vector, 0)?;
    let (low, high) = place.ty.array().map(|array| (array.low, array.high))?;
    Some((place, low, high))
}

/// The body of a loop over `a`: `stmt`, and sometimes another access to the array, which may be in its way.
fn with_bystander(g: &mut Generator, a: &Expr, stmt: Stmt) -> Block {
    let mut body = vec![stmt];
    if let Some(array) = a.ty.array().filter(|array| array.element.int().is_some() && g.chance(35)) {
        let (element, value) = (a.at(g.within(array.low, array.high, 1)), g.integer(0));
        let access = if g.chance(50) { g.observe(element) } else { g.store(&element, value) };
        body.insert(g.below(2), access);
    }
    body
}

pub(super) fn fill(g: &mut Generator) -> Option<Block> {
    let a = g.writable(|ty| ty.array().is_some_and(|array| array.index == INTEGER), 0)?;
    let array = a.ty.array()?;
    // The value may be an element of the same array, which changes on the way.
    let value = match g.below(4) {
        0 if array.element.int().is_some() => g.pick(&[0, -1, 257, 1]).into(),
        1 => a.at(g.index(array, 0)),
        _ => g.value(&array.element, 1),
    };
    Some(g.sweep(array.low, array.high, |g, i| {
        let stmt = g.store(&a.at(i), value);
        with_bystander(g, &a, stmt)
    }))
}

/// Source and target may be the same array, a few elements apart in either direction.
pub(super) fn copy(g: &mut Generator) -> Option<Block> {
    let (to, low, high) = vector(g)?;
    let (from, from_low, from_high) = if g.chance(40) { (to.clone(), low, high) } else { vector(g)? };
    let shift = from_low - low + g.between(-2, 2);
    let (low, high) = (low.max(from_low - shift), high.min(from_high - shift));
    (low <= high).then(|| {
        g.sweep(low, high, |g, i| {
            let source = from.at(offset(i, shift));
            let value = match g.below(5) {
                0 => narrowed(source) + narrowed(to.at(i)),
                1 => narrowed(source) ^ g.integer(0),
                _ => source,
            };
            let stmt = if value.ty == to.at(i).ty { assign(to.at(i), value) } else { g.store(&to.at(i), value) };
            let watched = g.pick(&[&to, &from]);
            with_bystander(g, watched, stmt)
        })
    })
}

pub(super) fn reduce(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g)?;
    // The total may be any variable, even an element of the array.
    let shared = if g.chance(40) { g.writable(|ty| ty.int().is_some(), 0) } else { None };
    let total = &shared.unwrap_or_else(|| g.local("total", &INTEGER));
    let start = g.store(total, 0);
    let sum = g.sweep(low, high, |g, i| {
        let element = a.at(i);
        vec![match g.below(5) {
            0 => when(element.greater(total), [g.store(total, &element)]),
            1 => when(element.binary(g.pick(&Binary::RELATIONS), g.integer(0)), [g.store(total, total + 1)]),
            2 => g.store(total, total + narrowed(element) * i),
            _ => g.store(total, total + element),
        }]
    });
    Some([vec![start], sum, vec![g.observe(total)]].concat())
}

pub(super) fn scan(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g)?;
    let [i] = &g.integers(["i"]);
    let key = if g.chance(60) { a.at(g.within(low, high, 1)) } else { g.integer(0) };
    let goes_on = a.at(i).binary(g.pick(&[Binary::NotEqual, Binary::NotEqual, Binary::Equal, Binary::Less]), &key);
    let search = match g.below(4) {
        0 if high < 32767 => vec![assign(i, low), while_loop(i.at_most(high) & goes_on, [advance(i, 1)])],
        1 => vec![assign(i, high), while_loop(i.greater(low) & goes_on, [advance(i, -1)])],
        2 => {
            let sentinel = a.at(g.within(low, high, 0));
            vec![assign(i, low), while_loop(a.at(i).differs(sentinel), [advance(i, 1)])]
        }
        _ => vec![for_to(i, low, high, [when(!goes_on | i.equals(high), [Action::Leave.into()])])],
    };
    Some([search, vec![g.observe(i)]].concat())
}

/// Stores to every few elements.
pub(super) fn stride(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g).filter(|&(_, _, high)| high < 32000)?;
    let step = g.between(2, 5);
    if g.chance(40) {
        return Some(g.sweep(0, (high - low) / step, |g, i| {
            let value = g.integer(1);
            vec![g.store(&a.at(offset(i * step, low)), value)]
        }));
    }
    let [k] = &g.integers(["k"]);
    let (step, value) = (g.veiled(step), g.integer(0));
    let body = [g.store(&a.at(k), value), assign(k, k + step)];
    Some(vec![assign(k, g.within(low, high, 1)), while_loop(k.at_most(high), body), g.observe(k)])
}

/// Marks multiples in a global array of bytes, with an index that nothing else uses. The array may lie at either end
/// of the integers, and the loop may start beyond its limit.
pub(super) fn sieve(g: &mut Generator) -> Option<Block> {
    let count = g.between(8, 40);
    let low = g.pick(&[0, 0, 1, 2, 250, -3, 32700 - count, 32760 - count, -32768]);
    let (high, element) = (low + count - 1, g.pick(&[Type::Boolean, Type::Char, BYTE]));
    let ty = g.declare_array(low, high, &element);
    let flags = &g.global("flags", &ty, Role::Plain);
    let [i, k] = &g.integers(["i", "k"]);
    let step = g.pick(&[i.clone(), i + 1, i + &g.zero.clone(), 2.into(), 7.into()]);
    let first = g.pick(&[offset(i, low), offset(i * i, low), offset(i + i, low), low.into()]);
    let (relation, last) =
        g.pick(&[(Binary::LessOrEqual, high), (Binary::LessOrEqual, high - 1), (Binary::Less, high + 1)]);
    let goes_on = k.binary(relation, g.veiled(last));
    let mark = [assign(flags.at(k), Expr::ordinal(1, &element)), assign(k, k + step)];
    let run =
        if g.chance(70) { while_loop(goes_on, mark) } else { when(goes_on.clone(), [repeat_until(mark, !goes_on)]) };
    let clear = g.each_element(flags, |_, flag| vec![assign(flag, Expr::ordinal(0, &element))]);
    Some([vec![clear, for_to(i, 2, &g.zero + 7, [assign(k, first), run])], g.observe_all(flags)].concat())
}

pub(super) fn reverse(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g)?;
    let [i, j] = &g.integers(["i", "j"]);
    let kept = &g.local("t", &a.at(i).ty);
    let swap = [assign(kept, a.at(i)), assign(a.at(i), a.at(j)), assign(a.at(j), kept), advance(i, 1), advance(j, -1)];
    Some(vec![
        assign(i, g.veiled(low)),
        assign(j, g.within(low, high, 1)),
        while_loop(i.less(j), swap),
        g.observe(i - j),
    ])
}

pub(super) fn insertion_sort(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g)?;
    let [i, j] = &g.integers(["i", "j"]);
    let key = &g.local("key", &a.at(i).ty);
    let shift = while_loop(j.greater(low) & a.at(j - 1).greater(key), [assign(a.at(j), a.at(j - 1)), advance(j, -1)]);
    Some(vec![for_to(i, low + 1, high.min(low + 9), [assign(key, a.at(i)), assign(j, i), shift, assign(a.at(j), key)])])
}

/// A new two-dimensional array, or a flat one indexed as such: filled, transformed and summed.
pub(super) fn matrix(g: &mut Generator) -> Option<Block> {
    let (low, size) = (g.between(-1, 1), g.between(2, 5));
    let high = low + size - 1;
    let element = g.integer_type();
    let is_flat = g.chance(30);
    let row = g.declare_array(low, high, &element);
    let ty = if is_flat {
        g.declare_array(low * (size + 1), high * (size + 1), &element)
    } else {
        g.declare_array(low, high, &row)
    };
    let m = g.local("m", &ty);
    let cell = |i: &Expr, j: &Expr| if is_flat { m.at(i * size + j) } else { m.at(i).at(j) };
    let filled = g.initialize(&m);
    let changed = g.sweep(low, high, |g, i| {
        g.sweep(low, high, |g, j| match g.below(3) {
            0 => vec![assign(cell(i, j), cell(j, i))],
            1 => g.sweep(low, high, |g, k| vec![g.store(&cell(i, j), cell(i, j) + cell(i, k) * cell(k, j))]),
            _ => {
                let (other_row, other_column) = (g.within(low, high, 1), g.within(low, high, 1));
                vec![g.store(&cell(j, i), cell(&other_row, &other_column) + i)]
            }
        })
    });
    Some([filled, changed, g.observe_all(&m)].concat())
}

/// Random statements, which will often index with the counter.
pub(super) fn random_body(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g)?;
    Some(g.sweep(low, high.min(low + 31), |g, i| {
        g.reveal(&a.at(i), true);
        g.block(0)
    }))
}

/// Touches a few columns of a huge array of more than 64 KB, a global or on the heap.
pub(super) fn beyond_one_segment(g: &mut Generator) -> Option<Block> {
    let (width, rows) = (g.pick(&[1000, 1024, 2001]), g.between(33, 36));
    let row = g.declare_array(1, width, &INTEGER);
    let ty = g.declare_huge(0, rows, &row);
    let link = g.declare("link", Shape::Pointer(ty.clone()));
    let pointer = &g.local("p", &link);
    let is_global = g.program.globals.iter().all(|global| global.ty.size() < 65536) && g.chance(50);
    let a = if is_global { g.global("wide", &ty, Role::Plain) } else { pointer.deref() };
    let [i] = &g.integers(["i"]);
    let column = g.veiled(width);
    let mut block =
        vec![for_to(i, 0, rows, [assign(a.at(i).at(1), i * 77), assign(a.at(i).at(&column), i + g.integer(0))])];
    block.extend(g.sweep(1, rows, |_, i| vec![assign(a.at(i).at(1), a.at(i - 1).at(1) + a.at(i).at(&column))]));
    block.extend(g.sweep(0, rows, |g, i| vec![g.observe(a.at(i).at(1))]));
    if !is_global {
        block.insert(0, builtin(Builtin::New, [pointer]));
        block.push(builtin(Builtin::Dispose, [pointer]));
    }
    Some(block)
}

/// An index that moves up and down on different paths, as the stack pointer of an interpreter does.
pub(super) fn stack_machine(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g).filter(|&(_, low, high)| high - low > 2)?;
    let top = &if g.chance(30) { g.global("top", &INTEGER, Role::Plain) } else { g.local("top", &INTEGER) };
    let mut block = vec![assign(top, g.within(low, high, 1))];
    for _ in 0..g.between(1, 2) {
        block.extend(g.sweep(0, 11, |g, i| {
            let (selector, arms) = (i * 3 + narrowed(a.at(top)), g.between(2, 4));
            vec![g.case(selector, arms, |g| {
                let (pushed, popped) = (i + g.integer(0), a.at(top - 1) + a.at(top));
                vec![match g.below(4) {
                    0 => when(top.greater(low), [g.store(&a.at(top - 1), popped), advance(top, -1)]),
                    1 => when(top.less(high - 1), [assign(top, top + (i & 1) + 1), g.observe(a.at(top))]),
                    _ => when(top.less(high), [advance(top, 1), g.store(&a.at(top), pushed)]),
                }]
            })]
        }));
    }
    let last = g.pick(&[top.clone(), a.at(top)]);
    block.push(g.observe(last));
    Some(block)
}

/// Each element depends on its neighbour, which a store to some other index may change in between.
pub(super) fn recurrence(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g)?;
    let [i] = &g.integers(["i"]);
    let (step, victim) = (g.pick(&[1, -1]), g.zero.clone() + g.between(low, high));
    let neighbour = a.at(offset(i, -step));
    let value = g.pick(&[neighbour.clone(), &neighbour + i, neighbour + a.at(i)]);
    let mut body = vec![g.store(&a.at(i), value)];
    if g.chance(60) {
        body.insert(g.below(2), g.store(&a.at(victim), i * 7));
    }
    Some(vec![if step > 0 {
        for_to(i, low + 1, g.veiled(high), body)
    } else {
        for_downto(i, high - 1, g.veiled(low), body)
    }])
}

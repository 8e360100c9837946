//! Strings.

use crate::generate::Generator;
use crate::generate::routine::{by_reference, by_value};
use crate::model::*;

/// A string grows, in place or through parameters that may be the same variable, until it is cut off.
pub(super) fn appends(g: &mut Generator) -> Option<Block> {
    let s = &g.writable(Type::is_char_string, 0)?;
    let grow = |g: &mut Generator, s: &Expr, other: Expr| {
        assign(s, g.pick(&[s + &other, s + &other, &other + s, s + &other + s, &other + "-" + &other]))
    };
    if g.chance(50) {
        let other = g.string(1);
        return Some(g.sweep(1, 4, |g, _| vec![grow(g, s, other)]));
    }
    let second = if g.chance(50) { by_reference(&s.ty) } else { by_value(&s.ty) };
    let append = g.define("append", [by_reference(&s.ty), second], None, |g, _, [s, other]| {
        vec![grow(g, s, other.clone()), g.observe(other)]
    });
    let other = g.writable(|ty| *ty == s.ty, 0)?;
    Some(vec![perform(g.call_of(append, [s.clone(), other])), perform(g.call_of(append, [s.clone(), s.clone()]))])
}

/// Deletes from, inserts into and rotates a string by assigning slices of it to itself.
pub(super) fn slices(g: &mut Generator) -> Option<Block> {
    let s = &g.writable(|ty| ty.is_char_string() && ty.size() < 258, 0)?;
    let start = assign(s, s + "0123456789");
    let run = g.sweep(1, 3, |g, i| {
        let front = Builtin::Copy.of([s.clone(), 1.into(), i - g.between(0, 1)]);
        let back = Builtin::Copy.of([s.clone(), i + g.between(0, 2), g.pick(&[s.length(), 32767.into(), 2.into()])]);
        let middle = g.string(0);
        vec![assign(s, g.pick(&[back.clone(), &front + &back, &back + &front, &front + middle + &back])), g.observe(s)]
    });
    Some([vec![start], run].concat())
}

/// Works on the elements and the length directly.
pub(super) fn elements(g: &mut Generator) -> Option<Block> {
    let s = &g.writable(|ty| ty.string().is_some(), 0)?;
    let (capacity, element) = s.ty.string()?;
    let [i] = &g.integers(["i"]);
    let value = g.value(element, 1);
    Some(match g.below(3) {
        0 => {
            let push = [assign(s.at(s.length() + 1), value), advance(&s.length(), 1)];
            vec![for_to(i, 1, g.within(0, 5, 1), [when(s.length().less(capacity), push)])]
        }
        1 => vec![for_downto(i, s.length(), 2, [assign(s.at(i), s.at(i - 1))])],
        _ => {
            let changed = if *element == Type::Char { Builtin::Upcase.of([s.at(i)]) } else { s.at(i) + i };
            vec![for_to(i, 1, s.length(), [either(s.at(i).less(&value), [assign(s.at(i), changed)], [g.observe(i)])])]
        }
    })
}

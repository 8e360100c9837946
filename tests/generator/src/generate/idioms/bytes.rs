//! Variables that are reached as bytes, or by a second name.

use super::arrays::vector;
use crate::generate::Generator;
use crate::generate::routine::{by_reference, by_value};
use crate::model::*;

/// Whether any bytes are a value of the type, and all of its bytes belong to that value.
fn is_plain(ty: &Type) -> bool {
    match ty.shape() {
        Some(Shape::Array(array)) => !array.huge && is_plain(&array.element),
        Some(Shape::Record(record)) => {
            let fields = || record.fields.iter().map(|field| &field.ty);
            record.fields.iter().all(|field| field.variant.is_none())
                && fields().all(is_plain)
                && fields().map(Type::size).sum::<u32>() == ty.size()
        }
        Some(Shape::Set(..)) => true,
        _ => ty.int().is_some() || *ty == Type::Char,
    }
}

/// All `size` bytes, or some.
fn byte_count(g: &mut Generator, size: u32) -> Expr {
    if g.chance(60) { g.veiled(size.into()) } else { g.within(0, size.into(), 1) }
}

/// `stmt` between two uses of `place`, so that a stale value shows.
fn watching(g: &mut Generator, place: &Expr, stmt: Stmt) -> Block {
    let before = if g.chance(50) { g.initialize(place) } else { g.observe_all(place) };
    [before, vec![stmt], g.observe_all(place)].concat()
}

pub(super) fn fill(g: &mut Generator) -> Option<Block> {
    let target = g.writable(is_plain, 0)?;
    let value = if g.chance(50) { g.pick(&[0, 255, 1]).into() } else { g.integer(1) };
    let stmt = builtin(Builtin::FillChar, [&target, &byte_count(g, target.ty.size()), &value]);
    Some(watching(g, &target, stmt))
}

/// Moves part of an array up or down within it.
pub(super) fn slide(g: &mut Generator) -> Option<Block> {
    let (a, low, high) = vector(g)?;
    let reach = g.between(1, high - low);
    let [from, to] = [0; 2].map(|_| a.at(g.within(low, low + reach, 1)));
    let count = byte_count(g, (high - low - reach + 1) as u32 * from.ty.size());
    let stmt = if g.chance(80) {
        builtin(Builtin::Move, [&from, &to, &count])
    } else {
        builtin(Builtin::FillChar, [&to, &count, &from])
    };
    Some(watching(g, &a, stmt))
}

/// Moves a whole variable of any type to another, or some bytes between types that differ.
pub(super) fn transfer(g: &mut Generator) -> Option<Block> {
    let target = g.writable(|ty| !ty.is_huge(), 0)?;
    let stmt = if is_plain(&target.ty) {
        let source = g.readable(is_plain, 0)?;
        builtin(Builtin::Move, [&source, &target, &byte_count(g, source.ty.size().min(target.ty.size()))])
    } else {
        builtin(Builtin::Move, [&g.readable(|ty| *ty == target.ty, 0)?, &target, &Builtin::SizeOf.of([target.clone()])])
    };
    Some(watching(g, &target, stmt))
}

/// A type of `size` bytes, made of integers.
fn overlay(g: &mut Generator, size: u32) -> Type {
    let element = g.pick(&[BYTE, Type::Int(Int::Shortint), INTEGER]);
    let element = if size.is_multiple_of(element.size()) { element } else { BYTE };
    let low = g.between(0, 1);
    g.declare_array(low, low + i64::from(size / element.size()) - 1, &element)
}

/// Random code that has a variable both by its name and as an array, by `absolute` or a cast.
pub(super) fn second_name(g: &mut Generator) -> Option<Block> {
    let original = g.writable(is_plain, 0)?;
    let ty = overlay(g, original.ty.size());
    let alias = match &original.op {
        Op::Variable(variable) if g.chance(70) => g.absolute(variable, &ty),
        _ => original.view(&ty),
    };
    let run = g.sweep(1, 2, |g, _| {
        let mut body = Block::new();
        for _ in 0..g.between(2, 4) {
            let (written, read) = g.pick(&[(&alias, &original), (&original, &alias)]);
            let assignment = g.scoped(|g| {
                g.scope.visible.retain(|visible| visible.range.is_some());
                // Their arguments would need the variables that are now hidden.
                g.scope.callees.clear();
                g.scope.recursion.clear();
                g.reveal(read, false);
                let value = g.integer(1);
                g.reveal(written, true);
                g.writable(|ty| ty.int().is_some(), 0).map(|target| assign(target, value))
            });
            body.extend(assignment);
            if g.chance(30) {
                body.extend(g.stmt(0));
            }
        }
        body
    });
    Some([run, g.observe_all(&original), g.observe_all(&alias)].concat())
}

/// A routine keeps the address of its `var` parameter. Then the variable changes through that while a copy is in use.
pub(super) fn kept_address(g: &mut Generator) -> Option<Block> {
    let wanted = g.recent(&g.pool.clone());
    let target = g.writable(|ty| *ty == wanted && ty.size() < 100 && !ty.is_huge(), 0)?;
    let link = g.declare("link", Shape::Pointer(wanted.clone()));
    let pointer = &g.global("pointer", &link, Role::Plain);
    let keep = g.define("keep", [by_reference(&wanted)], None, |_, _, [v]| vec![assign(pointer, v.address(&link))]);
    let disturb = g.define("disturb", [by_value(&wanted)], None, |g, _, [copy]| {
        [g.initialize(&pointer.deref()), g.observe_all(copy)].concat()
    });
    let mut block = vec![perform(g.call_of(keep, [target.clone()])), perform(g.call_of(disturb, [target.clone()]))];
    block.extend(g.scoped(|g| {
        g.scope.visible.retain(|visible| visible.place.ty != wanted);
        g.reveal(&pointer.deref(), false);
        g.initialize(&target)
    }));
    Some([block, g.observe_all(&pointer.deref())].concat())
}

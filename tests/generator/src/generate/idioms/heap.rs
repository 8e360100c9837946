//! Linked structures on the heap.

use std::rc::Rc;

use crate::generate::Generator;
use crate::generate::routine::{by_reference, by_value};
use crate::model::*;

/// Declares a record and returns the pointer to it. `fields` gets that pointer type.
fn linked_record(g: &mut Generator, fields: impl FnOnce(&Type) -> Vec<(Type, Option<usize>)>) -> Type {
    let mut link = Type::Nothing;
    let record = Rc::new_cyclic(|record| {
        link = g.declare("link", Shape::Link(record.clone()));
        Declared { name: g.name("node"), shape: g.record_shape(fields(&link), false) }
    });
    g.program.types.push(Type::Declared(record));
    link
}

/// Builds a list, changes it, sums it and frees it. With padding in the nodes it spans more than one segment.
pub(super) fn list(g: &mut Generator) -> Option<Block> {
    let (payload, padding) = (g.integer_type(), g.pick(&[1, 1, 1, 3, 5, 9000]));
    let padding = g.declare_array(1, padding, &INTEGER);
    let link = &linked_record(g, |link| vec![(padding, None), (payload, None), (link.clone(), None)]);
    let [head, p, q] = &["head", "p", "q"].map(|stem| g.local(stem, link));
    let (value, next) = (|node: &Expr| node.deref().field(1), |node: &Expr| node.deref().field(2));
    let nil = &Expr::nil(link);
    let [i] = &g.integers(["i"]);

    let element = i * 37 + g.integer(0);
    let push = [builtin(Builtin::New, [p]), g.store(&value(p), element), assign(next(p), head), assign(head, p)];
    let mut block = vec![assign(head, nil), for_to(i, 1, g.within(0, 6, 1), push)];
    block.extend(match g.below(4) {
        0 => {
            let turn = [assign(q, next(p)), assign(next(p), head), assign(head, p), assign(p, q)];
            vec![assign(p, head), assign(head, nil), while_loop(p.differs(nil), turn)]
        }
        1 => {
            let unlink =
                [assign(q, next(p)), assign(next(p), next(q)), builtin(Builtin::Dispose, [q]), assign(p, next(p))];
            vec![assign(p, head), while_loop(p.differs(nil) & next(p).differs(nil), unlink)]
        }
        2 => {
            // `with` keeps its record while the pointer moves on.
            let node = g.variable("with", &p.deref().ty, Role::With);
            let [own_value, own_next] = [1, 2].map(|field| Expr::variable(&node).field(field));
            let body = vec![assign(p, own_next), g.store(&own_value, &own_value + value(head))];
            vec![
                assign(p, head),
                while_loop(p.differs(nil), [Stmt::new(Action::With(node), vec![p.deref()], vec![body])]),
            ]
        }
        _ => {
            let add = [g.store(&value(head), value(head) + value(p)), g.observe(value(p)), assign(p, next(p))];
            vec![assign(p, head), while_loop(p.differs(nil), add)]
        }
    });
    let pop = [g.observe(value(head)), assign(p, head), assign(head, next(p)), builtin(Builtin::Dispose, [p])];
    block.push(while_loop(head.differs(nil), pop));
    Some(block)
}

/// A search tree, grown through a `var` parameter that is a global, a local or a field on the heap.
pub(super) fn tree(g: &mut Generator) -> Option<Block> {
    let link = &linked_record(g, |link| vec![(link.clone(), None), (INTEGER, None), (link.clone(), None)]);
    let nil = &Expr::nil(link);
    let parts = |node: &Expr| [0, 1, 2].map(|field| node.deref().field(field));
    let insert = g.define("insert", [by_reference(link), by_value(&INTEGER)], None, |g, itself, [node, key]| {
        let [left, own_key, right] = parts(node);
        let create = [builtin(Builtin::New, [node]), assign(&own_key, key), assign(&left, nil), assign(&right, nil)];
        let [left, right] = [left, right].map(|side| [perform(g.call_of(itself, [side, key.clone()]))]);
        vec![either(node.equals(nil), create, [either(key.less(own_key), left, right)])]
    });
    let walk = g.define("walk", [by_value(link)], None, |g, itself, [node]| {
        let [left, key, right] = parts(node);
        let mut visit = vec![perform(g.call_of(itself, [left])), g.observe(key), perform(g.call_of(itself, [right]))];
        if g.chance(50) {
            visit.push(builtin(Builtin::Dispose, [node]));
        }
        vec![when(node.differs(nil), visit)]
    });
    let root = &if g.chance(50) { g.global("root", link, Role::Plain) } else { g.local("root", link) };
    let grown = g.sweep(1, 7, |g, i| {
        let key = i * 12345 + g.integer(0);
        vec![perform(g.call_of(insert, [root.clone(), key]))]
    });
    Some([vec![assign(root, nil)], grown, vec![perform(g.call_of(walk, [root.clone()]))]].concat())
}

/// A pointer stored through one variant and loaded through another, with a field that depends on its size.
pub(super) fn punned_links(g: &mut Generator) -> Option<Block> {
    let link = &linked_record(g, |link| {
        let first = [link.clone(), INTEGER].map(|ty| (ty, Some(0)));
        let second = [INTEGER, INTEGER, INTEGER].map(|ty| (ty, Some(1)));
        first.into_iter().chain(second).chain([(link.clone(), Some(2))]).collect()
    });
    let [p, q] = &["p", "q"].map(|stem| g.local(stem, link));
    let (next, after_next, third_word, other_next) = (0, 1, 4, 5);
    Some(vec![
        builtin(Builtin::New, [p]),
        builtin(Builtin::New, [q]),
        assign(p.deref().field(next), q),
        assign(q.deref().field(other_next), p),
        assign(q.deref().field(after_next), g.integer(1)),
        assign(p.deref().field(third_word), g.integer(1)),
        g.observe(p.deref().field(other_next).deref().field(third_word)),
        g.observe(q.deref().field(next).deref().field(after_next)),
        builtin(Builtin::Dispose, [q]),
        builtin(Builtin::Dispose, [p]),
    ])
}

/// Cells that hold only one variant, next to each other.
pub(super) fn short_cells(g: &mut Generator) -> Option<Block> {
    let long = g.declare_array(1, 9, &INTEGER);
    let variants = vec![(g.integer_type(), None), (long, Some(0)), (g.integer_type(), Some(1)), (INTEGER, Some(1))];
    let record = g.declare_record(variants, true);
    let link = g.declare("link", Shape::Pointer(record));
    let cells = ["p", "q"].map(|stem| g.local(stem, &link));
    let (tag, fields) = (&Expr::from(1), cells.clone().map(|cell| [0, 2, 3].map(|field| cell.deref().field(field))));
    let mut block: Block = cells.iter().map(|cell| builtin(Builtin::New, [cell, tag])).collect();
    block.extend(fields.iter().flatten().flat_map(|field| g.initialize(field)));
    block.extend(fields.iter().flatten().map(|field| g.observe(field)));
    block.extend(cells.iter().map(|cell| builtin(Builtin::Dispose, [cell, tag])));
    Some(block)
}

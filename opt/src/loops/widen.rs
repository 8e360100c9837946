//! Keeps a word beside a byte that steps through a loop and is extended in it, as an index is, if it never wraps.

use cabc_mir::{Conversion, Function, Op, Type};
use rustc_hash::FxHashMap;

use crate::analysis::expr::Offset;
use crate::analysis::loops::induction::Induction;
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::context::FunctionContext;
use crate::edit::{Emitter, rewrite};

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    if !function.layout[1..]
        .iter()
        .flat_map(|&block| &function[block].params)
        .any(|&param| function.ty(param) == Type::I8)
    {
        return false;
    }
    super::with_preheaders(function, |function, shape| {
        let mut bytes = FxHashMap::default();
        for id in shape.loops.inner_to_outer() {
            let variables = Induction::new(function, shape, id).into_iter().flat_map(|it| it.variables);
            bytes.extend(variables.filter(|it| function.ty(it.param) == Type::I8).map(|it| (it.param, (id, it))));
        }
        if bytes.is_empty() {
            return false;
        }
        let ranges = Ranges::new(function, shape);
        let mut words = FxHashMap::default();
        let mut made = Vec::new();
        let changed = rewrite(function, shape.order(), |e, block, inst| {
            let Op::Convert(extension @ (Conversion::ZeroExtend | Conversion::SignExtend)) = e[inst].op else {
                return None;
            };
            let Offset { root, offset, .. } = Offset::of(e, e[inst].args[0]);
            let &(id, variable) = bytes.get(&root?).filter(|_| e.ty(e[inst].results[0]) == Type::I16)?;
            let signed = extension == Conversion::SignExtend;
            let fits = |place, k: i64| {
                let ((low, high), limits) =
                    (ranges.at(e, variable.param, place).bounds(signed), Range::limits(Type::I8, signed));
                low + k >= limits.0 && high + k <= limits.1
            };
            let is_safe =
                fits(Place::In(block), offset) && shape.back_edges(id).all(|edge| fits(Place::On(edge), variable.step));
            if !is_safe || !shape.loops.contains(id, block) {
                return None;
            }
            let word = *words.entry((variable.param, extension)).or_insert_with(|| {
                let word = e.add_param(shape.loops[id].header, Type::I16);
                made.push((id, variable.param, extension, word));
                word
            });
            Some(e.add_k(word, offset))
        });

        for (id, byte, extension, word) in made {
            let header = shape.loops[id].header;
            let index = function[header].params.iter().position(|&param| param == byte).expect("it is a parameter");
            for &edge in shape.cfg.incoming(header) {
                let mut e = Emitter::new(function, function[edge.block].terminator.position);
                let start = edge.edge(&e).args[index];
                let arg = match shape.loops.contains(id, edge.block) {
                    true => e.add_k(word, bytes[&byte].1.step),
                    false => e.convert(extension, start, Type::I16),
                };
                e.append_to(edge.block);
                edge.edge_mut(function).args.push(arg);
            }
        }
        changed
    })
}

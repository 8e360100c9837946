//! Merges functions that have the same code, and read-only globals that have the same bytes.

use std::collections::hash_map::Entry;

use cabc_mir::analysis::{CallGraph, Cfg};
use cabc_mir::{
    Constant, FuncId, Function, GlobalId, Linkage, Module, Op, Placement, Slot, TerminatorKind, Type, Value,
};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::remove_unused::{map_callees, map_constants};
use crate::analysis::program::Calls;
use crate::context::Context;

/// A piece of the description of a function. Functions with equal descriptions do the same.
#[derive(PartialEq, Eq, Hash)]
enum Token {
    Op(Op),
    CallsItself,
    /// A value is defined, and takes the next number.
    Defines(Type),
    Uses(u32),
    Constant(Constant),
    /// The slot with this number in order of appearance, its size, and a displacement.
    Slot(usize, u16, u16),
    End(std::mem::Discriminant<TerminatorKind>),
    Number(u32),
}

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    let changed = merge_constants(module) | merge_functions(module, context);
    if changed {
        super::remove_unused::run(module, context);
    }
    changed
}

fn merge_constants(module: &mut Module) -> bool {
    let mut first = FxHashMap::default();
    let mut same = SecondaryMap::<GlobalId, Option<GlobalId>>::new();
    for (id, global) in &module.globals {
        if global.constant && global.linkage == Linkage::Local && global.placement == Placement::Near {
            same[id] = global.contents.as_ref().map(|contents| *first.entry(contents).or_insert(id));
        }
    }
    let merge = |constant| match constant {
        Constant::Global(id, at) => same[id].map(|kept| Constant::Global(kept, at)),
        _ => None,
    };
    module.functions.values_mut().fold(false, |changed, function| map_constants(function, merge) | changed)
}

/// Works upward, so that merging callees can make their callers the same.
fn merge_functions(module: &mut Module, context: &Context) -> bool {
    let calls = Calls::new(module);
    let mut first = FxHashMap::default();
    let mut same = SecondaryMap::<FuncId, Option<FuncId>>::new();
    for id in CallGraph::new(module).bottom_up().concat().into_iter().filter(|&id| calls.is_private(id)) {
        map_callees(&mut module.functions[id], |callee| same[callee]);
        let function = &module.functions[id];
        match first.entry((function.signature.results.clone(), describe(function, id))) {
            Entry::Occupied(kept) => {
                same[id] = Some(*kept.get());
                context.done(function.position, format_args!("merged with `{}`", module.functions[*kept.get()].name));
            }
            Entry::Vacant(unseen) => {
                unseen.insert(id);
            }
        }
    }
    module.functions.values_mut().for_each(|function| map_callees(function, |callee| same[callee]));
    same.values().any(Option::is_some)
}

fn describe(function: &Function, id: FuncId) -> Vec<Token> {
    let cfg = Cfg::new(function);
    let mut writer = Describer { function, tokens: Vec::new(), numbers: SecondaryMap::new(), slots: Vec::new() };
    for &block in cfg.reverse_postorder() {
        writer.define(&function[block].params);
        for data in function[block].insts.iter().map(|&inst| &function[inst]) {
            writer.tokens.push(if data.op == Op::Call(id) { Token::CallsItself } else { Token::Op(data.op) });
            writer.read(&data.args);
            writer.define(&data.results);
        }
        let terminator = &function[block].terminator;
        writer.tokens.push(Token::End(std::mem::discriminant(&terminator.kind)));
        match &terminator.kind {
            TerminatorKind::Switch(cases) => {
                writer.tokens.extend(cases.iter().flat_map(|case| [case.0, case.1]).map(Token::Number))
            }
            TerminatorKind::Table(entries) => writer.tokens.extend(entries.iter().copied().map(Token::Number)),
            _ => {}
        }
        writer.read(&terminator.args);
        for edge in &terminator.edges {
            writer.tokens.extend(cfg.rank(edge.block).map(|rank| Token::Number(rank as u32)));
            writer.read(&edge.args);
        }
        // This sets the parameters of the next block apart from the results of the last instruction.
        writer.tokens.push(Token::Number(u32::MAX));
    }
    writer.tokens
}

struct Describer<'a> {
    function: &'a Function,
    tokens: Vec<Token>,
    /// Where in the description each value is defined.
    numbers: SecondaryMap<Value, u32>,
    slots: Vec<Slot>,
}

impl Describer<'_> {
    fn define(&mut self, values: &[Value]) {
        for &value in values {
            self.numbers[value] = self.tokens.len() as u32;
            self.tokens.push(Token::Defines(self.function.ty(value)));
        }
    }

    fn read(&mut self, values: &[Value]) {
        for &value in values {
            self.tokens.push(match self.function.as_constant(value) {
                Some(Constant::Slot(slot, at)) => {
                    if !self.slots.contains(&slot) {
                        self.slots.push(slot);
                    }
                    let number = self.slots.iter().take_while(|&&other| other != slot).count();
                    Token::Slot(number, self.function.slots[slot].size, at)
                }
                Some(constant) => Token::Constant(constant),
                None => Token::Uses(self.numbers[value]),
            });
        }
    }
}

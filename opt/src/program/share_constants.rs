//! Propagates constants between functions: through arguments, results, block parameters and the globals that are only
//! ever given one value. This is how a far parameter becomes near: its segment is the data segment at every call.
//!
//! The search is optimistic, so a recursive function that passes a constant on to itself keeps it. It does no
//! arithmetic: folding does that, and a later run carries the outcome further.

use cabc_mir::{Constant, FuncId, Function, GlobalId, Module, Op, TerminatorKind, Value};
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::analysis::memory::cells::{GlobalUse, global_cell, global_uses, initial_value};
use crate::analysis::program::Calls;
use crate::context::Context;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Unset,
    Only(Constant),
    Varies,
}

/// A graph of the places that values are copied between: the values and results of each function, and global cells.
#[derive(Default)]
struct Flows {
    states: Vec<State>,
    edges: Vec<(usize, usize)>,
    first_value: SecondaryMap<FuncId, usize>,
    first_result: SecondaryMap<FuncId, usize>,
    cells: FxHashMap<(GlobalId, u16), usize>,
}

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let mut flows = Flows::default();
    flows.add_places(module, &global_uses(module));
    let calls = Calls::new(module);
    for (id, function) in module.functions.iter().filter(|(_, function)| function.has_body()) {
        flows.connect(module, &calls, id, function);
    }
    flows.solve();

    let mut changed = false;
    for (id, function) in &mut module.functions {
        let known = |value: Value| match flows.states[flows.value(id, value)] {
            State::Only(constant) if function.as_constant(value).is_none() => Some((value, constant)),
            _ => None,
        };
        let found: Vec<(Value, Constant)> = function.uses().filter_map(known).collect();
        changed |= !found.is_empty();
        let replacements = found.into_iter().map(|(value, constant)| (value, function.constant(constant))).collect();
        function.replace_uses(&replacements);
    }
    changed
}

impl Flows {
    fn value(&self, id: FuncId, value: Value) -> usize {
        self.first_value[id] + value.index()
    }

    fn add_places(&mut self, module: &Module, uses: &SecondaryMap<GlobalId, GlobalUse>) {
        for (id, function) in &module.functions {
            self.first_value[id] = self.states.len();
            self.states.extend((0..function.value_count()).map(
                |number| match function.as_constant(Value::new(number)) {
                    Some(Constant::Undef(_)) => State::Unset,
                    // A slot means nothing outside its activation.
                    Some(Constant::Slot(..)) | None => State::Varies,
                    Some(constant) => State::Only(constant),
                },
            ));
            self.first_result[id] = self.states.len();
            let result = if function.has_body() { State::Unset } else { State::Varies };
            self.states.extend(function.signature.results.iter().map(|_| result));
        }
        for (id, global) in module.globals.iter().filter(|&(id, _)| uses[id].fields.are_separate()) {
            for (at, ty) in uses[id].fields.iter() {
                self.cells.insert((id, at), self.states.len());
                let initial = global.contents.as_ref().and_then(|contents| initial_value(contents, at, ty));
                self.states.push(initial.map_or(State::Unset, State::Only));
            }
        }
    }

    /// Adds the copies that `function` makes. A value that is the target of copies has no other source.
    fn connect(&mut self, module: &Module, calls: &Calls, id: FuncId, function: &Function) {
        let first = self.first_value[id];
        let place = |value: Value| first + value.index();
        for &block in &function.layout[usize::from(!calls.is_private(id))..] {
            function[block].params.iter().for_each(|&param| self.states[place(param)] = State::Unset);
        }
        for inst in function.insts() {
            let data = &function[inst];
            if let Op::Call(callee) = data.op {
                if calls.is_private(callee) {
                    let called = &module.functions[callee];
                    for (&arg, &param) in data.args.iter().zip(&called[called.entry()].params) {
                        self.edges.push((place(arg), self.value(callee, param)));
                    }
                }
                for (index, &result) in data.results.iter().enumerate() {
                    self.define(self.first_result[callee] + index, place(result));
                }
            } else if let Some(&cell) = global_cell(function, inst).and_then(|cell| self.cells.get(&cell)) {
                match data.results.first() {
                    Some(&result) => self.define(cell, place(result)),
                    None => self.edges.push((place(data.args[2]), cell)),
                }
            }
        }
        for terminator in function.layout.iter().map(|&block| &function[block].terminator) {
            if terminator.kind == TerminatorKind::Return {
                self.edges.extend(terminator.args.iter().map(|&arg| place(arg)).zip(self.first_result[id]..));
            }
            for edge in &terminator.edges {
                let pairs = edge.args.iter().zip(&function[edge.block].params);
                self.edges.extend(pairs.map(|(&arg, &param)| (place(arg), place(param))));
            }
        }
    }

    fn define(&mut self, source: usize, target: usize) {
        self.states[target] = State::Unset;
        self.edges.push((source, target));
    }

    fn solve(&mut self) {
        self.edges.sort_unstable();
        let mut pending = self.edges.clone();
        while let Some((source, target)) = pending.pop() {
            let merged = match (self.states[source], self.states[target]) {
                (State::Unset, state) | (state, State::Unset) => state,
                (new, old) if new == old => old,
                _ => State::Varies,
            };
            if std::mem::replace(&mut self.states[target], merged) != merged {
                let first = self.edges.partition_point(|edge| edge.0 < target);
                pending.extend(self.edges[first..].iter().take_while(|edge| edge.0 == target));
            }
        }
    }
}

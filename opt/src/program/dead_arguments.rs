//! Removes the parameters and results that nothing needs, even if they are passed round a cycle of calls.

use cabc_mir::{Constant, FuncId, Function, Module, Op, TerminatorKind, Value, ValueDef, Values};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::program::{Calls, direct_calls};
use crate::context::Context;
use crate::scalar::dead_code::is_removable;

/// A search from the values that have an effect back to all that they are computed from.
struct Search<'a> {
    module: &'a Module,
    calls: &'a Calls,
    live: SecondaryMap<FuncId, SecondaryMap<Value, bool>>,
    live_results: SecondaryMap<FuncId, Vec<bool>>,
    /// The arguments that each block parameter receives.
    incoming: SecondaryMap<FuncId, SecondaryMap<Value, Values>>,
    pending: Vec<(FuncId, Value)>,
}

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let calls = Calls::new(module);
    let (params, results) = Search::run(module, &calls);
    let shrinks = |id: FuncId| params[id].contains(&false) || results[id].contains(&false);
    let mut changed = false;
    for (id, function) in &mut module.functions {
        let mut dead = Vec::new();
        let sites: Vec<_> = direct_calls(function).filter(|&(_, _, callee)| shrinks(callee)).collect();
        for (_, inst, callee) in sites {
            function[inst].args = split(&function[inst].args, &params[callee], &mut Vec::new());
            function[inst].results = split(&function[inst].results, &results[callee], &mut dead);
        }
        if shrinks(id) {
            shrink_signature(function, &params[id], &results[id], &mut dead);
            changed = true;
        }
        let undefined = |value| (value, function.constant(Constant::Undef(function.ty(value))));
        let replacements: FxHashMap<Value, Value> = dead.into_iter().map(undefined).collect();
        function.replace_uses(&replacements);
    }
    changed
}

/// The `items` that are `kept`. The others are added to `dropped`.
fn split<T: Copy, Kept: FromIterator<T>>(items: &[T], kept: &[bool], dropped: &mut Vec<T>) -> Kept {
    let with = |wanted: bool| items.iter().zip(kept).filter(move |(_, keep)| **keep == wanted).map(|(&item, _)| item);
    dropped.extend(with(false));
    with(true).collect()
}

fn shrink_signature(function: &mut Function, params: &[bool], results: &[bool], dead: &mut Vec<Value>) {
    function.signature.params = split(&function.signature.params, params, &mut Vec::new());
    function.signature.results = split(&function.signature.results, results, &mut Vec::new());
    let entry = function.entry();
    function[entry].params = split(&function[entry].params, params, dead);
    for block in function.layout.clone() {
        let terminator = &mut function[block].terminator;
        if terminator.kind == TerminatorKind::Return {
            terminator.args = split(&terminator.args, results, &mut Vec::new());
        }
    }
}

impl<'a> Search<'a> {
    /// Which parameters and which results of each function must stay.
    fn run(module: &'a Module, calls: &'a Calls) -> (SecondaryMap<FuncId, Vec<bool>>, SecondaryMap<FuncId, Vec<bool>>) {
        let (live, live_results, incoming) = Default::default();
        let mut search = Search { module, calls, live, live_results, incoming, pending: Vec::new() };
        for (id, function) in &module.functions {
            search.live_results[id] = vec![!calls.is_private(id); function.signature.results.len()];
            search.seed(id, function);
        }
        while let Some((id, value)) = search.pending.pop() {
            if !std::mem::replace(&mut search.live[id][value], true) {
                search.trace(id, value);
            }
        }
        let mut live_params = SecondaryMap::<FuncId, Vec<bool>>::new();
        for (id, function) in &module.functions {
            live_params[id] = if calls.is_private(id) {
                function[function.entry()].params.iter().map(|&param| search.live[id][param]).collect()
            } else {
                vec![true; function.signature.params.len()]
            };
        }
        (live_params, search.live_results)
    }

    fn need(&mut self, id: FuncId, values: &[Value]) {
        self.pending.extend(values.iter().map(|&value| (id, value)));
    }

    fn seed(&mut self, id: FuncId, function: &Function) {
        for inst in function.insts() {
            let needs_all = match function[inst].op {
                Op::Call(callee) => !self.calls.is_private(callee),
                _ => !is_removable(function, inst),
            };
            if needs_all {
                self.need(id, &function[inst].args);
            }
        }
        for terminator in function.layout.iter().map(|&block| &function[block].terminator) {
            if terminator.kind != TerminatorKind::Return || !self.calls.is_private(id) {
                self.need(id, &terminator.args);
            }
            for edge in &terminator.edges {
                for (&arg, &param) in edge.args.iter().zip(&function[edge.block].params) {
                    self.incoming[id][param].push(arg);
                }
            }
        }
    }

    fn trace(&mut self, id: FuncId, value: Value) {
        let module = self.module;
        let function = &module.functions[id];
        let index_in = |values: &[Value]| values.iter().take_while(|&&other| other != value).count();
        match function.def(value) {
            ValueDef::Constant(_) => {}
            ValueDef::Param(block) if block == function.entry() => {
                let index = index_in(&function[block].params);
                for site in self.calls.sites(id) {
                    self.pending.push((site.caller, module.functions[site.caller][site.inst].args[index]));
                }
            }
            ValueDef::Param(_) => {
                let args = std::mem::take(&mut self.incoming[id][value]);
                self.need(id, &args);
            }
            ValueDef::Result(inst) => match function[inst].op {
                Op::Call(callee) => self.need_result(callee, index_in(&function[inst].results)),
                _ => self.need(id, &function[inst].args),
            },
        }
    }

    fn need_result(&mut self, id: FuncId, index: usize) {
        if !std::mem::replace(&mut self.live_results[id][index], true) {
            let function = &self.module.functions[id];
            let ends = function.layout.iter().map(|&block| &function[block].terminator);
            self.pending.extend(ends.filter(|end| end.kind == TerminatorKind::Return).map(|end| (id, end.args[index])));
        }
    }
}

//! Inline assembly and interrupt handlers.
//!
//! Each use of either becomes the call of a function without blocks, so selection and allocation need not know of
//! them. For a handler's address, that function is the handler's [`Gate`]. For assembly it is a stand-in, and the
//! call gives way to the code once its caller is laid out.

mod gate;
mod inline;

use cabc_mir::{FuncId, Function, Inst, Module, Op, Signature};

pub(crate) use self::gate::{Gate, declare_gates, gate_code};
pub(crate) use self::inline::InlineAssembly;

/// Adds a function without blocks that gives `inst`'s results.
fn declare_stand_in(module: &mut Module, name: String, caller: FuncId, inst: Inst) -> FuncId {
    let caller = &module.functions[caller];
    let results: Vec<_> = caller[inst].results.iter().map(|&result| caller.ty(result)).collect();
    module.functions.push(Function::new(name, Signature::new(&[], &results)))
}

fn replace_with_call(function: &mut Function, inst: Inst, callee: FuncId) {
    function[inst].op = Op::Call(callee);
    function[inst].args.clear();
}

/// Each instruction of `module` for whose operation `choose` gives something.
fn find<T>(module: &Module, choose: impl Fn(Op) -> Option<T> + Copy) -> Vec<(FuncId, Inst, T)> {
    let mut found = Vec::new();
    for (id, function) in &module.functions {
        found.extend(function.insts().filter_map(|inst| Some((id, inst, choose(function[inst].op)?))));
    }
    found
}

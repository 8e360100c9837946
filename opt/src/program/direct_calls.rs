//! Calls a function directly where the handle of an indirect call has become a constant, so that it can be inlined.

use cabc_mir::{Constant, FuncId, Function, Inst, Module, Op, Value};

use crate::context::Context;

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let mut changed = false;
    for id in module.functions.keys() {
        let function = &module.functions[id];
        let known: Vec<_> = function.insts().filter_map(|inst| Some((inst, callee(module, function, inst)?))).collect();
        changed |= !known.is_empty();
        for (inst, callee) in known {
            let call = &mut module.functions[id][inst];
            call.op = Op::Call(callee);
            call.args.remove(0);
        }
    }
    changed
}

/// The function that `inst` calls indirectly. One whose signature does not fit is left alone: that call never runs.
fn callee(module: &Module, function: &Function, inst: Inst) -> Option<FuncId> {
    let call = &function[inst];
    let (&handle, args) = call.args.split_first().filter(|_| call.op == Op::CallIndirect)?;
    let Constant::Function(callee) = function.as_constant(handle)? else { return None };
    let types = |values: &[Value]| values.iter().map(|&value| function.ty(value)).collect::<Vec<_>>();
    let signature = &module.functions[callee].signature;
    (types(args) == signature.params && types(&call.results) == signature.results).then_some(callee)
}

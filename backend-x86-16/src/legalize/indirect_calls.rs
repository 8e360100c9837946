//! Turns an indirect call into a call to a dispatcher, which switches over the functions that it might reach.
//!
//! With every call direct, each function keeps its own convention, and a handle is 16 bits however large the code is.

use cabc_mir::{Builder, Constant, FuncId, Function, Module, Op, Signature, TerminatorKind, Type};

pub(super) fn replace_with_dispatchers(module: &mut Module) {
    let mut targets = Vec::new();
    for function in module.functions.values_mut() {
        let handles = function.uses().filter_map(|value| match function.as_constant(value)? {
            Constant::Function(target) => Some((value, target)),
            _ => None,
        });
        let handles: Vec<_> = handles.collect();
        targets.extend(handles.iter().map(|&(_, target)| target));
        let numbers = handles.into_iter().map(|(value, target)| (value, function.int(Type::I16, handle(target))));
        let numbers = numbers.collect();
        function.replace_uses(&numbers);
    }
    targets.sort_unstable();
    targets.dedup();

    let mut dispatchers: Vec<FuncId> = Vec::new();
    for id in module.functions.keys() {
        let function = &module.functions[id];
        for inst in function.insts().filter(|&inst| function[inst].op == Op::CallIndirect).collect::<Vec<_>>() {
            let function = &module.functions[id];
            let types = |values: &[_]| values.iter().map(|&value| function.ty(value)).collect::<Vec<_>>();
            let signature = Signature::new(&types(&function[inst].args), &types(&function[inst].results));
            let existing = dispatchers.iter().copied().find(|&other| module.functions[other].signature == signature);
            let callee = existing.unwrap_or_else(|| {
                let name = format!("cabc.dispatch{}", dispatchers.len());
                let added = module.functions.push(dispatcher(module, name, signature, &targets));
                dispatchers.push(added);
                added
            });
            module.functions[id][inst].op = Op::Call(callee);
        }
    }
}

fn handle(function: FuncId) -> i64 {
    i64::from(function.as_u32()) + 1
}

fn dispatcher(module: &Module, name: String, signature: Signature, targets: &[FuncId]) -> Function {
    let fits = |&target: &FuncId| {
        let Signature { params, results, .. } = &module.functions[target].signature;
        params[..] == signature.params[1..] && *results == signature.results
    };
    let mut builder = Builder::new(Function::new(name, signature.clone()));
    let params = builder.params().to_vec();
    let arms: Vec<_> = targets.iter().copied().filter(fits).map(|target| (target, builder.create_block())).collect();
    let Some((&(_, last), others)) = arms.split_last() else {
        builder.terminate(TerminatorKind::Unreachable, &[], []);
        return builder.finish();
    };
    let cases: Vec<_> = others.iter().map(|&(target, block)| (handle(target), block)).collect();
    builder.switch(params[0], &cases, last);
    for (target, block) in arms {
        builder.switch_to(block);
        let results = builder.call(target, &params[1..], &signature.results);
        builder.ret(&results);
    }
    builder.finish()
}

//! Removes the instructions and block parameters that nothing with an effect depends on, dead cycles included.
//! A division that may trap has an effect. Calls are left to the passes that know what they do.

use cabc_mir::analysis::Cfg;
use cabc_mir::{Function, Inst, Intrinsic, Op, Value, ValueDef};
use cranelift_entity::SecondaryMap;

use crate::context::FunctionContext;

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    remove(function)
}

/// Whether `inst` does nothing but give its results.
pub(crate) fn is_removable(function: &Function, inst: Inst) -> bool {
    match function[inst].op {
        Op::Load { volatile } => !volatile,
        Op::Scan { .. } | Op::Mismatch => true,
        Op::Intrinsic(Intrinsic::CallerAddress | Intrinsic::CodeAddress | Intrinsic::StackLeft) => true,
        op => op.is_arithmetic() && !function.may_trap(inst),
    }
}

/// The pass, for use by other passes.
pub(crate) fn remove(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let mut changed = crate::flow::clean_cfg::remove_unreachable(function, &cfg);
    let mut pending: Vec<Value> = Vec::new();
    let mut param_index = SecondaryMap::<Value, u32>::with_capacity(function.value_count());
    for &block in &function.layout {
        let data = &function[block];
        data.params.iter().zip(0..).for_each(|(&param, index)| param_index[param] = index);
        let effects = data.insts.iter().filter(|&&inst| !is_removable(function, inst));
        pending.extend(effects.flat_map(|&inst| &function[inst].args).chain(&data.terminator.args));
    }

    let mut live = SecondaryMap::<Value, bool>::with_capacity(function.value_count());
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut live[value], true) {
            match function.def(value) {
                ValueDef::Result(inst) => pending.extend(&function[inst].args),
                ValueDef::Param(block) => {
                    let index = param_index[value] as usize;
                    pending.extend(cfg.incoming(block).iter().map(|edge| edge.edge(function).args[index]));
                }
                ValueDef::Constant(_) => {}
            }
        }
    }

    for &block in cfg.reverse_postorder() {
        let mut insts = std::mem::take(&mut function[block].insts);
        let before = insts.len();
        insts
            .retain(|&inst| function[inst].results.iter().any(|&result| live[result]) || !is_removable(function, inst));
        changed |= insts.len() != before;
        function[block].insts = insts;
    }
    if function.layout[1..].iter().flat_map(|&block| &function[block].params).any(|&param| !live[param]) {
        function.retain_params(|param| live[param]);
        changed = true;
    }
    changed
}

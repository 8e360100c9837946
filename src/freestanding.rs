//! Finds what needs DOS in a program for a target without it. This looks at unoptimized MIR, so that every level gives
//! the same answer and can name the program's own statement.

use crate::Translation;
use crate::backend::Error;
use crate::mir::analysis::CallGraph;
use crate::mir::{Function, Intrinsic, Op, Position};

const DOS_CALL: Op = Op::Intrinsic(Intrinsic::SystemCall(0x21));

/// An error for the first place in the program's own source that leads to a call of DOS.
pub(crate) fn check(translation: &Translation) -> Result<(), Error> {
    let module = &translation.module;
    let is_own = |position: Position| translation.source_file(position.file).is_some_and(|file| !file.is_runtime());
    let graph = CallGraph::new(module);
    let calls_dos = |function: &Function| function.insts().any(|inst| function[inst].op == DOS_CALL);
    let mut needy: Vec<_> = module.functions.keys().filter(|&id| calls_dos(&module.functions[id])).collect();
    needy.retain(|&id| !is_own(module.functions[id].position));
    let mut pending = needy.clone();
    while let Some(callee) = pending.pop() {
        for caller in graph.callers(callee).filter(|&caller| !is_own(module.functions[caller].position)) {
            if !needy.contains(&caller) {
                needy.push(caller);
                pending.push(caller);
            }
        }
    }

    let insts = module.functions.values().flat_map(|function| function.insts().map(move |inst| &function[inst]));
    let uses =
        insts.filter(|inst| inst.op == DOS_CALL || matches!(inst.op, Op::Call(callee) if needy.contains(&callee)));
    let positions = uses.map(|inst| inst.position).filter(|&position| position.line != 0 && is_own(position));
    let Some(position) = positions.min_by_key(|position| (position.file, position.line, position.column)) else {
        return Ok(());
    };
    let rest = translation.source_line(position).unwrap_or_default().chars().skip(position.column as usize - 1);
    Err(Error::NeedsDos { what: rest.take_while(|&c| c.is_alphanumeric() || c == '_').collect(), position })
}

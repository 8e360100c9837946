//! Compares what two modules do, by interpreting them.

use std::path::Path;

use cabc_mir::interpret::{FaultKind, Interpreter, NoHost, Outcome};
use cabc_mir::{Constant, FuncId, Linkage, Module, Type};

const NUMBERS: [i64; 18] = [0, 1, 2, 3, 4, 5, 7, 10, 48, 100, 127, 128, 255, 256, 32767, -32768, -2, -1];
const STEP_LIMIT: u64 = 20_000;

/// Calls the entry, and each exported function of numbers with many arguments. The results and the exported globals
/// must agree, wherever the original ends in time and has a meaning.
pub fn assert_alike(before: &Module, after: &Module, path: &Path) {
    for (id, function) in &before.functions {
        let is_visible = before.entry == Some(id) || matches!(function.linkage, Linkage::Export(_));
        let params = &function.signature.params;
        if !is_visible || params.iter().chain(&function.signature.results).any(|&ty| ty == Type::Ptr) {
            continue;
        }
        let optimized = after.find_function(&function.name).expect("a visible function stays");
        for case in 0..NUMBERS.len().pow(params.len().min(2) as u32) {
            let (first, second) = (case % NUMBERS.len(), case / NUMBERS.len());
            let argument = |(index, &ty): (usize, &Type)| {
                let number =
                    NUMBERS[if index == 0 { first } else { (second + (index - 1) * (first + 1)) % NUMBERS.len() }];
                if ty == Type::F64 { Constant::float(number as f64) } else { Constant::int(ty, number) }
            };
            let args: Vec<Constant> = params.iter().enumerate().map(argument).collect();
            let expected = observe(before, id, &args, STEP_LIMIT);
            if matches!(expected, Ok(_) | Err(FaultKind::Trap)) {
                let actual = observe(after, optimized, &args, 10 * STEP_LIMIT);
                assert!(actual == expected, "{}: @{}({args:?}) changed:\n{after}", path.display(), function.name);
            }
        }
    }
}

fn observe(module: &Module, id: FuncId, args: &[Constant], steps: u64) -> Result<(Outcome, Vec<Vec<u8>>), FaultKind> {
    let mut interpreter = Interpreter::new(module).map_err(|fault| fault.kind)?;
    interpreter.set_step_limit(steps);
    let outcome = interpreter.call(id, args, &mut NoHost).map_err(|fault| fault.kind)?;
    let visible =
        module.globals.iter().filter(|(_, global)| global.linkage != Linkage::Local && global.contents.is_some());
    Ok((outcome, visible.map(|(id, _)| interpreter.global(id).to_vec()).collect()))
}

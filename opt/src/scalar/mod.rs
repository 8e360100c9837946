//! The passes that improve computations and leave the shape of the control flow much as it is.

pub(crate) mod dead_code;
pub(crate) mod divide;
pub(crate) mod masks;
pub(crate) mod narrow;
pub(crate) mod rules;
pub(crate) mod sccp;
pub(crate) mod simplify;
pub(crate) mod sink;
pub(crate) mod steps;
pub(crate) mod tabulate;
pub(crate) mod use_ranges;
pub(crate) mod value_numbering;
pub(crate) mod zero_tests;

use cabc_mir::{Function, Module, Value};

use crate::analysis::ranges::{Range, program_ranges};

/// Runs `pass` over each function, with the ranges that the rest of the program gives its inputs.
fn with_program_ranges(module: &mut Module, mut pass: impl FnMut(&mut Function, &[(Value, Range)]) -> bool) -> bool {
    let given = program_ranges(module);
    let functions = module.functions.iter_mut().filter(|(_, function)| function.has_body());
    functions.fold(false, |changed, (id, function)| changed | pass(function, &given[id]))
}

//! Rewrites MIR into the part of it that selection handles, and adds the data that selected code refers to.

mod checkpoints;
pub(crate) mod edges;
mod indirect_calls;
mod long;
mod schedule;
mod switches;

use cabc_mir::{Constant, FuncId, Function, Global, GlobalId, Module, Op, Terminator, TerminatorKind, Type};
use rustc_hash::FxHashMap;

use crate::native::NativeRoutine;
use crate::x86::{Mem, Symbol, Width};
use crate::{Fpu, soft_float};

/// The 8087's control word: every exception masked, 53-bit precision, affine infinity, round to nearest.
const FPU_NORMAL: u16 = 0x127F;
const FPU_TOWARD_ZERO: u16 = FPU_NORMAL | 0x0C00;

/// Data that selected code uses. Only what is referred to is linked.
#[derive(Debug)]
pub(crate) struct SupportData {
    /// Eight bytes that a few instructions in a row may use as they like.
    pub(crate) scratch: Mem,
    pub(crate) fpu_normal: Mem,
    pub(crate) fpu_toward_zero: Mem,
    /// Each `f64` constant, stored as a single where that is exact.
    pub(crate) reals: FxHashMap<u64, (Mem, Width)>,
}

/// Legalizes every function of `module`, and gives the machine code of those that it adds without blocks.
pub(crate) fn legalize(module: &mut Module, fpu: Fpu) -> (SupportData, Vec<NativeRoutine>) {
    indirect_calls::replace_with_dispatchers(module);
    let mut native_routines = long::call_routines(module);
    native_routines.extend(soft_float::replace_reals(module, fpu));
    if let Some(entry) = module.entry.filter(|&entry| !is_called(module, entry)) {
        exit_instead_of_returning(&mut module.functions[entry]);
    }
    for function in module.functions.values_mut().filter(|function| function.has_body()) {
        switches::expand(function);
        edges::normalize(function);
        checkpoints::keep_values_in_slots(function);
        schedule::sink_to_uses(function);
    }
    (support_data(module), native_routines)
}

pub(crate) fn involves_reals(function: &Function) -> bool {
    let defined = function.insts().flat_map(|inst| function[inst].results.iter().copied());
    function.signature.params.contains(&Type::F64)
        || function.uses().chain(defined).any(|value| function.ty(value) == Type::F64)
}

pub(crate) fn is_called(module: &Module, callee: FuncId) -> bool {
    module.functions.values().any(|function| function.insts().any(|inst| function[inst].op == Op::Call(callee)))
}

fn exit_instead_of_returning(function: &mut Function) {
    let success = function.int(Type::I8, 0);
    for block in function.layout.clone() {
        let terminator = &mut function[block].terminator;
        if terminator.kind == TerminatorKind::Return {
            *terminator = Terminator::new(TerminatorKind::Exit, &[success], [], terminator.position);
        }
    }
}

fn support_data(module: &mut Module) -> SupportData {
    let globals = &mut module.globals;
    let at = |global: GlobalId| Mem::at(Symbol::Global(global));
    let mut reals = FxHashMap::default();
    for function in module.functions.values() {
        for value in function.uses() {
            let Some(Constant::Float(bits)) = function.as_constant(value) else { continue };
            reals.entry(bits).or_insert_with(|| {
                let single = f64::from_bits(bits) as f32;
                let (bytes, width) = match single.is_normal() && f64::from(single).to_bits() == bits {
                    true => (single.to_le_bytes().to_vec(), Width::Dword),
                    false => (bits.to_le_bytes().to_vec(), Width::Qword),
                };
                (at(globals.push(Global::constant(format!("real.{bits:016X}"), bytes))), width)
            });
        }
    }
    SupportData {
        scratch: at(globals.push(Global::variable("cabc.scratch", 8))),
        fpu_normal: at(globals.push(Global::constant("cabc.fpu_normal", FPU_NORMAL.to_le_bytes().into()))),
        fpu_toward_zero: at(globals.push(Global::constant("cabc.fpu_chop", FPU_TOWARD_ZERO.to_le_bytes().into()))),
        reals,
    }
}

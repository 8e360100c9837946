//! Real arithmetic without an 8087: replaces each `f64` by eight bytes of memory, and each operation by a call.
//!
//! The routines take the near addresses of their operands and result, which makes a call 12 bytes or fewer. `direct`
//! finds the values that need no memory of their own, `slots` shares the frame among the others, `rewrite` changes
//! the code, and `library` links in what it calls.

mod direct;
mod library;
mod rewrite;
mod slots;

use cabc_mir::{Constant, Convention, FuncId, Function, Module, Op, Placement, Signature, Type, UnaryOp, Value};

use self::library::Library;
use crate::Fpu;
use crate::legalize::{edges, involves_reals};
use crate::native::NativeRoutine;

/// Rewrites `module`, whose calls are all direct, and gives the code of the routines that it has declared in it.
///
/// Afterwards an `f64` remains only as the result of a function with the stack convention, which is on the 8087.
pub(crate) fn replace_reals(module: &mut Module, fpu: Fpu) -> Vec<NativeRoutine> {
    if fpu == Fpu::I8087 {
        return Vec::new();
    }
    call_logarithm(module);
    let ids: Vec<FuncId> = module.functions.keys().collect();
    let mut library = Library::new(module, fpu);
    for &id in &ids {
        let function = &library.module.functions[id];
        if function.has_body() && involves_reals(function) {
            let mut function = function.clone();
            edges::normalize(&mut function);
            rewrite::rewrite(&mut function, &mut library);
            library.module.functions[id] = function;
        }
    }
    for id in ids {
        rewrite::pass_by_address(&mut library.module.functions[id].signature);
    }
    library.finish()
}

/// Replaces `ln` by calls of a function, itself in MIR, that is then rewritten like any other.
fn call_logarithm(module: &mut Module) {
    let mut logarithm = None;
    for id in module.functions.keys() {
        let function = &module.functions[id];
        for inst in function.insts().filter(|&inst| function[inst].op == Op::Unary(UnaryOp::Ln)).collect::<Vec<_>>() {
            let callee = *logarithm.get_or_insert_with(|| {
                let parsed = cabc_mir::parse(include_str!("routines/ln.mir")).expect("the built-in MIR is well formed");
                module.functions.push(parsed.functions[FuncId::from_u32(0)].clone())
            });
            module.functions[id][inst].op = Op::Call(callee);
        }
    }
}

fn is_real(function: &Function, value: Value) -> bool {
    function.ty(value) == Type::F64
}

fn is_internal(signature: &Signature) -> bool {
    signature.convention == Convention::Internal
}

/// Whether `segment` is known to be the data segment.
fn is_near(module: &Module, function: &Function, segment: Value) -> bool {
    match function.as_constant(segment) {
        Some(Constant::Segment(global)) => module.globals[global].placement != Placement::Far,
        constant => constant == Some(Constant::DataSegment),
    }
}

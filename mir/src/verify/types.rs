//! The types that each instruction and terminator takes and gives.

use super::{Checked, check_results, ensure};
use crate::Type::{F64, I8, I16, I32, Ptr};
use crate::{BinaryOp, Convention, Conversion, Intrinsic, Module, Op, Signature, TerminatorKind, Type, UnaryOp};

/// `(i16, ptr)`.
pub(super) fn list(types: &[Type]) -> String {
    format!("({})", types.iter().map(Type::to_string).collect::<Vec<_>>().join(", "))
}

pub(super) fn check_op(module: &Module, op: Op, args: &[Type], results: &[Type]) -> Checked {
    match op {
        Op::Call(id) => {
            let callee = module.functions.get(id).ok_or("the callee is not a function of the module")?;
            let Signature { params, results: gives, .. } = &callee.signature;
            ensure!(callee.signature.convention != Convention::Interrupt, "@{} is an interrupt handler", callee.name);
            ensure!(args == params, "@{} takes {}, not {}", callee.name, list(params), list(args));
            ensure!(results == gives, "@{} gives {}, not {}", callee.name, list(gives), list(results));
        }
        Op::CallIndirect => {
            ensure!(args.first() == Some(&I16), "the handle must be an i16");
            check_results(results)?;
        }
        _ => ensure!(is_well_typed(op, args, results), "it cannot take {} and give {}", list(args), list(results)),
    }
    Ok(())
}

fn is_well_typed(op: Op, args: &[Type], results: &[Type]) -> bool {
    use BinaryOp::{Add, FAdd, FDiv, FMul, FSub, Sub};
    match (op, args, results) {
        (Op::Unary(UnaryOp::Neg | UnaryOp::Not), [x], [y]) => x.is_int() && x == y,
        (Op::Unary(_), [F64], [F64]) => true,
        (Op::Binary(FAdd | FSub | FMul | FDiv), _, _) => args == [F64, F64] && results == [F64],
        (Op::Binary(Add | Sub), [Ptr, I16], [Ptr]) | (Op::Binary(Sub), [Ptr, Ptr], [I16]) => true,
        (Op::Binary(op), [x, y], [z]) => x.is_int() && x == z && *y == if op.is_shift() { I8 } else { *x },
        (Op::Compare(condition), [x, y], [I8]) => x == y && condition.is_float() == (*x == F64),
        (Op::Convert(conversion), &[from], &[to]) => converts(conversion, from, to),
        (Op::Load { .. }, [I16, Ptr], [_])
        | (Op::Store { .. }, [I16, Ptr, _], [])
        | (Op::Copy, [I16, Ptr, I16, Ptr, I16], [])
        | (Op::Fill, [I16, Ptr, I8 | I16, I16], [])
        | (Op::Scan { .. }, [I16, Ptr, I8 | I16, I16], [I16])
        | (Op::Mismatch, [I16, Ptr, I16, Ptr, I16], [I16]) => true,
        (Op::Intrinsic(intrinsic), _, _) => matches!(
            (intrinsic, args, results),
            (
                Intrinsic::SystemCall(_),
                [I16 | Ptr, I16 | Ptr, I16 | Ptr, I16 | Ptr, I16, I16],
                [I16, I16, I16, I16, I16, I8]
            ) | (Intrinsic::CallerAddress | Intrinsic::CodeAddress, [], [I16, I16])
                | (Intrinsic::HandlerAddress, [I16], [I16, I16])
                | (Intrinsic::Assembly(_), _, [I16, I16, I16])
                | (Intrinsic::StackLeft, [], [I16])
                | (Intrinsic::PortIn, [I16], [I8 | I16])
                | (Intrinsic::PortOut, [I16, I8 | I16], [])
        ),
        _ => false,
    }
}

fn converts(conversion: Conversion, from: Type, to: Type) -> bool {
    match conversion {
        Conversion::ZeroExtend | Conversion::SignExtend => matches!((from, to), (I8, I16 | I32) | (I16, I32)),
        Conversion::Truncate => matches!((from, to), (I16 | I32, I8) | (I32, I16)),
        Conversion::Cast => matches!((from, to), (Ptr, I16) | (I16, Ptr)),
        Conversion::IntToFloat => matches!((from, to), (I16 | I32, F64)),
        Conversion::FloatToInt => matches!((from, to), (F64, I16 | I32)),
    }
}

pub(super) fn check_terminator(signature: &Signature, kind: &TerminatorKind, args: &[Type], edges: usize) -> Checked {
    let (accepts_args, accepts_edges) = match kind {
        TerminatorKind::Jump => (args.is_empty(), edges == 1),
        TerminatorKind::Branch => (matches!(args, [I8 | I16 | I32]), edges == 2),
        TerminatorKind::Switch(_) => (matches!(args, [I8 | I16 | I32]), edges > 0),
        TerminatorKind::Table(_) => (args == [I16], edges > 0),
        TerminatorKind::Return => {
            ensure!(args == signature.results, "the function gives {}, not {}", list(&signature.results), list(args));
            (true, edges == 0)
        }
        TerminatorKind::Checkpoint => (args == [Ptr], edges == 2),
        TerminatorKind::Resume => (args == [Ptr], edges == 0),
        TerminatorKind::Exit => (args == [I8], edges == 0),
        TerminatorKind::Unreachable => (args.is_empty(), edges == 0),
    };
    ensure!(accepts_args, "it cannot take {}", list(args));
    ensure!(accepts_edges, "it cannot have {edges} edges");

    let is_edge = |&edge: &u32| (edge as usize) < edges;
    match kind {
        TerminatorKind::Switch(cases) => {
            ensure!(cases.iter().map(|(_, edge)| edge).all(is_edge), "a case names an edge that does not exist");
            ensure!(cases.is_sorted_by(|low, high| low.0 < high.0), "the cases do not ascend strictly");
            ensure!(cases.iter().all(|&(bits, _)| args[0].wrap(bits.into()) == bits), "a case does not fit its type");
        }
        TerminatorKind::Table(entries) => {
            ensure!(!entries.is_empty(), "the table is empty");
            ensure!(entries.iter().all(is_edge), "an entry names an edge that does not exist");
        }
        _ => {}
    }
    Ok(())
}

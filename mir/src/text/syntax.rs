//! What the printer and the parser must agree on: mnemonics, and the types that go without saying.

use std::fmt;

use crate::{BinaryOp, Condition, Conversion, Intrinsic, Module, Op, Signature, TerminatorKind, Type, UnaryOp};

pub(super) const TYPES: [(&str, Type); 5] =
    [("i8", Type::I8), ("i16", Type::I16), ("i32", Type::I32), ("f64", Type::F64), ("ptr", Type::Ptr)];

/// Every operation but `call` and `syscall`, which carry an operand of their own.
pub(super) const MNEMONICS: &[(&str, Op)] = &[
    ("neg", Op::Unary(UnaryOp::Neg)),
    ("not", Op::Unary(UnaryOp::Not)),
    ("fneg", Op::Unary(UnaryOp::FNeg)),
    ("fabs", Op::Unary(UnaryOp::FAbs)),
    ("sqrt", Op::Unary(UnaryOp::Sqrt)),
    ("ln", Op::Unary(UnaryOp::Ln)),
    ("add", Op::Binary(BinaryOp::Add)),
    ("sub", Op::Binary(BinaryOp::Sub)),
    ("mul", Op::Binary(BinaryOp::Mul)),
    ("sdiv", Op::Binary(BinaryOp::SDiv)),
    ("udiv", Op::Binary(BinaryOp::UDiv)),
    ("srem", Op::Binary(BinaryOp::SRem)),
    ("urem", Op::Binary(BinaryOp::URem)),
    ("and", Op::Binary(BinaryOp::And)),
    ("or", Op::Binary(BinaryOp::Or)),
    ("xor", Op::Binary(BinaryOp::Xor)),
    ("shl", Op::Binary(BinaryOp::Shl)),
    ("lshr", Op::Binary(BinaryOp::LShr)),
    ("ashr", Op::Binary(BinaryOp::AShr)),
    ("fadd", Op::Binary(BinaryOp::FAdd)),
    ("fsub", Op::Binary(BinaryOp::FSub)),
    ("fmul", Op::Binary(BinaryOp::FMul)),
    ("fdiv", Op::Binary(BinaryOp::FDiv)),
    ("eq", Op::Compare(Condition::Eq)),
    ("ne", Op::Compare(Condition::Ne)),
    ("slt", Op::Compare(Condition::SLt)),
    ("sle", Op::Compare(Condition::SLe)),
    ("sgt", Op::Compare(Condition::SGt)),
    ("sge", Op::Compare(Condition::SGe)),
    ("ult", Op::Compare(Condition::ULt)),
    ("ule", Op::Compare(Condition::ULe)),
    ("ugt", Op::Compare(Condition::UGt)),
    ("uge", Op::Compare(Condition::UGe)),
    ("feq", Op::Compare(Condition::FEq)),
    ("fne", Op::Compare(Condition::FNe)),
    ("flt", Op::Compare(Condition::FLt)),
    ("fle", Op::Compare(Condition::FLe)),
    ("fgt", Op::Compare(Condition::FGt)),
    ("fge", Op::Compare(Condition::FGe)),
    ("zext", Op::Convert(Conversion::ZeroExtend)),
    ("sext", Op::Convert(Conversion::SignExtend)),
    ("trunc", Op::Convert(Conversion::Truncate)),
    ("cast", Op::Convert(Conversion::Cast)),
    ("itof", Op::Convert(Conversion::IntToFloat)),
    ("ftoi", Op::Convert(Conversion::FloatToInt)),
    ("load", Op::Load { volatile: false }),
    ("load.volatile", Op::Load { volatile: true }),
    ("store", Op::Store { volatile: false }),
    ("store.volatile", Op::Store { volatile: true }),
    ("copy", Op::Copy),
    ("fill", Op::Fill),
    ("scan.eq", Op::Scan { until_equal: true }),
    ("scan.ne", Op::Scan { until_equal: false }),
    ("mismatch", Op::Mismatch),
    ("call_indirect", Op::CallIndirect),
    ("caller_address", Op::Intrinsic(Intrinsic::CallerAddress)),
    ("code_address", Op::Intrinsic(Intrinsic::CodeAddress)),
    ("stack_left", Op::Intrinsic(Intrinsic::StackLeft)),
    ("handler_address", Op::Intrinsic(Intrinsic::HandlerAddress)),
    ("port_in", Op::Intrinsic(Intrinsic::PortIn)),
    ("port_out", Op::Intrinsic(Intrinsic::PortOut)),
];

/// The word for `item` in a table of words.
fn word_for<T: PartialEq>(table: &[(&'static str, T)], item: T) -> &'static str {
    table.iter().find(|(_, entry)| *entry == item).expect("the table is complete").0
}

/// What `word` stands for in a table of words.
pub(super) fn meaning_of<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(entry, _)| *entry == word).map(|&(_, item)| item)
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(word_for(&TYPES, *self))
    }
}

impl Op {
    /// Its name in the text form.
    pub fn mnemonic(self) -> &'static str {
        match self {
            Op::Call(_) => "call",
            Op::Intrinsic(Intrinsic::SystemCall(_)) => "syscall",
            Op::Intrinsic(Intrinsic::Assembly(_)) => "asm",
            _ => word_for(MNEMONICS, self),
        }
    }

    /// How many addresses, each a segment and then an offset, its arguments begin with.
    pub fn address_count(self) -> usize {
        match self {
            Op::Load { .. } | Op::Store { .. } | Op::Fill | Op::Scan { .. } => 1,
            Op::Copy | Op::Mismatch => 2,
            _ => 0,
        }
    }
}

impl TerminatorKind {
    /// Its name in the text form.
    pub fn mnemonic(&self) -> &'static str {
        match self {
            TerminatorKind::Jump => "jump",
            TerminatorKind::Branch => "branch",
            TerminatorKind::Switch(_) => "switch",
            TerminatorKind::Table(_) => "table",
            TerminatorKind::Return => "return",
            TerminatorKind::Checkpoint => "checkpoint",
            TerminatorKind::Resume => "resume",
            TerminatorKind::Exit => "exit",
            TerminatorKind::Unreachable => "unreachable",
        }
    }
}

/// The type of a bare number or `undef` as argument `index` of `op`.
///
/// `result` is the type of the first result, and `peer` that of the first argument that is not such a literal.
pub(super) fn argument_type(module: &Module, op: Op, index: usize, result: Option<Type>, peer: Option<Type>) -> Type {
    let implied = match op {
        Op::Binary(op) if op.is_shift() && index == 1 => Some(Type::I8),
        Op::Binary(_) if result == Some(Type::Ptr) && index == 1 => Some(Type::I16),
        Op::Unary(_) | Op::Binary(_) => result,
        Op::Compare(condition) if condition.is_float() => Some(Type::F64),
        Op::Compare(_) => peer,
        Op::Convert(Conversion::FloatToInt) => Some(Type::F64),
        Op::Convert(Conversion::Cast) if result == Some(Type::I16) => Some(Type::Ptr),
        Op::Call(callee) => module.functions.get(callee).and_then(|callee| callee.signature.params.get(index).copied()),
        _ if index < 2 * op.address_count() && index % 2 == 1 => Some(Type::Ptr),
        _ => None,
    };
    implied.unwrap_or(Type::I16)
}

/// The type of a bare number or `undef` as argument `index` of a terminator.
pub(super) fn terminator_argument_type(signature: &Signature, kind: &TerminatorKind, index: usize) -> Type {
    match kind {
        TerminatorKind::Branch | TerminatorKind::Exit => Type::I8,
        TerminatorKind::Checkpoint | TerminatorKind::Resume => Type::Ptr,
        TerminatorKind::Return => signature.results.get(index).copied().unwrap_or(Type::I16),
        _ => Type::I16,
    }
}

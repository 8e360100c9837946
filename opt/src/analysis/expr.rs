//! Views of a value's definition that patterns can match.

use cabc_mir::analysis::EdgeRef;
use cabc_mir::{
    BinaryOp, Condition, Constant, Conversion, Function, GlobalId, Op, Slot, TerminatorKind, Type, UnaryOp, Value,
    ValueDef,
};

/// One level of the expression that a value is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Expr {
    /// An integer constant, read as signed.
    Int(i64),
    Float(f64),
    /// Any other constant.
    Symbol(Constant),
    Un(UnaryOp, Value),
    /// An operation whose second operand is an integer constant, read as signed.
    BinK(BinaryOp, Value, i64),
    Bin(BinaryOp, Value, Value),
    Cmp(Condition, Value, Value),
    Conv(Conversion, Value),
    Opaque,
}

impl Expr {
    pub fn of(function: &Function, value: Value) -> Expr {
        match function.def(value) {
            ValueDef::Constant(Constant::Int(ty, bits)) => Expr::Int(ty.signed(bits).into()),
            ValueDef::Constant(Constant::Float(bits)) => Expr::Float(f64::from_bits(bits)),
            ValueDef::Constant(constant) => Expr::Symbol(constant),
            ValueDef::Param(_) => Expr::Opaque,
            ValueDef::Result(inst) => match (function[inst].op, &function[inst].args[..]) {
                (Op::Unary(op), &[x]) => Expr::Un(op, x),
                (Op::Binary(op), &[x, y]) => match signed(function, y) {
                    Some(k) if function.ty(y) != Type::Ptr => Expr::BinK(op, x, k),
                    _ => Expr::Bin(op, x, y),
                },
                (Op::Compare(condition), &[x, y]) => Expr::Cmp(condition, x, y),
                (Op::Convert(conversion), &[x]) => Expr::Conv(conversion, x),
                _ => Expr::Opaque,
            },
        }
    }
}

/// The integer constant that `value` is, read as signed.
pub(crate) fn signed(function: &Function, value: Value) -> Option<i64> {
    function.as_int(value).map(|bits| function.ty(value).signed(bits).into())
}

/// `k` wrapped to `ty` and read as signed.
pub(crate) fn wrap_signed(ty: Type, k: i64) -> i64 {
    ty.signed(ty.wrap(k)).into()
}

/// Whether `condition` orders its operands as signed integers.
pub(crate) fn is_signed(condition: Condition) -> bool {
    matches!(condition, Condition::SLt | Condition::SLe | Condition::SGt | Condition::SGe)
}

/// The same ordering for unsigned integers.
pub(crate) fn to_unsigned(condition: Condition) -> Condition {
    match condition {
        Condition::SLt => Condition::ULt,
        Condition::SLe => Condition::ULe,
        Condition::SGt => Condition::UGt,
        Condition::SGe => Condition::UGe,
        other => other,
    }
}

/// A value seen as another plus a constant, wrapping. An integer constant has no root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Offset {
    pub ty: Type,
    pub root: Option<Value>,
    pub offset: i64,
}

impl Offset {
    /// How many additions are looked through. Simplified code has no chains of them.
    const MAX_CHAIN: usize = 4;

    pub fn of(function: &Function, value: Value) -> Offset {
        let mut sum = Offset { ty: function.ty(value), root: Some(value), offset: 0 };
        for _ in 0..Self::MAX_CHAIN {
            match sum.root.map(|root| Expr::of(function, root)) {
                Some(Expr::Int(k)) => sum = Offset { root: None, ..sum.plus(k) },
                Some(Expr::BinK(BinaryOp::Add, x, k)) => sum = Offset { root: Some(x), ..sum.plus(k) },
                _ => break,
            }
        }
        sum
    }

    pub fn constant(ty: Type, k: i64) -> Offset {
        Offset { ty, root: None, offset: wrap_signed(ty, k) }
    }

    pub fn plus(self, k: i64) -> Offset {
        Offset { offset: wrap_signed(self.ty, self.offset + k), ..self }
    }
}

/// A pointer seen as `base + index + displacement`. The displacement takes in that of a global or slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Address {
    pub base: Base,
    pub index: Option<Value>,
    pub displacement: i64,
}

/// What a value is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Base {
    Global(GlobalId),
    Slot(Slot),
    Other(Option<Value>),
}

impl Base {
    /// Like [`Offset::of`], but takes the displacements out of globals and slots too.
    pub fn split(function: &Function, value: Value) -> (Base, i64) {
        let Offset { root, offset, .. } = Offset::of(function, value);
        match root.and_then(|root| function.as_constant(root)) {
            Some(Constant::Global(global, at)) => (Base::Global(global), offset + i64::from(at as i16)),
            Some(Constant::Slot(slot, at)) => (Base::Slot(slot), offset + i64::from(at as i16)),
            _ => (Base::Other(root), offset),
        }
    }
}

impl Address {
    /// How many bytes `to` lies after `from`, if they differ only in their constant parts.
    pub fn distance(function: &Function, from: Value, to: Value) -> Option<i64> {
        let (from, to) = (Address::of(function, from), Address::of(function, to));
        (from.base == to.base && from.index == to.index)
            .then(|| wrap_signed(Type::I16, to.displacement - from.displacement))
    }

    pub fn of(function: &Function, pointer: Value) -> Address {
        let Offset { root, offset, .. } = Offset::of(function, pointer);
        let (base, index) = match root.map(|root| Expr::of(function, root)) {
            Some(Expr::Bin(BinaryOp::Add, base, index)) => (Some(base), Some(index)),
            _ => (root, None),
        };
        let (base, at) = base.map_or((Base::Other(None), 0), |base| Base::split(function, base));
        Address { base, index, displacement: wrap_signed(Type::I16, offset + at) }
    }
}

/// The comparison of integers or pointers that holds when a branch takes `edge`.
pub(crate) fn edge_condition(function: &Function, edge: EdgeRef) -> Option<(Condition, Value, Value)> {
    let terminator = &function[edge.block].terminator;
    if terminator.kind != TerminatorKind::Branch {
        return None;
    }
    match Expr::of(function, terminator.args[0]) {
        Expr::Cmp(condition, x, y) if !condition.is_float() => {
            Some((if edge.index == 0 { condition } else { condition.negated()? }, x, y))
        }
        _ => None,
    }
}

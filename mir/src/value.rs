//! Types, constants, and where a value comes from.

use crate::{Block, FuncId, GlobalId, Inst, Slot};

/// The type of a value. Integers have no sign: operations do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    /// An 8-bit integer, and the type of truth values and shift counts.
    I8,
    /// A 16-bit integer, and the type of segments.
    I16,
    /// A 32-bit integer.
    I32,
    /// An IEEE double.
    F64,
    /// A 16-bit offset that remembers which object it was derived from, and is only used to access that object.
    Ptr,
}

impl Type {
    /// The size in memory.
    pub fn bytes(self) -> u16 {
        match self {
            Type::I8 => 1,
            Type::I16 | Type::Ptr => 2,
            Type::I32 => 4,
            Type::F64 => 8,
        }
    }

    /// The width in bits.
    pub fn bits(self) -> u32 {
        u32::from(self.bytes()) * 8
    }

    /// Whether this is `i8`, `i16` or `i32`.
    pub fn is_int(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32)
    }

    /// The low bits of `value` that an integer or pointer of this type holds.
    pub fn wrap(self, value: i64) -> u32 {
        value as u32 & (u32::MAX >> 32u32.saturating_sub(self.bits()))
    }

    /// `bits` read as a two's complement number of this type.
    pub fn signed(self, bits: u32) -> i32 {
        let unused = 32u32.saturating_sub(self.bits());
        (bits << unused) as i32 >> unused
    }
}

/// A value that needs no instruction. Each is stored once in a function, so equal constants are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// An integer, or a `ptr` with a fixed offset, as zero-extended bits.
    Int(Type, u32),
    /// The bits of an `f64`.
    Float(u64),
    /// Any value of the type, not necessarily the same at each use.
    Undef(Type),
    /// A `ptr`: the offset of a global within its segment, plus a wrapping displacement.
    Global(GlobalId, u16),
    /// A `ptr`: the offset of a slot within the data segment, plus a wrapping displacement.
    Slot(Slot, u16),
    /// An `i16`: the segment that holds the near globals and the stack.
    DataSegment,
    /// An `i16`: the segment of a global, which is the data segment unless the global is far.
    Segment(GlobalId),
    /// An `i16`: a non-zero handle for [`Op::CallIndirect`](crate::Op::CallIndirect).
    Function(FuncId),
}

impl Constant {
    /// The integer or pointer `value`, wrapped to `ty`.
    pub fn int(ty: Type, value: i64) -> Self {
        Constant::Int(ty, ty.wrap(value))
    }

    /// The `f64` constant `value`.
    pub fn float(value: f64) -> Self {
        Constant::Float(value.to_bits())
    }

    /// The constant's type.
    pub fn ty(self) -> Type {
        match self {
            Constant::Int(ty, _) | Constant::Undef(ty) => ty,
            Constant::Float(_) => Type::F64,
            Constant::Global(..) | Constant::Slot(..) => Type::Ptr,
            Constant::DataSegment | Constant::Segment(_) | Constant::Function(_) => Type::I16,
        }
    }
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueDef {
    /// It is a constant, available everywhere.
    Constant(Constant),
    /// It is a parameter of this block.
    Param(Block),
    /// It is a result of this instruction.
    Result(Inst),
}

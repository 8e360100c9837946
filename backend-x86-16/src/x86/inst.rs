//! One machine instruction, with symbols in place of the addresses that are not known yet.

use cabc_mir::{FuncId, GlobalId, Position};
use cranelift_entity::entity_impl;

use super::{Raw, Reg, Units};
use crate::frame::FrameSlot;

/// A block of machine code, within its function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(u32);
entity_impl!(Label, "L");

/// A number that frame layout or linking decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    /// The offset of a global.
    Global(GlobalId),
    /// The segment of a far global.
    Segment(GlobalId),
    /// The offset of a function's code.
    Function(FuncId),
    /// The offset of a block of this function.
    Label(Label),
    /// The offset of this instruction's end.
    Here,
    /// The offset of the jump table that ends a block of this function.
    Table(Label),
    /// The offset of an object in this function's frame, from BP if the frame is on the stack.
    Slot(FrameSlot),
    /// The offset of the area that the static frames share.
    Frames,
    /// The lowest offset that the stack may reach.
    StackLimit,
    /// The offset from BP of the last argument pushed, which depends on the size of the return address.
    Arguments,
    /// In place of a whole operand: the segment of the return address.
    CallerSegment,
}

/// A constant: a number, plus the value of a symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Imm {
    pub(crate) symbol: Option<Symbol>,
    pub(crate) value: i16,
}

impl Imm {
    pub(crate) const fn number(value: i16) -> Self {
        Imm { symbol: None, value }
    }

    pub(crate) fn plus(self, value: i16) -> Self {
        Imm { value: self.value.wrapping_add(value), ..self }
    }

    pub(crate) fn as_number(self) -> Option<i16> {
        self.symbol.is_none().then_some(self.value)
    }

    /// Whether it is a segment. That can only be a whole immediate operand: MASM drops a number that is added to one,
    /// and takes one in an address for its offset.
    pub(crate) fn is_segment(self) -> bool {
        matches!(self.symbol, Some(Symbol::Segment(_)))
    }

    /// Whether a sign-extended byte can stand for it.
    pub(crate) fn is_short(self) -> bool {
        self.as_number().is_some_and(|value| i8::try_from(value).is_ok())
    }
}

impl From<Symbol> for Imm {
    fn from(symbol: Symbol) -> Self {
        Imm { symbol: Some(symbol), value: 0 }
    }
}

/// A memory operand. With two registers, `base` is BX or BP and `index` is SI or DI; one alone is `base`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mem {
    /// Whether it is in the segment that ES holds. Otherwise it is in the data segment, which DS and SS both hold.
    pub(crate) far: bool,
    pub(crate) base: Option<Reg>,
    pub(crate) index: Option<Reg>,
    pub(crate) disp: Imm,
}

impl Mem {
    pub(crate) fn at(disp: impl Into<Imm>) -> Self {
        Mem { disp: disp.into(), ..Mem::default() }
    }

    pub(crate) fn based(base: Reg, disp: impl Into<Imm>) -> Self {
        Mem { base: Some(base), ..Mem::at(disp) }
    }

    pub(crate) fn plus(self, bytes: i16) -> Self {
        Mem { disp: self.disp.plus(bytes), ..self }
    }

    pub(crate) fn is_direct(self) -> bool {
        self.base.is_none()
    }
}

/// An operand. In a byte instruction, `Reg` is the register's low byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    None,
    Reg(Reg),
    /// The high byte of a register.
    High(Reg),
    Imm(Imm),
    Mem(Mem),
    /// A register of the 8087, counted from the top of its stack.
    St(u8),
}

impl Operand {
    /// The high byte of a word operand.
    pub(crate) fn high(self) -> Operand {
        match self {
            Operand::Reg(reg) => Operand::High(reg),
            Operand::Mem(mem) => Operand::Mem(mem.plus(1)),
            Operand::Imm(imm) => Operand::from(imm.value >> 8),
            _ => self,
        }
    }

    pub(crate) fn as_reg(self) -> Option<Reg> {
        if let Operand::Reg(reg) = self { Some(reg) } else { None }
    }

    pub(crate) fn as_mem(self) -> Option<Mem> {
        if let Operand::Mem(mem) = self { Some(mem) } else { None }
    }

    pub(crate) fn as_number(self) -> Option<i16> {
        if let Operand::Imm(imm) = self { imm.as_number() } else { None }
    }

    /// Whether it is a general register, or a byte of one.
    pub(crate) fn is_general(self) -> bool {
        matches!(self, Operand::Reg(reg) | Operand::High(reg) if !reg.is_segment())
    }

    /// The immediate or displacement.
    pub(crate) fn imm_mut(&mut self) -> Option<&mut Imm> {
        match self {
            Operand::Imm(imm) | Operand::Mem(Mem { disp: imm, .. }) => Some(imm),
            _ => None,
        }
    }

    pub(crate) fn symbol(mut self) -> Option<Symbol> {
        self.imm_mut()?.symbol
    }
}

macro_rules! operand_from {
    ($($ty:ty => $make:expr;)*) => {$(
        impl From<$ty> for Operand {
            fn from(value: $ty) -> Self {
                $make(value)
            }
        }
    )*};
}

operand_from! {
    Reg => Operand::Reg;
    Imm => Operand::Imm;
    Mem => Operand::Mem;
    i16 => |value| Operand::Imm(Imm::number(value));
    Symbol => |symbol| Operand::Imm(Imm::from(symbol));
}

/// The size of an instruction's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Width {
    Byte = 1,
    Word = 2,
    Dword = 4,
    Qword = 8,
}

/// A condition on the flags, in the hardware's order, so that opposites differ in the lowest bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cond {
    B,
    Ae,
    E,
    Ne,
    Be,
    A,
    S,
    Ns,
    Pe,
    Po,
    L,
    Ge,
    Le,
    G,
}

impl Cond {
    pub(crate) const ALL: [Cond; 14] = {
        use Cond::*;
        [B, Ae, E, Ne, Be, A, S, Ns, Pe, Po, L, Ge, Le, G]
    };

    pub(crate) fn negated(self) -> Cond {
        Cond::ALL[self as usize ^ 1]
    }

    /// The same relation after a comparison with its operands exchanged, if it is a relation.
    pub(crate) fn swapped(self) -> Option<Cond> {
        use Cond::*;
        let pairs = [(E, E), (Ne, Ne), (B, A), (Be, Ae), (L, G), (Le, Ge)];
        pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|pair| pair.0 == self).map(|pair| pair.1)
    }
}

/// The two-operand arithmetic that shares one encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Alu {
    Add,
    Or,
    Adc,
    Sbb,
    And,
    Sub,
    Xor,
    Cmp,
}

/// Shifts and rotations, by a constant or by CL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shift {
    Rol,
    Ror,
    Rcl,
    Rcr,
    Shl,
    Shr,
    Sar,
}

/// The prefix of a string instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Repeat {
    Once,
    /// `rep`, which for a comparison means while equal.
    While,
    /// `repne`.
    Until,
}

/// The 8087's arithmetic. The reversed forms compute source minus, or over, destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FpuArith {
    Add,
    Mul,
    Sub,
    SubReversed,
    Div,
    DivReversed,
}

impl FpuArith {
    pub(crate) fn reversed(self) -> Self {
        match self {
            Self::Add | Self::Mul => self,
            Self::Sub => Self::SubReversed,
            Self::SubReversed => Self::Sub,
            Self::Div => Self::DivReversed,
            Self::DivReversed => Self::Div,
        }
    }
}

/// An 8087 operation. All but `NoWait…` are encoded with a `wait` in front. A lone operand is the instruction's `dst`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FpuOp {
    Load,
    LoadInt,
    LoadZero,
    LoadOne,
    LoadLn2,
    Store,
    StorePop,
    StoreIntPop,
    Exchange,
    /// On the top and memory, or on two registers.
    Arith(FpuArith),
    ArithPop(FpuArith),
    Compare,
    ComparePop,
    ComparePopBoth,
    CompareZero,
    Negate,
    Abs,
    Sqrt,
    TimesLog2,
    LoadControl,
    StoreStatus,
    NoWaitInit,
    NoWaitStoreControl,
}

/// What an instruction does. One with a single explicit operand has it in `dst`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Mov,
    Xchg,
    Lea,
    Les,
    Lds,
    Push,
    Pop,
    Alu(Alu),
    Test,
    Inc,
    Dec,
    Neg,
    Not,
    Mul,
    Imul,
    /// The 80186's product of `src` and a constant, into any register.
    ImulBy(i16),
    Div,
    Idiv,
    Shift(Shift),
    Cbw,
    Cwd,
    /// With a far memory operand as `src` if it reads through ES.
    Lods,
    Stos(Repeat),
    Movs(Repeat),
    Scas(Repeat),
    Cmps(Repeat),
    In,
    Out,
    Sti,
    Cld,
    Hlt,
    Int {
        reads: Units,
        writes: Units,
    },
    /// It `locates` if the callee may report the return address as the place of an error.
    Call {
        reads: Units,
        writes: Units,
        locates: bool,
    },
    CallFar,
    JumpShort,
    /// To a near label, or through a register or memory.
    Jump,
    /// Through memory.
    JumpFar,
    JumpIf(Cond),
    Loop,
    JumpIfCxZero,
    Ret,
    RetFar,
    Wait,
    Fpu(FpuOp),
    /// Only in a listing, so after every pass that asks what an instruction does.
    Raw(Raw),
}

impl Op {
    /// Whether it is a jump that reaches only 128 bytes.
    pub(crate) fn is_short_jump(self) -> bool {
        matches!(self, Op::JumpShort | Op::JumpIf(_) | Op::Loop | Op::JumpIfCxZero)
    }
}

/// An instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inst {
    pub(crate) op: Op,
    pub(crate) width: Width,
    pub(crate) dst: Operand,
    pub(crate) src: Operand,
    /// A conditional jump over the instruction, encoded in front of it.
    pub(crate) unless: Option<Cond>,
    /// Whether its memory access must happen exactly as written.
    pub(crate) volatile: bool,
    pub(crate) position: Position,
}

impl Inst {
    pub(crate) fn new(op: Op, width: Width, dst: impl Into<Operand>, src: impl Into<Operand>) -> Self {
        let position = Position::default();
        Inst { op, width, dst: dst.into(), src: src.into(), unless: None, volatile: false, position }
    }

    pub(crate) fn unary(op: Op, width: Width, operand: impl Into<Operand>) -> Self {
        Inst::new(op, width, operand, Operand::None)
    }

    pub(crate) fn plain(op: Op, width: Width) -> Self {
        Inst::unary(op, width, Operand::None)
    }

    pub(crate) fn mov(dst: impl Into<Operand>, src: impl Into<Operand>) -> Self {
        Inst::new(Op::Mov, Width::Word, dst, src)
    }

    pub(crate) fn mov_byte(dst: impl Into<Operand>, src: impl Into<Operand>) -> Self {
        Inst::new(Op::Mov, Width::Byte, dst, src)
    }

    pub(crate) fn alu(op: Alu, width: Width, dst: impl Into<Operand>, src: impl Into<Operand>) -> Self {
        Inst::new(Op::Alu(op), width, dst, src)
    }

    pub(crate) fn shift_once(shift: Shift, width: Width, operand: impl Into<Operand>) -> Self {
        Inst::new(Op::Shift(shift), width, operand, 1)
    }

    pub(crate) fn push(operand: impl Into<Operand>) -> Self {
        Inst::unary(Op::Push, Width::Word, operand)
    }

    pub(crate) fn pop(operand: impl Into<Operand>) -> Self {
        Inst::unary(Op::Pop, Width::Word, operand)
    }

    pub(crate) fn fpu(op: FpuOp, width: Width, operand: impl Into<Operand>) -> Self {
        Inst::unary(Op::Fpu(op), width, operand)
    }

    pub(crate) fn unless(self, cond: Cond) -> Self {
        Inst { unless: Some(cond), ..self }
    }

    pub(crate) fn at(self, position: Position) -> Self {
        Inst { position, ..self }
    }

    pub(crate) fn memory(&self) -> Option<Mem> {
        self.dst.as_mem().or(self.src.as_mem())
    }

    pub(crate) fn operands_mut(&mut self) -> [&mut Operand; 2] {
        [&mut self.dst, &mut self.src]
    }

    /// All but its position.
    fn identity(&self) -> impl Eq + std::hash::Hash + use<> {
        (self.op, self.width, self.dst, self.src, self.unless, self.volatile)
    }
}

impl PartialEq for Inst {
    fn eq(&self, other: &Inst) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Inst {}

impl std::hash::Hash for Inst {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

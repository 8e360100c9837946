//! Decoded instructions, and the numbering of the registers that they name.

/// An index into the register file: the general registers and the segment registers in the order of their
/// encodings, and then a register that is always zero.
pub(crate) type Reg = u8;

pub(crate) const AX: Reg = 0;
pub(crate) const CX: Reg = 1;
pub(crate) const DX: Reg = 2;
pub(crate) const BX: Reg = 3;
pub(crate) const SP: Reg = 4;
pub(crate) const BP: Reg = 5;
pub(crate) const SI: Reg = 6;
pub(crate) const DI: Reg = 7;
pub(crate) const ES: Reg = 8;
pub(crate) const CS: Reg = 9;
pub(crate) const SS: Reg = 10;
pub(crate) const DS: Reg = 11;
pub(super) const ZERO: Reg = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Word(Reg),
    Low(Reg),
    High(Reg),
    /// Memory at [`Instruction::address`].
    Memory,
    /// [`Instruction::immediate`].
    Immediate,
}

impl Operand {
    /// The general register that an instruction encodes as `number`.
    pub fn register(number: u8, wide: bool) -> Self {
        match (wide, number) {
            (true, _) => Operand::Word(number),
            (false, 0..4) => Operand::Low(number),
            (false, _) => Operand::High(number - 4),
        }
    }
}

/// `segment:[base + index + displacement]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub segment: Reg,
    pub base: Reg,
    pub index: Reg,
    pub displacement: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repeat {
    Once,
    WhileEqual,
    WhileUnequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shift {
    Rol,
    Ror,
    Rcl,
    Rcr,
    Shl,
    Shr,
    Sar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StringOp {
    Movs,
    Cmps,
    Stos,
    Lods,
    Scas,
    Ins,
    Outs,
}

/// The 80286's instructions for its system registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SystemOp {
    Sgdt,
    Sidt,
    Lgdt,
    Lidt,
    Smsw,
    Lmsw,
    Clts,
}

/// Operations, named by their mnemonics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Add,
    Or,
    Adc,
    Sbb,
    And,
    Sub,
    Xor,
    Cmp,
    Test,
    Inc,
    Dec,
    Not,
    Neg,
    ShiftOnce(Shift),
    ShiftBy(Shift),
    Mul,
    Imul,
    ImulImmediate,
    Div,
    Idiv,
    Cbw,
    Cwd,
    Daa,
    Das,
    Aaa,
    Aas,
    Aam,
    Aad,
    Mov,
    /// A move or pop into SS, which holds interrupts off for one instruction.
    MovSs,
    PopSs,
    Xchg,
    Lea,
    /// `lds` or `les`.
    LoadFar(Reg),
    Xlat,
    String(StringOp),
    Push,
    Pop,
    Pusha,
    Popa,
    Enter,
    Leave,
    Pushf,
    Popf,
    Lahf,
    Sahf,
    Cmc,
    Carry(bool),
    Direction(bool),
    Interrupts(bool),
    /// A conditional jump, with the low four bits of its opcode.
    JumpIf(u8),
    JumpShort,
    JumpNear,
    JumpIndirect,
    /// Far transfers take their target from memory, or else from the immediate and the displacement.
    JumpFar,
    Loop,
    /// `loope` or `loopne`, with the value of ZF that continues.
    LoopWhile(bool),
    Jcxz,
    Call,
    CallIndirect,
    CallFar,
    Ret,
    RetRelease,
    RetFar,
    Int,
    Into,
    Iret,
    Bound,
    In,
    Out,
    /// A coprocessor instruction. The immediate holds its opcode and its ModRM byte.
    Escape,
    Wait,
    Hlt,
    System(SystemOp),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub op: Op,
    /// Whether the operands are words.
    pub wide: bool,
    pub repeat: Repeat,
    pub target: Operand,
    pub source: Operand,
    pub address: Address,
    /// Sign-extended where the encoding asks for that.
    pub immediate: u16,
    pub length: u16,
}

impl Instruction {
    pub const BLANK: Instruction = Instruction {
        op: Op::Hlt,
        wide: true,
        repeat: Repeat::Once,
        target: Operand::Immediate,
        source: Operand::Immediate,
        address: Address { segment: DS, base: ZERO, index: ZERO, displacement: 0 },
        immediate: 0,
        length: 0,
    };
}

/// The parts of an encoding that decide its timing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    pub prefixes: usize,
    pub opcode: u8,
    pub modrm: Option<u8>,
}

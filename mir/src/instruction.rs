//! The operations: instructions, which compute values and touch memory, and terminators, which end blocks.

use smallvec::SmallVec;

use crate::{AssemblyId, Block, FileId, FuncId, Value};

/// A short list of values.
pub type Values = SmallVec<[Value; 4]>;

/// A place in a source file. Line 0 means that there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    /// The file, in [`Module::files`](crate::Module::files).
    pub file: FileId,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
}

impl Default for Position {
    fn default() -> Self {
        Position { file: FileId::from_u32(0), line: 0, column: 0 }
    }
}

/// An operation on one value, giving a value of the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Wrapping integer negation.
    Neg,
    /// Bitwise complement.
    Not,
    /// Flips the sign of an `f64`.
    FNeg,
    /// Clears the sign of an `f64`.
    FAbs,
    /// The correctly rounded square root.
    Sqrt,
    /// The natural logarithm. Its last bit depends on the machine, so it is never folded.
    Ln,
}

/// An operation on two values of one type, giving that type, except as noted. Integer arithmetic wraps.
///
/// A division or remainder *traps* if the divisor is zero, or if it is signed and divides the least number by -1.
/// A shift count is an unsigned `i8`: from the width up to 31 it shifts everything out, and beyond that the result
/// depends on the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Integer sum. Also `ptr + i16`, giving a `ptr` into the same object.
    Add,
    /// Integer difference. Also `ptr - i16`, giving a `ptr`, and `ptr - ptr`, giving an `i16`.
    Sub,
    /// The low half of the product.
    Mul,
    /// Signed quotient, rounded toward zero.
    SDiv,
    /// Unsigned quotient.
    UDiv,
    /// Signed remainder, with the sign of the dividend.
    SRem,
    /// Unsigned remainder.
    URem,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// Shift left.
    Shl,
    /// Shift right, filling with zeros.
    LShr,
    /// Shift right, filling with the sign.
    AShr,
    /// IEEE sum.
    FAdd,
    /// IEEE difference.
    FSub,
    /// IEEE product.
    FMul,
    /// IEEE quotient, which never traps.
    FDiv,
}

impl BinaryOp {
    /// Whether the operands may be exchanged, given that they have the same type.
    pub fn is_commutative(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor | Self::FAdd | Self::FMul)
    }

    /// Whether this is an integer division or remainder.
    pub fn is_division(self) -> bool {
        matches!(self, Self::SDiv | Self::UDiv | Self::SRem | Self::URem)
    }

    /// Whether the second operand is a shift count.
    pub fn is_shift(self) -> bool {
        matches!(self, Self::Shl | Self::LShr | Self::AShr)
    }
}

/// A relation between two values of one type. Of those on `f64`, only `FNe` holds for a NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// Equal.
    Eq,
    /// Not equal.
    Ne,
    /// Signed less.
    SLt,
    /// Signed less or equal.
    SLe,
    /// Signed greater.
    SGt,
    /// Signed greater or equal.
    SGe,
    /// Unsigned less.
    ULt,
    /// Unsigned less or equal.
    ULe,
    /// Unsigned greater.
    UGt,
    /// Unsigned greater or equal.
    UGe,
    /// Equal as `f64`.
    FEq,
    /// Not equal as `f64`.
    FNe,
    /// Less as `f64`.
    FLt,
    /// Less or equal as `f64`.
    FLe,
    /// Greater as `f64`.
    FGt,
    /// Greater or equal as `f64`.
    FGe,
}

impl Condition {
    /// The relation that holds with the operands exchanged.
    pub fn swapped(self) -> Self {
        use Condition::*;
        match self {
            Eq | Ne | FEq | FNe => self,
            SLt => SGt,
            SLe => SGe,
            SGt => SLt,
            SGe => SLe,
            ULt => UGt,
            ULe => UGe,
            UGt => ULt,
            UGe => ULe,
            FLt => FGt,
            FLe => FGe,
            FGt => FLt,
            FGe => FLe,
        }
    }

    /// The relation that holds exactly when this one does not. NaNs leave the `f64` orderings without one.
    pub fn negated(self) -> Option<Self> {
        use Condition::*;
        Some(match self {
            Eq => Ne,
            Ne => Eq,
            SLt => SGe,
            SLe => SGt,
            SGt => SLe,
            SGe => SLt,
            ULt => UGe,
            ULe => UGt,
            UGt => ULe,
            UGe => ULt,
            FEq => FNe,
            FNe => FEq,
            FLt | FLe | FGt | FGe => return None,
        })
    }

    /// Whether this compares `f64` values.
    pub fn is_float(self) -> bool {
        matches!(self, Self::FEq | Self::FNe | Self::FLt | Self::FLe | Self::FGt | Self::FGe)
    }
}

/// A change to the type of the instruction's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// To a wider integer, filling with zeros.
    ZeroExtend,
    /// To a wider integer, filling with the sign.
    SignExtend,
    /// To a narrower integer, keeping the low bits.
    Truncate,
    /// Between `ptr` and `i16`. An object whose offset becomes an integer has escaped.
    Cast,
    /// From a signed `i16` or `i32` to `f64`.
    IntToFloat,
    /// From `f64` to a signed `i16` or `i32`, toward zero. What does not fit gives the least number.
    FloatToInt,
}

/// A service of the machine or its operating system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    /// `(a, b, c, d, segment, extra segment) -> (a, b, c, d, extra segment, failed: i8)`: the software interrupt with
    /// this number. The four general arguments are `i16` or `ptr`; those that the service ignores should be `undef`.
    /// It reads and writes only the objects that its `ptr` arguments point into, and memory outside every object.
    SystemCall(u8),
    /// `() -> (offset: i16, segment: i16)`: where the running function will return to.
    /// Inlining turns it into `CodeAddress` at the call's position; a call to such a function is never a tail call.
    CallerAddress,
    /// `() -> (offset: i16, segment: i16)`: an address in the code for this instruction's position.
    CodeAddress,
    /// `() -> i16`: how many bytes are left on the stack.
    StackLeft,
    /// `(port: i16) -> i8 | i16`: reads an I/O port.
    PortIn,
    /// `(port: i16, value: i8 | i16)`: writes an I/O port.
    PortOut,
    /// `(handler) -> (offset: i16, segment: i16)`: the interrupt vector for a constant handle, whose function has
    /// [`Convention::Interrupt`](crate::Convention::Interrupt).
    HandlerAddress,
    /// `(ptr, …) -> (low: i16, high: i16, exit: i16)`: runs inline assembly. The arguments are constant addresses in
    /// globals or slots, which escape, and it may do whatever an imported function may. It gives the two words that a
    /// function would return, and, if it has exits, the number of the one that it took or else 0.
    Assembly(AssemblyId),
}

/// What an instruction does. In the signatures, an *address* is two arguments: a segment, then a `ptr`.
///
/// The block operations count in unsigned `i16`s, accept a count of zero, and do not cross the end of a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `(x) -> y`.
    Unary(UnaryOp),
    /// `(x, y) -> z`.
    Binary(BinaryOp),
    /// `(x, y) -> i8`: 1 if the relation holds, otherwise 0.
    Compare(Condition),
    /// `(x) -> y`.
    Convert(Conversion),
    /// `(address) -> value`, little-endian. It never traps, whatever the address.
    Load {
        /// Whether the access must happen exactly as written, in order with other volatile accesses and intrinsics.
        volatile: bool,
    },
    /// `(address, value)`.
    Store {
        /// As for a load.
        volatile: bool,
    },
    /// `(destination address, source address, bytes)`. The two may overlap unless the destination is the higher.
    Copy,
    /// `(address, value: i8 | i16, count)`: stores the value `count` times in a row.
    Fill,
    /// `(address, value: i8 | i16, count) -> i16`: how many elements come before the first that stops the scan, or
    /// `count` if none does.
    Scan {
        /// Whether the scan stops at an element equal to the value, or at one that differs from it.
        until_equal: bool,
    },
    /// `(address, address, bytes) -> i16`: how many leading bytes are equal.
    Mismatch,
    /// `(arguments) -> results`.
    Call(FuncId),
    /// `(handle, arguments) -> results`: calls the [`Constant::Function`](crate::Constant::Function) that `handle`
    /// holds, whose signature must match the types here.
    CallIndirect,
    /// See each [`Intrinsic`].
    Intrinsic(Intrinsic),
}

impl Op {
    /// Whether the results depend on the arguments alone, and nothing else happens, except that a division may trap.
    pub fn is_arithmetic(self) -> bool {
        matches!(self, Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Convert(_))
    }
}

/// An instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstData {
    /// What it does.
    pub op: Op,
    /// The values that it reads.
    pub args: Values,
    /// The values that it defines.
    pub results: Values,
    /// The source that it comes from.
    pub position: Position,
}

/// A transfer of control that gives the target block its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The target.
    pub block: Block,
    /// One value for each parameter of the target.
    pub args: Values,
}

impl Edge {
    /// An edge to `block` that passes `args`.
    pub fn new(block: Block, args: &[Value]) -> Self {
        Edge { block, args: args.into() }
    }
}

impl From<Block> for Edge {
    fn from(block: Block) -> Self {
        Edge::new(block, &[])
    }
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TerminatorKind {
    /// Takes its one edge.
    Jump,
    /// `(integer)`: takes the first edge if the argument is not zero, otherwise the second.
    Branch,
    /// `(integer)`: takes edge `n` of the `(bits, n)` that matches, otherwise edge 0. The cases ascend strictly by
    /// their zero-extended bits.
    Switch(Vec<(u32, u32)>),
    /// `(index: i16)`: takes the edge whose number is at that index of the table. The index must be in range.
    Table(Vec<u32>),
    /// `(results)`: returns to the caller.
    Return,
    /// `(near ptr)`: saves the activation in [`Terminator::CHECKPOINT_BYTES`] of memory and takes the first edge. A
    /// later `Resume` takes the second, with values as they were here and memory, slots included, as it is by then.
    /// Only the entry block may end so.
    Checkpoint,
    /// `(near ptr)`: a non-local exit to the checkpoint saved there, whose function must not have returned.
    Resume,
    /// `(status: i8)`: ends the program.
    Exit,
    /// Control never gets here.
    Unreachable,
}

/// The last operation of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terminator {
    /// What it does.
    pub kind: TerminatorKind,
    /// The values that it reads, apart from those passed along edges.
    pub args: Values,
    /// Where it may go. Several edges may have the same target.
    pub edges: SmallVec<[Edge; 2]>,
    /// The source that it comes from.
    pub position: Position,
}

impl Terminator {
    /// The size of the memory that a checkpoint fills.
    pub const CHECKPOINT_BYTES: u16 = 8;

    /// A terminator of any kind.
    pub fn new(
        kind: TerminatorKind,
        args: &[Value],
        edges: impl IntoIterator<Item = Edge>,
        position: Position,
    ) -> Self {
        Terminator { kind, args: args.into(), edges: edges.into_iter().collect(), position }
    }

    /// An unconditional jump.
    pub fn jump(edge: impl Into<Edge>, position: Position) -> Self {
        Self::new(TerminatorKind::Jump, &[], [edge.into()], position)
    }

    /// A two-way branch.
    pub fn branch(condition: Value, then: impl Into<Edge>, otherwise: impl Into<Edge>, position: Position) -> Self {
        Self::new(TerminatorKind::Branch, &[condition], [then.into(), otherwise.into()], position)
    }

    /// The target of each edge.
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> + ExactSizeIterator + '_ {
        self.edges.iter().map(|edge| edge.block)
    }

    /// Every value read, those passed along edges included.
    pub fn uses(&self) -> impl Iterator<Item = Value> + '_ {
        self.args.iter().chain(self.edges.iter().flat_map(|edge| &edge.args)).copied()
    }

    /// Like [`Terminator::uses`], for rewriting them.
    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.args.iter_mut().chain(self.edges.iter_mut().flat_map(|edge| &mut edge.args))
    }
}

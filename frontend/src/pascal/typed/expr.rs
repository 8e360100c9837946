//! Expressions, which yield values, and places, which hold them.

use super::{Bounds, RoutineId, TypeId, VarId, WithId};
use crate::source::Span;

/// A value.
///
/// Wherever two ordinal values meet (operands, the sides of an assignment, an argument and its parameter), their
/// types have the same [`Types::base`](super::Types::base), and so the same width and signedness.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

/// How a value is computed.
#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// An integer, char, boolean or enumeration constant that fits the representation of its type.
    Ordinal(i64),
    Real(f64),
    /// A char string constant in the DOS code page, of type [`TypeId::ANY_STRING`] or an array of as many chars.
    String(Vec<u8>),
    Nil,
    /// The contents of a place of any type, structures included.
    Load(Place),
    /// `@place`: its far address.
    AddressOf(Place),
    Unary(UnaryOp, Box<Expr>),
    /// Both operands have the base type of the result.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `and` and `or` on booleans: the right operand is evaluated only if the left does not decide.
    Logical(LogicalOp, Box<Expr>, Box<Expr>),
    /// Both operands are ordinals of one base type, reals, char strings, sets (not `<` or `>`), or pointers (`=` and
    /// `<>` only).
    Compare(CompareOp, Box<Expr>, Box<Expr>),
    /// Two or more char strings joined; of type [`TypeId::ANY_STRING`]. No part is itself a `Concat`.
    Concat(Vec<Expr>),
    /// To the type of this node.
    Convert(Conversion, Box<Expr>),
    /// An ordinal or a set, unchanged, or run-time error 201 if it is out of bounds. They fit its representation.
    RangeCheck(Box<Expr>, Bounds),
    Call(Call),
    Builtin(BuiltinFunction, Vec<Argument>),
    /// A set constructor: its constant ranges, ascending and apart, and its other members.
    Set(Vec<Bounds>, Vec<SetMember>),
    /// The operands are sets of any size.
    SetOperation(SetOp, Box<Expr>, Box<Expr>),
    /// `ordinal in set`. Only here may a constructor have members outside [`SET_MEMBERS`](super::SET_MEMBERS).
    In(Box<Expr>, Box<Expr>),
    /// A declared routine, as the argument for a routine parameter; or the address of an `interrupt` procedure.
    Routine(RoutineId),
}

/// `low` or `low..high` in a set constructor: ordinals of any width.
#[derive(Clone, Debug)]
pub(crate) struct SetMember {
    pub low: Expr,
    pub high: Option<Expr>,
}

impl SetMember {
    pub fn ends(&self) -> impl Iterator<Item = &Expr> {
        std::iter::once(&self.low).chain(&self.high)
    }
}

/// `+`, `*` or `-` on sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SetOp {
    Union,
    Intersection,
    Difference,
}

/// An operation on one value of the result's base type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    /// Of an integer (wrapping) or a real.
    Negate,
    /// Of a signed integer (wrapping) or a real.
    Abs,
    /// Of an integer (wrapping) or a real.
    Square,
    /// The bitwise `not` of an integer.
    Complement,
    /// The `not` of a boolean.
    Not,
}

/// An operation on two values. Integer arithmetic wraps, and is signed or not as its type is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    /// Integers or reals.
    Add,
    /// Integers or reals.
    Subtract,
    /// Integers or reals.
    Multiply,
    /// `/`, on reals.
    Divide,
    /// `div`: rounds toward zero.
    Quotient,
    /// `mod`: has the sign of the dividend.
    Remainder,
    /// The standard's `mod`: never negative, and run-time error 201 if the divisor is.
    Modulo,
    /// Integers.
    And,
    /// Integers.
    Or,
    /// Integers or booleans.
    Xor,
    /// `shl`.
    ShiftLeft,
    /// `shr`: shifts in zeros, whatever the signedness.
    ShiftRight,
    /// Integers.
    Min,
    /// Integers.
    Max,
}

/// A short-circuiting operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LogicalOp {
    And,
    Or,
}

/// A relation between two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompareOp {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A change of type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conversion {
    /// Between ordinal types: keeps the low bits, or extends as the signedness of the *source* says.
    /// `ord`, `chr`, `lo` and value casts come to this; the widths may be equal.
    Ordinal,
    /// From an integer type of 16 or 32 bits, signed or not.
    IntegerToReal,
    /// Between pointer types: the same address.
    Pointer,
    /// The segment becomes the high word.
    PointerToLongint,
    /// The high word becomes the segment.
    LongintToPointer,
    /// Between sets: members that the result has no room for are dropped.
    Set,
    /// From a packed array of chars to [`TypeId::ANY_STRING`].
    CharsToString,
    /// From a `char` to [`TypeId::ANY_STRING`].
    CharToString,
}

/// A call of a declared routine, with one argument for each parameter.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub routine: RoutineId,
    pub arguments: Vec<Argument>,
}

/// An argument of a routine or a builtin.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    /// Converted as for an assignment to the parameter.
    Value(Expr),
    Reference(Place),
}

impl Argument {
    /// What is passed for a parameter that is known to take a value.
    pub fn value(&self) -> &Expr {
        match self {
            Argument::Value(expr) => expr,
            Argument::Reference(_) => unreachable!("the checker matches arguments to parameters"),
        }
    }

    /// What is passed for a parameter that is known to be a `var` one.
    pub fn place(&self) -> &Place {
        match self {
            Argument::Reference(place) => place,
            Argument::Value(_) => unreachable!("the checker matches arguments to parameters"),
        }
    }
}

/// A predeclared function that is no mere operator. `var` marks an [`Argument::Reference`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltinFunction {
    /// `(x, n: integer): integer`; left by `n`, or logically right by `-n`.
    BitShift,
    /// `(real): real`
    Sqrt,
    /// `(real): real`
    Ln,
    /// `(real): real`
    Sin,
    /// `(real): real`
    Cos,
    /// `(real): real`
    Exp,
    /// `(real): real`
    Arctan,
    /// `(real): integer` or `longint`
    Trunc,
    /// `(real): integer` or `longint`; halves go away from zero.
    Round,
    /// `(integer): integer`
    Random,
    /// `(char): char`
    Upcase,
    /// `(s: string; index, count: integer): string`
    Copy,
    /// `(part, s: string): integer`
    Pos,
    /// `(c: char; s: string): integer`
    CharPos,
    /// `(s): integer`, for a string of any element type that is not a place.
    Length,
    /// `(integer or longint): string`
    IntToStr,
    /// `: integer`
    ParamCount,
    /// `(integer): string`
    ParamStr,
    /// `(var file): boolean`
    Eof,
    /// `(var text): boolean`
    Eoln,
    /// `(var file): longint`, in components; not of a `text`.
    FilePos,
    /// Likewise.
    FileSize,
    /// `: integer`
    IoResult,
    /// `: boolean`, whether no I/O error is pending. The source cannot name it.
    NoError,
    /// `ptr(segment, offset: word): pointer`
    MakePointer,
    /// `(pointer): word`; `seg(v)` is this of `@v`.
    Segment,
    /// `(pointer): word`; `ofs(v)` is this of `@v`.
    Offset,
}

/// A variable or a part of one.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub kind: PlaceKind,
    pub ty: TypeId,
    pub span: Span,
}

impl Place {
    /// The outermost place that this one is part of, which is a variable, a `with` record, a target or `mem`.
    pub fn root(&self) -> &Place {
        match &self.kind {
            PlaceKind::Field { record: whole, .. }
            | PlaceKind::Element { array: whole, .. }
            | PlaceKind::StringElement { string: whole, .. }
            | PlaceKind::StringLength(whole)
            | PlaceKind::Buffer(whole)
            | PlaceKind::Reinterpret(whole) => whole.root(),
            PlaceKind::Variable(_) | PlaceKind::With(_) | PlaceKind::Deref(_) | PlaceKind::Memory { .. } => self,
        }
    }
}

/// How a place is found.
#[derive(Clone, Debug)]
pub(crate) enum PlaceKind {
    /// For a parameter passed by address, the variable that it stands for.
    Variable(VarId),
    /// The record whose address an enclosing [`StmtKind::With`](super::StmtKind::With) of this routine took.
    With(WithId),
    /// `offset` is in bytes from the start of the record.
    Field { record: Box<Place>, offset: u32 },
    /// The index is an ordinal of any width; the lower bound of the array has not been subtracted.
    Element { array: Box<Place>, index: Box<Expr> },
    /// `s.length`, an `integer`.
    StringLength(Box<Place>),
    /// The index is an `integer` and counts from 1.
    StringElement { string: Box<Place>, index: Box<Expr> },
    /// `pointer^`.
    Deref(Box<Expr>),
    /// `file^`. Finding it may read from the file.
    Buffer(Box<Place>),
    /// The same bytes seen as the type of this node: a variable cast, or an `absolute` variable.
    Reinterpret(Box<Place>),
    /// `mem[segment:offset]` or `memw[segment:offset]`; both are of type `word`. Accesses are volatile.
    Memory { segment: Box<Expr>, offset: Box<Expr> },
}

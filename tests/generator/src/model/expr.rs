//! Expressions, their typing rules, and Rust operators that build them.

use std::rc::Rc;

use super::{BYTE, INTEGER, Int, RoutineId, Type, Variable};

/// A value or a place.
#[derive(Clone)]
pub(crate) struct Expr {
    pub op: Op,
    pub operands: Vec<Expr>,
    pub ty: Type,
}

/// What an expression does with its operands.
#[derive(Clone)]
pub(crate) enum Op {
    Ordinal(i64),
    /// An `integer` written as `$XXXX`.
    Hex(i64),
    Real(f64),
    String(Rc<str>),
    Nil,
    /// A declared constant; the operand is its value.
    Named(Rc<str>),
    Variable(Rc<Variable>),
    /// Of an array or a string.
    Index,
    /// By its position in the record.
    Field(usize),
    /// `s.length`
    Length,
    Deref,
    /// A variable cast: the bytes of the operand, as a place of the type of the expression.
    View,
    /// `f^` of a typed file, as a value.
    Buffer,
    AddressOf,
    Negate,
    Not,
    Binary(Binary),
    /// A value cast to the type of the expression.
    Cast,
    /// A `char` where a string is wanted.
    AsString,
    Builtin(Builtin),
    Call(RoutineId),
    /// A routine as an argument.
    Routine(RoutineId),
    /// A set constructor.
    Set,
    /// `low..high` in a set constructor.
    Range,
    /// A `write` item: the value, its width and perhaps its decimals.
    Format,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
}

impl Binary {
    pub const RELATIONS: [Binary; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual];

    pub fn is_relation(self) -> bool {
        self == Self::In || Self::RELATIONS.contains(&self)
    }
}

/// A predeclared routine. Its name in lower case is its name in Pascal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Builtin {
    Abs,
    Assign,
    BitShift,
    Chr,
    Close,
    Copy,
    CPos,
    Dec,
    Dispose,
    Eof,
    FilePos,
    FileSize,
    FillChar,
    Get,
    Halt,
    Hi,
    Inc,
    IntToStr,
    IoResult,
    /// Not exact, so it appears only as `trunc(ln(x) * 100)`, which this stands for.
    Ln,
    Lo,
    Max,
    Min,
    Move,
    New,
    Ord,
    ParamCount,
    Pos,
    Random,
    Read,
    ReadLn,
    Reset,
    Rewrite,
    Round,
    Seek,
    SizeOf,
    Sqrt,
    Str,
    Trunc,
    Upcase,
    Write,
    WriteLn,
}

impl Builtin {
    pub fn of<const N: usize>(self, arguments: [Expr; N]) -> Expr {
        self.of_list(arguments.into())
    }

    pub fn of_list(self, arguments: Vec<Expr>) -> Expr {
        use Builtin::*;
        let ty = match self {
            Abs if arguments[0].ty == Type::Real => Type::Real,
            Abs => Type::Int(arguments[0].arithmetic_type()),
            Ord if arguments[0].ty.size() == 1 => BYTE,
            Lo | Hi => BYTE,
            FilePos | FileSize => Type::Int(Int::Longint),
            BitShift | CPos | IoResult | Ln | Max | Min | Ord | ParamCount | Pos | Random | Round | SizeOf | Trunc => {
                INTEGER
            }
            Chr | Upcase => Type::Char,
            Copy | IntToStr => Type::AnyString,
            Eof => Type::Boolean,
            Sqrt => Type::Real,
            Assign | Close | Dec | Dispose | FillChar | Get | Halt | Inc | Move | New | Read | ReadLn | Reset
            | Rewrite | Seek | Str | Write | WriteLn => Type::Nothing,
        };
        Expr::new(Op::Builtin(self), arguments, ty)
    }
}

impl Expr {
    pub fn new(op: Op, operands: Vec<Expr>, ty: Type) -> Expr {
        Expr { op, operands, ty }
    }

    pub fn ordinal(value: i64, ty: &Type) -> Expr {
        Expr::new(Op::Ordinal(value), vec![], ty.clone())
    }

    pub fn nil(ty: &Type) -> Expr {
        Expr::new(Op::Nil, vec![], ty.clone())
    }

    pub fn variable(variable: &Rc<Variable>) -> Expr {
        Expr::new(Op::Variable(variable.clone()), vec![], variable.ty.clone())
    }

    pub fn at(&self, index: impl Into<Expr>) -> Expr {
        let element = self.ty.array().map(|array| &array.element).or(self.ty.string().map(|string| string.1));
        Expr::new(Op::Index, vec![self.clone(), index.into()], element.expect("an array or a string").clone())
    }

    pub fn field(&self, position: usize) -> Expr {
        let ty = self.ty.record().expect("a record").fields[position].ty.clone();
        Expr::new(Op::Field(position), vec![self.clone()], ty)
    }

    pub fn length(&self) -> Expr {
        Expr::new(Op::Length, vec![self.clone()], INTEGER)
    }

    pub fn deref(&self) -> Expr {
        Expr::new(Op::Deref, vec![self.clone()], self.ty.target().expect("a pointer"))
    }

    pub fn view(&self, ty: &Type) -> Expr {
        Expr::new(Op::View, vec![self.clone()], ty.clone())
    }

    /// `@self`, as a value of the pointer type `ty`.
    pub fn address(&self, ty: &Type) -> Expr {
        Expr::new(Op::AddressOf, vec![self.clone()], ty.clone())
    }

    pub fn cast(self, ty: &Type) -> Expr {
        Expr::new(Op::Cast, vec![self], ty.clone())
    }

    pub fn binary(&self, op: Binary, right: impl Into<Expr>) -> Expr {
        let right = right.into();
        let ty = if op.is_relation() || self.ty == Type::Boolean {
            Type::Boolean
        } else if self.ty.set().is_some() {
            self.ty.clone()
        } else if self.ty.is_char_string() {
            Type::AnyString
        } else if op == Binary::Divide || self.ty == Type::Real || right.ty == Type::Real {
            Type::Real
        } else {
            Type::Int(common_int(op, self, &right))
        };
        Expr::new(Op::Binary(op), vec![self.clone(), right], ty)
    }

    pub fn equals(&self, right: impl Into<Expr>) -> Expr {
        self.binary(Binary::Equal, right)
    }

    pub fn differs(&self, right: impl Into<Expr>) -> Expr {
        self.binary(Binary::NotEqual, right)
    }

    pub fn less(&self, right: impl Into<Expr>) -> Expr {
        self.binary(Binary::Less, right)
    }

    pub fn at_most(&self, right: impl Into<Expr>) -> Expr {
        self.binary(Binary::LessOrEqual, right)
    }

    pub fn greater(&self, right: impl Into<Expr>) -> Expr {
        self.binary(Binary::Greater, right)
    }

    pub fn at_least(&self, right: impl Into<Expr>) -> Expr {
        self.binary(Binary::GreaterOrEqual, right)
    }

    pub fn bitshift(&self, count: impl Into<Expr>) -> Expr {
        Builtin::BitShift.of([self.clone(), count.into()])
    }

    /// The type in which an integer takes part in arithmetic: bytes widen.
    pub fn arithmetic_type(&self) -> Int {
        self.ty.int().filter(|int| int.size() > 1).unwrap_or(Int::Integer)
    }

    pub fn is_place(&self) -> bool {
        matches!(self.op, Op::Variable(_) | Op::Index | Op::Field(_) | Op::Length | Op::Deref | Op::View)
    }

    /// Whether both are the same whole variable.
    pub fn is_variable(&self, other: &Expr) -> bool {
        matches!((&self.op, &other.op), (Op::Variable(one), Op::Variable(other)) if one.id == other.id)
    }

    /// Whether a compiler may know its value without running the program.
    pub fn is_constant(&self) -> bool {
        match self.op {
            Op::Builtin(Builtin::SizeOf) => true,
            Op::Variable(_) | Op::Call(_) | Op::Builtin(Builtin::Random | Builtin::ParamCount | Builtin::IoResult) => {
                false
            }
            _ => self.operands.iter().all(Expr::is_constant),
        }
    }

    /// Visits this expression and all inside it.
    pub fn visit(&self, visitor: &mut impl FnMut(&Expr)) {
        visitor(self);
        self.operands.iter().for_each(|operand| operand.visit(visitor));
    }
}

/// The type of an operation on two integers.
pub(crate) fn common_int(op: Binary, left: &Expr, right: &Expr) -> Int {
    let either = |int| left.ty.int() == Some(int) || right.ty.int() == Some(int);
    let is_byte = |expr: &Expr| expr.ty.int() == Some(Int::Byte);
    let is_unsigned = |expr: &Expr| {
        matches!(expr.ty.int(), Some(Int::Byte | Int::Word)) || matches!(expr.op, Op::Ordinal(0..) | Op::Hex(0..))
    };
    if either(Int::Longint) {
        Int::Longint
    } else if either(Int::Word) {
        if is_unsigned(left) && is_unsigned(right) { Int::Word } else { Int::Longint }
    } else if matches!(op, Binary::And | Binary::Or | Binary::Xor) && is_byte(left) && is_byte(right) {
        Int::Byte
    } else {
        Int::Integer
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Expr {
        Expr::ordinal(Int::Integer.wrap(value), &INTEGER)
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Expr {
        Expr::new(Op::Real(value), vec![], Type::Real)
    }
}

impl From<bool> for Expr {
    fn from(value: bool) -> Expr {
        Expr::ordinal(value.into(), &Type::Boolean)
    }
}

impl From<char> for Expr {
    fn from(value: char) -> Expr {
        Expr::ordinal(value as i64, &Type::Char)
    }
}

impl From<&str> for Expr {
    fn from(value: &str) -> Expr {
        Expr::new(Op::String(value.into()), vec![], Type::AnyString)
    }
}

impl From<&Expr> for Expr {
    fn from(value: &Expr) -> Expr {
        value.clone()
    }
}

macro_rules! binary_operators {
    ($($trait:ident $method:ident $op:ident,)*) => {$(
        impl<Right: Into<Expr>> std::ops::$trait<Right> for &Expr {
            type Output = Expr;
            fn $method(self, right: Right) -> Expr {
                self.binary(Binary::$op, right)
            }
        }

        impl<Right: Into<Expr>> std::ops::$trait<Right> for Expr {
            type Output = Expr;
            fn $method(self, right: Right) -> Expr {
                self.binary(Binary::$op, right)
            }
        }
    )*};
}

// As in Rust, `/` is the integer division.
binary_operators! {
    Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Div, Rem rem Mod,
    BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor,
}

impl std::ops::Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        let ty = if self.ty == Type::Real { Type::Real } else { Type::Int(self.arithmetic_type()) };
        Expr::new(Op::Negate, vec![self], ty)
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;
    fn not(self) -> Expr {
        let ty = self.ty.int().map_or(Type::Boolean, Type::Int);
        Expr::new(Op::Not, vec![self], ty)
    }
}

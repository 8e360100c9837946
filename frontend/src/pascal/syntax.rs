//! The syntax tree: a program or unit as it was written.

use super::token::{Switches, Symbol};
use super::typed::{CompareOp, Inlining, ParameterMode};
use crate::source::{LiteralId, Span};

/// A name where it is used or declared. A numeric label is the name that its value spells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// A program or a unit.
#[derive(Debug)]
pub(super) struct Module {
    pub name: Name,
    /// Those in the heading of a program.
    pub parameters: Vec<Name>,
    /// Empty in a program.
    pub interface: Vec<Declaration>,
    /// Those of a program, or of a unit's implementation.
    pub declarations: Vec<Declaration>,
    /// The main block; a unit has none.
    pub body: Option<Compound>,
    /// The statements that end a unit.
    pub initializer: Option<Compound>,
    /// The names in all its `uses` clauses.
    pub used_units: Vec<Name>,
}

/// The statements of a block.
#[derive(Debug)]
pub(super) struct Compound {
    pub statements: Vec<Stmt>,
    pub end: Span,
}

/// One declaration, or one section of them where they belong together.
#[derive(Debug)]
pub(super) enum Declaration {
    Uses(Vec<Name>),
    Labels(Vec<Name>),
    Constant(Name, Expr),
    TypedConstant(Name, Type, Initializer),
    /// A pointer type may name a type that comes later in its section.
    Types(Vec<(Name, Type)>),
    Variables {
        names: Vec<Name>,
        ty: Type,
        absolute: Option<Absolute>,
    },
    Routine(Box<Routine>),
}

/// Where an `absolute` variable lies.
#[derive(Debug)]
pub(super) enum Absolute {
    Variable(Name),
    /// A segment and an offset.
    Address(Box<[Expr; 2]>),
}

/// `asm … end`.
#[derive(Debug)]
pub(super) struct Assembly {
    /// One instruction each; none is empty.
    pub lines: Vec<Vec<AssemblyPiece>>,
    /// It takes the place of a routine's `begin … end`.
    pub is_body: bool,
}

/// A word, number, string or sign in assembly.
#[derive(Debug)]
pub(super) struct AssemblyPiece {
    /// If it could be a Pascal name.
    pub symbol: Option<Symbol>,
    pub span: Span,
}

impl AssemblyPiece {
    pub fn name(&self) -> Option<Name> {
        self.symbol.map(|symbol| Name { symbol, span: self.span })
    }
}

/// The value of a typed constant.
#[derive(Debug)]
pub(super) enum Initializer {
    Value(Expr),
    /// `(a, b, c)`
    Elements(Vec<Initializer>, Span),
    /// `(x: a; y: b)`
    Fields(Vec<(Name, Initializer)>, Span),
}

/// A procedure or function.
#[derive(Debug)]
pub(super) struct Routine {
    pub name: Name,
    pub is_function: bool,
    /// Empty if the heading has no list.
    pub parameters: Vec<Parameter>,
    pub result: Option<TypeName>,
    pub inlining: Inlining,
    pub is_interrupt: bool,
    pub body: RoutineBody,
}

/// A formal parameter.
#[derive(Debug)]
pub(super) struct Parameter {
    pub name: Name,
    pub mode: ParameterMode,
    pub ty: ParameterType,
    /// Whether it is the first of the names before one `:`.
    pub starts_group: bool,
}

/// What a parameter accepts.
#[derive(Clone, Debug)]
pub(super) enum ParameterType {
    Data(TypeName),
    /// A procedure or function with this heading.
    Routine(std::rc::Rc<Routine>),
}

/// The type of a parameter or a result.
#[derive(Clone, Copy, Debug)]
pub(super) enum TypeName {
    Named(Name),
    /// `string` without a capacity, in the run-time library.
    AnyString,
    Untyped,
}

/// What follows a heading.
#[derive(Debug)]
pub(super) enum RoutineBody {
    Block(Vec<Declaration>, Compound),
    /// `forward`, or a heading in an interface.
    Forward,
    External,
    Intrinsic,
}

/// A type denoter.
#[derive(Debug)]
pub(super) struct Type {
    pub kind: TypeKind,
    pub packed: bool,
    pub span: Span,
}

/// The forms of a [`Type`].
#[derive(Debug)]
pub(super) enum TypeKind {
    Named(Name),
    Enumeration(Vec<Name>),
    Subrange(Box<Expr>, Box<Expr>),
    Pointer(Name),
    String {
        capacity: Box<Expr>,
        element: Option<Box<Type>>,
    },
    /// `array[a, b] of T` is parsed as `array[a] of array[b] of T`.
    Array {
        huge: bool,
        index: Box<Type>,
        element: Box<Type>,
    },
    Record(FieldList),
    Set(Box<Type>),
    /// `file of T`, or the untyped `file`.
    File(Option<Box<Type>>),
}

/// The fields of a record or a variant.
#[derive(Debug)]
pub(super) struct FieldList {
    pub fixed: Vec<(Vec<Name>, Type)>,
    pub variant_part: Option<VariantPart>,
}

/// `case tag: type of ...` in a record.
#[derive(Debug)]
pub(super) struct VariantPart {
    pub tag: Option<Name>,
    pub tag_type: Name,
    pub variants: Vec<(Vec<CaseLabel>, FieldList)>,
}

/// A value, or a range of them, in a `case`, a variant part or a set.
#[derive(Debug)]
pub(super) struct CaseLabel {
    pub low: Expr,
    pub high: Option<Expr>,
}

/// A statement.
#[derive(Debug)]
pub(super) struct Stmt {
    pub kind: StmtKind,
    /// All of a simple statement; the opening keyword of a structured one.
    pub span: Span,
    /// At the token after it; for a `for`, at its `do`.
    pub switches: Switches,
}

/// The forms of a [`Stmt`].
#[derive(Debug)]
pub(super) enum StmtKind {
    Empty,
    Labelled(Name, Box<Stmt>),
    Assign(Box<Expr>, Box<Expr>),
    Call(Name, Vec<Expr>),
    Compound(Vec<Stmt>),
    Assembly(Assembly),
    Goto(Name),
    Leave,
    Return(Option<Box<Expr>>),
    If {
        condition: Box<Expr>,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    While {
        condition: Box<Expr>,
        body: Box<Stmt>,
    },
    Repeat {
        body: Vec<Stmt>,
        until: Box<Expr>,
    },
    For {
        variable: Name,
        range: Box<ForRange>,
        body: Box<Stmt>,
    },
    /// `with a, b do` is parsed as `with a do with b do`.
    With {
        record: Box<Expr>,
        body: Box<Stmt>,
    },
    Case {
        selector: Box<Expr>,
        arms: Vec<(Vec<CaseLabel>, Stmt)>,
        otherwise: Option<Vec<Stmt>>,
    },
}

/// The values that a `for` visits.
#[derive(Debug)]
pub(super) enum ForRange {
    Bounds { start: Expr, limit: Expr, downward: bool },
    Every(Name),
}

/// An expression, or a variable with its selectors.
#[derive(Debug)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// At the token after it.
    pub switches: Switches,
    /// The length of the longest path down to a leaf.
    pub height: u16,
}

/// The forms of an [`Expr`].
#[derive(Debug)]
pub(super) enum ExprKind {
    Integer(i64),
    /// A hexadecimal literal of up to four digits.
    BitPattern(u16),
    Real(f64),
    String(LiteralId),
    Nil,
    Set(Vec<CaseLabel>),
    Name(Name),
    /// A call or a cast.
    Apply(Name, Vec<Expr>),
    /// `a[i, j]` is parsed as `a[i][j]`.
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Deref(Box<Expr>),
    Parenthesized(Box<Expr>),
    Prefix(PrefixOperator, Box<Expr>),
    Infix {
        operator: InfixOperator,
        operator_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `value:width:decimals` or `segment:offset`; only as an argument or an index.
    Colons(Vec<Expr>),
}

/// An operator before its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PrefixOperator {
    Plus,
    Minus,
    Not,
    AddressOf,
}

/// An operator between its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InfixOperator {
    Compare(CompareOp),
    In,
    Plus,
    Minus,
    Or,
    Xor,
    Times,
    Slash,
    Div,
    Mod,
    And,
    Shl,
    Shr,
}

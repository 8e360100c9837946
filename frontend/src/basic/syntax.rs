//! The syntax tree: a program as it was written, with its blocks nested and no name looked up.

use std::rc::Rc;

use crate::source::{LiteralId, Span};

/// A whole source file.
#[derive(Default)]
pub(super) struct Source {
    /// What follows `PROGRAM`.
    pub name: Option<Name>,
    pub main: Unit,
    pub externals: Vec<External>,
    pub modules: Vec<Module>,
}

/// A main program, an external routine's body or a module's: the reach of variables, `DATA` and channels.
#[derive(Default)]
pub(super) struct Unit {
    pub body: Block,
    /// The internal routines, which the body refers to by index.
    pub routines: Vec<Routine>,
    pub handlers: Vec<Handler>,
    pub data: Vec<(Line, Vec<Datum>)>,
    pub images: Vec<(Line, LiteralId)>,
    pub has_trace: bool,
}

pub(super) struct External {
    pub heading: Heading,
    pub unit: Unit,
}

pub(super) struct Module {
    pub name: Name,
    pub unit: Unit,
    pub externals: Vec<External>,
}

pub(super) struct Routine {
    pub heading: Heading,
    pub body: Block,
}

pub(super) struct Heading {
    pub line: Line,
    pub kind: RoutineKind,
    pub name: Name,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RoutineKind {
    Function,
    Sub,
    Picture,
}

pub(super) enum Parameter {
    Scalar(Name),
    Array(Name, usize),
    Channel(u16),
}

pub(super) struct Handler {
    pub name: Name,
    pub body: Block,
}

#[derive(Clone, Copy)]
pub(super) struct Datum {
    pub text: LiteralId,
    pub number: Option<f64>,
}

/// In capitals.
#[derive(Clone)]
pub(super) struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl Name {
    pub fn is_string(&self) -> bool {
        self.text.ends_with('$')
    }
}

/// The start of a statement.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub number: Option<u16>,
    pub span: Span,
}

/// A line number that a statement refers to.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub number: u16,
    pub span: Span,
}

pub(super) type Block = Vec<Statement>;

pub(super) struct Statement {
    pub line: Line,
    pub kind: StatementKind,
}

pub(super) enum StatementKind {
    /// A line that does nothing, but may be jumped to. The lines that divide and end blocks leave one too.
    Empty,
    Let(Vec<Expr>, Expr),
    Swap(Box<[Expr; 2]>),
    If(Vec<Arm<Expr>>, Block),
    Select(Expr, Vec<Arm<Vec<CaseTest>>>, Option<Block>),
    For(Box<For>),
    /// `UNTIL` has become `WHILE NOT`.
    Do {
        before: Option<Expr>,
        body: Block,
        end: Line,
        after: Option<Expr>,
    },
    Exit(Exit),
    Goto(Target),
    Gosub(Target),
    On {
        selector: Expr,
        is_gosub: bool,
        targets: Vec<Target>,
        otherwise: Option<Box<Statement>>,
    },
    Return,
    Stop,
    When(Block, Recovery),
    Cause(Expr),
    Retry,
    Continue,
    Call(Name, Vec<Expr>),
    Draw(Name, Vec<Expr>, Option<Expr>),
    /// The place of one of the unit's `routines`.
    Routine(usize),
    /// The place of one of the unit's `handlers`.
    Handler(usize),
    Declare(Scope, Vec<Declared>),
    Options {
        for_module: bool,
        settings: Vec<Setting>,
    },
    Restore(Option<Target>),
    Transfer(Box<Transfer>),
    Open(Expr, Vec<(Name, Expr)>),
    Close(Expr),
    Erase {
        channel: Expr,
        rest: bool,
    },
    Set(Property),
    /// With the variable after `STATUS`.
    Ask(Property, Option<Expr>),
    Mat(Expr, Expr),
    Redim(Vec<Expr>),
    Plot(Box<Plot>),
    Clear,
    Randomize(Option<Expr>),
    Wait(Expr),
    Debug(bool),
    Trace {
        on: bool,
        channel: Option<Expr>,
    },
    Break,
}

/// A branch of `IF` or `SELECT CASE`.
pub(super) struct Arm<Test> {
    pub line: Line,
    pub test: Test,
    pub body: Block,
}

pub(super) enum CaseTest {
    Is(Relation, Expr),
    Between(Expr, Expr),
}

pub(super) struct For {
    pub counter: Name,
    pub first: Expr,
    pub limit: Expr,
    pub step: Option<Expr>,
    pub body: Block,
    pub next: Line,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Do,
    For,
    Handler,
    Routine(RoutineKind),
}

pub(super) enum Recovery {
    Attached(Block),
    Detached(Name),
}

/// Who can see what a statement declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Local,
    Unit,
    Shared,
    Public,
    /// It is defined in another unit.
    External,
}

pub(super) enum Declared {
    /// With no bounds, it is not an array. An external array has an empty list.
    Variable {
        name: Name,
        bounds: Option<Vec<Expr>>,
        max_length: Option<u16>,
    },
    Routine(RoutineKind, Name),
    Channel(u16),
}

pub(super) enum Setting {
    Base(i32),
    Degrees(bool),
}

/// A statement that reads or writes a list of items.
pub(super) struct Transfer {
    pub verb: Verb,
    pub is_matrix: bool,
    pub channel: Option<Expr>,
    pub prompt: Option<Expr>,
    pub using: Option<Using>,
    /// `BEGIN`, `END`, `NEXT` or `SAME`.
    pub pointer: Option<Expr>,
    /// What `IF MISSING` or `IF THERE` does.
    pub recovery: Option<Statement>,
    pub no_wait: bool,
    pub items: Vec<Item>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Print,
    Write,
    Input,
    LineInput,
    CharacterInput,
    Read,
}

pub(super) enum Using {
    Format(Expr),
    Image(Target),
}

pub(super) enum Item {
    Value(Expr),
    Tab(Expr),
    Comma,
    Semicolon,
}

/// What `SET` or `ASK` is about, such as `LINE COLOR`, and the values or variables.
pub(super) struct Property {
    pub channel: Option<Expr>,
    pub name: Name,
    /// What stands in parentheses after the name.
    pub indices: Vec<Expr>,
    pub values: Vec<Expr>,
}

pub(super) struct Plot {
    pub figure: Figure,
    /// `PLOT` rather than `GRAPH`.
    pub is_transformed: bool,
    pub points: Points,
}

pub(super) enum Figure {
    Points,
    /// Whether the next `PLOT LINES` goes on from the last point.
    Lines {
        is_open: bool,
    },
    Area,
    Text {
        using: Option<Using>,
        items: Vec<Expr>,
    },
}

pub(super) enum Points {
    Listed(Vec<(Expr, Expr)>),
    /// One array of pairs, or one of x and one of y.
    Arrays {
        limit: Option<Expr>,
        arrays: Vec<Expr>,
    },
}

pub(super) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub(super) enum ExprKind {
    Number(f64),
    Text(LiteralId),
    /// A word that stands for its own spelling, such as the `INPUT` of `ACCESS INPUT`.
    Keyword(Rc<str>),
    /// A variable, element or function. `A()` and `A(,)` have an empty list.
    Name(Name, Option<Vec<Expr>>),
    Substring(Box<[Expr; 3]>),
    /// Parentheses or a `+` sign, which make a value of a variable.
    Value(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Channel(Box<Expr>),
    /// The `?` of `MAT INPUT A(?)`.
    AnySize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Join,
    Compare(Relation),
    And,
    Or,
    /// Between the bounds of a dimension.
    To,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    pub fn swapped(self) -> Self {
        match self {
            Self::Equal | Self::Unequal => self,
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
        }
    }
}

impl RoutineKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Function => "FUNCTION",
            Self::Sub => "SUB",
            Self::Picture => "PICTURE",
        }
    }
}

impl Expr {
    /// Whether its form says that it is a string.
    pub fn is_string(&self) -> bool {
        match &self.kind {
            ExprKind::Text(_) | ExprKind::Keyword(_) | ExprKind::Substring(_) => true,
            ExprKind::Binary(operator, _) => *operator == Operator::Join,
            ExprKind::Name(name, _) => name.is_string(),
            ExprKind::Value(inner) => inner.is_string(),
            _ => false,
        }
    }
}

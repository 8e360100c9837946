//! Statements.

use super::{Argument, BinaryOp, Bounds, Call, Expr, LabelId, Place, VarId, WithId};
use crate::source::Span;

/// A statement. Compound and empty statements dissolve into the lists that hold them.
#[derive(Clone, Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    /// All of a simple statement; the opening keyword of a structured one.
    pub span: Span,
}

/// What a statement does. `check_io` is the state of `{$I}`: whether an error ends the program.
#[derive(Clone, Debug)]
pub(crate) enum StmtKind {
    /// The value has the target's base type, except that it may be a string of another capacity: then as many
    /// elements as fit are copied.
    Assign {
        target: Place,
        value: Expr,
    },
    /// `inc` and `dec`: `target := target op amount`, finding the target once. `op` is `Add` or `Subtract`, the
    /// target is an ordinal, and `amount` has its base type.
    Modify {
        target: Place,
        op: BinaryOp,
        amount: Expr,
    },
    Call(Call),
    Builtin {
        procedure: BuiltinProcedure,
        arguments: Vec<Argument>,
        check_io: bool,
    },
    /// `read`, or `readln` if `line`. The file is `input` where the source names none.
    Read {
        file: Place,
        items: Vec<ReadItem>,
        line: bool,
        check_io: bool,
    },
    /// `write`, or `writeln` if `line`. The file is `output` where the source names none.
    Write {
        file: Place,
        items: Vec<WriteItem>,
        line: bool,
        check_io: bool,
    },
    /// `size` is in bytes, and allows for any tag constants. The pointer's target may be a huge array.
    New {
        pointer: Place,
        size: u32,
        check_io: bool,
    },
    /// As for `New`.
    Dispose {
        pointer: Expr,
        size: u32,
        check_io: bool,
    },
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    /// No two labels overlap, and all fit the representation of the selector.
    Case {
        selector: Expr,
        arms: Vec<CaseArm>,
        otherwise: Option<Vec<Stmt>>,
    },
    While {
        condition: Expr,
        body: Vec<Stmt>,
    },
    Repeat {
        body: Vec<Stmt>,
        until: Expr,
    },
    /// `for v every T` has constant bounds.
    For(Box<ForLoop>),
    /// Takes the address of `record`, which may be a file, once,
    /// for the [`PlaceKind::With`](super::PlaceKind::With) nodes in the body.
    With {
        id: WithId,
        record: Place,
        body: Vec<Stmt>,
    },
    Assembly(Box<Assembly>),
    /// Marks the position before the next statement.
    Label(LabelId),
    /// Never enters a loop, `if`, `case` or `with`. The label may belong to an enclosing routine or the main block.
    Goto(LabelId),
    /// `leave` or `break`: quits the innermost loop.
    Break,
    /// Goes on to the next test of the innermost loop.
    Continue,
    /// `return` or `exit`. `return value` is an assignment to the result, then this. Ends the main block normally.
    Return,
}

/// An `asm` statement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assembly {
    /// As MIR has them: `%0` is the first of `variables`, and `%exit1` the first of `exits`.
    pub lines: Vec<(String, Span)>,
    pub variables: Vec<AssemblyVariable>,
    /// Labels of this routine.
    pub exits: Vec<LabelId>,
    /// An ordinal or a pointer, which gets what the code leaves in the registers for results.
    pub result: Option<Place>,
}

/// A global, or a variable of this routine, that assembly names.
#[derive(Clone, Debug)]
pub(crate) struct AssemblyVariable {
    pub place: Place,
    /// The name stands for a pointer to it.
    pub by_address: bool,
}

/// A counted loop.
///
/// `start` and `limit` share a base type, which may be wider than the variable's. They are evaluated once, the trips
/// are counted in their type, and the variable receives the low bits.
#[derive(Clone, Debug)]
pub(crate) struct ForLoop {
    /// A local or value parameter of this routine, or a global.
    pub variable: VarId,
    pub start: Expr,
    pub limit: Expr,
    pub downward: bool,
    /// With range checks: run-time error 201 if the loop makes a trip and a bound is outside these.
    pub range_check: Option<Bounds>,
    pub body: Vec<Stmt>,
}

/// One alternative of a `case`.
#[derive(Clone, Debug)]
pub(crate) struct CaseArm {
    pub labels: Vec<Bounds>,
    pub body: Vec<Stmt>,
}

/// A variable to read.
#[derive(Clone, Debug)]
pub(crate) struct ReadItem {
    /// Of any integer type, `char`, a subrange of those, `real`, or a char string.
    pub target: Place,
    /// With range checks: run-time error 201 if the ordinal value read is outside these.
    pub range_check: Option<Bounds>,
}

/// `value:width:decimals`.
#[derive(Clone, Debug)]
pub(crate) struct WriteItem {
    /// Its base type is `integer`, `word`, `longint`, `char`, `boolean`, `real` or a char string.
    pub value: Expr,
    /// An `integer`.
    pub width: Option<Expr>,
    /// An `integer`; only for a real that has a width.
    pub decimals: Option<Expr>,
}

/// A predeclared procedure with a fixed list of parameters. `var` marks an [`Argument::Reference`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltinProcedure {
    /// `(var file; name: string)`
    Assign,
    /// `(var file; name: string; position: integer)`: names a program parameter after that argument of the command
    /// line, or else `name`.
    Bind,
    /// `(var text)`, or `(var file; component size: word)`
    Reset,
    /// As for `Reset`.
    Rewrite,
    /// As for `Reset`.
    Append,
    /// `(var file)`
    Close,
    /// `(var file)`. The buffer variable of a typed file holds the component that was passed, until `file^` is used.
    Get,
    /// `(var file)`
    Put,
    /// `(var text)`
    Page,
    /// `(var file; position: longint)`; not of a `text`.
    Seek,
    /// `(var file; var data; count: word)`, perhaps with a `var done` of two bytes; not of a `text`.
    BlockRead,
    /// As for `BlockRead`.
    BlockWrite,
    /// `(var pointer; size: word)`
    GetMem,
    /// `(pointer; size: word)`
    FreeMem,
    /// `(n; var s)`: `n` is an `integer`, a `word` or a `longint`, `s` a char string of any capacity.
    Str,
    /// `(integer)`
    Halt,
    Randomize,
    /// `(var year, month, day, weekday: integer)`
    GetDate,
    /// `(var hour, minute, second, hundredths: integer)`
    GetTime,
    /// `(var target; count: word; value: byte)`
    FillChar,
    /// `(var source, target; count: word)`; the two may overlap.
    Move,
}

impl BuiltinProcedure {
    /// Whether it can end in an error that `{$I-}` leaves to `ioresult`.
    pub fn can_fail(self) -> bool {
        use BuiltinProcedure::*;
        matches!(
            self,
            Reset | Rewrite | Append | Close | Get | Put | Page | Seek | BlockRead | BlockWrite | GetMem | FreeMem
        )
    }
}

//! A BASIC program as a tree. Names are spelt as in the source, so a string's ends in `$`.

/// Identifies a statement, or a subroutine.
pub(super) type Id = u32;
pub(super) type Name = &'static str;
pub(super) type Block = Vec<Stmt>;

/// A valid Full BASIC program that ends.
#[derive(Clone, Debug)]
pub struct BasicProgram {
    /// The first is the main program.
    pub(super) routines: Vec<Routine>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Routine {
    pub name: String,
    pub is_function: bool,
    /// The index of the routine whose variables it shares: its own, unless it is internal.
    pub unit: usize,
    pub parameters: Vec<Name>,
    /// Only a unit has any.
    pub arrays: Vec<Dim>,
    pub body: Block,
    /// What `GOSUB` runs. Each is a [`Kind::Labelled`].
    pub subroutines: Block,
}

#[derive(Clone, Debug)]
pub(super) struct Dim {
    pub name: Name,
    pub bounds: Vec<(i32, i32)>,
    /// Whether the source hides from the compiler that the bounds are constant.
    pub is_computed: bool,
}

/// The one array parameter, which has one dimension.
pub(super) const ARRAY_PARAMETER: Name = "z";
/// The one string that each unit gives a greatest length.
pub(super) const SHORT_STRING: (Name, usize) = ("t$", 7);

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Number(f64),
    Text(Name),
    /// A variable, an element, or with no subscripts a whole array.
    Place(Name, Vec<Expr>),
    /// The result of the function with this index, as a target.
    Result(usize),
    /// An operator, a function of the language, `()` for parentheses, or `:` for a substring.
    Apply(Name, Vec<Expr>),
    Call(usize, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub(super) struct Stmt {
    pub id: Id,
    pub kind: Kind,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Let(Vec<Expr>, Expr),
    /// An array, and `ZER` or `CON` with any bounds, an array, or `+`, `-` or `*` applied to such.
    Mat(Name, Expr),
    Print(Expr),
    Call(usize, Vec<Expr>),
    /// With two blocks.
    If(Expr),
    /// With a block for each range, and perhaps one for `CASE ELSE`.
    Select(Expr, Vec<(f64, f64)>),
    /// The first value, the limit and the step.
    For(Name, [Expr; 3]),
    /// What must hold before the block, and after it, for the loop to go on.
    Do(Option<Expr>, Option<Expr>),
    /// With the protected block and the handler.
    When,
    /// A block that is there to be left or started again.
    Labelled,
    /// Goes past the statement with the id, by `EXIT` and this word, or else by `GOTO`.
    Leave(Id, Option<Name>),
    /// Goes to the start of a [`Kind::Labelled`].
    Again(Id),
    Gosub(Id),
    /// `EXIT SUB` or `EXIT FUNCTION`, of the routine with this index.
    Exit(usize),
    Cause(u32),
    Retry,
    Continue,
    ExitHandler,
}

impl Routine {
    pub fn keyword(&self) -> Name {
        if self.is_function { "FUNCTION" } else { "SUB" }
    }
}

impl BasicProgram {
    /// The statements that [`Self::remove`] can take, each before those inside it.
    pub(super) fn statements(&self) -> Vec<Id> {
        fn ids(block: &Block) -> Vec<Id> {
            block.iter().flat_map(|stmt| [stmt.id].into_iter().chain(stmt.blocks.iter().flat_map(ids))).collect()
        }
        let subroutines = self.routines.iter().flat_map(|routine| &routine.subroutines).flat_map(|stmt| &stmt.blocks);
        self.routines.iter().map(|routine| &routine.body).chain(subroutines).flat_map(ids).collect()
    }

    /// Tells whether the statement was there.
    pub(super) fn remove(&mut self, id: Id) -> bool {
        fn remove(block: &mut Block, id: Id) -> bool {
            block.extract_if(.., |stmt| stmt.id == id).next().is_some()
                || block.iter_mut().flat_map(|stmt| &mut stmt.blocks).any(|inner| remove(inner, id))
        }
        self.routines.iter_mut().any(|routine| remove(&mut routine.body, id) || remove(&mut routine.subroutines, id))
    }
}

//! The typed tree: a checked program, with nothing left to look up or infer.
//!
//! Names are resolved to indices, `with` to explicit places, and every conversion and range check is a node.
//! Constant expressions are folded. Named constants, type names and `absolute` variables leave no trace.
//! No tree is deeper than a small multiple of the parser's nesting limit, so a pass over it may recurse.

mod expr;
mod stmt;
mod types;
pub(super) mod walk;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

pub(crate) use self::expr::*;
pub(crate) use self::stmt::*;
pub(crate) use self::types::*;
use crate::source::Span;

/// A [`Unit`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct UnitId(u32);
entity_impl!(UnitId, "unit");

/// A [`Routine`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RoutineId(u32);
entity_impl!(RoutineId, "routine");

/// A [`Variable`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VarId(u32);
entity_impl!(VarId, "var");

/// A [`Label`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LabelId(u32);
entity_impl!(LabelId, "label");

/// The record of one [`StmtKind::With`]; unique in the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct WithId(u32);
entity_impl!(WithId, "with");

/// A program with all its units and the run-time library.
#[derive(Debug)]
pub(crate) struct Program {
    pub types: Types,
    pub units: PrimaryMap<UnitId, Unit>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub variables: PrimaryMap<VarId, Variable>,
    pub labels: PrimaryMap<LabelId, Label>,
    /// The main block, named after the program. Its variables are globals.
    pub main: RoutineId,
    /// The source is a unit that is compiled on its own. `main` is then empty and belongs to that unit.
    pub is_unit: bool,
    /// The predeclared `input`, a global of type `text` that the run-time library sees as well.
    pub input: VarId,
    /// The predeclared `output`, likewise.
    pub output: VarId,
    /// The files in the program's heading that are bound to its command line, and closed when it ends.
    pub bound_files: Vec<VarId>,
    /// The outermost routines of all run-time units, private ones included, by lower-case name.
    pub runtime_routines: FxHashMap<String, RoutineId>,
    /// The outermost variables and typed constants of all run-time units, likewise.
    pub runtime_variables: FxHashMap<String, VarId>,
}

impl Program {
    /// The routines that `routine` is nested in, from the inside out.
    pub fn enclosing(&self, routine: RoutineId) -> impl Iterator<Item = RoutineId> + '_ {
        std::iter::successors(self.routines[routine].parent, |&outer| self.routines[outer].parent)
    }

    /// Whether `routine` belongs to the run-time library.
    pub fn is_runtime(&self, routine: RoutineId) -> bool {
        self.units[self.routines[routine].unit].is_runtime
    }
}

/// The program's own file, a unit, or a unit of the run-time library.
#[derive(Debug)]
pub(crate) struct Unit {
    pub name: String,
    pub is_runtime: bool,
}

/// A procedure, a function or the main block.
#[derive(Debug)]
pub(crate) struct Routine {
    /// As spelled in the declaration; not unique.
    pub name: String,
    /// The name in the heading.
    pub span: Span,
    pub unit: UnitId,
    /// The routine it is nested in. The main block is nobody's parent.
    pub parent: Option<RoutineId>,
    /// Declared in the interface of its unit.
    pub exported: bool,
    /// In order; each is a [`VarKind::Parameter`].
    pub parameters: Vec<VarId>,
    /// A function's [`VarKind::Result`].
    pub result: Option<VarId>,
    /// Its [`VarKind::Local`] variables.
    pub locals: Vec<VarId>,
    /// The labels placed in its body.
    pub labels: Vec<LabelId>,
    pub inlining: Inlining,
    /// It is outermost and never called, and its parameters are `var` ones: the last few of the saved registers.
    pub is_interrupt: bool,
    pub body: Body,
}

impl Routine {
    /// An outermost procedure that does nothing.
    pub fn new(name: &str, span: Span, unit: UnitId) -> Self {
        Self {
            name: name.to_owned(),
            span,
            unit,
            parent: None,
            exported: false,
            parameters: Vec::new(),
            result: None,
            locals: Vec::new(),
            labels: Vec::new(),
            inlining: Inlining::Auto,
            is_interrupt: false,
            body: Body::Statements { statements: Vec::new(), end: span },
        }
    }
}

/// What an `inline` or `noinline` directive of the run-time library asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inlining {
    Auto,
    Always,
    Never,
}

/// Where the code of a routine comes from.
#[derive(Debug)]
pub(crate) enum Body {
    /// `end` is the closing `end`.
    Statements { statements: Vec<Stmt>, end: Span },
    /// Assembly code, under the original's calling convention.
    External,
    /// Lowering knows it by name. Only in the run-time library.
    Intrinsic,
    /// Whatever was passed for this parameter. The routine is only a heading.
    Parameter(VarId),
}

/// A variable, a parameter, a function result or a typed constant.
#[derive(Debug)]
pub(crate) struct Variable {
    /// As spelled in the declaration; not unique. A result is named after its function.
    pub name: String,
    pub span: Span,
    pub ty: TypeId,
    pub kind: VarKind,
    /// The routine whose activation holds it; `None` exactly for a [`VarKind::Global`].
    pub owner: Option<RoutineId>,
    pub unit: UnitId,
    /// A routine nested in its owner uses it. Never set for a global.
    pub captured: bool,
    /// It, or a part of it, is passed by reference, reinterpreted, or given to `@`: it must be in memory.
    /// Being the target of `read`, `new` or `inc`, or the record of a `with`, does not count.
    pub addressed: bool,
    /// `@`, `seg` or `ofs` is applied to it or to a part of it by this name.
    pub pointed_to: bool,
}

impl Variable {
    /// One that no routine owns, and nothing uses yet.
    pub fn new(name: &str, span: Span, ty: TypeId, kind: VarKind, unit: UnitId) -> Self {
        let name = name.to_owned();
        Self { name, span, ty, kind, owner: None, unit, captured: false, addressed: false, pointed_to: false }
    }
}

/// How a variable is stored.
#[derive(Debug, PartialEq)]
pub(crate) enum VarKind {
    /// Lives as long as the program. A typed constant is a global wherever it is declared, and has `initial`:
    /// as many bytes as its type.
    Global {
        exported: bool,
        initial: Option<Vec<u8>>,
    },
    Local,
    Parameter(ParameterMode),
    Result,
}

/// How an argument reaches a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParameterMode {
    /// A private copy of an [`Argument::Value`]; a string is cut to the parameter's capacity.
    Value,
    /// The address of an [`Argument::Reference`]. The type may be [`TypeId::UNTYPED`] or, in the run-time library,
    /// [`TypeId::ANY_STRING`] (`var s: string`); no size or capacity is passed along.
    Var,
    /// `const s: string` in the run-time library: the address of the string that an [`Argument::Value`] yields.
    Const,
}

/// A declared label.
#[derive(Debug)]
pub(crate) struct Label {
    pub name: String,
    /// The routine, or main block, in which it is placed.
    pub owner: RoutineId,
    /// A `goto` in another routine jumps here. The label is then outside every loop, `if`, `case` and `with`.
    pub nonlocal: bool,
}

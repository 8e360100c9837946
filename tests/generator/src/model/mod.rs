//! The generator's own picture of a Pascal program. It shares nothing with the compiler's trees.
//!
//! Expressions and statements are uniform trees (an operation and a list of operands), so the shrinker and the
//! other walks need no change when the language grows.

mod expr;
mod stmt;
mod types;

use std::rc::Rc;

pub(crate) use expr::*;
pub(crate) use stmt::*;
pub(crate) use types::*;

/// A whole program, with its units and its standard input.
#[derive(Clone, Default)]
pub struct Program {
    /// In the order of declaration.
    pub(crate) types: Vec<Type>,
    /// The variables that every routine sees.
    pub(crate) globals: Vec<Rc<Variable>>,
    /// Indexed by [`RoutineId`]; the main block comes first.
    pub(crate) routines: Vec<Routine>,
    /// Whether each source file starts with `{$R+}`.
    pub(crate) range_checks: bool,
    pub(crate) input: String,
    /// The evaluation steps that one statement of the main block may take.
    pub(crate) fuel: u32,
}

/// An index into [`Program::routines`].
pub(crate) type RoutineId = usize;

/// The main block.
pub(crate) const MAIN: RoutineId = 0;

/// A procedure, a function or the main block.
#[derive(Clone, Default)]
pub(crate) struct Routine {
    pub name: String,
    /// The block that declares it.
    pub parent: RoutineId,
    /// The unit of an outermost routine; none for the program's own file.
    pub unit: Option<usize>,
    pub parameters: Vec<Rc<Variable>>,
    /// A function's result variable, which has the function's name.
    pub result: Option<Rc<Variable>>,
    pub locals: Vec<Rc<Variable>>,
    pub body: Block,
    /// For the heading of a routine parameter, that parameter of its parent.
    pub stands_for: Option<Rc<Variable>>,
}

/// Anything that names storage.
pub(crate) struct Variable {
    /// Unique in the program, and small.
    pub id: usize,
    pub name: String,
    pub ty: Type,
    pub role: Role,
}

/// How a variable gets its storage.
#[derive(Clone, PartialEq)]
pub(crate) enum Role {
    /// Its own: a global, a local, a value parameter or a result.
    Plain,
    /// The caller's: a `var` parameter.
    Reference,
    /// That of the record of a `with` statement. It has no name in the source.
    With,
    /// Its own, holding these ordinals at the start: a typed constant.
    Initialized(Vec<i64>),
    /// That of this variable, by `absolute`.
    Absolute(Rc<Variable>),
}

impl Variable {
    /// The variable that this one is another name for.
    pub fn original(&self) -> Option<&Rc<Variable>> {
        if let Role::Absolute(original) = &self.role { Some(original) } else { None }
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        self.id == other.id
    }
}

impl Program {
    /// The routines that the main block can reach, itself included, in order.
    pub(crate) fn reachable_routines(&self) -> Vec<RoutineId> {
        let mut reached = vec![MAIN];
        let mut next = 0;
        while let Some(&routine) = reached.get(next) {
            for callee in self.routines[routine].callees() {
                if !reached.contains(&callee) {
                    reached.push(callee);
                }
            }
            next += 1;
        }
        reached.sort_unstable();
        reached
    }

    /// Whether `routine` is `outer` or lies inside it.
    pub(crate) fn is_within(&self, routine: RoutineId, outer: RoutineId) -> bool {
        routine == outer || (routine != MAIN && self.is_within(self.routines[routine].parent, outer))
    }
}

impl Routine {
    /// The types and roles of its parameters, and the type of its result.
    pub(crate) fn heading(&self) -> (Vec<(Type, Role)>, Option<Type>) {
        let parameters = self.parameters.iter().map(|parameter| (parameter.ty.clone(), parameter.role.clone()));
        (parameters.collect(), self.result.as_ref().map(|result| result.ty.clone()))
    }

    pub(crate) fn has_heading_of(&self, other: &Routine) -> bool {
        self.heading() == other.heading()
    }

    /// The routines that its own statements call or pass, with repeats, and its routine parameters.
    pub(crate) fn callees(&self) -> Vec<RoutineId> {
        let headings = self.parameters.iter().filter_map(|parameter| match parameter.ty.shape() {
            Some(&Shape::Routine(heading)) => Some(heading),
            _ => None,
        });
        let mut callees: Vec<_> = headings.collect();
        visit_exprs(&self.body, &mut |expr| {
            if let Op::Call(callee) | Op::Routine(callee) = expr.op {
                callees.push(callee);
            }
        });
        callees
    }
}

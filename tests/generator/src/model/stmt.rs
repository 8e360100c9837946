//! Statements and the functions that build them.

use std::rc::Rc;

use super::{Builtin, Expr, Variable};

pub(crate) type Block = Vec<Stmt>;

/// A label's number, unique in the program.
pub(crate) type Label = usize;

#[derive(Clone)]
pub(crate) struct Stmt {
    pub action: Action,
    pub exprs: Vec<Expr>,
    pub blocks: Vec<Block>,
}

/// What a statement does with its expressions and blocks.
#[derive(Clone)]
pub(crate) enum Action {
    /// The target, then the value.
    Assign,
    /// The expression is a call of a procedure, declared or predeclared.
    Call,
    /// Always has both blocks.
    If,
    While,
    Repeat,
    /// The variable, the start and the limit.
    For {
        downward: bool,
    },
    /// `for v every T`
    Every,
    /// The label ranges of each arm. A block beyond these is the `otherwise` part.
    Case(Vec<Vec<(i64, i64)>>),
    /// The variable stands for the record inside the block.
    With(Rc<Variable>),
    /// The block stands under `{$I-}`.
    Unchecked,
    /// A `goto` lies inside the block that holds its label, or in a routine nested in the one whose body that is.
    Label(Label),
    Goto(Label),
    Leave,
    Break,
    Continue,
    /// With a function's result as its expression.
    Return,
    Exit,
}

impl Stmt {
    pub fn new(action: Action, exprs: Vec<Expr>, blocks: Vec<Block>) -> Stmt {
        Stmt { action, exprs, blocks }
    }

    pub fn is_loop(&self) -> bool {
        matches!(self.action, Action::While | Action::Repeat | Action::For { .. } | Action::Every)
    }
}

impl From<Action> for Stmt {
    fn from(action: Action) -> Stmt {
        Stmt::new(action, vec![], vec![])
    }
}

pub(crate) fn assign(target: impl Into<Expr>, value: impl Into<Expr>) -> Stmt {
    Stmt::new(Action::Assign, vec![target.into(), value.into()], vec![])
}

/// `target := target + step`
pub(crate) fn advance(target: &Expr, step: i64) -> Stmt {
    assign(target, if step < 0 { target - -step } else { target + step })
}

pub(crate) fn perform(call: Expr) -> Stmt {
    Stmt::new(Action::Call, vec![call], vec![])
}

pub(crate) fn builtin<const N: usize>(procedure: Builtin, arguments: [&Expr; N]) -> Stmt {
    perform(procedure.of(arguments.map(Expr::clone)))
}

pub(crate) fn when(condition: Expr, then: impl Into<Block>) -> Stmt {
    either(condition, then, [])
}

pub(crate) fn either(condition: Expr, then: impl Into<Block>, otherwise: impl Into<Block>) -> Stmt {
    Stmt::new(Action::If, vec![condition], vec![then.into(), otherwise.into()])
}

pub(crate) fn while_loop(condition: Expr, body: impl Into<Block>) -> Stmt {
    Stmt::new(Action::While, vec![condition], vec![body.into()])
}

pub(crate) fn repeat_until(body: impl Into<Block>, condition: Expr) -> Stmt {
    Stmt::new(Action::Repeat, vec![condition], vec![body.into()])
}

pub(crate) fn for_to(variable: &Expr, start: impl Into<Expr>, limit: impl Into<Expr>, body: impl Into<Block>) -> Stmt {
    Stmt::new(Action::For { downward: false }, vec![variable.clone(), start.into(), limit.into()], vec![body.into()])
}

pub(crate) fn for_downto(
    variable: &Expr,
    start: impl Into<Expr>,
    limit: impl Into<Expr>,
    body: impl Into<Block>,
) -> Stmt {
    Stmt { action: Action::For { downward: true }, ..for_to(variable, start, limit, body) }
}

pub(crate) fn return_value(value: impl Into<Expr>) -> Stmt {
    Stmt::new(Action::Return, vec![value.into()], vec![])
}

/// Visits every statement of a block, outer ones first.
pub(crate) fn visit_stmts(block: &[Stmt], visitor: &mut impl FnMut(&Stmt)) {
    for stmt in block {
        visitor(stmt);
        stmt.blocks.iter().for_each(|inner| visit_stmts(inner, visitor));
    }
}

/// Visits every expression of a block, outer ones first.
pub(crate) fn visit_exprs(block: &[Stmt], visitor: &mut impl FnMut(&Expr)) {
    visit_stmts(block, &mut |stmt| stmt.exprs.iter().for_each(|expr| expr.visit(visitor)));
}

/// Visits a block and every block inside it, outer ones first.
pub(crate) fn edit_blocks(block: &mut Block, editor: &mut impl FnMut(&mut Block)) {
    editor(block);
    block.iter_mut().flat_map(|stmt| &mut stmt.blocks).for_each(|inner| edit_blocks(inner, editor));
}

/// Visits every expression of a block, outer ones first.
pub(crate) fn edit_exprs(block: &mut Block, editor: &mut impl FnMut(&mut Expr)) {
    fn descend(expr: &mut Expr, editor: &mut impl FnMut(&mut Expr)) {
        editor(expr);
        expr.operands.iter_mut().for_each(|operand| descend(operand, editor));
    }
    edit_blocks(block, &mut |block| {
        block.iter_mut().flat_map(|stmt| &mut stmt.exprs).for_each(|expr| descend(expr, editor));
    });
}

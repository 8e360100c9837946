//! Statements.

use cranelift_entity::EntityRef;

use super::place::Access;
use super::scope::{Entity, OpenRecord};
use super::{Checked, Checker, fold};
use crate::diagnostic::Reported;
use crate::pascal::syntax::{self, ForRange, Name};
use crate::pascal::typed::{
    Body, Expr, ExprKind, ForLoop, ParameterMode, Stmt, StmtKind, TypeId, TypeKind, VarId, VarKind, WithId,
};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn body(&mut self, compound: &syntax::Compound) -> Body {
        Body::Statements { statements: self.statements(&compound.statements), end: compound.end }
    }

    pub(super) fn statements(&mut self, sources: &[syntax::Stmt]) -> Vec<Stmt> {
        let mut list = Vec::with_capacity(sources.len());
        for source in sources {
            self.statement_into(source, &mut list);
        }
        list
    }

    pub(super) fn statement(&mut self, source: &syntax::Stmt) -> Vec<Stmt> {
        let sources = std::slice::from_ref(source);
        if self.rules().strict {
            self.in_region(|checker| checker.statements(sources))
        } else {
            self.statements(sources)
        }
    }

    /// Appends what `source` comes to. A faulty statement comes to nothing.
    fn statement_into(&mut self, source: &syntax::Stmt, list: &mut Vec<Stmt>) {
        use syntax::StmtKind as Source;
        let span = source.span;
        let kind = match &source.kind {
            Source::Empty => return,
            Source::Compound(inner) if self.rules().strict => {
                return list.extend(self.in_region(|checker| checker.statements(inner)));
            }
            Source::Compound(inner) => return inner.iter().for_each(|each| self.statement_into(each, list)),
            Source::Labelled(name, inner) => {
                list.extend(self.place_label(*name).map(|kind| Stmt { kind, span: name.span }));
                return self.statement_into(inner, list);
            }
            Source::Assembly(assembly) => self.assembly(assembly, span),
            Source::Assign(target, value) if let Some((ty, number)) = self.as_port(target) => {
                self.write_port(ty, number, value)
            }
            Source::Assign(target, value) => self.assignment(target, value),
            Source::Call(name, arguments) => self.procedure_call(*name, arguments, source),
            Source::Goto(label) => self.goto(*label),
            Source::Leave => self.loop_jump(StmtKind::Break, span),
            Source::Return(value) => self.result_of_return(value.as_deref(), span).map(|assignment| {
                list.extend(assignment.map(|kind| Stmt { kind, span }));
                self.quit_block()
            }),
            Source::If { condition, then, otherwise } => self.in_region(|checker| {
                let condition = checker.condition(condition);
                let then = checker.statement(then);
                let otherwise = otherwise.as_ref().map(|inner| checker.statement(inner)).unwrap_or_default();
                Ok(StmtKind::If { condition: condition?, then, otherwise })
            }),
            Source::While { condition, body } => {
                let condition = self.condition(condition);
                let body = self.loop_body(std::slice::from_ref(body));
                condition.map(|condition| StmtKind::While { condition, body })
            }
            Source::Repeat { body, until } => {
                let body = self.loop_body(body);
                self.condition(until).map(|until| StmtKind::Repeat { body, until })
            }
            Source::For { variable, range, body } => {
                let heading = self.for_heading(*variable, range, source.switches.check_every_range);
                let controlled = heading.as_ref().ok().map(|heading| (heading.variable, variable.span));
                let body =
                    self.with_control_variable(controlled, |checker| checker.loop_body(std::slice::from_ref(body)));
                heading.map(|heading| StmtKind::For(Box::new(ForLoop { body, ..heading })))
            }
            Source::With { record, body } => self.in_region(|checker| checker.with(record, body)),
            Source::Case { selector, arms, otherwise } => {
                self.in_region(|checker| checker.case(selector, arms, otherwise.as_deref()))
            }
        };
        assert!(kind.is_ok() || self.diagnostics.error_count() > 0, "a statement was dropped without an error");
        list.extend(kind.map(|kind| Stmt { kind, span }));
    }

    fn condition(&mut self, source: &syntax::Expr) -> Checked<Expr> {
        let condition = self.expression(source)?;
        if self.types().base(condition.ty) == TypeId::BOOLEAN {
            Ok(condition)
        } else {
            self.expected("`boolean`", &condition)
        }
    }

    fn assignment(&mut self, target: &syntax::Expr, source: &syntax::Expr) -> Checked<StmtKind> {
        let (target, value) = (self.place(target, Access::Assign), self.expression(source));
        let target = target?;
        self.note_change(&target);
        if self.types().is_huge(target.ty) {
            return self.fail_with_help(
                target.span,
                "a huge array cannot be assigned whole",
                "copy its elements in a loop",
            );
        }
        let value = self.coerce(value?, target.ty, source.switches.check_range)?;
        Ok(StmtKind::Assign { target, value })
    }

    /// The assignment that `return value` starts with.
    fn result_of_return(&mut self, value: Option<&syntax::Expr>, span: Span) -> Checked<Option<StmtKind>> {
        match (self.program.routines[self.block()].result, value) {
            (None, None) => Ok(None),
            (None, Some(value)) => self.fail(value.span, "only a function can return a value"),
            (Some(_), None) => self.fail_with_help(
                span,
                "`return` in a function needs a value",
                "`exit` returns the result as it stands",
            ),
            (Some(result), Some(source)) => {
                let (target, value) = (self.variable_place(result, span)?, self.expression(source)?);
                let value = self.coerce(value, target.ty, source.switches.check_range)?;
                Ok(Some(StmtKind::Assign { target, value }))
            }
        }
    }

    fn loop_body(&mut self, body: &[syntax::Stmt]) -> Vec<Stmt> {
        self.loop_depth += 1;
        let body = self.in_region(|checker| checker.statements(body));
        self.loop_depth -= 1;
        body
    }

    pub(super) fn loop_jump(&mut self, jump: StmtKind, span: Span) -> Checked<StmtKind> {
        if self.loop_depth == 0 {
            return self.fail(span, format!("`{}` is not inside a loop", self.sources.text(span)));
        }
        Ok(jump)
    }

    /// A `for` with an empty body.
    fn for_heading(&mut self, name: Name, range: &ForRange, check_range: bool) -> Checked<ForLoop> {
        let variable = self.control_variable(name)?;
        let ty = self.variable(variable).ty;
        let bounds = self.ordinal_bounds(ty, name.span)?;
        let (start, limit, downward) = match range {
            ForRange::Every(type_name) => {
                if self.lookup_type(*type_name)? != ty {
                    let message =
                        format!("`every` needs the very type of `{}`: {}", self.spelling(name), self.describe(ty));
                    return self.fail(type_name.span, message);
                }
                (fold::ordinal(bounds.low, ty, type_name.span), fold::ordinal(bounds.high, ty, type_name.span), false)
            }
            ForRange::Bounds { start, limit, downward } => {
                let (start, limit) = (self.ordinal_of(start, ty), self.ordinal_of(limit, ty));
                let (start, limit) = (start?, limit?);
                let counter = self.counter_type(ty, &start, &limit);
                let [start, limit] = [start, limit].map(|bound| {
                    self.to_ordinal(if check_range { self.range_checked(bound, counter) } else { bound }, counter)
                });
                (start, limit, *downward)
            }
        };
        let range_check = self.bounds_to_check(start.ty, ty).filter(|_| check_range);
        let is_safe = |bound: &Expr| matches!(bound.kind, ExprKind::Ordinal(value) if bounds.contains(value));
        let range_check = range_check.filter(|_| !(is_safe(&start) && is_safe(&limit)));
        Ok(ForLoop { variable, start, limit, downward, range_check, body: Vec::new() })
    }

    /// The type in which a loop counts its trips. `for b := 0 to n - 1` must make none if `n` is 0, so that of a
    /// variable that is narrower than `integer` is wider unless both bounds fit it.
    fn counter_type(&self, variable: TypeId, start: &Expr, limit: &Expr) -> TypeId {
        let types = self.types();
        let base = types.base(variable);
        let is_too_narrow = types.is_integer(base)
            && types[base].size < types[self.language().integer].size
            && !(self.fits(start, base) && self.fits(limit, base));
        if is_too_narrow { self.arithmetic_type(start, limit) } else { base }
    }

    fn control_variable(&mut self, name: Name) -> Checked<VarId> {
        let entity = self.lookup(name)?;
        let help = "a `for` counts in a plain variable or value parameter of its own block";
        let fault = match entity {
            Entity::Variable(id) => match self.variable(id) {
                variable if variable.ty == TypeId::ERROR => return Err(Reported),
                variable if variable.owner != self.routine => "declared outside this routine",
                variable if variable.kind == VarKind::Parameter(ParameterMode::Var) => "a `var` parameter",
                variable if self.rules().strict && matches!(variable.kind, VarKind::Parameter(_)) => "a parameter",
                _ => return Ok(id),
            },
            Entity::Absolute(..) | Entity::Fixed(..) => "`absolute`",
            _ => self.describe_entity(entity),
        };
        self.fail_with_help(name.span, format!("`{}` cannot control a loop: it is {fault}", self.spelling(name)), help)
    }

    pub(super) fn new_with(&mut self) -> WithId {
        self.with_count += 1;
        WithId::new(self.with_count - 1)
    }

    fn with(&mut self, record: &syntax::Expr, body: &syntax::Stmt) -> Checked<StmtKind> {
        let record = self.place(record, Access::Use).and_then(|place| match self.types()[place.ty].kind {
            TypeKind::Record(_) => Ok(place),
            _ => self.fail(place.span, format!("`with` needs a record, found {}", self.describe(place.ty))),
        });
        let id = self.new_with();
        record.iter().for_each(|record| self.note_with(id, record));
        let (ty, root) = record.as_ref().map_or((TypeId::ERROR, None), |place| (place.ty, self.root(place)));
        self.open_records.push(OpenRecord { id, ty, root });
        let body = self.statement(body);
        self.open_records.pop();
        Ok(StmtKind::With { id, record: record?, body })
    }
}

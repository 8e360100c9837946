//! Procedures and functions as parameters.
//!
//! Such a parameter is a variable, and also a routine that is only a heading, so that a call of it is like any other.

use super::scope::Entity;
use super::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax;
use crate::pascal::typed::{
    Body, Expr, ExprKind, ParameterMode, Routine, RoutineId, Type, TypeId, TypeKind, VarId, VarKind,
};

impl Checker<'_> {
    /// The variable for a parameter of the current routine that has this `heading`.
    pub(super) fn routine_parameter(&mut self, heading: &syntax::Routine) -> VarId {
        let routine = Routine::new(self.spelling(heading.name), heading.name.span, self.unit);
        let id = self.program.routines.push(Routine { parent: self.routine, ..routine });
        self.parameters_and_result(id, heading);
        let Type { size, align, .. } = self.types()[TypeId::POINTER];
        let ty = self.add_type(TypeKind::Routine(id), size, align);
        let variable = self.add_variable(heading.name, ty, VarKind::Parameter(ParameterMode::Value));
        self.program.routines[id].body = Body::Parameter(variable);
        variable
    }

    /// The argument for a routine parameter of type `ty`.
    pub(super) fn routine_argument(&mut self, ty: TypeId, source: &syntax::Expr) -> Checked<Expr> {
        let (syntax::ExprKind::Name(name), &TypeKind::Routine(wanted)) = (&source.kind, &self.types()[ty].kind) else {
            return self.fail(source.span, "expected just the name of a procedure or function");
        };
        let given = match self.lookup(*name)? {
            Entity::Routine(given) => given,
            Entity::Predeclared(_) => {
                let message = format!("`{}` is predeclared, and cannot be passed", self.spelling(*name));
                return self.fail_with_help(source.span, message, "pass a routine of your own that calls it");
            }
            entity => return self.wrong_kind(*name, entity, "a procedure or function"),
        };
        self.refuse_handler(*name, given)?;
        if !self.same_heading(given, wanted) {
            let message = format!("the heading of `{}` differs from that of the parameter", self.spelling(*name));
            let error = Diagnostic::error(source.span, message);
            return Err(self.report(error.with_related(self.program.routines[wanted].span, "declared here")));
        }
        match self.program.routines[given].body {
            Body::Parameter(variable) => self.variable_place(variable, source.span).and_then(|place| self.load(place)),
            _ => Ok(Expr { kind: ExprKind::Routine(given), ty, span: source.span }),
        }
    }

    fn same_heading(&self, first: RoutineId, second: RoutineId) -> bool {
        let [first, second] = [first, second].map(|id| &self.program.routines[id]);
        let same = |(&one, &other): (&VarId, &VarId)| {
            let same_grouping = self.group_starts.contains(&one) == self.group_starts.contains(&other);
            let (one, other) = (self.variable(one), self.variable(other));
            one.kind == other.kind
                && self.same_parameter_type(one.ty, other.ty)
                && (same_grouping || !self.rules().strict)
        };
        first.parameters.len() == second.parameters.len()
            && first.result.is_some() == second.result.is_some()
            && first
                .parameters
                .iter()
                .chain(&first.result)
                .zip(second.parameters.iter().chain(&second.result))
                .all(same)
    }

    pub(super) fn same_parameter_type(&self, first: TypeId, second: TypeId) -> bool {
        match (&self.types()[first].kind, &self.types()[second].kind) {
            (&TypeKind::Routine(first), &TypeKind::Routine(second)) => self.same_heading(first, second),
            _ => first == second || [first, second].contains(&TypeId::ERROR),
        }
    }
}

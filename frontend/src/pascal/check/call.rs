//! Calls, and the passing of arguments.

use std::ops::RangeInclusive;

use super::place::Access;
use super::scope::Entity;
use super::{Checked, Checker, all};
use crate::diagnostic::{Diagnostic, Reported};
use crate::pascal::predeclared::Predeclared;
use crate::pascal::syntax::{self, Name};
use crate::pascal::typed::{
    Argument, Call, Expr, ExprKind, ParameterMode, Place, RoutineId, StmtKind, TypeId, TypeKind, VarKind,
};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn function_call(
        &mut self,
        name: Name,
        entity: Entity,
        arguments: &[syntax::Expr],
        span: Span,
    ) -> Checked<Expr> {
        match entity {
            Entity::Routine(routine) if let Some(result) = self.program.routines[routine].result => {
                let call = self.call(name, routine, arguments)?;
                match self.variable(result).ty {
                    TypeId::ERROR => Err(Reported),
                    ty => Ok(Expr { kind: ExprKind::Call(call), ty, span }),
                }
            }
            Entity::Predeclared(Predeclared::Function(function, signature, ty)) => {
                let arguments = self.arguments(name, signature, arguments)?;
                Ok(self.builtin_function(function, arguments, ty, span))
            }
            Entity::Predeclared(Predeclared::SpecialFunction(function)) => {
                self.special_function(name, function, arguments, span).map(|value| Expr { span, ..value })
            }
            _ => self.wrong_kind(name, entity, if arguments.is_empty() { "a value" } else { "a function" }),
        }
    }

    pub(super) fn procedure_call(
        &mut self,
        name: Name,
        arguments: &[syntax::Expr],
        source: &syntax::Stmt,
    ) -> Checked<StmtKind> {
        let check_io = source.switches.check_io;
        match self.lookup(name)? {
            Entity::Routine(routine) if self.program.routines[routine].result.is_none() => {
                self.refuse_handler(name, routine)?;
                self.call(name, routine, arguments).map(StmtKind::Call)
            }
            Entity::Predeclared(Predeclared::Procedure(procedure, signature)) => {
                Ok(StmtKind::Builtin { procedure, arguments: self.arguments(name, signature, arguments)?, check_io })
            }
            Entity::Predeclared(Predeclared::SpecialProcedure(procedure)) => {
                self.special_procedure(name, procedure, arguments, check_io)
            }
            entity => self.wrong_kind(name, entity, "a procedure"),
        }
    }

    fn call(&mut self, name: Name, routine: RoutineId, sources: &[syntax::Expr]) -> Checked<Call> {
        let count = self.program.routines[routine].parameters.len();
        if sources.len() != count {
            let error = self.wrong_count(name, count..=count, sources.len());
            return Err(self.report(error.with_related(self.program.routines[routine].span, "declared here")));
        }
        let arguments = sources.iter().enumerate().map(|(index, source)| {
            let parameter = self.variable(self.program.routines[routine].parameters[index]);
            let VarKind::Parameter(mode) = parameter.kind else { unreachable!("a routine lists only its parameters") };
            match self.types()[parameter.ty].kind {
                TypeKind::Routine(_) => self.routine_argument(parameter.ty, source).map(Argument::Value),
                _ => self.argument(mode, parameter.ty, source),
            }
        });
        Ok(Call { routine, arguments: all(arguments)? })
    }

    fn arguments(
        &mut self,
        name: Name,
        signature: &[(ParameterMode, TypeId)],
        sources: &[syntax::Expr],
    ) -> Checked<Vec<Argument>> {
        self.count_arguments(name, signature.len()..=signature.len(), sources)?;
        all(signature.iter().zip(sources).map(|(&(mode, ty), source)| self.argument(mode, ty, source)))
    }

    fn argument(&mut self, mode: ParameterMode, ty: TypeId, source: &syntax::Expr) -> Checked<Argument> {
        match mode {
            ParameterMode::Value | ParameterMode::Const => self.value_for(source, ty).map(Argument::Value),
            ParameterMode::Var => self.reference(source, ty).map(Argument::Reference),
        }
    }

    /// The argument for a `var` parameter of type `ty`.
    pub(super) fn reference(&mut self, source: &syntax::Expr, ty: TypeId) -> Checked<Place> {
        let place = self.place(source, Access::Use)?;
        self.mark_addressed(&place);
        self.restrict_reference(&place, source);
        let agrees = match ty {
            TypeId::ERROR => return Err(Reported),
            TypeId::UNTYPED => true,
            TypeId::ANY_STRING => self.types().is_char_string(place.ty),
            _ => place.ty == ty,
        };
        if agrees {
            return Ok(place);
        }
        let message =
            format!("expected a variable of type {}, found one of type {}", self.describe(ty), self.describe(place.ty));
        let kinds = [ty, place.ty].map(|ty| std::mem::discriminant::<TypeKind>(&self.types()[ty].kind));
        if kinds[0] == kinds[1] || self.ordinals_mix(ty, place.ty) {
            let help = "a `var` parameter needs the very same type; declare both with one type name";
            return self.fail_with_help(place.span, message, help);
        }
        self.fail(place.span, message)
    }

    pub(super) fn exact_arguments<'s, const N: usize>(
        &mut self,
        name: Name,
        sources: &'s [syntax::Expr],
    ) -> Checked<&'s [syntax::Expr; N]> {
        sources.try_into().map_err(|_| self.report(self.wrong_count(name, N..=N, sources.len())))
    }

    pub(super) fn count_arguments(
        &mut self,
        name: Name,
        allowed: RangeInclusive<usize>,
        sources: &[syntax::Expr],
    ) -> Checked<()> {
        if allowed.contains(&sources.len()) {
            Ok(())
        } else {
            Err(self.report(self.wrong_count(name, allowed, sources.len())))
        }
    }

    fn wrong_count(&self, name: Name, allowed: RangeInclusive<usize>, given: usize) -> Diagnostic {
        let wanted = match allowed.into_inner() {
            (0, 0) => "no arguments".to_owned(),
            (1, 1) => "1 argument".to_owned(),
            (1, usize::MAX) => "at least 1 argument".to_owned(),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} or {most} arguments"),
        };
        Diagnostic::error(name.span, format!("`{}` takes {wanted}, not {given}", self.spelling(name)))
    }
}

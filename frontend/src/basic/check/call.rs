//! Calls of the program's own routines.

use super::expression::Meaning;
use super::scope::{Entity, Space};
use super::{Checked, Checker, counted};
use crate::basic::flow::{Argument, Call, Kind, Life, RoutineId, VarId};
use crate::basic::syntax::{Expr, ExprKind, Name, RoutineKind};
use crate::diagnostic::{Diagnostic, Reported};

impl Checker<'_> {
    /// A call of a subprogram or picture.
    pub(super) fn named_call(&mut self, kind: RoutineKind, name: &Name, arguments: &[Expr]) -> Checked<Call> {
        let space = Space::from(kind);
        match self.visible(space, name).map_or_else(|| self.offered(space, name), |entity| Ok(Some(entity)))? {
            Some(Entity::Routine(routine)) => self.call(routine, name, arguments),
            Some(_) => Err(Reported),
            None => {
                let help = "an internal routine is known only in its unit, and a module's only if it is `PUBLIC`";
                Err(self.unknown(space, name, &format!("`{}`", kind.keyword()), &[], help))
            }
        }
    }

    pub(super) fn call(&mut self, routine: RoutineId, name: &Name, arguments: &[Expr]) -> Checked<Call> {
        let (mut parameters, span) =
            (self.program.routines[routine].parameters.clone(), self.program.routines[routine].span);
        if self.kinds[&routine] == RoutineKind::Picture {
            parameters.pop();
        }
        if arguments.len() != parameters.len() {
            let wanted = counted(parameters.len(), "argument");
            let message = format!("{} takes {wanted}, not {}", self.quote(name.span), arguments.len());
            let error = Diagnostic::error(name.span, message).with_related(span, "defined here");
            let is_own_result = arguments.is_empty() && self.is_open_function(routine);
            let help = is_own_result.then_some("here its name is a call; keep a partial result in another variable");
            return Err(self.report(name.span, help.into_iter().fold(error, Diagnostic::with_help)));
        }
        let arguments: Vec<_> =
            parameters.into_iter().zip(arguments).map(|(to, from)| self.argument(to, from)).collect();
        Ok(Call { routine, arguments: arguments.into_iter().collect::<Checked<_>>()? })
    }

    fn argument(&mut self, parameter: VarId, expr: &Expr) -> Checked<Argument> {
        if self.channel_parameters.contains_key(&parameter) {
            let ExprKind::Channel(number) = &expr.kind else { return Err(self.mismatch(expr, "a channel")) };
            return self.channel(number).map(Argument::Number);
        }
        let parameter = &self.program.variables[parameter];
        let (is_string, rank, life) = (parameter.kind == Kind::Text, parameter.rank(), parameter.life);
        if rank > 0 {
            if expr.is_string() != is_string {
                return Err(self.mismatch(expr, if is_string { "an array of strings" } else { "an array of numbers" }));
            }
            let array = self.array(expr)?;
            return self.require_rank(array, rank, expr.span).map(|()| array.into());
        }
        if let ExprKind::Name(name, subscripts) = &expr.kind
            && life == Life::ReferenceParameter
            && name.is_string() == is_string
            && let Meaning::Variable(variable) = self.meaning(name, subscripts.as_deref())?
        {
            return self.element(variable, name, subscripts.as_deref()).map(Argument::Place);
        }
        if is_string { self.text(expr).map(Argument::Text) } else { self.number(expr).map(Argument::Number) }
    }
}

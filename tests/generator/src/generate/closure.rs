//! Routine parameters. Each copies the heading of a routine in scope, so that there is always one to pass.

use std::rc::Rc;

use super::scope::Callee;
use super::{Feature, Generator};
use crate::model::*;

impl Generator {
    /// A routine in scope whose heading may be copied: one without routine parameters of its own.
    pub(super) fn model_routine(&mut self, must_be_pure: bool, percentage: u32) -> Option<Callee> {
        let mut models = self.scope.callees.clone();
        models.retain(|model| {
            let parameters = &self.program.routines[model.id].parameters;
            (model.is_pure || !must_be_pure)
                && !parameters.iter().any(|each| matches!(each.ty.shape(), Some(Shape::Routine(_))))
        });
        (self.has(Feature::RoutineParameters) && !models.is_empty() && self.chance(percentage))
            .then(|| self.recent(&models))
    }

    /// Gives `owner` a parameter with the heading of `model`. Returns what its body calls.
    pub(super) fn add_routine_parameter(&mut self, owner: RoutineId, model: &Callee) -> Callee {
        let (parameters, result) = self.program.routines[model.id].heading();
        let id = self.announce("given", parameters, result.as_ref());
        let ty = Type::Declared(Rc::new(Declared { name: String::new(), shape: Shape::Routine(id) }));
        let parameter = self.variable("given", &ty, Role::Plain);
        self.program.routines[owner].parameters.push(parameter.clone());
        self.program.routines[id].parent = owner;
        self.program.routines[id].stands_for = Some(parameter);
        let callee = Callee { id, ..model.clone() };
        self.routine_parameters.push(callee.clone());
        callee
    }

    /// An argument for the parameter of type `ty`, whose heading is the routine `heading`.
    pub(super) fn routine_argument(&mut self, heading: RoutineId, ty: &Type) -> Option<Expr> {
        let wanted = self.routine_parameters.iter().find(|parameter| parameter.id == heading)?;
        let routines = &self.program.routines;
        let fitting = self.scope.callees.iter().filter(|callee| {
            (callee.is_pure || !wanted.is_pure)
                && (wanted.is_recursive || !callee.is_recursive)
                && routines[callee.id].has_heading_of(&routines[heading])
        });
        let fitting: Vec<_> = fitting.map(|callee| callee.id).collect();
        (!fitting.is_empty()).then(|| Expr::new(Op::Routine(self.recent(&fitting)), vec![], ty.clone()))
    }
}

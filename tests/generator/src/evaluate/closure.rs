//! Routines as arguments. Such a value is the number of a closure, held like a pointer.

use super::memory::{Address, Value};
use super::{Evaluator, Flaw, Flow, Stop, require};
use crate::model::*;

/// A routine, and where the variables were when it was passed.
#[derive(Clone)]
pub(super) struct Closure {
    routine: RoutineId,
    bindings: Vec<Address>,
    /// How many routines were active.
    depth: usize,
}

impl Evaluator<'_> {
    pub(super) fn closure(&mut self, routine: RoutineId) -> Flow<Value> {
        if let Some(parameter) = &self.program.routines[routine].stands_for {
            return self.value(&Expr::variable(parameter));
        }
        self.spend(10)?;
        self.closures.push(Closure { routine, bindings: self.bindings.clone(), depth: self.active.len() });
        Ok(Value::Pointer(self.closures.len() as Address - 1))
    }

    pub(super) fn call_closure(&mut self, parameter: &std::rc::Rc<Variable>, arguments: Vec<Value>) -> Flow<Value> {
        let number = self.value(&Expr::variable(parameter))?.pointer()?;
        let Closure { routine, bindings, depth } = self.closures.get(number as usize).ok_or(Flaw::Domain)?.clone();
        // The shrinker may have dropped a parameter of only one heading.
        let Some(&Shape::Routine(heading)) = parameter.ty.shape() else { return Err(Flaw::Domain.into()) };
        require(self.program.routines[heading].has_heading_of(&self.program.routines[routine]), Flaw::Domain)?;
        let own = std::mem::replace(&mut self.bindings, bindings);
        let result = self.activate(routine, arguments);
        self.bindings = own;
        // A jump ends at the first block with its label, which must not be in a later activation.
        if let Err(Stop::Goto(label)) = result {
            let mut is_caught = false;
            for &later in &self.active[depth..] {
                visit_stmts(&self.program.routines[later].body, &mut |stmt| {
                    is_caught |= matches!(stmt.action, Action::Label(placed) if placed == label);
                });
            }
            require(!is_caught, Flaw::Domain)?;
        }
        result
    }
}

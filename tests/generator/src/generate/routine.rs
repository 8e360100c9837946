//! Routines, calls and units.

use std::rc::Rc;

use super::scope::{Callee, Scope};
use super::{Feature, Generator};
use crate::model::*;

/// The statements that one call, with the loops around it, may be expected to execute.
const CALL_BUDGET: u32 = 1500;

/// Larger variables are not put on the stack.
const LOCAL_SIZE_LIMIT: u32 = 320;

pub(super) type Parameter = (Type, Role);

pub(super) fn by_value(ty: &Type) -> Parameter {
    (ty.clone(), Role::Plain)
}

pub(super) fn by_reference(ty: &Type) -> Parameter {
    (ty.clone(), Role::Reference)
}

impl Generator {
    /// Adds a routine that has no body yet.
    pub(super) fn announce(&mut self, stem: &str, parameters: Vec<Parameter>, result: Option<&Type>) -> RoutineId {
        let parameters = parameters.into_iter().map(|(ty, role)| self.variable("a", &ty, role)).collect();
        let name = self.name(stem);
        let result =
            result.map(|ty| Variable { id: self.serial, name: name.clone(), ty: ty.clone(), role: Role::Plain });
        self.program.routines.push(Routine { name, parameters, result: result.map(Rc::new), ..Routine::default() });
        self.program.routines.len() - 1
    }

    /// Gives an outermost routine the body that an idiom writes for it. Random code in it sees only the globals.
    pub(super) fn implement<const N: usize>(
        &mut self,
        id: RoutineId,
        body: impl FnOnce(&mut Self, &[Expr; N]) -> Block,
    ) {
        let parameters =
            std::array::from_fn(|position| Expr::variable(&self.program.routines[id].parameters[position]));
        self.program.routines[id].body = self.scoped(|this| {
            this.scope = Scope { routine: id, ..this.global_scope.clone() };
            [this.inlining_barrier(), body(this, &parameters)].concat()
        });
    }

    pub(super) fn define<const N: usize>(
        &mut self,
        stem: &str,
        parameters: [Parameter; N],
        result: Option<&Type>,
        body: impl FnOnce(&mut Self, RoutineId, &[Expr; N]) -> Block,
    ) -> RoutineId {
        let id = self.announce(stem, parameters.into(), result);
        self.implement(id, |this, parameters| body(this, id, parameters));
        id
    }

    pub(super) fn call_of(&self, id: RoutineId, arguments: impl Into<Vec<Expr>>) -> Expr {
        let ty = self.program.routines[id].result.as_ref().map_or(Type::Nothing, |result| result.ty.clone());
        Expr::new(Op::Call(id), arguments.into(), ty)
    }

    /// The result variable of the current routine.
    pub(super) fn result(&self) -> Option<Expr> {
        self.program.routines[self.scope.routine].result.as_ref().map(Expr::variable)
    }

    fn stack_type(&mut self) -> Type {
        let small: Vec<Type> =
            self.pool.iter().filter(|ty| ty.size() <= LOCAL_SIZE_LIMIT && !ty.is_huge()).cloned().collect();
        if self.chance(35) { INTEGER } else { self.pick(&small) }
    }

    /// A random routine inside the current one.
    pub(super) fn routine(&mut self) -> Callee {
        // One with the heading of another can be passed in its place.
        let mut callee = match self.model_routine(self.is_pure(), 35) {
            Some(model) => {
                let (parameters, result) = self.program.routines[model.id].heading();
                Callee { id: self.announce("like", parameters, result.as_ref()), cost: 0, ..model }
            }
            None => self.random_heading(),
        };
        let id = callee.id;
        self.program.routines[id].parent = self.scope.routine;
        let models: Vec<_> = (0..2).filter_map(|_| self.model_routine(callee.is_pure, 35)).collect();
        let given: Vec<_> = models.iter().map(|model| self.add_routine_parameter(id, model)).collect();

        let outer_cost = std::mem::take(&mut self.cost);
        self.program.routines[id].body = self.scoped(|this| this.routine_body(&callee, &given));
        callee.cost =
            std::mem::replace(&mut self.cost, outer_cost).saturating_mul(if callee.is_recursive { 4 } else { 1 });
        callee
    }

    fn random_heading(&mut self) -> Callee {
        let result = (self.is_pure() || self.chance(55)).then(|| self.stack_type());
        let is_pure = self.is_pure() || (result.is_some() && self.chance(55));
        let is_recursive = self.has(Feature::Recursion) && self.chance(40);
        let mut parameters = Vec::from_iter(is_recursive.then(|| by_value(&INTEGER)));
        for _ in 0..self.pick(&[0, 1, 1, 2, 2, 3, 3, 4, 7]) {
            parameters.push(match (parameters.last(), self.below(8)) {
                // Two of a type can alias.
                (Some((ty, Role::Reference)), 0..3) => by_reference(ty),
                (_, 0..3) => by_reference(&self.pick(&self.pool.clone())),
                _ => by_value(&self.stack_type()),
            });
        }
        let id = self.announce(if result.is_some() { "func" } else { "proc" }, parameters, result.as_ref());
        Callee { id, is_pure, is_recursive, cost: 0 }
    }

    /// `given` are its routine parameters.
    fn routine_body(&mut self, callee: &Callee, given: &[Callee]) -> Block {
        let is_outermost = self.scope.routine == MAIN;
        let may_nest = self.has(Feature::Nesting) && (is_outermost || self.chance(25));
        self.scope.routine = callee.id;
        let hiding = if is_outermost && self.chance(20) { self.shadowing_local(&INTEGER) } else { None };
        let mut body = [self.inlining_barrier(), self.enter(callee)].concat();
        self.scope.callees.extend_from_slice(given);

        let mut locals: Vec<Expr> = hiding.into_iter().collect();
        for _ in 0..self.between(0, 3) {
            let ty = self.stack_type();
            locals.push(self.local("v", &ty));
        }
        for local in &locals {
            body.extend(self.initialize(local));
            self.reveal(local, true);
        }
        // Set at once, so that `exit` is safe anywhere.
        if let Some(result) = self.result().filter(|_| self.has(Feature::TurboExtensions)) {
            body.extend(self.initialize(&result));
        }

        let label = (may_nest && self.has(Feature::NonLocalGotos) && !callee.is_pure).then(|| self.next_serial());
        let mut parts: Vec<Block> = label.iter().map(|&label| vec![Action::Label(label).into()]).collect();
        for _ in 0..if may_nest { self.parts(0, 2) } else { 0 } {
            let nested = self.scoped(|this| {
                this.scope.outer_labels.extend(label);
                this.routine()
            });
            parts.push(self.call_stmt(&nested));
            self.scope.callees.push(nested);
        }
        parts.extend(given.iter().map(|parameter| self.call_stmt(parameter)));
        if callee.is_recursive {
            parts.extend(self.recursive_call());
        }
        for _ in 0..self.parts(1, 3) {
            parts.push(self.stmt(if is_outermost { 2 } else { 1 }));
        }
        self.rng.shuffle(&mut parts);
        body.extend(parts.concat());

        for local in &locals {
            if self.chance(70) {
                body.extend(self.observe_all(local));
            }
        }
        body.extend(self.set_result());
        body
    }

    /// Sometimes a call of the current routine that never happens. Otherwise most routines would be inlined, and
    /// nothing would be left to test what is known across calls.
    fn inlining_barrier(&mut self) -> Block {
        let routine = &self.program.routines[self.scope.routine];
        let call = self.call_of(self.scope.routine, routine.parameters.iter().map(Expr::variable).collect::<Vec<_>>());
        let takes_routines = routine.parameters.iter().any(|each| matches!(each.ty.shape(), Some(Shape::Routine(_))));
        // The routines of the checksum come before any global, and stay plain.
        if self.global_scope.visible.is_empty() || takes_routines || self.chance(60) {
            return Vec::new();
        }
        let call = if call.ty == Type::Nothing { perform(call) } else { assign(self.local("never", &call.ty), call) };
        vec![when(self.zero.equals(77), [call])]
    }

    /// Brings the parameters into scope. Returns what a pure function needs to start.
    fn enter(&mut self, callee: &Callee) -> Block {
        if callee.is_pure {
            self.scope.visible.iter_mut().for_each(|outer| outer.is_writable = false);
            self.scope.callees.retain(|other| other.is_pure);
            self.scope.recursion.retain(|(other, _)| other.is_pure);
            self.scope.outer_labels.clear();
        }
        for (position, parameter) in self.program.routines[callee.id].parameters.clone().iter().enumerate() {
            if matches!(parameter.ty.shape(), Some(Shape::Routine(_))) {
                continue;
            }
            let is_depth = callee.is_recursive && position == 0;
            self.reveal(&Expr::variable(parameter), !(is_depth || callee.is_pure && parameter.role == Role::Reference));
            if is_depth {
                self.scope.recursion.push((callee.clone(), Expr::variable(parameter)));
            }
        }
        self.scope.accumulator = callee.is_pure.then(|| self.local("acc", &INTEGER));
        self.scope.accumulator.iter().map(|accumulator| assign(accumulator, 0)).collect()
    }

    fn set_result(&mut self) -> Block {
        let Some(result) = self.result() else { return Vec::new() };
        let accumulator = self.scope.accumulator.clone();
        if let Some(accumulator) = &accumulator {
            self.reveal(accumulator, false);
        }
        match accumulator {
            Some(accumulator) if result.ty.int().is_some() || result.ty == Type::Real => {
                let value = self.value(&result.ty, 1) + accumulator;
                vec![self.store(&result, value)]
            }
            _ if self.chance(40) => vec![self.return_stmt()],
            _ => self.initialize(&result),
        }
    }

    pub(super) fn return_stmt(&mut self) -> Stmt {
        let Some(result) = self.result() else { return Action::Return.into() };
        let value = self.value(&result.ty, 2);
        return_value(self.acceptable(value, &result.ty))
    }

    /// The routines that are cheap enough to call here.
    pub(super) fn affordable_callees(&self) -> Vec<Callee> {
        let is_affordable = |callee: &&Callee| callee.cost.saturating_mul(self.scope.repeats + 1) <= CALL_BUDGET;
        self.scope.callees.iter().filter(is_affordable).cloned().collect()
    }

    /// A call inside an expression: seldom of a function with side effects, since those often clash.
    pub(super) fn call(&mut self, wanted: impl Fn(&Type) -> bool, depth: u32) -> Option<Expr> {
        let allows_effects = self.chance(30);
        let mut callees = self.affordable_callees();
        callees.retain(|callee| {
            let result = &self.program.routines[callee.id].result;
            (callee.is_pure || allows_effects) && result.as_ref().is_some_and(|result| wanted(&result.ty))
        });
        let callee = (!callees.is_empty()).then(|| self.pick(&callees))?;
        self.call_with_arguments(&callee, None, depth)
    }

    fn call_with_arguments(&mut self, callee: &Callee, remaining: Option<Expr>, depth: u32) -> Option<Expr> {
        self.cost = self.cost.saturating_add(callee.cost.saturating_mul(self.scope.repeats + 1));
        let mut arguments =
            Vec::from_iter(callee.is_recursive.then(|| remaining.unwrap_or_else(|| self.within(0, 2, 1))));
        for parameter in &self.program.routines[callee.id].parameters.clone()[arguments.len()..] {
            let is_same = |ty: &Type| *ty == parameter.ty;
            arguments.push(match parameter.role {
                _ if let Some(&Shape::Routine(heading)) = parameter.ty.shape() => {
                    self.routine_argument(heading, &parameter.ty)?
                }
                Role::Reference if callee.is_pure => self.readable(is_same, depth)?,
                Role::Reference => self.writable(is_same, depth)?,
                _ => self.value(&parameter.ty, depth),
            });
        }
        Some(self.call_of(callee.id, arguments))
    }

    pub(super) fn call_stmt(&mut self, callee: &Callee) -> Block {
        self.call_with_arguments(callee, None, 1).map(|call| self.use_result(call)).unwrap_or_default()
    }

    /// A call of the current routine or of one around it.
    pub(super) fn recursive_call(&mut self) -> Option<Block> {
        let may_recurse = !self.scope.recursion.is_empty() && self.scope.repeats < 3;
        let (callee, remaining) = may_recurse.then(|| self.recent(&self.scope.recursion.clone()))?;
        let call = self.call_with_arguments(&callee, Some(&remaining - 1), 1)?;
        Some(vec![when(remaining.greater(0), self.use_result(call))])
    }

    fn use_result(&mut self, call: Expr) -> Block {
        if call.ty == Type::Nothing {
            return vec![perform(call)];
        }
        if self.chance(50)
            && let Some(target) = self.writable(|ty| *ty == call.ty, 0)
        {
            return vec![assign(target, call)];
        }
        let kept = self.local("r", &call.ty);
        [vec![assign(&kept, call)], self.observe_all(&kept)].concat()
    }

    /// Spreads the outermost routines over the program and two units, which use each other.
    pub(super) fn assign_units(&mut self) {
        let is_outermost = |program: &Program, id: RoutineId| id != MAIN && program.routines[id].parent == MAIN;
        let mut pending: Vec<RoutineId> =
            (0..self.program.routines.len()).filter(|&id| is_outermost(&self.program, id)).collect();
        pending.retain(|_| self.chance(60));
        // A unit cannot call into the program, so the callees move too.
        while let Some(id) = pending.pop() {
            self.program.routines[id].unit = Some(self.below(2));
            let program = &self.program;
            let inside = (1..program.routines.len()).filter(|&inner| program.is_within(inner, id));
            let callees = inside.flat_map(|inner| program.routines[inner].callees());
            pending.extend(
                callees.filter(|&callee| is_outermost(program, callee) && program.routines[callee].unit.is_none()),
            );
        }
    }
}

//! What the code being generated may use, and the declaration of variables.

use std::rc::Rc;

use super::Generator;
use crate::model::*;

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub routine: RoutineId,
    /// Fully initialized places, innermost last.
    pub visible: Vec<Visible>,
    pub callees: Vec<Callee>,
    /// The enclosing routines that may be called again, each with the parameter that bounds its depth.
    pub recursion: Vec<(Callee, Expr)>,
    /// Labels further on in this routine.
    pub labels_ahead: Vec<Label>,
    /// Labels of the blocks around this routine.
    pub outer_labels: Vec<Label>,
    pub in_loop: bool,
    /// How often the loops around this point repeat it, less one.
    pub repeats: u32,
    /// In a function without side effects, the local that stands in for the checksum.
    pub accumulator: Option<Expr>,
}

#[derive(Clone)]
pub(super) struct Visible {
    pub place: Expr,
    pub is_writable: bool,
    /// The values that a loop counter runs through.
    pub range: Option<(i64, i64)>,
}

#[derive(Clone)]
pub(super) struct Callee {
    pub id: RoutineId,
    /// Free of side effects, and so at home anywhere in an expression.
    pub is_pure: bool,
    /// Its first parameter bounds the depth.
    pub is_recursive: bool,
    pub cost: u32,
}

impl Generator {
    pub(super) fn variable(&mut self, stem: &str, ty: &Type, role: Role) -> Rc<Variable> {
        let name = self.name(stem);
        Rc::new(Variable { id: self.serial, name, ty: ty.clone(), role })
    }

    pub(super) fn global(&mut self, stem: &str, ty: &Type, role: Role) -> Expr {
        let variable = self.variable(stem, ty, role);
        self.program.globals.push(variable.clone());
        Expr::variable(&variable)
    }

    /// A new variable of the current routine, which random code does not see.
    pub(super) fn local(&mut self, stem: &str, ty: &Type) -> Expr {
        let variable = self.variable(stem, ty, Role::Plain);
        self.program.routines[self.scope.routine].locals.push(variable.clone());
        Expr::variable(&variable)
    }

    /// A new name in the current routine for the bytes of `original`.
    pub(super) fn absolute(&mut self, original: &Rc<Variable>, ty: &Type) -> Expr {
        let alias = self.variable("alias", ty, Role::Absolute(original.clone()));
        self.program.routines[self.scope.routine].locals.push(alias.clone());
        Expr::variable(&alias)
    }

    /// A new local with the name of a scalar global, which it hides.
    pub(super) fn shadowing_local(&mut self, ty: &Type) -> Option<Expr> {
        let position = self.below(self.scope.visible.len());
        let Op::Variable(hidden) = &self.scope.visible[position].place.op else { return None };
        if hidden.ty != INTEGER || !self.program.globals.iter().any(|global| global.id == hidden.id) {
            return None;
        }
        let name = hidden.name.clone();
        self.scope.visible.remove(position);
        let variable = Rc::new(Variable { id: self.next_serial(), name, ty: ty.clone(), role: Role::Plain });
        self.program.routines[self.scope.routine].locals.push(variable.clone());
        Some(Expr::variable(&variable))
    }

    pub(super) fn integers<const N: usize>(&mut self, stems: [&str; N]) -> [Expr; N] {
        stems.map(|stem| self.local(stem, &INTEGER))
    }

    /// Lets random code use a place.
    pub(super) fn reveal(&mut self, place: &Expr, is_writable: bool) {
        self.scope.visible.push(Visible { place: place.clone(), is_writable, range: None });
    }

    /// Undoes what `generate` does to the scope.
    pub(super) fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = generate(self);
        self.scope = outer;
        result
    }

    /// Generates the body of a loop whose counter runs from `low` to `high`.
    pub(super) fn loop_body(
        &mut self,
        counter: &Expr,
        low: i64,
        high: i64,
        body: impl FnOnce(&mut Self) -> Block,
    ) -> Block {
        self.scoped(|this| {
            this.scope.visible.push(Visible { place: counter.clone(), is_writable: false, range: Some((low, high)) });
            this.scope.repeats =
                (this.scope.repeats + 1).saturating_mul((high - low + 1).max(1) as u32).min(1 << 20) - 1;
            this.scope.in_loop = true;
            let body = body(this);
            this.cost = this.cost.saturating_add(this.scope.repeats * body.len() as u32);
            body
        })
    }

    pub(super) fn is_pure(&self) -> bool {
        self.scope.accumulator.is_some()
    }
}

//! Making expressions, variables, labels and steps.

use cranelift_entity::EntityRef;

use super::Checker;
use crate::basic::flow::{
    Action, Argument, Binary, Condition, Kind, Label, LibraryCall, Life, Number, NumberId, NumberKind, Place, Routine,
    Shape, Step, Text, Unary, VarId, Variable,
};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::Relation;

pub(super) fn literal(text: &str) -> Text {
    Text::Literal(text.as_bytes().into())
}

pub(super) fn text_of(variable: VarId) -> Text {
    Text::Load(variable.into())
}

pub(super) fn library_text(routine: Library, arguments: Vec<Argument>) -> Text {
    Text::Library(LibraryCall { routine, arguments })
}

/// A number that has been computed, and can be used again and again.
#[derive(Clone, Copy)]
pub(super) enum Kept {
    Constant(f64),
    Variable(VarId),
}

impl Checker<'_> {
    pub(super) fn node(&self, kind: NumberKind) -> Number {
        Number { id: NumberId::new(self.numbers.replace(self.numbers.get() + 1)), kind }
    }

    pub(super) fn constant(&self, value: impl Into<f64>) -> Number {
        self.node(NumberKind::Constant(value.into()))
    }

    pub(super) fn load(&self, place: impl Into<Place>) -> Number {
        self.node(NumberKind::Load(place.into()))
    }

    /// The number or string in `place`.
    pub(super) fn value_of(&self, place: Place) -> Argument {
        let is_text = self.program.variables[place.variable].kind == Kind::Text;
        if is_text { Text::Load(place).into() } else { self.load(place).into() }
    }

    pub(super) fn unary(&self, operation: Unary, operand: Number) -> Number {
        match (operation, operand.as_constant()) {
            (Unary::Negate, Some(value)) => self.constant(0.0 - value),
            _ => self.node(NumberKind::Unary(operation, operand.into())),
        }
    }

    /// Folds what bounds and steps are usually made of, and finds squares, which cannot be negative.
    pub(super) fn binary(&self, operation: Binary, left: Number, right: Number) -> Number {
        let folded = left.as_constant().zip(right.as_constant()).and_then(|(x, y)| match operation {
            Binary::Add => Some(x + y),
            Binary::Subtract => Some(x - y),
            Binary::Multiply => Some(x * y),
            Binary::Divide => Some(x / y),
            _ => None,
        });
        let is_square = match operation {
            Binary::Multiply => left.as_variable().is_some() && left.as_variable() == right.as_variable(),
            Binary::Power => right.as_constant() == Some(2.0),
            _ => false,
        };
        match folded {
            Some(value) if value.is_finite() => self.constant(value),
            _ if is_square => self.unary(Unary::Square, left),
            _ => self.node(NumberKind::Binary(operation, [left, right].into())),
        }
    }

    pub(super) fn library_number(&self, routine: Library, arguments: Vec<Argument>, result: Interval) -> Number {
        self.node(NumberKind::Library(LibraryCall { routine, arguments }, result))
    }

    /// A call of a library function that gives a truth value.
    pub(super) fn library_test(&self, routine: Library, arguments: Vec<Argument>) -> Condition {
        Condition::Compare(
            Relation::Unequal,
            self.library_number(routine, arguments, Interval::BOOLEAN),
            self.constant(0),
        )
    }

    pub(super) fn routine(&mut self) -> &mut Routine {
        &mut self.program.routines[self.body.routine]
    }

    /// A scalar without a name, of the routine being checked.
    pub(super) fn temporary(&mut self, kind: Kind) -> VarId {
        let (owner, span) = (self.body.routine, self.routine().span);
        let life = if self.kinds.contains_key(&owner) { Life::Local } else { Life::Static };
        let (name, shape) = (String::new(), Shape::Scalar);
        self.program.variables.push(Variable { name, span, kind, shape, owner, life, max_length: None, limits: None })
    }

    /// A scalar without a name, which the internal routines of the unit share.
    pub(super) fn unit_temporary(&mut self, kind: Kind) -> VarId {
        let (id, life) = (self.temporary(kind), self.unit_life());
        (self.program.variables[id].owner, self.program.variables[id].life) = (self.unit.routine, life);
        id
    }

    pub(super) fn keep(&mut self, number: Number) -> Kept {
        number.as_constant().map_or_else(
            || {
                let variable = self.temporary(Kind::Number);
                self.emit(Action::Assign(vec![variable.into()], number));
                Kept::Variable(variable)
            },
            Kept::Constant,
        )
    }

    pub(super) fn kept(&self, kept: Kept) -> Number {
        match kept {
            Kept::Constant(value) => self.constant(value),
            Kept::Variable(variable) => self.load(variable),
        }
    }

    pub(super) fn keep_text(&mut self, text: Text) -> VarId {
        let variable = self.temporary(Kind::Text);
        self.emit(Action::AssignText(vec![Place::from(variable).into()], text));
        variable
    }

    pub(super) fn emit(&mut self, action: Action) {
        let site = self.body.site;
        self.routine().steps.push(Step { action, site });
    }

    pub(super) fn emit_library(&mut self, routine: Library, arguments: Vec<Argument>) {
        self.emit(Action::Library(LibraryCall { routine, arguments }));
    }

    /// A label to [`bind`](Self::bind) later.
    pub(super) fn label(&mut self) -> Label {
        self.routine().labels.push(0)
    }

    /// Makes `label` stand for the next step.
    pub(super) fn bind(&mut self, label: Label) {
        let routine = self.routine();
        routine.labels[label] = routine.steps.len();
    }

    pub(super) fn label_here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    /// Goes on if `condition` holds, and else jumps.
    pub(super) fn unless(&mut self, condition: Condition, otherwise: Label) {
        let then = self.label();
        self.emit(Action::Branch(condition, then, otherwise));
        self.bind(then);
    }

    /// Emits steps that happen only if `condition` holds.
    pub(super) fn only_if<T>(&mut self, condition: Condition, then: impl FnOnce(&mut Self) -> T) -> T {
        let end = self.label();
        self.unless(condition, end);
        let result = then(self);
        self.bind(end);
        result
    }

    /// Emits steps that happen for each value of a variable from 0 up to, but not including, `count`.
    pub(super) fn repeat<T>(&mut self, count: Number, body: impl FnOnce(&mut Self, VarId) -> T) -> T {
        let (count, counter, end) = (self.keep(count), self.temporary(Kind::Number), self.label());
        let goes_on = |this: &Self| Condition::Compare(Relation::Less, this.load(counter), this.kept(count));
        self.emit(Action::Assign(vec![counter.into()], self.constant(0)));
        self.unless(goes_on(self), end);
        let top = self.label_here();
        let result = body(self, counter);
        self.emit(Action::Assign(vec![counter.into()], self.binary(Binary::Add, self.load(counter), self.constant(1))));
        self.emit(Action::Branch(goes_on(self), top, end));
        self.bind(end);
        result
    }
}

//! Visits every variable and call in a step or an expression.

use super::{
    Action, Argument, Call, Condition, Index, LibraryCall, Number, NumberKind, Place, Text, TextTarget, VarId,
};

#[derive(Clone, Copy)]
pub(in crate::basic) enum Event<'p> {
    /// The variable is named in any way.
    Mention(VarId),
    /// It is changed, other than by a routine of the program.
    Write(VarId),
    Call(&'p Call),
    Library(&'p LibraryCall),
}

type Visit<'v, 'p> = &'v mut dyn FnMut(Event<'p>);

pub(in crate::basic) trait Walk {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>);

    fn any(&self, is_wanted: impl Fn(Event) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |event| found |= is_wanted(event));
        found
    }

    /// Whether it calls a routine of the program, which may change any variable.
    fn has_call(&self) -> bool {
        self.any(|event| matches!(event, Event::Call(_)))
    }
}

impl<T: Walk> Walk for [T] {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        self.iter().for_each(|each| each.walk(visit));
    }
}

fn write(variable: VarId, visit: Visit) {
    visit(Event::Mention(variable));
    visit(Event::Write(variable));
}

impl Walk for Action {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        match self {
            Action::Assign(places, value) => {
                places.walk(visit);
                value.walk(visit);
                places.iter().for_each(|place| visit(Event::Write(place.variable)));
            }
            Action::AssignText(targets, value) => {
                targets.walk(visit);
                value.walk(visit);
            }
            Action::Call(call) => call.walk(visit),
            Action::Library(call) => call.walk(visit),
            Action::Branch(condition, ..) => condition.walk(visit),
            Action::Switch(selector, _) => selector.walk(visit),
            Action::Conform(array, model) => {
                visit(Event::Mention(*model));
                write(*array, visit);
            }
            Action::Allocate(variable) | Action::Gosub(_, variable) | Action::Return(variable) => {
                write(*variable, visit)
            }
            _ => {}
        }
    }
}

impl Walk for TextTarget {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        self.place.walk(visit);
        self.part.iter().for_each(|bounds| bounds.walk(visit));
        visit(Event::Write(self.place.variable));
    }
}

impl Walk for Place {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        visit(Event::Mention(self.variable));
        match &self.index {
            Index::Whole => {}
            Index::Subscripts(subscripts) => subscripts.walk(visit),
            Index::Position(position) => position.walk(visit),
        }
    }
}

impl Walk for Number {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        match &self.kind {
            NumberKind::Constant(_) | NumberKind::ExceptionType(_) | NumberKind::ExceptionLine(_) => {}
            NumberKind::Load(place) => place.walk(visit),
            NumberKind::Unary(_, operand) => operand.walk(visit),
            NumberKind::Binary(_, operands) => operands.walk(visit),
            NumberKind::Call(call) => call.walk(visit),
            NumberKind::Library(call, _) => call.walk(visit),
            NumberKind::Length(text) => text.walk(visit),
            NumberKind::Extent(array, ..) => visit(Event::Mention(*array)),
        }
    }
}

impl Walk for Text {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        match self {
            Text::Literal(_) => {}
            Text::Load(place) => place.walk(visit),
            Text::Substring(whole, bounds) => {
                whole.walk(visit);
                bounds.walk(visit);
            }
            Text::Join(parts) => parts.walk(visit),
            Text::Call(call) => call.walk(visit),
            Text::Library(call) => call.walk(visit),
        }
    }
}

impl Walk for Condition {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        match self {
            Condition::Compare(_, left, right) => [left, right].into_iter().for_each(|side| side.walk(visit)),
            Condition::CompareText(_, left, right) => [left, right].into_iter().for_each(|side| side.walk(visit)),
            Condition::Not(operand) => operand.walk(visit),
            Condition::And(operands) | Condition::Or(operands) => operands.walk(visit),
        }
    }
}

impl Walk for Argument {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        match self {
            Argument::Number(number) => number.walk(visit),
            Argument::Text(text) => text.walk(visit),
            Argument::Place(place) => place.walk(visit),
            Argument::Matrix(array) | Argument::Bounds(array) => visit(Event::Mention(*array)),
            Argument::NewBounds(array) => write(*array, visit),
        }
    }
}

impl Walk for Call {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        self.arguments.walk(visit);
        visit(Event::Call(self));
    }
}

impl Walk for LibraryCall {
    fn walk<'p>(&'p self, visit: Visit<'_, 'p>) {
        for argument in &self.arguments {
            argument.walk(visit);
            if let Argument::Place(place) = argument {
                visit(Event::Write(place.variable));
            }
        }
        visit(Event::Library(self));
    }
}

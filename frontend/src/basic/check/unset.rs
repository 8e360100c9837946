//! Warns of variables that are used but never set. As they need no declaration, that is how a misspelling shows.

use cranelift_entity::SecondaryMap;

use super::Checker;
use super::scope::{Entity, Space};
use crate::basic::flow::{Argument, Event, Life, Shape, VarId, Walk};
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Default)]
struct Use {
    is_named: bool,
    may_be_set: bool,
}

impl Checker<'_> {
    pub(super) fn warn_of_unset_variables(&mut self) {
        let mut uses = SecondaryMap::<VarId, Use>::new();
        for step in self.program.routines.values().flat_map(|routine| &routine.steps) {
            step.action.walk(&mut |event| match event {
                Event::Mention(variable) => uses[variable].is_named = true,
                Event::Write(variable) => uses[variable].may_be_set = true,
                Event::Call(call) => {
                    for argument in &call.arguments {
                        if let Argument::Place(place) = argument {
                            uses[place.variable].may_be_set = true;
                        }
                    }
                }
                Event::Library(_) => {}
            });
        }
        for (id, variable) in &self.program.variables {
            let is_plain = variable.shape == Shape::Scalar && matches!(variable.life, Life::Static | Life::Local);
            if !is_plain || variable.name.is_empty() || !uses[id].is_named || uses[id].may_be_set {
                continue;
            }
            let name = variable.name.to_ascii_uppercase();
            let is_elsewhere =
                self.publics.values().chain([&self.externals]).any(|names| names.get(Space::Value, &name).is_some());
            let help = match is_elsewhere
                && !self.publics.values().any(|names| names.get(Space::Value, &name) == Some(Entity::Variable(id)))
            {
                true => "another unit has that name; `DECLARE EXTERNAL` makes it known here",
                false => "each program unit has its own variables, which start as 0 or the empty string",
            };
            let warning = Diagnostic::warning(variable.span, format!("`{}` is never given a value", variable.name));
            self.diagnostics.report(warning.with_help(help));
        }
    }
}

//! What names stand for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Checked, Checker};
use crate::basic::flow::{Kind, Life, RoutineId, Shape, VarId, Variable};
use crate::basic::syntax::{Name, RoutineKind};
use crate::diagnostic::{Diagnostic, Reported};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Entity {
    Variable(VarId),
    Routine(RoutineId),
    /// Its declaration has been reported.
    Faulty,
}

/// Subprograms and pictures have names of their own. Functions share theirs with variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Value,
    Sub,
    Picture,
}

impl From<RoutineKind> for Space {
    fn from(kind: RoutineKind) -> Self {
        match kind {
            RoutineKind::Function => Space::Value,
            RoutineKind::Sub => Space::Sub,
            RoutineKind::Picture => Space::Picture,
        }
    }
}

/// Names, each with the place that introduced it.
#[derive(Clone, Default)]
pub(super) struct Names(FxHashMap<(Space, Rc<str>), (Entity, Span)>);

impl Names {
    pub fn get(&self, space: Space, text: &str) -> Option<Entity> {
        self.0.get(&(space, text.into())).map(|&(entity, _)| entity)
    }

    /// Gives the place of an earlier meaning, if there is one that differs.
    pub fn insert(&mut self, space: Space, name: &Name, entity: Entity) -> Option<Span> {
        let &mut (earlier, span) = self.0.entry((space, name.text.clone())).or_insert((entity, name.span));
        (earlier != entity && span != name.span).then_some(span)
    }

    fn names_in(&self, wanted: Space) -> impl Iterator<Item = &str> {
        self.0.keys().filter(move |(space, _)| *space == wanted).map(|(_, text)| &**text)
    }
}

/// The one of `known` that `name` is most likely a misspelling of.
pub(super) fn most_similar<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    let distances = known.take_while(|_| name.len() < 40).map(|known| (strsim::osa_distance(known, name), known));
    distances.filter(|&(distance, _)| (1..=name.len() / 3).contains(&distance)).min().map(|(_, similar)| similar)
}

impl Checker<'_> {
    /// Adds a name to the table that `names` picks.
    pub(super) fn define(&mut self, names: fn(&mut Self) -> &mut Names, space: Space, name: &Name, entity: Entity) {
        if let Some(earlier) = names(self).insert(space, name, entity) {
            let error = Diagnostic::error(name.span, format!("{} is already in use", self.quote(name.span)));
            self.report(name.span, error.with_related(earlier, "it got its meaning here"));
        }
    }

    /// What the unit has declared or used under `name`, or its module has.
    pub(super) fn visible(&self, space: Space, name: &Name) -> Option<Entity> {
        match name.text.split_once('.') {
            Some((module, member)) => self.publics.get(module)?.get(space, member),
            None => [&self.body.names, &self.unit.names, &self.module.names]
                .into_iter()
                .find_map(|names| names.get(space, &name.text)),
        }
    }

    /// What another unit offers under `name`: an external routine, or a module's public name.
    pub(super) fn offered(&mut self, space: Space, name: &Name) -> Checked<Option<Entity>> {
        if name.text.contains('.') {
            return Ok(self.visible(space, name));
        }
        let mut offers = self.publics.values().filter_map(|names| names.get(space, &name.text));
        match (self.externals.get(space, &name.text), offers.next(), offers.next()) {
            (None, Some(_), Some(_)) => {
                let message = format!("more than one module has a public {}", self.quote(name.span));
                Err(self.error_with_help(name.span, message, "put the module's name and a dot before it"))
            }
            (external, public, _) => Ok(external.or(public)),
        }
    }

    /// Reports a name that stands for nothing, and suggests one of those in reach or of `others`.
    pub(super) fn unknown(&mut self, space: Space, name: &Name, what: &str, others: &[&str], help: &str) -> Reported {
        let tables = [&self.body.names, &self.unit.names, &self.module.names, &self.externals];
        let known = tables.into_iter().flat_map(|names| names.names_in(space)).chain(others.iter().copied());
        let similar = most_similar(&name.text, known.take_while(|_| !self.diagnostics.is_full()));
        let help = similar.map_or(help.to_owned(), |similar| format!("did you mean `{similar}`?"));
        self.error_with_help(name.span, format!("there is no {what} {}", self.quote(name.span)), help)
    }

    pub(super) fn unit_life(&self) -> Life {
        if self.kinds.contains_key(&self.unit.routine) { Life::Local } else { Life::Static }
    }

    pub(super) fn new_variable(&mut self, name: &Name, shape: Shape, owner: RoutineId, life: Life) -> VarId {
        let kind = if name.is_string() { Kind::Text } else { Kind::Number };
        let (name, span) = (self.input.sources.text(name.span).to_owned(), name.span);
        self.program.variables.push(Variable { name, span, kind, shape, owner, life, max_length: None, limits: None })
    }

    /// A variable that comes into being by being used.
    pub(super) fn implicit_variable(&mut self, name: &Name, shape: Shape) -> Checked<VarId> {
        if name.text.contains('.') {
            return Err(self.unknown(
                Space::Value,
                name,
                "public variable",
                &[],
                "its module must declare it `PUBLIC`",
            ));
        }
        let variable = self.new_variable(name, shape, self.unit.routine, self.unit_life());
        self.unit.names.insert(Space::Value, name, Entity::Variable(variable));
        Ok(variable)
    }
}

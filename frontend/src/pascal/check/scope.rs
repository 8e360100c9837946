//! Scopes: declaring names and looking them up.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use super::{Checked, Checker};
use crate::diagnostic::{Diagnostic, Reported};
use crate::pascal::predeclared::Predeclared;
use crate::pascal::syntax::Name;
use crate::pascal::token::Symbol;
use crate::pascal::typed::{LabelId, RoutineId, TypeId, UnitId, VarId, WithId};
use crate::source::Span;

/// What a name means.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entity {
    /// Its declaration was faulty, or it has none, and that has been reported.
    Faulty,
    /// An index into [`Checker::constants`].
    Constant(usize),
    Type(TypeId),
    Variable(VarId),
    /// Another variable, seen as this type.
    Absolute(VarId, TypeId),
    /// A variable at this segment and offset.
    Fixed([u16; 2], TypeId),
    /// A field of the record of a `with`.
    Field {
        with: WithId,
        record: TypeId,
        ty: TypeId,
        offset: u32,
    },
    Routine(RoutineId),
    Label(LabelId),
    /// Never a type or a variable, which look like any other.
    Predeclared(Predeclared),
}

/// A name's meaning, and where it got it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    entity: Entity,
    declared_at: Option<Span>,
}

impl Binding {
    pub fn predeclared(meaning: Predeclared) -> Self {
        Self { entity: Entity::Predeclared(meaning), declared_at: None }
    }
}

/// The names of a unit or a routine.
#[derive(Default)]
pub(super) struct Scope {
    bindings: FxHashMap<Symbol, Binding>,
    /// Those not imported, in order.
    declared: Vec<(Symbol, Binding)>,
    imported_units: EntitySet<UnitId>,
    /// In a strict dialect: where each name was first used with a meaning from outside.
    borrowed: FxHashMap<Symbol, Span>,
}

impl Scope {
    pub fn into_declared(self) -> Vec<(Symbol, Binding)> {
        self.declared
    }

    pub fn has_imported(&self, unit: UnitId) -> bool {
        self.imported_units.contains(unit)
    }

    /// Adds the `exports` of `unit`, and returns both declarations of each name that was here already.
    pub fn import(&mut self, unit: UnitId, exports: &[(Symbol, Binding)]) -> Vec<(Span, Span)> {
        self.imported_units.insert(unit);
        self.bindings.reserve(exports.len());
        let clash =
            |&(symbol, new): &(Symbol, Binding)| self.bindings.insert(symbol, new)?.declared_at.zip(new.declared_at);
        exports.iter().filter_map(clash).collect()
    }
}

/// The record of an enclosing `with`.
pub(super) struct OpenRecord {
    pub id: WithId,
    /// [`TypeId::ERROR`] if it is faulty: then any unknown name may be one of its fields.
    pub ty: TypeId,
    /// The variable that it is, or is part of.
    pub root: Option<VarId>,
}

impl Checker<'_> {
    fn scope(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("there is always a scope")
    }

    pub(super) fn declare(&mut self, name: Name, entity: Entity) {
        if let Some(used) = self.scope().borrowed.remove(&name.symbol) {
            self.extension(used, "a name to be used in a block before that block declares it");
        }
        let binding = Binding { entity, declared_at: Some(name.span) };
        let scope = self.scope();
        match scope.bindings.get(&name.symbol).and_then(|earlier| earlier.declared_at) {
            Some(earlier) => {
                // Later uses may mean either one.
                scope.bindings.insert(name.symbol, Binding { entity: Entity::Faulty, declared_at: Some(earlier) });
                self.report_duplicate(name, earlier);
            }
            None => {
                scope.bindings.insert(name.symbol, binding);
                scope.declared.push((name.symbol, binding));
            }
        }
    }

    pub(super) fn report_duplicate(&mut self, name: Name, earlier: Span) {
        let error = Diagnostic::error(name.span, format!("`{}` is declared twice", self.spelling(name)));
        self.report(error.with_related(earlier, "first declared here"));
    }

    /// What `name` means in the innermost scope alone.
    pub(super) fn find_in_block(&self, name: Name) -> Option<Entity> {
        self.scopes.last()?.bindings.get(&name.symbol).map(|binding| binding.entity)
    }

    /// The bindings in force, innermost first.
    fn visible(&self) -> impl Iterator<Item = &FxHashMap<Symbol, Binding>> {
        self.scopes.iter().rev().map(|scope| &scope.bindings).chain([&self.language().predeclared])
    }

    pub(super) fn find(&self, name: Name) -> Option<Entity> {
        let field = self.open_records.iter().rev().find_map(|open| {
            let &(ty, offset) = self.fields.get(&(open.ty, name.symbol))?;
            Some(Entity::Field { with: open.id, record: open.ty, ty, offset })
        });
        let declared = || Some(self.visible().find_map(|bindings| bindings.get(&name.symbol))?.entity);
        Some(match field.or_else(declared)? {
            Entity::Predeclared(Predeclared::Type(ty)) => Entity::Type(ty),
            Entity::Predeclared(Predeclared::Input) => Entity::Variable(self.program.input),
            Entity::Predeclared(Predeclared::Output) => Entity::Variable(self.program.output),
            Entity::Predeclared(Predeclared::Library) => {
                let library = self.program.units.iter().filter(|(_, unit)| unit.is_runtime);
                let mut exports = library.flat_map(|(unit, _)| &self.exports[unit]);
                exports.find(|export| export.0 == name.symbol)?.1.entity
            }
            entity => entity,
        })
    }

    pub(super) fn lookup(&mut self, name: Name) -> Checked<Entity> {
        match self.find(name) {
            Some(Entity::Faulty) => Err(Reported),
            _ if self.open_records.iter().any(|open| open.ty == TypeId::ERROR) => Err(Reported),
            Some(entity) => {
                if self.rules().strict && !matches!(entity, Entity::Field { .. }) {
                    let inner =
                        self.scopes.iter_mut().rev().take_while(|scope| !scope.bindings.contains_key(&name.symbol));
                    inner.for_each(|scope| _ = scope.borrowed.entry(name.symbol).or_insert(name.span));
                }
                Ok(entity)
            }
            None => {
                let visible = self.visible().flatten();
                let candidates = visible.filter(|(_, binding)| !matches!(binding.entity, Entity::Faulty));
                let candidates = candidates.map(|(&symbol, binding)| {
                    binding.declared_at.map_or(self.symbols.text(symbol), |span| self.sources.text(span))
                });
                let error = Diagnostic::error(name.span, format!("`{}` is not declared", self.spelling(name)));
                let error = self.suggest(error, name, candidates);
                self.scope().bindings.insert(name.symbol, Binding { entity: Entity::Faulty, declared_at: None });
                Err(self.report(error))
            }
        }
    }

    pub(super) fn lookup_type(&mut self, name: Name) -> Checked<TypeId> {
        match self.lookup(name)? {
            Entity::Type(ty) => Ok(ty),
            entity => self.wrong_kind(name, entity, "a type"),
        }
    }

    /// Adds to `error` the candidate that `name` is most likely a misspelling of.
    pub(super) fn suggest<'n>(
        &self,
        error: Diagnostic,
        name: Name,
        candidates: impl Iterator<Item = &'n str>,
    ) -> Diagnostic {
        let wrong = self.symbols.text(name.symbol);
        if self.diagnostics.is_full() {
            return error;
        }
        let similar = candidates.filter(|candidate| candidate.len().abs_diff(wrong.len()) <= wrong.len() / 3);
        let distances =
            similar.map(|candidate| (strsim::osa_distance(wrong, &candidate.to_ascii_lowercase()), candidate));
        match distances.min() {
            Some((distance, best)) if distance <= wrong.chars().count() / 4 => {
                error.with_help(format!("did you mean `{best}`?"))
            }
            _ => error,
        }
    }
}

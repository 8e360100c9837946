//! `DIM`, `DECLARE`, `PUBLIC`, `SHARE`, `LOCAL` and `OPTION`.

use super::scope::{Entity, Names, Space};
use super::{Checked, Checker, counted};
use crate::basic::flow::{Action, Argument, Life, Number, Shape, VarId, element_count};
use crate::basic::library::Library;
use crate::basic::syntax::{Block, Declared, Expr, ExprKind, Name, Operator, Scope, Setting, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub(super) const MAX_RANK: usize = 3;
const MAX_ELEMENTS: u64 = 65535;
const MAX_LOWER_BOUND: f64 = 32767.0;
/// The upper bounds of an array that Minimal BASIC uses without `DIM`.
const IMPLICIT_BOUND: i32 = 10;

impl Checker<'_> {
    /// Declares what the lines of a module share, and gives what they make public.
    pub(super) fn module_declarations(&mut self, body: &Block) -> Names {
        let mut public = Names::default();
        let mut channel_table = None;
        for statement in body {
            let (scope, list) = match &statement.kind {
                StatementKind::Declare(scope @ (Scope::Public | Scope::Shared), list) => (*scope, list),
                StatementKind::Options { for_module, settings } => {
                    self.apply_options(*for_module, settings);
                    continue;
                }
                _ => continue,
            };
            for declared in list {
                let (space, name, entity) = match declared {
                    Declared::Variable { name, bounds, max_length } => {
                        let variable = self.declared_variable(name, bounds.as_deref(), *max_length, scope);
                        let entity = variable.map_or(Entity::Faulty, Entity::Variable);
                        self.define(|this| &mut this.module.names, Space::Value, name, entity);
                        (Space::Value, name, entity)
                    }
                    &Declared::Routine(kind, ref name) => {
                        let entity = self.module.names.get(kind.into(), &name.text).unwrap_or_else(|| {
                            let what = format!("`EXTERNAL {}` in this module named", kind.keyword());
                            self.unknown(kind.into(), name, &what, &[], "define it before `END MODULE`");
                            Entity::Faulty
                        });
                        (kind.into(), name, entity)
                    }
                    &Declared::Channel(number) => {
                        let table = *channel_table.get_or_insert_with(|| self.new_channel_table());
                        self.module.channels.push((number, table));
                        continue;
                    }
                };
                if scope == Scope::Public {
                    public.insert(space, name, entity);
                }
            }
        }
        public
    }

    pub(super) fn declare(&mut self, scope: Scope, list: &[Declared], span: Span) -> Checked {
        if matches!(scope, Scope::Public | Scope::Shared) {
            if self.kinds.contains_key(&self.body.routine) || self.body.lines.in_block() {
                let help = "put it among the first lines of a module or of the main program";
                return Err(self.error_with_help(span, format!("{} cannot stand here", self.quote(span)), help));
            }
            return Ok(());
        }
        for declared in list {
            match declared {
                Declared::Variable { name, .. } if scope == Scope::External => self.import(Space::Value, name),
                Declared::Variable { name, bounds, max_length } => {
                    let variable = self.declared_variable(name, bounds.as_deref(), *max_length, scope);
                    let entity = variable.map_or(Entity::Faulty, Entity::Variable);
                    if scope == Scope::Local {
                        self.define(|this| &mut this.body.names, Space::Value, name, entity);
                    } else {
                        self.define(|this| &mut this.unit.names, Space::Value, name, entity);
                    }
                }
                &Declared::Routine(kind, ref name) => {
                    if name.text.contains('.') || self.visible(kind.into(), name).is_none() {
                        self.import(kind.into(), name);
                    }
                }
                Declared::Channel(_) => {}
            }
        }
        Ok(())
    }

    /// Makes a name of another unit visible, without the name of its module.
    fn import(&mut self, space: Space, name: &Name) {
        let entity = match self.offered(space, name) {
            Ok(Some(entity)) => entity,
            Ok(None) => {
                let help = "write an `EXTERNAL` routine after `END`, or declare it `PUBLIC` in a module";
                self.unknown(space, name, "external definition of", &[], help);
                Entity::Faulty
            }
            Err(_) => Entity::Faulty,
        };
        let member = Name { text: name.text.rsplit('.').next().unwrap_or_default().into(), span: name.span };
        // If two modules have the name, it goes to the first, and the other's needs its prefix.
        if name.text.contains('.') {
            self.unit.names.insert(space, &member, entity);
        } else {
            self.define(|this| &mut this.unit.names, space, &member, entity);
        }
    }

    fn declared_variable(
        &mut self,
        name: &Name,
        bounds: Option<&[Expr]>,
        max_length: Option<u16>,
        scope: Scope,
    ) -> Checked<VarId> {
        let (owner, life) = match scope {
            Scope::Local if self.body.routine != self.unit.routine => (self.body.routine, Life::Local),
            _ => (self.unit.routine, self.unit_life()),
        };
        let variable = self.new_variable(name, Shape::Scalar, owner, life);
        self.program.variables[variable].max_length = max_length;
        let Some(bounds) = bounds else { return Ok(variable) };
        self.check_rank(name, bounds.len())?;
        let numbers = self.bounds(bounds)?;
        let constants: Option<Vec<_>> = numbers.iter().map(Number::as_constant).collect();
        if let Some(constants) = constants {
            self.program.variables[variable].shape = self.declared_shape(name, bounds, &constants)?;
        } else if owner != self.body.routine || !matches!(scope, Scope::Unit | Scope::Local) || self.input.is_minimal {
            let message = format!("the bounds of {} must be constants", self.quote(name.span));
            return Err(self.error_with_help(name.span, message, "only a unit's own `DIM` can compute them"));
        } else {
            self.program.variables[variable].shape = Shape::Computed(bounds.len());
            self.set_bounds(Library::DefineBounds, variable, numbers);
            self.emit(Action::Allocate(variable));
        }
        Ok(variable)
    }

    pub(super) fn check_rank(&mut self, name: &Name, rank: usize) -> Checked {
        if (1..=MAX_RANK).contains(&rank) {
            return Ok(());
        }
        let message = format!("{} has {}", self.quote(name.span), counted(rank, "dimension"));
        Err(self.error_with_help(name.span, message, format!("an array has from 1 to {MAX_RANK}")))
    }

    fn base(&mut self, user: Span) -> i32 {
        self.unit.first_array.get_or_insert(user);
        self.unit.options.base.unwrap_or(i32::from(!self.input.is_minimal))
    }

    /// The lower and the upper bound of each dimension in turn.
    pub(super) fn bounds(&mut self, dimensions: &[Expr]) -> Checked<Vec<Number>> {
        let mut bounds = Vec::new();
        for dimension in dimensions {
            bounds.extend(match &dimension.kind {
                ExprKind::Binary(Operator::To, ends) => [self.number(&ends[0])?, self.number(&ends[1])?],
                _ => {
                    let base = self.base(dimension.span);
                    [self.constant(base), self.number(dimension)?]
                }
            });
        }
        Ok(bounds)
    }

    /// Calls a library routine that takes an array's bounds and new ones for three dimensions.
    pub(super) fn set_bounds(&mut self, routine: Library, array: VarId, bounds: Vec<Number>) {
        let bounds = bounds.into_iter().chain(std::iter::repeat_with(|| self.constant(0))).take(2 * MAX_RANK);
        let arguments = std::iter::once(Argument::NewBounds(array)).chain(bounds.map(Argument::Number)).collect();
        self.emit_library(routine, arguments);
    }

    fn declared_shape(&mut self, name: &Name, dimensions: &[Expr], constants: &[f64]) -> Checked<Shape> {
        let mut bounds = Vec::new();
        for (dimension, ends) in dimensions.iter().zip(constants.chunks(2)) {
            let (lower, upper) = ((ends[0] + 0.5).floor(), (ends[1] + 0.5).floor());
            if upper < lower {
                return Err(self.error(dimension.span, format!("the upper bound is below the lower bound, {lower}")));
            }
            if lower.abs() > MAX_LOWER_BOUND {
                return Err(self.error(dimension.span, format!("a lower bound must be within ±{MAX_LOWER_BOUND}")));
            }
            bounds.push((lower as i32, upper.min(lower + MAX_ELEMENTS as f64) as i32));
        }
        if element_count(&bounds) > MAX_ELEMENTS {
            return Err(
                self.error(name.span, format!("{} has more than {MAX_ELEMENTS} elements", self.quote(name.span)))
            );
        }
        Ok(Shape::Declared(bounds.into()))
    }

    pub(super) fn implicit_array(&mut self, name: &Name, rank: usize) -> Checked<VarId> {
        self.check_rank(name, rank)?;
        let bounds = vec![(self.base(name.span), IMPLICIT_BOUND); rank];
        self.implicit_variable(name, Shape::Declared(bounds.into()))
    }

    pub(super) fn options(&mut self, for_module: bool, settings: &[Setting], span: Span) -> Checked {
        if settings.iter().any(|setting| matches!(setting, Setting::Base(_))) {
            let error = Diagnostic::error(span, "`OPTION BASE` must come once, before the unit's arrays");
            if let Some(earlier) = self.unit.first_array.replace(span) {
                return Err(self.report(span, error.with_related(earlier, "the base was settled here")));
            }
        }
        self.apply_options(for_module, settings);
        Ok(())
    }

    fn apply_options(&mut self, for_module: bool, settings: &[Setting]) {
        for options in
            [Some(&mut self.unit.options), for_module.then_some(&mut self.module.options)].into_iter().flatten()
        {
            for setting in settings {
                match *setting {
                    Setting::Base(base) => options.base = Some(base),
                    Setting::Degrees(degrees) => options.degrees = degrees,
                }
            }
        }
    }
}

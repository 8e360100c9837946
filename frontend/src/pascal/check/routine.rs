//! Declarations of procedures and functions.

use super::Checker;
use super::scope::{Entity, Scope};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::{self, Name, ParameterType, RoutineBody, TypeName};
use crate::pascal::typed::{Body, Inlining, ParameterMode, Routine, RoutineId, TypeId, TypeKind, VarKind};

impl Checker<'_> {
    pub(super) fn routine_declaration(&mut self, source: &syntax::Routine) {
        let announced = match self.find_in_block(source.name) {
            Some(Entity::Routine(id)) if self.program.routines[id].unit == self.unit => {
                let defines = !matches!(source.body, RoutineBody::Forward);
                defines.then(|| self.awaiting_body.remove_entry(&id)).flatten()
            }
            _ => None,
        };
        let (id, parameter_names) = match announced {
            Some((id, names)) if self.repeats_heading(source, id, &names) => {
                if !source.parameters.is_empty() || source.result.is_some() {
                    self.extension(source.name.span, "a heading to be repeated after `forward`");
                }
                (id, names)
            }
            Some((id, _)) => {
                let error = Diagnostic::error(source.name.span, "this heading differs from the first one");
                let error = error.with_related(self.program.routines[id].span, "first declared here");
                self.report(error.with_help("repeat it exactly, or give just the name"));
                return;
            }
            None => (self.heading(source), source.parameters.iter().map(|parameter| parameter.name).collect()),
        };
        if source.inlining != Inlining::Auto {
            self.program.routines[id].inlining = source.inlining;
        }
        if source.is_interrupt {
            self.declare_handler(id, source.name.span);
        }
        self.program.routines[id].body = match &source.body {
            RoutineBody::Block(declarations, compound) => {
                self.routine_block(id, &parameter_names, declarations, compound)
            }
            RoutineBody::External => Body::External,
            RoutineBody::Intrinsic => Body::Intrinsic,
            RoutineBody::Forward => {
                self.awaiting_body.insert(id, parameter_names);
                return;
            }
        };
        if self.program.routines[id].is_interrupt {
            self.finish_handler(id);
        }
    }

    fn heading(&mut self, source: &syntax::Routine) -> RoutineId {
        let name = source.name;
        let routine = Routine::new(self.spelling(name), name.span, self.unit);
        let id = self.program.routines.push(Routine { parent: self.routine, exported: self.in_interface, ..routine });
        if self.in_runtime() && self.routine.is_none() {
            let earlier = self.program.runtime_routines.insert(self.symbols.text(name.symbol).to_owned(), id);
            if let Some(earlier) = earlier.filter(|_| self.find_in_block(name).is_none()) {
                self.report_duplicate(name, self.program.routines[earlier].span);
            }
        }
        self.parameters_and_result(id, source);
        self.declare(name, Entity::Routine(id));
        id
    }

    pub(super) fn parameters_and_result(&mut self, id: RoutineId, source: &syntax::Routine) {
        let outer = self.routine.replace(id);
        for parameter in &source.parameters {
            let variable = match &parameter.ty {
                ParameterType::Routine(heading) => self.routine_parameter(heading),
                &ParameterType::Data(name) => {
                    let ty = self.type_name(name);
                    if parameter.mode == ParameterMode::Value && self.types().is_huge(ty) {
                        self.report(Diagnostic::error(parameter.name.span, "a huge array must be a `var` parameter"));
                    }
                    self.add_variable(parameter.name, ty, VarKind::Parameter(parameter.mode))
                }
            };
            self.group_starts.extend(parameter.starts_group.then_some(variable));
            self.program.routines[id].parameters.push(variable);
        }
        if source.is_function {
            let ty = self.result_type(source);
            self.program.routines[id].result = Some(self.add_variable(source.name, ty, VarKind::Result));
        }
        self.routine = outer;
    }

    fn result_type(&mut self, source: &syntax::Routine) -> TypeId {
        let fault = match source.result.map(|ty| self.type_name(ty)) {
            None => "this function needs a result type",
            Some(ty) if self.types().is_file(ty) => "a function cannot return a file",
            Some(ty) if self.types().is_huge(ty) => "a function cannot return a huge array",
            Some(ty) => {
                self.restrict_result(ty, source.name.span);
                return ty;
            }
        };
        self.report(Diagnostic::error(source.name.span, fault));
        TypeId::ERROR
    }

    fn type_name(&mut self, name: TypeName) -> TypeId {
        match name {
            TypeName::Named(name) => self.lookup_type(name).unwrap_or(TypeId::ERROR),
            TypeName::AnyString => TypeId::ANY_STRING,
            TypeName::Untyped => TypeId::UNTYPED,
        }
    }

    /// Whether the parts of a heading that `source` has agree with the earlier heading of `id`.
    fn repeats_heading(&mut self, source: &syntax::Routine, id: RoutineId, names: &[Name]) -> bool {
        let Routine { ref parameters, result, .. } = self.program.routines[id];
        let parameters = parameters.clone();
        let agrees = |checker: &mut Self, ty, variable| {
            let pair = [checker.type_name(ty), checker.variable(variable).ty];
            pair[0] == pair[1] || pair.contains(&TypeId::ERROR)
        };
        let same_parameters = source.parameters.len() == parameters.len()
            && source.parameters.iter().zip(parameters).zip(names).all(|((parameter, variable), name)| {
                parameter.name.symbol == name.symbol
                    && self.variable(variable).kind == VarKind::Parameter(parameter.mode)
                    && match &parameter.ty {
                        &ParameterType::Data(ty) => agrees(self, ty, variable),
                        ParameterType::Routine(heading) => {
                            let repeated = self.routine_parameter(heading);
                            self.same_parameter_type(self.variable(repeated).ty, self.variable(variable).ty)
                        }
                    }
            });
        (source.parameters.is_empty() || same_parameters)
            && source.is_function == result.is_some()
            && source.result.zip(result).is_none_or(|(ty, variable)| agrees(self, ty, variable))
    }

    fn routine_block(
        &mut self,
        id: RoutineId,
        parameter_names: &[Name],
        declarations: &[syntax::Declaration],
        compound: &syntax::Compound,
    ) -> Body {
        let outer = self.routine.replace(id);
        self.scopes.push(Scope::default());
        for (index, &name) in parameter_names.iter().enumerate() {
            let parameter = self.program.routines[id].parameters[index];
            match self.types()[self.variable(parameter).ty].kind {
                TypeKind::Routine(heading) => self.declare(name, Entity::Routine(heading)),
                _ => self.declare(name, Entity::Variable(parameter)),
            }
        }
        self.declarations(declarations);

        let body = self.body(compound);
        self.require_result(id);
        self.scopes.pop();
        self.routine = outer;
        body
    }

    pub(super) fn report_missing_bodies(&mut self) {
        let mut missing: Vec<_> = self.awaiting_body.keys().copied().collect();
        missing.sort();
        for id in missing {
            let routine = &self.program.routines[id];
            self.report(Diagnostic::error(
                routine.span,
                format!("`{}` is declared, but its body never comes", routine.name),
            ));
        }
    }
}

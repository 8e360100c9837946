//! The order of checking, and the start and end of each routine.
//!
//! First everything that units offer each other is declared. Then each unit is checked, its internal routines where
//! they stand.

use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;

use super::Checker;
use super::data::Data;
use super::lines::Lines;
use super::scope::{Entity, Names, Space};
use crate::basic::flow::{
    Action, Call, Kind, Label, LibraryCall, Life, RegionId, Routine, RoutineId, Shape, SiteId, VarId,
};
use crate::basic::library::Library;
use crate::basic::syntax::{self, Block, Exit, Heading, Line, Name, Parameter, RoutineKind, Unit};
use crate::source::Span;

/// A 4 by 4 matrix of reals.
pub(super) const TRANSFORM: Kind = Kind::Record(128);
/// The head of a list of channels.
const CHANNEL_TABLE: Kind = Kind::Record(4);
/// The most in one routine; few of that size would fit in a code segment.
const MAX_STEPS: usize = 20_000;

#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    pub base: Option<i32>,
    pub degrees: bool,
}

/// What the units of a module share.
#[derive(Default)]
pub(super) struct ModuleScope {
    pub names: Names,
    pub options: Options,
    /// Each shared channel's number, with the table that holds it.
    pub channels: Vec<(u16, VarId)>,
}

/// The program unit being checked.
pub(super) struct UnitScope<'a> {
    pub syntax: &'a Unit,
    pub routine: RoutineId,
    pub names: Names,
    pub options: Options,
    /// The first array whose bounds depended on `OPTION BASE`.
    pub first_array: Option<Span>,
    /// In the order of `syntax.routines`.
    pub internals: Vec<RoutineId>,
    pub data: Option<Data>,
    pub channels: Option<VarId>,
    pub tracer: Option<VarId>,
}

impl<'a> UnitScope<'a> {
    pub fn new(syntax: &'a Unit, routine: RoutineId, module: &ModuleScope) -> Self {
        let (names, first_array, internals, data, channels, tracer) = Default::default();
        UnitScope { syntax, routine, names, options: module.options, first_array, internals, data, channels, tracer }
    }
}

/// The routine being checked.
pub(super) struct Body {
    pub routine: RoutineId,
    /// Its parameters and `LOCAL` variables.
    pub names: Names,
    pub site: SiteId,
    /// The region that protects the steps being emitted, and the one whose handler they are in.
    pub region: Option<RegionId>,
    pub handler: Option<RegionId>,
    pub in_detached_handler: bool,
    /// The open loops, the innermost last, with where `EXIT` goes.
    pub loops: Vec<(Exit, Label)>,
    pub counters: FxHashMap<VarId, Span>,
    pub lines: Lines,
    pub returns: Option<VarId>,
}

impl Body {
    pub fn new(routine: RoutineId) -> Self {
        let (names, region, handler, in_detached_handler, loops, counters, lines, returns) = Default::default();
        let site = SiteId::new(0);
        Body { routine, names, site, region, handler, in_detached_handler, loops, counters, lines, returns }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn all_units(&mut self) {
        let source = self.input.source;
        let name = source.name.as_ref().map_or(self.input.name, |name| self.input.sources.text(name.span));
        let main = self.new_routine(name, self.input.start, None);
        let externals: Vec<_> = source.externals.iter().map(|each| self.declare_routine(&each.heading, None)).collect();
        for (external, &id) in source.externals.iter().zip(&externals) {
            let heading = &external.heading;
            self.define(|this| &mut this.externals, heading.kind.into(), &heading.name, Entity::Routine(id));
        }
        let main_name = source.name.as_ref().map_or("".into(), |name| name.text.clone());
        let main_scope = self.declare_module(main_name, &source.main, main);
        let modules: Vec<_> = source.modules.iter().map(|module| self.declare_named_module(module)).collect();

        self.module = main_scope;
        let starts: Vec<_> = modules.iter().map(|(_, body, _)| *body).collect();
        self.check_unit(&source.main, main, None, &starts);
        for (external, id) in source.externals.iter().zip(externals) {
            self.module = ModuleScope::default();
            self.check_unit(&external.unit, id, Some(&external.heading), &[]);
        }
        for (module, (scope, body, members)) in source.modules.iter().zip(modules) {
            self.module = scope;
            self.check_unit(&module.unit, body, None, &[]);
            for (external, id) in module.externals.iter().zip(members) {
                self.check_unit(&external.unit, id, Some(&external.heading), &[]);
            }
        }
    }

    /// Gives what the module's units share, the routine for its body, and its external routines.
    fn declare_named_module(&mut self, module: &'a syntax::Module) -> (ModuleScope, RoutineId, Vec<RoutineId>) {
        let Name { text, span } = &module.name;
        if self.publics.contains_key(text) {
            self.error(*span, format!("there is already a module {}", self.quote(*span)));
        }
        let body = self.new_routine(self.input.sources.text(*span), *span, None);
        let members: Vec<_> = module.externals.iter().map(|each| self.declare_routine(&each.heading, None)).collect();
        for (external, &id) in module.externals.iter().zip(&members) {
            let heading = &external.heading;
            self.define(|this| &mut this.module.names, heading.kind.into(), &heading.name, Entity::Routine(id));
        }
        (self.declare_module(text.clone(), &module.unit, body), body, members)
    }

    fn declare_module(&mut self, name: Rc<str>, unit: &'a Unit, routine: RoutineId) -> ModuleScope {
        (self.unit, self.body) = (UnitScope::new(unit, routine, &self.module), Body::new(routine));
        let public = self.module_declarations(&unit.body);
        self.publics.insert(name, public);
        std::mem::take(&mut self.module)
    }

    fn new_routine(&mut self, name: &str, span: Span, unit: Option<RoutineId>) -> RoutineId {
        self.program.routines.push(Routine {
            name: name.to_owned(),
            span,
            unit: unit.unwrap_or(self.program.routines.next_key()),
            parameters: Vec::new(),
            result: None,
            steps: Vec::new(),
            labels: PrimaryMap::new(),
            sites: PrimaryMap::new(),
            regions: PrimaryMap::new(),
            setup: Vec::new(),
            cleanup: Vec::new(),
        })
    }

    /// A picture takes its transform after the declared parameters.
    fn declare_routine(&mut self, heading: &Heading, unit: Option<RoutineId>) -> RoutineId {
        let Heading { name, kind, .. } = heading;
        let id = self.new_routine(self.input.sources.text(name.span), name.span, unit);
        self.kinds.insert(id, *kind);
        let passing = if *kind == RoutineKind::Function { Life::ValueParameter } else { Life::ReferenceParameter };
        let hidden = |this: &mut Self, kind, life| {
            let variable = this.temporary(kind);
            (this.program.variables[variable].owner, this.program.variables[variable].life) = (id, life);
            variable
        };
        let mut parameters = Vec::new();
        for parameter in &heading.parameters {
            parameters.push(match parameter {
                Parameter::Scalar(name) => self.new_variable(name, Shape::Scalar, id, passing),
                Parameter::Array(name, rank) => {
                    self.check_rank(name, *rank).ok();
                    self.new_variable(name, Shape::Passed(*rank), id, passing)
                }
                &Parameter::Channel(number) => {
                    let variable = hidden(self, Kind::Number, Life::ValueParameter);
                    self.channel_parameters.insert(variable, number);
                    variable
                }
            });
        }
        parameters.extend((*kind == RoutineKind::Picture).then(|| hidden(self, TRANSFORM, Life::ReferenceParameter)));
        let result_life = if name.is_string() { Life::ReferenceParameter } else { Life::Local };
        let result = (*kind == RoutineKind::Function).then(|| self.new_variable(name, Shape::Scalar, id, result_life));
        (self.program.routines[id].parameters, self.program.routines[id].result) = (parameters, result);
        id
    }

    /// Checks a unit, which first runs the bodies of `modules`.
    fn check_unit(&mut self, syntax: &'a Unit, id: RoutineId, heading: Option<&Heading>, modules: &[RoutineId]) {
        (self.unit, self.body) = (UnitScope::new(syntax, id, &self.module), Body::new(id));
        if let Some(heading) = heading {
            self.unit.names.insert(heading.kind.into(), &heading.name, Entity::Routine(id));
        }
        for syntax::Routine { heading, .. } in &syntax.routines {
            let internal = self.declare_routine(heading, Some(id));
            self.unit.internals.push(internal);
            if !self.input.is_minimal {
                self.define_internal(heading, internal);
            }
        }
        self.check_handler_names();
        self.start_body(heading, |this| &mut this.unit.names);
        for (number, shared) in self.module.channels.clone() {
            let table = self.channel_table();
            self.emit_library(
                Library::BindChannel,
                arguments![table, self.constant(number), self.handle(shared, self.constant(number))],
            );
        }
        for &routine in modules {
            self.emit(Action::Call(Call { routine, arguments: Vec::new() }));
        }
        self.finish_body(&syntax.body);
    }

    fn define_internal(&mut self, heading: &Heading, id: RoutineId) {
        self.define(|this| &mut this.unit.names, heading.kind.into(), &heading.name, Entity::Routine(id));
    }

    pub(super) fn internal_routine(&mut self, index: usize) {
        let (syntax::Routine { heading, body }, id) = (&self.unit.syntax.routines[index], self.unit.internals[index]);
        let outer = std::mem::replace(&mut self.body, Body::new(id));
        self.start_body(Some(heading), |this| &mut this.body.names);
        self.finish_body(body);
        self.body = outer;
        // In Minimal BASIC a function is known only after its line.
        self.define_internal(heading, id);
    }

    /// Puts the parameters into `names`, and emits what they need.
    fn start_body(&mut self, heading: Option<&Heading>, names: fn(&mut Self) -> &mut Names) {
        let line = heading.map_or(Line { number: None, span: self.routine().span }, |heading| heading.line);
        let start = self.label_here();
        self.start_site(line, start);
        let Some(heading) = heading else { return };
        let variables = self.routine().parameters.clone();
        for (parameter, &variable) in heading.parameters.iter().zip(&variables) {
            match parameter {
                Parameter::Scalar(name) | Parameter::Array(name, _) => {
                    self.define(names, Space::Value, name, Entity::Variable(variable));
                }
                &Parameter::Channel(number) => {
                    let table = self.channel_table();
                    self.emit_library(
                        Library::BindChannel,
                        arguments![table, self.constant(number), self.load(variable)],
                    );
                    if self.body.routine != self.unit.routine {
                        let arguments = arguments![table, self.load(variable)];
                        self.routine().cleanup.push(LibraryCall { routine: Library::UnbindChannel, arguments });
                    }
                }
            }
        }
        if let (RoutineKind::Picture, Some(&transform)) = (heading.kind, variables.last()) {
            let call = |routine| LibraryCall { routine, arguments: arguments![transform] };
            self.routine().setup.push(call(Library::EnterPicture));
            self.routine().cleanup.push(call(Library::LeavePicture));
        }
    }

    fn finish_body(&mut self, block: &'a Block) {
        self.statements(block);
        self.emit(if self.body.routine == self.program.main { Action::Stop } else { Action::Exit });
        self.check_jumps();
        if self.routine().steps.len() > MAX_STEPS {
            let (span, message) =
                (self.routine().span, format!("`{}` takes more than {MAX_STEPS} steps", self.routine().name));
            self.error_with_help(span, message, "move parts of it into subprograms");
        }
    }

    /// The unit's list of channels. Those that an external routine opens are closed when it ends.
    pub(super) fn channel_table(&mut self) -> VarId {
        self.unit.channels.unwrap_or_else(|| {
            let table = self.new_channel_table();
            if self.unit_life() == Life::Local {
                let close = LibraryCall { routine: Library::CloseChannels, arguments: arguments![table] };
                self.program.routines[self.unit.routine].cleanup.push(close);
            }
            *self.unit.channels.insert(table)
        })
    }

    pub(super) fn new_channel_table(&mut self) -> VarId {
        self.program.uses_files = true;
        self.unit_temporary(CHANNEL_TABLE)
    }
}

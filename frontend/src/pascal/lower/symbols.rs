//! The module under construction. A function or global is added when it is first mentioned, so that nothing unused
//! is ever lowered.

use std::collections::VecDeque;

use cabc_mir::{Convention, FuncId, Function, Global, GlobalId, Inlining, Linkage, Module, Placement, Signature, Type};
use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{ADDRESS, variable_shape};
use super::{Context, foreign, jumps};
use crate::pascal::typed::{self, RoutineId, UnitId, VarId, VarKind};

pub(super) struct Symbols<'p> {
    context: &'p Context<'p>,
    pub module: Module,
    /// The routines that have been mentioned but not lowered.
    pub pending: VecDeque<(RoutineId, FuncId)>,
    /// Whether the program has a division that may trap.
    pub needs_trap_handler: bool,
    functions: FxHashMap<RoutineId, FuncId>,
    /// The functions through which routines that are passed as arguments are called.
    pub thunks: FxHashMap<RoutineId, FuncId>,
    globals: FxHashMap<VarId, GlobalId>,
    literals: FxHashMap<Vec<u8>, GlobalId>,
    sets: FxHashMap<Vec<u8>, GlobalId>,
    main_checkpoint: Option<GlobalId>,
    exposed: Option<GlobalId>,
    taken_names: FxHashSet<String>,
    /// The unit that may use each outermost name without a prefix.
    name_owners: FxHashMap<&'p str, UnitId>,
}

impl<'p> Symbols<'p> {
    pub fn new(context: &'p Context<'p>) -> Self {
        let program = context.program;
        let mut module = Module::new(&program.routines[program.main].name);
        module.files.extend(context.sources.files().map(|file| file.path().display().to_string()));

        let routines = program.routines.values().filter(|routine| routine.parent.is_none());
        let globals = program.variables.values().filter(|variable| variable.owner.is_none());
        let mut names: Vec<_> = routines.map(|routine| (routine.name.as_str(), routine.unit)).collect();
        names.extend(globals.map(|variable| (variable.name.as_str(), variable.unit)));
        // The last claim wins: the program's own, before a unit's, before the library's.
        let own_unit = program.routines[program.main].unit;
        names.sort_by_key(|&(_, unit)| (!program.units[unit].is_runtime, unit == own_unit));

        Symbols {
            context,
            module,
            pending: VecDeque::new(),
            needs_trap_handler: false,
            functions: FxHashMap::default(),
            thunks: FxHashMap::default(),
            sets: FxHashMap::default(),
            globals: FxHashMap::default(),
            literals: FxHashMap::default(),
            main_checkpoint: None,
            exposed: None,
            taken_names: FxHashSet::default(),
            name_owners: names.into_iter().collect(),
        }
    }

    /// The function for a routine that is not an intrinsic.
    pub fn function(&mut self, id: RoutineId) -> FuncId {
        if let Some(&function) = self.functions.get(&id) {
            return function;
        }
        let program = self.context.program;
        let routine = &program.routines[id];
        let mut function = Function::new(self.routine_name(id), self.signature(id));
        function.position = self.context.position(routine.span);
        function.inlining = match routine.inlining {
            typed::Inlining::Auto => Inlining::Auto,
            typed::Inlining::Always => Inlining::Always,
            typed::Inlining::Never => Inlining::Never,
        };
        if foreign::is_imported(program, id) {
            function.signature = foreign::signature(program, id);
            function.linkage = Linkage::Import(foreign::symbol(&routine.name));
        } else {
            self.pending.push_back((id, FuncId::new(self.module.functions.len())));
        }
        let function = self.module.functions.push(function);
        self.functions.insert(id, function);
        function
    }

    /// The offset for a structured result, then the declared parameters, then the captures.
    fn signature(&self, id: RoutineId) -> Signature {
        let mut signature = self.declared_signature(id);
        for capture in &self.context.captures.parameters[id] {
            signature.params.extend(capture.shape(self.context.program));
        }
        signature
    }

    /// The signature of a routine without its captures.
    pub fn declared_signature(&self, id: RoutineId) -> Signature {
        let program = self.context.program;
        let routine = &program.routines[id];
        let mut signature = Signature::default();
        if routine.is_interrupt {
            (signature.params, signature.convention) = (ADDRESS.into(), Convention::Interrupt);
            return signature;
        }
        match routine.result.map(|result| variable_shape(program, result)) {
            Some(Some(shape)) => signature.results.extend(shape),
            Some(None) => signature.params.push(Type::Ptr),
            None => {}
        }
        for &parameter in &routine.parameters {
            signature.params.extend(variable_shape(program, parameter).unwrap_or(ADDRESS));
        }
        signature
    }

    /// The global for a variable that no routine owns.
    pub fn global(&mut self, id: VarId) -> GlobalId {
        if let Some(&global) = self.globals.get(&id) {
            return global;
        }
        let program = self.context.program;
        let variable = &program.variables[id];
        let name = self.outermost_name(&variable.name, variable.unit);
        let mut global = Global::variable(self.unique(name), program.types[variable.ty].size);
        if let VarKind::Global { initial, .. } = &variable.kind {
            global.contents.clone_from(initial);
            global.constant = initial.is_some() && !self.context.usage.variables[id].assigned;
        }
        if self.context.is_exported(id) {
            let symbol = foreign::symbol(&variable.name);
            global.constant = false;
            if foreign::is_separate(program, variable.unit) {
                (global.linkage, global.contents) = (Linkage::Import(symbol), None);
            } else {
                global.linkage = Linkage::Export(symbol);
            }
        }
        global.placement = if program.types.is_huge(variable.ty) {
            Placement::Far
        } else if self.context.is_exported(id) || self.context.is_library_variable(id) {
            Placement::Near
        } else {
            Placement::Any
        };
        let global = self.module.globals.push(global);
        self.globals.insert(id, global);
        global
    }

    /// A constant that holds the string `text`, length first.
    pub fn literal(&mut self, text: &[u8]) -> GlobalId {
        if let Some(&global) = self.literals.get(text) {
            return global;
        }
        let name = self.unique(format!("string.{}", self.literals.len()));
        let contents = [&(text.len() as u16).to_le_bytes(), text].concat();
        let global = self.module.globals.push(Global::constant(name, contents));
        self.literals.insert(text.to_vec(), global);
        global
    }

    /// A constant that holds the bytes of a set.
    pub fn set(&mut self, bytes: Vec<u8>) -> GlobalId {
        if let Some(&global) = self.sets.get(&bytes) {
            return global;
        }
        let name = self.unique(format!("set.{}", self.sets.len()));
        let global = self.module.globals.push(Global::constant(name, bytes.clone()));
        self.sets.insert(bytes, global);
        global
    }

    /// The checkpoint for jumps into the main block, which has one activation and so needs no capture.
    pub fn main_checkpoint(&mut self) -> GlobalId {
        let global = self.main_checkpoint.unwrap_or_else(|| {
            let name = self.unique(format!("{}.checkpoint", self.module.name));
            self.module.globals.push(Global::variable(name, jumps::CHECKPOINT_SIZE.into()))
        });
        *self.main_checkpoint.insert(global)
    }

    /// A word that is only written, with the offsets of variables that must escape.
    pub fn exposed(&mut self) -> GlobalId {
        let global = self.exposed.unwrap_or_else(|| {
            let name = self.unique("exposed".to_owned());
            self.module.globals.push(Global::variable(name, 2))
        });
        *self.exposed.insert(global)
    }

    /// `name`, with a number after it if it is taken.
    pub fn unique(&mut self, name: String) -> String {
        let numbered = (2..).map(|number| format!("{name}.{number}"));
        let mut candidates = std::iter::once(name.clone()).chain(numbered);
        candidates.find(|candidate| self.taken_names.insert(candidate.clone())).expect("the numbers never run out")
    }

    fn routine_name(&mut self, id: RoutineId) -> String {
        let program = self.context.program;
        let path = std::iter::once(id).chain(program.enclosing(id));
        let mut names: Vec<_> = path.map(|routine| program.routines[routine].name.clone()).collect();
        names.reverse();
        names[0] = self.outermost_name(&names[0], program.routines[id].unit);
        self.unique(names.join("."))
    }

    fn outermost_name(&self, name: &str, unit: UnitId) -> String {
        match self.name_owners.get(name) {
            Some(&owner) if owner != unit => format!("{}.{name}", self.context.program.units[unit].name),
            _ => name.to_owned(),
        }
    }
}

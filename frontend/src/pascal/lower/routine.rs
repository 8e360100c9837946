//! The state of lowering one routine, its entry and exit, and where its variables live.

use cabc_mir::{Address, Block, Builder, Condition, Function, Intrinsic, Op, Slot, TerminatorKind, Type, Value};
use rustc_hash::FxHashMap;

use super::Context;
use super::analysis::captures::Capture;
use super::emit::RuntimeError;
use super::library::Library;
use super::loops::LoopTargets;
use super::place::Location;
use super::shape::{is_reference, variable_shape};
use super::symbols::Symbols;
use crate::pascal::typed::{Body, LabelId, Program, RoutineId, TypeId, Types, VarId, VarKind, WithId};

/// The stack that a checked routine leaves for the run-time library and for interrupts.
const STACK_RESERVE: u32 = 1536;

/// Builds one function. The sibling modules add a method for each construct.
pub(super) struct Lowering<'a, 'p> {
    pub context: &'p Context<'p>,
    pub program: &'p Program,
    pub types: &'p Types,
    pub symbols: &'a mut Symbols<'p>,
    pub routine: RoutineId,
    pub builder: Builder,
    /// Where `return` goes.
    pub exit: Block,
    pub labels: FxHashMap<LabelId, Block>,
    /// The enclosing loops, the innermost last.
    pub loops: Vec<LoopTargets>,
    /// The values of the enclosing loops' variables, where nothing but the loop changes them.
    pub counters: FxHashMap<VarId, Value>,
    pub withs: FxHashMap<WithId, Address>,
    /// The checkpoints of this routine and those around it.
    pub checkpoints: FxHashMap<RoutineId, Address>,
    groups: FxHashMap<RoutineId, Address>,
    variables: FxHashMap<VarId, Location>,
    temporaries: Vec<Slot>,
    temporaries_in_use: usize,
}

impl<'a, 'p> Lowering<'a, 'p> {
    pub fn new(context: &'p Context<'p>, symbols: &'a mut Symbols<'p>, routine: RoutineId, function: Function) -> Self {
        let mut builder = Builder::new(function);
        Lowering {
            context,
            program: context.program,
            types: &context.program.types,
            symbols,
            routine,
            exit: builder.create_block(),
            builder,
            labels: FxHashMap::default(),
            loops: Vec::new(),
            counters: FxHashMap::default(),
            withs: FxHashMap::default(),
            checkpoints: FxHashMap::default(),
            groups: FxHashMap::default(),
            variables: FxHashMap::default(),
            temporaries: Vec::new(),
            temporaries_in_use: 0,
        }
    }

    /// Lowers the routine's statements.
    pub fn body(mut self) -> Function {
        let routine = &self.program.routines[self.routine];
        let Body::Statements { statements, end } = &routine.body else { unreachable!("{} has no body", routine.name) };
        let is_main = self.routine == self.program.main;
        self.receive_arguments();
        if is_main {
            self.library(Library::StartProgram, &[]);
        }
        self.save_checkpoint();
        self.check_stack();
        self.start_files();
        self.statements(statements);

        self.at(*end);
        self.fall_into(self.exit);
        if is_main {
            let success = self.builder.int(Type::I8, 0);
            self.stop(success);
        } else {
            self.discard_files();
            let result = routine.result.filter(|&result| variable_shape(self.program, result).is_some());
            let values = result.map(|result| self.read_variable(result)).unwrap_or_default();
            self.builder.ret(&values);
        }
        self.builder.finish()
    }

    /// Ends the program with an exit status.
    pub fn stop(&mut self, status: Value) {
        self.close_bound_files(status);
        self.library(Library::StopProgram, &[status]);
        self.builder.terminate(TerminatorKind::Unreachable, &[], []);
    }

    /// Binds the function's parameters, in the order that [`Symbols::function`] gave them. It does not branch, as a
    /// checkpoint must be in the entry block.
    fn receive_arguments(&mut self) {
        let program = self.program;
        let routine = &program.routines[self.routine];
        if routine.is_interrupt {
            return self.receive_registers();
        }
        let mut arguments = self.builder.params().to_vec().into_iter();
        let mut take = |count| arguments.by_ref().take(count).collect::<Vec<_>>();

        if let Some(result) = routine.result.filter(|&result| variable_shape(program, result).is_none()) {
            let address = self.builder.near(take(1)[0]);
            self.bind(result, address);
        }
        for &parameter in &routine.parameters {
            if let Some(shape) = variable_shape(program, parameter) {
                self.write_variable(parameter, &take(shape.len()));
                continue;
            }
            let argument = Self::to_address(&take(2));
            if is_reference(program, parameter) || self.context.borrowed.contains(&parameter) {
                self.bind(parameter, argument);
            } else {
                let copy = self.variable(parameter).address();
                self.copy_structure(copy, argument, program.variables[parameter].ty);
            }
        }
        for &capture in &self.context.captures.parameters[self.routine] {
            self.receive_capture(capture, &take(capture.shape(program).len()));
        }
    }

    pub fn receive_capture(&mut self, capture: Capture, values: &[Value]) {
        match capture {
            Capture::Value(variable) => {
                let location = self.registers(variable, capture.shape(self.program));
                self.variables.insert(variable, location);
                self.write_variable(variable, values);
            }
            Capture::Far(variable) => self.bind(variable, Self::to_address(values)),
            Capture::Near(variable) => {
                let address = self.builder.near(values[0]);
                self.bind(variable, address);
            }
            Capture::Group(owner) => {
                self.groups.insert(owner, self.builder.near(values[0]));
            }
            Capture::Checkpoint(owner) => {
                self.checkpoints.insert(owner, self.builder.near(values[0]));
            }
        }
    }

    pub fn bind(&mut self, variable: VarId, address: Address) {
        let name = &self.program.variables[variable].name;
        self.builder.function().name_value(address.segment, &format!("{name}.seg"));
        self.builder.function().name_value(address.offset, name);
        self.variables.insert(variable, Location::Memory(address));
    }

    fn check_stack(&mut self) {
        if self.context.options.checks.stack && !self.in_library() {
            let left = self.builder.inst(Op::Intrinsic(Intrinsic::StackLeft), &[], &[Type::I16])[0];
            let reserve = self.word(STACK_RESERVE);
            let enough = self.compare(Condition::UGe, left, reserve);
            self.require(enough, RuntimeError::StackOverflow);
        }
    }

    pub fn in_library(&self) -> bool {
        self.program.is_runtime(self.routine)
    }

    /// Where a variable lives. It gets its home when it is first mentioned.
    pub fn variable(&mut self, id: VarId) -> Location {
        if let Some(location) = self.variables.get(&id) {
            return location.clone();
        }
        if let Some(&Capture::Group(owner)) = self.context.captures.variables.get(&id) {
            let group = self.group(owner);
            return Location::Memory(self.displaced(group, self.context.captures.group_offsets[&id].into()));
        }
        let variable = &self.program.variables[id];
        let location = match variable_shape(self.program, id) {
            Some(shape) if self.fits_registers(id) => self.registers(id, shape),
            _ if variable.owner.is_none() => Location::Memory(self.builder.global_address(self.symbols.global(id))),
            _ => Location::Memory(self.slot(&variable.name, self.types[variable.ty].size as u16)),
        };
        self.variables.insert(id, location.clone());
        location
    }

    /// Whether only this activation's own statements can touch the variable.
    fn fits_registers(&self, id: VarId) -> bool {
        let used = &self.context.usage.variables[id];
        let is_private = match &self.program.variables[id].kind {
            VarKind::Global { initial, .. } => {
                !used.used_away_from_home && initial.is_none() && !self.context.is_exported(id)
            }
            _ => matches!(self.context.captures.variables.get(&id), None | Some(Capture::Value(_))),
        };
        is_private && !used.addressed && self.nonlocal_labels(self.routine).next().is_none()
    }

    fn registers(&mut self, id: VarId, shape: &[Type]) -> Location {
        let name = &self.program.variables[id].name;
        Location::Registers(match *shape {
            [segment, offset] => {
                [self.builder.declare(&format!("{name}.seg"), segment), self.builder.declare(name, offset)].into()
            }
            _ => shape.iter().map(|&ty| self.builder.declare(name, ty)).collect(),
        })
    }

    /// The address of the captured scalars of `owner`.
    pub fn group(&mut self, owner: RoutineId) -> Address {
        if !self.groups.contains_key(&owner) {
            let address = self.slot("captured", self.context.captures.group_sizes[owner]);
            self.groups.insert(owner, address);
        }
        self.groups[&owner]
    }

    pub fn slot(&mut self, name: &str, size: u16) -> Address {
        let slot = self.builder.add_slot(name, size);
        self.builder.slot_address(slot)
    }

    /// Room for `size` bytes until the next statement starts.
    pub fn temporary(&mut self, size: u32) -> Address {
        if self.temporaries_in_use == self.temporaries.len() {
            self.temporaries.push(self.builder.add_slot("", 0));
        }
        let slot = self.temporaries[self.temporaries_in_use];
        self.temporaries_in_use += 1;
        let data = &mut self.builder.function().slots[slot];
        data.size = data.size.max(size as u16);
        self.builder.slot_address(slot)
    }

    pub fn temporary_for(&mut self, ty: TypeId) -> Address {
        self.temporary(self.types[ty].size)
    }

    pub fn release_temporaries(&mut self) {
        self.temporaries_in_use = 0;
    }
}

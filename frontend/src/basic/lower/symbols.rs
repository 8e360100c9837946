//! The functions and globals of the program.

use cabc_mir::{FuncId, Function, Global, GlobalId, Placement, Signature, Type};
use rustc_hash::FxHashMap;

use super::Context;
use crate::basic::flow::{Kind, Life, RoutineId, VarId};
use crate::basic::library::{FAULT, Library};
use crate::pascal::Host;

const ADDRESS: [Type; 2] = [Type::I16, Type::Ptr];
/// How much of the data segment arrays may take. The rest get segments of their own.
const NEAR_ARRAY_BYTES: u32 = 32 * 1024;

/// The globals that make up a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Value,
    Bounds,
}

pub(super) struct Symbols<'h, 'p> {
    context: Context<'h>,
    pub host: &'h mut Host<'p>,
    pub functions: FxHashMap<RoutineId, FuncId>,
    /// For each routine that has been lowered, whether it may return with an exception.
    pub raises: FxHashMap<RoutineId, bool>,
    globals: FxHashMap<(VarId, Part), GlobalId>,
    near_array_bytes: u32,
    library_raises: FxHashMap<&'static str, bool>,
}

impl<'h, 'p> Symbols<'h, 'p> {
    pub fn new(context: Context<'h>, host: &'h mut Host<'p>) -> Self {
        let (functions, raises, globals, near_array_bytes, library_raises) = Default::default();
        let mut symbols = Symbols { context, host, functions, raises, globals, near_array_bytes, library_raises };
        for &id in context.effects.order.iter().rev() {
            let routine = &context.program.routines[id];
            let mut function = Function::new(symbols.host.unique(routine.name.clone()), symbols.signature(id));
            function.position = symbols.host.position(routine.span);
            symbols.functions.insert(id, symbols.host.module().functions.push(function));
        }
        symbols
    }

    /// The address for a string result, then the declared parameters, then the addresses of the captured variables.
    fn signature(&self, id: RoutineId) -> Signature {
        let (context, program) = (self.context, self.context.program);
        let mut signature = Signature::default();
        match program.routines[id].result {
            Some(result) if program.variables[result].kind == Kind::Number => {
                signature.results.push(context.stored_type(result))
            }
            Some(_) => signature.params.extend(ADDRESS),
            None => {}
        }
        let reference = |id: VarId| ADDRESS.repeat(if program.variables[id].rank() > 0 { 2 } else { 1 });
        for &parameter in &program.routines[id].parameters {
            let variable = &program.variables[parameter];
            signature.params.extend(match variable.kind {
                _ if variable.rank() > 0 || context.effects.is_reference(program, parameter) => reference(parameter),
                Kind::Number => vec![context.stored_type(parameter)],
                _ => [&ADDRESS[..], &[Type::I16]].concat(),
            });
        }
        signature.params.extend(context.captures(id).flat_map(reference));
        signature
    }

    pub fn library_raises(&mut self, routine: Library) -> bool {
        *self.library_raises.entry(routine.name()).or_insert_with(|| self.host.may_write(routine.name(), FAULT))
    }

    /// The global for a part of a variable, which `make` gives without a name when it is first asked for.
    pub fn global(&mut self, id: VarId, part: Part, make: impl FnOnce(&mut Self) -> Global) -> GlobalId {
        if let Some(&global) = self.globals.get(&(id, part)) {
            return global;
        }
        let program = self.context.program;
        let variable = &program.variables[id];
        let mut name = if variable.name.is_empty() { format!("{id}") } else { variable.name.clone() };
        if variable.life != Life::Static {
            name = format!("{}.{name}", program.routines[variable.owner].name);
        }
        let mut global = make(self);
        global.name = self.host.unique(if part == Part::Bounds { name + ".bounds" } else { name });
        let global = self.host.module().globals.push(global);
        *self.globals.entry((id, part)).or_insert(global)
    }

    /// Room for the elements of an array, which the program clears itself, to keep its file small.
    pub fn elements(&mut self, id: VarId, bytes: u32) -> GlobalId {
        self.global(id, Part::Value, |symbols| {
            let is_near = !symbols.context.is_huge(id) && symbols.near_array_bytes + bytes <= NEAR_ARRAY_BYTES;
            symbols.near_array_bytes += if is_near { bytes } else { 0 };
            let mut global = Global::variable("", bytes);
            global.placement = if is_near { Placement::Any } else { Placement::Far };
            global
        })
    }
}

impl<'p> Context<'p> {
    /// The variables of its unit that a routine gets the addresses of.
    pub(super) fn captures(&self, id: RoutineId) -> impl Iterator<Item = VarId> + use<'p> {
        let unit = self.program.routines[id].unit;
        self.effects.routines[unit].captures.iter().copied().filter(move |_| unit != id)
    }
}

/// Static data that the program may change.
pub(super) fn initialized(contents: Vec<u8>) -> Global {
    let mut global = Global::constant("", contents);
    global.constant = false;
    global
}

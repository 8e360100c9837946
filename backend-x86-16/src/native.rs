//! Routines that the back end has as assembly text, linked into the module as they are asked for.

use cabc_mir::{FuncId, Function, Global, GlobalId, Module, Signature};
use rustc_hash::FxHashMap;

use crate::abi::Abi;
use crate::asm::symbolic;
use crate::code::Listing;
use crate::x86::{Mem, Op, Operand, Reg, RegSet, Symbol};

/// A function that has machine code in place of blocks.
#[derive(Debug)]
pub(crate) struct NativeRoutine {
    pub(crate) id: FuncId,
    pub(crate) abi: Abi,
    pub(crate) listing: Listing,
}

/// Some routines that may call each other, though none is recursive.
pub(crate) struct Sources {
    /// What the names of its routines and variables start with in the module.
    pub(crate) prefix: &'static str,
    /// Each holds routines, from a line `NAME proc` to a line `endp`.
    pub(crate) texts: &'static [&'static str],
    /// The variables that the routines name, and their sizes.
    pub(crate) variables: &'static [(&'static str, u32)],
    /// The registers that every routine restores.
    pub(crate) preserved: RegSet,
}

/// What has been linked of some [`Sources`].
pub(crate) struct Natives {
    sources: &'static Sources,
    /// Callees come first.
    pub(crate) routines: Vec<NativeRoutine>,
    /// The index in `routines` of each name.
    linked: FxHashMap<String, usize>,
    pub(crate) variables: FxHashMap<&'static str, GlobalId>,
}

impl Natives {
    pub(crate) fn new(sources: &'static Sources) -> Self {
        Natives { sources, routines: Vec::new(), linked: FxHashMap::default(), variables: FxHashMap::default() }
    }

    /// Links the routine `name`, if there is one, for compiled code to call with the words of its arguments in `regs`.
    pub(crate) fn entry_point(
        &mut self,
        module: &mut Module,
        name: &str,
        signature: &Signature,
        regs: &[Reg],
    ) -> Option<FuncId> {
        let index = self.routine(module, name)?;
        let routine = &mut self.routines[index];
        routine.abi.passing = Abi::assumed(signature).passing;
        routine.abi.argument_regs = regs.into();
        module.functions[routine.id].signature = signature.clone();
        Some(routine.id)
    }

    /// Links the routine `name`, if there is one, with all that it names.
    fn routine(&mut self, module: &mut Module, name: &str) -> Option<usize> {
        if let Some(&index) = self.linked.get(name) {
            return Some(index);
        }
        let header = format!("\n{name} proc");
        let (text, _) = self.sources.texts.iter().find_map(|text| text.split_once(&header))?.1.split_once("\nendp")?;
        let mut clobbers = RegSet::EMPTY;
        let assembled = symbolic::assemble(text, &mut |name| {
            self.variable(module, name).or_else(|| {
                let index = self.routine(module, name)?;
                clobbers |= self.routines[index].abi.clobbers;
                Some(Symbol::Function(self.routines[index].id).into())
            })
        });
        let listing = assembled.unwrap_or_else(|error| panic!("the built-in routine `{name}` is faulty: {error}"));
        for inst in listing.insts().filter(|inst| !matches!(inst.op, Op::Call { .. })) {
            clobbers |= inst.effects().writes.regs();
        }
        let id = module.functions.push(Function::new(format!("{}{name}", self.sources.prefix), Signature::default()));
        let abi = Abi { clobbers: clobbers - self.sources.preserved, ..Abi::default() };
        self.linked.insert(name.to_owned(), self.routines.len());
        self.routines.push(NativeRoutine { id, abi, listing });
        Some(self.routines.len() - 1)
    }

    fn variable(&mut self, module: &mut Module, name: &str) -> Option<Operand> {
        let &(name, size) = self.sources.variables.iter().find(|variable| variable.0 == name)?;
        let global = || Global::variable(format!("{}{name}", self.sources.prefix), size);
        let global = *self.variables.entry(name).or_insert_with(|| module.globals.push(global()));
        Some(Mem::at(Symbol::Global(global)).into())
    }
}

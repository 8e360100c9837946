//! Links in the routines of the `.asm` files in `routines/`, and their data, as they are asked for.

use cabc_mir::{FuncId, Function, Global, GlobalId, Module, Op, Position, Signature, Type};
use rustc_hash::FxHashMap;

use crate::abi::Abi;
use crate::code::Listing;
use crate::x86::{self, Mem, Operand, Reg, RegSet, Symbol};
use crate::{Fpu, asm};

/// Each holds routines, from a line `NAME proc` to a line `endp`.
const SOURCES: [&str; 7] = [
    include_str!("routines/add.asm"),
    include_str!("routines/auto.asm"),
    include_str!("routines/convert.asm"),
    include_str!("routines/divide.asm"),
    include_str!("routines/multiply.asm"),
    include_str!("routines/pack.asm"),
    include_str!("routines/root.asm"),
];

/// The variables that the routines name, and their sizes.
const VARIABLES: [(&str, u32); 10] = [
    ("sign", 2),
    ("x3", 2),
    ("y0", 2),
    ("y1", 2),
    ("y2", 2),
    ("y3", 2),
    ("normal_x", 8),
    ("normal_y", 8),
    ("control", 2),
    (HAS_8087, 1),
];
const HAS_8087: &str = "has_8087";

/// What compiled code can call. Reals are given by their addresses, and that of a real result comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Helper {
    Add,
    Subtract,
    Multiply,
    Divide,
    Root,
    /// Gives [`LESS`], [`EQUAL`], [`GREATER`], or zero for a NaN.
    Compare,
    FromLong,
    ToLong,
    ToWord,
    /// Looks for an 8087.
    Detect,
}

pub(super) const LESS: i64 = 1;
pub(super) const EQUAL: i64 = 2;
pub(super) const GREATER: i64 = 4;

impl Helper {
    /// Its name, its parameters with their registers, and its results.
    fn interface(self) -> (&'static str, &'static [Type], &'static [Reg], &'static [Type]) {
        use Reg::{AX, BX, DI, DX, SI};
        use Type::{I8, I16, I32, Ptr};
        match self {
            Helper::Add => ("add", &[Ptr; 3], &[SI, DI, BX], &[]),
            Helper::Subtract => ("subtract", &[Ptr; 3], &[SI, DI, BX], &[]),
            Helper::Multiply => ("multiply", &[Ptr; 3], &[SI, DI, BX], &[]),
            Helper::Divide => ("divide", &[Ptr; 3], &[SI, DI, BX], &[]),
            Helper::Root => ("root", &[Ptr; 2], &[SI, BX], &[]),
            Helper::Compare => ("compare", &[Ptr; 2], &[SI, DI], &[I8]),
            Helper::FromLong => ("from_long", &[I32, Ptr], &[AX, DX, DI], &[]),
            Helper::ToLong => ("to_long", &[Ptr], &[SI], &[I32]),
            Helper::ToWord => ("to_word", &[Ptr], &[SI], &[I16]),
            Helper::Detect => ("detect", &[], &[], &[]),
        }
    }
}

/// A function that has machine code in place of blocks.
#[derive(Debug)]
pub(crate) struct NativeRoutine {
    pub(crate) id: FuncId,
    pub(crate) abi: Abi,
    pub(crate) listing: Listing,
}

pub(super) struct Library<'a> {
    pub(super) module: &'a mut Module,
    fpu: Fpu,
    /// Callees come first.
    routines: Vec<NativeRoutine>,
    /// The index in `routines` of each name.
    linked: FxHashMap<String, usize>,
    variables: FxHashMap<&'static str, GlobalId>,
    constants: FxHashMap<u64, GlobalId>,
}

impl<'a> Library<'a> {
    pub(super) fn new(module: &'a mut Module, fpu: Fpu) -> Self {
        let (linked, variables, constants) = Default::default();
        Library { module, fpu, routines: Vec::new(), linked, variables, constants }
    }

    /// The global that holds the real with these `bits`.
    pub(super) fn constant(&mut self, bits: u64) -> GlobalId {
        let global = || Global::constant(format!("real.{bits:016X}"), bits.to_le_bytes().into());
        *self.constants.entry(bits).or_insert_with(|| self.module.globals.push(global()))
    }

    pub(super) fn helper(&mut self, helper: Helper) -> FuncId {
        let (name, params, regs, results) = helper.interface();
        let choosing = (self.fpu == Fpu::Auto).then(|| self.routine(&format!("auto_{name}"))).flatten();
        let index = choosing.or_else(|| self.routine(name)).expect("every helper has a routine");
        let routine = &mut self.routines[index];
        let signature = Signature::new(params, results);
        routine.abi.passing = Abi::assumed(&signature).passing;
        routine.abi.argument_regs = regs.into();
        self.module.functions[routine.id].signature = signature;
        routine.id
    }

    /// Makes the program look for an 8087 first, if a routine can use one.
    pub(super) fn finish(mut self) -> Vec<NativeRoutine> {
        if let Some(entry) = self.module.entry.filter(|_| self.variables.contains_key(HAS_8087)) {
            let detect = self.helper(Helper::Detect);
            let main = &mut self.module.functions[entry];
            let (block, call) = (main.entry(), main.make_inst(Op::Call(detect), &[], &[], Position::default()));
            main[block].insts.insert(0, call);
        }
        self.routines
    }

    /// Links the routine `name`, if there is one, with all that it names. No routine is recursive.
    fn routine(&mut self, name: &str) -> Option<usize> {
        if let Some(&index) = self.linked.get(name) {
            return Some(index);
        }
        let header = format!("\n{name} proc");
        let (text, _) = SOURCES.iter().find_map(|source| source.split_once(&header))?.1.split_once("\nendp")?;
        let mut clobbers = RegSet::EMPTY;
        let parsed = asm::symbolic::assemble(text, &mut |name| {
            self.variable(name).or_else(|| {
                let index = self.routine(name)?;
                clobbers |= self.routines[index].abi.clobbers;
                Some(Symbol::Function(self.routines[index].id).into())
            })
        });
        let listing = parsed.unwrap_or_else(|error| panic!("the built-in routine `{name}` is faulty: {error}"));
        for inst in listing.insts().filter(|inst| !matches!(inst.op, x86::Op::Call { .. })) {
            clobbers |= inst.effects().writes.regs();
        }
        let id = self.module.functions.push(Function::new(format!("cabc.real_{name}"), Signature::default()));
        let abi = Abi { clobbers: clobbers.without(Reg::BP), ..Abi::default() };
        self.linked.insert(name.to_owned(), self.routines.len());
        self.routines.push(NativeRoutine { id, abi, listing });
        Some(self.routines.len() - 1)
    }

    fn variable(&mut self, name: &str) -> Option<Operand> {
        let &(name, size) = VARIABLES.iter().find(|variable| variable.0 == name)?;
        let global = *self.variables.entry(name).or_insert_with(|| {
            let mut global = Global::variable(format!("cabc.real_{name}"), size);
            global.contents = (name == HAS_8087).then(|| vec![0]);
            self.module.globals.push(global)
        });
        Some(Mem::at(Symbol::Global(global)).into())
    }
}

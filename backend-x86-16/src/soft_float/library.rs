//! Links in the routines of the `.asm` files in `routines/`, and their data, as they are asked for.

use cabc_mir::{FuncId, Global, GlobalId, Module, Op, Position, Signature, Type};
use rustc_hash::FxHashMap;

use crate::Fpu;
use crate::native::{NativeRoutine, Natives, Sources};
use crate::x86::{Reg, RegSet};

const SOURCES: Sources = Sources {
    prefix: "cabc.real_",
    texts: &[
        include_str!("routines/add.asm"),
        include_str!("routines/auto.asm"),
        include_str!("routines/convert.asm"),
        include_str!("routines/divide.asm"),
        include_str!("routines/multiply.asm"),
        include_str!("routines/pack.asm"),
        include_str!("routines/root.asm"),
    ],
    variables: &[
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
    ],
    preserved: RegSet::of(&[Reg::BP]),
};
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

pub(super) struct Library<'a> {
    pub(super) module: &'a mut Module,
    fpu: Fpu,
    natives: Natives,
    constants: FxHashMap<u64, GlobalId>,
}

impl<'a> Library<'a> {
    pub(super) fn new(module: &'a mut Module, fpu: Fpu) -> Self {
        Library { module, fpu, natives: Natives::new(&SOURCES), constants: FxHashMap::default() }
    }

    /// The global that holds the real with these `bits`.
    pub(super) fn constant(&mut self, bits: u64) -> GlobalId {
        let global = || Global::constant(format!("real.{bits:016X}"), bits.to_le_bytes().into());
        *self.constants.entry(bits).or_insert_with(|| self.module.globals.push(global()))
    }

    pub(super) fn helper(&mut self, helper: Helper) -> FuncId {
        let (name, params, regs, results) = helper.interface();
        let signature = Signature::new(params, results);
        let mut link = |name: &str| self.natives.entry_point(self.module, name, &signature, regs);
        let choosing = (self.fpu == Fpu::Auto).then(|| link(&format!("auto_{name}"))).flatten();
        choosing.or_else(|| link(name)).expect("every helper has a routine")
    }

    /// Makes the program look for an 8087 first, if a routine can use one.
    pub(super) fn finish(mut self) -> Vec<NativeRoutine> {
        let Some(&flag) = self.natives.variables.get(HAS_8087) else { return self.natives.routines };
        self.module.globals[flag].contents = Some(vec![0]);
        if let Some(entry) = self.module.entry {
            let detect = self.helper(Helper::Detect);
            let main = &mut self.module.functions[entry];
            let (block, call) = (main.entry(), main.make_inst(Op::Call(detect), &[], &[], Position::default()));
            main[block].insts.insert(0, call);
        }
        self.natives.routines
    }
}

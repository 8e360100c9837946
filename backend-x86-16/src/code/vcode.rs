//! Code in virtual registers, in SSA form: what selection produces and allocation consumes.
//!
//! A virtual instruction lists its *forms*: the ways in which the machine can do it. A form is a template of real
//! instructions whose operands are *ports*, each with the places that it accepts. Once values have registers, the
//! cheapest form is chosen, so that commuting operands, `lea`, `lods` or a shift by CL all go by the one cost model.

use std::ops::BitOr;

use cabc_mir::Position;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use super::Exit;
use crate::frame::Frame;
use crate::x86::{Cost, Imm, Inst, Label, Mem, Operand, Reg, RegSet};

/// A 16-bit value. A byte is the low half of one, whose high half is arbitrary.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VReg(u32);
entity_impl!(VReg, "r");

/// A value that can be made again wherever it is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Known {
    Imm(Imm),
    DataSegment,
    /// An offset from BP.
    InFrame(Imm),
    /// Anything will do.
    Undefined,
}

/// The places that a port accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Places {
    pub(crate) regs: RegSet,
    /// At most one port of a form is given memory.
    pub(crate) memory: bool,
    pub(crate) immediate: bool,
}

impl Places {
    pub(crate) const REG: Places = Places::regs(RegSet::GENERAL);
    pub(crate) const BYTE: Places = Places::regs(RegSet::BYTES);
    /// What `mov` can read or write, if the other operand is not a segment register or an immediate.
    pub(crate) const REG_OR_ES: Places = Places::regs(RegSet::ALL);
    pub(crate) const MEMORY: Places = Places { memory: true, ..Places::regs(RegSet::EMPTY) };
    pub(crate) const IMMEDIATE: Places = Places { immediate: true, ..Places::regs(RegSet::EMPTY) };

    pub(crate) const fn regs(regs: RegSet) -> Self {
        Places { regs, memory: false, immediate: false }
    }

    /// The register, if nothing else will do.
    pub(crate) fn fixed(self) -> Option<Reg> {
        self.regs.only().filter(|_| !self.memory && !self.immediate)
    }
}

impl From<Reg> for Places {
    fn from(reg: Reg) -> Self {
        Places::regs(reg.into())
    }
}

impl From<RegSet> for Places {
    fn from(regs: RegSet) -> Self {
        Places::regs(regs)
    }
}

impl BitOr for Places {
    type Output = Places;
    fn bitor(self, other: Places) -> Places {
        Places {
            regs: self.regs | other.regs,
            memory: self.memory || other.memory,
            immediate: self.immediate || other.immediate,
        }
    }
}

/// One place that a form uses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Port {
    /// What must be there before.
    pub(crate) input: Option<VReg>,
    /// What is there afterwards.
    pub(crate) output: Option<VReg>,
    pub(crate) places: Places,
    /// Whether the form changes it.
    pub(crate) written: bool,
    /// Whether it is in use from the start, and so cannot share a place with another port's input.
    pub(crate) early: bool,
}

/// The placeholder for port number `n` in a template.
pub(crate) const fn port(n: u8) -> Operand {
    Operand::Reg(Reg::Port(n))
}

/// One way to do a virtual instruction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
    pub(crate) ports: SmallVec<[Port; 3]>,
    pub(crate) code: Vec<Inst>,
    /// Registers that it changes after it has read its inputs.
    pub(crate) clobbers: RegSet,
    /// Where registers are saved around it, a word for each by its number, if the stack will not do.
    pub(crate) save_area: Option<Mem>,
    /// What the cost model cannot see in the template, such as the count of a repeat.
    pub(crate) adjustment: Cost,
}

impl Form {
    pub(crate) fn new() -> Self {
        Form::default()
    }

    fn with(mut self, input: Option<VReg>, output: Option<VReg>, places: Places, written: bool, early: bool) -> Self {
        self.ports.push(Port { input, output, places, written, early });
        self
    }

    /// Adds a port that is only read.
    pub(crate) fn input(self, value: VReg, places: impl Into<Places>) -> Self {
        self.with(Some(value), None, places.into(), false, true)
    }

    /// Adds a port that is written after every input has been read.
    pub(crate) fn output(self, value: VReg, places: impl Into<Places>) -> Self {
        self.with(None, Some(value), places.into(), true, false)
    }

    /// Adds a port that is written while inputs are still needed.
    pub(crate) fn early_output(self, value: VReg, places: impl Into<Places>) -> Self {
        self.with(None, Some(value), places.into(), true, true)
    }

    /// Adds a port that holds `input` before and `output` afterwards.
    pub(crate) fn tied(self, input: VReg, output: VReg, places: impl Into<Places>) -> Self {
        self.with(Some(input), Some(output), places.into(), true, true)
    }

    /// Adds a port that holds `input` before and nothing of use afterwards.
    pub(crate) fn consumed(self, input: VReg, places: impl Into<Places>) -> Self {
        self.with(Some(input), None, places.into(), true, true)
    }

    /// Adds a port for the form's own use.
    pub(crate) fn scratch(self, places: impl Into<Places>) -> Self {
        self.with(None, None, places.into(), true, true)
    }

    pub(crate) fn code(mut self, code: impl IntoIterator<Item = Inst>) -> Self {
        self.code.extend(code);
        self
    }

    pub(crate) fn clobbering(self, clobbers: impl Into<RegSet>) -> Self {
        Form { clobbers: clobbers.into(), ..self }
    }

    pub(crate) fn plus_clocks(mut self, clocks: i32) -> Self {
        self.adjustment.clocks += clocks;
        self
    }

    /// The placeholder for the next port to be added.
    pub(crate) fn next_port(&self) -> Reg {
        Reg::Port(self.ports.len() as u8)
    }

    /// The same form with the inputs of two ports exchanged.
    pub(crate) fn exchanging(&self, a: usize, b: usize) -> Form {
        let mut form = self.clone();
        (form.ports[a].input, form.ports[b].input) = (self.ports[b].input, self.ports[a].input);
        form
    }
}

/// What a virtual instruction is, as far as later stages care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// It only computes its outputs.
    Pure,
    /// It must stay, whether or not its outputs are used.
    Effect,
    /// Its one output is its one input. It has no code.
    Copy,
    /// It defines the function's arguments, in the registers that its ports get.
    Entry,
    /// It leaves the block, so nothing can be put after it.
    Transfer,
}

/// A virtual instruction.
#[derive(Clone, Debug)]
pub(crate) struct VInst {
    pub(crate) kind: Kind,
    /// The first is the most general. All have the same outputs, and the same inputs apart from constants.
    pub(crate) forms: Vec<Form>,
    /// Values pushed, in order, before the form runs. The form pops them.
    pub(crate) pushed: Vec<VReg>,
    pub(crate) position: Position,
}

impl VInst {
    pub(crate) fn new(kind: Kind, forms: Vec<Form>, position: Position) -> Self {
        VInst { kind, forms, pushed: Vec::new(), position }
    }

    pub(crate) fn copy(from: VReg, to: VReg, position: Position) -> Self {
        VInst::new(Kind::Copy, vec![Form::new().tied(from, to, Places::REG | Places::MEMORY)], position)
    }

    /// Every value that any form reads, perhaps more than once.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = VReg> + '_ {
        let ports = self.forms.iter().flat_map(|form| &form.ports);
        ports.filter_map(|port| port.input).chain(self.pushed.iter().copied())
    }

    pub(crate) fn inputs_mut(&mut self) -> impl Iterator<Item = &mut VReg> {
        let ports = self.forms.iter_mut().flat_map(|form| &mut form.ports);
        ports.filter_map(|port| port.input.as_mut()).chain(&mut self.pushed)
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = VReg> + '_ {
        self.forms[0].ports.iter().filter_map(|port| port.output)
    }
}

/// A block. One with several successors passes no arguments, and is the only predecessor of each.
#[derive(Clone, Debug)]
pub(crate) struct VBlock {
    pub(crate) params: Vec<VReg>,
    pub(crate) insts: Vec<VInst>,
    pub(crate) exit: Exit,
    /// What a jump passes to its target. None is a constant.
    pub(crate) args: Vec<VReg>,
    pub(crate) position: Position,
    /// How often it runs in the whole program.
    pub(crate) frequency: f32,
    /// The chance that a branch goes to its first label.
    pub(crate) probability: f32,
}

/// A loop with one way in.
#[derive(Clone, Debug)]
pub(crate) struct VLoop {
    pub(crate) preheader: Label,
    /// In order, the header first.
    pub(crate) blocks: Vec<Label>,
    pub(crate) is_innermost: bool,
}

/// A function. Its blocks are in reverse postorder.
#[derive(Clone, Debug)]
pub(crate) struct VFunction {
    pub(crate) blocks: PrimaryMap<Label, VBlock>,
    /// For each value, the constant that it is. Constants have no definition and need no register.
    pub(crate) values: PrimaryMap<VReg, Option<Known>>,
    pub(crate) loops: Vec<VLoop>,
    pub(crate) frame: Frame,
    /// A word that a few instructions in a row may use as they like.
    pub(crate) scratch: Mem,
}

impl VFunction {
    pub(crate) fn is_constant(&self, value: VReg) -> bool {
        self.values[value].is_some()
    }

    /// Replaces every use of a value by what `map` gives for it.
    pub(crate) fn map_uses(&mut self, map: impl Fn(VReg) -> VReg) {
        for block in self.blocks.values_mut() {
            let uses = block.insts.iter_mut().flat_map(VInst::inputs_mut).chain(&mut block.args);
            uses.for_each(|value| *value = map(*value));
        }
    }

    /// Removes the pure instructions whose results nobody reads, and forgets other outputs that nobody reads.
    /// Selection leans on this: a pattern just looks through the instructions that it covers.
    pub(crate) fn remove_dead_code(&mut self) {
        let mut used = SecondaryMap::<VReg, bool>::with_capacity(self.values.len());
        self.blocks.values().flat_map(|block| &block.args).for_each(|&arg| used[arg] = true);
        for block in self.blocks.values_mut().rev() {
            block.insts.reverse();
            block.insts.retain_mut(|inst| {
                if matches!(inst.kind, Kind::Pure | Kind::Copy) && !inst.outputs().any(|value| used[value]) {
                    return false;
                }
                for port in inst.forms.iter_mut().flat_map(|form| &mut form.ports) {
                    port.output = port.output.filter(|&value| used[value]);
                }
                inst.inputs().for_each(|value| used[value] = true);
                true
            });
            block.insts.reverse();
        }
    }
}

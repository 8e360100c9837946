//! Flattens a module into one list of steps over numbered registers, so that running it looks nothing up.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::layout::Layout;
use crate::{
    BinaryOp, Block, Condition, Constant, FuncId, Function, InstData, Module, Op, Position, Slot, Terminator,
    TerminatorKind, Type, Value,
};

/// A register of the running activation, or one of the module's constants, which lie below every activation.
#[derive(Clone, Copy, Default)]
pub(super) struct Register(u32);

impl Register {
    fn local(number: usize) -> Self {
        Register((number as u32) << 1 | 1)
    }

    /// Its index among all registers, given the index of the activation's first.
    #[inline]
    pub fn index(self, base: usize) -> usize {
        (self.0 >> 1) as usize + base * (self.0 & 1) as usize
    }
}

/// An instruction or terminator. The commonest have forms of their own, with the result first.
pub(super) enum Step {
    IntBinary(BinaryOp, Type, Register, [Register; 2]),
    IntCompare(Condition, Type, Register, [Register; 2]),
    Load(u16, Register, [Register; 2]),
    Store(u16, [Register; 3]),
    Other(Box<Operation>),
    Jump(Box<Transfer>),
    Branch(Register, Box<[Transfer; 2]>),
    End(Box<Ending>),
}

/// Any instruction.
pub(super) struct Operation {
    pub op: Op,
    pub args: Vec<(Type, Register)>,
    pub results: Vec<(Type, Register)>,
}

/// Any terminator.
pub(super) struct Ending {
    pub kind: TerminatorKind,
    pub args: Vec<Register>,
    pub edges: Vec<Transfer>,
}

/// An edge.
pub(super) struct Transfer {
    /// The first step of the target.
    pub target: usize,
    /// Each parameter and its argument.
    pub moves: Vec<(Register, Register)>,
}

/// What a call needs to know of a function. Its parameters are its first registers.
#[derive(Default)]
pub(super) struct Routine {
    /// Its first step.
    pub start: usize,
    /// The step at which its entry block ends.
    pub entry_end: usize,
    pub registers: usize,
    pub slot_bytes: u32,
    /// The registers that hold offsets of slots, and those offsets from the bottom of the frame.
    pub slot_offsets: Vec<(Register, u16)>,
}

#[derive(Default)]
pub(super) struct Code {
    pub steps: Vec<Step>,
    /// Where each step comes from.
    pub origins: Vec<(FuncId, Position)>,
    pub constants: Vec<u64>,
    pub routines: PrimaryMap<FuncId, Routine>,
}

impl Code {
    pub fn new(module: &Module, layout: &Layout) -> Self {
        let mut code = Code::default();
        for (id, function) in &module.functions {
            let routine = if function.has_body() { code.flatten(id, function, layout) } else { Routine::default() };
            code.routines.push(routine);
        }
        code
    }

    fn flatten(&mut self, id: FuncId, function: &Function, layout: &Layout) -> Routine {
        let start = self.steps.len();
        let entry_end = start + function[function.entry()].insts.len();
        let mut routine = Routine { start, entry_end, ..Routine::default() };
        let mut numbering = Numbering { function, registers: SecondaryMap::new(), starts: SecondaryMap::new() };
        numbering.number_definitions(&mut routine, start);
        numbering.number_constants(&mut routine, layout, &mut self.constants);
        for &block in &function.layout {
            for &inst in &function[block].insts {
                self.steps.push(numbering.instruction(&function[inst]));
                self.origins.push((id, function[inst].position));
            }
            self.steps.push(numbering.terminator(&function[block].terminator));
            self.origins.push((id, function[block].terminator.position));
        }
        routine
    }
}

/// The register of each value and the first step of each block of one function.
struct Numbering<'a> {
    function: &'a Function,
    registers: SecondaryMap<Value, Option<Register>>,
    starts: SecondaryMap<Block, usize>,
}

impl Routine {
    fn add_register(&mut self) -> Register {
        self.registers += 1;
        Register::local(self.registers - 1)
    }
}

impl Numbering<'_> {
    fn number_definitions(&mut self, routine: &mut Routine, mut next_step: usize) {
        for &block in &self.function.layout {
            let data = &self.function[block];
            self.starts[block] = next_step;
            next_step += data.insts.len() + 1;
            for &value in data.params.iter().chain(data.insts.iter().flat_map(|&inst| &self.function[inst].results)) {
                self.registers[value] = Some(routine.add_register());
            }
        }
    }

    fn number_constants(&mut self, routine: &mut Routine, layout: &Layout, constants: &mut Vec<u64>) {
        let mut slot_starts = SecondaryMap::<Slot, Option<u32>>::new();
        for value in self.function.uses() {
            let (None, Some(constant)) = (self.registers[value], self.function.as_constant(value)) else { continue };
            if let Constant::Slot(slot, at) = constant {
                let start = *slot_starts[slot].get_or_insert_with(|| {
                    let end = routine.slot_bytes.saturating_add(self.function.slots[slot].size.into());
                    std::mem::replace(&mut routine.slot_bytes, end)
                });
                let register = routine.add_register();
                routine.slot_offsets.push((register, at.wrapping_add(start as u16)));
                self.registers[value] = Some(register);
            } else {
                self.registers[value] = Some(Register((constants.len() as u32) << 1));
                constants.extend(layout.bits(constant));
            }
        }
    }

    fn register(&self, value: Value) -> Register {
        self.registers[value].expect("a verified function defines what it uses")
    }

    fn instruction(&self, inst: &InstData) -> Step {
        let typed = |values: &[Value]| -> Vec<_> {
            values.iter().map(|&value| (self.function.ty(value), self.register(value))).collect()
        };
        let (args, results) = (typed(&inst.args), typed(&inst.results));
        match (inst.op, &args[..], &results[..]) {
            (Op::Binary(op), &[(ty, x), (_, y)], &[(_, to)]) if ty != Type::F64 => Step::IntBinary(op, ty, to, [x, y]),
            (Op::Compare(condition), &[(ty, x), (_, y)], &[(_, to)]) if ty != Type::F64 => {
                Step::IntCompare(condition, ty, to, [x, y])
            }
            (Op::Load { .. }, &[(_, segment), (_, offset)], &[(ty, to)]) => {
                Step::Load(ty.bytes(), to, [segment, offset])
            }
            (Op::Store { .. }, &[(_, segment), (_, offset), (ty, value)], _) => {
                Step::Store(ty.bytes(), [segment, offset, value])
            }
            (op, ..) => Step::Other(Box::new(Operation { op, args, results })),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> Step {
        let transfer = |index: usize| {
            let edge = &terminator.edges[index];
            let pairs = self.function[edge.block].params.iter().zip(&edge.args);
            let moves = pairs.map(|(&param, &arg)| (self.register(param), self.register(arg))).collect();
            Transfer { target: self.starts[edge.block], moves }
        };
        let args: Vec<_> = terminator.args.iter().map(|&arg| self.register(arg)).collect();
        match &terminator.kind {
            TerminatorKind::Jump => Step::Jump(Box::new(transfer(0))),
            TerminatorKind::Branch => Step::Branch(args[0], Box::new([transfer(0), transfer(1)])),
            kind => {
                let edges = (0..terminator.edges.len()).map(transfer).collect();
                Step::End(Box::new(Ending { kind: kind.clone(), args, edges }))
            }
        }
    }
}

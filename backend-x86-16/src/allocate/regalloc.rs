//! Presents a function to regalloc2, and reads back where everything went.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use regalloc2::{
    Allocation, Block, Edit, InstPosition, InstRange, MachineEnv, Operand, OperandConstraint, OperandKind, OperandPos,
    PReg, PRegSet, RegClass, RegallocOptions,
};
use smallvec::SmallVec;

use super::{Location, Rules};
use crate::code::{Kind, Places, VFunction, VInst, VReg};
use crate::frame::{Frame, FrameSlot};
use crate::x86::{Label, Reg, RegSet};

/// regalloc2's numbering, in which `Limit(2)` means an index register and `Limit(4)` any that can address memory.
const NUMBERING: [Reg; 8] = [Reg::SI, Reg::DI, Reg::BX, Reg::BP, Reg::AX, Reg::CX, Reg::DX, Reg::ES];
/// The numbers after those stand for words of the frame, so that a value can be pinned to memory.
pub(super) const MOST_PINNED_SLOTS: usize = PReg::MAX - NUMBERING.len();

/// A home for some of a function's values.
#[derive(Debug, Default)]
pub(super) struct Pins {
    pub(super) homes: SecondaryMap<VReg, Option<Location>>,
    /// The slots among the homes.
    pub(super) slots: Vec<FrameSlot>,
}

/// One step of a block: the moves that regalloc2 puts before it, then a virtual instruction or the block's exit.
#[derive(Debug, Default)]
pub(super) struct Step {
    /// Each as destination and source, to be done in order.
    pub(super) moves: Vec<(Location, Location)>,
    pub(super) inputs: SmallVec<[(VReg, Location); 3]>,
    pub(super) outputs: SmallVec<[(VReg, Location); 1]>,
}

/// The outcome of allocation: for each block, a step for each instruction and one for its exit.
pub(super) struct Assignment {
    pub(super) steps: SecondaryMap<Label, Range<usize>>,
    pub(super) all_steps: Vec<Step>,
    pub(super) frame: Frame,
}

#[derive(Default)]
struct Problem {
    blocks: Vec<ProblemBlock>,
    insts: Vec<ProblemInst>,
    operands: Vec<Operand>,
    values: usize,
}

#[derive(Default)]
struct ProblemBlock {
    insts: Range<usize>,
    successors: Vec<Block>,
    predecessors: Vec<Block>,
    params: Vec<regalloc2::VReg>,
    args: Vec<regalloc2::VReg>,
}

struct ProblemInst {
    operands: Range<usize>,
    clobbers: PRegSet,
    block: usize,
    /// The step that it is part of.
    step: usize,
}

fn vreg(value: VReg) -> regalloc2::VReg {
    regalloc2::VReg::new(value.index(), RegClass::Int)
}

fn preg(reg: Reg) -> PReg {
    PReg::new(NUMBERING.iter().position(|&other| other == reg).expect("it can hold a value"), RegClass::Int)
}

fn pregs(regs: RegSet) -> PRegSet {
    regs.iter().map(preg).collect()
}

pub(super) fn run(function: &VFunction, rules: Rules, pins: Option<&Pins>) -> Result<Assignment, String> {
    if function.values.len() >= regalloc2::VReg::MAX {
        return Err("it has too many values".to_owned());
    }
    let (problem, steps) = Problem::new(function, rules, pins);
    let general = rules.usable & RegSet::GENERAL;
    let environment = MachineEnv {
        preferred_regs_by_class: [pregs(general & RegSet::BYTES), PRegSet::empty(), PRegSet::empty()],
        non_preferred_regs_by_class: [pregs(general - RegSet::BYTES), PRegSet::empty(), PRegSet::empty()],
        scratch_by_class: [None; 3],
        fixed_stack_slots: Vec::new(),
    };
    let options = RegallocOptions { validate_ssa: rules.check, ..RegallocOptions::default() };
    let output = regalloc2::run(&problem, &environment, &options).map_err(|error| format!("regalloc2: {error}"))?;
    if rules.check {
        let mut checker = regalloc2::checker::Checker::new(&problem, &environment);
        checker.prepare(&output);
        checker.run().map_err(|errors| format!("regalloc2's checker: {errors:?}"))?;
    }

    let mut frame = function.frame.clone();
    let spills: Vec<FrameSlot> = (0..output.num_spillslots).map(|_| frame.add(2)).collect();
    let location = |allocation: Allocation| match (allocation.as_reg().map(PReg::hw_enc), pins) {
        (Some(number), Some(pins)) if number >= NUMBERING.len() => Location::Slot(pins.slots[number - NUMBERING.len()]),
        (Some(number), _) => Location::Reg(NUMBERING[number]),
        (None, _) => Location::Slot(spills[allocation.index()]),
    };
    let mut all_steps: Vec<Step> = Vec::new();
    all_steps.resize_with(steps.values().map(|range| range.end).max().unwrap_or(0), Step::default);
    for (index, inst) in problem.insts.iter().enumerate().filter(|&(index, _)| !problem.only_pins_params(index)) {
        let allocations = output.inst_allocs(regalloc2::Inst::new(index));
        for (operand, &allocation) in problem.operands[inst.operands.clone()].iter().zip(allocations) {
            let placed = (VReg::new(operand.vreg().vreg()), location(allocation));
            match operand.kind() {
                OperandKind::Use => all_steps[inst.step].inputs.push(placed),
                OperandKind::Def => all_steps[inst.step].outputs.push(placed),
            }
        }
    }
    for (point, Edit::Move { from, to }) in &output.edits {
        let before = point.inst().index() + usize::from(point.pos() == InstPosition::After);
        all_steps[problem.insts[before].step].moves.push((location(*to), location(*from)));
    }
    Ok(Assignment { steps, all_steps, frame })
}

impl Problem {
    fn new(function: &VFunction, rules: Rules, pins: Option<&Pins>) -> (Self, SecondaryMap<Label, Range<usize>>) {
        let mut problem = Problem { values: function.values.len(), ..Problem::default() };
        problem.blocks.resize_with(function.blocks.len(), ProblemBlock::default);
        let mut steps = SecondaryMap::<Label, Range<usize>>::new();
        let mut step = 0;
        for (label, block) in &function.blocks {
            let (first_inst, first_step) = (problem.insts.len(), step);
            if let Some(pins) = pins.filter(|_| !block.params.is_empty()) {
                // A parameter has no constraint of its own, so a use at the top of the block pins it.
                problem.operands.extend(block.params.iter().map(|&param| pinned(pins, param, OperandKind::Use)));
                problem.end_inst(label, step, RegSet::EMPTY);
            }
            for inst in &block.insts {
                let clobbers = problem.add_operands(function, inst, pins);
                problem.end_inst(label, step, clobbers & rules.usable & RegSet::GENERAL);
                step += 1;
            }
            if block.insts.last().is_none_or(|inst| inst.kind != Kind::Transfer) {
                problem.end_inst(label, step, RegSet::EMPTY);
            }
            step += 1;
            steps[label] = first_step..step;

            let mut targets = block.exit.targets();
            targets.sort_unstable();
            targets.dedup();
            targets
                .iter()
                .for_each(|target| problem.blocks[target.index()].predecessors.push(Block::new(label.index())));
            let own = &mut problem.blocks[label.index()];
            own.insts = first_inst..problem.insts.len();
            own.successors = targets.iter().map(|target| Block::new(target.index())).collect();
            own.params = block.params.iter().copied().map(vreg).collect();
            own.args = block.args.iter().copied().map(vreg).collect();
        }
        (problem, steps)
    }

    fn end_inst(&mut self, block: Label, step: usize, clobbers: RegSet) {
        let operands = self.insts.last().map_or(0, |inst| inst.operands.end)..self.operands.len();
        self.insts.push(ProblemInst { operands, clobbers: pregs(clobbers), block: block.index(), step });
    }

    fn only_pins_params(&self, index: usize) -> bool {
        self.insts.get(index + 1).is_some_and(|next| next.step == self.insts[index].step)
    }

    /// Adds each value of `inst` once, constrained by its pin or else by the first form. Gives the clobbers.
    fn add_operands(&mut self, function: &VFunction, inst: &VInst, pins: Option<&Pins>) -> RegSet {
        let form = &inst.forms[0];
        let mut inputs = SmallVec::<[VReg; 8]>::new();
        inst.inputs().for_each(|value| {
            inputs.extend((!function.is_constant(value) && !inputs.contains(&value)).then_some(value))
        });
        if let Some(pins) = pins {
            self.operands.extend(inputs.iter().map(|&value| pinned(pins, value, OperandKind::Use)));
            self.operands.extend(inst.outputs().map(|value| pinned(pins, value, OperandKind::Def)));
            return RegSet::EMPTY;
        }

        let first = self.operands.len();
        for &value in &inputs {
            let port = form.ports.iter().find(|port| port.input == Some(value));
            let constraint = port.map_or(OperandConstraint::Any, |port| constraint(port.places));
            self.operands.push(Operand::new(vreg(value), constraint, OperandKind::Use, OperandPos::Early));
        }
        let mut clobbers = form.clobbers;
        let mut defined = RegSet::EMPTY;
        let mut may_reuse = true;
        for port in form.ports.iter().filter(|port| port.written) {
            let fixed = port.places.fixed().map_or(RegSet::EMPTY, RegSet::from);
            clobbers |= fixed;
            let Some(output) = port.output else { continue };
            defined |= fixed;
            // regalloc2 ignores the limit of an input that is reused, so only unconstrained ones are.
            let is_free = |&index: &usize| {
                matches!(self.operands[first + index].constraint(), OperandConstraint::Any | OperandConstraint::Reg)
            };
            let reused = inputs.iter().position(|&value| Some(value) == port.input).filter(is_free);
            let constraint = match reused.filter(|_| fixed.is_empty() && std::mem::take(&mut may_reuse)) {
                Some(index) => {
                    self.operands[first + index] = Operand::reg_use(vreg(inputs[index]));
                    OperandConstraint::Reuse(index)
                }
                None => constraint(port.places),
            };
            self.operands.push(Operand::new(vreg(output), constraint, OperandKind::Def, OperandPos::Late));
        }
        clobbers - defined
    }
}

/// As much of `places` as regalloc2 can express. Expansion repairs the rest.
fn constraint(places: Places) -> OperandConstraint {
    match places.regs {
        regs if places.memory || regs == Reg::ES.into() => OperandConstraint::Any,
        RegSet::BASES => OperandConstraint::FixedReg(preg(Reg::BX)),
        RegSet::INDEXES => OperandConstraint::Limit(2),
        RegSet::POINTERS => OperandConstraint::Limit(4),
        regs => regs.only().map_or(OperandConstraint::Reg, |reg| OperandConstraint::FixedReg(preg(reg))),
    }
}

fn pinned(pins: &Pins, value: VReg, kind: OperandKind) -> Operand {
    let home = match pins.homes[value] {
        Some(Location::Reg(reg)) => Some(preg(reg)),
        Some(Location::Slot(slot)) => pins
            .slots
            .iter()
            .position(|&other| other == slot)
            .map(|index| PReg::new(NUMBERING.len() + index, RegClass::Int)),
        _ => None,
    };
    let position = if kind == OperandKind::Use { OperandPos::Early } else { OperandPos::Late };
    Operand::new(vreg(value), home.map_or(OperandConstraint::Any, OperandConstraint::FixedReg), kind, position)
}

impl regalloc2::Function for Problem {
    fn num_insts(&self) -> usize {
        self.insts.len()
    }

    fn num_blocks(&self) -> usize {
        self.blocks.len()
    }

    fn entry_block(&self) -> Block {
        Block::new(0)
    }

    fn block_insns(&self, block: Block) -> InstRange {
        let insts = &self.blocks[block.index()].insts;
        InstRange::new(regalloc2::Inst::new(insts.start), regalloc2::Inst::new(insts.end))
    }

    fn block_succs(&self, block: Block) -> &[Block] {
        &self.blocks[block.index()].successors
    }

    fn block_preds(&self, block: Block) -> &[Block] {
        &self.blocks[block.index()].predecessors
    }

    fn block_params(&self, block: Block) -> &[regalloc2::VReg] {
        &self.blocks[block.index()].params
    }

    fn is_ret(&self, inst: regalloc2::Inst) -> bool {
        let block = &self.blocks[self.insts[inst.index()].block];
        block.insts.end == inst.index() + 1 && block.successors.is_empty()
    }

    fn is_branch(&self, inst: regalloc2::Inst) -> bool {
        let block = &self.blocks[self.insts[inst.index()].block];
        block.insts.end == inst.index() + 1 && !block.successors.is_empty()
    }

    fn branch_blockparams(&self, block: Block, _: regalloc2::Inst, _: usize) -> &[regalloc2::VReg] {
        &self.blocks[block.index()].args
    }

    fn inst_operands(&self, inst: regalloc2::Inst) -> &[Operand] {
        &self.operands[self.insts[inst.index()].operands.clone()]
    }

    fn inst_clobbers(&self, inst: regalloc2::Inst) -> PRegSet {
        self.insts[inst.index()].clobbers
    }

    fn num_vregs(&self) -> usize {
        self.values
    }

    fn spillslot_size(&self, _: RegClass) -> usize {
        1
    }
}

//! Writes out the machine code of a function whose values have their places.

use cranelift_entity::SecondaryMap;

use super::forms::Site;
use super::moves::Moves;
use super::regalloc::{Assignment, Step};
use super::{Allocated, Location, Rules};
use crate::code::{Kind, MachineBlock, MachineFunction, VFunction, VReg};
use crate::x86::{Inst, Label, RegSet};

/// Fails if a jump through a table is left without a register for its index.
pub(super) fn rewrite(function: &VFunction, rules: Rules, assignment: Assignment) -> Option<Allocated> {
    let live_out = live_registers(function, &assignment);
    let expander = rules.expander(function);
    let mut code = MachineFunction::default();
    let mut argument_regs = Vec::new();
    for (label, block) in &function.blocks {
        let steps = &assignment.all_steps[assignment.steps[label].clone()];
        let mut live = live_out[label];
        let liveness: Vec<_> = steps.iter().rev().map(|step| step.walk_back(&mut live)).collect();

        let mut insts = Vec::with_capacity(2 * steps.len());
        for (index, (step, &(after_moves, through))) in steps.iter().zip(liveness.iter().rev()).enumerate() {
            let inst = block.insts.get(index);
            let position = inst.map_or(block.position, |inst| inst.position);
            let mut emit = |inst: Inst| insts.push(inst.at(position));
            expander.parallel_move(&mut step.net_moves(after_moves), after_moves, &mut emit);
            let Some(inst) = inst else { break };

            let location = |value: VReg| {
                let placed = step.inputs.iter().chain(&step.outputs).find(|placed| placed.0 == value);
                placed.map(|placed| placed.1).or(function.values[value].map(Location::Known)).expect("it has a place")
            };
            let site = Site { inst, location, through, frequency: block.frequency };
            let choice = expander.best_form(&site)?;
            expander.expand(&site, &choice, &mut emit);
            if inst.kind == Kind::Entry {
                argument_regs.extend(choice.places.iter().filter_map(|place| place.regs().first()));
            }
        }
        let (exit, position, frequency, probability) =
            (block.exit.clone(), block.position, block.frequency, block.probability);
        code.blocks.push(MachineBlock { insts, exit, position, frequency, probability });
    }
    Some(Allocated { code, frame: assignment.frame, argument_regs })
}

impl Step {
    /// Takes `live` from after the step to before it. Gives what is live after its moves, and through its instruction.
    fn walk_back(&self, live: &mut RegSet) -> (RegSet, RegSet) {
        let through = self.outputs.iter().fold(*live, |live, output| live - output.1.regs());
        let after_moves = self.inputs.iter().fold(through, |live, input| live | input.1.regs());
        *live = after_moves;
        if !self.moves.is_empty() {
            let moves = self.net_moves(after_moves);
            *live = moves.iter().fold(*live, |live, (to, _)| live - to.regs());
            *live = moves.iter().fold(*live, |live, (_, from)| live | from.regs());
        }
        (after_moves, through)
    }

    /// The sum effect of the step's moves on memory and on `live`. A cycle that regalloc2 broke with a spare register
    /// becomes a cycle again, which `xchg` does better.
    fn net_moves(&self, live: RegSet) -> Moves {
        let mut net = Moves::new();
        for &(to, from) in &self.moves {
            let origin = net.iter().find(|earlier| earlier.0 == from).map_or(from, |earlier| earlier.1);
            net.retain(|earlier| earlier.0 != to);
            net.push((to, origin));
        }
        net.retain(|(to, _)| !matches!(to, Location::Reg(reg) if !live.contains(*reg)));
        net
    }
}

/// The registers that hold something of use at the end of each block.
fn live_registers(function: &VFunction, assignment: &Assignment) -> SecondaryMap<Label, RegSet> {
    let mut live_in = SecondaryMap::<Label, RegSet>::with_capacity(function.blocks.len());
    let mut live_out = live_in.clone();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (label, block) in function.blocks.iter().rev() {
            let mut live = block.exit.targets().iter().fold(RegSet::EMPTY, |live, &next| live | live_in[next]);
            live_out[label] = live;
            assignment.all_steps[assignment.steps[label].clone()]
                .iter()
                .rev()
                .for_each(|step| _ = step.walk_back(&mut live));
            changed |= std::mem::replace(&mut live_in[label], live) != live;
        }
    }
    live_out
}

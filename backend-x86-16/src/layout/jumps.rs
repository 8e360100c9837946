//! What the jumps cost when the blocks are in a given order, and which way round each branch is best written.

use cranelift_entity::SecondaryMap;

use crate::code::{Exit, MachineFunction};
use crate::x86::{Cost, CostModel, Inst, Label};

const NOT_TAKEN_CLOCKS: f32 = 8.0;

#[derive(Clone, Copy, Default)]
struct Placed {
    /// The size of the instructions, and of the exit as last worked out.
    body_bytes: i32,
    exit_bytes: i32,
    start: i32,
    is_reversed: bool,
    /// The first and second target.
    targets: [Option<Label>; 2],
    probability: f32,
    /// The weight of a clock here.
    clock_weight: f32,
}

pub(super) struct Jumps {
    blocks: SecondaryMap<Label, Placed>,
    byte_weight: f32,
}

impl Jumps {
    pub(super) fn new(code: &MachineFunction, model: CostModel) -> Self {
        let mut blocks = SecondaryMap::with_capacity(code.blocks.len());
        for (label, block) in &code.blocks {
            let (targets, fixed_bytes) = match block.exit {
                Exit::Jump(to) | Exit::Checkpoint(to, _) => ([Some(to), None], 0),
                Exit::Branch(_, first, second) => ([Some(first), Some(second)], 0),
                Exit::Return(_) => ([None; 2], 1),
                Exit::TailCall(..) => ([None; 2], Cost::LONG_JUMP.bytes),
                Exit::Table(_) | Exit::Stop => ([None; 2], 0),
            };
            blocks[label] = Placed {
                body_bytes: block.insts.iter().map(Inst::size).sum::<u32>() as i32 + fixed_bytes,
                exit_bytes: if targets[0].is_some() { Cost::JUMP.bytes } else { 0 },
                targets,
                probability: block.probability,
                clock_weight: model.weigh(Cost { clocks: 1, bytes: 0 }, block.frequency),
                ..Placed::default()
            };
        }
        Jumps { blocks, byte_weight: model.weigh(Cost { clocks: 0, bytes: 1 }, 0.0) }
    }

    /// Whether the branch of `label` should jump to its second target, in the order last weighed.
    pub(super) fn is_reversed(&self, label: Label) -> bool {
        self.blocks[label].is_reversed
    }

    /// The blocks that `label` could fall through to.
    pub(super) fn targets(&self, label: Label) -> impl Iterator<Item = Label> + use<> {
        self.blocks[label].targets.into_iter().flatten()
    }

    /// The weight of all the jumps. Distances go by the sizes that exits had in the order weighed before, which is
    /// close enough, as each order differs little from the last.
    pub(super) fn weight(&mut self, order: &[Label]) -> f32 {
        let mut offset = 0;
        for &label in order {
            let block = &mut self.blocks[label];
            block.start = offset;
            offset += block.body_bytes + block.exit_bytes;
        }
        let mut total = 0.0;
        for (index, &label) in order.iter().enumerate() {
            let (block, following) = (self.blocks[label], order.get(index + 1).copied());
            let end = block.start + block.body_bytes + block.exit_bytes;
            // A margin covers the sizes that are out of date.
            let is_near = |to: Label| (-124..124).contains(&(self.blocks[to].start - end));
            let jump = |to| match () {
                _ if following == Some(to) => Cost::default(),
                _ if is_near(to) => Cost::JUMP,
                _ => Cost::LONG_JUMP,
            };
            let weigh = |clocks: f32, bytes: i32| clocks * block.clock_weight + bytes as f32 * self.byte_weight;
            let branch = |taken, other, chance: f32| {
                // A branch that does not reach is the opposite branch, over a long jump.
                let (when_taken, otherwise, bytes) = match is_near(taken) {
                    true => (Cost::JUMP.clocks as f32, NOT_TAKEN_CLOCKS, Cost::JUMP.bytes),
                    false => (
                        NOT_TAKEN_CLOCKS + Cost::LONG_JUMP.clocks as f32,
                        Cost::JUMP.clocks as f32,
                        Cost::JUMP.bytes + Cost::LONG_JUMP.bytes,
                    ),
                };
                let rest = jump(other);
                let clocks = chance * when_taken + (1.0 - chance) * (otherwise + rest.clocks as f32);
                (weigh(clocks, bytes + rest.bytes), bytes + rest.bytes)
            };
            let ((weight, exit_bytes), is_reversed) = match block.targets {
                [Some(first), Some(second)] => {
                    let (plain, reversed) =
                        (branch(first, second, block.probability), branch(second, first, 1.0 - block.probability));
                    if reversed.0 < plain.0 { (reversed, true) } else { (plain, false) }
                }
                [Some(to), None] => ((weigh(jump(to).clocks as f32, jump(to).bytes), jump(to).bytes), false),
                _ => continue,
            };
            total += weight;
            (self.blocks[label].exit_bytes, self.blocks[label].is_reversed) = (exit_bytes, is_reversed);
        }
        total
    }
}

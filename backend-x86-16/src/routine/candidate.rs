//! One way of compiling a function, taken far enough to be weighed against others.

use cabc_mir::FuncId;
use cranelift_entity::SecondaryMap;

use crate::allocate::{Allocated, Rules};
use crate::code::{Exit, MachineFunction, VFunction};
use crate::context::Context;
use crate::frame::FrameKind;
use crate::output::dump::{self, Dump};
use crate::x86::{Label, Reg, RegSet, Symbol, Units};
use crate::{Error, Level, peephole, prologue};

/// A frame on the stack must be reachable from BP with room to spare for the stack itself.
const MOST_FRAME_BYTES: u32 = 60 * 1024;

pub(super) struct Candidate {
    pub(super) code: MachineFunction,
    pub(super) argument_regs: Vec<Reg>,
    pub(super) clobbers: RegSet,
    /// The bytes of its frame, if that is static.
    pub(super) static_bytes: u32,
    weight: f32,
    pub(super) dumps: Vec<Dump>,
}

impl Candidate {
    /// Improves allocated code, gives it its frame, and weighs it.
    pub(super) fn new(
        context: &Context,
        id: FuncId,
        selected: &VFunction,
        rules: Rules,
        allocated: Allocated,
    ) -> Result<Self, Error> {
        let Allocated { mut code, frame, argument_regs } = allocated;
        let function = &context.module.functions[id];
        let mut dumps = Vec::new();
        if context.options.dumps {
            dumps.extend([dump::selected(context, id, selected), dump::allocated(context, id, &code)]);
        }
        match context.options.level {
            Level::O0 => peephole::tidy(&mut code),
            _ => peephole::improve(&mut code, context.model),
        }
        if context.has_reals(id) {
            peephole::insert_waits(
                &mut code,
                |symbol| matches!(symbol, Symbol::Global(global) if context.module.globals[global].constant),
            );
        }

        let written = written_before_returning(&code);
        let layout = frame.lay_out(&mut code, context.static_base(id), written & rules.preserved);
        if layout.bytes > MOST_FRAME_BYTES {
            return Err(Error::FrameTooLarge {
                function: function.name.clone(),
                position: function.position,
                bytes: layout.bytes,
            });
        }
        prologue::insert(&mut code, &layout, function.position, context.options.level != Level::O0);

        Ok(Candidate {
            weight: code.weight(context.model),
            code,
            argument_regs,
            clobbers: written & context.abis[id].clobbers,
            static_bytes: if frame.kind == FrameKind::Static { layout.bytes } else { 0 },
            dumps,
        })
    }

    /// The cheaper of the two, or else `self`.
    pub(super) fn or_cheaper(self, other: Candidate) -> Candidate {
        if other.weight < self.weight { other } else { self }
    }
}

/// The registers that may differ when the function returns. What a path that never returns does is of no account,
/// unless a non-local exit can come back from it.
fn written_before_returning(code: &MachineFunction) -> RegSet {
    if code.blocks.values().any(|block| matches!(block.exit, Exit::Checkpoint(..))) {
        return RegSet::ALL;
    }
    let predecessors = code.predecessors();
    let mut returns = SecondaryMap::<Label, bool>::new();
    let mut pending: Vec<Label> =
        code.blocks.keys().filter(|&label| matches!(code.blocks[label].exit, Exit::Return(_))).collect();
    let mut written = Units::EMPTY;
    while let Some(label) = pending.pop() {
        if !std::mem::replace(&mut returns[label], true) {
            code.blocks[label].insts.iter().for_each(|inst| written |= inst.effects().writes);
            pending.extend(&predecessors[label]);
        }
    }
    written.regs()
}

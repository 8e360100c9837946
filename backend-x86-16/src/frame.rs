//! A function's own memory, and the code that sets it up.
//!
//! A function that cannot be active twice keeps its frame at a fixed address, above the frames of all that it calls.
//! Any other keeps it on the stack, below BP.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use crate::code::MachineFunction;
use crate::x86::{Alu, Imm, Inst, Mem, Op, Reg, RegSet, Symbol, Width};

/// An object in the frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FrameSlot(u32);
entity_impl!(FrameSlot, "slot");

/// Where a frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameKind {
    /// At a fixed address, which leaves BP free.
    Static,
    /// On the stack.
    Stack,
}

/// The objects of one frame.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) kind: FrameKind,
    sizes: PrimaryMap<FrameSlot, u16>,
    /// How many of the first slots keep their order, whatever refers to them.
    pinned: usize,
}

/// The result of laying out a frame.
#[derive(Clone, Debug, Default)]
pub(crate) struct FrameLayout {
    pub(crate) bytes: u32,
    pub(crate) prologue: Vec<Inst>,
    pub(crate) epilogue: Vec<Inst>,
}

impl Frame {
    pub(crate) fn new(kind: FrameKind) -> Self {
        Frame { kind, sizes: PrimaryMap::new(), pinned: 0 }
    }

    pub(crate) fn add(&mut self, size: u16) -> FrameSlot {
        self.sizes.push(size)
    }

    /// Adds a slot just below those so far, which must all be pinned too.
    pub(crate) fn pin(&mut self, size: u16) -> FrameSlot {
        self.pinned += 1;
        self.add(size)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sizes.is_empty()
    }

    pub(crate) fn address(&self, slot: FrameSlot) -> Mem {
        match self.kind {
            FrameKind::Static => Mem::at(Symbol::Slot(slot)),
            FrameKind::Stack => Mem::based(Reg::BP, Symbol::Slot(slot)),
        }
    }

    /// Gives each slot that `code` refers to an offset, the small ones nearest to BP, and writes it into the code.
    /// A static frame starts at `static_base`. The prologue also saves `preserved`.
    pub(crate) fn lay_out(&self, code: &mut MachineFunction, static_base: u32, preserved: RegSet) -> FrameLayout {
        let mut uses = SecondaryMap::<FrameSlot, u32>::new();
        let mut reads_caller = false;
        for symbol in code.insts().flat_map(|inst| [inst.dst.symbol(), inst.src.symbol()]).flatten() {
            match symbol {
                Symbol::Slot(slot) => uses[slot] += 1,
                Symbol::Arguments | Symbol::CallerSegment => reads_caller = true,
                _ => {}
            }
        }
        reads_caller |= code.insts().any(|inst| inst.memory() == Some(RETURN_ADDRESS)) && self.kind == FrameKind::Stack;

        let mut order: Vec<FrameSlot> = self.sizes.keys().skip(self.pinned).filter(|&slot| uses[slot] != 0).collect();
        order.sort_by_key(|&slot| u32::from(self.sizes[slot]) * 64 / uses[slot]);
        let mut places = SecondaryMap::<FrameSlot, Imm>::new();
        let mut bytes = 0;
        for slot in self.sizes.keys().take(self.pinned).chain(order) {
            let start = bytes;
            bytes += u32::from(self.sizes[slot]).next_multiple_of(2);
            places[slot] = match self.kind {
                FrameKind::Static => Imm::from(Symbol::Frames).plus((static_base + start) as i16),
                FrameKind::Stack => Imm::number((bytes as i16).wrapping_neg()),
            };
        }
        for imm in code.insts_mut().flat_map(Inst::operands_mut).filter_map(|operand| operand.imm_mut()) {
            if let Some(Symbol::Slot(slot)) = imm.symbol {
                *imm = places[slot].plus(imm.value);
            }
        }

        let mut layout = FrameLayout { bytes, ..FrameLayout::default() };
        if self.kind == FrameKind::Stack && (bytes != 0 || reads_caller) {
            layout.open_stack_frame();
        }
        for reg in preserved.iter() {
            layout.prologue.push(Inst::push(reg));
            layout.epilogue.insert(0, Inst::pop(reg));
        }
        layout
    }
}

/// Where a function with a stack frame finds the offset that it will return to.
pub(crate) const RETURN_ADDRESS: Mem = Mem { far: false, base: Some(Reg::BP), index: None, disp: Imm::number(2) };

impl FrameLayout {
    fn open_stack_frame(&mut self) {
        self.prologue = vec![Inst::push(Reg::BP), Inst::mov(Reg::BP, Reg::SP)];
        match self.bytes {
            0 => {}
            2 => self.prologue.extend([Inst::unary(Op::Dec, Width::Word, Reg::SP); 2]),
            bytes => self.prologue.push(Inst::alu(Alu::Sub, Width::Word, Reg::SP, bytes as i16)),
        }
        self.epilogue.extend((self.bytes != 0).then(|| Inst::mov(Reg::SP, Reg::BP)));
        self.epilogue.push(Inst::pop(Reg::BP));
    }
}

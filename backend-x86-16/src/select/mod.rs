//! Instruction selection: legal MIR to virtual instructions.
//!
//! Every instruction is selected in turn. One that can absorb its operands, such as a load taking in the additions
//! that make its address, looks through their definitions, and what is then unused is removed at the end.

mod address;
mod arithmetic;
mod autoincrement;
mod block_ops;
mod calls;
mod compare;
mod control;
mod divide;
mod float;
mod float_stack;
mod memory;
mod multiply;
mod shift;
mod system;
mod wide;

use cabc_mir::analysis::{Cfg, Dominators, EdgeRef, Frequencies, Loops};
use cabc_mir::{Block, Constant, FuncId, Function, Inst, Op, Placement, Position, Slot, Type, Value, ValueDef};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use self::address::{Address, AddressUses};
use self::autoincrement::Candidate;
use self::divide::Division;
use self::float_stack::FloatStack;
use crate::code::{Form, Kind, Known, Places, VBlock, VFunction, VInst, VLoop, VReg};
use crate::context::Context;
use crate::frame::{Frame, FrameKind, FrameSlot};
use crate::x86::{Cond, Imm, Label, RegSet, Symbol, Width};

/// The control flow of a legal function, which stays the same however often it is selected.
#[derive(Clone)]
pub(crate) struct Shape {
    pub(crate) cfg: Cfg,
    pub(crate) loops: Loops,
    pub(crate) frequencies: Frequencies,
}

impl Shape {
    pub(crate) fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let loops = Loops::new(&cfg, &Dominators::new(&cfg));
        Shape { frequencies: Frequencies::new(function, &cfg, &loops), cfg, loops }
    }
}

/// Selects function `id`. With `free_arguments`, allocation chooses the registers that its arguments arrive in.
pub(crate) fn select(context: &Context, id: FuncId, frame: FrameKind, free_arguments: bool) -> VFunction {
    let select_with = |float_orders| {
        let mut selector = Selector::new(context, id, frame, free_arguments);
        selector.floats.fix_orders(float_orders);
        selector.shape.cfg.reverse_postorder().iter().for_each(|&block| selector.block(block));
        selector
    };
    let mut selector = select_with(Vec::new());
    if !selector.floats.better_orders.is_empty() {
        let again = select_with(selector.floats.better_orders.clone());
        selector = if again.floats.exchanges < selector.floats.exchanges { again } else { selector };
    }
    selector.out.loops = selector.loops();
    selector.out.remove_dead_code();
    autoincrement::combine(&mut selector.out, &selector.stepping);
    selector.out
}

struct Selector<'a> {
    context: &'a Context<'a>,
    id: FuncId,
    function: &'a Function,
    shape: &'a Shape,
    free_arguments: bool,
    uses: SecondaryMap<Value, u32>,
    address_uses: AddressUses,
    out: VFunction,
    /// The low and high word of each value. They are the same unless it is an `i32`.
    words: SecondaryMap<Value, Option<(VReg, VReg)>>,
    constants: FxHashMap<Known, VReg>,
    slots: FxHashMap<Slot, FrameSlot>,
    /// For the registers that live across inline assembly.
    save_area: Option<FrameSlot>,
    /// Bytes whose high half is known to be zero.
    clean_bytes: SecondaryMap<VReg, bool>,
    floats: FloatStack,
    stepping: Vec<Candidate>,
    block: Block,
    position: Position,
    insts: Vec<VInst>,
    /// The loads of this block that could still be done now.
    movable_loads: Vec<(Value, Address)>,
    /// This block's divisions, by signedness and operands.
    divisions: FxHashMap<(bool, Value, Value), Division>,
    /// The condition under which the search just before this block's branch found nothing.
    ran_out: Option<Cond>,
}

impl<'a> Selector<'a> {
    fn new(context: &'a Context<'a>, id: FuncId, frame: FrameKind, free_arguments: bool) -> Self {
        let function = &context.module.functions[id];
        let shape = context.shape(id);
        let mut frame = Frame::new(frame);
        let slots = context.inline.slots[id].iter().map(|&slot| (slot, frame.pin(function.slots[slot].size))).collect();
        Selector {
            context,
            id,
            function,
            shape,
            free_arguments,
            uses: function.use_counts(),
            address_uses: AddressUses::new(function),
            floats: FloatStack::new(context, id, &mut frame),
            out: VFunction {
                blocks: PrimaryMap::new(),
                values: PrimaryMap::new(),
                loops: Vec::new(),
                frame,
                scratch: context.data.scratch,
            },
            words: SecondaryMap::with_capacity(function.value_count()),
            constants: FxHashMap::default(),
            slots,
            save_area: None,
            clean_bytes: SecondaryMap::new(),
            stepping: Vec::new(),
            block: function.entry(),
            position: function.position,
            insts: Vec::new(),
            movable_loads: Vec::new(),
            divisions: FxHashMap::default(),
            ran_out: None,
        }
    }

    fn block(&mut self, block: Block) {
        let function = self.function;
        self.block = block;
        self.movable_loads.clear();
        self.divisions.clear();
        let mut params = Vec::new();
        if block == function.entry() {
            self.receive_arguments();
        } else {
            for &param in function[block].params.iter().filter(|&&param| function.ty(param) != Type::F64) {
                params.extend(self.define_fresh(param));
            }
        }
        self.enter_float_block();

        let fused = self.fused_with_branch();
        for &inst in function[block].insts.iter().filter(|inst| !fused.contains(inst)) {
            self.position = function[inst].position;
            self.inst(inst);
        }
        self.position = function[block].terminator.position;
        let (exit, args) = self.terminator();

        let frequency = self.shape.frequencies.block(block);
        self.out.blocks.push(VBlock {
            params,
            insts: std::mem::take(&mut self.insts),
            exit,
            args,
            position: self.position,
            frequency: frequency * self.context.calls_of(self.id),
            probability: self.shape.frequencies.edge(EdgeRef { block, index: 0 }) / frequency,
        });
    }

    fn inst(&mut self, inst: Inst) {
        let data = &self.function[inst];
        let involves = |ty| data.args.iter().chain(&data.results).any(|&value| self.function.ty(value) == ty);
        match data.op {
            Op::Call(callee) => self.call(callee, data),
            Op::CallIndirect => unreachable!("legalization makes every call direct"),
            Op::Intrinsic(intrinsic) => self.intrinsic(intrinsic, data),
            Op::Copy | Op::Fill | Op::Scan { .. } | Op::Mismatch => self.block_op(data),
            Op::Compare(_) => self.compare_as_value(data),
            _ if involves(Type::F64) => self.float_inst(data),
            Op::Load { volatile } => self.load(data, volatile),
            Op::Store { volatile } => self.store(data, volatile),
            _ if involves(Type::I32) => self.wide_inst(data),
            _ => self.word_inst(data),
        }
    }

    fn loops(&self) -> Vec<VLoop> {
        let Shape { cfg, loops, .. } = self.shape;
        let describe = |id| {
            let data: &cabc_mir::analysis::LoopData = &loops[id];
            let mut entries = cfg.predecessors(data.header).filter(|&from| !loops.contains(id, from));
            let preheader = entries.next().filter(|_| entries.next().is_none())?;
            let is_innermost = data.blocks.iter().all(|&block| loops.innermost(block) == Some(id));
            let blocks = data.blocks.iter().map(|&block| self.label(block)).collect();
            Some(VLoop { preheader: self.label(preheader), blocks, is_innermost })
        };
        loops.inner_to_outer().filter_map(describe).collect()
    }

    fn label(&self, block: Block) -> Label {
        Label::from_u32(self.shape.cfg.rank(block).expect("legalization drops unreachable blocks") as u32)
    }

    fn fresh(&mut self) -> VReg {
        self.out.values.push(None)
    }

    fn known(&mut self, known: Known) -> VReg {
        *self.constants.entry(known).or_insert_with(|| self.out.values.push(Some(known)))
    }

    fn number(&mut self, value: i16) -> VReg {
        self.known(Known::Imm(Imm::number(value)))
    }

    fn as_imm(&self, value: VReg) -> Option<Imm> {
        if let Some(Known::Imm(imm)) = self.out.values[value] { Some(imm) } else { None }
    }

    fn as_number(&self, value: VReg) -> Option<i16> {
        self.as_imm(value)?.as_number()
    }

    fn width(&self, value: Value) -> Width {
        if self.function.ty(value) == Type::I8 { Width::Byte } else { Width::Word }
    }

    /// The low word of `value`, which is all of it unless it is an `i32`.
    fn word(&mut self, value: Value) -> VReg {
        self.pair(value).0
    }

    fn pair(&mut self, value: Value) -> (VReg, VReg) {
        let ValueDef::Constant(constant) = self.function.def(value) else {
            return self.words[value].expect("a definition dominates its uses");
        };
        let known = match constant {
            Constant::Int(Type::I32, bits) => return (self.number(bits as i16), self.number((bits >> 16) as i16)),
            Constant::Int(ty, bits) => Known::Imm(Imm::number(ty.signed(bits) as i16)),
            Constant::Global(global, offset) if self.context.module.globals[global].placement == Placement::Far => {
                Known::Imm(Imm::number(offset as i16))
            }
            Constant::Global(global, offset) => Known::Imm(Imm::from(Symbol::Global(global)).plus(offset as i16)),
            Constant::Segment(global) if self.context.module.globals[global].placement == Placement::Far => {
                Known::Imm(Symbol::Segment(global).into())
            }
            Constant::Segment(_) | Constant::DataSegment => Known::DataSegment,
            Constant::Slot(slot, offset) => {
                let size = self.function.slots[slot].size;
                let slot = *self.slots.entry(slot).or_insert_with(|| self.out.frame.add(size));
                let place = Imm::from(Symbol::Slot(slot)).plus(offset as i16);
                if self.out.frame.kind == FrameKind::Static { Known::Imm(place) } else { Known::InFrame(place) }
            }
            Constant::Undef(_) => Known::Undefined,
            Constant::Float(_) | Constant::Function(_) => unreachable!("not held in a word"),
        };
        let word = self.known(known);
        (word, word)
    }

    /// The words of `value`, the low one first.
    fn all_words(&mut self, value: Value) -> impl DoubleEndedIterator<Item = VReg> + use<> {
        let (low, high) = self.pair(value);
        [Some(low), (self.function.ty(value) == Type::I32).then_some(high)].into_iter().flatten()
    }

    fn define(&mut self, value: Value, word: VReg) {
        self.words[value] = Some((word, word));
    }

    /// Gives `value` new words, for an instruction to define.
    fn define_fresh(&mut self, value: Value) -> impl Iterator<Item = VReg> + use<> {
        let low = self.fresh();
        self.words[value] = Some((low, if self.function.ty(value) == Type::I32 { self.fresh() } else { low }));
        self.all_words(value)
    }

    /// Adds an instruction with these forms, and with each two-register address either way round.
    fn emit(&mut self, kind: Kind, forms: impl IntoIterator<Item = Form>) {
        let mut forms: Vec<Form> = forms.into_iter().collect();
        for index in 0..forms.len() {
            if let Some(base) = forms[index].ports.iter().position(|port| port.places == Places::regs(RegSet::BASES)) {
                forms.push(forms[index].exchanging(base, base + 1));
            }
        }
        self.insts.push(VInst::new(kind, forms, self.position));
    }

    /// Adds an instruction that only computes one new word.
    fn compute<Forms>(&mut self, forms: impl FnOnce(VReg) -> Forms) -> VReg
    where
        Forms: IntoIterator<Item = Form>,
    {
        let result = self.fresh();
        self.emit(Kind::Pure, forms(result));
        result
    }
}

/// The registers that an operand of `width` can be.
fn registers(width: Width) -> Places {
    if width == Width::Byte { Places::BYTE } else { Places::REG }
}

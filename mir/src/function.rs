//! A function: its signature, its arenas, and the edits that keep them consistent.

use std::ops::{Index, IndexMut};

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::{
    BinaryOp, Block, Constant, Edge, Inst, InstData, Op, Position, Slot, Terminator, TerminatorKind, Type, Value,
    ValueDef,
};

/// How a function gets its arguments and gives its results.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Convention {
    /// Whatever the back end finds best.
    #[default]
    Internal,
    /// The convention of code outside the module. Arguments are pushed in order, a word at least each, and popped by
    /// the callee. The results are one value, or an offset and then a segment.
    Stack {
        /// Whether it is reached by a far call.
        far: bool,
        /// How many of the first arguments the callee leaves for the caller to pop.
        kept_args: u8,
        /// The name of the code segment that holds the function and, if it is near, calls it.
        segment: String,
    },
    /// An interrupt handler, which the machine enters at its [`Intrinsic::HandlerAddress`](crate::Intrinsic), at any
    /// time and on any stack. It takes the segment and `ptr` of the interrupted code's registers, and gives nothing.
    Interrupt,
}

/// What a function takes and gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// The types of the arguments, which the entry block has as parameters.
    pub params: Vec<Type>,
    /// The types of the results: at most four words of integers and pointers, and at most one `f64`.
    pub results: Vec<Type>,
    /// How they are passed.
    pub convention: Convention,
}

impl Signature {
    /// A signature with the internal convention.
    pub fn new(params: &[Type], results: &[Type]) -> Self {
        Signature { params: params.to_vec(), results: results.to_vec(), convention: Convention::Internal }
    }
}

/// Whether a function or global is known outside its module, and by which symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// Only the module can name it.
    Local,
    /// It is defined here, and code outside may use it.
    Export(String),
    /// It is defined outside. An imported function has no blocks.
    Import(String),
}

/// A front end's advice to the inliner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inlining {
    /// Decide by cost.
    Auto,
    /// Inline wherever that is possible.
    Always,
    /// Never inline.
    Never,
}

/// An object that lives for one activation of a function, and starts with arbitrary bytes.
#[derive(Clone, Debug)]
pub struct SlotData {
    /// Its name in the source, or nothing.
    pub name: String,
    /// Its size in bytes.
    pub size: u16,
}

/// A basic block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockData {
    /// The values that incoming edges define.
    pub params: Vec<Value>,
    /// The instructions, in order.
    pub insts: Vec<Inst>,
    /// How it ends.
    pub terminator: Terminator,
}

/// A function. Index it with a [`Block`] or an [`Inst`] to reach their data.
///
/// The arenas only grow. A block is part of the function while `layout` lists it, and an instruction while such a
/// block does.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name in dumps and listings.
    pub name: String,
    /// What it takes and gives.
    pub signature: Signature,
    /// Whether code outside the module can name it.
    pub linkage: Linkage,
    /// Advice to the inliner.
    pub inlining: Inlining,
    /// Where the source declares it.
    pub position: Position,
    /// The blocks, the entry first. No edge leads to the entry.
    pub layout: Vec<Block>,
    /// The objects in its frame. Those that nothing refers to take no room.
    pub slots: PrimaryMap<Slot, SlotData>,
    blocks: PrimaryMap<Block, BlockData>,
    insts: PrimaryMap<Inst, InstData>,
    values: PrimaryMap<Value, (Type, ValueDef)>,
    constants: FxHashMap<Constant, Value>,
    names: FxHashMap<Value, Box<str>>,
}

impl Function {
    /// A local function with no blocks yet.
    pub fn new(name: impl Into<String>, signature: Signature) -> Self {
        Function {
            name: name.into(),
            signature,
            linkage: Linkage::Local,
            inlining: Inlining::Auto,
            position: Position::default(),
            layout: Vec::new(),
            slots: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            insts: PrimaryMap::new(),
            values: PrimaryMap::new(),
            constants: FxHashMap::default(),
            names: FxHashMap::default(),
        }
    }

    /// Whether it has blocks, as every function but an import does.
    pub fn has_body(&self) -> bool {
        !self.layout.is_empty()
    }

    /// The block that runs first.
    pub fn entry(&self) -> Block {
        self.layout[0]
    }

    /// Whether a non-local exit can land in this function.
    pub fn has_checkpoint(&self) -> bool {
        self.has_body() && self[self.entry()].terminator.kind == TerminatorKind::Checkpoint
    }

    /// One more than the highest value number.
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    /// One more than the highest block number.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// One more than the highest instruction number.
    pub fn inst_count(&self) -> usize {
        self.insts.len()
    }

    /// Every instruction, in layout order.
    pub fn insts(&self) -> impl Iterator<Item = Inst> + '_ {
        self.layout.iter().flat_map(|&block| self[block].insts.iter().copied())
    }

    /// Every use of a value, in layout order.
    pub fn uses(&self) -> impl Iterator<Item = Value> + '_ {
        self.layout.iter().flat_map(|&block| {
            let data = &self[block];
            data.insts.iter().flat_map(|&inst| self[inst].args.iter().copied()).chain(data.terminator.uses())
        })
    }

    /// How often each value is used.
    pub fn use_counts(&self) -> SecondaryMap<Value, u32> {
        let mut counts = SecondaryMap::with_capacity(self.value_count());
        self.uses().for_each(|value| counts[value] += 1);
        counts
    }

    /// The type of `value`.
    pub fn ty(&self, value: Value) -> Type {
        self.values[value].0
    }

    /// Where `value` comes from.
    pub fn def(&self, value: Value) -> ValueDef {
        self.values[value].1
    }

    /// The instruction that defines `value`, if one does.
    pub fn def_inst(&self, value: Value) -> Option<&InstData> {
        match self.def(value) {
            ValueDef::Result(inst) => Some(&self[inst]),
            _ => None,
        }
    }

    /// The operands of `value`, if it is the result of `op`.
    pub fn as_binary(&self, value: Value, op: BinaryOp) -> Option<(Value, Value)> {
        self.def_inst(value).filter(|inst| inst.op == Op::Binary(op)).map(|inst| (inst.args[0], inst.args[1]))
    }

    /// The constant that `value` is, if it is one.
    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        match self.def(value) {
            ValueDef::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The zero-extended bits of `value`, if it is a [`Constant::Int`].
    pub fn as_int(&self, value: Value) -> Option<u32> {
        match self.as_constant(value)? {
            Constant::Int(_, bits) => Some(bits),
            _ => None,
        }
    }

    /// Whether `inst` is a division that its constant operands do not show to be safe.
    pub fn may_trap(&self, inst: Inst) -> bool {
        let InstData { op: Op::Binary(op), args, .. } = &self[inst] else { return false };
        let signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem);
        let is_safe = |divisor| divisor != 0 && !(signed && self.ty(args[1]).signed(divisor) == -1);
        op.is_division() && !self.as_int(args[1]).is_some_and(is_safe)
    }

    /// The source variable that `value` is known as.
    pub fn value_name(&self, value: Value) -> Option<&str> {
        self.names.get(&value).map(|name| &**name)
    }

    /// Names `value` after a source variable, unless it is a constant or has a name already.
    pub fn name_value(&mut self, value: Value, name: &str) {
        if !name.is_empty() && self.as_constant(value).is_none() {
            self.names.entry(value).or_insert_with(|| name.into());
        }
    }

    /// The value that stands for `constant`.
    pub fn constant(&mut self, constant: Constant) -> Value {
        let values = &mut self.values;
        *self.constants.entry(constant).or_insert_with(|| values.push((constant.ty(), ValueDef::Constant(constant))))
    }

    /// The integer or pointer constant `value`, wrapped to `ty`.
    pub fn int(&mut self, ty: Type, value: i64) -> Value {
        self.constant(Constant::int(ty, value))
    }

    /// Appends an empty block that ends in `unreachable`.
    pub fn add_block(&mut self) -> Block {
        let terminator = Terminator::new(TerminatorKind::Unreachable, &[], [], Position::default());
        let block = self.blocks.push(BlockData { params: Vec::new(), insts: Vec::new(), terminator });
        self.layout.push(block);
        block
    }

    /// Appends a parameter to `block`. The caller gives each incoming edge its argument.
    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let value = self.values.push((ty, ValueDef::Param(block)));
        self[block].params.push(value);
        value
    }

    /// Makes an instruction with fresh results. The caller puts it into a block.
    pub fn make_inst(&mut self, op: Op, args: &[Value], results: &[Type], position: Position) -> Inst {
        let inst = self.insts.next_key();
        let results = results.iter().map(|&ty| self.values.push((ty, ValueDef::Result(inst)))).collect();
        self.insts.push(InstData { op, args: args.into(), results, position })
    }

    /// Records that an existing `value` has been moved into a block's parameters or an instruction's results.
    pub fn redefine(&mut self, value: Value, def: ValueDef) {
        self.values[value].1 = def;
    }

    /// Puts a new, empty block on edge number `index` of `from`, and returns it. It passes the edge's arguments on.
    pub fn split_edge(&mut self, from: Block, index: usize) -> Block {
        let middle = self.add_block();
        let terminator = &mut self[from].terminator;
        let edge = std::mem::replace(&mut terminator.edges[index], Edge::from(middle));
        self[middle].terminator = Terminator::jump(edge, terminator.position);
        middle
    }

    /// Replaces every use of a value by what `map` gives for it.
    pub fn map_uses(&mut self, mut map: impl FnMut(Value) -> Value) {
        for &block in &self.layout {
            let data = &mut self.blocks[block];
            for &inst in &data.insts {
                self.insts[inst].args.iter_mut().for_each(|arg| *arg = map(*arg));
            }
            data.terminator.uses_mut().for_each(|arg| *arg = map(*arg));
        }
    }

    /// Replaces every use of a key by its value, following chains of replacements, which must not form a cycle.
    pub fn replace_uses(&mut self, replacements: &FxHashMap<Value, Value>) {
        if !replacements.is_empty() {
            self.map_uses(|mut value| {
                while let Some(&next) = replacements.get(&value) {
                    value = next;
                }
                value
            });
        }
    }

    /// Removes the block parameters that `keep` refuses, with their arguments. The entry block keeps all of its own.
    pub fn retain_params(&mut self, keep: impl Fn(Value) -> bool) {
        for &block in &self.layout {
            let mut edges = std::mem::take(&mut self.blocks[block].terminator.edges);
            for edge in &mut edges {
                let mut params = self.blocks[edge.block].params.iter();
                edge.args.retain(|_| params.next().is_some_and(|&param| keep(param)));
            }
            self.blocks[block].terminator.edges = edges;
        }
        for &block in self.layout.iter().skip(1) {
            self.blocks[block].params.retain(|&param| keep(param));
        }
    }
}

macro_rules! index_arena {
    ($arena:ident: $key:ty => $data:ty) => {
        impl Index<$key> for Function {
            type Output = $data;
            fn index(&self, key: $key) -> &$data {
                &self.$arena[key]
            }
        }

        impl IndexMut<$key> for Function {
            fn index_mut(&mut self, key: $key) -> &mut $data {
                &mut self.$arena[key]
            }
        }
    };
}

index_arena!(blocks: Block => BlockData);
index_arena!(insts: Inst => InstData);

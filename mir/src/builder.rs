//! Builds a function one instruction at a time, turning assignments to variables into SSA form.
//!
//! A read that no assignment in its own block reaches becomes a parameter of that block. [`Builder::finish`] then
//! carries each such parameter back through the predecessors and removes those that only ever receive one value. So
//! blocks may be filled in any order, need no sealing, and may form irreducible loops.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::analysis::Cfg;
use crate::{
    BinaryOp, Block, Condition, Constant, Conversion, Edge, FuncId, Function, GlobalId, Op, Position, Slot, SlotData,
    Terminator, TerminatorKind, Type, UnaryOp, Value, Values,
};

/// A mutable variable, which exists only while its function is being built.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable(u32);
entity_impl!(Variable, "var");

/// The two values that name a place in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// An `i16`.
    pub segment: Value,
    /// A `ptr`.
    pub offset: Value,
}

/// Appends instructions to a function. Terminator methods end the current block; what is added after one, until
/// [`Builder::switch_to`], is unreachable and is dropped.
pub struct Builder {
    function: Function,
    current: Option<Block>,
    position: Position,
    /// The blocks in the order in which they were first filled, which becomes the layout.
    order: Vec<Block>,
    variables: PrimaryMap<Variable, (Type, Box<str>)>,
    /// What each variable holds at the end, so far, of each block.
    latest: FxHashMap<(Variable, Block), Value>,
    /// The parameters that stand for variables, in the order of their making.
    incoming: Vec<(Variable, Block, Value)>,
}

impl Builder {
    /// Starts the body of `function`, which has no blocks yet, in an entry block with the signature's parameters.
    pub fn new(mut function: Function) -> Self {
        let entry = function.add_block();
        for ty in function.signature.params.clone() {
            function.add_param(entry, ty);
        }
        Builder {
            position: function.position,
            function,
            current: Some(entry),
            order: vec![entry],
            variables: PrimaryMap::new(),
            latest: FxHashMap::default(),
            incoming: Vec::new(),
        }
    }

    /// The function so far.
    pub fn function(&mut self) -> &mut Function {
        &mut self.function
    }

    /// The function's arguments.
    pub fn params(&self) -> &[Value] {
        &self.function[self.function.entry()].params
    }

    /// The type of `value`.
    pub fn ty(&self, value: Value) -> Type {
        self.function.ty(value)
    }

    /// Sets the source position of what is added from now on.
    pub fn set_position(&mut self, position: Position) {
        self.position = position;
    }

    /// Makes a block to fill later.
    pub fn create_block(&mut self) -> Block {
        self.function.add_block()
    }

    /// Gives `block` a parameter, for which every edge to it passes an argument. Do so before filling the block.
    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        self.function.add_param(block, ty)
    }

    /// Continues in `block`, which has not been filled yet.
    pub fn switch_to(&mut self, block: Block) {
        self.order.push(block);
        self.current = Some(block);
    }

    /// Adds an object to the frame.
    pub fn add_slot(&mut self, name: &str, size: u16) -> Slot {
        self.function.slots.push(SlotData { name: name.to_owned(), size })
    }

    /// Declares a variable, which holds `undef` until it is set. Its values take its `name`, unless that is empty.
    pub fn declare(&mut self, name: &str, ty: Type) -> Variable {
        self.variables.push((ty, name.into()))
    }

    /// Assigns `value` to `variable`.
    pub fn set(&mut self, variable: Variable, value: Value) {
        let block = self.block();
        self.function.name_value(value, &self.variables[variable].1);
        self.latest.insert((variable, block), value);
    }

    /// The value that `variable` holds here.
    pub fn get(&mut self, variable: Variable) -> Value {
        let block = self.block();
        self.latest_in(variable, block)
    }

    /// The value that stands for `constant`.
    pub fn constant(&mut self, constant: Constant) -> Value {
        self.function.constant(constant)
    }

    /// The integer or pointer constant `value`, wrapped to `ty`.
    pub fn int(&mut self, ty: Type, value: i64) -> Value {
        self.function.int(ty, value)
    }

    /// The address of `offset` in the data segment.
    pub fn near(&mut self, offset: Value) -> Address {
        Address { segment: self.constant(Constant::DataSegment), offset }
    }

    /// The address of `global`, wherever it is placed.
    pub fn global_address(&mut self, global: GlobalId) -> Address {
        Address {
            segment: self.constant(Constant::Segment(global)),
            offset: self.constant(Constant::Global(global, 0)),
        }
    }

    /// The address of `slot`.
    pub fn slot_address(&mut self, slot: Slot) -> Address {
        let offset = self.constant(Constant::Slot(slot, 0));
        self.near(offset)
    }

    /// The address `bytes` after `address`, in the same segment.
    pub fn displaced(&mut self, address: Address, bytes: i32) -> Address {
        let offset = match self.function.as_constant(address.offset) {
            _ if bytes == 0 => address.offset,
            Some(Constant::Global(global, at)) => {
                self.constant(Constant::Global(global, at.wrapping_add(bytes as u16)))
            }
            Some(Constant::Slot(slot, at)) => self.constant(Constant::Slot(slot, at.wrapping_add(bytes as u16))),
            _ => {
                let bytes = self.int(Type::I16, bytes.into());
                self.binary(BinaryOp::Add, address.offset, bytes)
            }
        };
        Address { offset, ..address }
    }

    /// Adds any instruction, and gives its results.
    pub fn inst(&mut self, op: Op, args: &[Value], results: &[Type]) -> Values {
        let block = self.block();
        let inst = self.function.make_inst(op, args, results, self.position);
        self.function[block].insts.push(inst);
        self.function[inst].results.clone()
    }

    /// Adds an operation on one value.
    pub fn unary(&mut self, op: UnaryOp, x: Value) -> Value {
        self.inst(Op::Unary(op), &[x], &[self.ty(x)])[0]
    }

    /// Adds an operation on two values.
    pub fn binary(&mut self, op: BinaryOp, x: Value, y: Value) -> Value {
        let ty = if self.ty(y) == Type::Ptr { Type::I16 } else { self.ty(x) };
        self.inst(Op::Binary(op), &[x, y], &[ty])[0]
    }

    /// Adds a comparison.
    pub fn compare(&mut self, condition: Condition, x: Value, y: Value) -> Value {
        self.inst(Op::Compare(condition), &[x, y], &[Type::I8])[0]
    }

    /// Adds a conversion of `x` to `ty`.
    pub fn convert(&mut self, conversion: Conversion, x: Value, ty: Type) -> Value {
        self.inst(Op::Convert(conversion), &[x], &[ty])[0]
    }

    /// Adds an ordinary load.
    pub fn load(&mut self, ty: Type, from: Address) -> Value {
        self.inst(Op::Load { volatile: false }, &[from.segment, from.offset], &[ty])[0]
    }

    /// Adds an ordinary store.
    pub fn store(&mut self, to: Address, value: Value) {
        self.inst(Op::Store { volatile: false }, &[to.segment, to.offset, value], &[]);
    }

    /// Adds a copy of a block of memory.
    pub fn copy(&mut self, to: Address, from: Address, bytes: Value) {
        self.inst(Op::Copy, &[to.segment, to.offset, from.segment, from.offset, bytes], &[]);
    }

    /// Adds a call to a function whose signature has these `results`.
    pub fn call(&mut self, callee: FuncId, args: &[Value], results: &[Type]) -> Values {
        self.inst(Op::Call(callee), args, results)
    }

    /// Ends the block with any terminator.
    pub fn terminate(&mut self, kind: TerminatorKind, args: &[Value], edges: impl IntoIterator<Item = Edge>) {
        let block = self.block();
        self.function[block].terminator = Terminator::new(kind, args, edges, self.position);
        self.current = None;
    }

    /// Ends the block with a jump.
    pub fn jump(&mut self, to: impl Into<Edge>) {
        self.terminate(TerminatorKind::Jump, &[], [to.into()]);
    }

    /// Ends the block with a branch on whether `condition` is not zero.
    pub fn branch(&mut self, condition: Value, then: impl Into<Edge>, otherwise: impl Into<Edge>) {
        self.terminate(TerminatorKind::Branch, &[condition], [then.into(), otherwise.into()]);
    }

    /// Ends the block with a switch. The cases have distinct values, in any order.
    pub fn switch(&mut self, selector: Value, cases: &[(i64, Block)], otherwise: Block) {
        let mut edges = vec![Edge::from(otherwise)];
        let mut edge_to = FxHashMap::from_iter([(otherwise, 0)]);
        let mut table = Vec::with_capacity(cases.len());
        for &(value, block) in cases {
            let edge = *edge_to.entry(block).or_insert_with(|| {
                edges.push(block.into());
                edges.len() as u32 - 1
            });
            table.push((self.ty(selector).wrap(value), edge));
        }
        table.sort_unstable();
        self.terminate(TerminatorKind::Switch(table), &[selector], edges);
    }

    /// Ends the block by returning `results`.
    pub fn ret(&mut self, results: &[Value]) {
        self.terminate(TerminatorKind::Return, results, []);
    }

    /// Completes the SSA form, drops unreachable blocks, and gives the function.
    pub fn finish(mut self) -> Function {
        let cfg = Cfg::new(&self.function);
        let mut listed = SecondaryMap::<Block, bool>::new();
        let blocks = self.order.iter().chain(&self.function.layout).copied();
        let layout = blocks.filter(|&block| cfg.is_reachable(block) && !std::mem::replace(&mut listed[block], true));
        self.function.layout = layout.collect();

        // Passing a variable to one block may make it a parameter of a predecessor, so the list grows as it is read.
        let mut next = 0;
        while let Some(&(variable, block, _)) = self.incoming.get(next) {
            next += 1;
            for source in cfg.incoming(block) {
                let value = self.latest_in(variable, source.block);
                self.function[source.block].terminator.edges[source.index].args.push(value);
            }
        }
        self.function.remove_redundant_params(&cfg);
        for (variable, _, param) in self.incoming {
            self.function.name_value(param, &self.variables[variable].1);
        }
        self.function
    }

    fn block(&mut self) -> Block {
        *self.current.get_or_insert_with(|| self.function.add_block())
    }

    fn latest_in(&mut self, variable: Variable, block: Block) -> Value {
        *self.latest.entry((variable, block)).or_insert_with(|| {
            let ty = self.variables[variable].0;
            if block == self.function.entry() {
                return self.function.constant(Constant::Undef(ty));
            }
            let param = self.function.add_param(block, ty);
            self.incoming.push((variable, block, param));
            param
        })
    }
}

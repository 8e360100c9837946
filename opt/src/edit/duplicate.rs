//! Copies blocks, and then restores SSA form.

use cabc_mir::analysis::Cfg;
use cabc_mir::{Block, Constant, Function, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Makes copies of blocks, which the caller wires up as it likes. Until [`Duplicator::finish`], a value from a copied
/// block stands, in other blocks, for whichever of its copies ran last. A copy must not be copied in turn.
#[derive(Default)]
pub(crate) struct Duplicator {
    /// What each copied value is called in a block that defines it or has it as a parameter.
    names: FxHashMap<(Value, Block), Value>,
    is_copied: SecondaryMap<Value, bool>,
    /// The parameters that have been added, but not yet given arguments.
    pending: Vec<(Value, Block)>,
    copies: usize,
}

impl Duplicator {
    /// A new block that does what `block` does and has the same successors.
    pub fn copy(&mut self, function: &mut Function, block: Block) -> Block {
        self.copies += 1;
        let copy = function.add_block();
        let original = function[block].clone();
        for &param in &original.params {
            let new = function.add_param(copy, function.ty(param));
            self.define(function, (block, param), (copy, new));
        }
        for &inst in &original.insts {
            let mut data = function[inst].clone();
            data.args.iter_mut().for_each(|arg| *arg = self.name_in(*arg, copy));
            let types: SmallVec<[_; 2]> = data.results.iter().map(|&result| function.ty(result)).collect();
            let new = function.make_inst(data.op, &data.args, &types, data.position);
            function[copy].insts.push(new);
            for (&old, new) in data.results.iter().zip(function[new].results.clone()) {
                self.define(function, (block, old), (copy, new));
            }
        }
        function[copy].terminator = original.terminator;
        function[copy].terminator.uses_mut().for_each(|arg| *arg = self.name_in(*arg, copy));
        copy
    }

    /// Copies all of `blocks`, leading the edges among them to the copies. Gives the copy of each.
    pub fn copy_region(&mut self, function: &mut Function, blocks: &[Block]) -> FxHashMap<Block, Block> {
        let copies: FxHashMap<Block, Block> = blocks.iter().map(|&block| (block, self.copy(function, block))).collect();
        for block in blocks {
            for edge in &mut function[copies[block]].terminator.edges {
                edge.block = *copies.get(&edge.block).unwrap_or(&edge.block);
            }
        }
        copies
    }

    /// Gives every use the right copy, adding parameters where copies meet, and drops what has become unreachable.
    /// Says whether anything was copied.
    pub fn finish(mut self, function: &mut Function) -> bool {
        if self.copies == 0 {
            return false;
        }
        let cfg = Cfg::new(function);
        function.layout = cfg.reverse_postorder().to_vec();
        for &block in cfg.reverse_postorder() {
            for index in 0..function[block].insts.len() {
                let inst = function[block].insts[index];
                for at in 0..function[inst].args.len() {
                    function[inst].args[at] = self.reaching(function, function[inst].args[at], block);
                }
            }
            let mut terminator = function[block].terminator.clone();
            terminator.uses_mut().for_each(|arg| *arg = self.reaching(function, *arg, block));
            function[block].terminator = terminator;
        }
        // Passing a value to one block may make it a parameter of a predecessor, so the list grows as it is read.
        let mut next = 0;
        while let Some(&(value, block)) = self.pending.get(next) {
            next += 1;
            for source in cfg.incoming(block) {
                let arg = self.reaching(function, value, source.block);
                source.edge_mut(function).args.push(arg);
            }
        }
        function.remove_redundant_params(&cfg);
        true
    }

    fn name_in(&self, value: Value, block: Block) -> Value {
        *self.names.get(&(value, block)).unwrap_or(&value)
    }

    fn define(&mut self, function: &mut Function, (block, old): (Block, Value), (copy, new): (Block, Value)) {
        self.is_copied[old] = true;
        self.names.insert((old, block), old);
        self.names.insert((old, copy), new);
        copy_name(function, old, new);
    }

    fn reaching(&mut self, function: &mut Function, value: Value, block: Block) -> Value {
        if !self.is_copied[value] {
            return value;
        }
        *self.names.entry((value, block)).or_insert_with(|| {
            if block == function.entry() {
                return function.constant(Constant::Undef(function.ty(value)));
            }
            let param = function.add_param(block, function.ty(value));
            copy_name(function, value, param);
            self.pending.push((value, block));
            param
        })
    }
}

fn copy_name(function: &mut Function, from: Value, to: Value) {
    if let Some(name) = function.value_name(from).map(str::to_owned) {
        function.name_value(to, &name);
    }
}

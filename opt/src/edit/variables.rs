//! Builds SSA form for new variables in a finished function.
//!
//! Visit the blocks in any order and the instructions of each in theirs, calling [`Variables::get`] and
//! [`Variables::set`]. A variable read before it is set in a block becomes a parameter of that block.

use cabc_mir::analysis::Cfg;
use cabc_mir::{Block, Constant, Function, Type, Value};
use rustc_hash::FxHashMap;

/// The number of a variable.
pub(crate) type Variable = usize;

#[derive(Default)]
pub(crate) struct Variables {
    declared: Vec<(Type, String)>,
    latest: FxHashMap<(Variable, Block), Value>,
    params: Vec<(Variable, Block, Value)>,
    /// The loads that have been removed, and what each would have read.
    replaced: FxHashMap<Value, Value>,
}

impl Variables {
    pub fn declare(&mut self, name: &str, ty: Type) -> Variable {
        self.declared.push((ty, name.to_owned()));
        self.declared.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.declared.is_empty()
    }

    pub fn set(&mut self, function: &mut Function, variable: Variable, block: Block, value: Value) {
        function.name_value(value, &self.declared[variable].1);
        self.latest.insert((variable, block), value);
    }

    /// What `variable` holds so far in `block`. Before it is first set, that is `undef`.
    pub fn get(&mut self, function: &mut Function, variable: Variable, block: Block) -> Value {
        *self.latest.entry((variable, block)).or_insert_with(|| {
            let ty = self.declared[variable].0;
            if block == function.entry() {
                return function.constant(Constant::Undef(ty));
            }
            let param = function.add_param(block, ty);
            self.params.push((variable, block, param));
            param
        })
    }

    /// Makes the users of `loaded` use what `variable` holds so far in `block`.
    pub fn replace(&mut self, function: &mut Function, variable: Variable, block: Block, loaded: Value) {
        let value = self.get(function, variable, block);
        self.replaced.insert(loaded, value);
    }

    /// Passes the variables along the edges, and drops the parameters that merge nothing.
    pub fn finish(mut self, function: &mut Function) {
        let cfg = Cfg::new(function);
        // Passing a variable to one block may make it a parameter of a predecessor, so the list grows as it is read.
        let mut next = 0;
        while let Some(&(variable, block, _)) = self.params.get(next) {
            next += 1;
            for source in cfg.incoming(block) {
                let value = self.get(function, variable, source.block);
                source.edge_mut(function).args.push(value);
            }
        }
        // A chain of loads that each read the one before is resolved once, not at each use.
        let mut loads: Vec<Value> = self.replaced.keys().copied().collect();
        loads.sort_unstable();
        for load in loads {
            let last = std::iter::successors(Some(load), |value| self.replaced.get(value).copied()).last();
            self.replaced.extend(last.map(|last| (load, last)));
        }
        function.replace_uses(&self.replaced);
        function.remove_redundant_params(&cfg);
        for (variable, block, param) in self.params {
            if function[block].params.contains(&param) {
                function.name_value(param, &self.declared[variable].1);
            }
        }
    }
}

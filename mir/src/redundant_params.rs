//! Removes block parameters that receive the same value along every edge.

use cranelift_entity::SecondaryMap;

use crate::analysis::Cfg;
use crate::{Block, Function, Value};

impl Function {
    /// Replaces each block parameter that only ever holds one other value by that value, and says whether there was
    /// one. The search is optimistic, so it sees through cycles of parameters, irreducible ones included.
    pub fn remove_redundant_params(&mut self, cfg: &Cfg) -> bool {
        let equals = self.sole_values(cfg);
        let is_kept = |value| equals[value].is_none_or(|only| only == value);
        let found = equals.keys().any(|value| !is_kept(value));
        if found {
            self.retain_params(is_kept);
            self.map_uses(|value| equals[value].unwrap_or(value));
        }
        found
    }

    /// The one value that each parameter holds, which is the parameter itself where different values merge.
    ///
    /// A round guesses from the forward edges alone, and then tests the guesses against all edges. Every guess is a
    /// value that really arrives, so a disagreement proves a merge; each round but the last finds a new one.
    fn sole_values(&self, cfg: &Cfg) -> SecondaryMap<Value, Option<Value>> {
        let blocks = cfg.reverse_postorder()[1..].iter();
        let mut unmerged: Vec<(Block, usize)> =
            blocks.flat_map(|&block| (0..self[block].params.len()).map(move |index| (block, index))).collect();
        let mut equals = SecondaryMap::<Value, Option<Value>>::with_capacity(self.value_count());
        loop {
            unmerged.retain(|&(block, index)| {
                let forward = cfg.incoming(block).iter().filter(|source| cfg.rank(source.block) < cfg.rank(block));
                let mut values =
                    forward.map(|source| source.edge(self).args[index]).map(|arg| equals[arg].unwrap_or(arg));
                let guess = values.next().filter(|&first| values.all(|value| value == first));
                let param = self[block].params[index];
                equals[param] = guess.or(Some(param));
                guess.is_some()
            });
            let mut merged = Vec::new();
            unmerged.retain(|&(block, index)| {
                let param = self[block].params[index];
                let mut args = cfg.incoming(block).iter().map(|source| source.edge(self).args[index]);
                let holds = args.all(|arg| equals[arg].or(Some(arg)) == equals[param]);
                merged.extend((!holds).then_some(param));
                holds
            });
            if merged.is_empty() {
                return equals;
            }
            merged.into_iter().for_each(|param| equals[param] = Some(param));
        }
    }
}

//! Removes block parameters that receive the same value along every edge.

use cranelift_entity::SecondaryMap;

use crate::analysis::Cfg;
use crate::{Function, Value};

impl Function {
    /// Replaces each block parameter that only ever holds one other value by that value, and says whether there was
    /// one. The search is optimistic, so it sees through cycles of parameters, irreducible ones included.
    pub fn remove_redundant_params(&mut self, cfg: &Cfg) -> bool {
        // What each parameter is known to equal: itself once it has been seen to merge two values.
        let mut equals = SecondaryMap::<Value, Option<Value>>::with_capacity(self.value_count());
        let mut unvisited = SecondaryMap::<Value, bool>::with_capacity(self.value_count());
        let blocks = &cfg.reverse_postorder()[1..];
        blocks.iter().flat_map(|&block| &self[block].params).for_each(|&param| unvisited[param] = true);

        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in blocks {
                for (index, &param) in self[block].params.iter().enumerate() {
                    if equals[param] == Some(param) {
                        continue;
                    }
                    let args = cfg.incoming(block).iter().map(|source| source.edge(self).args[index]);
                    let mut values =
                        args.filter(|&arg| arg != param && !unvisited[arg]).map(|arg| equals[arg].unwrap_or(arg));
                    let first = values.next();
                    let only = first.filter(|&first| values.all(|value| value == first)).unwrap_or(param);
                    changed |= equals[param].replace(only) != Some(only);
                    unvisited[param] = false;
                }
            }
        }

        let is_kept = |value| equals[value].is_none_or(|only| only == value);
        let found = equals.keys().any(|value| !is_kept(value));
        if found {
            self.retain_params(is_kept);
            self.map_uses(|value| equals[value].unwrap_or(value));
        }
        found
    }
}

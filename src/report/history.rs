//! Follows the text of each function through the passes. Functions are known by name, since passes renumber them.

use std::collections::BTreeMap;

use cabc::mir::{Function, Module};
use cabc::opt::PassRun;

use super::filter::FunctionFilter;

/// What one run of a pass did to one function. The text is empty before it is made and after it is removed.
pub struct Change {
    pub function: String,
    pub before: String,
    pub after: String,
}

pub struct History<'a> {
    filter: FunctionFilter<'a>,
    with_positions: bool,
    latest: BTreeMap<String, String>,
}

impl<'a> History<'a> {
    /// Knows no function yet, so the first [`History::update`] finds them all new.
    pub fn new(filter: FunctionFilter<'a>, with_positions: bool) -> Self {
        History { filter, with_positions, latest: BTreeMap::new() }
    }

    /// Takes note of what `run` has done, or without one, of the whole module.
    pub fn update(&mut self, module: &Module, run: Option<PassRun>) -> Vec<Change> {
        if let Some(id) = run.and_then(|run| run.function) {
            return self.update_function(module, &module.functions[id]).into_iter().collect();
        }
        let mut changes: Vec<Change> =
            module.functions.values().filter_map(|function| self.update_function(module, function)).collect();
        let removed = self.latest.extract_if(.., |name, _| module.find_function(name).is_none());
        changes.extend(removed.map(|(function, before)| Change { function, before, after: String::new() }));
        changes
    }

    fn update_function(&mut self, module: &Module, function: &Function) -> Option<Change> {
        if !self.filter.picks(&function.name) {
            return None;
        }
        // Labels that follow the indices stay put, so that a diff shows the change and not a renumbering.
        let text = module.function_text(function).numbered_by_index();
        let after = if self.with_positions { text } else { text.without_positions() }.to_string();
        let before = self.latest.insert(function.name.clone(), after.clone()).unwrap_or_default();
        (before != after).then(|| Change { function: function.name.clone(), before, after })
    }
}

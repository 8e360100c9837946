//! Names for the functions and globals that passes add.

use cabc_mir::Module;
use rustc_hash::FxHashSet;

/// The names that a module has taken.
pub(crate) struct Names(FxHashSet<String>);

impl Names {
    pub fn new(module: &Module) -> Self {
        let functions = module.functions.values().map(|function| &function.name);
        Names(functions.chain(module.globals.values().map(|global| &global.name)).cloned().collect())
    }

    /// Takes `wanted`, with a number after it if need be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        for number in 2.. {
            if self.0.insert(name.clone()) {
                break;
            }
            name = format!("{wanted}.{number}");
        }
        name
    }
}

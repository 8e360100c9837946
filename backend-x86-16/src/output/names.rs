//! Assembler names for functions, data and labels: readable, distinct, and never a reserved word.

use cabc_mir::{FuncId, GlobalId, Module};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::x86::Symbol;

/// MASM tells names apart by this many characters, in either case.
const MOST_CHARACTERS: usize = 31;

pub(super) struct Names {
    functions: SecondaryMap<FuncId, String>,
    globals: SecondaryMap<GlobalId, String>,
}

impl Names {
    pub(super) fn new(module: &Module) -> Self {
        let mut taken = FxHashSet::default();
        let mut unique = |name: &str| {
            // No reserved word ends in an underscore.
            let spelling = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
            let prefix = name.starts_with(|c: char| c.is_ascii_digit()).then_some('_');
            let stem: String = prefix.into_iter().chain(spelling).take(MOST_CHARACTERS - 7).collect();
            let mut spellings = (1..).map(|n| if n == 1 { format!("{stem}_") } else { format!("{stem}_{n}_") });
            spellings.find(|spelling| taken.insert(spelling.to_ascii_lowercase())).unwrap_or_default()
        };
        let mut names = Names { functions: SecondaryMap::new(), globals: SecondaryMap::new() };
        module.functions.iter().for_each(|(id, function)| names.functions[id] = unique(&function.name));
        module.globals.iter().for_each(|(id, global)| names.globals[id] = unique(&global.name));
        names
    }

    /// The name of `symbol` in the code of `function`.
    pub(super) fn of(&self, function: FuncId, symbol: Symbol) -> String {
        match symbol {
            Symbol::Global(id) | Symbol::Segment(id) => self.globals[id].clone(),
            Symbol::Function(id) => self.functions[id].clone(),
            Symbol::Label(label) => format!("L{}_{}", function.as_u32(), label.as_u32()),
            Symbol::Table(label) => format!("T{}_{}", function.as_u32(), label.as_u32()),
            Symbol::Slot(slot) => slot.to_string(),
            Symbol::Frames => "frames".into(),
            Symbol::StackLimit => "stack_limit".into(),
            Symbol::Arguments => "arguments".into(),
            Symbol::CallerSegment => "caller_segment".into(),
            Symbol::Here => "$".into(),
        }
    }
}

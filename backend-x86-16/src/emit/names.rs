//! Assembler names for functions, data and labels: readable, distinct, and never a reserved word.

use cabc_mir::{FuncId, GlobalId, Linkage, Module};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::Section;
use crate::x86::Symbol;

/// MASM tells names apart by this many characters, in either case.
const MOST_CHARACTERS: usize = 31;

/// `name` in the characters that assemblers take. A letter outside ASCII becomes its code point.
fn spelled(name: &str) -> String {
    let mut spelling = String::from(if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" });
    for c in name.chars() {
        match c {
            _ if c.is_ascii_alphanumeric() => spelling.push(c),
            _ if c.is_ascii() => spelling.push('_'),
            _ => spelling += &format!("U{:04X}", u32::from(c)),
        }
    }
    spelling
}

/// What other objects call the symbol or segment `name`. It depends on nothing else, so that all modules agree.
pub(crate) fn linker_name(name: &str) -> String {
    if name.is_ascii() && !name.contains(['.', ' ', '-']) {
        return name[..name.len().min(MOST_CHARACTERS)].into();
    }
    let spelling = spelled(name);
    if spelling.len() <= MOST_CHARACTERS {
        return spelling;
    }
    let hash = name.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(131).wrapping_add(byte.into()));
    format!("{}_{hash:08X}", &spelling[..MOST_CHARACTERS - 9])
}

fn shared_name(linkage: &Linkage) -> Option<String> {
    if let Linkage::Import(name) | Linkage::Export(name) = linkage { Some(linker_name(name)) } else { None }
}

fn shared_names(module: &Module) -> FxHashSet<String> {
    let linkages =
        module.functions.values().map(|each| &each.linkage).chain(module.globals.values().map(|each| &each.linkage));
    linkages.filter_map(shared_name).map(|name| name.to_ascii_uppercase()).collect()
}

/// Renames a data segment that has the name of a symbol, as `_DATA` has that of a public variable `data`.
pub(super) fn set_segments_apart(module: &Module, sections: &mut [Section]) {
    let taken = shared_names(module);
    for section in sections.iter_mut().filter(|section| section.kind.class == "DATA") {
        while taken.contains(&section.kind.name) {
            section.kind.name.push('$');
        }
    }
}

pub(crate) struct Names {
    functions: SecondaryMap<FuncId, String>,
    globals: SecondaryMap<GlobalId, String>,
}

impl Names {
    pub(crate) fn new(module: &Module) -> Self {
        let mut taken = shared_names(module);
        let mut unique = |name: &str, linkage| {
            shared_name(linkage).unwrap_or_else(|| {
                // No reserved word ends in an underscore, unless it starts with two as well.
                let spelling = spelled(name).replace("__", "_0");
                let stem = &spelling[..spelling.len().min(MOST_CHARACTERS - 7)];
                let mut spellings = (1..).map(|n| if n == 1 { format!("{stem}_") } else { format!("{stem}_{n}_") });
                spellings.find(|spelling| taken.insert(spelling.to_ascii_uppercase())).unwrap_or_default()
            })
        };
        let mut names = Names { functions: SecondaryMap::new(), globals: SecondaryMap::new() };
        module
            .functions
            .iter()
            .for_each(|(id, function)| names.functions[id] = unique(&function.name, &function.linkage));
        module.globals.iter().for_each(|(id, global)| names.globals[id] = unique(&global.name, &global.linkage));
        names
    }

    /// The name of `symbol` in the code of `function`.
    pub(crate) fn of(&self, function: FuncId, symbol: Symbol) -> String {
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

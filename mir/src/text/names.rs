//! Spells names and strings, and gives each value, slot and block of a function a label of its own.

use std::fmt::{self, Write};

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::lexer::{is_word_char, split_number};
use crate::{Block, Constant, Function, Slot, Value};

/// A name in double quotes.
pub(super) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            if c.is_ascii() { write_byte(f, c as u8)? } else { f.write_char(c)? }
        }
        f.write_char('"')
    }
}

/// Data in double quotes.
pub(super) struct QuotedBytes<'a>(pub &'a [u8]);

impl fmt::Display for QuotedBytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.iter().try_for_each(|&byte| write_byte(f, byte))?;
        f.write_char('"')
    }
}

fn write_byte(f: &mut fmt::Formatter<'_>, byte: u8) -> fmt::Result {
    match byte {
        b'"' | b'\\' => write!(f, "\\{}", char::from(byte)),
        b' '..=b'~' => f.write_char(byte.into()),
        _ => write!(f, "\\{byte:02X}"),
    }
}

/// The name of a module, function or global, quoted unless it is a word.
pub(super) struct Symbol<'a>(pub &'a str);

impl fmt::Display for Symbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_word(self.0) { f.write_str(self.0) } else { Quoted(self.0).fmt(f) }
    }
}

fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && name.chars().all(is_word_char)
}

/// The labels of what a function defines.
#[derive(Default)]
pub(super) struct Labels {
    values: SecondaryMap<Value, String>,
    pub slots: SecondaryMap<Slot, String>,
    blocks: SecondaryMap<Block, Option<usize>>,
}

impl Labels {
    /// Numbers everything in order of appearance, or by its index if `by_index`. Unused slots get no label.
    pub fn new(function: &Function, by_index: bool) -> Self {
        let mut labels = Labels::default();
        let mut seen = FxHashMap::default();
        for (number, &block) in function.layout.iter().enumerate() {
            labels.blocks[block] = Some(if by_index { block.index() } else { number });
            let results = function[block].insts.iter().flat_map(|&inst| &function[inst].results);
            for &value in function[block].params.iter().chain(results) {
                let name = function.value_name(value).unwrap_or_default();
                labels.values[value] = label('%', name, by_index.then_some(value.index()), &mut seen);
            }
        }

        let mut used = SecondaryMap::<Slot, bool>::new();
        for value in function.uses() {
            if let Some(Constant::Slot(slot, _)) = function.as_constant(value) {
                used[slot] = true;
            }
        }
        seen.clear();
        for (slot, data) in function.slots.iter().filter(|&(slot, _)| used[slot]) {
            labels.slots[slot] = label('$', &data.name, None, &mut seen);
        }
        labels
    }

    /// The label of a value that is not a constant.
    pub fn value(&self, value: Value) -> impl fmt::Display {
        fmt::from_fn(move |f| match self.values[value].as_str() {
            "" => write!(f, "%undefined.{}", value.index()),
            label => f.write_str(label),
        })
    }

    pub fn block(&self, block: Block) -> impl fmt::Display {
        fmt::from_fn(move |f| match self.blocks[block] {
            Some(number) => write!(f, "b{number}"),
            None => write!(f, "removed{}", block.index()),
        })
    }
}

/// `%name` for the first of a name, `%name.1` for the next, and `%0` for the first without one.
fn label<'a>(sigil: char, name: &'a str, index: Option<usize>, seen: &mut FxHashMap<&'a str, usize>) -> String {
    let count = seen.entry(name).or_default();
    let number = index.unwrap_or(*count);
    *count += 1;
    if name.is_empty() {
        return format!("{sigil}{number}");
    }
    let is_plain = is_word(name) && split_number(name).1.is_empty();
    let stem = if is_plain { format!("{sigil}{name}") } else { format!("{sigil}{}", Quoted(name)) };
    if number == 0 { stem } else { format!("{stem}.{number}") }
}

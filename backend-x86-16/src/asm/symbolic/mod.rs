//! Assembles the back end's own routines into a [`Listing`], which the later stages treat like any other code.
//!
//! Jumps to labels are short until they are placed. There are no directives, and `ds:` and `ss:` change nothing,
//! since both hold the data segment.

mod instruction;
#[cfg(test)]
mod tests;

use cranelift_entity::EntityRef;

use super::labels::Labels;
use super::{Names, SyntaxError};
use crate::code::{Line, Listing};
use crate::x86::{Label, Symbol};

/// The code that `text` spells. Every instruction in it can be encoded.
pub(crate) fn assemble(text: &str, names: &mut Names) -> Result<Listing, SyntaxError> {
    let (labels, statements) = Labels::take(text.lines())?;
    let label_at = |line| labels.number_at(line).map(Label::new);
    let mut names = |name: &str| match labels.line_of(name).and_then(label_at) {
        Some(label) => Some(Symbol::Label(label).into()),
        None => names(name),
    };
    let mut listing = Listing::default();
    for (index, mut tokens) in statements.into_iter().enumerate() {
        listing.lines.extend(label_at(index).map(Line::Label));
        if !tokens.rest().is_empty() {
            let inst = instruction::parse(&mut tokens, &mut names).map_err(SyntaxError::on(index))?;
            listing.lines.push(Line::Inst(inst));
        }
    }
    Ok(listing)
}

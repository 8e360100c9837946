//! Reads 8086 assembly in Intel's syntax into a [`Listing`], which the later stages treat like any other code.
//!
//! A line is `[label:] [instruction] [; comment]`, in any letter case. Labels are local to the text, and the caller
//! says what every other name means. Jumps to labels are short until they are placed. There are no directives,
//! and `ds:` and `ss:` change nothing, since both hold the data segment.
//!
//! [`assemble`] reads the same syntax, for a program's inline assembly.

mod exact;
mod instruction;
mod operand;
#[cfg(test)]
mod tests;
mod token;

use cranelift_entity::EntityRef;

pub(crate) use self::exact::{Assembled, assemble};
use self::token::{Token, Tokens};
use crate::layout::{Line, Listing};
use crate::x86::{Label, Operand, Symbol};

/// A fault in the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub(crate) struct SyntaxError {
    /// Counted from 1.
    pub(crate) line: usize,
    pub(crate) cause: String,
}

/// Says what a name stands for: memory for a variable, and an immediate for a constant or a function.
pub(crate) type Names<'a> = dyn FnMut(&str) -> Option<Operand> + 'a;

/// The code that `text` spells. Every instruction in it can be encoded.
pub(crate) fn parse(text: &str, names: &mut Names) -> Result<Listing, SyntaxError> {
    let on = |line| move |cause| SyntaxError { line, cause };
    let mut labels: Vec<&str> = Vec::new();
    let find = |labels: &[&str], name: &str| labels.iter().position(|label| label.eq_ignore_ascii_case(name));
    let mut statements = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let mut tokens = Tokens::new(text).map_err(on(line))?;
        let mut label = None;
        if let [Token::Word(name), Token::Sign(':'), ..] = *tokens.rest() {
            if find(&labels, name).is_some() || operand::is_reserved(name) {
                return Err(on(line)(format!("the name `{name}` is taken")));
            }
            label = Some(Label::new(labels.len()));
            labels.push(name);
            tokens.skip(2);
        }
        statements.push((line, label, tokens));
    }

    let mut names = |name: &str| match find(&labels, name) {
        Some(index) => Some(Symbol::Label(Label::new(index)).into()),
        None => names(name),
    };
    let mut listing = Listing::default();
    for (line, label, mut tokens) in statements {
        listing.lines.extend(label.map(Line::Label));
        if !tokens.rest().is_empty() {
            listing.lines.push(Line::Inst(instruction::parse(&mut tokens, &mut names).map_err(on(line))?));
        }
    }
    Ok(listing)
}

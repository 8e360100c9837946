//! The first pass over a text, which finds its labels.

use super::token::{Token, Tokens};
use super::{SyntaxError, operand};

/// Each label with the index of its line, in order.
pub(super) struct Labels<'a>(Vec<(&'a str, usize)>);

impl<'a> Labels<'a> {
    /// The labels of `lines`, and what is left of each line.
    pub(super) fn take(lines: impl IntoIterator<Item = &'a str>) -> Result<(Self, Vec<Tokens<'a>>), SyntaxError> {
        let (mut labels, mut statements) = (Labels(Vec::new()), Vec::new());
        for (index, text) in lines.into_iter().enumerate() {
            let mut tokens = Tokens::new(text).map_err(SyntaxError::on(index))?;
            while let [Token::Word(name), Token::Sign(':'), ..] = *tokens.rest() {
                if labels.line_of(name).is_some() || operand::is_reserved(name) {
                    return Err(SyntaxError::on(index)(format!("the name `{name}` is taken")));
                }
                labels.0.push((name, index));
                tokens.skip(2);
            }
            statements.push(tokens);
        }
        Ok((labels, statements))
    }

    pub(super) fn line_of(&self, name: &str) -> Option<usize> {
        self.0.iter().find(|label| label.0.eq_ignore_ascii_case(name)).map(|label| label.1)
    }

    /// Counting from 0, which of the labels is the first on the line with this index.
    pub(super) fn number_at(&self, line: usize) -> Option<usize> {
        self.0.iter().position(|label| label.1 == line)
    }
}

//! Moving through the text of a file, and the classes of its characters.

use crate::source::{FileId, Span};

/// A position in a file.
pub(super) struct Cursor<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character, or NUL at the end.
    pub fn peek(&self) -> char {
        self.rest().chars().next().unwrap_or('\0')
    }

    pub fn advance(&mut self) -> char {
        let character = self.peek();
        self.at += character.len_utf8();
        character
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    pub fn skip_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|each| !wanted(each)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Skips text that a condition leaves out, as far as the next comment that is not in a string.
    pub fn skip_to_comment(&mut self) {
        loop {
            self.skip_while(|each| !matches!(each, '{' | '(' | '\''));
            if self.eat("'") {
                self.skip_while(|each| !matches!(each, '\'' | '\n'));
                self.eat("'");
            } else if self.rest().starts_with("(*") || !self.eat("(") {
                return;
            }
        }
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }
}

pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}')
}

/// Accented Latin letters count, as no double-byte character is one.
pub(super) fn is_letter(character: char) -> bool {
    matches!(character, 'a'..='z' | 'A'..='Z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ɏ')
}

/// Whether `character` can be part of a name of double-byte characters.
pub(super) fn is_kanji(character: char) -> bool {
    character > 'ɏ' && !is_blank(character) && !is_wrong_quote(character) && character != char::REPLACEMENT_CHARACTER
}

pub(super) fn is_wrong_quote(character: char) -> bool {
    matches!(character, '"' | '‘' | '’' | '“' | '”')
}

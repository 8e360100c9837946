//! Splits BASIC text into tokens. No word is reserved, but `REM`, `DATA` and `IMAGE` change how their line is read.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{FileId, Literal, LiteralId, Literals, Sources, Span};

/// The longer of two that begin alike comes first.
const SIGNS: [&str; 21] =
    ["<=", ">=", "<>", "=<", "=>", "><", "<", ">", "=", "+", "-", "*", "/", "^", "&", "(", ")", ",", ";", ":", "#"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TokenKind {
    /// In capitals, with any `$` and module prefix.
    Word(Rc<str>),
    Number(f64),
    Text(LiteralId),
    /// An item of `DATA` without quotes, and its value if it is a number.
    Datum(LiteralId, Option<f64>),
    Sign(&'static str),
    EndOfLine,
    EndOfFile,
    /// Text that has been reported.
    Invalid,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// The tokens of `file`. Every line ends in `EndOfLine`, and the last token is `EndOfFile`.
pub(super) fn scan(
    file: FileId,
    sources: &Sources,
    literals: &mut Literals,
    diagnostics: &mut Diagnostics,
) -> Vec<Token> {
    let text = sources.file(file).text();
    let mut scanner = Scanner { file, sources, text, at: 0, tokens: Vec::new(), literals, diagnostics };
    while !scanner.rest().is_empty() && !scanner.rest().starts_with('\x1A') {
        scanner.line();
    }
    scanner.push(TokenKind::EndOfFile, scanner.at);
    scanner.tokens
}

/// How many bytes at the start of `text` make an unsigned number.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let skip_digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = skip_digits(0);
    let end = if bytes.get(whole) == Some(&b'.') { skip_digits(whole + 1) } else { whole };
    if whole == 0 && end <= 1 {
        return 0;
    }
    let exponent = match bytes[end..] {
        [b'E' | b'e', b'+' | b'-', ..] => end + 2,
        [b'E' | b'e', ..] => end + 1,
        _ => return end,
    };
    if skip_digits(exponent) > exponent { skip_digits(exponent) } else { end }
}

fn signed_number(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    text.parse().ok().filter(|_| number_length(unsigned) == unsigned.len())
}

struct Scanner<'a> {
    file: FileId,
    sources: &'a Sources,
    text: &'a str,
    at: usize,
    tokens: Vec<Token>,
    literals: &'a mut Literals,
    diagnostics: &'a mut Diagnostics,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|each| each == '\n' || !wanted(each)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.rest().starts_with(wanted);
        self.at += usize::from(found);
        found
    }

    fn span(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    fn push(&mut self, kind: TokenKind, start: usize) {
        self.tokens.push(Token { kind, span: self.span(start) });
    }

    fn invalid(&mut self, start: usize, message: String, help: &str) -> TokenKind {
        self.diagnostics.report(Diagnostic::error(self.span(start), message).with_help(help));
        TokenKind::Invalid
    }

    /// Skips blanks, and an `&` at the end of a line together with the one that starts the next.
    fn skip_blanks(&mut self) {
        loop {
            self.take_while(char::is_whitespace);
            let before = self.at;
            if self.eat('&') {
                self.take_while(char::is_whitespace);
                if self.eat('!') {
                    self.take_while(|_| true);
                }
                if self.eat('\n') {
                    self.take_while(char::is_whitespace);
                    if self.eat('&') {
                        continue;
                    }
                }
            }
            self.at = before;
            return;
        }
    }

    fn at_end_of_line(&mut self) -> bool {
        self.skip_blanks();
        matches!(self.rest().chars().next(), None | Some('\n' | '!'))
    }

    fn line(&mut self) {
        self.skip_blanks();
        let start = self.at;
        if let Ok(number) = self.take_while(|each| each.is_ascii_digit()).parse() {
            self.push(TokenKind::Number(number), start);
        }
        if !self.at_end_of_line() {
            self.token();
            self.rest_of_special_line();
        }
        while !self.at_end_of_line() {
            self.token();
        }
        self.push(TokenKind::EndOfLine, self.at);
        self.take_while(|_| true);
        self.eat('\n');
    }

    fn rest_of_special_line(&mut self) {
        let Some(Token { kind: TokenKind::Word(word), .. }) = self.tokens.last().cloned() else { return };
        self.skip_blanks();
        match &*word {
            "REM" => {
                self.tokens.pop();
                self.take_while(|_| true);
            }
            "DATA" if !self.rest().starts_with(['=', '(']) => self.data(),
            "IMAGE" if self.eat(':') => {
                let start = self.at;
                let length = self.take_while(|_| true).len();
                let literal = self.literal(start, length);
                self.push(TokenKind::Text(literal), start);
            }
            _ => {}
        }
    }

    fn data(&mut self) {
        while !self.at_end_of_line() {
            if self.rest().starts_with(['"', ',']) {
                self.token();
                continue;
            }
            let start = self.at;
            let item = self.take_while(|each| !",\"!&".contains(each)).trim_end();
            if item.is_empty() {
                self.token();
                continue;
            }
            let literal = self.literal(start, item.len());
            self.push(TokenKind::Datum(literal, signed_number(item)), start);
        }
    }

    fn literal(&mut self, start: usize, length: usize) -> LiteralId {
        let mut literal = Literal::default();
        for (offset, character) in self.text[start..start + length].char_indices() {
            literal.push_character(character, self.sources, self.file, (start + offset) as u32);
        }
        self.literals.add(literal)
    }

    fn token(&mut self) {
        let (start, rest) = (self.at, self.rest());
        let Some(first) = rest.chars().next() else { return };
        let kind = if first.is_alphabetic() {
            self.word()
        } else if first == '"' {
            self.quoted()
        } else if let length @ 1.. = number_length(rest) {
            self.at += length;
            rest[..length].parse().map_or(TokenKind::Invalid, TokenKind::Number)
        } else if let Some(sign) = SIGNS.into_iter().chain(["?"]).find(|sign| rest.starts_with(sign)) {
            self.at += sign.len();
            TokenKind::Sign(sign)
        } else {
            self.at += first.len_utf8();
            let help = match first {
                '\'' => "a comment starts with `!`, and a string stands between two `\"`",
                '%' => "names have no type suffix but `$`; the compiler finds the integers by itself",
                _ => "it may only stand in a string or a comment",
            };
            let kind = self.invalid(start, format!("unexpected character `{}`", first.escape_default()), help);
            self.push(kind, start);
            self.take_while(|_| true);
            return;
        };
        self.push(kind, start);
    }

    fn word(&mut self) -> TokenKind {
        let start = self.at;
        let is_in_name = |each: char| each.is_alphanumeric() || each == '_';
        self.take_while(is_in_name);
        if self.rest().strip_prefix('.').is_some_and(|member| member.starts_with(char::is_alphabetic)) {
            self.at += 1;
            self.take_while(is_in_name);
        }
        self.eat('$');
        TokenKind::Word(self.text[start..self.at].to_ascii_uppercase().into())
    }

    fn quoted(&mut self) -> TokenKind {
        let start = self.at;
        let mut literal = Literal::default();
        self.at += 1;
        loop {
            let piece = self.at;
            for (offset, character) in self.take_while(|each| each != '"').char_indices() {
                literal.push_character(character, self.sources, self.file, (piece + offset) as u32);
            }
            if !self.eat('"') {
                let help = "end it with `\"` on the same line; a quote inside it is written twice";
                return self.invalid(start, "this string is not closed".to_owned(), help);
            }
            if !self.eat('"') {
                return TokenKind::Text(self.literals.add(literal));
            }
            literal.push_byte(b'"');
        }
    }
}

//! Splits a line into tokens, and reads the phrases that declarations and instructions share.

use std::borrow::Cow;

use super::syntax::{TYPES, meaning_of};
use super::{ParseError, Parsed};
use crate::{FileId, Position, Type};

/// The label of a value or slot: its source name, which may be empty, and the digits that tell it from others.
pub(super) type Label<'a> = (Cow<'a, str>, &'a str);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    Int(i128),
    Float(f64),
    String(Vec<u8>),
    Symbol(Cow<'a, str>),
    Value(Label<'a>),
    Slot(Label<'a>),
    Mark(&'static str),
}

const MARKS: [&str; 14] = ["->", "..", "(", ")", "[", "]", "{", "}", ",", ":", "=", "!", "+", "-"];

pub(super) fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '.'
}

/// Splits `x.2` into `x` and `2`, and `7` into nothing and `7`.
pub(super) fn split_number(label: &str) -> (&str, &str) {
    let (name, number) = label.rsplit_once('.').unwrap_or(("", label));
    if !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()) { (name, number) } else { (label, "") }
}

/// One line, read from left to right.
pub(super) struct Line<'a> {
    pub number: usize,
    /// The tokens not yet read, last first, each with its spelling.
    tokens: Vec<(Token<'a>, &'a str)>,
}

impl<'a> Line<'a> {
    pub fn new(number: usize, text: &'a str) -> Parsed<Self> {
        let mut tokens = Vec::new();
        let mut rest = text.trim_start();
        while !rest.is_empty() && !rest.starts_with(';') {
            let start = rest;
            let token = scan(&mut rest).map_err(|message| ParseError { line: number, message })?;
            tokens.push((token, &start[..start.len() - rest.len()]));
            rest = rest.trim_start();
        }
        tokens.reverse();
        Ok(Line { number, tokens })
    }

    pub fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError { line: self.number, message: message.into() }
    }

    /// Complains that the next token is not `wanted`.
    pub fn expected(&self, wanted: &str) -> ParseError {
        match self.tokens.last() {
            Some((_, found)) => self.error(format!("expected {wanted}, found `{found}`")),
            None => self.error(format!("expected {wanted} before the end of the line")),
        }
    }

    pub fn peek(&self) -> Option<&Token<'a>> {
        self.tokens.last().map(|(token, _)| token)
    }

    /// How the next token is written.
    pub fn spelling(&self) -> &'a str {
        self.tokens.last().map_or("", |&(_, spelling)| spelling)
    }

    pub fn ends_with(&self, mark: &str) -> bool {
        self.tokens.first().is_some_and(|&(_, spelling)| spelling == mark)
    }

    /// Reads the next token, if `accept` makes something of it.
    pub fn take<T>(&mut self, wanted: &str, accept: impl FnOnce(&Token<'a>) -> Option<T>) -> Parsed<T> {
        let item = self.peek().and_then(accept).ok_or_else(|| self.expected(wanted))?;
        self.tokens.pop();
        Ok(item)
    }

    /// Skips the next token if it is this word or mark.
    pub fn eat(&mut self, spelling: &str) -> bool {
        self.tokens.pop_if(|(_, next)| *next == spelling).is_some()
    }

    pub fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    pub fn expect_end(&self) -> Parsed<()> {
        if self.tokens.is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub fn word(&mut self, wanted: &str) -> Parsed<&'a str> {
        self.take(wanted, |token| if let Token::Word(word) = token { Some(*word) } else { None })
    }

    pub fn symbol(&mut self) -> Parsed<String> {
        self.take("a name such as `@main`", |token| match token {
            Token::Symbol(name) => Some(name.to_string()),
            _ => None,
        })
    }

    pub fn value(&mut self) -> Parsed<Label<'a>> {
        self.take(
            "a value such as `%x`",
            |token| if let Token::Value(label) = token { Some(label.clone()) } else { None },
        )
    }

    pub fn slot(&mut self) -> Parsed<Label<'a>> {
        self.take(
            "a slot such as `$x`",
            |token| if let Token::Slot(label) = token { Some(label.clone()) } else { None },
        )
    }

    pub fn bytes(&mut self) -> Parsed<Vec<u8>> {
        self.take("a string", |token| if let Token::String(bytes) = token { Some(bytes.clone()) } else { None })
    }

    pub fn string(&mut self) -> Parsed<String> {
        String::from_utf8(self.bytes()?).map_err(|_| self.error(NOT_UTF_8))
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.take("a type (i8, i16, i32, f64 or ptr)", |token| match token {
            Token::Word(word) => meaning_of(&TYPES, word),
            _ => None,
        })
    }

    /// An integer, perhaps negative, that fits a `T`.
    pub fn int<T: TryFrom<i128>>(&mut self) -> Parsed<T> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let number = sign * self.take("an integer", |token| if let Token::Int(n) = token { Some(*n) } else { None })?;
        T::try_from(number).map_err(|_| self.error(format!("{number} is out of range here")))
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A list in parentheses, which may be empty or left out.
    pub fn parenthesized<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.eat("(") || self.eat(")") {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        self.expect(")")?;
        Ok(items)
    }

    /// `%name: type`.
    pub fn parameter(&mut self) -> Parsed<(Label<'a>, Type)> {
        let label = self.value()?;
        self.expect(":")?;
        Ok((label, self.ty()?))
    }

    /// `!line:column`, `!file:line:column`, or nothing.
    pub fn position(&mut self) -> Parsed<Position> {
        if !self.eat("!") {
            return Ok(Position::default());
        }
        let first = self.int()?;
        self.expect(":")?;
        let second = self.int()?;
        let (file, line, column) = if self.eat(":") { (first, second, self.int()?) } else { (0, first, second) };
        let file = u16::try_from(file).map_err(|_| self.error(format!("there is no file {file}")))?;
        Ok(Position { file: FileId::from_u32(file.into()), line, column })
    }
}

const NOT_UTF_8: &str = "this name is not valid UTF-8";

/// Takes one token off the front of `rest`.
fn scan<'a>(rest: &mut &'a str) -> Result<Token<'a>, String> {
    let first = rest.chars().next().unwrap_or_default();
    if let Some(mark) = MARKS.into_iter().find(|&mark| rest.starts_with(mark)) {
        *rest = &rest[mark.len()..];
        return Ok(Token::Mark(mark));
    }
    match first {
        '"' => scan_string(rest).map(Token::String),
        '0'..='9' => scan_number(rest),
        '@' | '%' | '$' => {
            *rest = &rest[1..];
            let quoted = rest.starts_with('"').then(|| scan_string(rest)).transpose()?;
            let quoted = quoted.map(String::from_utf8).transpose().map_err(|_| NOT_UTF_8)?;
            let word = scan_while(rest, is_word_char);
            let label = match (quoted, split_number(word)) {
                (None, _) if word.is_empty() => return Err(format!("expected a name after `{first}`")),
                (None, _) if first == '@' => (word.into(), ""),
                (None, (name, number)) => (name.into(), number),
                (Some(name), ("", number)) if first != '@' || number.is_empty() => (name.into(), number),
                (Some(_), _) => return Err(format!("unexpected `{word}` after a quoted name")),
            };
            Ok(match first {
                '@' => Token::Symbol(label.0),
                '%' => Token::Value(label),
                _ => Token::Slot(label),
            })
        }
        _ if is_word_char(first) => Ok(Token::Word(scan_while(rest, is_word_char))),
        _ => Err(format!("unexpected character {first:?}")),
    }
}

fn scan_while<'a>(rest: &mut &'a str, mut accept: impl FnMut(char) -> bool) -> &'a str {
    let word;
    (word, *rest) = rest.split_at(rest.find(|c| !accept(c)).unwrap_or(rest.len()));
    word
}

fn scan_number<'a>(rest: &mut &str) -> Result<Token<'a>, String> {
    let is_hex = rest.starts_with("0x");
    let mut previous = ' ';
    let mut candidate = *rest;
    let spelling = scan_while(&mut candidate, |c| {
        let follows_exponent = std::mem::replace(&mut previous, c) == 'e' && !is_hex;
        is_word_char(c) || (follows_exponent && matches!(c, '+' | '-'))
    });
    let spelling = spelling.split_once("..").map_or(spelling, |(low, _)| low);
    *rest = &rest[spelling.len()..];
    let token = if is_hex {
        u64::from_str_radix(&spelling[2..], 16).ok().map(|number| Token::Int(number.into()))
    } else if spelling.contains(['.', 'e']) {
        spelling.parse().ok().map(Token::Float)
    } else {
        spelling.parse::<u64>().ok().map(|number| Token::Int(number.into()))
    };
    token.ok_or_else(|| format!("`{spelling}` is not a number of at most 64 bits"))
}

fn scan_string(rest: &mut &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut unread = &rest.as_bytes()[1..];
    loop {
        let byte;
        (byte, unread) = match unread {
            [] => return Err("this string has no closing quote".into()),
            [b'"', after @ ..] => {
                *rest = &rest[rest.len() - after.len()..];
                return Ok(bytes);
            }
            [b'\\', byte @ (b'"' | b'\\'), after @ ..] => (*byte, after),
            [b'\\', after @ ..] => {
                let digit = |at: usize| char::from(*after.get(at)?).to_digit(16);
                let (high, low) = digit(0).zip(digit(1)).ok_or("expected `\"`, `\\` or two hex digits after `\\`")?;
                ((high * 16 + low) as u8, &after[2..])
            }
            [byte, after @ ..] => (*byte, after),
        };
        bytes.push(byte);
    }
}

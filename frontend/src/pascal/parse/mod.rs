//! The parser: from tokens to a syntax tree, by recursive descent.
//!
//! After an error it skips to the next statement or declaration and goes on, to find more. The tree is then thrown
//! away, so it never has holes.

mod declaration;
mod expression;
mod hardware;
mod routine;
mod statement;
mod types;

use super::dialect::Rules;
use super::syntax::{Module, Name};
use super::token::{Keyword, Punct, Symbols, Token, TokenKind};
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::source::{Sources, Span};

/// How deeply statements, types, routines and expressions may nest. Every later stage relies on it.
const MAX_NESTING: u16 = 2500;
/// How many tokens a decision may look at, so that parsing stays linear.
const MAX_LOOKAHEAD: usize = 500;

/// An error this few tokens after the last one is taken for its consequence.
const QUIET_TOKENS: usize = 3;

type Parsed<T> = Result<T, Reported>;

/// Parses a program or a unit. `tokens` ends in [`TokenKind::EndOfFile`].
pub(super) fn parse(
    tokens: &[Token],
    rules: &'static Rules,
    sources: &Sources,
    symbols: &mut Symbols,
    diagnostics: &mut Diagnostics,
) -> Result<Module, Reported> {
    let is_runtime = sources.file(tokens[0].span.file).is_runtime();
    let mut parser = Parser {
        tokens,
        rules,
        sources,
        symbols,
        diagnostics,
        is_runtime,
        at: 0,
        depth: 0,
        quiet_until: None,
        used_units: Vec::new(),
    };
    let module = parser.module()?;
    if parser.quiet_until.is_some() { Err(Reported) } else { Ok(module) }
}

struct Parser<'a> {
    tokens: &'a [Token],
    rules: &'static Rules,
    sources: &'a Sources,
    symbols: &'a mut Symbols,
    diagnostics: &'a mut Diagnostics,
    is_runtime: bool,
    /// The index of the next token.
    at: usize,
    depth: u16,
    /// After an error, the index of the first token at which another is worth reporting.
    quiet_until: Option<usize>,
    used_units: Vec<Name>,
}

impl Parser<'_> {
    fn module(&mut self) -> Parsed<Module> {
        let is_unit = self.eat(Keyword::Unit);
        if !is_unit && !self.eat(Keyword::Program) {
            let error = self.expectation("`program` or `unit`");
            return Err(self.report(error.with_help("a program starts like this: `program hello;`")));
        }
        let name = self.name()?;
        let mut parameters = Vec::new();
        if !is_unit && self.eat(Punct::LeftParen) {
            parameters = self.names()?;
            self.expect(Punct::RightParen)?;
        }
        self.semicolon()?;
        let mut interface = Vec::new();
        if is_unit {
            self.expect(Keyword::Interface)?;
            interface = self.declarations(true);
            self.expect(Keyword::Implementation)?;
        }
        let declarations = self.declarations(false);
        let block = if is_unit && !self.is_at(Keyword::Begin) {
            self.expect(Keyword::End).map(|_| None)?
        } else {
            Some(self.compound()?)
        };
        let (initializer, body) = if is_unit { (block, None) } else { (None, block) };
        if !self.eat(Punct::Dot) {
            let error = self.expectation("`.` after the last `end`");
            let stops_early = self.peek_at(1) != TokenKind::EndOfFile;
            return Err(self.report(if stops_early { error.with_help("is there an `end` too many?") } else { error }));
        }
        Ok(Module {
            name,
            parameters,
            interface,
            declarations,
            body,
            initializer,
            used_units: std::mem::take(&mut self.used_units),
        })
    }

    fn token(&self) -> &Token {
        &self.tokens[self.at]
    }

    fn peek(&self) -> TokenKind {
        self.token().kind
    }

    fn peek_at(&self, ahead: usize) -> TokenKind {
        self.tokens.get(self.at + ahead).map_or(TokenKind::EndOfFile, |token| token.kind)
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    /// From `start` to the last token taken.
    fn span_from(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    fn advance(&mut self) -> Span {
        let span = self.token().span;
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn is_at(&self, kind: impl Into<TokenKind>) -> bool {
        self.peek() == kind.into()
    }

    fn is_at_name(&self) -> bool {
        matches!(self.peek(), TokenKind::Name(_))
    }

    fn eat(&mut self, kind: impl Into<TokenKind>) -> bool {
        let found = self.is_at(kind);
        if found {
            self.advance();
        }
        found
    }

    /// Takes a name that has a meaning of its own in this position.
    fn eat_word(&mut self, word: &str) -> bool {
        let next = self.peek();
        matches!(next, TokenKind::Name(symbol) if self.symbols.text(symbol) == word) && self.eat(next)
    }

    fn expect(&mut self, kind: impl Into<TokenKind> + Copy + std::fmt::Display) -> Parsed<Span> {
        if self.is_at(kind) { Ok(self.advance()) } else { Err(self.expected(&format!("`{kind}`"))) }
    }

    /// Takes a `;`. If it is missing at the end of a line, says so and goes on as if it were there.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(Punct::Semicolon) {
            return Ok(());
        }
        if !self.starts_line() {
            return Err(self.expected("`;`"));
        }
        self.missing_semicolon();
        Ok(())
    }

    fn missing_semicolon(&mut self) {
        self.report(Diagnostic::error(self.previous_span().after(), "a `;` is missing here"));
    }

    fn starts_line(&self) -> bool {
        let (previous, next) = (self.previous_span(), self.token().span);
        previous.file != next.file || self.sources.position(previous).line != self.sources.position(next).line
    }

    fn name(&mut self) -> Parsed<Name> {
        match self.peek() {
            TokenKind::Name(symbol) => Ok(Name { symbol, span: self.advance() }),
            TokenKind::Keyword(keyword) if !self.starts_line() => {
                let error = self.expectation("a name").with_help(format!("`{keyword}` is a reserved word"));
                Err(self.report(error))
            }
            _ => Err(self.expected("a name")),
        }
    }

    fn names(&mut self) -> Parsed<Vec<Name>> {
        self.separated(Punct::Comma, Self::name)
    }

    /// One or more items.
    fn separated<T>(&mut self, separator: Punct, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses something that may contain more of its kind.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            let error = Diagnostic::error(self.token().span, format!("this is nested more than {MAX_NESTING} deep"));
            return Err(
                self.give_up(error.with_help("split it up; each `else if` is a level, but a `case` is just one"))
            );
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn expectation(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            TokenKind::EndOfFile => "the end of the file".to_owned(),
            TokenKind::String(_) => "a string".to_owned(),
            _ => format!("`{}`", self.sources.text(self.token().span)),
        };
        Diagnostic::error(self.token().span, format!("expected {wanted}, found {found}"))
    }

    fn expected(&mut self, wanted: &str) -> Reported {
        self.report(self.expectation(wanted))
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        // Once recovery has gone astray, blocks are left open at the end through no new fault.
        let is_consequence =
            self.quiet_until.is_some_and(|until| self.at < until || self.at + QUIET_TOKENS >= self.tokens.len());
        if !is_consequence && !self.is_at(TokenKind::Invalid) {
            self.diagnostics.report(error);
        }
        self.quiet_until = Some(self.at + QUIET_TOKENS);
        Reported
    }

    /// Notes something that the standard does not allow. Parsing goes on either way.
    fn extension(&mut self, span: Span, what: &str) {
        if let Some(error) = self.rules.refuse(span, what) {
            self.report(error);
        }
    }

    /// Reports an error and skips the rest of the file.
    fn give_up(&mut self, error: Diagnostic) -> Reported {
        self.report(error);
        self.at = self.tokens.len() - 1;
        Reported
    }

    /// Skips to a token that `resumes` and is in no block that opens on the way, or to the end of the file.
    fn skip_until(&mut self, resumes: impl Fn(TokenKind) -> bool) {
        let mut open_blocks = 0_usize;
        let mut open_records = 0_usize;
        while !self.is_at(TokenKind::EndOfFile) && (open_blocks > 0 || !resumes(self.peek())) {
            match self.peek() {
                TokenKind::Keyword(Keyword::Record) => {
                    (open_blocks, open_records) = (open_blocks + 1, open_records + 1)
                }
                // A variant part has no `end` of its own.
                TokenKind::Keyword(Keyword::Case) if open_records > 0 => {}
                TokenKind::Keyword(Keyword::Begin | Keyword::Case | Keyword::Repeat) | TokenKind::Assembly => {
                    open_blocks += 1
                }
                TokenKind::Keyword(Keyword::End | Keyword::Until) => {
                    (open_blocks, open_records) = (open_blocks.saturating_sub(1), open_records.saturating_sub(1));
                }
                _ => {}
            }
            self.advance();
            self.quiet_until = Some(self.at + QUIET_TOKENS);
        }
    }
}

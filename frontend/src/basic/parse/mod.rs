//! Builds the syntax tree by recursive descent. After an error it goes on with the next line.

mod block;
mod declaration;
mod expression;
mod graphics;
mod input_output;
mod statement;

use self::block::Structure;
use super::scan::{Token, TokenKind};
use super::syntax::{External, Line, Module, Name, Source, Target, Unit};
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::source::{Sources, Span};

/// How deep blocks and parentheses may nest, and how many operations may stand in a row.
const MAX_DEPTH: usize = 2500;

type Parsed<T> = Result<T, Reported>;

/// Parses a whole file. With `is_minimal`, it refuses the liberties that both standards forbid.
pub(super) fn parse(tokens: &[Token], is_minimal: bool, sources: &Sources, diagnostics: &mut Diagnostics) -> Source {
    let (open, unit) = Default::default();
    let mut parser =
        Parser { tokens, at: 0, is_minimal, sources, diagnostics, open, unit, depth: 0, last_number: None };
    parser.source()
}

struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    is_minimal: bool,
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    /// The blocks that have begun and not ended, the innermost last.
    open: Vec<Structure>,
    /// What has been gathered of the unit being parsed.
    unit: Unit,
    depth: usize,
    last_number: Option<Target>,
}

impl Parser<'_> {
    fn source(&mut self) -> Source {
        let mut source = Source::default();
        self.skip_empty_lines_before("PROGRAM");
        if self.line_starts_with(&["PROGRAM"]) {
            self.start_line();
            self.at += 1;
            source.name = self.rest_of_line(|parser| parser.name("the program's name")).ok();
        }
        source.main = self.unit(Structure::Main);
        if self.divide(&["END"], &mut source.main.body).is_some() {
            self.rest_of_line(|_| Ok(())).ok();
        } else if self.is_minimal {
            self.error(self.span(), "the program has no `END`", "make `END` its last line");
        }
        loop {
            self.skip_empty_lines();
            if self.line_starts_with(&["EXTERNAL"]) {
                source.externals.extend(self.external());
            } else if self.line_starts_with(&["MODULE"]) {
                source.modules.extend(self.module());
            } else if self.peek() == &TokenKind::EndOfFile {
                return source;
            } else {
                let span = self.start_line().span;
                let help = "only `EXTERNAL` routines and modules may follow it; `STOP` ends a program early";
                self.error(span, "this line comes after the program's `END`", help);
                return source;
            }
        }
    }

    fn unit(&mut self, structure: Structure) -> Unit {
        let body = self.block(structure);
        Unit { body, ..std::mem::take(&mut self.unit) }
    }

    fn external(&mut self) -> Option<External> {
        let line = self.start_line();
        self.at += 1;
        let Some(kind) = self.routine_kind() else {
            self.expected("`FUNCTION`, `SUB` or `PICTURE`");
            self.at = self.tokens.len() - 1;
            return None;
        };
        let heading = self.rest_of_line(|parser| parser.heading(line, kind));
        let mut unit = self.unit(Structure::Routine(kind));
        self.close(Structure::Routine(kind), line, &mut unit.body);
        Some(External { heading: heading.ok()?, unit })
    }

    fn module(&mut self) -> Option<Module> {
        let line = self.start_line();
        self.at += 1;
        let name = self.rest_of_line(|parser| parser.name("the module's name"));
        let mut unit = self.unit(Structure::Module);
        let mut externals = Vec::new();
        self.open.push(Structure::Module);
        while self.line_starts_with(&["EXTERNAL"]) {
            externals.extend(self.external());
            self.skip_empty_lines();
        }
        self.open.pop();
        self.close(Structure::Module, line, &mut unit.body);
        Some(Module { name: name.ok()?, unit, externals })
    }

    fn peek(&self) -> &TokenKind {
        self.peek_at(0)
    }

    fn peek_at(&self, ahead: usize) -> &TokenKind {
        self.tokens.get(self.at + ahead).map_or(&TokenKind::EndOfFile, |token| &token.kind)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    /// From the start of `first` to the end of the last token taken.
    fn span_from(&self, first: Span) -> Span {
        first.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    /// Whether the token `ahead` is the word or sign `text`.
    fn is_at(&self, ahead: usize, text: &str) -> bool {
        match self.peek_at(ahead) {
            TokenKind::Word(word) => **word == *text,
            TokenKind::Sign(sign) => *sign == text,
            _ => false,
        }
    }

    fn is(&self, text: &str) -> bool {
        self.is_at(0, text)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.eat_all(&[text])
    }

    fn eat_all(&mut self, texts: &[&str]) -> bool {
        let found = texts.iter().enumerate().all(|(ahead, text)| self.is_at(ahead, text));
        self.at += if found { texts.len() } else { 0 };
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Takes one of the words in `choices`, and gives what goes with it.
    fn choose<T: Copy>(&mut self, choices: &[(&str, T)]) -> Parsed<T> {
        if let Some(&(_, meaning)) = choices.iter().find(|(word, _)| self.eat(word)) {
            return Ok(meaning);
        }
        let mut words: Vec<_> = choices.iter().map(|(word, _)| format!("`{word}`")).collect();
        let last = words.pop().unwrap_or_default();
        Err(self.expected(&format!("{} or {last}", words.join(", "))))
    }

    fn expected(&mut self, what: &str) -> Reported {
        let found = match self.peek() {
            TokenKind::Invalid => return Reported,
            TokenKind::EndOfLine => "the end of the line".to_owned(),
            TokenKind::EndOfFile => "the end of the file".to_owned(),
            TokenKind::Text(_) => "a string".to_owned(),
            _ => format!("`{}`", self.sources.text(self.span()).chars().take(40).collect::<String>()),
        };
        let error = Diagnostic::error(self.span(), format!("expected {what}, found {found}"));
        self.diagnostics.report(if self.is(":") { error.with_help("a line holds one statement") } else { error })
    }

    fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Reported {
        self.diagnostics.report(Diagnostic::error(span, message).with_help(help))
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        let TokenKind::Word(text) = self.peek().clone() else { return Err(self.expected(what)) };
        let span = self.span();
        self.at += 1;
        Ok(Name { text, span })
    }

    /// A whole number that is written out.
    fn integer(&mut self, what: &str, most: u16) -> Parsed<u16> {
        let &TokenKind::Number(number) = self.peek() else { return Err(self.expected(what)) };
        let span = self.span();
        self.at += 1;
        if number.fract() != 0.0 || number > most.into() {
            return Err(self.error(span, format!("this is not {what}"), format!("use a whole number up to {most}")));
        }
        Ok(number as u16)
    }

    fn target(&mut self) -> Parsed<Target> {
        let span = self.span();
        Ok(Target { number: self.integer("a line number", u16::MAX)?, span })
    }

    /// One or more items, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        let message = format!("this is nested or chained more than {MAX_DEPTH} deep");
        Err(self.error(self.span(), message, "split it into smaller parts"))
    }

    /// Runs `parse`, and forgets the depth that it added.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        let result = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        result
    }

    /// How many tokens the number of the line that starts here takes.
    fn number_length(&self) -> usize {
        usize::from(matches!(self.peek(), TokenKind::Number(_)))
    }

    fn line_starts_with(&self, words: &[&str]) -> bool {
        (self.number_length()..).zip(words).all(|(ahead, word)| self.is_at(ahead, word))
    }

    /// Takes the line's number, if it has one.
    fn start_line(&mut self) -> Line {
        if self.is_minimal {
            self.check_minimal_spacing();
        }
        let number = if self.number_length() == 1 { self.target().ok() } else { None };
        if let Some(target) = number {
            match self.last_number.replace(target) {
                _ if target.number == 0 => drop(self.error(target.span, "there is no line 0", "count from 1")),
                Some(last) if last.number >= target.number => {
                    let message = format!("line {} comes after line {}", target.number, last.number);
                    let error = Diagnostic::error(target.span, message).with_related(last.span, "the line before");
                    self.diagnostics.report(error.with_help("line numbers must rise"));
                }
                _ => {}
            }
        }
        Line { number: number.map(|target| target.number), span: self.span() }
    }

    /// Reports a line that does not start with its number, or has a word right after a number.
    fn check_minimal_spacing(&mut self) {
        const HELP: &str = "Minimal BASIC demands that; `--dialect full-basic` does not";
        if !self.at_end_of_line() && (self.number_length() == 0 || self.sources.position(self.span()).column > 1) {
            self.error(self.span(), "this line does not start with its number", HELP);
        }
        let mut pairs = self.tokens[self.at..].windows(2).take_while(|pair| pair[0].kind != TokenKind::EndOfLine);
        let is_joined = |pair: &&[Token]| {
            matches!((&pair[0].kind, &pair[1].kind), (TokenKind::Number(_), TokenKind::Word(_)))
                && pair[0].span.end == pair[1].span.start
        };
        if let Some(pair) = pairs.find(is_joined) {
            self.error(pair[1].span, "this word needs a space before it", HELP);
        }
    }

    fn at_end_of_line(&self) -> bool {
        matches!(self.peek(), TokenKind::EndOfLine | TokenKind::EndOfFile)
    }

    /// Whether a statement, which may be inside an `IF` line or an `IF MISSING` clause, ends here.
    fn at_end_of_statement(&self) -> bool {
        self.at_end_of_line() || self.is("ELSE") || self.is(":")
    }

    fn skip_line(&mut self) {
        while !self.at_end_of_line() {
            self.at += 1;
        }
        self.at += usize::from(self.peek() == &TokenKind::EndOfLine);
    }

    fn skip_empty_lines(&mut self) {
        while self.peek_at(self.number_length()) == &TokenKind::EndOfLine {
            self.skip_line();
        }
    }

    fn skip_empty_lines_before(&mut self, word: &str) {
        let start = self.at;
        self.skip_empty_lines();
        if !self.line_starts_with(&[word]) {
            self.at = start;
        }
    }

    /// Parses all that is left of the line, and moves to the next whether or not that succeeds.
    fn rest_of_line<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let result = parse(self).and_then(|parsed| {
            if self.at_end_of_line() { Ok(parsed) } else { Err(self.expected("the end of the line")) }
        });
        self.skip_line();
        result
    }
}

//! `asm` statements, and the directives and clauses that reach the machine.

use super::{Parsed, Parser};
use crate::pascal::syntax::{Absolute, Assembly, AssemblyPiece, Compound, StmtKind};
use crate::pascal::token::{Keyword, Punct, TokenKind};

impl Parser<'_> {
    /// From `asm` to `end`. A line end or a `;` ends an instruction.
    pub(super) fn assembly(&mut self, is_body: bool) -> Parsed<StmtKind> {
        let opening = self.advance();
        let mut lines = vec![Vec::new()];
        while !self.is_at(Keyword::End) && !self.is_at(TokenKind::EndOfFile) {
            if self.starts_line() || self.is_at(Punct::Semicolon) {
                lines.push(Vec::new());
            }
            if !self.eat(Punct::Semicolon) {
                let symbol = if let TokenKind::Name(symbol) = self.peek() { Some(symbol) } else { None };
                let piece = AssemblyPiece { symbol, span: self.advance() };
                lines.last_mut().expect("there is always a line").push(piece);
            }
        }
        self.close(Keyword::End, opening)?;
        lines.retain(|line| !line.is_empty());
        Ok(StmtKind::Assembly(Assembly { lines, is_body }))
    }

    /// The statements of a routine, which may be just assembly.
    pub(super) fn routine_statements(&mut self) -> Parsed<Compound> {
        if !self.is_at(TokenKind::Assembly) {
            return self.compound();
        }
        let (start, kind) = (self.token().span, self.assembly(true)?);
        Ok(Compound { statements: vec![self.finish(kind, start)], end: self.previous_span() })
    }

    /// Takes the words after a heading, and says whether `interrupt` is among them. The others change nothing.
    pub(super) fn calling_directives(&mut self) -> Parsed<bool> {
        let mut is_interrupt = false;
        while let Some(word) = ["interrupt", "assembler", "far", "near"].into_iter().find(|word| self.eat_word(word)) {
            self.extension(self.previous_span(), &format!("`{word}`"));
            is_interrupt |= word == "interrupt";
            self.semicolon()?;
        }
        Ok(is_interrupt)
    }

    /// What follows `absolute`.
    pub(super) fn absolute(&mut self) -> Parsed<Absolute> {
        self.extension(self.previous_span(), "`absolute`");
        if self.is_at_name() && !matches!(self.peek_at(1), TokenKind::Punct(Punct::Colon | Punct::Plus | Punct::Minus))
        {
            return self.name().map(Absolute::Variable);
        }
        let segment = self.expression()?;
        self.expect(Punct::Colon)?;
        Ok(Absolute::Address(Box::new([segment, self.expression()?])))
    }
}

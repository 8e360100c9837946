//! Sections of declarations, and those of labels, constants and variables.

use super::{MAX_LOOKAHEAD, Parsed, Parser};
use crate::pascal::syntax::{Declaration, Initializer, Name};
use crate::pascal::token::{Keyword, Punct, TokenKind};

/// Whether a token starts a section of declarations, or what follows the last one.
pub(super) fn starts_section(kind: TokenKind) -> bool {
    use Keyword::{Begin, Const, Function, Implementation, Label, Procedure, Type, Uses, Var};
    matches!(
        kind,
        TokenKind::Keyword(Uses | Label | Const | Type | Var | Procedure | Function | Begin | Implementation)
    )
}

impl Parser<'_> {
    /// Sections in any order and number. In an interface a routine is just a heading.
    pub(super) fn declarations(&mut self, in_interface: bool) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        let mut passed = 0;
        loop {
            let order = [Keyword::Label, Keyword::Const, Keyword::Type, Keyword::Var];
            match order.iter().position(|&keyword| self.is_at(keyword)) {
                Some(rank) if rank < passed => self.extension(
                    self.token().span,
                    "this section here: the order is `label`, `const`, `type`, `var`, each once, and then routines",
                ),
                rank => passed = rank.map_or(order.len(), |rank| rank + 1),
            }
            match self.peek() {
                TokenKind::Keyword(Keyword::Uses) => {
                    self.advance();
                    let units = self.terminated(Self::names).unwrap_or_default();
                    self.used_units.extend(&units);
                    declarations.push(Declaration::Uses(units));
                }
                TokenKind::Keyword(Keyword::Label) => {
                    self.advance();
                    let labels = self.terminated(|parser| parser.separated(Punct::Comma, Self::label));
                    declarations.extend(labels.map(Declaration::Labels));
                }
                TokenKind::Keyword(Keyword::Const) => declarations.extend(self.section(Self::constant)),
                TokenKind::Keyword(Keyword::Type) => declarations.push(Declaration::Types(self.section(|parser| {
                    let name = parser.name()?;
                    parser.expect(Punct::Equal)?;
                    Ok((name, parser.ty()?))
                }))),
                TokenKind::Keyword(Keyword::Var) => declarations.extend(self.section(Self::variables)),
                TokenKind::Keyword(Keyword::Procedure | Keyword::Function) => {
                    match self.nested(|parser| parser.routine(in_interface)) {
                        Ok(routine) => declarations.push(Declaration::Routine(Box::new(routine))),
                        Err(_) => self.skip_until(starts_section),
                    }
                }
                TokenKind::Keyword(Keyword::Begin | Keyword::Implementation | Keyword::End)
                | TokenKind::Assembly
                | TokenKind::EndOfFile => {
                    return declarations;
                }
                _ => {
                    // Statements without their `begin` would be skipped together with the next routine's heading.
                    let wanted = if in_interface { "a declaration" } else { "a declaration or `begin`" };
                    self.give_up(self.expectation(wanted));
                }
            }
        }
    }

    /// A keyword and one or more entries.
    fn section<T>(&mut self, entry: impl Fn(&mut Self) -> Parsed<T>) -> Vec<T> {
        self.advance();
        let mut entries = Vec::from_iter(self.terminated(&entry));
        // `x :=` and `x(` are statements before which `begin` is missing.
        while self.is_at_name() && ![Punct::Assign.into(), Punct::LeftParen.into()].contains(&self.peek_at(1))
            || self.is_at_reserved_entry()
        {
            entries.extend(self.terminated(&entry));
        }
        entries
    }

    /// Whether the next entry of a section tries to declare a reserved word.
    fn is_at_reserved_entry(&self) -> bool {
        matches!(self.peek(), TokenKind::Keyword(_))
            && !starts_section(self.peek())
            && matches!(self.peek_at(1), TokenKind::Punct(Punct::Colon | Punct::Comma | Punct::Equal))
    }

    /// An entry and its `;`; after an error, skips past that.
    fn terminated<T>(&mut self, entry: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let parsed = entry(self).and_then(|entry| self.semicolon().map(|()| entry));
        if parsed.is_err() {
            self.skip_until(|kind| kind == Punct::Semicolon.into() || starts_section(kind));
            self.eat(Punct::Semicolon);
        }
        parsed.ok()
    }

    pub(super) fn label(&mut self) -> Parsed<Name> {
        match self.peek() {
            TokenKind::Integer(value @ 0..=9999) => {
                Ok(Name { symbol: self.symbols.intern(&value.to_string()), span: self.advance() })
            }
            TokenKind::Name(_) => self.name().inspect(|name| self.extension(name.span, "a name as a label")),
            _ => Err(self.expected("a label (a name, or a number up to 9999)")),
        }
    }

    fn constant(&mut self) -> Parsed<Declaration> {
        let name = self.name()?;
        let ty = if self.eat(Punct::Colon) { Some(self.ty()?) } else { None };
        self.expect(Punct::Equal)?;
        Ok(match ty {
            Some(ty) => {
                self.extension(ty.span, "a constant with a type");
                Declaration::TypedConstant(name, ty, self.initializer()?)
            }
            None => Declaration::Constant(name, self.expression()?),
        })
    }

    fn initializer(&mut self) -> Parsed<Initializer> {
        if !self.is_at_initializer_list() {
            return self.expression().map(Initializer::Value);
        }
        let start = self.advance();
        self.nested(|parser| {
            if parser.peek_at(1) != Punct::Colon.into() {
                let elements = parser.separated(Punct::Comma, Self::initializer)?;
                return Ok(Initializer::Elements(elements, start.to(parser.expect(Punct::RightParen)?)));
            }
            let mut fields = Vec::new();
            while fields.is_empty() || (parser.eat(Punct::Semicolon) && parser.is_at_name()) {
                let name = parser.name()?;
                parser.expect(Punct::Colon)?;
                fields.push((name, parser.initializer()?));
            }
            Ok(Initializer::Fields(fields, start.to(parser.expect(Punct::RightParen)?)))
        })
    }

    /// Tells `(1, 2)` from `(1 + 2) * 3`: a list has a `,` or `:` in parentheses that are not those of a call.
    /// A list of one element is parsed as an expression.
    fn is_at_initializer_list(&self) -> bool {
        if !self.is_at(Punct::LeftParen) {
            return false;
        }
        let ahead = self.tokens[self.at..].iter().take(MAX_LOOKAHEAD);
        let opening = ahead.clone().take_while(|token| token.kind == Punct::LeftParen.into()).count();
        let (mut open, mut inner) = (opening, 0_usize);
        for token in ahead.skip(opening) {
            match token.kind {
                TokenKind::Punct(Punct::LeftParen | Punct::LeftBracket) => inner += 1,
                TokenKind::Punct(Punct::RightParen | Punct::RightBracket) if inner > 0 => inner -= 1,
                TokenKind::Punct(Punct::RightParen) if open > 1 => open -= 1,
                TokenKind::Punct(Punct::Comma | Punct::Colon) if inner == 0 => return true,
                TokenKind::Punct(Punct::RightParen | Punct::Semicolon) => break,
                _ => {}
            }
        }
        false
    }

    fn variables(&mut self) -> Parsed<Declaration> {
        let names = self.names()?;
        self.expect(Punct::Colon)?;
        let ty = self.ty()?;
        let absolute = if self.eat_word("absolute") { Some(self.absolute()?) } else { None };
        Ok(Declaration::Variables { names, ty, absolute })
    }
}

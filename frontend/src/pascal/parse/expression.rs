//! Expressions.

use super::{MAX_NESTING, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::{Expr, ExprKind, InfixOperator, PrefixOperator};
use crate::pascal::token::{Keyword, Punct, TokenKind};
use crate::pascal::typed::CompareOp;
use crate::source::Span;

/// How tightly an infix operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Precedence {
    Relation,
    Sum,
    Product,
}

impl Parser<'_> {
    pub(super) fn is_at_expression(&self) -> bool {
        match self.peek() {
            TokenKind::Keyword(keyword) => matches!(keyword, Keyword::Nil | Keyword::Not),
            TokenKind::Punct(punct) => {
                matches!(punct, Punct::LeftParen | Punct::Plus | Punct::Minus | Punct::At | Punct::LeftBracket)
            }
            TokenKind::EndOfFile => false,
            _ => true,
        }
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let left = self.sum()?;
        let Some(operator) = self.operator(Precedence::Relation) else { return Ok(left) };
        let relation = self.infix(left, operator, Self::sum)?;
        if self.operator(Precedence::Relation).is_some() {
            let error = Diagnostic::error(self.token().span, "comparisons cannot be chained");
            let help = "`and` and `or` bind more tightly than comparisons: write `(a < b) and (c < d)`";
            return Err(self.report(error.with_help(help)));
        }
        Ok(relation)
    }

    pub(super) fn sum(&mut self) -> Parsed<Expr> {
        // A leading sign covers the whole first term.
        let mut sum = match self.peek() {
            TokenKind::Punct(Punct::Plus) => self.prefix(PrefixOperator::Plus, Self::term)?,
            TokenKind::Punct(Punct::Minus) => self.prefix(PrefixOperator::Minus, Self::term)?,
            _ => self.term()?,
        };
        while let Some(operator) = self.operator(Precedence::Sum) {
            sum = self.infix(sum, operator, Self::term)?;
        }
        Ok(sum)
    }

    fn term(&mut self) -> Parsed<Expr> {
        let mut term = self.factor()?;
        while let Some(operator) = self.operator(Precedence::Product) {
            term = self.infix(term, operator, Self::factor)?;
        }
        Ok(term)
    }

    /// The next token as an operator of the given precedence.
    fn operator(&self, wanted: Precedence) -> Option<InfixOperator> {
        use InfixOperator as Op;
        use Precedence::{Product, Relation, Sum};
        let (operator, precedence) = match self.peek() {
            TokenKind::Punct(Punct::Equal) => (Op::Compare(CompareOp::Equal), Relation),
            TokenKind::Punct(Punct::NotEqual) => (Op::Compare(CompareOp::NotEqual), Relation),
            TokenKind::Punct(Punct::Less) => (Op::Compare(CompareOp::Less), Relation),
            TokenKind::Punct(Punct::LessOrEqual) => (Op::Compare(CompareOp::LessOrEqual), Relation),
            TokenKind::Punct(Punct::Greater) => (Op::Compare(CompareOp::Greater), Relation),
            TokenKind::Punct(Punct::GreaterOrEqual) => (Op::Compare(CompareOp::GreaterOrEqual), Relation),
            TokenKind::Keyword(Keyword::In) => (Op::In, Relation),
            TokenKind::Punct(Punct::Plus) => (Op::Plus, Sum),
            TokenKind::Punct(Punct::Minus) => (Op::Minus, Sum),
            TokenKind::Keyword(Keyword::Or) => (Op::Or, Sum),
            TokenKind::Keyword(Keyword::Xor) => (Op::Xor, Sum),
            TokenKind::Punct(Punct::Star) => (Op::Times, Product),
            TokenKind::Punct(Punct::Slash) => (Op::Slash, Product),
            TokenKind::Keyword(Keyword::Div) => (Op::Div, Product),
            TokenKind::Keyword(Keyword::Mod) => (Op::Mod, Product),
            TokenKind::Keyword(Keyword::And) => (Op::And, Product),
            // No other name can follow an operand, so these two need not be reserved.
            TokenKind::Name(_) if self.rules.strict => return None,
            TokenKind::Name(symbol) if self.symbols.text(symbol) == "shl" => (Op::Shl, Product),
            TokenKind::Name(symbol) if self.symbols.text(symbol) == "shr" => (Op::Shr, Product),
            _ => return None,
        };
        (precedence == wanted).then_some(operator)
    }

    fn infix(&mut self, left: Expr, operator: InfixOperator, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let operator_span = self.advance();
        let right = operand(self)?;
        let (start, below) = (left.span, left.height.max(right.height));
        let kind = ExprKind::Infix { operator, operator_span, left: Box::new(left), right: Box::new(right) };
        self.node(kind, start, below)
    }

    fn prefix(&mut self, operator: PrefixOperator, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.advance();
        let operand = self.nested(operand)?;
        let below = operand.height;
        self.node(ExprKind::Prefix(operator, Box::new(operand)), start, below)
    }

    /// An expression from `start` to the last token taken, whose highest operand has the height `below`.
    fn node(&mut self, kind: ExprKind, start: Span, below: u16) -> Parsed<Expr> {
        if below == MAX_NESTING {
            let message = format!("this expression has more than {MAX_NESTING} operations in a row");
            let error = Diagnostic::error(self.previous_span(), message);
            return Err(self.give_up(error.with_help("compute it in several statements")));
        }
        Ok(Expr { kind, span: self.span_from(start), switches: self.token().switches, height: below + 1 })
    }

    fn factor(&mut self) -> Parsed<Expr> {
        if matches!(self.peek(), TokenKind::Punct(Punct::Plus | Punct::Minus | Punct::At)) {
            let span = self.token().span;
            self.extension(span, &format!("`{}` here", self.sources.text(span)));
        }
        let literal = match self.peek() {
            TokenKind::Integer(value) => ExprKind::Integer(value.into()),
            TokenKind::ShortHex(bits) => ExprKind::BitPattern(bits),
            TokenKind::LongHex(bits) => ExprKind::Integer(bits.cast_signed().into()),
            TokenKind::Real(value) => ExprKind::Real(value),
            TokenKind::String(literal) => ExprKind::String(literal),
            TokenKind::Keyword(Keyword::Nil) => ExprKind::Nil,
            TokenKind::Name(_) => return self.designator(),
            TokenKind::Keyword(Keyword::Not) => return self.prefix(PrefixOperator::Not, Self::factor),
            TokenKind::Punct(Punct::Plus) => return self.prefix(PrefixOperator::Plus, Self::factor),
            TokenKind::Punct(Punct::Minus) => return self.prefix(PrefixOperator::Minus, Self::factor),
            TokenKind::Punct(Punct::At) => return self.prefix(PrefixOperator::AddressOf, Self::designator),
            TokenKind::Punct(Punct::LeftBracket) => return self.nested(Self::set_constructor),
            TokenKind::Punct(Punct::LeftParen) => {
                let start = self.advance();
                let inner = self.nested(Self::expression)?;
                self.expect(Punct::RightParen)?;
                let below = inner.height;
                return self.node(ExprKind::Parenthesized(Box::new(inner)), start, below);
            }
            _ => return Err(self.expected("an expression")),
        };
        let start = self.advance();
        self.node(literal, start, 0)
    }

    fn set_constructor(&mut self) -> Parsed<Expr> {
        let start = self.advance();
        let members = if self.is_at(Punct::RightBracket) { Vec::new() } else { self.ranges()? };
        self.expect(Punct::RightBracket)?;
        let ends = members.iter().flat_map(|member| member.high.iter().chain([&member.low]));
        let below = ends.map(|end| end.height).max().unwrap_or(0);
        self.node(ExprKind::Set(members), start, below)
    }

    /// A name, with any arguments and selectors.
    pub(super) fn designator(&mut self) -> Parsed<Expr> {
        let name = self.name()?;
        let mut designator = if self.eat(Punct::LeftParen) {
            let mut arguments = Vec::new();
            if !self.eat_empty_list() {
                arguments = self.separated(Punct::Comma, Self::argument)?;
                if !self.eat(Punct::RightParen) {
                    return Err(self.expected("`,` or `)`"));
                }
            }
            let below = highest(&arguments);
            self.node(ExprKind::Apply(name, arguments), name.span, below)?
        } else {
            self.node(ExprKind::Name(name), name.span, 0)?
        };
        loop {
            let below = designator.height;
            designator = if self.eat(Punct::Dot) {
                let field = self.name()?;
                self.node(ExprKind::Field(Box::new(designator), field), name.span, below)?
            } else if self.eat(Punct::Caret) || self.eat(Punct::At) {
                self.node(ExprKind::Deref(Box::new(designator)), name.span, below)?
            } else if self.eat(Punct::LeftBracket) {
                self.indexes(designator)?
            } else {
                return Ok(designator);
            };
        }
    }

    /// From after `[`.
    fn indexes(&mut self, mut array: Expr) -> Parsed<Expr> {
        let indexes = self.separated(Punct::Comma, Self::argument)?;
        self.expect(Punct::RightBracket)?;
        for index in indexes {
            let (start, below) = (array.span, array.height.max(index.height));
            array = self.node(ExprKind::Index(Box::new(array), Box::new(index)), start, below)?;
        }
        Ok(array)
    }

    /// An expression, or several with `:` between them.
    fn argument(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let first = parser.expression()?;
            if !parser.eat(Punct::Colon) {
                return Ok(first);
            }
            let start = first.span;
            let mut parts = vec![first];
            parts.extend(parser.separated(Punct::Colon, Self::expression)?);
            let below = highest(&parts);
            parser.node(ExprKind::Colons(parts), start, below)
        })
    }
}

fn highest(expressions: &[Expr]) -> u16 {
    expressions.iter().map(|expression| expression.height).max().unwrap_or(0)
}

//! Expressions. Numbers, strings and conditions share one grammar, and the checker tells them apart.

use super::{Parsed, Parser};
use crate::basic::scan::TokenKind;
use crate::basic::syntax::{Expr, ExprKind, Operator, Relation};

/// Words that can never be the name of a variable.
const RESERVED: [&str; 7] = ["AND", "OR", "NOT", "THEN", "ELSE", "PRINT", "REM"];

fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    Expr { span: left.span.to(right.span), kind: ExprKind::Binary(operator, [left, right].into()) }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let first = parser.conjunction()?;
            parser.chain(first, &[("OR", Operator::Or)], Self::conjunction)
        })
    }

    /// Joins operands to `left` for as long as one of the `operators` follows.
    fn chain(
        &mut self,
        mut left: Expr,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        // The depth stays until the whole expression ends, as this chain may be the first operand of another.
        while let Some(&(_, operator)) = operators.iter().find(|(text, _)| self.eat(text)) {
            self.deepen()?;
            left = binary(operator, left, operand(self)?);
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Parsed<Expr> {
        let first = self.negation()?;
        self.chain(first, &[("AND", Operator::And)], Self::negation)
    }

    fn negation(&mut self) -> Parsed<Expr> {
        if self.is("NOT") {
            return self.prefixed(ExprKind::Not, Self::negation);
        }
        let left = self.sum()?;
        match self.relation() {
            Some(relation) => Ok(binary(Operator::Compare(relation), left, self.sum()?)),
            None => Ok(left),
        }
    }

    fn prefixed(&mut self, kind: fn(Box<Expr>) -> ExprKind, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let start = self.span();
        self.at += 1;
        self.deepen()?;
        Ok(Expr { kind: kind(operand(self)?.into()), span: self.span_from(start) })
    }

    pub(super) fn relation(&mut self) -> Option<Relation> {
        let relation = match self.peek() {
            TokenKind::Sign("=") => Relation::Equal,
            TokenKind::Sign("<>" | "><") => Relation::Unequal,
            TokenKind::Sign("<") => Relation::Less,
            TokenKind::Sign("<=" | "=<") => Relation::AtMost,
            TokenKind::Sign(">") => Relation::Greater,
            TokenKind::Sign(">=" | "=>") => Relation::AtLeast,
            _ => return None,
        };
        self.at += 1;
        Some(relation)
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        match self.peek() {
            TokenKind::Sign("-") => self.prefixed(ExprKind::Negate, operand),
            TokenKind::Sign("+") => self.prefixed(ExprKind::Value, operand),
            _ => operand(self),
        }
    }

    /// An operand after an operator, where the standards allow no sign.
    fn later_operand(&mut self, operand: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        if self.is_minimal { operand(self) } else { self.signed(operand) }
    }

    fn sum(&mut self) -> Parsed<Expr> {
        let first = self.signed(Self::product)?;
        let operators = [("+", Operator::Add), ("-", Operator::Subtract), ("&", Operator::Join)];
        self.chain(first, &operators, |parser| parser.later_operand(Self::product))
    }

    fn product(&mut self) -> Parsed<Expr> {
        let first = self.power()?;
        let operators = [("*", Operator::Multiply), ("/", Operator::Divide)];
        self.chain(first, &operators, |parser| parser.later_operand(Self::power))
    }

    fn power(&mut self) -> Parsed<Expr> {
        let first = self.primary()?;
        self.chain(first, &[("^", Operator::Power)], |parser| parser.later_operand(Self::primary))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match *self.peek() {
            TokenKind::Number(number) => ExprKind::Number(number),
            TokenKind::Text(literal) => ExprKind::Text(literal),
            TokenKind::Sign("(") => {
                self.at += 1;
                let inner = self.inner_expression()?;
                self.expect(")")?;
                return Ok(Expr { kind: ExprKind::Value(inner.into()), span: self.span_from(start) });
            }
            TokenKind::Word(ref word) if !RESERVED.contains(&&**word) => return self.variable(),
            _ => return Err(self.expected("a value")),
        };
        self.at += 1;
        Ok(Expr { kind, span: start })
    }

    /// An expression in parentheses, whose depth counts toward that of the one around it.
    fn inner_expression(&mut self) -> Parsed<Expr> {
        self.deepen()?;
        let first = self.conjunction()?;
        self.chain(first, &[("OR", Operator::Or)], Self::conjunction)
    }

    /// A name, with any arguments and substring bounds.
    pub(super) fn variable(&mut self) -> Parsed<Expr> {
        if RESERVED.iter().any(|word| self.is(word)) {
            return Err(self.expected("a variable"));
        }
        let name = self.name("a variable")?;
        let (start, is_string) = (name.span, name.is_string());
        let arguments = if is_string && self.at_substring() { None } else { self.arguments()? };
        let whole = Expr { kind: ExprKind::Name(name, arguments), span: self.span_from(start) };
        if !is_string || !self.eat("(") {
            return Ok(whole);
        }
        let first = self.inner_expression()?;
        self.expect(":")?;
        let last = self.inner_expression()?;
        self.expect(")")?;
        Ok(Expr { kind: ExprKind::Substring([whole, first, last].into()), span: self.span_from(start) })
    }

    /// Whether parentheses open here that have a colon directly inside.
    fn at_substring(&self) -> bool {
        let mut depth = 0;
        for token in &self.tokens[self.at..] {
            match token.kind {
                TokenKind::Sign("(") => depth += 1,
                TokenKind::Sign(")") => depth -= 1,
                TokenKind::Sign(":") if depth == 1 => return true,
                TokenKind::EndOfLine => return false,
                _ => {}
            }
            if depth <= 0 {
                break;
            }
        }
        false
    }

    /// The arguments, subscripts or bounds, if parentheses follow.
    pub(super) fn arguments(&mut self) -> Parsed<Option<Vec<Expr>>> {
        if self.empty_parentheses().is_some() {
            return Ok(Some(Vec::new()));
        }
        if !self.eat("(") {
            return Ok(None);
        }
        let arguments = self.list(Self::argument)?;
        self.expect(")")?;
        Ok(Some(arguments))
    }

    /// Takes `()`, `(,)` or the like, and gives the number of dimensions that it stands for.
    pub(super) fn empty_parentheses(&mut self) -> Option<usize> {
        let commas = (1..).take_while(|&ahead| self.is_at(ahead, ",")).count();
        let found = self.is("(") && self.is_at(commas + 1, ")");
        self.at += if found { commas + 2 } else { 0 };
        found.then_some(commas + 1)
    }

    fn argument(&mut self) -> Parsed<Expr> {
        let span = self.span();
        if self.eat("?") {
            return Ok(Expr { kind: ExprKind::AnySize, span });
        }
        if self.is("#") {
            return self.prefixed(ExprKind::Channel, Self::inner_expression);
        }
        let first = self.inner_expression()?;
        Ok(if self.eat("TO") { binary(Operator::To, first, self.inner_expression()?) } else { first })
    }
}

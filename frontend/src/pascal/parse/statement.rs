//! Statements.

use super::declaration::starts_section;
use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::{CaseLabel, Compound, Expr, ExprKind, ForRange, Stmt, StmtKind};
use crate::pascal::token::{Keyword, Punct, TokenKind};
use crate::source::Span;

/// Whether a token cannot be inside a list of statements.
fn ends_statements(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::Keyword(Keyword::End | Keyword::Until) | TokenKind::EndOfFile)
        || (starts_section(kind) && kind != Keyword::Begin.into())
}

fn starts_statement(kind: TokenKind) -> bool {
    use Keyword::{Begin, Case, For, Goto, If, Leave, Repeat, Return, While, With};
    matches!(
        kind,
        TokenKind::Name(_)
            | TokenKind::Assembly
            | TokenKind::Keyword(Begin | Case | For | Goto | If | Leave | Repeat | Return | While | With)
    )
}

impl Parser<'_> {
    pub(super) fn compound(&mut self) -> Parsed<Compound> {
        let begin = self.expect(Keyword::Begin)?;
        let statements = self.statements();
        Ok(Compound { statements, end: self.close(Keyword::End, begin)? })
    }

    /// Takes the keyword that ends what was opened at `opening`.
    pub(super) fn close(&mut self, keyword: Keyword, opening: Span) -> Parsed<Span> {
        if self.is_at(keyword) {
            return Ok(self.advance());
        }
        // Which block lacks its end cannot be known, so nothing after this can be trusted.
        Err(self.give_up(self.expectation(&format!("`{keyword}`")).with_related(opening, "to close this")))
    }

    fn statements(&mut self) -> Vec<Stmt> {
        let mut statements = Vec::new();
        loop {
            let parsed = self.statement().map(|statement| statements.push(statement));
            if parsed.and_then(|()| self.statement_separator()).is_err() {
                self.skip_statement();
            }
            if ends_statements(self.peek()) {
                return statements;
            }
        }
    }

    fn statement_separator(&mut self) -> Parsed<()> {
        if self.eat(Punct::Semicolon) || ends_statements(self.peek()) {
            Ok(())
        } else if starts_statement(self.peek()) {
            self.semicolon()
        } else if self.is_at(Keyword::Else) && self.tokens[self.at - 1].kind == Punct::Semicolon.into() {
            let error = Diagnostic::error(self.token().span, "this `else` belongs to no `if`");
            Err(self.report(error.with_help("a `;` before `else` ends the `if`; remove it")))
        } else {
            Err(self.expected("`;`"))
        }
    }

    fn skip_statement(&mut self) {
        self.skip_until(|kind| kind == Punct::Semicolon.into() || ends_statements(kind));
        self.eat(Punct::Semicolon);
    }

    fn statement(&mut self) -> Parsed<Stmt> {
        self.nested(|parser| {
            let start = parser.token().span;
            if parser.is_at(TokenKind::Assembly) {
                return parser.assembly(false).map(|kind| parser.finish(kind, start));
            }
            let TokenKind::Keyword(keyword) = parser.peek() else {
                let kind = parser.simple_statement()?;
                return Ok(parser.finish(kind, parser.span_from(start)));
            };
            let kind = match keyword {
                Keyword::Begin => StmtKind::Compound(parser.compound()?.statements),
                Keyword::If => parser.if_statement()?,
                Keyword::Case => parser.case_statement()?,
                Keyword::While => {
                    let condition = parser.after_keyword()?;
                    parser.expect(Keyword::Do)?;
                    StmtKind::While { condition, body: Box::new(parser.statement()?) }
                }
                Keyword::Repeat => {
                    parser.advance();
                    let body = parser.statements();
                    parser.close(Keyword::Until, start)?;
                    StmtKind::Repeat { body, until: Box::new(parser.expression()?) }
                }
                Keyword::For => return parser.for_statement(),
                Keyword::With => return parser.with_statement(start),
                Keyword::Goto | Keyword::Leave | Keyword::Return => {
                    let kind = parser.jump(keyword)?;
                    return Ok(parser.finish(kind, parser.span_from(start)));
                }
                _ => StmtKind::Empty,
            };
            Ok(parser.finish(kind, start))
        })
    }

    pub(super) fn finish(&self, kind: StmtKind, span: Span) -> Stmt {
        Stmt { kind, span, switches: self.token().switches }
    }

    /// Skips the token that introduces an expression, and parses that.
    fn after_keyword(&mut self) -> Parsed<Box<Expr>> {
        self.advance();
        self.expression().map(Box::new)
    }

    /// A statement that starts with no keyword.
    fn simple_statement(&mut self) -> Parsed<StmtKind> {
        if self.is_at(Punct::Semicolon) || self.is_at(TokenKind::EndOfFile) {
            return Ok(StmtKind::Empty);
        }
        if self.peek_at(1) == Punct::Colon.into() {
            let label = self.label()?;
            self.advance();
            return Ok(StmtKind::Labelled(label, Box::new(self.statement()?)));
        }
        if !self.is_at_name() {
            return Err(self.expected("a statement"));
        }
        let target = self.designator()?;
        if self.is_at(Punct::Assign) {
            return Ok(StmtKind::Assign(Box::new(target), self.after_keyword()?));
        }
        if self.is_at(Punct::Equal) {
            return Err(self.report(self.expectation("`:=`").with_help("`=` compares; `:=` assigns")));
        }
        match target.kind {
            ExprKind::Name(name) => Ok(StmtKind::Call(name, Vec::new())),
            ExprKind::Apply(name, arguments) => Ok(StmtKind::Call(name, arguments)),
            _ => Err(self.expected("`:=`")),
        }
    }

    fn jump(&mut self, keyword: Keyword) -> Parsed<StmtKind> {
        self.advance();
        Ok(match keyword {
            Keyword::Goto => StmtKind::Goto(self.label()?),
            Keyword::Leave => StmtKind::Leave,
            _ if self.is_at_expression() => StmtKind::Return(Some(Box::new(self.expression()?))),
            _ => StmtKind::Return(None),
        })
    }

    fn if_statement(&mut self) -> Parsed<StmtKind> {
        let condition = self.after_keyword()?;
        self.expect(Keyword::Then)?;
        let then = Box::new(self.statement()?);
        let otherwise = if self.eat(Keyword::Else) { Some(Box::new(self.statement()?)) } else { None };
        Ok(StmtKind::If { condition, then, otherwise })
    }

    fn for_statement(&mut self) -> Parsed<Stmt> {
        let span = self.advance();
        let variable = self.name()?;
        let range = if self.eat(Keyword::Every) {
            ForRange::Every(self.name()?)
        } else {
            self.expect(Punct::Assign)?;
            let start = self.expression()?;
            let downward = self.eat(Keyword::Downto);
            if !downward && !self.eat(Keyword::To) {
                return Err(self.expected("`to` or `downto`"));
            }
            ForRange::Bounds { start, limit: self.expression()?, downward }
        };
        let switches = self.token().switches;
        self.expect(Keyword::Do)?;
        let kind = StmtKind::For { variable, range: Box::new(range), body: Box::new(self.statement()?) };
        Ok(Stmt { kind, span, switches })
    }

    /// From `with`, or from a `,` in its list.
    fn with_statement(&mut self, keyword: Span) -> Parsed<Stmt> {
        let record = self.after_keyword()?;
        let body = if self.is_at(Punct::Comma) {
            self.nested(|parser| parser.with_statement(keyword))?
        } else {
            self.expect(Keyword::Do)?;
            self.statement()?
        };
        Ok(self.finish(StmtKind::With { record, body: Box::new(body) }, keyword))
    }

    fn case_statement(&mut self) -> Parsed<StmtKind> {
        let keyword = self.token().span;
        let selector = self.after_keyword().and_then(|selector| self.expect(Keyword::Of).map(|_| selector));
        if selector.is_err() {
            self.skip_statement();
        }
        let is_at_otherwise = |parser: &Self| parser.is_at(Keyword::Otherwise) || parser.is_at(Keyword::Else);
        let is_after_arms = |parser: &Self| is_at_otherwise(parser) || ends_statements(parser.peek());
        let mut arms = Vec::new();
        while !is_after_arms(self) {
            let arm = self.case_labels().and_then(|labels| {
                arms.push((labels, self.statement()?));
                if is_after_arms(self) { Ok(()) } else { self.semicolon() }
            });
            if arm.is_err() {
                self.skip_statement();
            }
        }
        if is_at_otherwise(self) {
            self.extension(self.token().span, "`else` in a `case`");
        } else if arms.is_empty() {
            self.extension(self.token().span, "a `case` without labels");
        }
        let otherwise = is_at_otherwise(self).then(|| {
            self.advance();
            self.statements()
        });
        self.close(Keyword::End, keyword)?;
        Ok(StmtKind::Case { selector: selector?, arms, otherwise })
    }

    /// A list of values and ranges of values.
    pub(super) fn ranges(&mut self) -> Parsed<Vec<CaseLabel>> {
        self.separated(Punct::Comma, |parser| {
            let low = parser.expression()?;
            let high = if parser.eat(Punct::DotDot) { Some(parser.expression()?) } else { None };
            Ok(CaseLabel { low, high })
        })
    }

    /// The labels of an arm or a variant, and their `:`.
    pub(super) fn case_labels(&mut self) -> Parsed<Vec<CaseLabel>> {
        let labels = self.ranges()?;
        if let Some(high) = labels.iter().find_map(|label| label.high.as_ref()) {
            self.extension(high.span, "a range of labels");
        }
        self.expect(Punct::Colon)?;
        Ok(labels)
    }
}

//! The statements that span lines, and the matching of their ends.

use super::{Parsed, Parser};
use crate::basic::scan::TokenKind;
use crate::basic::syntax::{
    Arm, Block, CaseTest, Expr, ExprKind, For, Handler, Line, Name, Recovery, Relation, Routine, RoutineKind,
    Statement, StatementKind,
};
use crate::diagnostic::{Diagnostic, Reported};

/// A kind of block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Structure {
    Main,
    Module,
    Routine(RoutineKind),
    Handler,
    If,
    Select,
    For,
    Do,
    When,
}

/// The lines that divide a block.
const DIVIDERS: [(&str, Structure); 4] =
    [("ELSE", Structure::If), ("ELSEIF", Structure::If), ("CASE", Structure::Select), ("USE", Structure::When)];

impl Structure {
    const WITH_END: [Self; 10] = [
        Self::Module,
        Self::Routine(RoutineKind::Function),
        Self::Routine(RoutineKind::Sub),
        Self::Routine(RoutineKind::Picture),
        Self::Handler,
        Self::If,
        Self::Select,
        Self::For,
        Self::Do,
        Self::When,
    ];

    fn keyword(self) -> &'static str {
        match self {
            Self::Main => "PROGRAM",
            Self::Module => "MODULE",
            Self::Routine(kind) => kind.keyword(),
            Self::Handler => "HANDLER",
            Self::If => "IF",
            Self::Select => "SELECT",
            Self::For => "FOR",
            Self::Do => "DO",
            Self::When => "WHEN",
        }
    }

    fn end(self) -> Vec<&'static str> {
        match self {
            Self::For => vec!["NEXT"],
            Self::Do => vec!["LOOP"],
            _ => vec!["END", self.keyword()],
        }
    }
}

fn empty(line: Line) -> Statement {
    Statement { line, kind: StatementKind::Empty }
}

impl Parser<'_> {
    /// The kind of block that the line starting here divides or ends.
    fn interrupted(&self) -> Option<Structure> {
        let first = self.number_length();
        if self.is_at(first + 1, "=") {
            return None;
        }
        if self.is_at(first, "END") && self.peek_at(first + 1) == &TokenKind::EndOfLine {
            return Some(Structure::Main);
        }
        let divided = DIVIDERS.into_iter().find(|(word, _)| self.is_at(first, word)).map(|(_, structure)| structure);
        divided.or_else(|| Structure::WITH_END.into_iter().find(|structure| self.line_starts_with(&structure.end())))
    }

    fn starts_unit(&self) -> bool {
        self.line_starts_with(&["EXTERNAL"])
            || self.line_starts_with(&["MODULE"]) && !self.line_starts_with(&["MODULE", "OPTION"])
    }

    /// The lines up to one that divides or ends an open block.
    pub(super) fn block(&mut self, structure: Structure) -> Block {
        let mut block = Vec::new();
        let depth = self.depth;
        if self.deepen().is_err() {
            self.at = self.tokens.len() - 1;
        }
        self.open.push(structure);
        while self.peek() != &TokenKind::EndOfFile && !self.starts_unit() {
            match self.interrupted() {
                Some(Structure::Main) if structure != Structure::Main && self.has_more_statements() => {
                    let span = self.start_line().span;
                    self.error(span, "`END` must be the last line of the main program", "`STOP` ends it from anywhere");
                    self.skip_line();
                }
                Some(interrupted) if self.open.contains(&interrupted) => break,
                Some(stray) => {
                    let span = self.start_line().span;
                    let message = format!("this line belongs to no `{}`", stray.keyword());
                    self.diagnostics.report(Diagnostic::error(span, message));
                    self.skip_line();
                }
                None => {
                    self.depth = depth + 1;
                    self.line(&mut block);
                }
            }
        }
        self.open.pop();
        self.depth = depth;
        block
    }

    /// Whether the unit goes on after this line.
    fn has_more_statements(&mut self) -> bool {
        let start = self.at;
        self.skip_line();
        self.skip_empty_lines();
        let has_more = self.peek() != &TokenKind::EndOfFile && !self.starts_unit();
        self.at = start;
        has_more
    }

    /// Takes the start of a line that begins with `words`, and leaves its number in `block`.
    pub(super) fn divide(&mut self, words: &[&str], block: &mut Block) -> Option<Line> {
        if !self.line_starts_with(words) {
            return None;
        }
        let line = self.start_line();
        self.at += words.len();
        block.push(empty(line));
        Some(line)
    }

    /// Takes the start of the line that ends the `structure` which began at `start`.
    fn start_end(&mut self, structure: Structure, start: Line, block: &mut Block) -> Parsed<Line> {
        self.divide(&structure.end(), block).ok_or_else(|| {
            let message = format!("this `{}` has no `{}`", structure.keyword(), structure.end().join(" "));
            let here = self.tokens[self.at + self.number_length()].span;
            self.diagnostics.report(Diagnostic::error(start.span, message).with_related(here, "expected before this"))
        })
    }

    pub(super) fn close(&mut self, structure: Structure, start: Line, block: &mut Block) {
        if self.start_end(structure, start, block).is_ok() {
            self.rest_of_line(|_| Ok(())).ok();
        }
    }

    /// Adds the statement that starts here to `block`.
    fn line(&mut self, block: &mut Block) {
        let line = self.start_line();
        // The number of an `END IF` or the like stands after its block.
        let mut after = Vec::new();
        let kind = if self.is_at(1, "=") {
            self.rest_of_line(Self::simple_statement)
        } else if self.eat("IF") {
            self.if_statement(line, &mut after)
        } else if self.eat("FOR") {
            self.for_block(line)
        } else if self.eat("DO") {
            self.do_block(line)
        } else if self.eat("SELECT") {
            self.select_block(line, &mut after)
        } else if self.eat("WHEN") {
            self.when_block(line, &mut after)
        } else if self.eat("HANDLER") {
            self.handler_block(line)
        } else if let Some(kind) = self.routine_kind() {
            self.routine_block(line, kind)
        } else {
            self.rest_of_line(|parser| parser.declaration(line).unwrap_or_else(|| parser.simple_statement()))
        };
        block.extend(kind.ok().map(|kind| Statement { line, kind }));
        block.append(&mut after);
    }

    fn if_statement(&mut self, line: Line, after: &mut Block) -> Parsed<StatementKind> {
        let mut end = self.at;
        while !matches!(self.tokens[end].kind, TokenKind::EndOfLine | TokenKind::EndOfFile) {
            end += 1;
        }
        if !matches!(&self.tokens[end - 1].kind, TokenKind::Word(word) if &**word == "THEN") {
            return self.rest_of_line(|parser| parser.if_line(line));
        }
        let mut arms = Vec::new();
        let mut otherwise = Vec::new();
        let mut next = Some(line);
        while let Some(line) = next {
            let test = self.rest_of_line(Self::condition_and_then);
            let mut body = self.block(Structure::If);
            next = self.divide(&["ELSEIF"], &mut body).or_else(|| self.divide(&["ELSE", "IF"], &mut body));
            if next.is_none() && self.divide(&["ELSE"], &mut body).is_some() {
                self.rest_of_line(|_| Ok(())).ok();
                otherwise = self.block(Structure::If);
            }
            arms.extend(test.ok().map(|test| Arm { line, test, body }));
        }
        self.close(Structure::If, line, after);
        Ok(StatementKind::If(arms, otherwise))
    }

    pub(super) fn condition_and_then(&mut self) -> Parsed<Expr> {
        let condition = self.expression()?;
        self.expect("THEN")?;
        Ok(condition)
    }

    fn for_block(&mut self, line: Line) -> Parsed<StatementKind> {
        let heading = self.rest_of_line(|parser| {
            let counter = parser.name("a variable")?;
            parser.expect("=")?;
            let first = parser.expression()?;
            parser.expect("TO")?;
            let limit = parser.expression()?;
            Ok((counter, first, limit, parser.eat("STEP").then(|| parser.expression()).transpose()?))
        });
        let mut body = self.block(Structure::For);
        let next = self.start_end(Structure::For, line, &mut body)?;
        let named = self.rest_of_line(|parser| {
            let is_named = parser.is_minimal || !parser.at_end_of_line();
            is_named.then(|| parser.name("the loop's variable")).transpose()
        })?;
        let (counter, first, limit, step) = heading?;
        if let Some(named) = named.filter(|named| named.text != counter.text) {
            let message = format!("expected `NEXT {}`", self.sources.text(counter.span));
            let error = Diagnostic::error(named.span, message).with_related(counter.span, "the innermost open loop");
            return Err(self.diagnostics.report(error));
        }
        Ok(StatementKind::For(Box::new(For { counter, first, limit, step, body, next })))
    }

    fn do_block(&mut self, line: Line) -> Parsed<StatementKind> {
        let before = self.rest_of_line(Self::loop_condition);
        let mut body = self.block(Structure::Do);
        let end = self.start_end(Structure::Do, line, &mut body)?;
        let after = self.rest_of_line(Self::loop_condition)?;
        Ok(StatementKind::Do { before: before?, body, end, after })
    }

    fn loop_condition(&mut self) -> Parsed<Option<Expr>> {
        if self.at_end_of_line() {
            return Ok(None);
        }
        let is_until = self.choose(&[("WHILE", false), ("UNTIL", true)])?;
        let condition = self.expression()?;
        Ok(Some(if is_until {
            Expr { span: condition.span, kind: ExprKind::Not(condition.into()) }
        } else {
            condition
        }))
    }

    fn select_block(&mut self, line: Line, after: &mut Block) -> Parsed<StatementKind> {
        let selector = self.rest_of_line(|parser| parser.expect("CASE").and_then(|()| parser.expression()));
        let mut leading = self.block(Structure::Select);
        if let Some(stray) = leading.iter().find(|statement| !matches!(statement.kind, StatementKind::Empty)) {
            self.error(stray.line.span, "this statement is in no `CASE`", "a `CASE` line must follow `SELECT CASE`");
        }
        let mut arms = Vec::<Arm<_>>::new();
        let mut otherwise = None;
        while let Some(line) = self.divide(&["CASE"], arms.last_mut().map_or(&mut leading, |arm| &mut arm.body)) {
            if otherwise.is_some() {
                self.error(line.span, "this `CASE` comes after `CASE ELSE`", "move `CASE ELSE` to the end");
            }
            let test =
                self.rest_of_line(|parser| (!parser.eat("ELSE")).then(|| parser.list(Self::case_test)).transpose());
            let body = self.block(Structure::Select);
            match test {
                Ok(Some(test)) => arms.push(Arm { line, test, body }),
                Ok(None) => otherwise = Some(body),
                Err(Reported) => {}
            }
        }
        self.close(Structure::Select, line, after);
        Ok(StatementKind::Select(selector?, arms, otherwise))
    }

    fn case_test(&mut self) -> Parsed<CaseTest> {
        if self.eat("IS") {
            let relation = self.relation().ok_or_else(|| self.expected("a comparison, such as `<`"))?;
            return Ok(CaseTest::Is(relation, self.expression()?));
        }
        let first = self.expression()?;
        Ok(if self.eat("TO") {
            CaseTest::Between(first, self.expression()?)
        } else {
            CaseTest::Is(Relation::Equal, first)
        })
    }

    fn when_block(&mut self, line: Line, after: &mut Block) -> Parsed<StatementKind> {
        let detached = self.rest_of_line(|parser| {
            parser.choose(&[("EXCEPTION", ()), ("ERROR", ())])?;
            parser.choose(&[("IN", false), ("USE", true)])?.then(|| parser.name("the name of a handler")).transpose()
        });
        let mut body = self.block(Structure::When);
        let attached = self.divide(&["USE"], &mut body).map(|_| {
            self.rest_of_line(|_| Ok(())).ok();
            self.block(Structure::When)
        });
        self.close(Structure::When, line, after);
        let recovery = match (detached?, attached) {
            (None, Some(handler)) => Recovery::Attached(handler),
            (Some(name), None) => Recovery::Detached(name),
            (None, None) => return Err(self.error(line.span, "this `WHEN` has no `USE`", "its handler follows `USE`")),
            (Some(Name { span, .. }), Some(_)) => {
                return Err(self.error(
                    span,
                    "this `WHEN` has two handlers",
                    "write `WHEN EXCEPTION IN` before a `USE` line",
                ));
            }
        };
        Ok(StatementKind::When(body, recovery))
    }

    fn handler_block(&mut self, line: Line) -> Parsed<StatementKind> {
        let name = self.rest_of_line(|parser| parser.name("the handler's name"));
        let mut body = self.block(Structure::Handler);
        self.close(Structure::Handler, line, &mut body);
        self.require_outermost(line)?;
        self.unit.handlers.push(Handler { name: name?, body });
        Ok(StatementKind::Handler(self.unit.handlers.len() - 1))
    }

    fn routine_block(&mut self, line: Line, kind: RoutineKind) -> Parsed<StatementKind> {
        let heading = self.rest_of_line(|parser| parser.heading(line, kind));
        let mut body = self.block(Structure::Routine(kind));
        self.close(Structure::Routine(kind), line, &mut body);
        self.internal_routine(Routine { heading: heading?, body })
    }

    pub(super) fn internal_routine(&mut self, routine: Routine) -> Parsed<StatementKind> {
        self.require_outermost(routine.heading.line)?;
        self.unit.routines.push(routine);
        Ok(StatementKind::Routine(self.unit.routines.len() - 1))
    }

    /// Refuses a definition inside an internal routine or a handler.
    fn require_outermost(&mut self, line: Line) -> Parsed<()> {
        let mut inside_unit =
            self.open.iter().skip_while(|&&open| open == Structure::Module && self.open.len() > 1).skip(1);
        match inside_unit.find(|open| matches!(open, Structure::Routine(_) | Structure::Handler)) {
            None => Ok(()),
            Some(outer) => {
                let help = format!("move it after `{}`", outer.end().join(" "));
                Err(self.error(line.span, "internal routines and handlers cannot be nested", help))
            }
        }
    }
}

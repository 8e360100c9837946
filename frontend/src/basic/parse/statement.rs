//! The statements that fit in a line, or in a branch of an `IF` line.

use super::{Parsed, Parser};
use crate::basic::scan::TokenKind;
use crate::basic::syntax::{Arm, Exit, Expr, Line, RoutineKind, Statement, StatementKind, Verb};
use crate::diagnostic::{Diagnostic, Reported};

/// The words that may start a line, to suggest in place of a misspelt one.
const KEYWORDS: &str = "ASK BREAK CALL CASE CAUSE CHARACTER CLEAR CLOSE CONTINUE DATA DEBUG DECLARE DEF DIM DO \
    DRAW ELSE ELSEIF END ERASE EXIT EXTERNAL FOR FUNCTION GOSUB GOTO GRAPH HANDLER IF INPUT LET LINE LOCAL LOOP MAT \
    MODULE NEXT ON OPEN OPTION PICTURE PLOT PRINT PUBLIC RANDOMIZE READ REM RESTORE RETRY RETURN SELECT SET SHARE \
    STOP SUB SWAP TRACE USE WAIT WHEN WRITE";

impl Parser<'_> {
    pub(super) fn simple_statement(&mut self) -> Parsed<StatementKind> {
        if self.at_end_of_line() {
            return Ok(StatementKind::Empty);
        }
        if self.is_at(1, "=") && !self.is_minimal {
            return self.assignment();
        }
        let keyword = self.name("a statement")?;
        Ok(match &*keyword.text {
            "LET" => self.assignment()?,
            "SWAP" if matches!(self.peek(), TokenKind::Word(_)) => {
                let first = self.variable()?;
                self.expect(",")?;
                StatementKind::Swap([first, self.variable()?].into())
            }
            "IF" => self.if_line(Line { number: None, span: keyword.span })?,
            "GO" | "GOTO" | "GOSUB" => {
                self.at -= 1;
                if self.jump_keyword()? {
                    StatementKind::Gosub(self.target()?)
                } else {
                    StatementKind::Goto(self.target()?)
                }
            }
            "ON" => self.on_statement()?,
            "RETURN" => StatementKind::Return,
            "STOP" => StatementKind::Stop,
            "EXIT" => StatementKind::Exit(self.exit()?),
            "CAUSE" => {
                self.choose(&[("EXCEPTION", ()), ("ERROR", ())])?;
                StatementKind::Cause(self.expression()?)
            }
            "RETRY" => StatementKind::Retry,
            "CONTINUE" => StatementKind::Continue,
            "CALL" => StatementKind::Call(self.name("the name of a `SUB`")?, self.arguments()?.unwrap_or_default()),
            "DRAW" => {
                let (name, arguments) = (self.name("the name of a `PICTURE`")?, self.arguments()?.unwrap_or_default());
                StatementKind::Draw(name, arguments, self.eat("WITH").then(|| self.expression()).transpose()?)
            }
            "MAT" => self.matrix_statement()?,
            "RESTORE" => StatementKind::Restore(self.optional(Self::target)?),
            "OPEN" => self.open()?,
            "CLOSE" => StatementKind::Close(self.channel()?),
            "ERASE" => StatementKind::Erase { rest: self.eat("REST"), channel: self.channel()? },
            "SET" => StatementKind::Set(self.property()?),
            "ASK" => StatementKind::Ask(self.property()?, self.eat("STATUS").then(|| self.variable()).transpose()?),
            "PLOT" | "GRAPH" => self.plot(&*keyword.text == "PLOT", false)?,
            "CLEAR" => StatementKind::Clear,
            "RANDOMIZE" => StatementKind::Randomize(self.optional(Self::expression)?),
            "WAIT" => StatementKind::Wait(self.expect("DELAY").and_then(|()| self.expression())?),
            "DEBUG" => StatementKind::Debug(self.choose(&[("ON", true), ("OFF", false)])?),
            "TRACE" => {
                self.unit.has_trace = true;
                let on = self.choose(&[("ON", true), ("OFF", false)])?;
                StatementKind::Trace { on, channel: (on && self.eat("TO")).then(|| self.channel()).transpose()? }
            }
            "BREAK" => StatementKind::Break,
            _ => {
                self.at -= 1;
                match self.verb() {
                    Some(verb) => self.transfer(verb, false)?,
                    None if self.looks_like_assignment() && !self.is_minimal => self.assignment()?,
                    None => return Err(self.unknown_statement(&keyword.text)),
                }
            }
        })
    }

    fn optional<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        (!self.at_end_of_statement()).then(|| parse(self)).transpose()
    }

    fn looks_like_assignment(&self) -> bool {
        let mut line = self.tokens[self.at..].iter().take_while(|token| token.kind != TokenKind::EndOfLine);
        ["=", "(", ","].iter().any(|sign| self.is_at(1, sign)) && line.any(|token| token.kind == TokenKind::Sign("="))
    }

    fn unknown_statement(&mut self, word: &str) -> Reported {
        let (span, spelling) = (self.span(), self.sources.text(self.span()));
        let is_near = |keyword: &&str| word.len() < 16 && strsim::osa_distance(keyword, word) <= word.len() / 3;
        let help = match word {
            "END" if self.peek_at(1) == &TokenKind::EndOfLine => {
                Some("`STOP` ends the program from anywhere".to_owned())
            }
            "END" => {
                self.at += 1;
                return self.expected("the kind of block that ends here, such as `IF`");
            }
            "WHILE" | "WEND" => Some("write `DO WHILE` and `LOOP`".to_owned()),
            "CHAIN" => return self.error(span, "`CHAIN` is not supported", "make the other program an `EXTERNAL SUB`"),
            _ if self.looks_like_assignment() => Some("an assignment starts with `LET`".to_owned()),
            _ => match KEYWORDS.split(' ').filter(is_near).min_by_key(|keyword| strsim::osa_distance(keyword, word)) {
                Some(keyword) if keyword == word => {
                    return self.error(span, format!("`{spelling}` cannot stand here"), "give it a line of its own");
                }
                similar => similar.map(|keyword| format!("did you mean `{keyword}`?")),
            },
        };
        let error = Diagnostic::error(span, format!("`{spelling}` does not start a statement"));
        self.diagnostics.report(help.into_iter().fold(error, Diagnostic::with_help))
    }

    fn assignment(&mut self) -> Parsed<StatementKind> {
        let targets = self.list(Self::variable)?;
        self.expect("=")?;
        Ok(StatementKind::Let(targets, self.expression()?))
    }

    /// What follows `IF` when all is on one line.
    pub(super) fn if_line(&mut self, line: Line) -> Parsed<StatementKind> {
        let test = self.condition_and_then()?;
        let body = vec![self.branch()?];
        let otherwise = self.eat("ELSE").then(|| self.branch()).transpose()?;
        Ok(StatementKind::If(vec![Arm { line, test, body }], otherwise.into_iter().collect()))
    }

    /// A statement inside another, or a line number to go to.
    pub(super) fn branch(&mut self) -> Parsed<Statement> {
        let line = Line { number: None, span: self.span() };
        let kind = match self.peek() {
            TokenKind::Number(_) => StatementKind::Goto(self.target()?),
            TokenKind::EndOfLine => return Err(self.expected("a statement or a line number")),
            _ => self.nested(Self::simple_statement)?,
        };
        Ok(Statement { line, kind })
    }

    /// Takes `GOTO` or `GOSUB`, in one word or two, and tells whether it is the second.
    fn jump_keyword(&mut self) -> Parsed<bool> {
        if self.eat("GO") {
            self.choose(&[("TO", false), ("SUB", true)])
        } else {
            self.choose(&[("GOTO", false), ("GOSUB", true)])
        }
    }

    fn on_statement(&mut self) -> Parsed<StatementKind> {
        let (selector, is_gosub, targets) = (self.expression()?, self.jump_keyword()?, self.list(Self::target)?);
        let otherwise = self.eat("ELSE").then(|| self.branch().map(Box::new)).transpose()?;
        Ok(StatementKind::On { selector, is_gosub, targets, otherwise })
    }

    fn exit(&mut self) -> Parsed<Exit> {
        self.choose(&[
            ("DO", Exit::Do),
            ("FOR", Exit::For),
            ("FUNCTION", Exit::Routine(RoutineKind::Function)),
            ("SUB", Exit::Routine(RoutineKind::Sub)),
            ("PICTURE", Exit::Routine(RoutineKind::Picture)),
            ("HANDLER", Exit::Handler),
        ])
    }

    fn matrix_statement(&mut self) -> Parsed<StatementKind> {
        if !self.is_at(1, "=") {
            match self.verb() {
                Some(Verb::CharacterInput) => return Err(self.expected("`MAT INPUT` or `MAT LINE INPUT`")),
                Some(verb) => return self.transfer(verb, true),
                None if self.eat("REDIM") => return self.list(Self::variable).map(StatementKind::Redim),
                None if self.eat("PLOT") => return self.plot(true, true),
                None if self.eat("GRAPH") => return self.plot(false, true),
                None => {}
            }
        }
        let target: Expr = self.variable()?;
        self.expect("=")?;
        Ok(StatementKind::Mat(target, self.expression()?))
    }
}

//! Declarations, options, `DATA`, and the headings of routines.

use super::{Parsed, Parser};
use crate::basic::scan::TokenKind;
use crate::basic::syntax::{
    Datum, Declared, Expr, ExprKind, Heading, Line, Parameter, Routine, RoutineKind, Scope, Setting, Statement,
    StatementKind,
};

const LONGEST_STRING: u16 = 32767;
const LAST_CHANNEL: u16 = 999;

/// Whether the standards allow the character in a string without quotes.
fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric() || " +-.".contains(character)
}

impl Parser<'_> {
    /// The declaration that starts here, if one does.
    pub(super) fn declaration(&mut self, line: Line) -> Option<Parsed<StatementKind>> {
        let TokenKind::Word(word) = self.peek().clone() else { return None };
        self.at += 1;
        Some(match &*word {
            "DIM" => self.list(Self::array).map(|arrays| StatementKind::Declare(Scope::Unit, arrays)),
            "LOCAL" => self.variables(None).map(|variables| StatementKind::Declare(Scope::Local, variables)),
            "DECLARE" if self.eat("EXTERNAL") => self.declared(Scope::External),
            "DECLARE" => self.declared(Scope::Unit),
            "PUBLIC" => self.declared(Scope::Public),
            "SHARE" => self.declared(Scope::Shared),
            "OPTION" => self.options(false),
            "MODULE" => self.expect("OPTION").and_then(|()| self.options(true)),
            "DEF" => self.def(line),
            "DATA" => self.list(Self::datum).map(|data| {
                self.unit.data.push((line, data));
                StatementKind::Empty
            }),
            "IMAGE" => self.image(line),
            _ => {
                self.at -= 1;
                return None;
            }
        })
    }

    fn array(&mut self) -> Parsed<Declared> {
        if matches!(self.peek(), TokenKind::Word(_)) && !self.is_at(1, "(") {
            self.at += 1;
            return Err(self.expected("the array's bounds in parentheses"));
        }
        self.declared_variable(None)
    }

    fn max_length(&mut self) -> Parsed<Option<u16>> {
        self.eat("*").then(|| self.integer("a length", LONGEST_STRING)).transpose()
    }

    fn declared_variable(&mut self, default_length: Option<u16>) -> Parsed<Declared> {
        let (name, bounds) = (self.name("a name")?, self.arguments()?);
        let max_length = if name.is_string() { self.max_length()?.or(default_length) } else { None };
        Ok(Declared::Variable { name, bounds, max_length })
    }

    /// A list of variables, all of which must be strings or all numbers if `are_strings` says so.
    fn variables(&mut self, are_strings: Option<bool>) -> Parsed<Vec<Declared>> {
        let default_length = if are_strings == Some(true) { self.max_length()? } else { None };
        self.list(|parser| match parser.declared_variable(default_length)? {
            Declared::Variable { name, .. } if are_strings == Some(!name.is_string()) => {
                let message = "this name is not of the declared type";
                Err(parser.error(name.span, message, "the names of strings, and no others, end in `$`"))
            }
            declared => Ok(declared),
        })
    }

    fn declared(&mut self, scope: Scope) -> Parsed<StatementKind> {
        let kind = if self.eat("DEF") { Some(RoutineKind::Function) } else { self.routine_kind() };
        let declared = if let Some(kind) = kind {
            self.list(|parser| Ok(Declared::Routine(kind, parser.name("a name")?)))?
        } else if scope == Scope::Shared && (self.eat("CHANNEL") || self.is("#")) {
            self.list(|parser| parser.channel_number().map(Declared::Channel))?
        } else {
            let are_strings =
                self.choose(&[("NUMERIC", false), ("STRING", true), ("FUNCTION", false), ("SUB", false)])?;
            self.variables(Some(are_strings))?
        };
        Ok(StatementKind::Declare(scope, declared))
    }

    fn channel_number(&mut self) -> Parsed<u16> {
        self.expect("#")?;
        self.integer("a channel number", LAST_CHANNEL)
    }

    fn options(&mut self, for_module: bool) -> Parsed<StatementKind> {
        let settings = self.list(Self::option)?.into_iter().flatten().collect();
        Ok(StatementKind::Options { for_module, settings })
    }

    /// Gives nothing for an option that asks for what always holds.
    fn option(&mut self) -> Parsed<Option<Setting>> {
        if self.eat("BASE") {
            return Ok(Some(Setting::Base(self.integer("a base", 1)?.into())));
        }
        if self.eat("ANGLE") {
            return Ok(Some(Setting::Degrees(self.choose(&[("DEGREES", true), ("RADIANS", false)])?)));
        }
        if self.eat("ARITHMETIC") {
            if ["DECIMAL", "DECIMAL_HIGH", "FIXED", "RATIONAL", "COMPLEX"].iter().any(|word| self.is(word)) {
                let message = format!("`{}` arithmetic is not supported", self.sources.text(self.span()));
                let help = "numbers are binary doubles, in which 0.1 is not exact; if that will do, write `NATIVE`";
                return Err(self.error(self.span(), message, help));
            }
            self.expect("NATIVE")?;
        } else if self.eat("COLLATE") {
            self.choose(&[("NATIVE", ()), ("STANDARD", ())])?;
        } else if !self.eat_all(&["CHARACTER", "BYTE"]) {
            return Err(self.expected("`ARITHMETIC`, `ANGLE`, `BASE` or `COLLATE`"));
        }
        Ok(None)
    }

    fn datum(&mut self) -> Parsed<Datum> {
        let datum = match *self.peek() {
            TokenKind::Text(text) => Datum { text, number: None },
            TokenKind::Datum(..) if self.is_minimal && !self.sources.text(self.span()).chars().all(is_plain) => {
                let help = "without them it may have only letters, digits, spaces, `+`, `-` and `.`";
                return Err(self.error(self.span(), "this datum needs quotes", help));
            }
            TokenKind::Datum(text, number) => Datum { text, number },
            _ => return Err(self.expected("a number or a string")),
        };
        self.at += 1;
        Ok(datum)
    }

    fn image(&mut self, line: Line) -> Parsed<StatementKind> {
        let &TokenKind::Text(format) = self.peek() else { return Err(self.expected("`:` and a format")) };
        self.at += 1;
        self.unit.images.push((line, format));
        Ok(StatementKind::Empty)
    }

    pub(super) fn routine_kind(&mut self) -> Option<RoutineKind> {
        [RoutineKind::Function, RoutineKind::Sub, RoutineKind::Picture]
            .into_iter()
            .find(|kind| self.eat(kind.keyword()))
    }

    pub(super) fn heading(&mut self, line: Line, kind: RoutineKind) -> Parsed<Heading> {
        let name = self.name("a name")?;
        let mut parameters = Vec::new();
        if self.eat("(") {
            parameters = self.list(Self::parameter)?;
            self.expect(")")?;
        }
        Ok(Heading { line, kind, name, parameters })
    }

    fn parameter(&mut self) -> Parsed<Parameter> {
        if self.is("#") {
            return self.channel_number().map(Parameter::Channel);
        }
        let name = self.name("a parameter")?;
        Ok(match self.empty_parentheses() {
            Some(rank) => Parameter::Array(name, rank),
            None => Parameter::Scalar(name),
        })
    }

    /// A function whose body is one assignment.
    fn def(&mut self, line: Line) -> Parsed<StatementKind> {
        let heading = self.heading(line, RoutineKind::Function)?;
        self.expect("=")?;
        let result = Expr { kind: ExprKind::Name(heading.name.clone(), None), span: heading.name.span };
        let body = vec![Statement { line, kind: StatementKind::Let(vec![result], self.expression()?) }];
        self.internal_routine(Routine { heading, body })
    }
}

//! Procedures and functions: their headings, directives and blocks.

use super::{MAX_LOOKAHEAD, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::{Name, Parameter, ParameterType, Routine, RoutineBody, TypeName};
use crate::pascal::token::{Keyword, Punct, TokenKind};
use crate::pascal::typed::{Inlining, ParameterMode};

impl Parser<'_> {
    pub(super) fn routine(&mut self, in_interface: bool) -> Parsed<Routine> {
        let is_function = self.is_at(Keyword::Function);
        self.advance();
        let heading = self.heading(is_function).and_then(|heading| self.semicolon().map(|()| heading));
        if heading.is_err() {
            self.skip_heading();
        }
        let inlining = self.inlining();
        let is_interrupt = self.calling_directives()?;
        let body = match self.directive() {
            Some(body) => self.semicolon().map(|()| body)?,
            None if in_interface => RoutineBody::Forward,
            None => {
                let block = RoutineBody::Block(self.declarations(false), self.routine_statements()?);
                if self.is_at(Punct::Dot) {
                    let error = Diagnostic::error(self.previous_span(), "the file ends inside a routine");
                    let error = error.with_help("is an `end` missing, or the body of a routine?");
                    return Err(self.report(match heading {
                        Ok((name, ..)) => error.with_related(name.span, "this `end` closes this routine"),
                        Err(_) => error,
                    }));
                }
                self.semicolon().map(|()| block)?
            }
        };
        let (name, parameters, result) = heading?;
        Ok(Routine { name, is_function, parameters, result, inlining, is_interrupt, body })
    }

    fn heading(&mut self, is_function: bool) -> Parsed<(Name, Vec<Parameter>, Option<TypeName>)> {
        let name = self.name()?;
        let mut parameters = Vec::new();
        if self.eat(Punct::LeftParen) && !self.eat_empty_list() {
            parameters = self.separated(Punct::Semicolon, Self::parameter_group)?.into_iter().flatten().collect();
            self.expect(Punct::RightParen)?;
        }
        let result = if is_function && self.eat(Punct::Colon) { Some(self.type_name(false)?) } else { None };
        Ok((name, parameters, result))
    }

    /// Takes the `)` of `()`.
    pub(super) fn eat_empty_list(&mut self) -> bool {
        let is_empty = self.eat(Punct::RightParen);
        if is_empty {
            self.extension(self.previous_span(), "empty parentheses");
        }
        is_empty
    }

    fn routine_parameter(&mut self) -> Parsed<Parameter> {
        let is_function = self.is_at(Keyword::Function);
        self.advance();
        let (name, parameters, result) = self.heading(is_function)?;
        let heading = Routine {
            name,
            is_function,
            parameters,
            result,
            inlining: Inlining::Auto,
            is_interrupt: false,
            body: RoutineBody::Forward,
        };
        Ok(Parameter {
            name,
            mode: ParameterMode::Value,
            ty: ParameterType::Routine(heading.into()),
            starts_group: true,
        })
    }

    /// Skips the rest of a faulty heading, whose parameter list may hold `;` and `var`.
    fn skip_heading(&mut self) {
        let is_end = |kind| matches!(kind, TokenKind::Keyword(Keyword::Begin) | TokenKind::EndOfFile);
        let ahead = self.tokens[self.at..].iter().take(MAX_LOOKAHEAD).map(|token| token.kind);
        let mut ahead = ahead.take_while(|&kind| !is_end(kind));
        let is_paren = |kind| matches!(kind, TokenKind::Punct(Punct::LeftParen | Punct::RightParen));
        if let Some(distance) = ahead.position(is_paren) {
            let opens_list = distance <= 1 && self.peek_at(distance) == Punct::LeftParen.into();
            if opens_list || self.peek_at(distance) == Punct::RightParen.into() {
                self.skip_until(|kind| kind == Punct::RightParen.into() || is_end(kind));
            }
        }
        self.skip_until(|kind| kind == Punct::Semicolon.into() || is_end(kind));
        self.eat(Punct::Semicolon);
    }

    fn parameter_group(&mut self) -> Parsed<Vec<Parameter>> {
        if self.is_at(Keyword::Procedure) || self.is_at(Keyword::Function) {
            return Ok(vec![self.nested(Self::routine_parameter)?]);
        }
        let mode = if self.eat(Keyword::Var) {
            ParameterMode::Var
        } else if self.is_runtime && self.eat(Keyword::Const) {
            ParameterMode::Const
        } else {
            ParameterMode::Value
        };
        let names = self.names()?;
        let ty = if mode == ParameterMode::Var
            && matches!(self.peek(), TokenKind::Punct(Punct::Semicolon | Punct::RightParen))
        {
            self.extension(self.previous_span(), "a parameter without a type");
            TypeName::Untyped
        } else {
            self.expect(Punct::Colon)?;
            if mode == ParameterMode::Const {
                self.expect(Keyword::String).map(|_| TypeName::AnyString)?
            } else {
                self.type_name(self.is_runtime && mode == ParameterMode::Var)?
            }
        };
        let parameter = |(index, name)| Parameter { name, mode, ty: ParameterType::Data(ty), starts_group: index == 0 };
        Ok(names.into_iter().enumerate().map(parameter).collect())
    }

    fn type_name(&mut self, allow_any_string: bool) -> Parsed<TypeName> {
        if allow_any_string && self.eat(Keyword::String) {
            return Ok(TypeName::AnyString);
        }
        if self.is_at_name() {
            return self.name().map(TypeName::Named);
        }
        let help = if self.is_at(Keyword::String) {
            "use `str255`, or declare a type such as `type line = string[80];`"
        } else {
            "give the type a name in a `type` section, and use that"
        };
        Err(self.report(self.expectation("the name of a type").with_help(help)))
    }

    fn inlining(&mut self) -> Inlining {
        for (word, inlining) in [("inline", Inlining::Always), ("noinline", Inlining::Never)] {
            if self.is_runtime && self.eat_word(word) {
                self.eat(Punct::Semicolon);
                return inlining;
            }
        }
        Inlining::Auto
    }

    /// A word that stands for a routine's block.
    fn directive(&mut self) -> Option<RoutineBody> {
        if self.eat_word("forward") {
            Some(RoutineBody::Forward)
        } else if self.eat_word("external") {
            self.extension(self.previous_span(), "`external`");
            Some(RoutineBody::External)
        } else {
            (self.is_runtime && self.eat_word("intrinsic")).then_some(RoutineBody::Intrinsic)
        }
    }
}

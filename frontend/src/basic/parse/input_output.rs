//! Input, output and files.

use super::{Parsed, Parser};
use crate::basic::scan::TokenKind;
use crate::basic::syntax::{Expr, ExprKind, Item, Name, Property, StatementKind, Transfer, Using, Verb};

const POINTERS: [&str; 4] = ["BEGIN", "END", "NEXT", "SAME"];
const DRAW_MODES: [&str; 3] = ["HIDDEN", "EXPLICIT", "OVERWRITE"];

/// The words that only start the name of a property.
const QUALIFIERS: [&str; 9] = ["POINT", "LINE", "AREA", "TEXT", "MAX", "DEVICE", "PIXEL", "DRAW", "CHARACTER"];

impl Parser<'_> {
    pub(super) fn verb(&mut self) -> Option<Verb> {
        let verbs: [(&[&str], Verb); 6] = [
            (&["PRINT"], Verb::Print),
            (&["WRITE"], Verb::Write),
            (&["INPUT"], Verb::Input),
            (&["LINE", "INPUT"], Verb::LineInput),
            (&["CHARACTER", "INPUT"], Verb::CharacterInput),
            (&["READ"], Verb::Read),
        ];
        verbs.into_iter().find(|(words, _)| self.eat_all(words)).map(|(_, verb)| verb)
    }

    pub(super) fn channel(&mut self) -> Parsed<Expr> {
        self.expect("#")?;
        self.expression()
    }

    pub(super) fn transfer(&mut self, verb: Verb, is_matrix: bool) -> Parsed<StatementKind> {
        let (channel, prompt, using, pointer, recovery, no_wait, items) = Default::default();
        let mut transfer = Transfer { verb, is_matrix, channel, prompt, using, pointer, recovery, no_wait, items };
        if verb == Verb::Write || self.is("#") {
            transfer.channel = Some(self.channel()?);
        }
        if transfer.channel.is_some() || self.clause(&mut transfer)? {
            while self.eat(",") {
                if !self.clause(&mut transfer)? {
                    return Err(self.expected("a clause such as `IF MISSING`, or `:` in place of the comma"));
                }
            }
            if !self.eat(":") && !self.at_end_of_statement() {
                return Err(self.expected("`:` before the items"));
            }
        }
        transfer.items = match verb {
            Verb::Print => self.print_items()?,
            Verb::Write => self.list(|parser| parser.expression().map(Item::Value))?,
            _ => self.list(|parser| parser.variable().map(Item::Value))?,
        };
        Ok(StatementKind::Transfer(transfer.into()))
    }

    /// Takes one of the clauses before the colon, if one starts here.
    fn clause(&mut self, transfer: &mut Transfer) -> Parsed<bool> {
        let is_output = matches!(transfer.verb, Verb::Print | Verb::Write);
        let is_input = !is_output && transfer.verb != Verb::Read;
        let has_operand = !self.is_at(1, ",") && self.peek_at(1) != &TokenKind::EndOfLine;
        if self.eat("IF") {
            self.expect(if is_output { "THERE" } else { "MISSING" })?;
            self.expect("THEN")?;
            transfer.recovery = Some(self.branch()?);
        } else if transfer.verb == Verb::Print && self.eat("USING") {
            transfer.using = Some(self.using()?);
        } else if is_input && has_operand && self.eat("PROMPT") {
            transfer.prompt = Some(self.expression()?);
        } else if transfer.verb == Verb::CharacterInput && self.eat("NOWAIT") {
            transfer.no_wait = true;
        } else if is_input && has_operand && (self.is("TIMEOUT") || self.is("ELAPSED")) {
            let help = "poll with `CHARACTER INPUT NOWAIT` and `TIME`";
            return Err(self.error(self.span(), "timed input is not supported", help));
        } else if transfer.channel.is_some() && POINTERS.iter().any(|word| self.is(word)) {
            transfer.pointer = Some(self.keyword_or_expression(&POINTERS)?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub(super) fn using(&mut self) -> Parsed<Using> {
        match self.peek() {
            TokenKind::Number(_) => self.target().map(Using::Image),
            _ => self.expression().map(Using::Format),
        }
    }

    fn print_items(&mut self) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        while !self.at_end_of_statement() {
            let item = if self.eat(",") {
                Item::Comma
            } else if self.eat(";") {
                Item::Semicolon
            } else if matches!(items.last(), Some(Item::Value(_) | Item::Tab(_))) {
                return Err(self.expected("`;` or `,` between the items"));
            } else if self.eat_all(&["TAB", "("]) {
                let column = self.expression()?;
                self.expect(")")?;
                Item::Tab(column)
            } else {
                Item::Value(self.expression()?)
            };
            items.push(item);
        }
        Ok(items)
    }

    fn keyword_or_expression(&mut self, keywords: &[&str]) -> Parsed<Expr> {
        if keywords.iter().any(|word| self.is(word)) {
            let Name { text, span } = self.name("a keyword")?;
            return Ok(Expr { kind: ExprKind::Keyword(text), span });
        }
        self.expression()
    }

    pub(super) fn open(&mut self) -> Parsed<StatementKind> {
        let channel = self.channel()?;
        self.expect(":")?;
        let attributes = self.list(|parser| {
            let name = parser.name("`NAME`, or another attribute of the file")?;
            if &*name.text == "RECORDSIZE" && parser.eat("VARIABLE") && !parser.eat("LENGTH") {
                return Ok(None);
            }
            let keywords = ["INPUT", "OUTPUT", "OUTIN", "DISPLAY", "INTERNAL", "SEQUENTIAL", "STREAM"];
            Ok(Some((name, parser.keyword_or_expression(&keywords)?)))
        })?;
        Ok(StatementKind::Open(channel, attributes.into_iter().flatten().collect()))
    }

    /// What follows `SET` or `ASK`.
    pub(super) fn property(&mut self) -> Parsed<Property> {
        let channel = self.is("#").then(|| self.channel()).transpose()?;
        if channel.is_some() {
            self.expect(":")?;
        }
        let mut name = self.name("a property, such as `WINDOW` or `MARGIN`")?;
        if QUALIFIERS.contains(&&*name.text) || &*name.text == "COLOR" && self.is("MIX") {
            let second = self.name("the rest of the property's name")?;
            name = Name { text: format!("{} {}", name.text, second.text).into(), span: name.span.to(second.span) };
        }
        let is_indexed = matches!(&*name.text, "COLOR MIX" | "PIXEL VALUE");
        let indices = if is_indexed { self.arguments()?.unwrap_or_default() } else { Vec::new() };
        let keywords: &[&str] = match &*name.text {
            "POINTER" => &POINTERS,
            "DRAW MODE" => &DRAW_MODES,
            _ => &[],
        };
        let values = self.list(|parser| parser.keyword_or_expression(keywords))?;
        Ok(Property { channel, name, indices, values })
    }
}

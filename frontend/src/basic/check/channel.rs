//! Channels, `OPEN`, and the `SET` and `ASK` statements.

use super::emit::{Kept, library_text, literal};
use super::{Checked, Checker, counted};
use crate::basic::flow::{Action, Argument, Condition, Label, Number, Text, VarId};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, ExprKind, Name, Property, Transfer, Verb};
use crate::diagnostic::Reported;
use crate::source::Span;

/// The attributes that are strings, in the order in which the library takes and numbers them.
const ATTRIBUTES: [&str; 5] = ["NAME", "ACCESS", "RECTYPE", "ORGANIZATION", "POINTER"];
/// What `OPEN` takes for the first four where it is not told.
const DEFAULTS: [&str; 4] = ["", "OUTIN", "DISPLAY", "SEQUENTIAL"];

impl<'a> Checker<'a> {
    /// The library's handle for a channel number in `table`.
    pub(super) fn handle(&self, table: VarId, number: Number) -> Number {
        self.library_number(Library::ChannelOf, arguments![table, number], Interval::SHORT)
    }

    pub(super) fn channel(&mut self, number: &Expr) -> Checked<Number> {
        let (number, table) = (self.number(number)?, self.channel_table());
        Ok(self.handle(table, number))
    }

    /// The terminal's handle is 0.
    pub(super) fn optional_channel(&mut self, number: Option<&Expr>) -> Checked<Number> {
        match number {
            Some(number) => self.channel(number),
            None => Ok(self.constant(0)),
        }
    }

    /// Finds the statement's channel, makes it ready, and does what `IF MISSING` or `IF THERE` says.
    pub(super) fn start_transfer(&mut self, transfer: &'a Transfer, end: Label) -> Checked<Kept> {
        let channel = self.optional_channel(transfer.channel.as_ref())?;
        let channel = self.keep(channel);
        if let Some(pointer) = &transfer.pointer {
            let pointer = self.pointer(pointer)?;
            self.emit_library(Library::MovePointer, arguments![self.kept(channel), pointer]);
        }
        let is_output = matches!(transfer.verb, Verb::Print | Verb::Write);
        let at_end = self.library_test(Library::AtEnd, arguments![self.kept(channel)]);
        let prepare = |this: &mut Self, routine| {
            if transfer.channel.is_some() {
                let is_internal = matches!(transfer.verb, Verb::Read | Verb::Write);
                this.emit_library(routine, arguments![this.kept(channel), this.constant(is_internal)]);
            }
        };
        if is_output {
            self.recover(transfer, Condition::Not(at_end.into()), end);
            prepare(self, Library::PrepareOutput);
        } else {
            prepare(self, Library::PrepareInput);
            self.recover(transfer, at_end, end);
        }
        Ok(channel)
    }

    fn pointer(&mut self, place: &Expr) -> Checked<Text> {
        self.program.rereads_records |= !matches!(&place.kind, ExprKind::Keyword(word) if &**word != "SAME");
        self.text(place)
    }

    /// If `condition` holds, does the statement's `IF MISSING` or `IF THERE` in place of the rest of it.
    pub(super) fn recover(&mut self, transfer: &'a Transfer, condition: Condition, end: Label) {
        let (Some(recovery), site) = (&transfer.recovery, self.body.site) else { return };
        self.only_if(condition, |this| {
            this.statement(recovery);
            this.emit(Action::Jump(end));
        });
        self.body.site = site;
    }

    pub(super) fn open(&mut self, channel: &Expr, attributes: &[(Name, Expr)], span: Span) -> Checked {
        let mut arguments = arguments![self.channel(channel)?];
        arguments.extend(DEFAULTS.map(|default| Argument::Text(literal(default))));
        arguments.push(self.constant(i16::MAX).into());
        for (name, value) in attributes {
            match ATTRIBUTES[..DEFAULTS.len()].iter().position(|known| **known == *name.text) {
                Some(index) => arguments[index + 1] = self.text(value)?.into(),
                None if &*name.text == "RECORDSIZE" => arguments[DEFAULTS.len() + 1] = self.number(value)?.into(),
                None => {
                    let help = "they are `NAME`, `ACCESS`, `RECTYPE`, `ORGANIZATION` and `RECORDSIZE`";
                    return Err(self.error_with_help(
                        name.span,
                        format!("{} is no attribute of a file", self.quote(name.span)),
                        help,
                    ));
                }
            }
        }
        if attributes.iter().all(|(name, _)| &*name.text != "NAME") {
            return Err(self.error_with_help(span, "this `OPEN` names no file", "add `NAME` and a string"));
        }
        self.emit_library(Library::OpenChannel, arguments);
        Ok(())
    }

    pub(super) fn set(&mut self, property: &Property) -> Checked {
        let routine = match &*property.name.text {
            "MARGIN" => Library::SetMargin,
            "ZONEWIDTH" => Library::SetZoneWidth,
            "POINTER" => Library::MovePointer,
            _ => return self.set_graphics(property),
        };
        let channel = self.optional_channel(property.channel.as_ref())?;
        let value = &self.values(property, 1)?[0];
        let value: Argument =
            if routine == Library::MovePointer { self.pointer(value)?.into() } else { self.number(value)?.into() };
        self.emit_library(routine, arguments![channel, value]);
        Ok(())
    }

    pub(super) fn ask(&mut self, property: &Property) -> Checked {
        let attribute = ATTRIBUTES.iter().position(|known| **known == *property.name.text);
        let routine = match &*property.name.text {
            "MARGIN" => Library::MarginOf,
            "ZONEWIDTH" => Library::ZoneWidthOf,
            _ if attribute.is_some() => Library::ChannelAttribute,
            _ => return self.ask_graphics(property),
        };
        let channel = self.optional_channel(property.channel.as_ref())?;
        let target = &self.values(property, 1)?[0];
        if let Some(attribute) = attribute {
            let target = self.text_target(target)?;
            self.assign_texts(vec![target], library_text(routine, arguments![channel, self.constant(attribute as u8)]));
        } else {
            let target = self.number_target(target)?;
            self.assign_numbers(vec![target], self.library_number(routine, arguments![channel], Interval::LENGTH));
        }
        Ok(())
    }

    /// The property's values, of which there must be `count`.
    pub(super) fn values<'p>(&mut self, property: &'p Property, count: usize) -> Checked<&'p [Expr]> {
        let Property { name, values, .. } = property;
        if values.len() == count {
            return Ok(values);
        }
        Err(self.error(
            name.span,
            format!("{} has {}, not {}", self.quote(name.span), counted(count, "value"), values.len()),
        ))
    }

    pub(super) fn unknown_property(&mut self, name: &Name, verb: &str) -> Reported {
        let help = "the properties include `MARGIN`, `POINTER`, `WINDOW`, `VIEWPORT` and `LINE COLOR`";
        self.error_with_help(name.span, format!("`{verb}` knows no {}", self.quote(name.span)), help)
    }
}

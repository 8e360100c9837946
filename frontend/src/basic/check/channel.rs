//! Channels, `OPEN`, and the start of each statement that reads or writes.

use super::emit::{Kept, literal};
use super::{Checked, Checker};
use crate::basic::flow::{Action, Argument, Condition, Label, Number, Text, VarId};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, ExprKind, Name, Transfer, Verb};
use crate::source::Span;

/// The attributes that are strings, in the order in which the library takes them.
const ATTRIBUTES: [&str; 4] = ["NAME", "ACCESS", "RECTYPE", "ORGANIZATION"];
/// What `OPEN` takes for them where it is not told.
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

    pub(super) fn pointer(&mut self, place: &Expr) -> Checked<Text> {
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
            match ATTRIBUTES.iter().position(|known| **known == *name.text) {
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
}

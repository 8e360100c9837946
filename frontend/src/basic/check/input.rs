//! `INPUT`, `LINE INPUT`, `CHARACTER INPUT` and `READ` from a file. Each item is assigned before the next one's
//! subscripts are computed.

use super::emit::{Kept, library_text, literal};
use super::{Checked, Checker};
use crate::basic::flow::{Argument, Kind, Label, Number, Place, Text, TextTarget, VarId};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, ExprKind, Item, Transfer, Verb};

/// Something to read into.
pub(super) enum Destination {
    Number(Place),
    Text(TextTarget),
}

impl<'a> Checker<'a> {
    pub(super) fn input(&mut self, transfer: &'a Transfer, end: Label) -> Checked {
        if transfer.verb == Verb::Read && transfer.channel.is_none() {
            return self.read_data(transfer, end);
        }
        let channel = self.start_transfer(transfer, end)?;
        match transfer.verb {
            Verb::LineInput => self.destinations(transfer, |this, destination| {
                this.request(transfer, channel)?;
                this.receive_text(destination, library_text(Library::ReplyText, Vec::new()))
            }),
            Verb::CharacterInput => {
                self.prompt(transfer, channel, None)?;
                if transfer.no_wait {
                    self.unless(self.library_test(Library::KeyWaiting, arguments![self.kept(channel)]), end);
                }
                self.destinations(transfer, |this, destination| {
                    this.receive_text(
                        destination,
                        library_text(Library::CharacterInput, arguments![this.kept(channel)]),
                    )
                })
            }
            _ => self.read_fields(transfer, channel),
        }
    }

    fn prompt(&mut self, transfer: &Transfer, channel: Kept, default: Option<&str>) -> Checked {
        let prompt = transfer.prompt.as_ref().map(|prompt| self.text(prompt)).transpose()?;
        if let Some(prompt) = prompt.or(default.map(literal)) {
            self.emit_library(Library::ShowPrompt, arguments![self.kept(channel), prompt]);
        }
        Ok(())
    }

    /// Prompts, and reads a line.
    fn request(&mut self, transfer: &Transfer, channel: Kept) -> Checked {
        self.prompt(transfer, channel, Some("? "))?;
        let is_minimal = self.constant(self.input.is_minimal);
        self.emit_library(Library::ReadReply, arguments![self.kept(channel), self.is_protected(), is_minimal]);
        Ok(())
    }

    /// A reply that the library has rejected without raising an exception is asked for again.
    fn read_fields(&mut self, transfer: &Transfer, channel: Kept) -> Checked {
        let again = self.label_here();
        self.request(transfer, channel)?;
        let take_field = |this: &mut Self, destination: &Destination| {
            this.unless(this.library_test(Library::NextField, arguments![this.room(destination)]), again);
        };
        // Minimal BASIC assigns nothing until the whole reply has been accepted.
        if self.input.is_minimal && !transfer.is_matrix {
            self.destinations(transfer, |this, destination| {
                take_field(this, &destination);
                Ok(())
            })?;
            self.unless(self.library_test(Library::ReplyEnded, Vec::new()), again);
            self.emit_library(Library::RewindReply, Vec::new());
        }
        self.destinations(transfer, |this, destination| {
            take_field(this, &destination);
            let number = this.library_number(Library::FieldNumber, Vec::new(), Interval::ANY);
            this.receive(destination, number, library_text(Library::FieldText, Vec::new()));
            Ok(())
        })?;
        self.unless(self.library_test(Library::ReplyEnded, Vec::new()), again);
        Ok(())
    }

    /// The longest string that `destination` is declared to take, or -1 if it takes a number.
    pub(super) fn room(&self, destination: &Destination) -> Number {
        self.constant(match destination {
            Destination::Number(_) => -1,
            Destination::Text(target) => {
                self.program.variables[target.place.variable].max_length.map_or(i16::MAX.into(), i32::from)
            }
        })
    }

    pub(super) fn receive(&mut self, destination: Destination, number: Number, text: Text) {
        match destination {
            Destination::Number(place) => self.assign_numbers(vec![place], number),
            Destination::Text(target) => self.assign_texts(vec![target], text),
        }
    }

    fn receive_text(&mut self, destination: Destination, text: Text) -> Checked {
        let Destination::Text(target) = destination else {
            let span = self.site().span;
            return Err(self.error_with_help(span, "this statement reads only strings", "`INPUT` reads numbers"));
        };
        self.assign_texts(vec![target], text);
        Ok(())
    }

    /// Emits the steps that `read` makes for each variable of the statement, or for each element of its arrays.
    pub(super) fn destinations(
        &mut self,
        transfer: &Transfer,
        read: impl Fn(&mut Self, Destination) -> Checked,
    ) -> Checked {
        for item in &transfer.items {
            let Item::Value(expr) = item else { continue };
            if transfer.is_matrix {
                let array = self.array_to_read(transfer.verb, expr)?;
                self.for_elements(array, |this, at| {
                    let place = this.at(array, at);
                    let is_text = this.program.variables[array].kind == Kind::Text;
                    read(this, if is_text { Destination::Text(place.into()) } else { Destination::Number(place) })
                })?;
            } else if expr.is_string() {
                self.text_target(expr).and_then(|target| read(self, Destination::Text(target)))?;
            } else {
                self.number_target(expr).and_then(|place| read(self, Destination::Number(place)))?;
            }
        }
        Ok(())
    }

    fn array_to_read(&mut self, verb: Verb, expr: &Expr) -> Checked<VarId> {
        let (array, bounds) = self.array_and_bounds(expr)?;
        if let ([Expr { kind: ExprKind::AnySize, .. }], Verb::Input) = (bounds, verb) {
            self.require_rank(array, 1, expr.span)?;
            let count = self.library_number(Library::FieldsLeft, Vec::new(), Interval::LENGTH);
            self.emit_library(Library::ReshapeVector, arguments![Argument::NewBounds(array), count]);
        } else {
            self.reshape(array, bounds)?;
        }
        Ok(array)
    }
}

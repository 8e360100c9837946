//! `INPUT`, `LINE INPUT`, `CHARACTER INPUT`, `READ` and `DATA`. Each item is assigned before the next one's
//! subscripts are computed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::emit::{Kept, library_text, literal};
use super::output::CURSOR;
use super::{Checked, Checker};
use crate::basic::flow::{Argument, Condition, Kind, Label, Number, Place, Text, TextTarget, VarId};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, ExprKind, Item, Target, Transfer, Verb};

const MAX_DATA_SIZE: usize = 32767;

/// A unit's `DATA`. In the table, each datum is a tag, its text with the length before it, and any value.
#[derive(Clone)]
pub(super) struct Data {
    table: Rc<[u8]>,
    /// Where in the table each numbered line starts.
    starts: Rc<FxHashMap<u16, usize>>,
    numbers: Interval,
    cursor: VarId,
}

/// The tags of the table, which are also the sizes of the values.
const NO_VALUE: u8 = 0;
const INTEGER: u8 = 2;
const REAL: u8 = 8;

/// Something to read into.
enum Destination {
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
    fn room(&self, destination: &Destination) -> Number {
        self.constant(match destination {
            Destination::Number(_) => -1,
            Destination::Text(target) => {
                self.program.variables[target.place.variable].max_length.map_or(i16::MAX.into(), i32::from)
            }
        })
    }

    fn receive(&mut self, destination: Destination, number: Number, text: Text) {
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
    fn destinations(&mut self, transfer: &Transfer, read: impl Fn(&mut Self, Destination) -> Checked) -> Checked {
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

    fn read_data(&mut self, transfer: &'a Transfer, end: Label) -> Checked {
        let Data { table, cursor, numbers, .. } = self.data();
        let data = || arguments![Text::Literal(table.clone()), cursor];
        self.destinations(transfer, |this, destination| {
            this.recover(transfer, Condition::Not(this.library_test(Library::DatumLeft, data()).into()), end);
            let mut for_text = data();
            for_text.push(this.room(&destination).into());
            let number = this.library_number(Library::DatumNumber, data(), numbers);
            this.receive(destination, number, library_text(Library::DatumText, for_text));
            Ok(())
        })
    }

    pub(super) fn restore(&mut self, target: Option<Target>) -> Checked {
        let data = self.data();
        let start = target.map_or(Ok(0), |Target { number, span }| {
            data.starts
                .get(&number)
                .copied()
                .ok_or_else(|| self.error(span, format!("line {number} is no `DATA` of this unit")))
        })?;
        self.emit_library(Library::SetCursor, arguments![data.cursor, self.constant(start as u32)]);
        Ok(())
    }

    fn data(&mut self) -> Data {
        if let Some(data) = &self.unit.data {
            return data.clone();
        }
        let (mut table, mut starts, mut numbers) = (Vec::new(), FxHashMap::default(), Interval::ZERO);
        for (line, data) in &self.unit.syntax.data {
            let start = table.len();
            starts.extend(line.number.map(|number| (number, start)));
            for datum in data {
                let (tag, value) = match datum.number {
                    None => (NO_VALUE, Vec::new()),
                    Some(number) if f64::from(number as i16) == number => {
                        (INTEGER, (number as i16).to_le_bytes().into())
                    }
                    Some(number) => (REAL, number.to_le_bytes().into()),
                };
                let text = &self.input.literals[datum.text];
                table.extend([&[tag][..], &(text.len() as u16).to_le_bytes(), text, &value].concat());
                numbers = numbers.union(datum.number.map_or(Interval::EMPTY, Interval::exactly).finite());
            }
            if start <= MAX_DATA_SIZE && table.len() > MAX_DATA_SIZE {
                let message = format!("with this line the unit's `DATA` takes more than {MAX_DATA_SIZE} bytes");
                self.error_with_help(line.span, message, "keep the data in a file");
            }
        }
        let cursor = self.unit_temporary(CURSOR);
        self.unit.data.insert(Data { table: table.into(), starts: starts.into(), numbers, cursor }).clone()
    }
}

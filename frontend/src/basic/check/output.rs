//! `PRINT`, `PRINT USING` and `WRITE`, with and without `MAT`.

use super::emit::{Kept, library_text, text_of};
use super::{Checked, Checker};
use crate::basic::flow::{Argument, Binary, Condition, Extent, Kind, Label, Text, VarId};
use crate::basic::library::Library;
use crate::basic::syntax::{Item, Relation, Transfer, Using, Verb};

/// A word that the library counts in.
pub(super) const CURSOR: Kind = Kind::Record(2);

/// A format string, and how far it has been used.
#[derive(Clone, Copy)]
pub(super) struct Format {
    text: VarId,
    cursor: VarId,
}

/// Where the items of a statement go, and in what form.
#[derive(Clone, Copy)]
struct Sink {
    channel: Kept,
    verb: Verb,
    format: Option<Format>,
}

impl<'a> Checker<'a> {
    pub(super) fn output(&mut self, transfer: &'a Transfer, end: Label) -> Checked {
        let channel = self.start_transfer(transfer, end)?;
        let format = transfer.using.as_ref().map(|using| self.format(using)).transpose()?;
        let sink = Sink { channel, verb: transfer.verb, format };
        let is_plain = sink.verb == Verb::Print && format.is_none();
        for (index, item) in transfer.items.iter().enumerate() {
            // A faulty item has been reported, and the others are checked all the same.
            match item {
                Item::Value(expr) if transfer.is_matrix => {
                    let is_packed = matches!(transfer.items.get(index + 1), Some(Item::Semicolon));
                    self.array(expr).map(|array| self.output_array(sink, array, is_packed))
                }
                Item::Value(expr) => self.number_or_text(expr).map(|value| self.output_item(sink, value)),
                Item::Tab(column) if is_plain && !transfer.is_matrix => self.number(column).map(|column| {
                    self.emit_library(Library::PrintTab, arguments![self.kept(channel), column, self.is_protected()]);
                }),
                Item::Tab(column) => Err(self.error(column.span, "`TAB` belongs only in a plain `PRINT`")),
                Item::Comma if is_plain && !transfer.is_matrix => {
                    self.emit_on(sink, Library::PrintComma);
                    continue;
                }
                Item::Comma | Item::Semicolon => continue,
            }
            .ok();
        }
        if let Some(format) = format {
            self.emit_library(Library::PrintText, arguments![self.kept(channel), Self::format_tail(format)]);
        }
        let stays =
            matches!(transfer.items.last(), Some(Item::Comma | Item::Semicolon)) || transfer.is_matrix && is_plain;
        self.emit_on(sink, if stays { Library::PrintEnd } else { Library::PrintLineEnd });
        if transfer.channel.is_some() {
            self.emit_library(Library::CheckChannel, Vec::new());
        }
        Ok(())
    }

    fn emit_on(&mut self, sink: Sink, routine: Library) {
        self.emit_library(routine, arguments![self.kept(sink.channel)]);
    }

    fn output_item(&mut self, sink: Sink, mut value: Argument) {
        if let Some(format @ Format { text, cursor }) = sink.format {
            self.emit_library(Library::WrapFormat, arguments![self.kept(sink.channel), text_of(text), cursor]);
            value = self.formatted(format, value).into();
        }
        let routine = match (sink.verb, &value) {
            (Verb::Write, Argument::Text(_)) => Library::WriteTextItem,
            (Verb::Write, _) => Library::WriteNumberItem,
            (_, Argument::Text(_)) => Library::PrintText,
            _ => Library::PrintNumber,
        };
        self.emit_library(routine, arguments![self.kept(sink.channel), value]);
    }

    /// A plain `MAT PRINT` gives each row a line, and leaves an empty one after each array.
    fn output_array(&mut self, sink: Sink, array: VarId, is_packed: bool) {
        let rank = self.program.variables[array].rank();
        let is_plain = sink.verb == Verb::Print && sink.format.is_none();
        self.for_elements(array, |this, at| {
            this.output_item(sink, this.value_of(this.at(array, at)));
            if !is_plain {
                return;
            }
            let row_is = |this: &Self, relation| {
                let printed = this.binary(Binary::Add, this.load(at), this.constant(1));
                let column = this.binary(Binary::Modulo, printed, this.extent(array, rank - 1, Extent::Count));
                Condition::Compare(relation, column, this.constant(0))
            };
            this.only_if(row_is(this, Relation::Equal), |this| this.emit_on(sink, Library::PrintLineEnd));
            if !is_packed {
                this.only_if(row_is(this, Relation::Unequal), |this| this.emit_on(sink, Library::PrintComma));
            }
        });
        if is_plain {
            self.emit_on(sink, Library::PrintLineEnd);
        }
    }

    pub(super) fn format(&mut self, using: &Using) -> Checked<Format> {
        let text = match using {
            Using::Format(expr) => self.text(expr)?,
            Using::Image(target) => {
                match self.unit.syntax.images.iter().find(|(line, _)| line.number == Some(target.number)) {
                    Some(&(line, image)) => self.literal(image, line.span)?,
                    None => {
                        return Err(
                            self.error(target.span, format!("line {} is no `IMAGE` of this unit", target.number))
                        );
                    }
                }
            }
        };
        let format = Format { text: self.keep_text(text), cursor: self.temporary(CURSOR) };
        self.emit_library(Library::SetCursor, arguments![format.cursor, self.constant(0)]);
        Ok(format)
    }

    /// The format's text up to its next item, and `value` in the form of that item.
    pub(super) fn formatted(&self, Format { text, cursor }: Format, value: Argument) -> Text {
        let routine = if matches!(value, Argument::Text(_)) { Library::FormatText } else { Library::FormatNumber };
        library_text(routine, arguments![text_of(text), cursor, self.is_protected(), value])
    }

    pub(super) fn format_tail(Format { text, cursor }: Format) -> Text {
        library_text(Library::FormatTail, arguments![text_of(text), cursor])
    }
}

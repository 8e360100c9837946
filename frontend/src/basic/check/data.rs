//! `DATA`, and the `READ` and `RESTORE` that go through it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::emit::library_text;
use super::output::CURSOR;
use super::{Checked, Checker};
use crate::basic::flow::{Condition, Label, Text, VarId};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Target, Transfer};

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

impl<'a> Checker<'a> {
    pub(super) fn read_data(&mut self, transfer: &'a Transfer, end: Label) -> Checked {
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

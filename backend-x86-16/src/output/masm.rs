//! The program as one MASM source file, with the lines of its own source as comments.

use std::fmt::Write;

use cabc_mir::{FuncId, Placement, Position};

use super::names::Names;
use super::syntax;
use crate::layout::Line;
use crate::link::{DataItem, Linked, Routine};
use crate::x86::Symbol;

struct Writer<'a> {
    program: &'a Linked,
    names: Names,
    text: String,
}

macro_rules! line {
    ($writer:expr, $($arguments:tt)*) => {{
        let _ = write!($writer.text, $($arguments)*);
        $writer.text.push_str("\r\n");
    }};
}

pub(crate) fn write<'a>(program: &Linked, source_line: &dyn Fn(Position) -> Option<&'a str>) -> String {
    let mut writer = Writer { program, names: Names::new(&program.module), text: String::new() };
    line!(writer, "; {}, compiled by cabc", comment(&program.module.name));
    line!(writer, "\t.8086\r\n\t.8087");
    writer.data();
    for (number, routines) in program.routines.chunk_by(|a, b| a.place.segment == b.place.segment).enumerate() {
        line!(writer, "\r\nCODE{number} segment para public 'CODE'");
        line!(writer, "\tassume cs:CODE{number}, ds:DATA, ss:DATA, es:nothing");
        routines.iter().for_each(|routine| writer.routine(routine, source_line));
        line!(writer, "CODE{number} ends");
    }
    let start = program.routines.first().map(|routine| writer.names.of(routine.id, Symbol::Function(routine.id)));
    line!(writer, "\tend {}", start.unwrap_or_default());
    writer.text
}

/// `text` without the characters that would end a comment or the file.
fn comment(text: &str) -> String {
    text.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).take(100).collect()
}

impl Writer<'_> {
    fn routine<'a>(&mut self, routine: &Routine, source_line: &dyn Fn(Position) -> Option<&'a str>) {
        let name = |symbol| self.names.of(routine.id, symbol);
        line!(self, "\r\n{}:", name(Symbol::Function(routine.id)));
        let mut shown = Position::default();
        for line in &routine.listing.lines {
            match line {
                Line::Label(label) => line!(self, "{}:", name(Symbol::Label(*label))),
                Line::Inst(inst) => {
                    let position = Position { column: 0, ..inst.position };
                    if position != shown
                        && let Some(source) = source_line(inst.position)
                    {
                        line!(self, "; {}: {}", position.line, comment(source));
                        shown = position;
                    }
                    syntax::instruction(inst, &name).iter().for_each(|text| line!(self, "\t{text}"));
                }
            }
        }
    }

    fn data(&mut self) {
        let program = self.program;
        let is_far =
            |item| matches!(item, DataItem::Global(id) if program.module.globals[id].placement == Placement::Far);
        line!(self, "\r\nDATA segment para stack 'DATA'");
        for &(item, place) in program.data.items.iter().filter(|(item, _)| !is_far(*item)) {
            self.item(item, place.offset);
        }
        line!(self, "DATA ends");
        for (number, &(item, _)) in program.data.items.iter().filter(|(item, _)| is_far(*item)).enumerate() {
            line!(self, "\r\nFAR{number} segment para 'FAR_DATA'");
            self.item(item, 0);
            line!(self, "FAR{number} ends");
        }
    }

    fn item(&mut self, item: DataItem, offset: u16) {
        let program = self.program;
        let name = |symbol| self.names.of(FuncId::from_u32(0), symbol);
        let (name, bytes) = match item {
            DataItem::Global(id) => (name(Symbol::Global(id)), program.module.globals[id].size),
            DataItem::Frames => (name(Symbol::Frames), program.data.frames_bytes),
            DataItem::Stack => (name(Symbol::StackLimit), u32::from(program.data.stack_top - offset)),
            DataItem::Table(function, table) => {
                line!(self, "{} label word", self.names.of(function, Symbol::Table(table)));
                let tables = program
                    .routines
                    .iter()
                    .filter(|routine| routine.id == function)
                    .flat_map(|routine| &routine.listing.tables);
                for &entry in tables.filter(|each| each.0 == table).flat_map(|each| &each.1) {
                    line!(self, "\tdw {}", self.names.of(function, Symbol::Label(entry)));
                }
                return;
            }
        };
        line!(self, "{name} label byte");
        let contents =
            if let DataItem::Global(id) = item { program.module.globals[id].contents.as_deref() } else { None };
        match contents {
            Some(contents) => contents
                .chunks(16)
                .for_each(|row| line!(self, "\tdb {}", row.iter().map(u8::to_string).collect::<Vec<_>>().join(", "))),
            None if bytes != 0 => line!(self, "\tdb {bytes} dup (?)"),
            None => {}
        }
    }
}

//! The program as one assembly source file, with the lines of its own source as comments.

use std::fmt::Write;

use cabc_mir::{FuncId, Placement, Position};

pub(crate) use super::syntax::Assembler;
use super::syntax::Syntax;
use crate::Cpu;
use crate::code::Line;
use crate::emit::{Assembly, Entry, Item, Names, Routine, Section};
use crate::object::{Combine, DATA_GROUP};
use crate::x86::{Inst, Symbol};

/// MASM reads 128 bytes of a line.
const MOST_TEXT_BYTES: usize = 100;
/// Fewer printable bytes in a row are more likely numbers than text.
const LEAST_STRING_BYTES: usize = 3;

struct Writer<'a, 'text> {
    assembly: &'a Assembly,
    assembler: Assembler,
    names: Names,
    source_line: &'a dyn Fn(Position) -> Option<&'text str>,
    text: String,
    /// How many labels have been made for the ends of instructions.
    ends: usize,
}

macro_rules! line {
    ($writer:expr, $($arguments:tt)*) => {{
        let _ = write!($writer.text, $($arguments)*);
        $writer.text.push_str("\r\n");
    }};
}

pub(crate) fn write<'a>(
    assembly: &Assembly,
    assembler: Assembler,
    source_line: &dyn Fn(Position) -> Option<&'a str>,
) -> String {
    let mut writer =
        Writer { assembly, assembler, names: Names::new(&assembly.module), source_line, text: String::new(), ends: 0 };
    writer.declarations();
    // The data comes before the code, so that no instruction refers forward to it.
    let is_code = |section: &&Section| matches!(section.entries.first(), Some(Entry { item: Item::Routine(_), .. }));
    let (code, data): (Vec<_>, Vec<_>) =
        assembly.sections.iter().filter(|section| !section.entries.is_empty()).partition(is_code);
    data.into_iter().chain(code).for_each(|section| writer.section(section));
    if assembler == Assembler::Masm {
        let start = assembly.start.map(|start| format!(" {}", writer.name(Item::Routine(start))));
        line!(writer, "\r\n\tend{}", start.unwrap_or_default());
    }
    writer.text
}

/// `text` without what would end a comment or the file, or join the next line to it.
fn comment(text: &str) -> String {
    let text = text.trim().replace(char::is_control, " ");
    let text = text[..text.floor_char_boundary(MOST_TEXT_BYTES)].trim_end();
    if text.ends_with('\\') { format!("{text} ;") } else { text.into() }
}

/// The operands of `db` for `bytes`, a line at a time.
fn data_lines(bytes: &[u8]) -> Vec<String> {
    let is_text = |byte: &u8| (b' '..=b'~').contains(byte) && *byte != b'\'';
    let mut lines = vec![String::new()];
    for run in bytes.chunk_by(|a, b| is_text(a) == is_text(b)) {
        let operands: Vec<String> = match is_text(&run[0]) && run.len() >= LEAST_STRING_BYTES {
            true => {
                run.chunks(MOST_TEXT_BYTES - 2).map(|part| format!("'{}'", String::from_utf8_lossy(part))).collect()
            }
            false => run.iter().map(u8::to_string).collect(),
        };
        for operand in operands {
            match lines.last_mut().filter(|line| line.len() + operand.len() <= MOST_TEXT_BYTES) {
                Some(line) if line.is_empty() => *line = operand,
                Some(line) => *line += &format!(", {operand}"),
                None => lines.push(operand),
            }
        }
    }
    lines.retain(|line| !line.is_empty());
    lines
}

impl Writer<'_, '_> {
    fn name(&self, item: Item) -> String {
        let any = FuncId::from_u32(0);
        match item {
            Item::Routine(id) => self.names.of(id, Symbol::Function(id)),
            Item::Global(id, _) => self.names.of(any, Symbol::Global(id)),
            Item::Table(id, name) => self.names.of(id, Symbol::Table(name)),
            Item::Frames => self.names.of(any, Symbol::Frames),
            Item::Stack => self.names.of(any, Symbol::StackLimit),
        }
    }

    /// The processor, the segments in their order, and the symbols shared with other objects.
    fn declarations(&mut self) {
        let (assembly, is_masm) = (self.assembly, self.assembler == Assembler::Masm);
        // MASM and JWasm both add the waits for an 8086 and leave them out for a 286. On the 186 they differ.
        let cpu = if assembly.cpu == Cpu::I8086 { "8086" } else { "286" };
        line!(self, "; {}, compiled by cabc", comment(&assembly.module.name));
        match self.assembler {
            Assembler::Masm => line!(self, "\t.{cpu}\r\n"),
            Assembler::Nasm => line!(self, "\tcpu {cpu}\r\n"),
        }
        assembly.sections.iter().for_each(|section| self.declare(section));
        let near: Vec<&str> =
            assembly.sections.iter().filter(|section| section.is_near).map(|section| &*section.kind.name).collect();
        match self.assembler {
            Assembler::Masm => line!(self, "{DATA_GROUP} group {}", near.join(", ")),
            Assembler::Nasm => line!(self, "\tgroup {DATA_GROUP} {}", near.join(" ")),
        }
        for import in assembly.imports() {
            let symbol = import.symbol;
            // MASM takes a symbol to be in the segment that declares it.
            let (home, kind) = match import.item {
                Item::Global(id, _) if assembly.module.globals[id].placement != Placement::Far => {
                    (Some(near[0]), "byte")
                }
                Item::Global(..) => (None, "byte"),
                item => assembly.near_caller(item).map_or((None, "far"), |section| (Some(&*section.kind.name), "near")),
            };
            match home {
                _ if !is_masm => line!(self, "\textern {symbol}"),
                Some(home) => line!(self, "{home} segment\r\n\textrn {symbol}:{kind}\r\n{home} ends"),
                None => line!(self, "\textrn {symbol}:{kind}"),
            }
        }
        for (_, symbol) in assembly.exports() {
            line!(self, "\t{} {symbol}", if is_masm { "public" } else { "global" });
        }
    }

    fn declare(&mut self, Section { kind, .. }: &Section) {
        let (name, class) = (&kind.name, &kind.class);
        let combine = match kind.combine {
            Combine::Public => " public",
            Combine::Stack => " stack",
            Combine::Common => " common",
            _ if self.assembler == Assembler::Masm => "",
            _ => " private",
        };
        if self.assembler == Assembler::Masm {
            let align =
                [(1, "byte"), (2, "word")].into_iter().find(|each| each.0 == kind.align).map_or("para", |each| each.1);
            let class = if class.is_empty() { String::new() } else { format!(" '{class}'") };
            line!(self, "{name} segment {align}{combine}{class}\r\n{name} ends");
        } else {
            let class = if class.is_empty() { String::new() } else { format!(" class={class}") };
            line!(self, "\tsegment {name}{combine} align={}{class}", kind.align);
        }
    }

    fn section(&mut self, section: &Section) {
        let name = &section.kind.name;
        match (self.assembler, section.entries[0].item) {
            (Assembler::Nasm, _) => line!(self, "\r\n\tsegment {name}"),
            (_, Item::Routine(_)) => {
                line!(
                    self,
                    "\r\n{name} segment\r\n\tassume cs:{name}, ds:{DATA_GROUP}, es:{DATA_GROUP}, ss:{DATA_GROUP}"
                );
            }
            _ => line!(self, "\r\n{name} segment"),
        }
        let mut end = 0;
        for entry in &section.entries {
            self.reserve(entry.offset - end);
            self.entry(entry);
            end = entry.offset + entry.bytes;
        }
        if self.assembler == Assembler::Masm {
            line!(self, "{name} ends");
        }
    }

    fn reserve(&mut self, bytes: u32) {
        match self.assembler {
            _ if bytes == 0 => {}
            Assembler::Masm => line!(self, "\tdb {bytes} dup (?)"),
            Assembler::Nasm => line!(self, "\tresb {bytes}"),
        }
    }

    fn entry(&mut self, entry: &Entry) {
        let (assembly, name) = (self.assembly, self.name(entry.item));
        let routine = |id| assembly.routines.iter().find(|routine| routine.id == id).expect("what is placed has code");
        match (entry.item, self.assembler) {
            (Item::Routine(id), _) => return self.routine(routine(id)),
            (Item::Global(_, 1..), _) => {}
            (_, Assembler::Masm) => line!(self, "{name} label byte"),
            (_, Assembler::Nasm) => line!(self, "{name}:"),
        }
        if let Item::Table(id, table) = entry.item {
            for &label in routine(id).listing.tables.iter().filter(|each| each.0 == table).flat_map(|each| &each.1) {
                line!(self, "\tdw {}", self.names.of(id, Symbol::Label(label)));
            }
        } else if let Some(contents) = assembly.contents(entry) {
            data_lines(contents).iter().for_each(|operands| line!(self, "\tdb {operands}"));
        } else {
            self.reserve(entry.bytes);
        }
    }

    fn routine(&mut self, routine: &Routine) {
        let (name, own_name) = (self.name(Item::Routine(routine.id)), &self.assembly.module.functions[routine.id].name);
        line!(self, "\r\n; {}\r\n{name}:", comment(own_name));
        if self.assembler == Assembler::Nasm && self.assembly.start == Some(routine.id) {
            line!(self, "..start:");
        }
        let mut shown = Position::default();
        for line in &routine.listing.lines {
            match line {
                Line::Label(label) => line!(self, "{}:", self.names.of(routine.id, Symbol::Label(*label))),
                Line::Inst(inst) => {
                    let position = Position { column: 0, ..inst.position };
                    if position != shown
                        && let Some(source) = (self.source_line)(inst.position)
                    {
                        let path = self.assembly.module.files.get(position.file).map_or("", String::as_str);
                        let file = path.rsplit(['/', '\\']).next().unwrap_or_default();
                        line!(self, "; {}", comment(&format!("{file}:{}: {}", position.line, source.trim())));
                        shown = position;
                    }
                    self.instruction(routine.id, inst);
                }
            }
        }
    }

    /// An assembler may choose another length, so an instruction that refers to its own end gets a label there.
    fn instruction(&mut self, function: FuncId, inst: &Inst) {
        let needs_end =
            inst.unless.is_some() || [inst.dst, inst.src].iter().any(|each| each.symbol() == Some(Symbol::Here));
        self.ends += usize::from(needs_end);
        let end = format!("E{}", self.ends);
        let name = |symbol| match symbol {
            Symbol::Here => end.clone(),
            Symbol::Segment(id) => {
                match self.assembly.place(Item::Global(id, 0)).map(|place| &self.assembly.sections[place.0]) {
                    Some(section) if section.is_near => DATA_GROUP.into(),
                    Some(section) => section.kind.name.clone(),
                    None => format!("seg {}", self.names.of(function, symbol)),
                }
            }
            _ => self.names.of(function, symbol),
        };
        let is_imported = |symbol| Item::of(function, symbol).is_some_and(|item| self.assembly.place(item).is_none());
        let spells_waits = self.assembler == Assembler::Nasm || self.assembly.cpu != Cpu::I8086;
        let syntax = Syntax { assembler: Some(self.assembler), name: &name, spells_waits, is_imported: &is_imported };
        for text in syntax.instruction(inst) {
            line!(self, "\t{text}");
        }
        if needs_end {
            line!(self, "{end}:");
        }
    }
}

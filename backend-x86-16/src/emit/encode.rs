//! Turns an assembly into an object: bytes, and a fix-up for each address that only the linker can know.

use cabc_mir::{FuncId, Linkage, Position};
use rustc_hash::FxHashMap;

use super::{Assembly, Item, Routine, linker_name};
use crate::Error;
use crate::code::Line;
use crate::object::{Address, Anchor, DATA_GROUP, External, Field, Fixup, Group, Object, Public, Segment};
use crate::x86::{Encoder, Inst, Op, Operand, Symbol, Width};

const NEAR: Anchor = Anchor::Group(0);

/// Something that the code uses and another object must define.
pub(crate) struct Import {
    pub(crate) item: Item,
    pub(crate) symbol: String,
    /// Where it is first used.
    pub(crate) position: Position,
}

struct Encoding<'a> {
    assembly: &'a Assembly,
    object: Object,
    externals: FxHashMap<Item, usize>,
    encoder: Encoder,
}

fn item_of(function: FuncId, symbol: Symbol) -> Option<Item> {
    if let Symbol::Function(id) = symbol { Some(Item::Routine(id)) } else { Item::of(function, symbol) }
}

impl Assembly {
    fn linkage(&self, item: Item) -> &Linkage {
        match item {
            Item::Routine(id) => &self.module.functions[id].linkage,
            Item::Global(id, 0) => &self.module.globals[id].linkage,
            _ => &Linkage::Local,
        }
    }

    /// In the order of their first uses.
    pub(crate) fn imports(&self) -> Vec<Import> {
        let mut imports: Vec<Import> = Vec::new();
        for routine in &self.routines {
            for inst in routine.listing.insts() {
                for item in [inst.dst, inst.src].iter().filter_map(|operand| item_of(routine.id, operand.symbol()?)) {
                    if let Linkage::Import(symbol) = self.linkage(item)
                        && imports.iter().all(|known| known.item != item)
                    {
                        imports.push(Import { item, symbol: linker_name(symbol), position: inst.position });
                    }
                }
            }
        }
        imports
    }

    /// Each item that other objects can use, with its symbol.
    pub(crate) fn exports(&self) -> impl Iterator<Item = (Item, String)> {
        let items = self.sections.iter().flat_map(|section| &section.entries).map(|entry| entry.item);
        items.filter_map(|item| {
            if let Linkage::Export(symbol) = self.linkage(item) { Some((item, linker_name(symbol))) } else { None }
        })
    }

    /// The address of an offset in a section, as the program uses it.
    pub(crate) fn address(&self, (section, offset): (usize, u32)) -> Address {
        let target = Anchor::Segment(section);
        Address { frame: if self.sections[section].is_near { NEAR } else { target }, target, offset }
    }

    pub(crate) fn object(&self) -> Result<Object, Error> {
        let imports = self.imports();
        let address = |item| self.place(item).map(|place| self.address(place));
        let public = |(item, name)| Some(Public { name, is_local: false, address: address(item)? });
        let near = (0..self.sections.len()).filter(|&index| self.sections[index].is_near).collect();
        let object = Object {
            name: self.module.name.clone(),
            segments: self.sections.iter().map(|section| Segment::new(section.kind.clone(), section.size())).collect(),
            groups: vec![Group { name: DATA_GROUP.into(), segments: near }],
            externals: imports
                .iter()
                .map(|import| External { name: import.symbol.clone(), is_local: false, communal: None })
                .collect(),
            publics: self.exports().filter_map(public).collect(),
            start: self.start.and_then(|start| address(Item::Routine(start))),
        };
        let externals = imports.iter().map(|import| import.item).zip(0..).collect();
        let mut encoding = Encoding { assembly: self, object, externals, encoder: Encoder::new() };
        self.routines.iter().try_for_each(|routine| encoding.routine(routine))?;
        for (section, segment) in self.sections.iter().zip(&mut encoding.object.segments) {
            for entry in &section.entries {
                self.contents(entry).into_iter().for_each(|contents| segment.write(entry.offset, contents));
            }
            segment.fixups.sort_by_key(|fixup| fixup.at);
        }
        Ok(encoding.object)
    }
}

impl Encoding<'_> {
    fn routine(&mut self, routine: &Routine) -> Result<(), Error> {
        let (assembly, labels) = (self.assembly, routine.label_offsets());
        let in_code = |offset| assembly.address((routine.section, offset));
        for (line, at) in routine.placed_lines() {
            let Line::Inst(inst) = line else { continue };
            let addresses = [inst.dst, inst.src].map(|operand| match operand.symbol()? {
                Symbol::Label(label) => Some(in_code(labels[label])),
                Symbol::Here => Some(in_code(at + inst.size())),
                symbol => self.address(routine.id, symbol),
            });
            self.instruction(routine.section, at, inst, addresses).ok_or_else(|| Error::Internal {
                function: assembly.module.functions[routine.id].name.clone(),
                cause: format!("the 8086 has no instruction {:?} {:?}, {:?}", inst.op, inst.dst, inst.src),
            })?;
        }
        for (name, entries) in &routine.listing.tables {
            let (section, start) = assembly.places[&Item::Table(routine.id, *name)];
            let segment = &mut self.object.segments[section];
            for (&label, at) in entries.iter().zip((start..).step_by(2)) {
                segment.write(at, &[0, 0]);
                segment.fixups.push(Fixup {
                    at,
                    field: Field::Offset,
                    is_relative: false,
                    address: in_code(labels[label]),
                });
            }
        }
        Ok(())
    }

    fn address(&self, function: FuncId, symbol: Symbol) -> Option<Address> {
        let item = item_of(function, symbol)?;
        let address = match self.assembly.place(item) {
            Some(place) => self.assembly.address(place),
            None => Address::of(Anchor::External(*self.externals.get(&item)?), 0),
        };
        Some(if matches!(symbol, Symbol::Global(_)) { Address { frame: NEAR, ..address } } else { address })
    }

    /// Encodes `inst`, whose operands refer to `addresses`.
    fn instruction(&mut self, section: usize, at: u32, inst: &Inst, addresses: [Option<Address>; 2]) -> Option<()> {
        let is_branch = (matches!(inst.op, Op::Call { .. } | Op::Jump) || inst.op.is_short_jump())
            && matches!(inst.dst, Operand::Imm(_));
        let here = Anchor::Segment(section);
        let known_target = addresses[0].filter(|address| is_branch && address.target == here);
        // What the linker adds to must be 0, which for a branch means its own end.
        let value = known_target.map_or(if is_branch { at + inst.size() } else { 0 }, |address| address.offset);
        let encoded = self.encoder.encode(inst, at as u16, |_| value as u16)?;
        let segment = &mut self.object.segments[section];
        segment.write(at, &encoded.bytes);

        for (operand, address) in [inst.dst, inst.src].into_iter().zip(addresses).filter(|_| known_target.is_none()) {
            if operand.symbol().is_none() {
                continue;
            }
            let address = if is_branch { Address { frame: here, ..address? } } else { address? };
            let (field, within) = match operand {
                _ if inst.op == Op::CallFar => (Field::Pointer, inst.size() as usize - 4),
                _ if is_branch => (Field::Offset, inst.size() as usize - 2),
                Operand::Mem(mem) if !mem.disp.is_segment() => (Field::Offset, encoded.displacement),
                Operand::Imm(imm) if inst.width == Width::Word && !imm.is_segment() => {
                    (Field::Offset, encoded.immediate)
                }
                Operand::Imm(imm) if inst.width == Width::Word && imm.value == 0 => (Field::Segment, encoded.immediate),
                _ => return None,
            };
            segment.fixups.push(Fixup { at: at + within as u32, field, is_relative: is_branch, address });
        }
        Some(())
    }
}

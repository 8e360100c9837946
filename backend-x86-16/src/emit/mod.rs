//! Puts the compiled functions and their data into named segments, and encodes them as an object.
//!
//! The [`Assembly`] is the one description of a program: the assembly writers print it, and its object is what the
//! linker and the object writer get.

mod code;
mod data;
mod encode;
mod gates;
mod names;
mod relax;

use cabc_mir::{FuncId, GlobalId, Module};
use rustc_hash::FxHashMap;

pub(crate) use self::code::Routine;
pub(crate) use self::gates::adopt_near_routines;
pub(crate) use self::names::{Names, linker_name};
use crate::code::Listing;
use crate::context::Context;
use crate::object::{Object, SegmentKind};
use crate::x86::{Inst, Label, Op, Symbol};
use crate::{Cpu, Error, startup};

/// Something that takes room in a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Routine(FuncId),
    /// A global from this byte on. Only one that is too large for a segment has more than one piece.
    Global(GlobalId, u32),
    Table(FuncId, Label),
    /// The area that the static frames share.
    Frames,
    Stack,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) item: Item,
    pub(crate) offset: u32,
    pub(crate) bytes: u32,
}

/// The program's part of a segment.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) kind: SegmentKind,
    /// Whether it belongs to the data group.
    pub(crate) is_near: bool,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Assembly {
    /// For the names and contents of things.
    pub(crate) module: Module,
    pub(crate) cpu: Cpu,
    pub(crate) start: Option<FuncId>,
    /// In the order that a linker should keep.
    pub(crate) sections: Vec<Section>,
    /// In the order of their sections.
    pub(crate) routines: Vec<Routine>,
    /// The section and offset of each item.
    places: FxHashMap<Item, (usize, u32)>,
}

/// What the program must leave room for, and share.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    /// The objects that will be linked with it, as far as they are known.
    pub(crate) objects: &'a [Object],
    /// Whether its code and data have one segment, as in a small `.COM`.
    pub(crate) is_flat: bool,
}

impl Item {
    /// What a symbol for data stands for in the code of `function`.
    pub(crate) fn of(function: FuncId, symbol: Symbol) -> Option<Item> {
        Some(match symbol {
            Symbol::Global(id) | Symbol::Segment(id) => Item::Global(id, 0),
            Symbol::Table(name) => Item::Table(function, name),
            Symbol::Frames => Item::Frames,
            Symbol::StackLimit => Item::Stack,
            _ => return None,
        })
    }
}

impl Section {
    fn new(kind: SegmentKind, is_near: bool) -> Self {
        Section { kind, is_near, entries: Vec::new() }
    }

    pub(crate) fn size(&self) -> u32 {
        self.entries.last().map_or(0, |last| last.offset.saturating_add(last.bytes))
    }

    fn add(&mut self, item: Item, bytes: u32, align: u32) {
        let offset = self.size().checked_next_multiple_of(align).unwrap_or(u32::MAX);
        self.entries.push(Entry { item, offset, bytes });
    }
}

impl Assembly {
    /// Lays out `listings`, with the start-up code in front of them.
    pub(crate) fn new(context: &Context, listings: &[(FuncId, Listing)], around: Surroundings) -> Result<Self, Error> {
        let mut module = context.module.clone();
        // The main program comes right after the start, which then need not jump to it.
        let mut added = startup::routines(context, around.is_flat).into_iter();
        let mut listings: Vec<_> = added.next().into_iter().chain(listings.iter().cloned()).chain(added).collect();
        gates::guard_exports(context, &mut module, &mut listings);
        let (mut sections, routines) = code::place(context, &mut module, listings, around)?;
        data::place(context, &module, &routines, around, &mut sections)?;
        names::set_segments_apart(&module, &mut sections);

        let mut places = FxHashMap::default();
        for (index, section) in sections.iter().enumerate() {
            places.extend(section.entries.iter().map(|entry| (entry.item, (index, entry.offset))));
        }
        Ok(Assembly {
            module,
            cpu: context.options.target.cpu,
            start: context.startup.start,
            sections,
            routines,
            places,
        })
    }

    /// The section and offset of `item`, unless it is imported.
    pub(crate) fn place(&self, item: Item) -> Option<(usize, u32)> {
        self.places.get(&item).copied()
    }

    /// The section from which the imported routine `item` is called, if that is by a near call.
    pub(crate) fn near_caller(&self, item: Item) -> Option<&Section> {
        let Item::Routine(callee) = item else { return None };
        let is_call = |inst: &Inst| inst.op != Op::CallFar && inst.dst.symbol() == Some(Symbol::Function(callee));
        self.routines
            .iter()
            .find(|routine| routine.listing.insts().any(is_call))
            .map(|routine| &self.sections[routine.section])
    }

    /// The contents of a piece of a global.
    pub(crate) fn contents(&self, entry: &Entry) -> Option<&[u8]> {
        let Item::Global(id, from) = entry.item else { return None };
        Some(&self.module.globals[id].contents.as_ref()?[from as usize..][..entry.bytes as usize])
    }
}

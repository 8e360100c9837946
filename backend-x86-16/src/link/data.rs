//! Lays out the data that the code refers to, and the stack.

use cabc_mir::{FuncId, GlobalId, Linkage, Placement};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{PARAGRAPH, Place, Routine};
use crate::Error;
use crate::context::Context;
use crate::x86::{Label, Symbol};

const MOST_DATA_BYTES: u32 = 0xFFFE;
/// What DOS can give a program on a machine with 640 KB.
const MOST_PROGRAM_BYTES: u32 = 640 * 1024;
/// The stack that DOS and interrupts need, however little the program does.
const LEAST_STACK_BYTES: u32 = 512;

/// Something that takes room among the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DataItem {
    Global(GlobalId),
    Table(FuncId, Label),
    /// The area that the static frames share.
    Frames,
    Stack,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DataLayout {
    /// The data segment.
    pub(crate) segment: u16,
    /// In address order.
    pub(crate) items: Vec<(DataItem, Place)>,
    places: FxHashMap<DataItem, Place>,
    pub(crate) frames_bytes: u32,
    /// The offset of the end of the stack.
    pub(crate) stack_top: u16,
    /// The size of the part with contents, and of the whole program.
    pub(crate) image_bytes: u32,
    pub(crate) memory_bytes: u32,
}

impl DataLayout {
    pub(super) fn new(context: &Context, routines: &[Routine], code_bytes: u32) -> Result<Self, Error> {
        let module = &context.module;
        let mut is_used = SecondaryMap::<GlobalId, bool>::new();
        for inst in routines.iter().flat_map(|routine| routine.listing.insts()) {
            for symbol in [inst.dst.symbol(), inst.src.symbol()] {
                if let Some(Symbol::Global(id) | Symbol::Segment(id)) = symbol {
                    is_used[id] = true;
                }
            }
        }
        let globals = |far: bool, filled: bool| {
            let used = module
                .globals
                .iter()
                .filter(|(id, global)| is_used[*id] || matches!(global.linkage, Linkage::Export(_)));
            let chosen = used.filter(move |(_, global)| {
                (global.placement == Placement::Far, global.contents.is_some()) == (far, filled)
            });
            chosen.map(|(id, global)| (DataItem::Global(id), global.size))
        };
        let tables = routines.iter().flat_map(|routine| {
            routine
                .listing
                .tables
                .iter()
                .map(|(name, entries)| (DataItem::Table(routine.id, *name), 2 * entries.len() as u32))
        });

        let frames_bytes = context.frames_end.values().copied().max().unwrap_or(0);
        let mut layout =
            DataLayout { frames_bytes, image_bytes: code_bytes, memory_bytes: code_bytes, ..DataLayout::default() };
        for (item, bytes) in globals(true, true) {
            layout.add_far(item, bytes)?;
            layout.image_bytes = layout.memory_bytes;
        }
        let start = layout.memory_bytes.next_multiple_of(PARAGRAPH);
        layout.segment = (start / PARAGRAPH) as u16;
        let mut end = 0;
        for (item, bytes) in tables.chain(globals(false, true)) {
            end = layout.add_near(item, end, bytes);
            layout.image_bytes = start.saturating_add(end);
        }
        for (item, bytes) in globals(false, false).chain([(DataItem::Frames, frames_bytes)]) {
            end = layout.add_near(item, end.next_multiple_of(bytes.clamp(1, 2)), bytes);
        }

        // Static frames take the place of stack, and a recursive program is glad of more than it asked for.
        let asked = u32::from(module.stack_bytes);
        let least = asked.saturating_sub(frames_bytes).max(LEAST_STACK_BYTES);
        let is_recursive = routines.iter().any(|routine| context.call_graph.is_recursive(routine.id));
        let wanted = if is_recursive { asked + asked / 2 } else { asked }.max(least);
        if end.saturating_add(least) > MOST_DATA_BYTES {
            return Err(Error::DataTooLarge { bytes: end, stack_bytes: least });
        }
        layout.stack_top = (layout.add_near(DataItem::Stack, end, wanted).min(MOST_DATA_BYTES) & !1) as u16;
        layout.memory_bytes = start + u32::from(layout.stack_top);
        globals(true, false).try_for_each(|(item, bytes)| layout.add_far(item, bytes))?;
        layout.check_memory()?;
        layout.places = layout.items.iter().copied().collect();
        Ok(layout)
    }

    /// Puts `item` at `offset` in the data segment, and gives its end.
    fn add_near(&mut self, item: DataItem, offset: u32, bytes: u32) -> u32 {
        self.items.push((item, Place { segment: self.segment, offset: offset as u16 }));
        offset.saturating_add(bytes).min(u32::MAX / 2)
    }

    fn add_far(&mut self, item: DataItem, bytes: u32) -> Result<(), Error> {
        let start = self.memory_bytes.next_multiple_of(PARAGRAPH);
        self.items.push((item, Place { segment: (start / PARAGRAPH) as u16, offset: 0 }));
        self.memory_bytes = start.saturating_add(bytes);
        self.check_memory()
    }

    fn check_memory(&self) -> Result<(), Error> {
        if self.memory_bytes > MOST_PROGRAM_BYTES {
            Err(Error::ProgramTooLarge { bytes: self.memory_bytes })
        } else {
            Ok(())
        }
    }

    /// The value of a symbol for data, in the code of `function`.
    pub(super) fn value_of(&self, function: FuncId, symbol: Symbol) -> u16 {
        let item = match symbol {
            Symbol::Segment(id) => return self.places[&DataItem::Global(id)].segment,
            Symbol::Global(id) => DataItem::Global(id),
            Symbol::Table(name) => DataItem::Table(function, name),
            Symbol::Frames => DataItem::Frames,
            Symbol::StackLimit => DataItem::Stack,
            _ => unreachable!("{symbol:?} is not data"),
        };
        self.places[&item].offset
    }
}

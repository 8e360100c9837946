//! Lays out the data that the code refers to, and the stack.

use cabc_mir::{GlobalId, Linkage, Module, Placement};
use cranelift_entity::SecondaryMap;

use super::{Item, Routine, Section, Surroundings};
use crate::context::Context;
use crate::link::{END_CLASS, MOST_PROGRAM_BYTES, PARAGRAPH};
use crate::object::{Combine, DATA_GROUP, Object, SegmentKind};
use crate::x86::Symbol;
use crate::{Error, Format};

/// Short of 64 KB by what aligning the group and its segments can cost.
const MOST_DATA_BYTES: u32 = 0xFFE8;
/// The stack that DOS and interrupts need, however little the program does.
const LEAST_STACK_BYTES: u32 = 512;
/// A global that is too large for one segment takes several of this size, one after another.
const PIECE_BYTES: u32 = 0x8000;

/// Adds the segments for data to those for code.
pub(super) fn place(
    context: &Context,
    module: &Module,
    routines: &[Routine],
    around: Surroundings,
    sections: &mut Vec<Section>,
) -> Result<(), Error> {
    let (stack_top, memory_end) = (context.startup.stack_top, context.startup.memory_end);
    let mut is_used = SecondaryMap::<GlobalId, bool>::new();
    for symbol in routines.iter().flat_map(|routine| routine.listing.symbols()) {
        if let Symbol::Global(id) | Symbol::Segment(id) = symbol {
            is_used[id] = true;
        }
    }
    let globals = |far: bool, filled: bool| {
        let is_defined = |id, linkage: &Linkage| match linkage {
            Linkage::Local => is_used[id] && id != stack_top && id != memory_end,
            Linkage::Export(_) => true,
            Linkage::Import(_) => false,
        };
        let defined = module.globals.iter().filter(|(id, global)| is_defined(*id, &global.linkage));
        let chosen = defined
            .filter(|(_, global)| (global.placement == Placement::Far, global.contents.is_some()) == (far, filled));
        chosen.map(|(id, global)| (id, global.size)).collect::<Vec<_>>()
    };

    let mut data = near("_DATA", "DATA", Combine::Public);
    for routine in routines {
        for (name, entries) in &routine.listing.tables {
            data.add(Item::Table(routine.id, *name), 2 * entries.len() as u32, 1);
        }
    }
    globals(false, true).into_iter().for_each(|(id, bytes)| data.add(Item::Global(id, 0), bytes, 1));
    // The frames come first, so that they mark the end of the data with contents.
    let frames_bytes = context.frames_end.values().copied().max().unwrap_or(0);
    let mut variables = near("_BSS", "DATA", Combine::Public);
    variables.add(Item::Frames, frames_bytes, 1);
    globals(false, false)
        .into_iter()
        .for_each(|(id, bytes)| variables.add(Item::Global(id, 0), bytes, bytes.clamp(1, 2)));

    let code_end = u32::from(context.options.first_offset()) + sections.iter().map(Section::size).sum::<u32>();
    let code_bytes = if around.is_flat { code_end } else { 0 };
    let used =
        [data.size(), variables.size(), near_bytes(around.objects)].into_iter().fold(code_bytes, u32::saturating_add);
    let mut stack = match module.entry {
        Some(_) => near("STACK", "STACK", Combine::Stack),
        None => near("UNIT_STACK", "BSS", Combine::Common),
    };
    stack.add(Item::Stack, stack_bytes(context, routines, frames_bytes, used, around.is_flat)?, 1);
    stack.add(Item::Global(stack_top, 0), 0, 1);

    // LINK puts a class that the first object does not mention after everything else, where the heap will be.
    let imports = module.functions.values().any(|function| matches!(function.linkage, Linkage::Import(_)));
    let mentions_classes = imports && module.entry.is_some() && context.options.format == Format::Obj;
    let mention = |classes: &'static [&str], is_near| {
        let kind = |class| SegmentKind::new(format!("CLASS_{class}_0"), class, 1, Combine::Public);
        classes.iter().filter(move |_| mentions_classes).map(move |class| Section::new(kind(class), is_near))
    };
    sections.extend(mention(&["", "EXTRA", "FAR_DATA"], false));
    globals(true, true).into_iter().try_for_each(|(id, bytes)| add_far(sections, "FAR_DATA", id, bytes))?;
    sections.extend([data, variables].into_iter().chain(mention(&["CONST", "BSS"], true)).chain([stack]));
    globals(true, false).into_iter().try_for_each(|(id, bytes)| add_far(sections, "FAR_BSS", id, bytes))?;
    sections.extend(mention(&["FAR_BSS", "HUGE_BSS"], false));
    if is_used[memory_end] {
        add_far(sections, END_CLASS, memory_end, 0)?;
    }
    Ok(())
}

fn near(name: &str, class: &str, combine: Combine) -> Section {
    Section::new(SegmentKind::new(name, class, 2, combine), true)
}

/// The most that `objects` add to the data group, by their own word or by joining one of the program's segments.
fn near_bytes(objects: &[Object]) -> u32 {
    let mut bytes = 0u32;
    for object in objects {
        let groups = object.groups.iter().filter(|group| group.name.eq_ignore_ascii_case(DATA_GROUP));
        let members: Vec<usize> = groups.flat_map(|group| group.segments.iter().copied()).collect();
        for (index, segment) in object.segments.iter().enumerate() {
            if members.contains(&index) || ["_DATA", "_BSS", "STACK"].contains(&segment.kind.key().0.as_str()) {
                bytes = bytes.saturating_add(segment.size + segment.kind.align);
            }
        }
    }
    bytes
}

/// The size of the stack, in a segment of which `used` bytes are taken.
fn stack_bytes(
    context: &Context,
    routines: &[Routine],
    frames_bytes: u32,
    used: u32,
    is_flat: bool,
) -> Result<u32, Error> {
    // Static frames take the place of stack, and a recursive program is glad of more than it asked for.
    let asked = u32::from(context.module.stack_bytes);
    let is_compiled = |routine: &&Routine| context.module.functions.is_valid(routine.id);
    let is_recursive = routines.iter().filter(is_compiled).any(|routine| context.call_graph.is_recursive(routine.id));
    let wanted = if is_recursive && context.module.entry.is_some() { asked + asked / 2 } else { asked };
    // Sharing the segment with the code is not worth a smaller stack.
    let least = if is_flat { wanted } else { asked.saturating_sub(frames_bytes) }.max(LEAST_STACK_BYTES);
    if used.saturating_add(least) > MOST_DATA_BYTES {
        return Err(Error::DataTooLarge { bytes: used, stack_bytes: least });
    }
    Ok(wanted.max(least).min(MOST_DATA_BYTES - used) & !1)
}

fn add_far(sections: &mut Vec<Section>, class: &str, id: GlobalId, bytes: u32) -> Result<(), Error> {
    if bytes > MOST_PROGRAM_BYTES {
        return Err(Error::ProgramTooLarge { bytes });
    }
    let piece = if bytes > u16::MAX.into() { PIECE_BYTES } else { bytes.max(1) };
    for from in (0..bytes.max(1)).step_by(piece as usize) {
        let kind = SegmentKind::new(format!("{class}{}", sections.len()), class, PARAGRAPH, Combine::Private);
        let mut section = Section::new(kind, false);
        section.add(Item::Global(id, from), piece.min(bytes - from), 1);
        sections.push(section);
    }
    Ok(())
}

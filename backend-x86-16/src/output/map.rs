//! The link map.

use std::fmt::Write;

use crate::emit::{Assembly, Item};
use crate::link::Image;

pub(crate) fn write(assembly: &Assembly, image: &Image) -> String {
    let mut map = format!("{:5}  {:>6}  {:24}  {:10}  Group\n", "Start", "Bytes", "Segment", "Class");
    for segment in &image.arrangement.segments {
        let (kind, group) = (&segment.kind, segment.group.as_deref().unwrap_or_default());
        let row = format!("{:05X}  {:6}  {:24}  {:10}  {group}", segment.start, segment.size, kind.name, kind.class);
        let _ = writeln!(map, "{}", row.trim_end());
    }

    let module = &assembly.module;
    let mut rows = Vec::new();
    for (index, section) in assembly.sections.iter().enumerate() {
        for entry in &section.entries {
            let (name, bytes) = match entry.item {
                Item::Routine(id) => (module.functions[id].name.clone(), entry.bytes),
                Item::Global(id, 0) => (module.globals[id].name.clone(), module.globals[id].size),
                Item::Global(..) => continue,
                Item::Table(id, _) => (format!("(a jump table of {})", module.functions[id].name), entry.bytes),
                Item::Frames => ("(the variables of routines)".into(), entry.bytes),
                Item::Stack => ("(the stack)".into(), entry.bytes),
            };
            let place = image.place(0, assembly.address((index, entry.offset))).filter(|_| bytes != 0);
            rows.extend(place.map(|place| (place, format!("{bytes:6}  {name}"))));
        }
    }
    for (number, object) in image.objects.iter().enumerate() {
        for public in &object.publics {
            let row = format!("{:6}  {}, public in {}", "", public.name, object.name);
            rows.extend(image.place(number, public.address).map(|place| (place, row)));
        }
    }
    rows.sort_by_key(|(place, _)| place.linear());
    let _ = writeln!(map, "\n{:9}  {:>6}  Name", "Address", "Bytes");
    rows.iter().for_each(|(place, row)| _ = writeln!(map, "{place}  {row}"));
    if let Some(start) = image.start() {
        let _ = writeln!(map, "\nThe program starts at {start}.");
    }
    map
}

//! Combines the segments of the objects, puts them in order, and gives them addresses.

use rustc_hash::FxHashMap;

use super::{MOST_PROGRAM_BYTES, PARAGRAPH};
use crate::Error;
use crate::object::{Combine, DATA_GROUP, Object, SegmentKind};

/// The class of the empty segment that marks the end of a program's memory.
pub(crate) const END_CLASS: &str = "MEMORY_END";
const SEGMENT_BYTES: u32 = 0x1_0000;

/// The segments of one name and class, joined.
#[derive(Clone, Debug)]
pub(crate) struct Combined {
    pub(crate) kind: SegmentKind,
    pub(crate) group: Option<String>,
    /// The paragraph that its offsets count from.
    pub(crate) frame: u32,
    pub(crate) start: u32,
    pub(crate) size: u32,
    has_contents: bool,
    /// The number of an object, and of a segment in it.
    parts: Vec<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Arrangement {
    pub(crate) origin: u32,
    /// In address order.
    pub(crate) segments: Vec<Combined>,
    /// For each segment of each object: the index of what it became part of, and its own address.
    parts: FxHashMap<(usize, usize), (usize, u32)>,
    group_frames: FxHashMap<String, u32>,
}

/// The regions of memory, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Region {
    CodeAndFarData,
    NearData,
    NearVariables,
    Stack,
    FarVariables,
    End,
}

impl Combined {
    pub(crate) fn end(&self) -> u32 {
        self.start + self.size
    }
}

impl Arrangement {
    pub(super) fn new(objects: &[Object], origin: u16) -> Result<Self, Error> {
        let mut segments = in_order(combine(objects));
        let (mut parts, mut group_frames) = (FxHashMap::default(), FxHashMap::default());
        let mut end = u32::from(origin);
        for (number, segment) in segments.iter_mut().enumerate() {
            let members =
                segment.parts.iter().map(|&(object, index)| ((object, index), &objects[object].segments[index]));
            let is_common = segment.kind.combine == Combine::Common;
            let aligns = members.clone().map(|(_, part)| part.kind.align).take(if is_common { usize::MAX } else { 1 });
            segment.start = end.next_multiple_of(aligns.max().unwrap_or(1));
            segment.frame = if number == 0 { 0 } else { segment.start / PARAGRAPH };
            for (key, part) in members {
                let start = if is_common { segment.start } else { end.next_multiple_of(part.kind.align) };
                parts.insert(key, (number, start));
                end = end.max(start + part.size);
                if end - u32::from(origin) > MOST_PROGRAM_BYTES {
                    return Err(Error::ProgramTooLarge { bytes: end - u32::from(origin) });
                }
            }
            segment.size = end - segment.start;
            // Only a communal variable is private and larger than a segment.
            let mut reaches = vec![(&segment.kind.name, segment.frame)];
            reaches.retain(|_| segment.kind.combine != Combine::Private);
            if let Some(group) = &segment.group {
                reaches.push((group, *group_frames.entry(group.clone()).or_insert(segment.frame)));
            }
            if let Some((name, frame)) = reaches.into_iter().find(|(_, frame)| end - frame * PARAGRAPH > SEGMENT_BYTES)
            {
                return Err(Error::SegmentTooLarge { segment: name.clone(), bytes: end - frame * PARAGRAPH });
            }
        }
        Ok(Arrangement { origin: origin.into(), segments, parts, group_frames })
    }

    /// What a segment of an object, which is not absolute, became part of, and its own address.
    pub(super) fn part(&self, object: usize, index: usize) -> (&Combined, u32) {
        let (combined, start) = self.parts[&(object, index)];
        (&self.segments[combined], start)
    }

    pub(super) fn group_frame(&self, name: &str) -> u32 {
        self.group_frames.get(&name.to_ascii_uppercase()).copied().unwrap_or(0)
    }

    /// The frame of the group of `segment`, or else its own.
    pub(super) fn widest_frame(&self, segment: &Combined) -> u32 {
        segment.group.as_ref().map_or(segment.frame, |group| self.group_frame(group))
    }

    /// The end of the program's memory.
    pub(crate) fn end(&self) -> u32 {
        self.segments.last().map_or(self.origin, Combined::end)
    }
}

fn combine(objects: &[Object]) -> Vec<Combined> {
    let mut combined: Vec<Combined> = Vec::new();
    let mut shared = FxHashMap::default();
    for (number, object) in objects.iter().enumerate() {
        let members = object.groups.iter().flat_map(|group| group.segments.iter().map(|&index| (index, &group.name)));
        let groups: FxHashMap<usize, &String> = members.collect();
        for (index, segment) in object.segments.iter().enumerate() {
            let slot = match segment.kind.combine {
                Combine::Absolute(_) => continue,
                Combine::Private => combined.len(),
                _ => *shared.entry(segment.kind.key()).or_insert(combined.len()),
            };
            if slot == combined.len() {
                let (kind, parts) = (segment.kind.clone(), Vec::new());
                combined.push(Combined { kind, group: None, frame: 0, start: 0, size: 0, has_contents: false, parts });
            }
            let whole = &mut combined[slot];
            whole.parts.push((number, index));
            whole.size = whole.size.saturating_add(segment.size);
            whole.has_contents |= !segment.data.is_empty();
            whole.group = whole.group.take().or(groups.get(&index).map(|name| name.to_ascii_uppercase()));
        }
    }
    combined
}

/// By region, and within one by the first appearance of the class and then of the segment.
fn in_order(mut segments: Vec<Combined>) -> Vec<Combined> {
    let mut classes = FxHashMap::<String, (usize, bool)>::default();
    for (index, segment) in segments.iter().enumerate() {
        classes.entry(segment.kind.key().1).or_insert((index, false)).1 |= segment.has_contents;
    }
    segments.sort_by_cached_key(|segment| {
        let (first, class_has_contents) = classes[&segment.kind.key().1];
        let region = match segment.group.as_deref() {
            _ if segment.kind.class == END_CLASS => Region::End,
            Some(DATA_GROUP) if segment.kind.combine == Combine::Stack => Region::Stack,
            Some(DATA_GROUP) if segment.has_contents || segment.size == 0 => Region::NearData,
            Some(DATA_GROUP) => Region::NearVariables,
            None if !class_has_contents => Region::FarVariables,
            _ => Region::CodeAndFarData,
        };
        (region, first)
    });
    segments
}

//! Reads OMF objects and libraries. Every index and offset is checked here, so that the linker can trust them.

use super::fields::{Fields, Parsed};
use super::record::*;
use super::*;

const MOST_SEGMENT_BYTES: u32 = 0x1_0000;
/// Repeated data lets a small file describe any amount. No library for a machine of 1 MB comes near this.
const MOST_EXPANDED_BYTES: usize = 64 << 20;
const MOST_NESTED_REPEATS: usize = 32;
/// The classes of the segments that only a debugger reads.
const DEBUG_CLASSES: [&str; 2] = ["DEBSYM", "DEBTYP"];

pub(super) fn file(name: &str, bytes: &[u8]) -> Result<ObjectFile, ObjectError> {
    let (mut at, mut budget) = (0, MOST_EXPANDED_BYTES);
    let objects = match *bytes {
        [LIBRARY_HEADER, low, high, ..] => {
            library(name, bytes, 3 + usize::from(u16::from_le_bytes([low, high])), &mut at, &mut budget)
        }
        _ => module(bytes, &mut at, &mut budget).map(|object| vec![Object { name: name.into(), ..object }]),
    };
    let objects = objects.map_err(|cause| ObjectError { offset: at, cause })?.into();
    Ok(ObjectFile { objects, is_library: bytes[0] == LIBRARY_HEADER })
}

/// The members each start on a page. The dictionary after them says nothing that they do not.
fn library(name: &str, bytes: &[u8], page: usize, at: &mut usize, budget: &mut usize) -> Parsed<Vec<Object>> {
    let mut members = Vec::new();
    *at = page;
    while bytes.get(*at) != Some(&LIBRARY_END) {
        let member = module(bytes, at, budget)?;
        members.push(Object { name: format!("{name}({})", member.name), ..member });
        *at = at.next_multiple_of(page);
    }
    Ok(members)
}

/// Reads the module at `at`, which is left after it, or at the record at fault.
fn module(bytes: &[u8], at: &mut usize, budget: &mut usize) -> Parsed<Object> {
    if !matches!(bytes.get(*at), Some(&(THEADR | LHEADR))) {
        return Err("no module starts here; objects must be in the OMF format of DOS, not COFF or ELF".into());
    }
    let (object, names) = Default::default();
    let mut reader = Reader { object, names, last_data: None, frames: [None; 4], targets: [None; 4], budget };
    loop {
        let (mut fields, length) = Fields::of_record(&bytes[*at..])?;
        reader.record(&mut fields)?;
        *at += length;
        if fields.kind & !1 == MODEND {
            for segment in &mut reader.object.segments {
                if DEBUG_CLASSES.contains(&segment.kind.class.as_str()) {
                    *segment = Segment::new(segment.kind.clone(), 0);
                }
            }
            return Ok(reader.object);
        }
    }
}

struct Reader<'a> {
    object: Object,
    names: Vec<String>,
    last_data: Option<Data>,
    /// The threads: frames and targets that later fix-ups name by number.
    frames: [Option<Frame>; 4],
    targets: [Option<Anchor>; 4],
    budget: &'a mut usize,
}

/// The data record that fix-ups apply to.
struct Data {
    segment: usize,
    offset: u32,
    bytes: u32,
    /// For repeated data: where in the record each byte came from.
    origins: Option<Vec<u16>>,
}

#[derive(Clone, Copy)]
enum Frame {
    Given(Anchor),
    OfLocation,
    OfTarget,
}

/// Checks an index that counts from 1, and counts it from 0.
fn checked(index: usize, count: usize, what: &str) -> Parsed<usize> {
    index.checked_sub(1).filter(|&index| index < count).ok_or_else(|| format!("there is no {what} number {index}"))
}

impl Reader<'_> {
    fn record(&mut self, fields: &mut Fields) -> Parsed<()> {
        let kind = fields.kind & !1;
        match kind {
            THEADR | LHEADR if self.object.name.is_empty() => self.object.name = fields.name()?,
            THEADR | LHEADR | COMENT | TYPDEF | LINNUM | VERNUM | VENDEXT => {}
            LNAMES | LLNAMES => {
                while !fields.is_empty() {
                    self.names.push(fields.name()?);
                }
            }
            SEGDEF => self.segment(fields)?,
            GRPDEF => self.group(fields)?,
            EXTDEF | LEXTDEF | COMDEF | LCOMDEF => {
                while !fields.is_empty() {
                    let (name, _type) = (fields.name()?, fields.index()?);
                    let communal = matches!(kind, COMDEF | LCOMDEF).then(|| communal(fields)).transpose()?;
                    self.object.externals.push(External {
                        name,
                        is_local: matches!(kind, LEXTDEF | LCOMDEF),
                        communal,
                    });
                }
            }
            PUBDEF | LPUBDEF => self.publics(fields, kind == LPUBDEF)?,
            LEDATA | LIDATA => self.data(fields, kind == LIDATA)?,
            FIXUPP => {
                while !fields.is_empty() {
                    match fields.byte()? {
                        first @ 0x80.. => self.fixup(first, fields)?,
                        first => self.thread(first, fields)?,
                    }
                }
            }
            MODEND if fields.byte()? & 0x40 != 0 => self.object.start = Some(self.address(fields)?),
            MODEND => {}
            _ => return Err(format!("records of type {:02X}h are not supported", fields.kind)),
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Parsed<()> {
        *self.budget = self.budget.checked_sub(bytes).ok_or("it expands to far more data than DOS could load")?;
        Ok(())
    }

    fn name(&self, fields: &mut Fields) -> Parsed<String> {
        match fields.index()? {
            0 => Ok(String::new()),
            index => Ok(self.names[checked(index, self.names.len(), "name")?].clone()),
        }
    }

    fn segment_index(&self, fields: &mut Fields) -> Parsed<usize> {
        checked(fields.index()?, self.object.segments.len(), "segment")
    }

    fn segment(&mut self, fields: &mut Fields) -> Parsed<()> {
        let attributes = fields.byte()?;
        let (align, combine) = match (attributes >> 5, attributes >> 2 & 7) {
            (0, _) => (1, Combine::Absolute(u32::from(fields.word()?) * 16 + u32::from(fields.byte()?))),
            (7, _) | (_, 3) => return Err("a segment has unknown attributes".into()),
            (align, combine) => {
                let special = [(0, Combine::Private), (5, Combine::Stack), (6, Combine::Common)];
                let found = special.into_iter().find(|entry| entry.0 == combine);
                (ALIGNMENTS[usize::from(align) - 1], found.map_or(Combine::Public, |entry| entry.1))
            }
        };
        let size = fields.offset()?.saturating_add(if attributes & 2 == 0 { 0 } else { MOST_SEGMENT_BYTES });
        let (name, class) = (self.name(fields)?, self.name(fields)?);
        if size > MOST_SEGMENT_BYTES {
            return Err(format!("the segment `{name}` has more than 64 KB"));
        }
        self.spend(size as usize)?;
        self.object.segments.push(Segment::new(SegmentKind { name, class, align, combine }, size));
        Ok(())
    }

    fn group(&mut self, fields: &mut Fields) -> Parsed<()> {
        let mut group = Group { name: self.name(fields)?, segments: Vec::new() };
        while !fields.is_empty() {
            if fields.byte()? != 0xFF {
                return Err(format!("the group `{}` has a member that is not a segment", group.name));
            }
            group.segments.push(self.segment_index(fields)?);
        }
        self.object.groups.push(group);
        Ok(())
    }

    fn publics(&mut self, fields: &mut Fields, is_local: bool) -> Parsed<()> {
        let group = fields.index()?;
        let target = match fields.index()? {
            0 => Anchor::Absolute(fields.word()?),
            segment => Anchor::Segment(checked(segment, self.object.segments.len(), "segment")?),
        };
        let frame = match target {
            Anchor::Segment(_) if group != 0 => Anchor::Group(checked(group, self.object.groups.len(), "group")?),
            _ => target,
        };
        while !fields.is_empty() {
            let (name, offset, _type) = (fields.name()?, fields.offset()?, fields.index()?);
            self.object.publics.push(Public { name, is_local, address: Address { frame, target, offset } });
        }
        Ok(())
    }

    fn data(&mut self, fields: &mut Fields, is_repeated: bool) -> Parsed<()> {
        let (index, offset) = (self.segment_index(fields)?, fields.offset()?);
        let start = fields.position();
        let (bytes, origins) = if is_repeated {
            let mut expanded = Vec::new();
            while !fields.is_empty() {
                expanded.extend(self.block(fields, start, 0)?);
            }
            let (bytes, origins) = expanded.into_iter().unzip();
            (bytes, Some(origins))
        } else {
            (fields.rest().to_vec(), None)
        };
        let segment = &mut self.object.segments[index];
        if u64::from(offset) + bytes.len() as u64 > segment.size.into() {
            return Err(format!("data lies beyond the end of the segment `{}`", segment.kind.name));
        }
        segment.write(offset, &bytes);
        self.last_data = Some(Data { segment: index, offset, bytes: bytes.len() as u32, origins });
        Ok(())
    }

    /// The bytes that a block of repeated data stands for, each with its place in the record's data.
    fn block(&mut self, fields: &mut Fields, start: usize, depth: usize) -> Parsed<Vec<(u8, u16)>> {
        let (repeats, blocks) = (fields.offset()? as usize, fields.word()?);
        let mut once = Vec::new();
        if depth == MOST_NESTED_REPEATS {
            return Err("repeated data is nested too deeply".into());
        }
        if blocks == 0 {
            let length = fields.byte()?;
            let places = (fields.position() - start..).map(|place| place as u16);
            once.extend(fields.bytes(length.into())?.iter().copied().zip(places));
        }
        for _ in 0..blocks {
            once.extend(self.block(fields, start, depth + 1)?);
        }
        self.spend(once.len().saturating_mul(repeats))?;
        Ok(once.repeat(repeats))
    }

    fn anchor(&self, method: u8, fields: &mut Fields) -> Parsed<Anchor> {
        Ok(match method & 3 {
            0 => Anchor::Segment(self.segment_index(fields)?),
            1 => Anchor::Group(checked(fields.index()?, self.object.groups.len(), "group")?),
            2 => Anchor::External(checked(fields.index()?, self.object.externals.len(), "external symbol")?),
            _ => Anchor::Absolute(fields.word()?),
        })
    }

    fn frame(&self, method: u8, fields: &mut Fields) -> Parsed<Frame> {
        match method {
            0..=3 => self.anchor(method, fields).map(Frame::Given),
            4 => Ok(Frame::OfLocation),
            5 => Ok(Frame::OfTarget),
            _ => Err("a fix-up has an unknown kind of frame".into()),
        }
    }

    fn thread(&mut self, first: u8, fields: &mut Fields) -> Parsed<()> {
        let (method, number) = (first >> 2 & 7, usize::from(first & 3));
        if first & 0x40 == 0 {
            self.targets[number] = Some(self.anchor(method, fields)?);
        } else {
            self.frames[number] = Some(self.frame(method, fields)?);
        }
        Ok(())
    }

    fn address(&self, fields: &mut Fields) -> Parsed<Address> {
        const NO_THREAD: &str = "a fix-up uses a thread that is not defined";
        let methods = fields.byte()?;
        let frame = match methods & 0x80 {
            0 => self.frame(methods >> 4, fields)?,
            _ => self.frames[usize::from(methods >> 4 & 3)].ok_or(NO_THREAD)?,
        };
        let target = match methods & 8 {
            0 => self.anchor(methods, fields)?,
            _ => self.targets[usize::from(methods & 3)].ok_or(NO_THREAD)?,
        };
        let frame = match (frame, &self.last_data) {
            (Frame::Given(frame), _) => frame,
            (Frame::OfLocation, Some(data)) => Anchor::Segment(data.segment),
            _ => target,
        };
        Ok(Address { frame, target, offset: if methods & 4 == 0 { fields.offset()? } else { 0 } })
    }

    fn fixup(&mut self, first: u8, fields: &mut Fields) -> Parsed<()> {
        let place = u16::from_be_bytes([first & 3, fields.byte()?]);
        let known = FIELDS.iter().find(|entry| entry.0 == first >> 2 & 15);
        let (field, is_relative) = (known.ok_or("a fix-up has an unknown type")?.1, first & 0x40 == 0);
        let address = self.address(fields)?;
        let data = self.last_data.as_ref().ok_or("a fix-up comes before any data")?;
        let places: Vec<u32> = match &data.origins {
            Some(origins) => (0..).zip(origins).filter(|(_, origin)| **origin == place).map(|(at, _)| at).collect(),
            None => vec![place.into()],
        };
        if places.iter().any(|at| at + field.bytes() > data.bytes) {
            return Err("a fix-up lies outside its data".into());
        }
        let fixups = places.iter().map(|at| Fixup { at: data.offset + at, field, is_relative, address });
        self.object.segments[data.segment].fixups.extend(fixups);
        self.spend(data.origins.as_ref().map_or(0, Vec::len) + places.len() * size_of::<Fixup>())
    }
}

fn communal(fields: &mut Fields) -> Parsed<Communal> {
    const FAR: u8 = 0x61;
    let is_far = fields.byte()? == FAR;
    let count = if is_far { fields.length()? } else { 1 };
    Ok(Communal { bytes: count.saturating_mul(fields.length()?), is_far })
}

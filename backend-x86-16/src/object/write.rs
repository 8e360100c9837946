//! Writes an object as OMF, with only the records that every DOS linker knows.

use super::record::*;
use super::*;

/// The data of one record. Old linkers take no record above 1,024 bytes.
const MOST_DATA_BYTES: u32 = 1000;
const MOST_FIXUPS: usize = 80;

#[derive(Default)]
struct Record(Vec<u8>);

impl Record {
    fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend_from_slice(bytes);
        self
    }

    fn word(self, word: u32) -> Self {
        self.bytes(&(word as u16).to_le_bytes())
    }

    /// An index that counts from 0 here, and from 1 in the file.
    fn index(self, index: usize) -> Self {
        match index as u16 + 1 {
            short @ ..0x80 => self.bytes(&[short as u8]),
            long => self.bytes(&(long | 0x8000).to_be_bytes()),
        }
    }

    fn name(self, name: &str) -> Self {
        let name = &name.as_bytes()[..name.len().min(u8::MAX.into())];
        self.bytes(&[name.len() as u8]).bytes(name)
    }

    fn anchor(self, anchor: Anchor) -> Self {
        match anchor {
            Anchor::Segment(index) | Anchor::Group(index) | Anchor::External(index) => self.index(index),
            Anchor::Absolute(paragraph) => self.word(paragraph.into()),
        }
    }

    fn address(self, Address { frame, target, offset }: Address) -> Self {
        let method = |anchor| match anchor {
            Anchor::Segment(_) => 0,
            Anchor::Group(_) => 1,
            Anchor::External(_) => 2,
            Anchor::Absolute(_) => 3,
        };
        self.bytes(&[method(frame) << 4 | method(target)]).anchor(frame).anchor(target).word(offset)
    }

    /// A fix-up of the data record that starts at `start`.
    fn fixup(self, fixup: &Fixup, start: u32) -> Self {
        let code = FIELDS.iter().find(|entry| entry.1 == fixup.field).map_or(0, |entry| u16::from(entry.0));
        let head = 0x8000 | u16::from(!fixup.is_relative) << 14 | code << 10 | (fixup.at - start) as u16;
        self.bytes(&head.to_be_bytes()).address(fixup.address)
    }

    fn finish(self, kind: u8, file: &mut Vec<u8>) {
        let record = Record(vec![kind]).word(self.0.len() as u32 + 1).bytes(&self.0).0;
        file.extend_from_slice(&record);
        file.push(record.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte)));
    }
}

impl Object {
    /// The file for a compiled object: one whose fix-ups are in order, and which has nothing local, communal or
    /// absolute.
    pub(crate) fn to_omf(&self) -> Vec<u8> {
        let (mut file, new) = (Vec::new(), Record::default);
        new().name(&self.name).finish(THEADR, &mut file);
        let segment_names = self.segments.iter().flat_map(|segment| [&*segment.kind.name, &segment.kind.class]);
        for name in [""].into_iter().chain(segment_names).chain(self.groups.iter().map(|group| &*group.name)) {
            new().name(name).finish(LNAMES, &mut file);
        }
        for (index, segment) in self.segments.iter().enumerate() {
            let head = new().bytes(&[attributes(&segment.kind)]).word(segment.size);
            head.index(2 * index + 1).index(2 * index + 2).index(0).finish(SEGDEF, &mut file);
        }
        for (index, group) in self.groups.iter().enumerate() {
            let head = new().index(2 * self.segments.len() + 1 + index);
            let members = group.segments.iter().fold(head, |record, &segment| record.bytes(&[0xFF]).index(segment));
            members.finish(GRPDEF, &mut file);
        }
        for external in &self.externals {
            new().name(&external.name).bytes(&[0]).finish(EXTDEF, &mut file);
        }
        for Public { name, address, .. } in &self.publics {
            let group = if let Anchor::Group(group) = address.frame { new().index(group) } else { new().bytes(&[0]) };
            group.anchor(address.target).name(name).word(address.offset).bytes(&[0]).finish(PUBDEF, &mut file);
        }
        self.segments.iter().enumerate().for_each(|(index, segment)| contents(index, segment, &mut file));
        self.start.map_or(new().bytes(&[0]), |start| new().bytes(&[0xC1]).address(start)).finish(MODEND, &mut file);
        file
    }
}

fn attributes(kind: &SegmentKind) -> u8 {
    let align = ALIGNMENTS.iter().position(|&align| align == kind.align).map_or(0, |index| index as u8 + 1);
    let combine = match kind.combine {
        Combine::Private | Combine::Absolute(_) => 0,
        Combine::Public => 2,
        Combine::Stack => 5,
        Combine::Common => 6,
    };
    align << 5 | combine << 2
}

fn contents(index: usize, segment: &Segment, file: &mut Vec<u8>) {
    let (mut start, mut fixups) = (0, &segment.fixups[..]);
    while start < segment.data.len() as u32 {
        // A record ends before a field that it would cut in two.
        let limit = (start + MOST_DATA_BYTES).min(segment.data.len() as u32);
        let inside = fixups.iter().take(MOST_FIXUPS).take_while(|fixup| fixup.at + fixup.field.bytes() <= limit);
        let (these, rest) = fixups.split_at(inside.count());
        let end = rest.first().map_or(limit, |next| next.at.min(limit));
        let data = &segment.data[start as usize..end as usize];
        Record::default().index(index).word(start).bytes(data).finish(LEDATA, file);
        if !these.is_empty() {
            these.iter().fold(Record::default(), |record, fixup| record.fixup(fixup, start)).finish(FIXUPP, file);
        }
        (start, fixups) = (end, rest);
    }
}

//! Relocatable code: segments, symbols and fix-ups, as Intel's object module format (OMF) has them.
//!
//! The compiled program and every object that is linked with it take this one form.

mod fields;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::sync::Arc;

/// The group of the segments that DS reaches.
pub(crate) const DATA_GROUP: &str = "DGROUP";

/// The contents of an `.obj` or `.lib` file, to be linked with a program.
#[derive(Clone, Debug)]
pub struct ObjectFile {
    pub(crate) objects: Arc<[Object]>,
    /// A library gives only the members that something needs.
    pub(crate) is_library: bool,
}

/// Why a file is not an object or library that can be linked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a usable OMF object: {cause} (the record at byte {offset})")]
#[non_exhaustive]
pub struct ObjectError {
    /// Where in the file the faulty record starts.
    pub offset: usize,
    /// What is wrong with it.
    pub cause: String,
}

impl ObjectFile {
    /// Reads an OMF object or library. `name` stands for it in the linker's errors and in the map.
    ///
    /// # Errors
    /// If the bytes are malformed, or use a record that 16-bit assemblers do not write.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, ObjectError> {
        read::file(name, bytes)
    }
}

/// One object module. Its parts refer to each other by their indices.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Object {
    pub(crate) name: String,
    pub(crate) segments: Vec<Segment>,
    pub(crate) groups: Vec<Group>,
    pub(crate) externals: Vec<External>,
    pub(crate) publics: Vec<Public>,
    /// Where the program starts.
    pub(crate) start: Option<Address>,
}

/// What a segment is called, and how it joins the others of its name and class.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SegmentKind {
    pub(crate) name: String,
    pub(crate) class: String,
    pub(crate) align: u32,
    pub(crate) combine: Combine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Combine {
    Private,
    /// One after another.
    Public,
    /// Likewise, and the program starts with its stack pointer at their end.
    Stack,
    /// On top of each other.
    Common,
    /// It only names the memory at this address.
    Absolute(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segment {
    pub(crate) kind: SegmentKind,
    pub(crate) size: u32,
    /// Its contents, as far as it has any.
    pub(crate) data: Vec<u8>,
    pub(crate) fixups: Vec<Fixup>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub(crate) name: String,
    pub(crate) segments: Vec<usize>,
}

/// A symbol that the object uses.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct External {
    pub(crate) name: String,
    /// Whether only this object can define it.
    pub(crate) is_local: bool,
    pub(crate) communal: Option<Communal>,
}

/// The room that the linker makes for a variable if nothing defines it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Communal {
    pub(crate) bytes: u32,
    pub(crate) is_far: bool,
}

/// A symbol that the object defines.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Public {
    pub(crate) name: String,
    pub(crate) is_local: bool,
    pub(crate) address: Address,
}

/// Something whose place the linker decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    Segment(usize),
    Group(usize),
    External(usize),
    /// The memory at this paragraph.
    Absolute(u16),
}

/// The byte that lies `offset` beyond `target`, as a segment register that points to `frame` sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Address {
    pub(crate) frame: Anchor,
    pub(crate) target: Anchor,
    pub(crate) offset: u32,
}

/// A part of `address` that the linker adds to the data at `at`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fixup {
    pub(crate) at: u32,
    pub(crate) field: Field,
    /// Whether the offset counts from the end of the field, as that of a near call does.
    pub(crate) is_relative: bool,
    pub(crate) address: Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    LowByte,
    HighByte,
    Offset,
    Offset32,
    Segment,
    /// An offset and then a segment.
    Pointer,
    Pointer48,
}

impl Field {
    pub(crate) fn bytes(self) -> u32 {
        match self {
            Field::LowByte | Field::HighByte => 1,
            Field::Offset | Field::Segment => 2,
            Field::Offset32 | Field::Pointer => 4,
            Field::Pointer48 => 6,
        }
    }

    pub(crate) fn has_segment(self) -> bool {
        matches!(self, Field::Segment | Field::Pointer | Field::Pointer48)
    }
}

impl SegmentKind {
    pub(crate) fn new(name: impl Into<String>, class: &str, align: u32, combine: Combine) -> Self {
        SegmentKind { name: name.into(), class: class.into(), align, combine }
    }

    /// What the segments that combine have in common. As to Microsoft's linker, the case of letters is nothing.
    pub(crate) fn key(&self) -> (String, String) {
        (self.name.to_ascii_uppercase(), self.class.to_ascii_uppercase())
    }
}

impl Segment {
    pub(crate) fn new(kind: SegmentKind, size: u32) -> Self {
        Segment { kind, size, data: Vec::new(), fixups: Vec::new() }
    }

    pub(crate) fn write(&mut self, at: u32, bytes: &[u8]) {
        let (start, end) = (at as usize, at as usize + bytes.len());
        self.data.resize(self.data.len().max(end), 0);
        self.data[start..end].copy_from_slice(bytes);
    }
}

impl Address {
    /// An address in the frame of its own target.
    pub(crate) fn of(target: Anchor, offset: u32) -> Self {
        Address { frame: target, target, offset }
    }
}

/// The types of records. An odd type is the form of the one before it with 32-bit offsets.
mod record {
    pub(super) const THEADR: u8 = 0x80;
    pub(super) const LHEADR: u8 = 0x82;
    pub(super) const COMENT: u8 = 0x88;
    pub(super) const MODEND: u8 = 0x8A;
    pub(super) const EXTDEF: u8 = 0x8C;
    pub(super) const TYPDEF: u8 = 0x8E;
    pub(super) const PUBDEF: u8 = 0x90;
    pub(super) const LINNUM: u8 = 0x94;
    pub(super) const LNAMES: u8 = 0x96;
    pub(super) const SEGDEF: u8 = 0x98;
    pub(super) const GRPDEF: u8 = 0x9A;
    pub(super) const FIXUPP: u8 = 0x9C;
    pub(super) const LEDATA: u8 = 0xA0;
    pub(super) const LIDATA: u8 = 0xA2;
    pub(super) const COMDEF: u8 = 0xB0;
    pub(super) const LEXTDEF: u8 = 0xB4;
    pub(super) const LPUBDEF: u8 = 0xB6;
    pub(super) const LCOMDEF: u8 = 0xB8;
    pub(super) const LLNAMES: u8 = 0xCA;
    pub(super) const VERNUM: u8 = 0xCC;
    pub(super) const VENDEXT: u8 = 0xCE;
    pub(super) const LIBRARY_HEADER: u8 = 0xF0;
    pub(super) const LIBRARY_END: u8 = 0xF1;
}

/// The alignments by their codes, from 1.
const ALIGNMENTS: [u32; 6] = [1, 2, 16, 256, 4, 4096];
/// The fields by their codes.
const FIELDS: [(u8, Field); 9] = [
    (0, Field::LowByte),
    (1, Field::Offset),
    (2, Field::Segment),
    (3, Field::Pointer),
    (4, Field::HighByte),
    (5, Field::Offset),
    (9, Field::Offset32),
    (11, Field::Pointer48),
    (13, Field::Offset32),
];

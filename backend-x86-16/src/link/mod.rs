//! The linker: joins objects into the image that is loaded.
//!
//! It follows Microsoft's LINK in what combines and in what a fix-up means. The order is its own, so that what has no
//! contents comes last and takes no room in the file.

mod arrange;
mod fixups;
mod symbols;

pub(crate) use self::arrange::{Arrangement, END_CLASS};
pub(crate) use self::symbols::{Symbols, choose_objects};
use crate::Error;
use crate::object::{Address, Anchor, Combine, Object};

pub(crate) const PARAGRAPH: u32 = 16;
/// What DOS can give a program on a machine with 640 KB.
pub(crate) const MOST_PROGRAM_BYTES: u32 = 640 * 1024;

/// A place in the image, by the paragraph at which its segment starts and its offset there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) segment: u16,
    pub(crate) offset: u16,
}

impl Place {
    pub(crate) fn linear(self) -> u32 {
        u32::from(self.segment) * PARAGRAPH + u32::from(self.offset)
    }

    /// The place of `linear` in the segment at paragraph `frame`.
    fn within(frame: u32, linear: u32) -> Self {
        Place { segment: frame as u16, offset: linear.wrapping_sub(frame * PARAGRAPH) as u16 }
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:04X}:{:04X}", self.segment, self.offset)
    }
}

/// A program whose every address is known.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub(crate) objects: Vec<Object>,
    pub(crate) arrangement: Arrangement,
    /// From address 0 to the end of the contents. Those before the origin are not part of the file.
    pub(crate) bytes: Vec<u8>,
    /// The words that hold a segment, to which the loader adds that of the image.
    pub(crate) relocations: Vec<Place>,
}

/// What an anchor or address has come to.
#[derive(Clone, Copy)]
struct Located {
    /// A paragraph.
    frame: u32,
    linear: u32,
    /// Whether these are addresses of the machine, not of the image.
    is_absolute: bool,
}

/// Links `objects`, the first segment starting at offset `origin`. Fix-ups for undefined symbols are left undone.
pub(crate) fn link(objects: Vec<Object>, symbols: &Symbols, origin: u16) -> Result<Image, Error> {
    let arrangement = Arrangement::new(&objects, origin)?;
    let mut image = Image { objects, arrangement, bytes: Vec::new(), relocations: Vec::new() };
    image.bytes = image.contents();
    (image.bytes, image.relocations) = fixups::apply(&image, symbols)?;
    Ok(image)
}

impl Image {
    fn contents(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.arrangement.origin as usize];
        for (number, object) in self.objects.iter().enumerate() {
            for (index, segment) in object.segments.iter().enumerate() {
                let part = self.locate(number, Anchor::Segment(index));
                if let Some(part) = part.filter(|part| !part.is_absolute && !segment.data.is_empty()) {
                    bytes.resize(bytes.len().max(part.linear as usize + segment.data.len()), 0);
                    // Where common segments lie on each other, the gaps of one must not wipe out another.
                    let pairs = bytes[part.linear as usize..].iter_mut().zip(&segment.data);
                    pairs.filter(|(_, byte)| **byte != 0).for_each(|(place, byte)| *place = *byte);
                }
            }
        }
        bytes
    }

    /// Where an anchor of `object` is, unless it is an external symbol.
    fn locate(&self, object: usize, anchor: Anchor) -> Option<Located> {
        let absolute = |linear| Located { frame: linear / PARAGRAPH, linear, is_absolute: true };
        Some(match anchor {
            Anchor::Segment(index) => match self.objects[object].segments[index].kind.combine {
                Combine::Absolute(linear) => absolute(linear),
                _ => {
                    let (segment, linear) = self.arrangement.part(object, index);
                    Located { frame: segment.frame, linear, is_absolute: false }
                }
            },
            Anchor::Group(index) => {
                let frame = self.arrangement.group_frame(&self.objects[object].groups[index].name);
                Located { frame, linear: frame * PARAGRAPH, is_absolute: false }
            }
            Anchor::Absolute(paragraph) => absolute(u32::from(paragraph) * PARAGRAPH),
            Anchor::External(_) => return None,
        })
    }

    fn locate_address(&self, object: usize, address: Address) -> Option<Located> {
        let (frame, target) = (self.locate(object, address.frame)?, self.locate(object, address.target)?);
        Some(Located { linear: target.linear.wrapping_add(address.offset), ..frame })
    }

    /// The place of an address of `object`, if it is in the image.
    pub(crate) fn place(&self, object: usize, address: Address) -> Option<Place> {
        let located = self.locate_address(object, address).filter(|located| !located.is_absolute)?;
        Some(Place::within(located.frame, located.linear))
    }

    /// Where the first object that says so starts the program.
    pub(crate) fn start(&self) -> Option<Place> {
        self.objects.iter().enumerate().find_map(|(number, object)| self.place(number, object.start?))
    }

    /// The end of the stack segment, as its group sees it.
    pub(crate) fn stack_top(&self) -> Option<Place> {
        let stack = self.arrangement.segments.iter().find(|segment| segment.kind.combine == Combine::Stack)?;
        Some(Place::within(self.arrangement.widest_frame(stack), stack.end() & !1))
    }

    /// The bytes from the origin on.
    pub(crate) fn contents_of_file(&self) -> &[u8] {
        &self.bytes[self.arrangement.origin as usize..]
    }
}

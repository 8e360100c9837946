//! Writes addresses into the image, and refuses any that its field cannot hold.

use super::{Image, Located, PARAGRAPH, Place, Symbols};
use crate::Error;
use crate::object::{Anchor, Field, Fixup};

/// The bytes of the image with every fix-up done, and the relocations.
pub(super) fn apply(image: &Image, symbols: &Symbols) -> Result<(Vec<u8>, Vec<Place>), Error> {
    let (mut bytes, mut relocations) = (image.bytes.clone(), Vec::new());
    for (number, object) in image.objects.iter().enumerate() {
        let locate = |anchor| match anchor {
            Anchor::External(index) => {
                let (owner, address) = symbols.find(&image.objects, number, index)?;
                image.locate_address(owner, address)
            }
            _ => image.locate(number, anchor),
        };
        for (index, segment) in object.segments.iter().enumerate() {
            let Some(part) = locate(Anchor::Segment(index)).filter(|part| !part.is_absolute) else { continue };
            let reach = image.arrangement.widest_frame(image.arrangement.part(number, index).0);
            for fixup in &segment.fixups {
                let Some((frame, target)) = locate(fixup.address.frame).zip(locate(fixup.address.target)) else {
                    continue;
                };
                let at = part.linear + fixup.at;
                let field = &mut bytes[at as usize..][..fixup.field.bytes() as usize];
                let done = match fixup.is_relative {
                    true => add_distance(field, fixup, at, [part.frame, reach], target),
                    false => add_address(field, fixup, frame, target),
                };
                done.ok_or_else(|| Error::FixupOverflow {
                    object: object.name.clone(),
                    segment: segment.kind.name.clone(),
                    offset: fixup.at,
                    target: match fixup.address.target {
                        Anchor::Segment(index) => object.segments[index].kind.name.clone(),
                        Anchor::Group(index) => object.groups[index].name.clone(),
                        Anchor::External(index) => object.externals[index].name.clone(),
                        Anchor::Absolute(paragraph) => format!("{paragraph:04X}:0000"),
                    },
                })?;
                if fixup.field.has_segment() && !frame.is_absolute {
                    relocations.push(Place::within(part.frame, at + fixup.field.bytes() - 2));
                }
            }
        }
    }
    Ok((bytes, relocations))
}

fn add(field: &mut [u8], amount: u32) {
    let mut number = [0; 4];
    number[..field.len()].copy_from_slice(field);
    field.copy_from_slice(&u32::from_le_bytes(number).wrapping_add(amount).to_le_bytes()[..field.len()]);
}

/// The offset of `linear` from the paragraph `frame`, if one segment spans both.
fn offset_from(frame: u32, linear: u32) -> Option<u32> {
    linear.checked_sub(frame * PARAGRAPH).filter(|&offset| offset <= 0x1_0000)
}

fn add_address(field: &mut [u8], fixup: &Fixup, frame: Located, target: Located) -> Option<()> {
    // An absolute symbol is a number, whatever the frame. The displacement may stand for a negative one, and wraps.
    let base = if target.is_absolute && !frame.is_absolute { target.frame } else { frame.frame };
    let offset = || Some(offset_from(base, target.linear)?.wrapping_add(fixup.address.offset));
    let (low, segment) = field.split_at_mut(field.len() - if fixup.field.has_segment() { 2 } else { 0 });
    match fixup.field {
        Field::Segment => {}
        Field::HighByte => add(low, offset()? >> 8),
        _ => add(low, offset()?),
    }
    add(segment, frame.frame);
    Some(())
}

/// The field is at `at`, in code that runs with one of the `frames` in CS.
fn add_distance(field: &mut [u8], fixup: &Fixup, at: u32, frames: [u32; 2], target: Located) -> Option<()> {
    frames.into_iter().find_map(|frame| offset_from(frame, target.linear)).filter(|_| !target.is_absolute)?;
    let distance = target.linear.wrapping_add(fixup.address.offset).wrapping_sub(at + fixup.field.bytes());
    match fixup.field {
        Field::LowByte => field[0] = i8::try_from((distance as i16).wrapping_add((field[0] as i8).into())).ok()? as u8,
        Field::Offset | Field::Offset32 => add(field, distance),
        _ => return None,
    }
    Some(())
}

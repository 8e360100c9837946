//! The files that run: DOS's `.EXE` and `.COM`, and a raw image.

use crate::Error;
use crate::link::{END_CLASS, Image, PARAGRAPH};

const PAGE: u32 = 512;
/// The size of the fixed part of an `.EXE`'s header, which the relocations follow.
const FIXED_HEADER: u32 = 28;
/// The offset at which a `.COM` is loaded, after its program segment prefix.
pub(crate) const COM_ORIGIN: u16 = 0x100;
/// What is left of a segment by the prefix, and by the stack on which DOS starts the program.
const MOST_COM_BYTES: usize = 0x1_0000 - 2 * COM_ORIGIN as usize;
const ADDRESS_SPACE: u32 = 1 << 20;
const BOOT_ADDRESS: u32 = 0x7C00;
/// The code of a boot sector, and the mark after it.
const BOOT_CODE_BYTES: usize = 510;
const BOOT_MARK: [u8; 2] = [0x55, 0xAA];

pub(crate) fn exe(image: &Image) -> Result<Vec<u8>, Error> {
    let relocation_count = u16::try_from(image.relocations.len()).map_err(|_| Error::TooManyRelocations)?;
    let header_bytes = (FIXED_HEADER + 4 * u32::from(relocation_count)).next_multiple_of(PARAGRAPH);
    let image_bytes = image.bytes.len() as u32;
    let file_bytes = header_bytes + image_bytes;
    let extra_paragraphs = (image.arrangement.end() - image_bytes).div_ceil(PARAGRAPH) as u16;
    let (start, stack) = (image.start().ok_or(Error::NoEntry)?, image.stack_top());
    // Asking for no more than is needed leaves the rest of memory free for the heap. A program without a stack
    // segment counts on having it all, and one that marks its end gives the rest back itself.
    let takes_all = stack.is_none() || image.arrangement.segments.iter().any(|segment| segment.kind.class == END_CLASS);
    let stack = stack.unwrap_or_default();
    let header = [
        u16::from_le_bytes(*b"MZ"),
        (file_bytes % PAGE) as u16,
        file_bytes.div_ceil(PAGE) as u16,
        relocation_count,
        (header_bytes / PARAGRAPH) as u16,
        extra_paragraphs,
        // With 0 here, DOS would load the program at the top of memory.
        if takes_all { u16::MAX } else { extra_paragraphs.max(1) },
        stack.segment,
        stack.offset,
        0,
        start.offset,
        start.segment,
        FIXED_HEADER as u16,
        0,
    ];
    let relocations = image.relocations.iter().flat_map(|place| [place.offset, place.segment]);
    let mut file: Vec<u8> = header.into_iter().chain(relocations).flat_map(u16::to_le_bytes).collect();
    file.resize(header_bytes as usize, 0);
    file.extend_from_slice(&image.bytes);
    Ok(file)
}

pub(crate) fn com(image: &Image) -> Result<Vec<u8>, Error> {
    let mut file = image.contents_of_file().to_vec();
    if !image.relocations.is_empty() {
        add_relocator(&mut file, image);
    }
    if file.len() > MOST_COM_BYTES { Err(Error::ComTooLarge { bytes: file.len() as u32 }) } else { Ok(file) }
}

/// DOS does not relocate a `.COM`. So its first bytes give way to a jump to code at the end, which puts them back,
/// relocates, and jumps to the start. The variables may then overwrite that code.
fn add_relocator(file: &mut Vec<u8>, image: &Image) {
    const MOV_AX_CS: [u8; 2] = [0x8C, 0xC8];
    const MOV_MEMORY_BYTE: [u8; 2] = [0xC6, 0x06];
    const ADD_MEMORY_AX: [u8; 2] = [0x01, 0x06];
    let jump = |from: usize, to: usize| [&[0xE9], &(to.wrapping_sub(from + 3) as u16).to_le_bytes()[..]].concat();
    let displaced: Vec<u8> = file.splice(..3, jump(0, file.len())).collect();
    for (address, byte) in (COM_ORIGIN..).zip(displaced) {
        file.extend([MOV_MEMORY_BYTE, address.to_le_bytes()].concat().into_iter().chain([byte]));
    }
    file.extend(MOV_AX_CS);
    file.extend(
        image.relocations.iter().flat_map(|place| [ADD_MEMORY_AX, (place.linear() as u16).to_le_bytes()]).flatten(),
    );
    file.extend(jump(file.len(), 0));
}

/// The image for the paragraph `segment`. One that can be a boot sector is filled up and marked as one.
pub(crate) fn bin(image: &Image, segment: u16) -> Result<Vec<u8>, Error> {
    let (base, origin) = (u32::from(segment) * PARAGRAPH, image.arrangement.origin);
    if base + image.bytes.len() as u32 > ADDRESS_SPACE {
        return Err(Error::BeyondMemory { bytes: image.contents_of_file().len() as u32 });
    }
    let mut file = image.contents_of_file().to_vec();
    for place in &image.relocations {
        let word = &mut file[(place.linear() - origin) as usize..][..2];
        word.copy_from_slice(&u16::from_le_bytes([word[0], word[1]]).wrapping_add(segment).to_le_bytes());
    }
    if base + origin == BOOT_ADDRESS && file.len() <= BOOT_CODE_BYTES {
        file.resize(BOOT_CODE_BYTES, 0);
        file.extend(BOOT_MARK);
    }
    Ok(file)
}

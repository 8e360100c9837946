//! The MZ executable format of DOS.

use crate::link::{Linked, PARAGRAPH};

const PAGE: u32 = 512;
/// The size of the header's fixed part, which the relocations follow.
const FIXED_HEADER: u32 = 28;

pub(crate) fn write(program: &Linked) -> Vec<u8> {
    let header_bytes = (FIXED_HEADER + 4 * program.relocations.len() as u32).next_multiple_of(PARAGRAPH);
    let image_bytes = program.image.len() as u32;
    let file_bytes = header_bytes + image_bytes;
    let extra_paragraphs = (program.data.memory_bytes - image_bytes).div_ceil(PARAGRAPH) as u16;
    let start = program.routines.first().map(|routine| routine.place).unwrap_or_default();
    let header = [
        u16::from_le_bytes(*b"MZ"),
        (file_bytes % PAGE) as u16,
        file_bytes.div_ceil(PAGE) as u16,
        program.relocations.len() as u16,
        (header_bytes / PARAGRAPH) as u16,
        // Asking for no more than is needed leaves the rest of memory free for the heap.
        extra_paragraphs,
        extra_paragraphs,
        program.data.segment,
        program.data.stack_top,
        0,
        start.offset,
        start.segment,
        FIXED_HEADER as u16,
        0,
    ];
    let relocations = program.relocations.iter().flat_map(|place| [place.offset, place.segment]);
    let mut file: Vec<u8> = header.into_iter().chain(relocations).flat_map(u16::to_le_bytes).collect();
    file.resize(header_bytes as usize, 0);
    file.extend_from_slice(&program.image);
    file
}

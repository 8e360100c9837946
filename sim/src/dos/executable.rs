//! The `.COM` and MZ `.EXE` formats.

use super::arena::TOP;
use super::process::PSP_PARAGRAPHS;
use crate::LoadError;
use crate::memory::{Far, Memory, Segmented, far};

/// Where programs are loaded. With the PSP below, that leaves them 608 KB.
pub(crate) const IMAGE_SEGMENT: u16 = 0x0810;

const HEADER_BYTES: usize = 28;
const PAGE: usize = 512;
const AVAILABLE: usize = (TOP - IMAGE_SEGMENT) as usize * 16;

/// One segment, less the PSP and the return address on the stack.
const MAX_COM_BYTES: usize = 0x1_0000 - 0x100 - 2;

/// A program that has been put in memory at [`IMAGE_SEGMENT`].
pub(crate) struct Loaded {
    pub entry: Far,
    pub stack: Far,
    pub image_bytes: usize,
    /// The first segment above the program's memory.
    pub end: u16,
}

/// Like DOS, goes by the signature and not by the file's name.
pub(crate) fn load(file: &[u8], memory: &mut Memory) -> Result<Loaded, LoadError> {
    match file {
        [] => Err(LoadError::Empty),
        [b'M', b'Z', ..] | [b'Z', b'M', ..] => load_exe(file, memory),
        _ => load_com(file, memory),
    }
}

fn load_com(file: &[u8], memory: &mut Memory) -> Result<Loaded, LoadError> {
    if file.len() > MAX_COM_BYTES {
        return Err(LoadError::TooLarge { needed: file.len(), available: MAX_COM_BYTES });
    }
    let segment = IMAGE_SEGMENT - PSP_PARAGRAPHS;
    let (entry, stack) = (far(segment, 0x100), far(segment, 0xFFFE));
    memory.set_bytes(entry, file);
    memory.set_word(stack, 0);
    Ok(Loaded { entry, stack, image_bytes: file.len(), end: TOP })
}

fn load_exe(file: &[u8], memory: &mut Memory) -> Result<Loaded, LoadError> {
    let malformed = |reason: String| Err(LoadError::MalformedExe(reason));
    if file.len() < HEADER_BYTES {
        return malformed(format!("the header needs {HEADER_BYTES} bytes, but the file has {}", file.len()));
    }
    let word = |position: usize| u16::from_le_bytes([file[position], file[position + 1]]);
    let [last_page, pages, relocations, header, least_extra, most_extra, table] =
        [2, 4, 6, 8, 10, 12, 24].map(|position| usize::from(word(position)));

    let start = header * 16;
    let declared_end = (pages * PAGE).saturating_sub((PAGE - last_page % PAGE) % PAGE);
    // DOS goes by whole pages, and some old linkers relied on it by leaving the size of the last one unset.
    if declared_end > file.len() && (last_page != 0 || declared_end - file.len() >= PAGE) {
        return malformed(format!("the header gives a size of {declared_end} bytes, but the file has {}", file.len()));
    }
    let Some(image) = file.get(start..declared_end.min(file.len())).filter(|image| !image.is_empty()) else {
        return malformed(format!("a header of {start} bytes leaves no code in a program of {declared_end}"));
    };
    if relocations > 0 && table + 4 * relocations > file.len() {
        return malformed(format!("the {relocations} relocations at offset {table} run past the end of the file"));
    }
    let with_extra = |paragraphs: usize| pages * PAGE - start + paragraphs * 16;
    let needed = with_extra(least_extra);
    if needed > AVAILABLE {
        return Err(LoadError::TooLarge { needed, available: AVAILABLE });
    }
    let size = if most_extra == 0 { AVAILABLE } else { with_extra(most_extra).clamp(needed, AVAILABLE) };

    let base = far(IMAGE_SEGMENT, 0).linear();
    let address = |segment: usize, offset: usize| far(word(segment).wrapping_add(IMAGE_SEGMENT), word(offset));
    memory[base..][..image.len()].copy_from_slice(image);
    for number in 0..relocations {
        let at = address(table + 4 * number + 2, table + 4 * number);
        if !(base..base + needed - 1).contains(&at.linear()) {
            return malformed(format!("relocation {} lies outside the program", number + 1));
        }
        memory.set_word(at, memory.word(at).wrapping_add(IMAGE_SEGMENT));
    }
    let entry = address(22, 20);
    if !(base..base + image.len()).contains(&entry.linear()) {
        return malformed(format!("the entry point {:04X}:{:04X} lies outside the program", word(22), word(20)));
    }
    Ok(Loaded { entry, stack: address(14, 16), image_bytes: image.len(), end: IMAGE_SEGMENT + (size / 16) as u16 })
}

//! What a program finds below itself when it starts: its environment and its program segment prefix (PSP).

use super::files::MAX_HANDLES;
use crate::console::text::Codec;
use crate::memory::{Far, Memory, Segmented, far};
use crate::{Config, LoadError};

pub(crate) const PSP_PARAGRAPHS: u16 = 0x10;

/// How far below the PSP the environment starts. The last of these paragraphs is the header of the PSP's block.
pub(super) const ENVIRONMENT_PARAGRAPHS: u16 = 0x10;

/// Where the PSP has the command line, and where the disk transfer area is at first.
pub(super) const COMMAND_TAIL: u16 = 0x80;

const MAX_TAIL: usize = 126;

pub(super) fn write_environment(memory: &mut Memory, segment: u16, config: &Config, codec: &mut Codec) {
    let name = config.program_name.rsplit(['/', '\\']).next().unwrap_or_default().to_ascii_uppercase();
    // The variables, an empty one to end them, a count of one, and the program's path.
    let mut block = b"COMSPEC=C:\\COMMAND.COM\0PATH=C:\\\0\0\x01\0C:\\".to_vec();
    block.extend(codec.encode(&name));
    block.truncate(usize::from(ENVIRONMENT_PARAGRAPHS - 1) * 16 - 1);
    block.push(0);
    memory.set_bytes(far(segment, 0), &block);
}

/// Writes the PSP of a program whose memory ends before the segment `end`.
pub(super) fn write_psp(
    memory: &mut Memory,
    psp: u16,
    end: u16,
    config: &Config,
    codec: &mut Codec,
) -> Result<(), LoadError> {
    let tail = codec.encode(&config.arguments.iter().flat_map(|argument| [" ", argument]).collect::<String>());
    if tail.len() > MAX_TAIL {
        return Err(LoadError::ArgumentsTooLong(tail.len()));
    }
    let mut handles = [0xFF; MAX_HANDLES];
    handles[..5].copy_from_slice(&[1, 1, 1, 0, 2]);
    let exit_vectors: Vec<u8> = memory.bytes_from(Far::vector(0x22)).take(12).collect();
    let fields: [(u16, &[u8]); 14] = [
        (0x00, &[0; PSP_PARAGRAPHS as usize * 16]),
        (0x00, &[0xCD, 0x20]), // int 20h
        (0x02, &end.to_le_bytes()),
        (0x0A, &exit_vectors),
        (0x16, &psp.to_le_bytes()), // the parent
        (0x18, &handles),
        (0x2C, &(psp - ENVIRONMENT_PARAGRAPHS).to_le_bytes()),
        (0x32, &[MAX_HANDLES as u8, 0, 0x18, 0]), // the size and the address of the handle table
        (0x36, &psp.to_le_bytes()),
        (0x50, &[0xCD, 0x21, 0xCB]), // int 21h, retf
        (0x5D, &[b' '; 11]),         // the names in the two file control blocks
        (0x6D, &[b' '; 11]),
        (COMMAND_TAIL, &[tail.len() as u8]),
        (COMMAND_TAIL + 1, &[&tail, &b"\r"[..]].concat()),
    ];
    for (offset, bytes) in fields {
        memory.set_bytes(far(psp, offset), bytes);
    }
    Ok(())
}

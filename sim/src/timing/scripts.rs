//! Where the clocks of each instruction fall, written as scripts with one character a step.
//!
//! | step | the execution unit |
//! | --- | --- |
//! | `q` | takes a byte from the queue, waiting for it if need be |
//! | `1` to `9` | works for that many clocks |
//! | `r`, `w` | reads or writes an operand |
//! | `s` | suspends prefetching |
//! | `j` | empties the queue and resumes prefetching at the target of a jump |
//!
//! An instruction's script covers what is known once it is decoded. What depends on data (a taken jump, the passes
//! of a multiplication) is added during execution, as plain work or as a [`Routine`].

use crate::cpu::Layout;

/// The shared endings of instructions, in the order of [`Routine::SCRIPTS`].
#[derive(Clone, Copy)]
pub(crate) enum Routine {
    Jump,
    RelativeJump,
    ShortJump,
    NearCall,
    FarCall,
    Return,
    Interrupt,
    InterruptReturn,
    Read,
    Write,
    Movs,
    Stos,
    Lods,
    Cmps,
    Scas,
}

impl Routine {
    pub(super) const SCRIPTS: [&str; Routine::Scas as usize + 1] = [
        "j",
        "s4j",
        "1s4j",
        "s4j3w",
        "s4w3j3w",
        "j2",
        "3r1rs3w1s4w3j3w",
        "2rs3rj2r1",
        "r",
        "1w",
        "r1w3",
        "w3",
        "r3",
        "1r2r4",
        "2r4",
    ];
}

/// The script of a whole instruction.
pub(super) fn script(layout: Layout) -> String {
    let (on_register, on_memory) = body(layout.opcode, layout.modrm.unwrap_or(0) >> 3 & 7);
    let (operand, body) = match layout.modrm {
        None => ("1".to_owned(), on_register),
        Some(0xC0..) => ("q".to_owned(), on_register),
        Some(modrm) => (format!("q{}", effective_address(modrm)), on_memory),
    };
    let immediate = if layout.opcode & 1 == 1 { "qq" } else { "q1" };
    format!("{}q{operand}{}", "q1".repeat(layout.prefixes), body.replace('i', immediate))
}

/// Intel's figure for an address, less two clocks that overlap the operand's bus cycle.
fn effective_address(modrm: u8) -> String {
    let registers = match modrm & 7 {
        0 | 3 => 5,
        1 | 2 => 6,
        _ => 3,
    };
    match (modrm >> 6, modrm & 7) {
        (0, 6) => "1qq1".to_owned(),
        (0, _) => format!("{registers}"),
        (1, _) => format!("{registers}q3"),
        _ => format!("{registers}qq2"),
    }
}

/// What follows the opcode and the address, for a register and for a memory operand.
/// `i` stands for an immediate whose size is in the opcode's lowest bit.
fn body(opcode: u8, extension: u8) -> (&'static str, &'static str) {
    let only = |script| (script, script);
    match (opcode, extension) {
        // Arithmetic
        (0x00..=0x37, _) if opcode & 7 < 2 => ("1", "r5w"),
        (0x00..=0x3F, _) if opcode & 7 < 4 => ("1", "r3"),
        (0x00..=0x3F, _) if opcode & 7 < 6 => only("i"),
        (0x81, 7) => ("qq", "r2qq1"),
        (0x81, _) => ("qq", "r2qq1w"),
        (0x80..=0x83, 7) => ("q1", "r2q2"),
        (0x80..=0x83, _) => ("q1", "r2q2w"),
        (0x84 | 0x85, _) => ("1", "r3"),
        (0xA8 | 0xA9, _) => only("i"),
        (0xF6 | 0xF7, 0) => ("i1", "r2i1"),
        (0xF6 | 0xF7, 2 | 3) | (0xFE | 0xFF, 0 | 1) => ("1", "r4w"),
        (0xF6 | 0xF7, _) => ("1", "r2"),
        (0xD0 | 0xD1, _) => ("", "r4w"),
        (0xD2 | 0xD3, _) => ("", "r2"),
        (0x27 | 0x2F, _) => only("2"),
        (0x37 | 0x3F, _) => only("6"),
        (0x99, _) => only("3"),
        (0xD4 | 0xD5, _) => only("q"),
        // Moves
        (0x86 | 0x87, _) => ("2", "r6w"),
        (0x88 | 0x89, _) => ("", "4w"),
        (0x8A | 0x8B | 0x8E, _) => ("", "r2"),
        (0x8C, _) => ("", "3w"),
        (0x8D | 0x9E, _) => only("2"),
        (0x90..=0x97, _) => only("1"),
        (0xA0 | 0xA1, _) => only("qqr"),
        (0xA2 | 0xA3, _) => only("qq1w"),
        (0xB0..=0xB7, _) => only("q1"),
        (0xB8..=0xBF, _) => only("qq"),
        (0xC4 | 0xC5, _) => only("r4r"),
        (0xC6 | 0xC7, _) => ("i", "2i1w"),
        (0xD7, _) => only("3r"),
        (0x6C..=0x6F | 0xA4..=0xAF, _) => only("1"),
        // The stack
        (0x06 | 0x0E | 0x16 | 0x1E | 0x50..=0x57 | 0x9C, _) => only("3w"),
        (0x07 | 0x17 | 0x1F | 0x58..=0x5F | 0x9D, _) => only("r"),
        (0x8F, _) => ("1r1", "3r3w"),
        (0xFF, 6) => ("3w", "r5w"),
        // Transfers of control
        (0x70..=0x7F, _) => only("q1"),
        (0xE0 | 0xE1, _) => only("2q"),
        (0xE2 | 0xE3, _) => only("2q1"),
        (0xEB | 0xCD, _) => only("q"),
        (0xE8 | 0xE9, _) => only("qq"),
        (0x9A, _) => only("qqqq1"),
        (0xEA, _) => only("qqqqs2"),
        (0xFF, 2) => ("1", "r2"),
        (0xFF, 3) => only("r3r1"),
        (0xFF, 4) => ("1s1", "r2s1"),
        (0xFF, 5) => only("r3s1r"),
        (0xC2, _) => only("qq1rs2"),
        (0xC3, _) => only("rs1"),
        (0xCA, _) => only("qq1rs3r"),
        (0xCB, _) => only("2rs3r"),
        (0xCC, _) => only("3"),
        (0xCE, _) => only("2"),
        // The coprocessor and ports
        (0xD8..=0xDF, _) => ("", "r2"),
        (0x9B, _) => only("1"),
        (0xE4 | 0xE5, _) => only("q1r"),
        (0xE6 | 0xE7, _) => only("q2w"),
        (0xEC | 0xED, _) => only("r"),
        (0xEE | 0xEF, _) => only("1w"),
        // Instructions of the 80186 and 80286, by their bus traffic
        (0x0F, _) => ("q", "qr2"),
        (0x60, _) => only("3wwwwwwww"),
        (0x61, _) => only("rrrrrrrr"),
        (0x62, _) => only("r2r99"),
        (0x68, _) => only("qq1w"),
        (0x6A, _) => only("q2w"),
        (0x69, _) => ("qq", "r2qq"),
        (0x6B | 0xC0 | 0xC1, _) => ("q", "r2q"),
        (0xC8, _) => only("qqq3w2"),
        (0xC9, _) => only("1r"),
        // The rest are done in the two clocks that every instruction has.
        _ => only(""),
    }
}

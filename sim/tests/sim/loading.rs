//! Loading programs, sound and malformed.

use cabc_sim::{CpuModel, LoadError, Machine, Outcome};
use proptest::prelude::*;

use crate::{COM_BASE, config, console, listing, load, standard};

/// An `.EXE` that exits with the low byte of a relocated segment.
fn exe() -> Vec<u8> {
    let code = listing::bytes("B80500B44CCD21 ; mov ax,5 / mov ah,4Ch / int 21h");
    let header: [u16; 16] = [0x5A4D, 32 + code.len() as u16, 1, 1, 2, 16, 16, 1, 0x100, 0, 0, 0, 28, 0, 1, 0];
    header.into_iter().flat_map(u16::to_le_bytes).chain(code).collect()
}

fn exe_with(position: usize, word: u16) -> Vec<u8> {
    let mut file = exe();
    file[position..position + 2].copy_from_slice(&word.to_le_bytes());
    file
}

fn error(file: &[u8]) -> String {
    Machine::load(file, &standard(), console(b"")).err().unwrap().to_string()
}

#[test]
fn an_exe_is_relocated() {
    let mut machine = Machine::load(&exe(), &standard(), console(b"")).unwrap();
    assert_eq!(machine.run(), Outcome::Exited(0x15));
    assert_eq!((machine.image_offset(0x0810, 3), machine.image_offset(0x0810, 7)), (Some(3), None));
}

#[test]
fn a_malformed_file_is_explained() {
    for (file, expected) in [
        (vec![], "the program file is empty"),
        (exe()[..10].to_vec(), "the header needs 28 bytes, but the file has 10"),
        (exe()[..36].to_vec(), "the header gives a size of 39 bytes, but the file has 36"),
        (exe_with(8, 9), "a header of 144 bytes leaves no code"),
        (exe_with(6, 50), "the 50 relocations at offset 28 run past the end of the file"),
        (exe_with(30, 0x4000), "relocation 1 lies outside the program"),
        (exe_with(20, 0x100), "the entry point 0000:0100 lies outside the program"),
        (exe_with(10, 0xF000), "bytes of memory, but only 622336 are available"),
        (vec![0x90; 70_000], "needs 70000 bytes of memory, but only 65278"),
    ] {
        assert!(error(&file).contains(expected), "{}", error(&file));
    }
}

#[test]
fn the_program_finds_its_arguments_and_its_name() {
    let given = config(|config| {
        config.program_name = "some/where/demo.com".into();
        config.arguments = vec!["one".into(), "表".into()];
    });
    let machine = load("", &given, console(b""));
    assert!(machine.memory()[COM_BASE + 0x80..].starts_with(b"\x07 one \x95\x5C\r"));
    assert!(machine.memory()[COM_BASE - 0x100..COM_BASE].windows(12).any(|bytes| bytes == b"C:\\DEMO.COM\0"));

    let long = config(|config| config.arguments = vec!["x".repeat(126)]);
    assert_eq!(Machine::load(&exe(), &long, console(b"")).err(), Some(LoadError::ArgumentsTooLong(127)));
}

/// Runs whatever loads for a short while, in a directory of its own.
fn survives(file: &[u8], cpu: CpuModel) {
    let root = tempfile::tempdir().unwrap();
    let config =
        config(|config| (config.root, config.cpu, config.clock_limit) = (root.path().into(), cpu, Some(300_000)));
    if let Ok(mut machine) = Machine::load(file, &config, console(b"input\n")) {
        machine.start_profile(&[]);
        machine.run();
        assert_eq!(
            machine.profile().unwrap().by_stack().map(|(_, clocks)| clocks).sum::<u64>(),
            machine.stats().clocks
        );
    }
}

proptest! {
    #[test]
    fn no_header_causes_a_panic(field in 1..16usize, word: u16) {
        survives(&exe_with(2 * field, word), CpuModel::I8086);
    }

    #[test]
    fn no_code_causes_a_panic(code in prop::collection::vec(any::<u8>(), 200), later: bool) {
        survives(&code, if later { CpuModel::I80286 } else { CpuModel::I8086 });
    }

    #[test]
    fn no_service_call_causes_a_panic(
        mode in prop::sample::select(vec![1, 3, 4, 6, 0x13]),
        vector in prop::sample::select(vec![0x10, 0x10, 0x16, 0x1A, 0x21, 0x21]),
        function in 0..0x60u8,
        bytes in prop::array::uniform7(prop_oneof![any::<u8>(), 0..4u8, Just(0xFF)]),
    ) {
        let [al, bl, bh, cl, ch, dl, dh] = bytes;
        let function = if vector == 0x21 { function } else { function % 0x14 };
        // Sets the video mode, loads AX to DX, and makes the call.
        let code = [0xB8, mode, 0, 0xCD, 0x10, 0xB8, al, function, 0xBB, bl, bh, 0xB9, cl, ch, 0xBA, dl, dh, 0xCD, vector];
        survives(&code, CpuModel::I8086);
    }

    #[test]
    fn no_8087_operand_causes_a_panic(operands: [u8; 20], opcode in prop_oneof![Just(0xD9), 0xD8..=0xDFu8], modrm in 0xC0..=0xFFu8) {
        let start = listing::bytes("DB2E02019BDB2E0C019B ; fld tword [102h] / wait / fld tword [10Ch] / wait");
        let end = listing::bytes("9BDF3600039BD91E0003 ; wait / fbstp [300h] / wait / fstp dword [300h]");
        survives(&[&[0xEB, 20], &operands[..], &start, &[opcode, modrm], &end].concat(), CpuModel::I8086);
    }
}

//! The DOS services, used without a processor.

use std::fs;

use cabc_sim::{Console, Dos, DosReply, FaultKind, LoadError, MEMORY_SIZE, Registers};
use tempfile::TempDir;

use crate::{config, console, standard};

const DATA: u16 = 0x1000;
const BUFFER: usize = DATA as usize * 16;

/// A program at 1000:0 to 2000:0, whose `C:\` is the directory `root` in a temporary directory.
pub struct Program<'a> {
    dos: Dos<'a>,
    memory: Vec<u8>,
    outside: TempDir,
}

impl<'a> Program<'a> {
    pub fn new(console: Console<'a>) -> Self {
        let (outside, mut memory) = (tempfile::tempdir().unwrap(), vec![0; MEMORY_SIZE]);
        let config = config(|config| config.root = outside.path().join("root"));
        fs::create_dir(&config.root).unwrap();
        Program { dos: Dos::new(&config, console, &mut memory, DATA..0x2000).unwrap(), memory, outside }
    }

    fn host(&self, name: &str) -> std::path::PathBuf {
        self.outside.path().join("root").join(name)
    }

    pub fn call(&mut self, mut registers: Registers) -> Registers {
        assert_eq!(self.dos.call(&mut registers, &mut self.memory), Ok(DosReply::Returned));
        registers
    }

    /// Calls with `data` at DS:0 and ES:0, and returns AX as a result or as an error code.
    pub fn ask(&mut self, data: &[u8], registers: Registers) -> Result<u16, u16> {
        self.memory[BUFFER..][..=data.len()].copy_from_slice(&[data, &[0]].concat());
        let result = self.call(Registers { ds: DATA, es: DATA, ..registers });
        if result.carry { Err(result.ax) } else { Ok(result.ax) }
    }

    fn on_path(&mut self, ax: u16, path: &str) -> Result<u16, u16> {
        self.ask(path.as_bytes(), function(ax, 0))
    }

    pub fn write(&mut self, handle: u16, data: &[u8]) -> Result<u16, u16> {
        self.ask(data, Registers { cx: data.len() as u16, ..function(0x4000, handle) })
    }

    pub fn read(&mut self, handle: u16, count: u16) -> Vec<u8> {
        let count = self.ask(b"", Registers { cx: count, ..function(0x3F00, handle) }).unwrap();
        self.memory[BUFFER..][..count.into()].to_vec()
    }

    fn seek(&mut self, handle: u16, origin: u16, distance: i32) -> u16 {
        self.call(Registers { cx: (distance >> 16) as u16, dx: distance as u16, ..function(0x4200 + origin, handle) })
            .ax
    }

    pub fn exit(mut self) {
        assert_eq!(self.dos.call(&mut function(0x4C07, 0), &mut self.memory), Ok(DosReply::Exited(7)));
    }
}

pub fn function(ax: u16, bx: u16) -> Registers {
    Registers { ax, bx, ..Registers::default() }
}

#[test]
fn a_file_is_written_appended_to_cut_renamed_and_deleted() {
    let mut program = Program::new(console(b""));
    assert_eq!(program.on_path(0x3C00, "Notes.txt"), Ok(5));
    assert_eq!(program.write(5, b"hello"), Ok(5));
    assert!(program.ask(b"", function(0x3E00, 5)).is_ok());
    assert_eq!(program.write(5, b"closed"), Err(6));

    assert_eq!(program.on_path(0x3D02, "c:\\NOTES.TXT"), Ok(5));
    assert_eq!(program.seek(5, 2, 0), 5);
    program.write(5, b", world").unwrap();
    assert_eq!(program.seek(5, 1, -2), 10);
    program.write(5, b"").unwrap();
    program.seek(5, 0, 3);
    assert_eq!(program.read(5, 99), b"lo, wor");
    program.call(function(0x3E00, 5));

    assert!(program.ask(b"notes.txt\0new.txt", Registers { di: 10, ..function(0x5600, 0) }).is_ok());
    assert_eq!(fs::read(program.host("new.txt")).unwrap(), b"hello, wor");
    assert_eq!(program.on_path(0x5B00, "NEW.TXT"), Err(80));
    assert!(program.on_path(0x4100, "NEW.TXT").is_ok());
    assert_eq!(program.on_path(0x3D00, "new.txt"), Err(2));
}

#[test]
fn handles_have_modes_share_positions_and_run_out() {
    let mut program = Program::new(console(b""));
    fs::write(program.host("data"), "abcd").unwrap();
    assert_eq!(program.on_path(0x3D00, "DATA."), Ok(5));
    assert_eq!(program.write(5, b"x"), Err(5));
    assert_eq!(program.ask(b"", function(0x4500, 5)), Ok(6));
    assert_eq!([program.read(5, 2), program.read(6, 2)], [b"ab", b"cd"]);
    assert_eq!(program.on_path(0x3D03, "data"), Err(12));
    (7..20).for_each(|handle| assert_eq!(program.on_path(0x3D01, "nul.txt"), Ok(handle)));
    assert_eq!(program.on_path(0x3D00, "data"), Err(4));
}

#[test]
fn directories_and_shift_jis_names_work() {
    let mut program = Program::new(console(b""));
    assert!(program.on_path(0x3900, "sub").is_ok() && program.on_path(0x3B00, "SUB").is_ok());
    // The second byte of this character is a backslash.
    assert_eq!(program.ask(b"\x95\x5C.txt", function(0x3C00, 0)), Ok(5));
    assert!(program.host("sub/表.txt").is_file());
    assert_eq!(program.on_path(0x3C00, "..\\missing\\file"), Err(3));
    assert_eq!(program.on_path(0x3D00, "\\sub"), Err(5));
}

#[test]
fn no_name_leads_out_of_the_root() {
    let mut program = Program::new(console(b""));
    let secret = program.outside.path().join("secret");
    fs::write(&secret, "kept").unwrap();
    for path in [
        "..\\secret",
        "../secret",
        "C:\\..\\secret",
        "a\\..\\..\\secret",
        ".. \\secret",
        "D:secret",
        secret.to_str().unwrap(),
    ] {
        for ax in [0x3C00, 0x3D00, 0x4100] {
            assert_eq!(program.on_path(ax, path), Err(3), "{path}");
        }
    }
    assert_eq!(program.on_path(0x3A00, "\\"), Err(5));
    #[cfg(unix)]
    for (link, target, path) in
        [("file", "../secret", "FILE"), ("up", "..", "up\\secret"), ("dangling", "../new", "dangling")]
    {
        std::os::unix::fs::symlink(target, program.host(link)).unwrap();
        assert_eq!(program.on_path(0x3C00, path), Err(5), "{path}");
    }
    assert_eq!(fs::read(secret).unwrap(), b"kept");
}

#[test]
fn memory_is_allocated_resized_and_freed() {
    let mut program = Program::new(console(b""));
    let largest = |program: &mut Program| program.call(function(0x4800, 0xFFFF)).bx;
    assert_eq!(largest(&mut program), 0x7FFF);
    assert_eq!([0x100, 0x10].map(|size| program.call(function(0x4800, size)).ax), [0x2001, 0x2102]);
    let refused = program.call(Registers { es: 0x2001, ..function(0x4A00, 0x101) });
    assert_eq!((refused.carry, refused.ax, refused.bx), (true, 8, 0x100));
    for es in [0x2001, 0x2102] {
        assert!(!program.call(Registers { es, ..function(0x4900, 0) }).carry);
    }
    let psp = program.dos.psp();
    assert!(!program.call(Registers { es: psp, ..function(0x4A00, 0x10) }).carry);
    assert_eq!(largest(&mut program), 0x8FFF);
    assert_eq!(program.call(Registers { es: 0x5555, ..function(0x4900, 0) }).ax, 9);
    program.memory[BUFFER] = 0;
    assert_eq!(program.call(function(0x4800, 1)).ax, 7);
}

#[test]
fn a_program_must_lie_within_conventional_memory() {
    let start = |range| Dos::new(&standard(), console(b""), &mut vec![0; MEMORY_SIZE], range).err();
    assert_eq!(start(0x10..0x20), Some(LoadError::TooLow(0x10)));
    assert_eq!(start(0x9000..0xA001), Some(LoadError::TooLarge { needed: 0x10010, available: 0x10000 }));
}

#[test]
fn characters_and_lines_are_read_from_standard_input() {
    let mut output = Vec::new();
    let mut program = Program::new(Console::new(&b"ablong line\r\nz"[..], &mut output, std::io::sink()));
    assert_eq!([0x0B00, 0x0100, 0x0800].map(|ax| program.call(function(ax, 0)).ax as u8), [0xFF, b'a', b'b']);
    program.ask(&[5], function(0x0A00, 0)).unwrap();
    assert_eq!(&program.memory[BUFFER..][..7], b"\x05\x04long\r");
    let poll = Registers { dx: 0xFF, ..function(0x0600, 0) };
    assert_eq!(
        [(); 2].map(|()| program.call(poll)).map(|result| (result.ax as u8, result.zero)),
        [(b'z', false), (0, true)]
    );
    program.ask(b"text$", function(0x0900, 0)).unwrap();
    program.exit();
    assert_eq!(output, b"atext");
}

#[test]
fn the_date_is_fixed_until_it_is_set() {
    let mut program = Program::new(console(b""));
    let [date, time] = [0x2A00, 0x2C00].map(|ax| program.call(function(ax, 0)));
    assert_eq!((date.cx, date.dx, date.ax, time.cx, time.dx), (1990, 0x0101, 0x2A01, 0x0C00, 0));
    assert_eq!(
        [0x021E, 0x021D].map(|dx| program.call(Registers { cx: 1992, dx, ..function(0x2B00, 0) }).ax),
        [0x2BFF, 0x2B00]
    );
    assert_eq!(program.call(function(0x2A00, 0)).dx, 0x021D);
}

#[test]
fn what_is_not_simulated_is_a_fault() {
    let Program { mut dos, mut memory, .. } = Program::new(console(b""));
    assert_eq!(
        dos.call(&mut function(0x4B00, 0), &mut memory),
        Err(FaultKind::UnsupportedCall { vector: 0x21, ax: 0x4B00 })
    );
    assert_eq!(
        dos.call(&mut Registers { ds: 0x5000, ..function(0x0900, 0) }, &mut memory),
        Err(FaultKind::UnterminatedString)
    );
}

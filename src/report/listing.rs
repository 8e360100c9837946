//! A program's instructions, each with the source routine that it was written in and the clocks that it took.

use std::collections::{BTreeMap, HashMap};

use cabc::backend::Program;
use cabc::mir::{Module, Position};
use cabc::sim::{Location, Profile};

/// What DOS and the BIOS are called where they appear beside routines.
pub const SYSTEM: &str = "(DOS and BIOS)";

/// An instruction or a label.
pub struct Line {
    /// Where it is in the load image.
    pub offset: u32,
    /// The same, as a segment of the image and an offset.
    pub address: (u16, u16),
    /// Empty for a label.
    pub bytes: Vec<u8>,
    pub text: String,
    pub position: Position,
    /// The routine whose source it comes from, which inlining makes differ from the one that holds it.
    pub origin: String,
    pub clocks: u64,
}

pub struct Routine {
    pub name: String,
    pub lines: Vec<Line>,
}

/// Routines in the order of their addresses.
#[derive(Default)]
pub struct Listing {
    pub routines: Vec<Routine>,
    /// The clocks spent outside the program's own code.
    pub system_clocks: u64,
}

impl Listing {
    /// Lists `program`, which was compiled from the unoptimized `source`.
    pub fn new(program: &Program, source: &Module) -> Self {
        let origins = origins(source);
        let list = |routine: cabc::backend::Routine| {
            // What has no position, such as a spill, serves the code before it.
            let mut origin = routine.name.as_str();
            let mut lines = Vec::new();
            for line in routine.lines {
                origin = origins.get(&line.position).unwrap_or(&origin);
                let cabc::backend::Line { offset, address, bytes, text, position, .. } = line;
                lines.push(Line { offset, address, bytes, text, position, origin: origin.to_owned(), clocks: 0 });
            }
            // A label belongs to the code after it.
            for index in (1..lines.len()).rev() {
                if lines[index - 1].bytes.is_empty() {
                    lines[index - 1].origin = lines[index].origin.clone();
                }
            }
            Routine { name: routine.name, lines }
        };
        Listing { routines: program.listing().into_iter().map(list).collect(), system_clocks: 0 }
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.routines.iter().flat_map(|routine| &routine.lines)
    }

    /// Where each routine starts in the load image.
    pub fn starts(&self) -> Vec<u32> {
        self.routines.iter().filter_map(|routine| Some(routine.lines.first()?.offset)).collect()
    }

    /// The instruction that covers `offset`.
    pub fn find(&self, offset: u32) -> Option<&Line> {
        self.lines().find(|line| (line.offset..line.end()).contains(&offset))
    }

    /// The instruction that a run-time error blames if it reports `offset` in a `segment` of the image.
    pub fn cause_at(&self, segment: u16, offset: u16) -> Option<&Line> {
        let code = || self.lines().filter(|line| line.address.0 == segment && !line.bytes.is_empty());
        let divides = |line: &&Line| line.text.starts_with("div ") || line.text.starts_with("idiv ");
        let reports_its_end =
            |line: &&Line| line.text.starts_with("call ") || line.text.contains("offset $") || divides(line);
        let before = code().find(|line| usize::from(line.address.1) + line.bytes.len() == usize::from(offset));
        // The trap of a 286 gives the start of the division.
        before.filter(reports_its_end).or_else(|| code().find(|line| line.address.1 == offset).filter(divides))
    }

    /// Books the clocks of a run to the instructions. None is lost: what no instruction covers is the system's.
    pub fn book(&mut self, profile: &Profile) {
        let clocks = profile.by_address();
        for line in self.routines.iter_mut().flat_map(|routine| &mut routine.lines) {
            line.clocks = clocks.range(Location::Image(line.offset)..Location::Image(line.end())).map(|at| at.1).sum();
        }
        self.system_clocks = clocks.values().sum::<u64>() - self.lines().map(|line| line.clocks).sum::<u64>();
    }

    /// The clocks of each source routine, wherever its code has gone, and without those of its callees.
    pub fn clocks_by_origin(&self) -> BTreeMap<&str, u64> {
        let mut clocks = BTreeMap::from([(SYSTEM, self.system_clocks)]);
        self.lines().for_each(|line| *clocks.entry(&line.origin).or_default() += line.clocks);
        clocks
    }
}

impl Line {
    /// `queens.pas:12:5: in place`.
    pub fn place(&self, module: &Module) -> String {
        let Position { file, line, column } = self.position;
        let file = module.files.get(file).filter(|_| line != 0);
        format!("{}in {}", file.map(|file| format!("{file}:{line}:{column}: ")).unwrap_or_default(), self.origin)
    }

    fn end(&self) -> u32 {
        self.offset + self.bytes.len() as u32
    }
}

/// The function in which each position of `module` lies.
fn origins(module: &Module) -> HashMap<Position, &str> {
    let mut origins = HashMap::new();
    for function in module.functions.values() {
        let insts = function.insts().map(|inst| function[inst].position);
        let terminators = function.layout.iter().map(|&block| function[block].terminator.position);
        for position in insts.chain(terminators).chain([function.position]).filter(|position| position.line != 0) {
            origins.entry(position).or_insert(function.name.as_str());
        }
    }
    origins
}

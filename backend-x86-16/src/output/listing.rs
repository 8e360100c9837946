//! The final code as data, for profilers and reports.

use cabc_mir::Position;

use super::syntax;
use crate::code;
use crate::emit::{self, Assembly, Names};
use crate::link::Image;
use crate::x86::{CostModel, Inst, Op, Symbol, Width};

/// The code of one function, or of a routine that the back end adds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Routine {
    /// The function's name in the module.
    pub name: String,
    /// Its labels and instructions, in address order.
    pub lines: Vec<Line>,
}

/// A label or an instruction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// Where it is, from the start of the load image.
    pub offset: u32,
    /// The same as a segment, counted from the program's first, and the offset that IP has there.
    pub address: (u16, u16),
    /// What the cost model expects it to take: a jump if it is taken, a repeated instruction if its count is 0.
    pub clocks: u32,
    /// Its machine code, which is empty for a label.
    pub bytes: Vec<u8>,
    /// Its assembly text.
    pub text: String,
    /// The source that it comes from.
    pub position: Position,
}

pub(crate) fn routines(assembly: &Assembly, image: &Image, model: CostModel) -> Vec<Routine> {
    let names = Names::new(&assembly.module);
    let routine = |routine: &emit::Routine| {
        let name = |symbol| names.of(routine.id, symbol);
        let mut lines = Vec::new();
        for (line, offset) in routine.placed_lines() {
            let (texts, position, clocks) = match line {
                code::Line::Label(label) => (vec![format!("{}:", name(Symbol::Label(*label)))], Position::default(), 0),
                code::Line::Inst(inst) => (
                    syntax::instruction(inst, &name),
                    inst.position,
                    model.cost(&Inst { unless: None, ..*inst }).clocks,
                ),
            };
            // A jump in front of an instruction is its first two bytes.
            let hop = model.cost(&Inst::unary(Op::JumpShort, Width::Word, 0)).clocks;
            let parts = if texts.len() == 2 {
                vec![(0, 2, hop), (2, line.size(), clocks)]
            } else {
                vec![(0, line.size(), clocks)]
            };
            for (text, (from, to, clocks)) in texts.into_iter().zip(parts) {
                let place = image.place(0, assembly.address((routine.section, offset + from))).unwrap_or_default();
                lines.push(Line {
                    offset: place.linear() - image.arrangement.origin,
                    address: (place.segment, place.offset),
                    bytes: image.bytes[place.linear() as usize..][..(to - from) as usize].to_vec(),
                    clocks: clocks as u32,
                    text,
                    position,
                });
            }
        }
        Routine { name: assembly.module.functions[routine.id].name.clone(), lines }
    };
    let mut routines: Vec<Routine> = assembly.routines.iter().map(routine).collect();
    routines.sort_by_key(|routine| routine.lines.first().map(|line| line.offset));
    routines
}

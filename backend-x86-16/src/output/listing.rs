//! The final code as data, for profilers and reports.

use cabc_mir::Position;

use super::names::Names;
use super::syntax;
use crate::layout;
use crate::link::Linked;
use crate::x86::Symbol;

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
    /// Its machine code, which is empty for a label.
    pub bytes: Vec<u8>,
    /// Its assembly text.
    pub text: String,
    /// The source that it comes from.
    pub position: Position,
}

pub(crate) fn routines(program: &Linked) -> Vec<Routine> {
    let names = Names::new(&program.module);
    let routine = |routine: &crate::link::Routine| {
        let name = |symbol| names.of(routine.id, symbol);
        let mut lines = Vec::new();
        for (line, place) in routine.placed_lines() {
            let (texts, position) = match line {
                layout::Line::Label(label) => (vec![format!("{}:", name(Symbol::Label(*label)))], Position::default()),
                layout::Line::Inst(inst) => (syntax::instruction(inst, &name), inst.position),
            };
            // A jump in front of an instruction is its first two bytes.
            let (start, end) = (place.linear(), place.linear() + line.size());
            let bounds = if texts.len() == 2 { vec![start, start + 2, end] } else { vec![start, end] };
            for (text, range) in texts.into_iter().zip(bounds.windows(2)) {
                let bytes = program.image[range[0] as usize..range[1] as usize].to_vec();
                lines.push(Line { offset: range[0], bytes, text, position });
            }
        }
        Routine { name: program.module.functions[routine.id].name.clone(), lines }
    };
    program.routines.iter().map(routine).collect()
}

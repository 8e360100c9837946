//! A function as a sequence of labels and instructions.

use crate::x86::{Inst, Label, Symbol};

/// One line of assembly.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Line {
    Label(Label),
    Inst(Inst),
}

/// A function as a sequence. Its jumps are all short, and its calls and returns all near, until it is linked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub(crate) lines: Vec<Line>,
    /// The jump tables, each named after a block that uses it.
    pub(crate) tables: Vec<(Label, Vec<Label>)>,
}

impl Listing {
    pub(crate) fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.lines.iter().filter_map(|line| if let Line::Inst(inst) = line { Some(inst) } else { None })
    }

    /// Every symbol in the code.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.insts().flat_map(|inst| [inst.dst.symbol(), inst.src.symbol()]).flatten()
    }
}

//! The output formats.

use std::path::Path;

use cabc::Level;
use clap::ValueEnum;

use super::Failure;
use super::args::Inspection;
use super::session::Session;
use crate::report::dot::{self, Graph};

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    /// A DOS program
    #[default]
    Exe,
    /// Assembly, with the source as comments
    #[value(alias = "asm")]
    Masm,
    /// The optimized MIR, which compiles again
    Mir,
    /// Graphs of the optimized MIR, for Graphviz
    Dot,
    /// A page that shows the source, the work of each pass, and the assembly
    Html,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Exe => "exe",
            Format::Masm => "asm",
            Format::Mir => "mir",
            Format::Dot => "dot",
            Format::Html => "html",
        }
    }

    /// The format that the extension of `path` stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::value_variants().iter().copied().find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    /// Whether it would garble a terminal.
    pub fn is_binary(self) -> bool {
        self == Format::Exe
    }

    /// Compiles as far as this format needs, and gives the contents of its file.
    pub fn produce(self, session: &Session, inspection: &Inspection, graph: Graph) -> Result<Vec<u8>, Failure> {
        let module = session.optimize(inspection)?;
        let program = || session.generate(&module, inspection);
        Ok(match self {
            Format::Exe => program()?.exe(),
            Format::Masm => program()?.masm(&|position| session.translation.source_line(position)).into(),
            Format::Mir => module.to_string().into(),
            Format::Dot => dot::draw(&module, graph, inspection.filter()).into(),
            Format::Html => page(session, inspection)?.into(),
        })
    }
}

/// The page, with `-O0` to stand beside the chosen level. The program is not run, so there are no clocks.
fn page(session: &Session, inspection: &Inspection) -> Result<String, Failure> {
    let level = session.options.optimizer.level;
    // A program that fits in memory only when it is optimized still gets its page.
    let plain = (level != Level::O0).then(|| session.build_level(Level::O0).ok()).flatten();
    session.page(level, plain.map(|(build, _)| build).as_slice(), inspection.filter())
}

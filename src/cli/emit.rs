//! The output formats.

use std::path::Path;

use cabc::backend::{self, Program};
use cabc::{Level, Options};
use clap::ValueEnum;

use super::Failure;
use super::args::Inspection;
use super::session::Session;
use crate::report::dot::{self, Graph};
use crate::report::listing_text;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    /// A DOS program
    #[default]
    Exe,
    /// A DOS program without a header
    Com,
    /// A raw image for --org, without DOS
    Bin,
    /// An OMF object of a program or a unit, for another linker
    Obj,
    /// Assembly for MASM and JWasm, with the source as comments
    #[value(alias = "asm")]
    Masm,
    /// Assembly for `nasm -f obj`
    Nasm,
    /// A listing of addresses, bytes, clocks and source lines
    List,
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
            Format::Com => "com",
            Format::Bin => "bin",
            Format::Obj => "obj",
            Format::Masm => "asm",
            Format::Nasm => "nasm",
            Format::List => "lst",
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
        matches!(self, Format::Exe | Format::Com | Format::Bin | Format::Obj)
    }

    /// Tells the stages what this format needs of them.
    pub fn apply(self, options: &mut Options) -> Result<(), Failure> {
        let wrong = |cause: &str| Err(Failure::Usage(cause.into()));
        options.backend.format = match (self, options.frontend.freestanding) {
            (Format::Exe | Format::Com, true) => {
                return wrong("a target without DOS has no .EXE or .COM; try `--emit bin`");
            }
            (Format::Bin, false) => return wrong("a raw image needs `--target i8086-unknown-none`"),
            (Format::Com, _) => backend::Format::Com,
            (Format::Obj | Format::Masm | Format::Nasm, _) => backend::Format::Obj,
            _ => options.backend.format,
        };
        options.frontend.allow_unit =
            matches!(self, Format::Obj | Format::Masm | Format::Nasm | Format::Mir | Format::Dot);
        Ok(())
    }

    /// Whether it shows generated code, of which there can be a map.
    pub fn has_code(self) -> bool {
        !matches!(self, Format::Mir | Format::Dot | Format::Html)
    }

    /// Compiles as far as this format needs, and gives the contents of its file, with the program if it has code.
    pub fn produce(
        self,
        session: &Session,
        inspection: &Inspection,
        graph: Graph,
    ) -> Result<(Vec<u8>, Option<Program>), Failure> {
        let module = session.optimize(inspection)?;
        let program = self.has_code().then(|| session.generate(&module, inspection)).transpose()?;
        let source_line = |position| session.translation.source_line(position);
        let contents = match (self, &program) {
            (Format::Masm, Some(program)) => program.masm(&source_line).into(),
            (Format::Nasm, Some(program)) => program.nasm(&source_line).into(),
            (Format::List, Some(program)) => listing_text::list(program, &session.translation).into(),
            (_, Some(program)) => program.bytes().into(),
            (Format::Dot, None) => dot::draw(&module, graph, inspection.filter()).into(),
            (Format::Html, None) => page(session, inspection)?.into(),
            (_, None) => module.to_string().into(),
        };
        Ok((contents, program))
    }
}

/// The page, with `-O0` to stand beside the chosen level. The program is not run, so there are no clocks.
fn page(session: &Session, inspection: &Inspection) -> Result<String, Failure> {
    let level = session.options.optimizer.level;
    // A program that fits in memory only when it is optimized still gets its page.
    let plain = (level != Level::O0).then(|| session.build_level(Level::O0).ok()).flatten();
    session.page(level, plain.map(|(build, _)| build).as_slice(), inspection.filter())
}

//! The groups of options that several commands share.

mod inspection;
mod language;
mod machine;
mod passes;
mod target;

use std::path::PathBuf;

use cabc::Options;
use clap::Args;

use super::Failure;
use super::inputs::Inputs;
pub use inspection::Inspection;
pub use machine::MachineArgs;
pub use passes::{LevelArg, PassArgs};
pub use target::segmented;

/// Every option that changes the compiled program.
#[derive(Args)]
pub struct CompileArgs {
    #[command(flatten)]
    pub passes: PassArgs,
    #[command(flatten)]
    language: language::LanguageArgs,
    #[command(flatten)]
    pub target: target::TargetArgs,
    /// The assembler for .asm files [default: jwasm, uasm, asmc or nasm, by the syntax]
    #[arg(long, value_name = "PROGRAM", help_heading = "Target")]
    assembler: Option<PathBuf>,
}

impl CompileArgs {
    pub fn options(&self) -> Result<Options, Failure> {
        let mut options = self.passes.options();
        self.language.apply(&mut options.frontend);
        self.target.apply(&mut options)?;
        Ok(options)
    }

    pub fn inputs<'a>(&'a self, files: &'a [PathBuf]) -> Inputs<'a> {
        Inputs { files, assembler: self.assembler.as_deref() }
    }
}

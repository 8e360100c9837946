//! The groups of options that several commands share.

mod inspection;
mod language;
mod machine;
mod passes;

use cabc::Options;
use clap::Args;

pub use inspection::Inspection;
pub use machine::MachineArgs;
pub use passes::{LevelArg, PassArgs};

/// Every option that changes the compiled program.
#[derive(Args)]
pub struct CompileArgs {
    #[command(flatten)]
    pub passes: PassArgs,
    #[command(flatten)]
    language: language::LanguageArgs,
}

impl CompileArgs {
    pub fn options(&self) -> Options {
        let mut options = self.passes.options();
        self.language.apply(&mut options.frontend);
        options
    }
}

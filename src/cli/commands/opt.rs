//! `cabc opt`: from MIR to MIR.

use std::path::PathBuf;

use clap::Args;

use crate::cli::args::{CompileArgs, Inspection};
use crate::cli::session::Session;
use crate::cli::{Failure, Messages, output};
use crate::report::passes::pass_list;

const EXAMPLES: &str = "\
Examples:
  cabc -O0 prog.pas --emit mir                Write prog.mir
  cabc opt prog.mir --passes clean-cfg        Run one pass on it
  cabc opt prog.mir -Os --print-changed       Watch a whole pipeline";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Opt {
    /// The program: MIR if the name ends in .mir, or a source file
    #[arg(required_unless_present = "list_passes")]
    file: Option<PathBuf>,
    /// Where to write
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// List the passes and stop
    #[arg(long)]
    list_passes: bool,
    #[command(flatten)]
    compile: CompileArgs,
    #[command(flatten)]
    inspection: Inspection,
}

impl Opt {
    pub fn execute(self, messages: Messages) -> Result<(), Failure> {
        let Some(file) = self.file.filter(|_| !self.list_passes) else { return output::print(pass_list()) };
        let session = Session::open(&file, self.compile.options()?, messages)?;
        session.write(&self.output, session.optimize(&self.inspection)?.to_string())
    }
}

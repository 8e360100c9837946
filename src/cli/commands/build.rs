//! `cabc FILE`: compiles a program to a file.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::args::{CompileArgs, Inspection};
use crate::cli::emit::Format;
use crate::cli::session::Session;
use crate::cli::{Failure, Messages, output};
use crate::report::dot::Graph;
use crate::report::passes::pass_list;

#[derive(Args)]
pub struct Build {
    /// The program: a source file, or MIR if the name ends in .mir
    #[arg(required_unless_present = "list_passes")]
    file: Option<PathBuf>,
    /// Where to write, `-` for standard output [default: FILE's name, in the current directory]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write [default: by the extension of OUT, else exe]
    #[arg(long, value_name = "FORMAT", value_enum)]
    emit: Option<Format>,
    /// Which graphs `--emit dot` draws
    #[arg(long, value_name = "KIND", value_enum, default_value_t)]
    graph: Graph,
    /// List the passes and stop
    #[arg(long)]
    list_passes: bool,
    #[command(flatten)]
    compile: CompileArgs,
    #[command(flatten)]
    inspection: Inspection,
}

impl Build {
    pub fn execute(self, messages: Messages) -> Result<(), Failure> {
        let Some(file) = self.file.filter(|_| !self.list_passes) else { return output::print(pass_list()) };
        let format = self.emit.or_else(|| Format::of_path(self.output.as_deref()?)).unwrap_or_default();
        let destination = self.output.unwrap_or_else(|| output::default_path(&file, format.extension()));
        if destination == Path::new("-") && format.is_binary() && std::io::stdout().is_terminal() {
            return Err(Failure::Usage("a binary would garble the terminal; redirect it, or try `--emit masm`".into()));
        }
        let session = Session::open(&file, self.compile.options(), messages)?;
        session.write(&destination, format.produce(&session, &self.inspection, self.graph)?)
    }
}

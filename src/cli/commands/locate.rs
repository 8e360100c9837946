//! `cabc locate`: from the address in a run-time error to the source.

use std::path::PathBuf;

use clap::Args;

use crate::cli::args::{CompileArgs, segmented};
use crate::cli::emit::Format;
use crate::cli::{Failure, Messages, output};
use crate::report::listing::Listing;

const EXAMPLES: &str = "\
Examples:
  cabc locate prog.pas 1A2B:03C4                  After `Run time error 201 at 1A2B:03C4`
  cabc locate -Os --emit com prog.pas 1A2B:03C4   Give the files and options that the program was built with";

#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "cabc locate [OPTIONS] <FILE>... <SSSS:OOOO>")]
pub struct Locate {
    /// The files that the program was built from, and last the address in the message
    #[arg(value_name = "FILE", required = true)]
    words: Vec<PathBuf>,
    /// The format that the program was built in: exe or com
    #[arg(long, value_name = "FORMAT", value_enum, hide_possible_values = true)]
    emit: Option<Format>,
    #[command(flatten)]
    compile: CompileArgs,
}

impl Locate {
    pub fn execute(self, messages: Messages) -> Result<(), Failure> {
        let (address, files) = self.words.split_last().expect("one is required");
        let (segment, offset) = segmented(&address.to_string_lossy())
            .map_err(|cause| Failure::Usage(format!("after the files, {cause}")))?;
        let mut options = self.compile.options()?;
        self.emit.map_or(Ok(()), |format| format.apply(&mut options))?;
        let session = self.compile.inputs(files).open(options, messages)?;
        let program = session.compile(&session.options).map_err(|error| session.failure(error))?;
        let module = &session.translation.module;
        let listing = Listing::new(&program, module);

        // Where DOS loaded the program is unknown, so the offset may fit in more than one code segment.
        let mut segments: Vec<u16> = listing.lines().map(|line| line.address.0).collect();
        segments.dedup();
        let places = segments.into_iter().filter_map(|first| listing.cause_at(first, offset));
        let lines: String = places.map(|line| line.place(module) + "\n").collect();
        if lines.is_empty() {
            let advice = "give the sources and options that the program was built with";
            let cause = format!("no run-time error can happen at {segment:04X}:{offset:04X}; {advice}");
            return Err(Failure::in_file(&session.path, cause));
        }
        output::print(lines)
    }
}

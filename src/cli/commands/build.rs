//! `cabc FILE`: compiles a program to a file.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::args::{CompileArgs, Inspection};
use crate::cli::emit::Format;
use crate::cli::messages::Message;
use crate::cli::session::Session;
use crate::cli::{Failure, Messages, output};
use crate::report::dot::Graph;
use crate::report::passes::pass_list;

#[derive(Args)]
pub struct Build {
    /// The program, as source or .mir; and .obj, .lib and .asm files to link with it
    #[arg(value_name = "FILE", required_unless_present = "list_passes")]
    files: Vec<PathBuf>,
    /// Where to write, `-` for standard output [default: FILE's name, in the current directory]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write [default: by the extension of OUT, else exe]
    #[arg(long, value_name = "FORMAT", value_enum)]
    emit: Option<Format>,
    /// Also write a link map [default: OUT's name, with .map]
    #[arg(long, value_name = "MAP", require_equals = true)]
    map: Option<Option<PathBuf>>,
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
        if self.list_passes {
            return output::print(pass_list());
        }
        let mut options = self.compile.options()?;
        let usual = if options.frontend.freestanding { Format::Bin } else { Format::Exe };
        let format = self.emit.or_else(|| Format::of_path(self.output.as_deref()?)).unwrap_or(usual);
        format.apply(&mut options)?;
        let inputs = self.compile.inputs(&self.files);
        self.check(format, inputs.has_source())?;

        if !inputs.has_source() {
            let program = inputs.link(options, messages)?;
            let (destination, map) = self.destinations(&self.files[0], format)?;
            output::write(&destination, program.bytes(), &self.files)?;
            return map.map_or(Ok(()), |map| output::write(&map, program.map(), &self.files));
        }
        let session = inputs.open(options, messages)?;
        let (destination, map) = self.destinations(&session.path, format)?;
        let (contents, program) = format.produce(&session, &self.inspection, self.graph)?;
        if format == Format::Bin {
            warn_unless_bootable(&session, &contents);
        }
        session.write(&destination, contents)?;
        map.zip(program).map_or(Ok(()), |(map, program)| session.write(&map, program.map()))
    }

    fn check(&self, format: Format, has_source: bool) -> Result<(), Failure> {
        let is_to_terminal = self.output.as_deref() == Some(Path::new("-")) && std::io::stdout().is_terminal();
        let cause = match format {
            _ if is_to_terminal && format.is_binary() => {
                "a binary would garble the terminal; redirect it, or try `--emit masm`"
            }
            _ if !has_source && format != Format::Exe => "objects without a source file can only be linked to an .EXE",
            Format::Obj | Format::Masm | Format::Nasm if self.map.is_some() => {
                "this output is not linked, so it has no map"
            }
            _ if self.map.is_some() && !format.has_code() => "this output has no code, so it has no map",
            _ => return Ok(()),
        };
        Err(Failure::Usage(cause.into()))
    }

    /// Where the output for `input` goes, and where its map does.
    fn destinations(&self, input: &Path, format: Format) -> Result<(PathBuf, Option<PathBuf>), Failure> {
        let destination = self.output.clone().unwrap_or_else(|| output::default_path(input, format.extension()));
        let beside = if destination == Path::new("-") {
            output::default_path(input, "map")
        } else {
            destination.with_extension("map")
        };
        let map = self.map.clone().map(|map| map.unwrap_or(beside));
        if map.as_ref() == Some(&destination) {
            return Err(Failure::Usage("the map would overwrite the output".into()));
        }
        Ok((destination, map))
    }
}

/// An image for the address of a boot sector is most likely meant to be one.
fn warn_unless_bootable(session: &Session, image: &[u8]) {
    let (segment, offset) = session.options.backend.origin;
    let is_at_boot_address = u32::from(segment) * 16 + u32::from(offset) == 0x7C00;
    if is_at_boot_address && (image.len() != 512 || !image.ends_with(&[0x55, 0xAA])) {
        let warning = format!("the image takes {} bytes, and a boot sector has room for 510", image.len());
        session.messages.show(&Message::warning(warning).in_file(&session.path));
    }
}

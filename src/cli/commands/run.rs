//! `cabc run`: runs a program on the simulator, or in the interpreter.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;

use cabc::backend::Program;
use cabc::sim::{Config, Console, Date, FaultKind, Machine, Outcome, Profile, Stats};
use clap::Args;

use crate::cli::args::{CompileArgs, Inspection, MachineArgs, segmented};
use crate::cli::emit::Format;
use crate::cli::inputs::{has_extension, read_binary};
use crate::cli::messages::Message;
use crate::cli::session::Session;
use crate::cli::{Failure, Messages, output};
use crate::report::listing::Listing;
use crate::report::profile::{Stacks, line_table};
use crate::report::units::{Grouped, PcTime};

const EXAMPLES: &str = "\
Examples:
  cabc run prog.pas -- one two       Pass it two arguments
  cabc run GAME.EXE --stats          Run any DOS program, and count its clocks
  cabc run prog.pas --profile        See which routines and lines take the time

The program sees the current directory as C:\\, and no file outside it.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// A source file, MIR, or a DOS .EXE or .COM
    file: PathBuf,
    /// Its units, and .obj, .lib and .asm files to link with it
    #[arg(value_name = "MORE")]
    more: Vec<PathBuf>,
    /// Print clocks, instructions and the time on a 4.77 MHz PC
    #[arg(long)]
    stats: bool,
    /// Print the clocks of the costliest routines and source lines
    #[arg(long)]
    profile: bool,
    /// How many routines and lines the profile shows
    #[arg(long, value_name = "N", default_value_t = 15, requires = "profile")]
    top: usize,
    /// Write the clocks of each call stack, for flame-graph tools
    #[arg(long, value_name = "OUT")]
    folded: Option<PathBuf>,
    /// Write the screen as a PNG image when the program ends or is stopped
    #[arg(long, value_name = "OUT")]
    screenshot: Option<PathBuf>,
    /// Stop the program after this many clocks
    #[arg(long, value_name = "N")]
    max_clocks: Option<u64>,
    /// Interpret the optimized MIR, leaving out the back end and the processor
    #[arg(long, conflicts_with_all = ["stats", "profile", "folded", "screenshot", "max_clocks"])]
    interpret: bool,
    /// Stop the interpreter after this many steps
    #[arg(long, value_name = "N", requires = "interpret")]
    max_steps: Option<u64>,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    compile: CompileArgs,
    #[command(flatten)]
    inspection: Inspection,
}

impl Run {
    /// Gives the program's exit status.
    pub fn execute(self, messages: Messages) -> Result<u8, Failure> {
        let mut config = self.machine.config(&self.file);
        (config.date, config.clock_limit) = (Date::Host, self.max_clocks);
        self.compile.target.configure(&mut config);
        let (mut options, files) = (self.compile.options()?, [std::slice::from_ref(&self.file), &self.more].concat());
        let (inputs, is_built) = (self.compile.inputs(&files), has_extension(&self.file, &["exe", "com", "bin"]));
        if self.interpret && (is_built || !inputs.has_source()) {
            return Err(Failure::Usage("--interpret needs a source file or MIR".into()));
        }
        if has_extension(&self.file, &["bin"]) {
            Format::Bin.apply(&mut options)?;
        }
        let origin = options.frontend.freestanding.then_some(options.backend.origin);
        if is_built && !self.more.is_empty() {
            return Err(Failure::Usage("the program's arguments go after `--`".into()));
        } else if is_built {
            return self.simulate(&read_binary(&self.file)?, origin, &config, None);
        } else if !inputs.has_source() {
            inputs.load_objects(&mut options, messages)?;
            let program = cabc::backend::link(&options.backend).map_err(|error| Failure::of(error, &self.file))?;
            return self.simulate(program.bytes(), origin, &config, None);
        }
        let session = inputs.open(options, messages)?;
        let module = session.optimize(&self.inspection)?;
        if self.interpret {
            return cabc::interpret(&module, &config, Console::host(), self.max_steps).map_err(|error| match error {
                cabc::Error::Interpreter(fault) => {
                    let position = fault.place.as_ref().map(|&(_, position)| position).unwrap_or_default();
                    Failure::Input(Message::error(fault).in_file(&self.file).at(&module, position))
                }
                error => session.failure(error),
            });
        }
        let program = session.generate(&module, &self.inspection)?;
        self.simulate(program.bytes(), origin, &config, Some((&session, &program)))
    }

    /// Runs `executable`, which may have just been `compiled`. One with an `origin` is a raw image.
    fn simulate(
        &self,
        executable: &[u8],
        origin: Option<(u16, u16)>,
        config: &Config,
        compiled: Option<(&Session, &Program)>,
    ) -> Result<u8, Failure> {
        let last_words = LastWords::default();
        let console = Console::host().with_error(&last_words);
        let loaded = match origin {
            Some((segment, offset)) => Machine::load_raw(executable, segment, offset, config, console),
            None => Machine::load(executable, config, console),
        };
        let mut machine = loaded.map_err(|error| Failure::in_file(&self.file, error))?;
        let session = compiled.map(|(session, _)| session);
        let list = || compiled.map(|(session, program)| Listing::new(program, &session.translation.module));
        let profiled = (self.profile || self.folded.is_some()).then(|| list().unwrap_or_default());
        if let Some(listing) = &profiled {
            machine.start_profile(&listing.starts());
        }
        let outcome = machine.run();
        let reported = last_words.address().filter(|_| outcome != Outcome::Exited(0));
        if let Some((session, (segment, offset))) = session.zip(reported) {
            let (listing, start) = (list().unwrap_or_default(), machine.image_offset(segment, offset.wrapping_sub(1)));
            let cause = start.and_then(|start| listing.cause_at(listing.find(start)?.address.0, offset));
            cause.into_iter().for_each(|line| {
                let note = Message::new("note", format!("the error happened here, in {}", line.origin));
                session.messages.show(&note.in_file(&self.file).at(&session.translation.module, line.position));
            });
        }
        if let Some((listing, profile)) = profiled.zip(machine.profile()) {
            self.report_profile(profile, listing, session)?;
        }
        match (&self.screenshot, session) {
            (Some(path), Some(session)) => session.write(path, machine.screenshot())?,
            (Some(path), None) => output::write(path, machine.screenshot(), std::slice::from_ref(&self.file))?,
            (None, _) => {}
        }
        if self.stats {
            let Stats { clocks, instructions, .. } = machine.stats();
            let (clocks, instructions, time) = (Grouped(clocks), Grouped(instructions), PcTime(clocks));
            output::inform(format_args!("{clocks} clocks, {instructions} instructions, {time} on a 4.77 MHz PC\n"));
        }
        match outcome {
            Outcome::Exited(status) => Ok(status),
            Outcome::Fault(fault) if fault.kind == FaultKind::Stream(ErrorKind::BrokenPipe) => Err(Failure::ClosedPipe),
            Outcome::Fault(fault) => {
                let place = || {
                    let position = list()?.find(machine.image_offset(fault.cs, fault.ip)?)?.position;
                    Some(Message::error(&fault).in_file(&self.file).at(&session?.translation.module, position))
                };
                Err(place().map_or_else(|| Failure::in_file(&self.file, &fault), Failure::Input))
            }
            Outcome::ClockLimit => Err(Failure::in_file(&self.file, "the program did not end within --max-clocks")),
            _ => Ok(0),
        }
    }

    fn report_profile(
        &self,
        profile: &Profile,
        mut listing: Listing,
        session: Option<&Session>,
    ) -> Result<(), Failure> {
        let stacks = Stacks::new(profile, &listing);
        if self.profile {
            output::inform(format_args!("\n{}", stacks.routine_table(self.top)));
        }
        if let Some(session) = session.filter(|_| self.profile) {
            listing.book(profile);
            output::inform(format_args!("\n{}", line_table(&listing, &session.translation, stacks.total(), self.top)));
        }
        match (&self.folded, session) {
            (Some(path), Some(session)) => session.write(path, stacks.folded()),
            (Some(path), None) => output::write(path, stacks.folded(), std::slice::from_ref(&self.file)),
            (None, _) => Ok(()),
        }
    }
}

/// The program's standard error. It passes everything on, and keeps the end, where a run-time error would be.
#[derive(Default)]
struct LastWords(RefCell<Vec<u8>>);

impl LastWords {
    const BYTES: usize = 64;

    /// The address with which the text ends.
    fn address(&self) -> Option<(u16, u16)> {
        segmented(String::from_utf8_lossy(&self.0.borrow()).trim_end().rsplit_once(" at ")?.1).ok()
    }
}

impl Write for &LastWords {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (written, mut kept) = (io::stderr().write(bytes)?, self.0.borrow_mut());
        kept.extend(&bytes[..written]);
        *kept = kept[kept.len().saturating_sub(LastWords::BYTES)..].to_vec();
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

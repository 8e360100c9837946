//! `cabc run`: runs a program on the simulator, or in the interpreter.

mod last_words;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use cabc::backend::Program;
use cabc::mir::Module;
use cabc::sim::{Config, Console, Date, Fault, FaultKind, Machine, Outcome, Profile, Stats};
use clap::Args;

use crate::cli::args::{CompileArgs, Inspection, MachineArgs};
use crate::cli::emit::Format;
use crate::cli::inputs::{has_extension, is_built, read_binary};
use crate::cli::messages::Message;
use crate::cli::session::Session;
use crate::cli::{Failure, Messages, output};
use crate::report::figures::{Grouped, PcTime};
use crate::report::listing::Listing;
use crate::report::profile::{Stacks, line_table};
use last_words::LastWords;

const EXAMPLES: &str = "\
Examples:
  cabc run prog.pas -- one two       Pass it two arguments
  cabc run GAME.EXE --stats          Run any DOS program, and count its clocks
  cabc run prog.pas --profile        See which routines and lines take the time

The program sees the current directory as C:\\, and no file outside it.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// A source file, MIR, a DOS .EXE or .COM, or a raw image (.bin)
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

/// A program that has just been compiled, so that its addresses lead back to its source.
#[derive(Clone, Copy)]
struct Compiled<'a> {
    session: &'a Session,
    program: &'a Program,
}

impl Run {
    /// Gives the program's exit status.
    pub fn execute(self, messages: Messages) -> Result<u8, Failure> {
        let mut config = self.machine.config(&self.file);
        (config.date, config.clock_limit) = (Date::Host, self.max_clocks);
        self.compile.target.configure(&mut config);

        let (mut options, files) = (self.compile.options()?, self.files());
        let (inputs, is_built) = (self.compile.inputs(&files), is_built(&self.file));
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
            return self.simulate(inputs.link(options, messages)?.bytes(), origin, &config, None);
        }

        let session = &inputs.open(options, messages)?;
        let module = session.optimize(&self.inspection)?;
        if self.interpret {
            return self.run_interpreted(session, &module, &config);
        }
        let program = &session.generate(&module, &self.inspection)?;
        self.simulate(program.bytes(), origin, &config, Some(Compiled { session, program }))
    }

    fn files(&self) -> Vec<PathBuf> {
        [std::slice::from_ref(&self.file), &self.more].concat()
    }

    fn run_interpreted(&self, session: &Session, module: &Module, config: &Config) -> Result<u8, Failure> {
        cabc::interpret(module, config, Console::host(), self.max_steps).map_err(|error| match error {
            cabc::Error::Interpreter(fault) => {
                let position = fault.place.as_ref().map(|&(_, position)| position).unwrap_or_default();
                Failure::Input(Message::error(fault).in_file(&self.file).at(module, position))
            }
            error => session.failure(error),
        })
    }

    /// An `executable` with an `origin` is a raw image.
    fn simulate(
        &self,
        executable: &[u8],
        origin: Option<(u16, u16)>,
        config: &Config,
        compiled: Option<Compiled>,
    ) -> Result<u8, Failure> {
        let last_words = LastWords::default();
        let console = Console::host().with_error(&last_words);
        let loaded = match origin {
            Some((segment, offset)) => Machine::load_raw(executable, segment, offset, config, console),
            None => Machine::load(executable, config, console),
        };
        let mut machine = loaded.map_err(|error| Failure::in_file(&self.file, error))?;
        let is_profiled = self.profile || self.folded.is_some();
        let profiled = is_profiled.then(|| compiled.map(Compiled::listing).unwrap_or_default());
        if let Some(listing) = &profiled {
            machine.start_profile(&listing.starts());
        }

        let outcome = machine.run();

        let reported = last_words.address().filter(|_| outcome != Outcome::Exited(0));
        if let Some((compiled, address)) = compiled.zip(reported) {
            compiled.explain_error(&machine, address, &self.file);
        }
        let session = compiled.map(|compiled| compiled.session);
        if let Some((listing, profile)) = profiled.zip(machine.profile()) {
            self.report_profile(profile, listing, session)?;
        }
        if let Some(path) = &self.screenshot {
            self.write(path, machine.screenshot(), session)?;
        }
        if self.stats {
            report_stats(machine.stats());
        }
        match outcome {
            Outcome::Exited(status) => Ok(status),
            Outcome::Fault(fault) if fault.kind == FaultKind::Stream(ErrorKind::BrokenPipe) => Err(Failure::ClosedPipe),
            Outcome::Fault(fault) => {
                let message = Message::error(&fault).in_file(&self.file);
                Err(Failure::Input(match compiled {
                    Some(compiled) => compiled.at_fault(message, &machine, &fault),
                    None => message,
                }))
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
        self.folded.as_ref().map_or(Ok(()), |path| self.write(path, stacks.folded(), session))
    }

    /// Writes an output, unless it would replace a file that the program came from.
    fn write(&self, path: &Path, bytes: impl AsRef<[u8]>, session: Option<&Session>) -> Result<(), Failure> {
        match session {
            Some(session) => session.write(path, bytes),
            None => output::write(path, bytes, &self.files()),
        }
    }
}

impl Compiled<'_> {
    fn listing(self) -> Listing {
        Listing::new(self.program, &self.session.translation.module)
    }

    /// Adds a note with the source of the address in a run-time error, if there is one.
    fn explain_error(self, machine: &Machine, (segment, offset): (u16, u16), file: &Path) {
        let listing = self.listing();
        let before = machine.image_offset(segment, offset.wrapping_sub(1)).and_then(|at| listing.find(at));
        if let Some(cause) = before.and_then(|line| listing.cause_at(line.address.0, offset)) {
            let note = Message::note(format!("the error happened here, in {}", cause.origin));
            self.session.messages.show(&note.in_file(file).at(&self.session.translation.module, cause.position));
        }
    }

    /// Places `message` at the source of the instruction that had the `fault`.
    fn at_fault(self, message: Message, machine: &Machine, fault: &Fault) -> Message {
        let position = machine.image_offset(fault.cs, fault.ip).and_then(|at| Some(self.listing().find(at)?.position));
        message.at(&self.session.translation.module, position.unwrap_or_default())
    }
}

fn report_stats(Stats { clocks, instructions, .. }: Stats) {
    let (clocks, instructions, time) = (Grouped(clocks), Grouped(instructions), PcTime(clocks));
    output::inform(format_args!("{clocks} clocks, {instructions} instructions, {time} on a 4.77 MHz PC\n"));
}

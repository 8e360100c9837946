//! `cabc run`: runs a program on the simulator, or in the interpreter.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use cabc::backend::Program;
use cabc::sim::{Config, Console, Date, FaultKind, Machine, Outcome, Profile, Stats};
use clap::Args;

use crate::cli::args::{CompileArgs, Inspection, MachineArgs};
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

/// DOS loads no more than this of any file.
const MOST_EXECUTABLE_BYTES: u64 = 2 << 20;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// A source file, MIR, or a DOS .EXE or .COM
    file: PathBuf,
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
    /// Stop the program after this many clocks
    #[arg(long, value_name = "N")]
    max_clocks: Option<u64>,
    /// Interpret the optimized MIR, leaving out the back end and the processor
    #[arg(long, conflicts_with_all = ["stats", "profile", "folded", "max_clocks"])]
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
        if is_executable(&self.file) {
            if self.interpret {
                return Err(Failure::Usage("--interpret needs a source file or MIR".into()));
            }
            return self.simulate(&read_executable(&self.file)?, &config, None);
        }
        let session = Session::open(&self.file, self.compile.options(), messages)?;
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
        self.simulate(&program.exe(), &config, Some((&session, &program)))
    }

    /// Runs `executable`, which may have just been `compiled`.
    fn simulate(
        &self,
        executable: &[u8],
        config: &Config,
        compiled: Option<(&Session, &Program)>,
    ) -> Result<u8, Failure> {
        let loaded = Machine::load(executable, config, Console::host());
        let mut machine = loaded.map_err(|error| Failure::in_file(&self.file, error))?;
        let session = compiled.map(|(session, _)| session);
        let list = || compiled.map(|(session, program)| Listing::new(program, &session.translation.module));
        let profiled = (self.profile || self.folded.is_some()).then(|| list().unwrap_or_default());
        if let Some(listing) = &profiled {
            machine.start_profile(&listing.starts());
        }
        let outcome = machine.run();
        if let Some((listing, profile)) = profiled.zip(machine.profile()) {
            self.report_profile(profile, listing, session)?;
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

fn is_executable(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["exe", "com"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn read_executable(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_EXECUTABLE_BYTES).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Failure::in_file(path, format!("cannot read it: {error}")))
}

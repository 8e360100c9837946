//! The ways in which a command can fail, and the exit status of each.

use std::io::{self, ErrorKind};
use std::path::Path;

use cabc::{Error, opt};

use super::messages::{Message, Messages};

/// Why a command did not finish.
pub enum Failure {
    /// The input is at fault, or a file cannot be read or written.
    Input(Message),
    /// The front end found errors.
    Source(Box<cabc::frontend::Report>),
    /// The call is wrong.
    Usage(String),
    /// Nobody is reading the output any more, which is not worth a word.
    ClosedPipe,
}

impl Failure {
    /// A fault in the file at `path`, or in what it does when it runs.
    pub fn in_file(path: &Path, cause: impl ToString) -> Self {
        Failure::Input(Message::error(cause).in_file(path))
    }

    /// The system refused to do to the file at `path` what `verb` says.
    pub fn cannot(verb: &str, path: &Path, error: &io::Error) -> Self {
        let text = error.to_string();
        let cause = text.split_once(" (os error").map_or(text.clone(), |(cause, _)| cause.to_lowercase());
        Failure::in_file(path, format!("cannot {verb} it: {cause}"))
    }

    pub fn unknown_pass(name: String) -> Self {
        Failure::Usage(format!("{}; `cabc --list-passes` names them all", opt::Error::UnknownPass(name)))
    }

    /// What the library reported while it worked on the program at `path`.
    pub fn of(error: impl Into<Error>, path: &Path) -> Self {
        match error.into() {
            Error::Source(report) => Failure::Source(report),
            Error::Read(path, error) => Failure::cannot("read", &path, &error),
            Error::MirSyntax(path, error) => {
                Failure::Input(Message::error(error.message).in_file(&path).at_line(error.line as u32))
            }
            Error::InvalidMir(path, error) => Failure::in_file(&path, error),
            Error::Optimizer(opt::Error::UnknownPass(name)) => Failure::unknown_pass(name),
            Error::Stream(ErrorKind::BrokenPipe) => Failure::ClosedPipe,
            error => Failure::in_file(path, error),
        }
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self, messages: Messages) -> u8 {
        match self {
            Failure::Input(message) => messages.show(&message),
            Failure::Source(report) => messages.show_diagnostics(&report.diagnostics, &report.sources),
            Failure::Usage(cause) => {
                messages.show(&Message::error(cause));
                return 2;
            }
            Failure::ClosedPipe => return 0,
        }
        1
    }
}

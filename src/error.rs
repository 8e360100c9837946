//! What can go wrong in any stage.

use std::io;
use std::path::PathBuf;

use crate::{backend, frontend, mir, opt, sim};

/// Why a program could not be compiled or interpreted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source is faulty, or cannot be read.
    #[error("{}", .0.render(false).trim_end())]
    Source(Box<frontend::Report>),
    /// A file of MIR cannot be read.
    #[error("cannot read {}: {}", .0.display(), .1)]
    Read(PathBuf, io::Error),
    /// A file of MIR does not parse.
    #[error("{}:{}: {}", .0.display(), .1.line, .1.message)]
    MirSyntax(PathBuf, mir::ParseError),
    /// A file of MIR parses, but is not well formed.
    #[error("{}: {}", .0.display(), .1)]
    InvalidMir(PathBuf, mir::VerifyError),
    /// The optimizer stopped.
    #[error(transparent)]
    Optimizer(#[from] opt::Error),
    /// The program cannot be turned into code for the target.
    #[error(transparent)]
    Backend(#[from] backend::Error),
    /// DOS cannot start the program.
    #[error(transparent)]
    Load(#[from] sim::LoadError),
    /// The interpreted program could not go on.
    #[error(transparent)]
    Interpreter(#[from] mir::interpret::Fault),
    /// A standard stream of the interpreted program failed.
    #[error("standard input or output failed: {0}")]
    Stream(io::ErrorKind),
}

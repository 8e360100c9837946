//! How a DOS function fails.

use std::io::{self, ErrorKind};

use crate::FaultKind;

/// The error codes of DOS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    InvalidFunction = 1,
    FileNotFound = 2,
    PathNotFound = 3,
    TooManyOpenFiles = 4,
    AccessDenied = 5,
    InvalidHandle = 6,
    ArenaDestroyed = 7,
    OutOfMemory = 8,
    InvalidBlock = 9,
    InvalidAccessMode = 12,
    FileExists = 80,
}

/// A host file's error, as the program is told of it.
impl From<io::Error> for Code {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Code::FileNotFound,
            ErrorKind::NotADirectory => Code::PathNotFound,
            ErrorKind::AlreadyExists => Code::FileExists,
            _ => Code::AccessDenied,
        }
    }
}

pub(super) enum Failure {
    /// The program is told, and carries on.
    Code(Code),
    /// The run ends.
    Fault(FaultKind),
}

impl From<Code> for Failure {
    fn from(code: Code) -> Self {
        Failure::Code(code)
    }
}

impl From<FaultKind> for Failure {
    fn from(kind: FaultKind) -> Self {
        Failure::Fault(kind)
    }
}

/// A failure of a standard stream, such as a closed pipe, ends the run.
pub(super) fn stream_failure(error: io::Error) -> Failure {
    Failure::Fault(error.into())
}

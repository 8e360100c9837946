//! Why a module could not be compiled.

use cabc_mir::Position;

/// A limit of the machine that the program exceeds, something that it lacks, or a fault in the back end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One function's code does not fit in a segment.
    #[error("the code of `{function}` takes {bytes} bytes, and one routine can have 64 KB; split it into several")]
    RoutineTooLarge {
        /// Its name.
        function: String,
        /// Where it is declared.
        position: Position,
        /// The size of its code.
        bytes: u32,
    },
    /// One function's frame does not fit in the data segment.
    #[error(
        "the variables of `{function}` take {bytes} bytes, and can have 60 KB; make some global or put them on the heap"
    )]
    FrameTooLarge {
        /// Its name.
        function: String,
        /// Where it is declared.
        position: Position,
        /// The size of its frame.
        bytes: u32,
    },
    /// The near data and the stack do not fit in one segment.
    #[error(
        "{bytes} bytes of data and {stack_bytes} of stack do not fit in 64 KB; put large variables on the heap, or ask for less stack"
    )]
    DataTooLarge {
        /// The size of the near globals and the static frames.
        bytes: u32,
        /// The least size of the stack.
        stack_bytes: u32,
    },
    /// The whole program does not fit in conventional memory.
    #[error("the program needs {bytes} bytes of memory or more, and DOS has 640 KB; make its largest arrays smaller")]
    ProgramTooLarge {
        /// The size reached.
        bytes: u32,
    },
    /// The module has no entry.
    #[error("there is no main program")]
    NoEntry,
    /// Nothing defines an imported function or global.
    #[error("nothing defines the external symbol `{symbol}`")]
    Undefined {
        /// Its name.
        symbol: String,
        /// A place that uses it.
        position: Position,
    },
    /// The back end has failed one of its own checks.
    #[error("internal error in the code for `{function}`: {cause}")]
    Internal {
        /// The function's name.
        function: String,
        /// The check.
        cause: String,
    },
}

impl Error {
    /// The place in the source that the error is about, if there is one.
    pub fn position(&self) -> Option<Position> {
        match *self {
            Error::RoutineTooLarge { position, .. }
            | Error::FrameTooLarge { position, .. }
            | Error::Undefined { position, .. } => Some(position).filter(|position| position.line != 0),
            _ => None,
        }
    }
}

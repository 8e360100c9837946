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
    /// The code and constants do not fit in a `.COM`.
    #[error("the program takes {bytes} bytes, and a .COM can have 63.5 KB; make it an .EXE")]
    ComTooLarge {
        /// The size of the file.
        bytes: u32,
    },
    /// A raw image does not fit between its origin and the end of the address space.
    #[error("an image of {bytes} bytes at this origin reaches beyond 1 MB")]
    BeyondMemory {
        /// Its size.
        bytes: u32,
    },
    /// A program in ROM has data outside the segment that is copied to RAM.
    #[error("the variables of a program in ROM must fit in 64 KB with its stack")]
    FarDataInRom,
    /// The parts of a segment or group do not fit in 64 KB.
    #[error("`{segment}` comes to {bytes} bytes when linked, and a segment or group can have 64 KB")]
    SegmentTooLarge {
        /// Its name.
        segment: String,
        /// The size reached.
        bytes: u32,
    },
    /// An `.EXE` cannot list all the words that hold a segment.
    #[error("the program refers to segments in more than 65,535 places")]
    TooManyRelocations,
    /// The format does not suit the target.
    #[error("a program for DOS is an .EXE or .COM, and one for no system is a raw image; objects alone make an .EXE")]
    WrongFormat,
    /// A program for no system calls DOS.
    #[error("`{what}` needs DOS, and the target has no operating system")]
    NeedsDos {
        /// What makes the call.
        what: String,
        /// Where it is used.
        position: Position,
    },
    /// The module has no entry, or no object says where to start.
    #[error("there is no main program")]
    NoEntry,
    /// Nothing defines an imported function or global.
    #[error("nothing defines the external symbol `{symbol}`; name the .obj, .lib or .asm file that has it")]
    Undefined {
        /// Its name.
        symbol: String,
        /// A place that uses it.
        position: Position,
    },
    /// Nothing defines a symbol that a linked object uses.
    #[error("nothing defines the symbol `{symbol}`, which {object} uses")]
    UndefinedInObject {
        /// Its name.
        symbol: String,
        /// The object.
        object: String,
    },
    /// A public symbol has two definitions.
    #[error("the symbol `{symbol}` is defined twice: in {first} and in {second}")]
    Duplicate {
        /// Its name.
        symbol: String,
        /// The object with one.
        first: String,
        /// The object with the other.
        second: String,
    },
    /// An address does not fit the field that is meant for it.
    #[error(
        "fix-up overflow in {object} at {segment}:{offset:04X}: `{target}` is out of reach; is it in the segment or group that the code assumes?"
    )]
    FixupOverflow {
        /// The object that has the field.
        object: String,
        /// Its segment.
        segment: String,
        /// Its offset in the object's part of that segment.
        offset: u32,
        /// What it refers to.
        target: String,
    },
    /// A line of inline assembly is faulty.
    #[error("{cause}")]
    Assembly {
        /// What is wrong with it.
        cause: String,
        /// The line.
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
            | Error::NeedsDos { position, .. }
            | Error::Assembly { position, .. }
            | Error::Undefined { position, .. } => Some(position).filter(|position| position.line != 0),
            _ => None,
        }
    }
}

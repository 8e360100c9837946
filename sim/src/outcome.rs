//! What a run reports: how it ended, and what it cost.

use std::time::Duration;

use thiserror::Error;

use crate::CpuModel;

/// The clock rate of the IBM PC, in clocks a second.
pub const CLOCK_HZ: u64 = 4_772_727;

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The program returned to DOS with this exit code.
    Exited(u8),
    /// The program did something that the machine cannot do.
    Fault(Fault),
    /// The program used more than [`Config::clock_limit`](crate::Config::clock_limit).
    ClockLimit,
    /// A raw image stopped for good, in `hlt` or in a jump to itself.
    Halted,
}

/// A fault and the instruction that caused it.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[error("{kind} at {cs:04X}:{ip:04X}")]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The instruction's segment.
    pub cs: u16,
    /// The instruction's offset. For a fault inside an interrupt, the offset that the interrupt returns to.
    pub ip: u16,
}

/// The causes of a [`Fault`].
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum FaultKind {
    /// The chosen CPU, or its coprocessor, has no such instruction.
    #[error("the {cpu} has no instruction {}", hex(bytes))]
    IllegalInstruction {
        /// The CPU that was simulated.
        cpu: CpuModel,
        /// The instruction, as far as it could be decoded.
        bytes: Vec<u8>,
    },
    /// The 8087 was given an instruction, or its result was read, while it was busy.
    #[error("the 8087 is still busy (missing WAIT)")]
    MissingWait,
    /// The named 8087 instruction was given an operand that only later coprocessors accept.
    #[error("operand of {0} outside the 8087's range")]
    FpuOperandRange(&'static str),
    /// The 8087 raised an unmasked exception and the program has no handler for INT 2.
    #[error("unmasked 8087 exception")]
    FpuException,
    /// A division overflowed, or was by zero, and the program has no handler for INT 0.
    #[error("divide overflow")]
    DivideOverflow,
    /// `int 3` with no handler. Memory that was never written holds this instruction.
    #[error("INT 3 with no handler (uninitialised memory executes as INT 3)")]
    Breakpoint,
    /// `bound` failed and the program has no handler for INT 5.
    #[error("index outside the limits of BOUND")]
    BoundExceeded,
    /// The 80286 accessed a word at offset FFFF.
    #[error("word access past the end of a segment")]
    SegmentOverrun,
    /// The 80286 was told to enter protected mode.
    #[error("protected mode is not simulated")]
    ProtectedMode,
    /// A DOS program executed `hlt` while no interrupt could arrive.
    #[error("HLT with no interrupt to wait for")]
    Halt,
    /// A DOS or BIOS service that is not simulated.
    #[error("unsupported call: INT {vector:02X}h with AX={ax:04X}")]
    UnsupportedCall {
        /// The interrupt number.
        vector: u8,
        /// The register that selects the service.
        ax: u16,
    },
    /// INT 21h function 09h was given a string with no `$` in its segment.
    #[error("INT 21h function 09h: the string has no closing $")]
    UnterminatedString,
    /// The program waits for a key, but standard input has ended.
    #[error("waiting for a key after the end of input")]
    EndOfInput,
    /// One of the host's standard streams failed.
    #[error("standard input or output failed: {0}")]
    Stream(std::io::ErrorKind),
}

impl From<std::io::Error> for FaultKind {
    fn from(error: std::io::Error) -> Self {
        FaultKind::Stream(error.kind())
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

/// Why a program could not be started.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file has no bytes.
    #[error("the program file is empty")]
    Empty,
    /// The file starts like an `.EXE`, but its header cannot be right.
    #[error("malformed EXE file: {0}")]
    MalformedExe(String),
    /// The program does not fit where it has to go.
    #[error("the program needs {needed} bytes of memory, but only {available} are available")]
    TooLarge {
        /// The bytes that it needs.
        needed: usize,
        /// The bytes that it can have.
        available: usize,
    },
    /// The arguments, with a blank before each, have this many bytes.
    #[error("the arguments take {0} bytes, but DOS allows only 126")]
    ArgumentsTooLong(usize),
    /// The program was placed at this segment, which leaves no room for DOS below it.
    #[error("a program cannot start at segment {0:04X}: DOS needs the memory below 0100")]
    TooLow(u16),
}

/// What a run has cost so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// CPU clocks, the charges for DOS and BIOS calls included.
    pub clocks: u64,
    /// Instructions executed. A repeated string instruction counts once.
    pub instructions: u64,
    /// Calls of INT 20h and INT 21h.
    pub dos_calls: u64,
}

impl Stats {
    /// How long the run takes on a 4.77 MHz PC.
    pub fn time(&self) -> Duration {
        duration_of(self.clocks)
    }
}

pub(crate) fn duration_of(clocks: u64) -> Duration {
    Duration::from_secs(clocks / CLOCK_HZ) + Duration::from_nanos(clocks % CLOCK_HZ * 1_000_000_000 / CLOCK_HZ)
}

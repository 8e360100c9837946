//! What the caller chooses about a run.

use std::path::PathBuf;

/// The machine to simulate and how to start the program on it.
///
/// The default is an 8088 with an 8087, the current directory as `C:\`, a fixed date and no clock limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The file name that the program finds in its environment. Directories are dropped.
    pub program_name: String,
    /// The command-line arguments. Joined by blanks, they must fit the 126 bytes that DOS allows.
    pub arguments: Vec<String>,
    /// The host directory that is `C:\`. The program reaches no file outside it.
    pub root: PathBuf,
    /// The run ends with [`Outcome::ClockLimit`](crate::Outcome::ClockLimit) once it has used more clocks than this.
    pub clock_limit: Option<u64>,
    /// The instruction set.
    pub cpu: CpuModel,
    /// The width of the data bus.
    pub bus: Bus,
    /// Whether the coprocessor socket is filled.
    pub fpu: bool,
    /// The date and time at which the run starts.
    pub date: Date,
    /// The character set of terminal text, arguments and file names.
    pub encoding: Encoding,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            program_name: "PROGRAM.EXE".to_owned(),
            arguments: Vec::new(),
            root: PathBuf::from("."),
            clock_limit: None,
            cpu: CpuModel::default(),
            bus: Bus::default(),
            fpu: true,
            date: Date::default(),
            encoding: Encoding::default(),
        }
    }
}

/// An instruction set. An instruction outside the chosen one is a fault.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CpuModel {
    /// The documented instructions of the 8086 and 8088.
    #[default]
    I8086,
    /// The 80186 and 80188.
    I80186,
    /// The NEC V20 and V30: the 80186's instructions, with shift counts that are not cut to five bits.
    V20,
    /// The 80286 in real mode. Its coprocessor is an 80287.
    I80286,
}

impl std::fmt::Display for CpuModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            CpuModel::I8086 => "8086",
            CpuModel::I80186 => "80186",
            CpuModel::V20 => "V20",
            CpuModel::I80286 => "80286",
        })
    }
}

/// The data bus and its prefetch queue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// Eight bits wide, with a queue of four bytes.
    #[default]
    I8088,
    /// Sixteen bits wide, with a queue of six bytes.
    I8086,
}

/// When a run starts. From then on, time passes with the simulated clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Date {
    /// Noon on 1 January 1990, so that every run is the same.
    #[default]
    Fixed,
    /// The host's local date and time.
    Host,
}

/// The character set in which the program's text is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Told from the text: UTF-8 or Shift-JIS where the bytes are that, otherwise code page 437.
    #[default]
    Auto,
    /// Shift-JIS, as on Japanese DOS.
    ShiftJis,
    /// Code page 437, as on the IBM PC.
    Cp437,
}

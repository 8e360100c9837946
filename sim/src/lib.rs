//! An 8086, 8087 and DOS simulator that counts clocks.
//!
//! A [`Machine`] runs an `.EXE`, a `.COM` or a raw image, on the streams of a [`Console`]. [`Dos`] offers the same
//! DOS services without the processor, for an interpreter that has a memory of its own.
//!
//! ```
//! use cabc_sim::{Config, Console, Machine, Outcome};
//!
//! // mov ah,2 / mov dl,'A' / int 21h / ret
//! let program = [0xB4, 0x02, 0xB2, b'A', 0xCD, 0x21, 0xC3];
//! let mut output = Vec::new();
//! let console = Console::new(std::io::empty(), &mut output, std::io::sink());
//! let mut machine = Machine::load(&program, &Config::default(), console)?;
//! assert_eq!(machine.run(), Outcome::Exited(0));
//! assert_eq!(machine.stats().dos_calls, 2);
//! drop(machine);
//! assert_eq!(output, b"A");
//! # Ok::<(), cabc_sim::LoadError>(())
//! ```

mod calendar;
mod config;
mod console;
mod cpu;
mod dos;
mod fpu;
mod machine;
mod memory;
mod outcome;
mod pc;
mod profile;
mod registers;
mod timing;

pub use config::{Bus, Config, CpuModel, Date, Encoding};
pub use console::{Console, Stream};
pub use dos::{Dos, DosReply};
pub use machine::Machine;
pub use memory::MEMORY_SIZE;
pub use outcome::{CLOCK_HZ, Fault, FaultKind, LoadError, Outcome, Stats};
pub use profile::{Location, Profile};
pub use registers::Registers;

//! The driver of cabc, an optimizing compiler for the 8086 and DOS. It joins the stages, each a crate of its own.
//!
//! [`compile`] goes from a source file to a program. To look between the stages, call them in turn: [`translate`],
//! [`opt::optimize`], and [`generate`] or [`interpret`].
//!
//! ```
//! use std::collections::BTreeMap;
//! use std::path::{Path, PathBuf};
//!
//! use cabc::sim::{Config, Console, Machine, Outcome};
//!
//! let source = b"program hello; begin writeln('Hello') end.".to_vec();
//! let files = BTreeMap::from([(PathBuf::from("hello.pas"), source)]);
//! let program = cabc::compile(&files, Path::new("hello.pas"), &cabc::Options::new(cabc::Level::O2))?;
//!
//! let mut output = Vec::new();
//! let console = Console::new(std::io::empty(), &mut output, std::io::sink());
//! assert_eq!(Machine::load(program.bytes(), &Config::default(), console)?.run(), Outcome::Exited(0));
//! assert_eq!(output, b"Hello\r\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod freestanding;
mod generate;
mod interpret;
mod options;
mod translate;

pub use cabc_backend_x86_16 as backend;
pub use cabc_frontend as frontend;
pub use cabc_mir as mir;
pub use cabc_opt as opt;
pub use cabc_opt::Level;
pub use cabc_sim as sim;
pub use error::Error;
pub use generate::{compile, generate};
pub use interpret::interpret;
pub use options::Options;
pub use translate::{Translation, translate};

//! The optimizer of the cabc compiler: passes from MIR to MIR, and the pipelines that run them.
//!
//! [`optimize`] runs the pipeline of a [`Level`], or any list of the [`passes`]. It knows nothing of a source language,
//! and of the machine only the costs in a [`Target`].
//!
//! ```
//! use cabc_opt::{Level, Options, optimize};
//!
//! let mut module = cabc_mir::Module::new("empty");
//! let report = optimize(&mut module, &Options::new(Level::O2))?;
//! assert!(report.remarks.is_empty());
//! # Ok::<(), cabc_opt::Error>(())
//! ```

mod analysis;
mod context;
mod edit;
mod flow;
mod loops;
mod memory;
mod options;
mod pipeline;
mod program;
mod report;
mod runner;
mod scalar;
mod target;

pub use options::{Level, Options};
pub use pipeline::{Pass, passes};
pub use report::{Error, Observer, PassRun, Remark, RemarkKind, Report, Timing};
pub use runner::{optimize, optimize_observed};
pub use target::Target;

//! One module for each command: its own options, and what it does.

mod build;
mod compare;
mod locate;
mod opt;
mod run;

pub use build::Build;
pub use compare::Compare;
pub use locate::Locate;
pub use opt::Opt;
pub use run::Run;

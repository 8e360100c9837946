//! The options that set up a run on the simulator.

use std::path::Path;

use cabc::sim::Config;
use clap::Args;

#[derive(Args)]
pub struct MachineArgs {
    /// Simulate a machine without an 8087
    #[arg(long)]
    no_8087: bool,
    /// The arguments of the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
}

impl MachineArgs {
    /// The machine for the program that is, or is built from, `path`.
    pub fn config(&self, path: &Path) -> Config {
        let mut config = Config::default();
        let is_com = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("com"));
        config.program_name = if is_com { path.into() } else { path.with_extension("exe") }.display().to_string();
        config.arguments.clone_from(&self.arguments);
        config.fpu = !self.no_8087;
        config
    }
}

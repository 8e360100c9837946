//! The options that choose the passes.

use cabc::{Level, Options};
use clap::{Args, ValueEnum};

#[derive(Args)]
#[command(next_help_heading = "Optimization")]
pub struct PassArgs {
    /// The level of optimization [default: 2]
    #[arg(short = 'O', value_name = "LEVEL", value_enum)]
    pub level: Option<LevelArg>,
    /// Run these passes, in this order, in place of the level's
    #[arg(long, value_name = "PASSES", value_delimiter = ',')]
    passes: Option<Vec<String>>,
    /// Leave out these passes
    #[arg(long, value_name = "PASSES", value_delimiter = ',')]
    disable_pass: Vec<String>,
    /// Stop optimizing after N runs of a pass, and name the last
    #[arg(long, value_name = "N")]
    opt_bisect: Option<usize>,
    /// Verify the MIR after every pass, and check every register allocation
    #[arg(long)]
    verify: bool,
}

/// A level, as the command line spells it.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum LevelArg {
    /// Plain code that follows the source
    #[value(name = "0", alias = "O0")]
    O0,
    /// The cheap scalar passes
    #[value(name = "1", alias = "O1")]
    O1,
    /// The fastest code
    #[default]
    #[value(name = "2", alias = "O2")]
    O2,
    /// The smallest code
    #[value(name = "s", alias = "Os")]
    Os,
}

impl From<LevelArg> for Level {
    fn from(level: LevelArg) -> Self {
        match level {
            LevelArg::O0 => Level::O0,
            LevelArg::O1 => Level::O1,
            LevelArg::O2 => Level::O2,
            LevelArg::Os => Level::Os,
        }
    }
}

impl PassArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::new(self.level.unwrap_or_default().into());
        let named = |names: &Vec<String>| names.iter().filter(|name| !name.is_empty()).cloned().collect();
        options.optimizer.passes = self.passes.as_ref().map(named);
        options.optimizer.disabled = named(&self.disable_pass);
        options.optimizer.bisect_limit = self.opt_bisect;
        if self.verify { options.verified() } else { options }
    }
}

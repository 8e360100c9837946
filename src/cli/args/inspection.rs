//! The options that show the compiler at work. They do not change the program.

use clap::Args;

use crate::cli::Failure;
use crate::report::dumps::{BACK_END_STAGES, DumpRequest};
use crate::report::filter::FunctionFilter;

#[derive(Args)]
#[command(next_help_heading = "Inspection")]
pub struct Inspection {
    /// Print the MIR before these passes, or `all`
    #[arg(long, value_name = "PASSES", value_delimiter = ',')]
    print_before: Vec<String>,
    /// Print the code after these passes or stages of the back end, or `all`
    #[arg(long, value_name = "PASSES", value_delimiter = ',')]
    print_after: Vec<String>,
    /// Print what each pass changes, as a diff
    #[arg(long)]
    print_changed: bool,
    /// Limit dumps and graphs to these routines
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    function: Vec<String>,
    /// Say, by source line, what was done and what was not; only for these passes, if any are named
    #[arg(long, value_name = "PASSES", value_delimiter = ',', num_args = 0.., require_equals = true)]
    pub remarks: Option<Vec<String>>,
    /// Print the time that each pass takes
    #[arg(long)]
    pub time_passes: bool,
}

impl Inspection {
    pub fn filter(&self) -> FunctionFilter<'_> {
        FunctionFilter(&self.function)
    }

    pub fn dumps(&self) -> DumpRequest<'_> {
        let (before, after) = (&self.print_before, &self.print_after);
        DumpRequest { before, after, changed: self.print_changed, filter: self.filter() }
    }

    /// Refuses a name that is no pass, rather than print nothing for it.
    pub fn check_pass_names(&self) -> Result<(), Failure> {
        let is_stage = |name: &&String| BACK_END_STAGES.iter().any(|(stage, _)| stage == name);
        if let Some(stage) = self.print_before.iter().find(is_stage) {
            return Err(Failure::Usage(format!(
                "`{stage}` is a stage of the back end, so only --print-after shows it"
            )));
        }
        let after = self.print_after.iter().filter(|name| !is_stage(name));
        let mut names = after.chain(&self.print_before).chain(self.remarks.iter().flatten());
        match names.find(|name| *name != "all" && cabc::opt::passes().iter().all(|pass| pass.name != *name)) {
            Some(name) => Err(Failure::unknown_pass(name.clone())),
            None => Ok(()),
        }
    }
}

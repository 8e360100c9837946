//! The command line: its grammar, and which command does what.

mod args;
mod assembler;
mod commands;
mod emit;
mod failure;
mod inputs;
mod messages;
mod output;
mod session;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use failure::Failure;
use messages::Messages;

const EXAMPLES: &str = "\
Examples:
  cabc hello.pas                   Compile to hello.exe
  cabc -Os hello.pas -o hello.asm  Write the smallest code, as assembly
  cabc run hello.pas --stats       Compile, run on the simulator, and count clocks
  cabc compare hello.pas           Measure every level, and check that they agree
  cabc hello.pas --emit html       Make a page that shows each pass at work

Exit status: 0; 1 for a fault in the input; 2 for a wrong call. `run` passes on the program's.";

/// An optimizing compiler for the 8086 and DOS
#[derive(Parser)]
#[command(name = "cabc", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
#[command(args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    build: commands::Build,
    #[command(flatten)]
    messages: Messages,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program on the built-in simulator, compiling it first unless it is already built
    Run(commands::Run),
    /// Build at every level, run each build alike, check that they agree, and compare their clocks
    Compare(commands::Compare),
    /// Run chosen passes, and print the MIR that results
    Opt(commands::Opt),
    /// Find the source line of the address in a run-time error
    Locate(commands::Locate),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Carries out the call that started this process.
pub fn main() -> ExitCode {
    let Cli { command, build, messages } = Cli::parse();
    let status = match command {
        None => build.execute(messages).map(|()| 0),
        Some(Command::Run(run)) => run.execute(messages),
        Some(Command::Compare(compare)) => compare.execute(messages).map(|()| 0),
        Some(Command::Opt(opt)) => opt.execute(messages).map(|()| 0),
        Some(Command::Locate(locate)) => locate.execute(messages).map(|()| 0),
        Some(Command::Completions { shell }) => print_completions(shell).map(|()| 0),
    };
    ExitCode::from(status.unwrap_or_else(|failure| failure.report(messages)))
}

fn print_completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "cabc", &mut script);
    output::print(script)
}

//! The `cabc` command: `cli` reads the call and carries it out, and `report` makes what people read.

mod cli;
mod report;

use std::process::ExitCode;

/// Holds any stage's recursion over the largest program. It is address space, not memory, until it is used.
const STACK_BYTES: usize = 256 << 20;

fn main() -> ExitCode {
    match std::thread::Builder::new().name("cabc".to_owned()).stack_size(STACK_BYTES).spawn(cli::main) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => cli::main(),
    }
}

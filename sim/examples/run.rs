//! Runs a DOS program on this process's streams, and reports its cost and the simulator's own speed.
//!
//! `cargo run --release -p cabc-sim --example run -- [--8086] PROGRAM [ARGUMENTS]`

use std::error::Error;
use std::time::Instant;

use cabc_sim::{Bus, Config, Console, Machine};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).peekable();
    let mut config = Config::default();
    if arguments.next_if_eq("--8086").is_some() {
        config.bus = Bus::I8086;
    }
    config.program_name = arguments.next().ok_or("usage: run [--8086] PROGRAM [ARGUMENTS]")?;
    config.arguments = arguments.collect();

    let mut machine = Machine::load(&std::fs::read(&config.program_name)?, &config, Console::host())?;
    let started = Instant::now();
    let outcome = machine.run();
    let (seconds, stats) = (started.elapsed().as_secs_f64(), machine.stats());
    eprintln!("clocks={} instructions={} dos_calls={}", stats.clocks, stats.instructions, stats.dos_calls);
    eprintln!("{outcome:?}, at {:.1} M instructions a second", stats.instructions as f64 / seconds / 1e6);
    Ok(())
}

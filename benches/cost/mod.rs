//! Measures a program on the simulator.

use std::error::Error;

use crate::program::Program;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

/// What a program costs.
#[derive(Clone, Copy)]
pub struct Cost {
    pub clocks: u64,
    pub bytes: u64,
}

/// Only a run with the right output counts.
pub fn measure(program: &Program, options: &[&str]) -> Fallible<Cost> {
    let (directory, exe) = (tempfile::tempdir()?, program.exe());
    program.compile(directory.path(), &[options, &["-o", &exe]].concat())?;
    let mut run = program.run(directory.path(), &["--stats", &exe]);
    let stats = String::from_utf8(std::mem::take(&mut run.stderr))?;
    program.check(&run).map_err(|error| format!("{error}\n{stats}"))?;
    let clocks = stats.split(' ').next().unwrap_or_default().replace(',', "").parse()?;
    Ok(Cost { clocks, bytes: directory.path().join(exe).metadata()?.len() })
}

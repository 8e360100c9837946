//! A failure made small and explained, as files that `cabc run` takes.

use std::path::Path;
use std::{fmt, fs, io};

use crate::{Failure, Oracles, Program};

/// All that is needed to work on a fault.
#[non_exhaustive]
pub struct Reproduction {
    /// As small as the shrinker could make it, if it was asked to.
    pub program: Program,
    /// How that program fails.
    pub failure: Failure,
    /// The stage, or the run of a pass, that breaks it.
    pub culprit: String,
}

impl Reproduction {
    /// Finds what is to blame for a failure of `program`.
    pub fn new(oracles: &Oracles, program: Program, failure: Failure) -> Reproduction {
        Reproduction { culprit: oracles.blame(&program, failure.route), program, failure }
    }

    /// The same, for the smallest program found that fails in the same way.
    pub fn shrunk(oracles: &Oracles, program: &Program, mut failure: Failure) -> Reproduction {
        let program = program.shrink(|candidate| match oracles.check_route(candidate, failure.route) {
            Err(other) if other.resembles(&failure) => {
                failure = other;
                true
            }
            _ => false,
        });
        Reproduction::new(oracles, program, failure)
    }

    /// Writes the program's files, and `failure.txt`.
    ///
    /// # Errors
    /// If the directory cannot be made or written.
    pub fn save(&self, directory: &Path) -> io::Result<()> {
        self.program.save(directory)?;
        fs::write(directory.join("failure.txt"), format!("{self}\n"))
    }
}

impl fmt::Display for Reproduction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}, broken by {}: {}", self.failure.route, self.culprit, self.failure.symptom)
    }
}

impl Program {
    /// Writes the sources, the expected output as `main.out`, and any input as `main.in`.
    ///
    /// # Errors
    /// If the directory cannot be made or written.
    pub fn save(&self, directory: &Path) -> io::Result<()> {
        fs::create_dir_all(directory)?;
        for file in self.sources() {
            fs::write(directory.join(file.name), file.text)?;
        }
        if !self.input.is_empty() {
            fs::write(directory.join("main.in"), &self.input)?;
        }
        self.evaluate().map_or(Ok(()), |outcome| fs::write(directory.join("main.out"), outcome.output))
    }
}

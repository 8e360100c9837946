//! A failure made small and explained, as files that `cabc run` takes.

use std::path::Path;
use std::{fmt, fs, io};

use crate::{Failure, Oracles, Program, Subject};

/// All that is needed to work on a fault.
#[non_exhaustive]
pub struct Reproduction<P = Program> {
    /// As small as the shrinker could make it, if it was asked to.
    pub program: P,
    /// How that program fails.
    pub failure: Failure,
    /// The stage, or the run of a pass, that breaks it.
    pub culprit: String,
}

impl<P: Subject> Reproduction<P> {
    /// Finds what is to blame for a failure of `program`.
    pub fn new(oracles: &Oracles, program: P, failure: Failure) -> Self {
        Reproduction { culprit: oracles.blame(&program, failure.route), program, failure }
    }

    /// The same, for the smallest program found that fails in the same way.
    pub fn shrunk(oracles: &Oracles, program: &P, mut failure: Failure) -> Self {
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

impl<P> fmt::Display for Reproduction<P> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}, broken by {}: {}", self.failure.route, self.culprit, self.failure.symptom)
    }
}

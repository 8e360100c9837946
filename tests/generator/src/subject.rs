//! What the harness needs of a random program, in whatever language.

use std::path::Path;
use std::{fs, io};

use crate::{Outcome, Program, SourceFile};

/// A program that can be checked, shrunk and saved.
pub trait Subject: Sized {
    /// The main file first.
    fn sources(&self) -> Vec<SourceFile>;

    /// Its standard input.
    fn input(&self) -> &str;

    /// The most work that it does, in simple statements.
    fn fuel(&self) -> u32;

    /// What it must do, if the language promises that.
    fn outcome(&self) -> Option<Outcome>;

    /// A smaller program with an outcome, for which `still_fails` holds.
    fn shrink(&self, still_fails: impl FnMut(&Self) -> bool) -> Self;

    /// Writes the sources, the expected output as `main.out`, and any input as `main.in`.
    ///
    /// # Errors
    /// If the directory cannot be made or written.
    fn save(&self, directory: &Path) -> io::Result<()> {
        fs::create_dir_all(directory)?;
        for file in self.sources() {
            fs::write(directory.join(file.name), file.text)?;
        }
        if !self.input().is_empty() {
            fs::write(directory.join("main.in"), self.input())?;
        }
        self.outcome().map_or(Ok(()), |outcome| fs::write(directory.join("main.out"), outcome.output))
    }
}

impl Subject for Program {
    fn sources(&self) -> Vec<SourceFile> {
        Program::sources(self)
    }

    fn input(&self) -> &str {
        &self.input
    }

    fn fuel(&self) -> u32 {
        self.fuel
    }

    fn outcome(&self) -> Option<Outcome> {
        self.evaluate().ok()
    }

    fn shrink(&self, still_fails: impl FnMut(&Self) -> bool) -> Self {
        Program::shrink(self, still_fails)
    }
}

//! Random BASIC programs, aimed at what the front end infers: ranges, the passing of arguments, the lives of strings,
//! and the ways of exceptions. The evaluator infers nothing: each number is a double in a cell of its own.

mod evaluate;
mod expressions;
mod functions;
mod generate;
mod idioms;
mod model;
mod print;

pub use self::model::BasicProgram;
use crate::{Outcome, SourceFile, Subject};

impl Subject for BasicProgram {
    fn sources(&self) -> Vec<SourceFile> {
        vec![SourceFile { name: "main.bas".to_owned(), text: print::listing(self).text }]
    }

    fn input(&self) -> &str {
        ""
    }

    fn fuel(&self) -> u32 {
        // Printing a real takes as long as hundreds of other statements.
        evaluate::FUEL * 100
    }

    fn outcome(&self) -> Option<Outcome> {
        evaluate::outcome(self).ok()
    }

    fn shrink(&self, mut still_fails: impl FnMut(&Self) -> bool) -> Self {
        let mut smallest = self.clone();
        loop {
            let before = smallest.statements();
            for &id in &before {
                let mut candidate = smallest.clone();
                if candidate.remove(id) && candidate.outcome().is_some() && still_fails(&candidate) {
                    smallest = candidate;
                }
            }
            if smallest.statements() == before {
                return smallest;
            }
        }
    }
}

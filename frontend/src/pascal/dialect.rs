//! The one table of what differs between dialects of Pascal.

use super::predeclared::{self, Predeclared};
use super::token::Keyword;
use crate::Dialect;

/// What a dialect decides.
pub(super) struct Rules {
    /// The keywords that cannot be names.
    pub reserved: &'static [Keyword],
    /// How many characters of a name count.
    pub significant_characters: usize,
    /// The names in the scope around every program and unit.
    pub predeclared: &'static [&'static [(&'static str, Predeclared)]],
}

impl Rules {
    pub fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::Cabezon => &Self {
                reserved: Keyword::ALL,
                significant_characters: 31,
                predeclared: &[predeclared::CABEZON, predeclared::TURBO],
            },
        }
    }
}

//! The one table of what differs between dialects of Pascal.

use super::predeclared::{self, Predeclared};
use super::token::Keyword;
use super::typed::BinaryOp;
use crate::Dialect;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// What a dialect decides.
pub(super) struct Rules {
    /// The keywords that are ordinary names.
    pub unreserved: &'static [Keyword],
    /// How many characters of a name count.
    pub significant_characters: usize,
    /// The names in the scope around every program and unit.
    pub predeclared: &'static [&'static [(&'static str, Predeclared)]],
    /// Whether to refuse what ISO 7185 forbids or lacks.
    pub strict: bool,
    /// Whether a comment that starts with `$` is a directive.
    pub directives: bool,
    /// Whether `}` and `*)` each end a comment of either kind.
    pub comment_ends_mix: bool,
    /// What `mod` computes.
    pub modulo: BinaryOp,
    /// The field width of an integer that is written without one.
    pub integer_width: Option<i64>,
    /// Whether text is read and written as ISO 7185 says: a line end reads as one blank, a string is cut to its
    /// field, and a file is either read or written.
    pub standard_files: bool,
}

impl Rules {
    const CABEZON: Self = Self {
        unreserved: &[],
        significant_characters: 31,
        predeclared: &[predeclared::ISO, predeclared::CABEZON, predeclared::TURBO],
        strict: false,
        directives: true,
        comment_ends_mix: false,
        modulo: BinaryOp::Remainder,
        integer_width: None,
        standard_files: false,
    };

    const ISO: Self = Self {
        unreserved: {
            use Keyword::*;
            &[Every, Huge, Implementation, Interface, Leave, Otherwise, Return, Step, String, Unit, Uses, Xor]
        },
        significant_characters: usize::MAX,
        predeclared: &[predeclared::ISO],
        strict: true,
        directives: false,
        comment_ends_mix: true,
        modulo: BinaryOp::Modulo,
        integer_width: Some(11),
        standard_files: true,
    };

    /// The run-time library has one dialect, whatever the program's.
    pub const LIBRARY: &'static Self = &Self::CABEZON;

    pub fn of(dialect: Dialect) -> &'static Self {
        if dialect == Dialect::Iso { &Self::ISO } else { &Self::CABEZON }
    }

    /// The error for `what`, which the standard does not allow, unless this dialect does.
    pub fn refuse(&self, span: Span, what: &str) -> Option<Diagnostic> {
        self.strict.then(|| Diagnostic::error(span, format!("standard Pascal does not allow {what}")))
    }
}

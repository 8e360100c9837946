//! The text form of MIR, which `docs/mir.md` defines. Printing, parsing and printing again gives the same text.

mod lexer;
mod names;
mod parse;
mod parse_body;
mod print;
mod print_body;
mod syntax;

pub use parse::parse;
pub use print::Text;

/// The version of the text form, which its first line states.
pub const FORMAT_VERSION: u32 = 1;

/// Why a text is not MIR.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
#[non_exhaustive]
pub struct ParseError {
    /// The line at fault, from 1.
    pub line: usize,
    /// The cause.
    pub message: String,
}

type Parsed<T> = Result<T, ParseError>;

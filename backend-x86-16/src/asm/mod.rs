//! Reads 8086 assembly in Intel's syntax.
//!
//! A line is `[label:] [instruction] [; comment]`, in any letter case. Labels are local to the text, and the caller
//! says what every other name means. Two assemblers share the tokens, the labels and the operands:
//!
//! - [`symbolic`] is for the back end's own routines. It gives instructions that later stages understand, and so can
//!   ask what registers they change, lengthen, and print as text.
//! - [`verbatim`] is for a program's inline assembly, which may hold anything. It gives bytes.

mod labels;
mod operand;
pub(crate) mod symbolic;
mod token;
pub(crate) mod verbatim;

use crate::x86::Operand;

const UNSUITABLE: &str = "the instruction does not take these operands";

/// A fault in the text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub(crate) struct SyntaxError {
    /// Counted from 1.
    pub(crate) line: usize,
    pub(crate) cause: String,
}

impl SyntaxError {
    /// Places a cause on the line with this index.
    fn on(index: usize) -> impl Fn(String) -> Self {
        move |cause| SyntaxError { line: index + 1, cause }
    }
}

/// Says what a name stands for: memory for a variable, and an immediate for a constant or a function.
pub(crate) type Names<'a> = dyn FnMut(&str) -> Option<Operand> + 'a;

//! Code in the target's own assembly language, which MIR carries without reading it.

use crate::Position;

/// The text that an [`Intrinsic::Assembly`](crate::Intrinsic::Assembly) runs.
///
/// The back end decides the syntax, apart from these words:
///
/// | word | meaning |
/// | --- | --- |
/// | `%0`, `%1`, … | the memory that the argument with this number points to |
/// | `%exit1`, `%exit2`, … | labels that leave the code, and give their number as its last result |
/// | `%size1`, `%size2`, … | a zero that says how many bytes the operand that it is added to has |
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assembly {
    /// Each line, and the source that it comes from.
    pub lines: Vec<(String, Position)>,
}

impl Assembly {
    /// Code made of `lines`.
    pub fn new(lines: Vec<(String, Position)>) -> Self {
        Assembly { lines }
    }
}

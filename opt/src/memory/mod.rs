//! What the program does to memory, and the passes that use that knowledge.

use cabc_mir::Module;

/// What is known about the memory that each function touches.
pub(crate) struct Facts;

impl Facts {
    /// Analyzes `module`.
    pub fn new(_module: &Module) -> Self {
        Facts
    }
}

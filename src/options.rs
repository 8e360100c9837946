//! The settings of every stage, together.

use crate::{Level, backend, frontend, opt};

/// How to compile. Start from [`Options::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The language, the search path, the checks and the run-time library.
    pub frontend: frontend::Options,
    /// The passes.
    pub optimizer: opt::Options,
    /// The target, and how hard the code generator works.
    pub backend: backend::Options,
    /// The least size of the stack, in place of what the program asks for.
    pub stack_bytes: Option<u16>,
}

impl Options {
    /// The defaults for `level`, with the built-in run-time library.
    pub fn new(level: Level) -> Self {
        let mut frontend = frontend::Options::default();
        frontend.runtime = cabc_runtime::units();
        frontend.basic_runtime = cabc_runtime::basic_units();
        Options {
            frontend,
            optimizer: opt::Options::default(),
            backend: backend::Options::default(),
            stack_bytes: None,
        }
        .at_level(level)
    }

    /// The same options, with every stage set to `level`.
    #[must_use]
    pub fn at_level(mut self, level: Level) -> Self {
        self.optimizer.level = level;
        self.backend.level = match level {
            Level::O0 => backend::Level::O0,
            Level::O1 => backend::Level::O1,
            Level::Os => backend::Level::Os,
            _ => backend::Level::O2,
        };
        self
    }

    /// Tells every stage what the code must run on.
    pub fn set_target(&mut self, target: backend::Target) {
        self.frontend.freestanding = target.system == backend::System::None;
        self.backend.target = target;
    }

    /// The same options, with MIR verified after every pass and every register allocation checked.
    #[must_use]
    pub fn verified(mut self) -> Self {
        self.optimizer.verify = true;
        self.backend.check = true;
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Options::new(Level::default())
    }
}

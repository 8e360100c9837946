//! The 8086 code generator and linker of the cabc compiler.
//!
//! [`compile`] takes a verified MIR module through these stages, each a module of this crate:
//!
//! | stage | job |
//! | --- | --- |
//! | `legalize` | rewrites MIR into the part of it that selection handles |
//! | `select` | gives each operation the forms in which the machine can do it, over virtual registers |
//! | `allocate` | runs regalloc2, guided by a plan, and picks each instruction's cheapest form |
//! | `peephole` | improves the code in real registers |
//! | `layout` | orders the blocks |
//! | `link` | places code and data, lengthens jumps and calls, and encodes |
//! | `output` | writes the formats |
//!
//! Functions are compiled callees first, so that each can choose its own convention. One cost model, in `x86`, is
//! behind every choice.

mod abi;
mod allocate;
mod context;
mod error;
mod frame;
mod layout;
mod legalize;
mod link;
mod machine;
mod options;
mod output;
mod peephole;
mod routine;
mod select;
mod startup;
mod target;
mod vcode;
mod x86;

use cabc_mir::{Module, Position};

use self::context::Context;
pub use self::error::Error;
use self::options::Goal;
pub use self::options::{Level, Options, Tuning};
pub use self::output::dump::Dump;
pub use self::output::listing::{Line, Routine};
pub use self::target::{Cpu, System, Target, TargetError};

/// A compiled and linked program.
#[derive(Clone, Debug)]
pub struct Program {
    linked: link::Linked,
    dumps: Vec<Dump>,
}

/// Compiles every function of `module`, which must pass [`cabc_mir::verify`], and links them.
pub fn compile(module: &Module, options: &Options) -> Result<Program, Error> {
    module.entry.ok_or(Error::NoEntry)?;
    let mut context = Context::new(module.clone(), options);
    let mut listings = Vec::new();
    let mut dumps = Vec::new();
    for id in context.call_graph.bottom_up().concat() {
        if context.module.functions[id].has_body() {
            listings.push((id, routine::compile(&mut context, id, &mut dumps)?));
        }
    }
    // Callers come before their callees, and the main program right after the start, which then need not jump to it.
    listings.reverse();
    listings.sort_by_key(|&(id, _)| module.entry != Some(id));
    listings.splice(0..0, startup::routines(&context));
    Ok(Program { linked: link::link(context, listings)?, dumps })
}

impl Program {
    /// The program as a DOS `.EXE` file.
    pub fn exe(&self) -> Vec<u8> {
        output::exe::write(&self.linked)
    }

    /// The program as MASM source. `source_line` gives the text of the line at a position, for the comments.
    pub fn masm<'a>(&self, source_line: &dyn Fn(Position) -> Option<&'a str>) -> String {
        output::masm::write(&self.linked, source_line)
    }

    /// Every instruction with its address, bytes and source position, in address order.
    pub fn listing(&self) -> Vec<Routine> {
        output::listing::routines(&self.linked)
    }

    /// Each function after selection and after allocation, if [`Options::dumps`] asked for them.
    pub fn dumps(&self) -> &[Dump] {
        &self.dumps
    }
}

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
//! | `prologue` | sets up the `frame` |
//! | `layout` | orders the blocks |
//! | `emit` | puts code and data in segments, lengthens jumps and calls, and encodes them as an `object` |
//! | `link` | joins that with other objects, and gives everything its address |
//! | `output` | writes the formats |
//!
//! `routine` takes one function from `select` to `layout`, through the three forms of `code`. Functions are compiled
//! callees first, so that each can choose its own `abi`. One cost model, in `x86`, is behind every choice.
//!
//! Beside the stages, `soft_float` does without the 8087, `hardware` fits in inline assembly and interrupt handlers,
//! `native` links routines that are written in assembly, `asm` reads such text, and `startup` writes the code around the program.

mod abi;
mod allocate;
mod asm;
mod code;
mod context;
mod emit;
mod error;
mod frame;
mod hardware;
mod layout;
mod legalize;
mod link;
mod native;
mod object;
mod options;
mod output;
mod peephole;
mod program;
mod prologue;
mod routine;
mod select;
mod soft_float;
mod startup;
mod target;
mod x86;

use cabc_mir::Module;

use self::context::Context;
pub use self::error::Error;
pub use self::object::{ObjectError, ObjectFile};
use self::options::Goal;
pub use self::options::{Format, Fpu, Level, Options, Tuning};
pub use self::output::dump::Dump;
pub use self::output::listing::{Line, Routine};
pub use self::program::Program;
pub use self::target::{Cpu, System, Target, TargetError};

/// Compiles every function of `module`, which must pass [`cabc_mir::verify`], and links them.
pub fn compile(module: &Module, options: &Options) -> Result<Program, Error> {
    program::check(module, options)?;
    let mut context = Context::new(module.clone(), options)?;
    let mut listings = Vec::new();
    let mut dumps = Vec::new();
    for id in context.call_graph.bottom_up().concat() {
        if context.module.functions[id].has_body() {
            listings.push((id, routine::compile(&mut context, id, &mut dumps)?));
        } else {
            // Code outside may call back, into functions whose frames its own callers must stay clear of.
            context.frames_end[id] = context.static_base(id);
        }
    }
    // Callers come before their callees, and the main program first.
    listings.reverse();
    listings.sort_by_key(|&(id, _)| module.entry != Some(id));
    listings.extend(context.native_routines.iter().rev().map(|routine| (routine.id, routine.listing.clone())));
    Program::new(&context, &listings, dumps)
}

/// Links [`Options::objects`] by themselves into an `.EXE`. One of them must say where it starts.
pub fn link(options: &Options) -> Result<Program, Error> {
    Program::of_objects(options)
}

//! Runs MIR directly, so that passes can be checked without a back end, and a back end without the passes.
//!
//! Memory is 1 MB, addressed by segment and offset, and starts full of garbage. Near globals and the stack share the
//! data segment; each far global starts a segment of its own. What lies outside the program belongs to the [`Host`].
//!
//! ```
//! use cabc_mir::interpret::{Interpreter, NoHost, Outcome};
//! use cabc_mir::{Constant, Type};
//!
//! let module = cabc_mir::parse("func @square(%n: i16) -> i16 {\n %r = mul %n, %n\n return %r\n}")?;
//! let square = module.find_function("square").unwrap();
//! let outcome = Interpreter::new(&module)?.call(square, &[Constant::int(Type::I16, 12)], &mut NoHost)?;
//! assert_eq!(outcome, Outcome::Returned(vec![Constant::int(Type::I16, 144)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod code;
mod execute;
mod layout;
mod memory;

use std::fmt;
use std::ops::Range;

use crate::{Constant, FuncId, GlobalId, Module, Position, Type};
use code::Code;
use layout::Layout;
use memory::Memory;

/// The operating system and the devices under a program. Each method refuses unless it is overridden.
pub trait Host {
    /// Performs [`Intrinsic::SystemCall`](crate::Intrinsic::SystemCall). `memory` is the whole megabyte.
    /// Gives the exit status if the call ends the program.
    fn system_call(&mut self, number: u8, _call: &mut SystemCall, _memory: &mut [u8]) -> Result<Option<u8>, String> {
        Err(format!("interrupt {number:02X}h is not available"))
    }

    /// Reads an `i8` or `i16` from a port.
    fn port_in(&mut self, port: u16, _ty: Type) -> Result<u16, String> {
        Err(format!("port {port:X}h is not available"))
    }

    /// Writes an `i8` or `i16` to a port.
    fn port_out(&mut self, port: u16, _ty: Type, _value: u16) -> Result<(), String> {
        Err(format!("port {port:X}h is not available"))
    }
}

/// A host that offers nothing, for code that only computes.
#[derive(Clone, Copy, Debug)]
pub struct NoHost;

impl Host for NoHost {}

/// The arguments of a system call, which the host replaces by its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemCall {
    /// The four general arguments.
    pub general: [u16; 4],
    /// The segment.
    pub segment: u16,
    /// The extra segment.
    pub extra_segment: u16,
    /// Whether the call failed.
    pub failed: bool,
}

/// How a call ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The function returned these numbers.
    Returned(Vec<Constant>),
    /// The program ended with this status.
    Exited(u8),
}

/// Why a program could not go on, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Fault {
    /// The cause.
    pub kind: FaultKind,
    /// The name of the function that was running, and the place in its source, unless the program never started.
    pub place: Option<(String, Position)>,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        self.place.iter().try_for_each(|(function, _)| write!(f, ", in @{function}"))
    }
}

impl From<FaultKind> for Fault {
    fn from(kind: FaultKind) -> Self {
        Fault { kind, place: None }
    }
}

/// The cause of a [`Fault`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    /// The program took more steps than it was allowed.
    #[error("the step limit was reached")]
    StepLimit,
    /// The stack ran into the near globals.
    #[error("the stack overflowed")]
    StackOverflow,
    /// A division trapped, and the module has no trap handler.
    #[error("a division trapped")]
    Trap,
    /// The program did this, which MIR gives no meaning.
    #[error("undefined behaviour: {0}")]
    Undefined(&'static str),
    /// The program needs this symbol from outside the module.
    #[error("`{0}` is defined outside the program, so it cannot be interpreted")]
    Import(String),
    /// The program has inline assembly or an interrupt handler.
    #[error("assembly and interrupt handlers need the machine, so they cannot be interpreted")]
    NeedsMachine,
    /// The globals and the stack do not fit the data segment, or memory.
    #[error("the program's data does not fit in {0}")]
    TooLarge(&'static str),
    /// The module has no entry function.
    #[error("the program has no entry function")]
    NoEntry,
    /// The host refused a request, for this reason.
    #[error("{0}")]
    Host(String),
}

/// A module, loaded into a memory of its own.
pub struct Interpreter<'m> {
    module: &'m Module,
    layout: Layout,
    code: Code,
    memory: Memory,
    steps: u64,
    step_limit: u64,
}

impl<'m> Interpreter<'m> {
    /// Loads `module`, which has passed [`verify`](crate::verify).
    pub fn new(module: &'m Module) -> Result<Self, Fault> {
        let layout = Layout::new(module)?;
        let mut memory = Memory::new();
        for (id, global) in &module.globals {
            let contents = global.contents.as_deref().unwrap_or_default();
            memory.bytes_mut()[layout.globals[id].linear()..][..contents.len()].copy_from_slice(contents);
        }
        Ok(Interpreter { module, code: Code::new(module, &layout), layout, memory, steps: 0, step_limit: u64::MAX })
    }

    /// The paragraphs that the program occupies. Those below and above them are the host's.
    pub fn paragraphs(&self) -> Range<u16> {
        self.layout.paragraphs()
    }

    /// The whole megabyte, for the host to prepare.
    pub fn memory_mut(&mut self) -> &mut [u8] {
        self.memory.bytes_mut()
    }

    /// What `global` holds now.
    pub fn global(&self, global: GlobalId) -> &[u8] {
        &self.memory.bytes()[self.layout.globals[global].linear()..][..self.module.globals[global].size as usize]
    }

    /// Ends a run with [`FaultKind::StepLimit`] once [`Interpreter::steps`] passes `limit`.
    pub fn set_step_limit(&mut self, limit: u64) {
        self.step_limit = limit;
    }

    /// How many instructions and terminators have run. A block operation counts once more for every 16 elements.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The function and source position of an address that the program got from an intrinsic or a trap.
    pub fn locate(&self, segment: u16, offset: u16) -> Option<(FuncId, Position)> {
        self.code.origins.get(usize::from(segment) << 16 | usize::from(offset)).copied()
    }

    /// Runs the program from its entry, and gives its exit status.
    pub fn run(&mut self, host: &mut dyn Host) -> Result<u8, Fault> {
        Ok(match self.call(self.module.entry.ok_or(FaultKind::NoEntry)?, &[], host)? {
            Outcome::Returned(_) => 0,
            Outcome::Exited(status) => status,
        })
    }

    /// Calls `function` on an empty stack. Globals keep what earlier calls left in them.
    ///
    /// # Panics
    /// If `args` do not match the signature, or one is a slot.
    pub fn call(&mut self, function: FuncId, args: &[Constant], host: &mut dyn Host) -> Result<Outcome, Fault> {
        let params = &self.module.functions[function].signature.params;
        assert!(args.iter().map(|arg| arg.ty()).eq(params.iter().copied()), "the arguments match the signature");
        let args = args.iter().map(|&arg| self.layout.bits(arg).expect("no argument is a slot")).collect();
        execute::call(self, function, args, host)
    }
}

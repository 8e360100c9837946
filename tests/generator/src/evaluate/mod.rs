//! Runs a program on the model, and refuses one whose output the language does not promise.
//!
//! That refusal is what keeps generated and shrunk programs honest: the generator deletes the statement that is
//! blamed, and the shrinker discards the candidate.

mod arithmetic;
mod builtin;
mod bytes;
mod closure;
mod expr;
mod files;
mod memory;
mod order;
mod set;
mod stmt;
#[cfg(test)]
mod tests;
mod text;
mod typed_files;

use crate::model::*;
pub(crate) use files::ABSENT_FILE;
use memory::{Address, Memory};

const DIVISION_BY_ZERO: u8 = 200;
/// Also that of a `case` that finds no label.
const RANGE_ERROR: u8 = 201;

/// What the estimated frames may take of the 16 KB stack. The rest is for what inlining and spilling add.
const STACK_LIMIT: u32 = 6000;

/// What globals and heap cells may take of conventional memory.
const DATA_LIMIT: u32 = 400_000;

/// All that is seen of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// Standard output.
    pub output: Vec<u8>,
    /// The exit status, which is the number of a run-time error.
    pub status: u8,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "status {} and output \"{}\"", self.status, self.output.escape_ascii())
    }
}

/// Why a program has no promised outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// It reads what was never set, or sees bytes as a type that they do not fit.
    Unset,
    /// It goes through `nil`, into released memory, or outside an array.
    BadAddress,
    /// It depends on the order of operands.
    Order,
    /// A real leaves the safe range, or an operation gets an argument for which it is not defined.
    Domain,
    /// It takes too many steps or too much memory.
    TooLong,
}

/// Why evaluation leaves a statement early.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Flaw(Flaw),
    /// `halt` or a run-time error.
    End(u8),
    Goto(Label),
    Leave,
    Continue,
    Return,
}

impl From<Flaw> for Stop {
    fn from(flaw: Flaw) -> Stop {
        Stop::Flaw(flaw)
    }
}

type Flow<T = ()> = Result<T, Stop>;

fn require(holds: bool, otherwise: Flaw) -> Flow {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

struct Evaluator<'a> {
    program: &'a Program,
    memory: Memory,
    /// Where each variable is, by its id. A call saves and restores those of its routine.
    bindings: Vec<Address>,
    files: text::Files,
    typed_files: typed_files::TypedFiles,
    /// Whether the running statement is under `{$I+}`.
    checks_io: bool,
    /// What `ioresult` would give.
    pending_error: Option<files::IoError>,
    random_state: u32,
    routine: RoutineId,
    /// The routines that have been called and have not returned.
    active: Vec<RoutineId>,
    closures: Vec<closure::Closure>,
    stack_used: u32,
    data_used: u32,
    fuel: u32,
    /// The statement that ended the program or showed a flaw.
    culprit: Option<&'a Stmt>,
}

impl Program {
    /// What the program must do.
    pub fn evaluate(&self) -> Result<Outcome, Flaw> {
        self.evaluate_with_culprit().0
    }

    /// Also gives the statement that showed a flaw or ended the program early.
    pub(crate) fn evaluate_with_culprit(&self) -> (Result<Outcome, Flaw>, Option<&Stmt>) {
        let mut evaluator = Evaluator {
            program: self,
            memory: Memory::new(),
            bindings: Vec::new(),
            files: text::Files::new(&self.input),
            typed_files: typed_files::TypedFiles::default(),
            checks_io: true,
            pending_error: None,
            random_state: 6789 * 65536 + 12345,
            routine: MAIN,
            active: Vec::new(),
            closures: Vec::new(),
            stack_used: 0,
            data_used: 0,
            fuel: self.fuel,
            culprit: None,
        };
        let status = match evaluator.main() {
            Ok(()) | Err(Stop::Return) => Ok(0),
            Err(Stop::End(status)) => Ok(status),
            Err(Stop::Flaw(flaw)) => Err(flaw),
            Err(Stop::Goto(_) | Stop::Leave | Stop::Continue) => Err(Flaw::Domain),
        };
        (status.map(|status| Outcome { output: evaluator.files.into_output(), status }), evaluator.culprit)
    }
}

impl Evaluator<'_> {
    fn main(&mut self) -> Flow {
        let main = &self.program.routines[MAIN];
        for variable in self.program.globals.iter().chain(&main.locals) {
            let address = self.allocate_data(variable.ty.size())?;
            self.bind(variable, address);
            if let Role::Initialized(values) = &variable.role {
                let element = variable.ty.array().map_or(&variable.ty, |array| &array.element);
                for (position, &value) in (0..).zip(values) {
                    self.memory.store(address + position * element.size(), element, memory::Value::Ordinal(value))?;
                }
            }
        }
        self.block(&main.body)
    }

    /// Returns the former address.
    fn bind(&mut self, variable: &Variable, address: Address) -> Address {
        if self.bindings.len() <= variable.id {
            self.bindings.resize(variable.id + 1, memory::NIL);
        }
        std::mem::replace(&mut self.bindings[variable.id], address)
    }

    fn allocate_data(&mut self, size: u32) -> Flow<Address> {
        self.data_used += size;
        require(self.data_used <= DATA_LIMIT, Flaw::TooLong)?;
        Ok(self.memory.allocate(size))
    }

    fn spend(&mut self, steps: u32) -> Flow {
        self.fuel = self.fuel.saturating_sub(steps);
        require(self.fuel > 0, Flaw::TooLong)
    }
}

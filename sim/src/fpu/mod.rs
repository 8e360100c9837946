//! The 8087 coprocessor: its register stack, its control and status words, and when it is busy.
//!
//! An instruction takes effect at once and leaves the coprocessor busy for its typical documented clocks.

mod memory_forms;
mod real;
mod register_forms;
mod transcendental;

use std::cmp::Ordering;
use std::ops::Range;

use rustc_apfloat::{Float, Round, Status, StatusAnd};

use crate::memory::{Far, Memory};
use real::{Arithmetic, Precision, Real, Rounding};

/// The exception flags in the status word, and their masks in the control word.
const EXCEPTIONS: u16 = 0x3F;
const INTERRUPT_REQUEST: u16 = 0x80;
const C0: u16 = 0x100;
const C1: u16 = 0x200;
const C2: u16 = 0x400;
const C3: u16 = 0x4000;
const CONDITION: u16 = C0 | C1 | C2 | C3;

const INTERRUPTS_DISABLED: u16 = 0x80;
const AFFINE_INFINITY: u16 = 0x1000;

/// An instruction as the CPU hands it over.
#[derive(Clone, Copy)]
pub(crate) struct Escape {
    pub opcode: u8,
    pub modrm: u8,
    pub operand: Far,
    /// Whether each word of the operand takes two bus cycles.
    pub split_words: bool,
}

impl Escape {
    fn extension(self) -> u8 {
        self.modrm >> 3 & 7
    }

    fn has_memory_operand(self) -> bool {
        self.modrm < 0xC0
    }

    /// Whether this is one of the `fn…` instructions, which a busy coprocessor accepts.
    fn needs_no_wait(self) -> bool {
        matches!(
            (self.opcode, self.has_memory_operand(), self.extension()),
            (0xDB, false, _) | (0xD9 | 0xDD, true, 6..)
        )
    }
}

/// What the CPU has to do after an instruction.
pub(crate) enum Reply {
    Done,
    /// Put this status word in AX.
    Ax(u16),
    /// Take the interrupt for an unmasked exception.
    Exception,
}

pub(crate) enum FpuError {
    Busy,
    Illegal,
    /// An operand of the named instruction is out of range.
    Range(&'static str),
}

/// The clocks that an instruction takes, if it can be executed.
type Executed = Result<u64, FpuError>;

#[derive(Default)]
pub(crate) struct Fpu {
    pub busy_until: u64,
    /// The linear addresses of the number last stored, and the time at which it is all there.
    pub writing: Range<usize>,
    pub writing_until: u64,
    is_80287: bool,
    registers: [Real; 8],
    occupied: [bool; 8],
    top: u8,
    control: u16,
    /// The status word without the stack top.
    status: u16,
}

impl Fpu {
    pub fn new(is_80287: bool) -> Self {
        let mut fpu = Fpu { is_80287, ..Fpu::default() };
        fpu.reset();
        fpu
    }

    pub fn execute(&mut self, escape: Escape, memory: &mut Memory, now: u64) -> Result<Reply, FpuError> {
        if now < self.busy_until && !escape.needs_no_wait() {
            return Err(FpuError::Busy);
        }
        if self.is_80287 && (escape.opcode, escape.modrm) == (0xDF, 0xE0) {
            return Ok(Reply::Ax(self.status_word()));
        }
        let clocks = if escape.has_memory_operand() {
            self.memory_form(escape, memory, now)?
        } else {
            self.register_form(escape)?
        };
        self.busy_until = self.busy_until.max(now + clocks);

        if self.status & !self.control & EXCEPTIONS != 0 && self.status & INTERRUPT_REQUEST == 0 {
            self.status |= INTERRUPT_REQUEST;
            if self.is_80287 || self.control & INTERRUPTS_DISABLED == 0 {
                return Ok(Reply::Exception);
            }
        }
        Ok(Reply::Done)
    }

    fn reset(&mut self) {
        self.control = if self.is_80287 { 0x037F } else { 0x03FF };
        (self.status, self.top, self.occupied) = (0, 0, [false; 8]);
    }

    fn status_word(&self) -> u16 {
        self.status | u16::from(self.top) << 11
    }

    fn set_condition(&mut self, bits: u16) {
        self.status = self.status & !CONDITION | bits;
    }

    fn rounding(&self) -> Rounding {
        const DIRECTIONS: [Round; 4] =
            [Round::NearestTiesToEven, Round::TowardNegative, Round::TowardPositive, Round::TowardZero];
        const PRECISIONS: [Precision; 4] =
            [Precision::Single, Precision::Single, Precision::Double, Precision::Extended];
        let field = |shift: u16| usize::from(self.control >> shift & 3);
        Rounding { precision: PRECISIONS[field(8)], direction: DIRECTIONS[field(10)] }
    }

    /// Records the exceptions of a result, and returns its value.
    fn note<T>(&mut self, result: StatusAnd<T>) -> T {
        const FLAGS: [(Status, u16); 5] = [
            (Status::INVALID_OP, 0x01),
            (Status::DIV_BY_ZERO, 0x04),
            (Status::OVERFLOW, 0x08),
            (Status::UNDERFLOW, 0x10),
            (Status::INEXACT, 0x20),
        ];
        for (exception, flag) in FLAGS {
            if result.status.contains(exception) {
                self.status |= flag;
            }
        }
        result.value
    }

    fn invalid(&mut self) -> Real {
        self.note(Status::INVALID_OP.and(Real::INDEFINITE))
    }

    /// The register that is ST(`depth`).
    fn slot(&self, depth: u8) -> usize {
        usize::from((self.top + depth) % 8)
    }

    fn get(&mut self, depth: u8) -> Real {
        if self.occupied[self.slot(depth)] { self.registers[self.slot(depth)] } else { self.invalid() }
    }

    fn set(&mut self, depth: u8, value: Real) {
        let slot = self.slot(depth);
        (self.registers[slot], self.occupied[slot]) = (value, true);
    }

    fn rotate(&mut self, by: u8) {
        self.top = (self.top + by) % 8;
    }

    fn push(&mut self, value: Real) {
        self.rotate(7);
        let value = if self.occupied[self.slot(0)] { self.invalid() } else { value };
        self.set(0, value);
    }

    fn pop(&mut self) {
        self.occupied[self.slot(0)] = false;
        self.rotate(1);
    }

    fn compare_with(&mut self, other: Real) {
        let top = self.get(0);
        let infinities =
            [top, other].into_iter().filter(|real| real.sign_exponent << 1 == 0xFFFE && real.soft().is_infinite());
        // Projective infinity, the default, has no sign and is neither above nor below a number.
        let order = match (self.control & AFFINE_INFINITY, infinities.count()) {
            (0, 1) => None,
            (0, 2) => Some(Ordering::Equal),
            _ => top.compare(other),
        };
        let condition = match order {
            Some(Ordering::Greater) => 0,
            Some(Ordering::Less) => C0,
            Some(Ordering::Equal) => C3,
            None => self.note(Status::INVALID_OP.and(C3 | C2 | C0)),
        };
        self.set_condition(condition);
    }

    /// Combines ST(0) with `other` by the operation that the ModRM byte's middle field selects.
    fn operate(&mut self, extension: u8, other: Real, destination: u8) {
        let top = self.get(0);
        let (operation, a, b) = match extension {
            0 => (Arithmetic::Add, top, other),
            1 => (Arithmetic::Multiply, top, other),
            2 => return self.compare_with(other),
            3 => {
                self.compare_with(other);
                return self.pop();
            }
            4 => (Arithmetic::Subtract, top, other),
            5 => (Arithmetic::Subtract, other, top),
            6 => (Arithmetic::Divide, top, other),
            _ => (Arithmetic::Divide, other, top),
        };
        let result = self.note(self.rounding().apply(operation, a, b));
        self.set(destination, result);
    }
}

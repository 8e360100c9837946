//! The 8087 instructions that have an operand in memory.

use rustc_apfloat::{Float, Status};

use super::real::Real;
use super::{CONDITION, EXCEPTIONS, Escape, Executed, Fpu, FpuError, INTERRUPT_REQUEST};
use crate::memory::{Far, Memory, Segmented};

const ENVIRONMENT_BYTES: u16 = 14;
const STATE_BYTES: u16 = ENVIRONMENT_BYTES + 8 * 10;
const DECIMAL_DIGITS: u32 = 18;
const EMPTY_TAG: u16 = 3;

#[derive(Clone, Copy)]
enum Format {
    Single,
    Double,
    Extended,
    Word,
    Short,
    Long,
    Decimal,
}

impl Format {
    fn size(self) -> u16 {
        match self {
            Format::Word => 2,
            Format::Single | Format::Short => 4,
            Format::Double | Format::Long => 8,
            Format::Extended | Format::Decimal => 10,
        }
    }

    /// The clocks of a load, and of a store that pops.
    fn transfer_clocks(self) -> (u64, u64) {
        match self {
            Format::Single => (43, 89),
            Format::Double => (46, 102),
            Format::Extended => (57, 55),
            Format::Word => (50, 88),
            Format::Short => (56, 90),
            Format::Long => (64, 100),
            Format::Decimal => (300, 530),
        }
    }
}

/// By bits 1 and 2 of the opcode: the format, and the clocks of each arithmetic operation on it.
const ARITHMETIC: [(Format, [u64; 8]); 4] = [
    (Format::Single, [105, 118, 65, 67, 105, 105, 220, 220]),
    (Format::Short, [125, 136, 85, 87, 125, 125, 236, 236]),
    (Format::Double, [110, 161, 70, 72, 110, 110, 225, 225]),
    (Format::Word, [120, 130, 80, 82, 120, 120, 230, 230]),
];

fn read(memory: &Memory, at: Far, format: Format) -> Real {
    let bits = memory.number(at, format.size());
    match format {
        Format::Single => Real::from_double(f32::from_bits(bits as u32).into()),
        Format::Double => Real::from_double(f64::from_bits(bits as u64)),
        Format::Extended => Real::from_bits(bits),
        Format::Word => Real::from_integer((bits as i16).into()),
        Format::Short => Real::from_integer((bits as i32).into()),
        Format::Long => Real::from_integer(bits as i64),
        Format::Decimal => {
            let magnitude = (0..DECIMAL_DIGITS).map(|place| (bits >> (4 * place) & 15) as i64 * 10i64.pow(place)).sum();
            Real::from_integer(magnitude).with_sign(bits >> 79 == 1)
        }
    }
}

impl Fpu {
    pub(super) fn memory_form(&mut self, escape: Escape, memory: &mut Memory, now: u64) -> Executed {
        let (at, extension) = (escape.operand, escape.extension());
        // The documented clocks are for aligned words on a 16-bit bus.
        let with_bus = |clocks: u64, bytes: u16| clocks + if escape.split_words { 2 * u64::from(bytes) } else { 0 };
        let (common, arithmetic_clocks) = ARITHMETIC[usize::from(escape.opcode >> 1 & 3)];
        let (format, stores) = match (escape.opcode, extension) {
            (0xD8 | 0xDA | 0xDC | 0xDE, _) => {
                self.operate(extension, read(memory, at, common), 0);
                return Ok(with_bus(arithmetic_clocks[usize::from(extension)], common.size()));
            }
            (_, 0 | 2 | 3) => (common, extension != 0),
            (0xDB, 5 | 7) => (Format::Extended, extension == 7),
            (0xDF, 4 | 6) => (Format::Decimal, extension == 6),
            (0xDF, 5 | 7) => (Format::Long, extension == 7),
            _ => return self.control_form(escape, memory).map(|(clocks, bytes)| with_bus(clocks, bytes)),
        };
        let (load_clocks, store_clocks) = format.transfer_clocks();
        if !stores {
            self.push(read(memory, at, format));
            return Ok(with_bus(load_clocks, format.size()));
        }
        let bits = self.encode_top(format);
        memory.set_number(at, format.size(), bits);
        let pops = extension != 2;
        if pops {
            self.pop();
        }
        let clocks = with_bus(if pops { store_clocks } else { store_clocks - 2 }, format.size());
        if !self.is_80287 {
            self.writing = at.linear()..at.linear() + usize::from(format.size());
            self.writing_until = now + clocks;
        }
        Ok(clocks)
    }

    fn encode_top(&mut self, format: Format) -> u128 {
        let (value, direction) = (self.get(0), self.rounding().direction);
        let encoded = match format {
            Format::Single => value.to_single_bits(direction),
            Format::Double => value.to_double_bits(direction),
            Format::Extended => Status::OK.and(value.bits()),
            Format::Word | Format::Short | Format::Long => {
                value.to_integer(8 * usize::from(format.size()), direction).map(|integer| integer as u128)
            }
            Format::Decimal => {
                let integer = value.to_integer(64, direction);
                let magnitude = integer.value.unsigned_abs();
                if magnitude < 10u128.pow(DECIMAL_DIGITS) {
                    let digits = (0..DECIMAL_DIGITS).map(|place| (magnitude / 10u128.pow(place) % 10) << (4 * place));
                    integer.status.and(digits.sum::<u128>() | u128::from(value.is_negative()) << 79)
                } else {
                    Status::INVALID_OP.and(Real::INDEFINITE.bits())
                }
            }
        };
        self.note(encoded)
    }

    /// Moves the coprocessor's own state. Returns the clocks and the bytes moved.
    fn control_form(&mut self, escape: Escape, memory: &mut Memory) -> Result<(u64, u16), FpuError> {
        let at = escape.operand;
        let saved_register = |depth: u8| at.plus(ENVIRONMENT_BYTES + 10 * u16::from(depth));
        Ok(match (escape.opcode, escape.extension()) {
            (0xD9, 4) => {
                self.load_environment(memory, at);
                (40, ENVIRONMENT_BYTES)
            }
            (0xD9, 5) => {
                self.control = memory.word(at);
                (10, 2)
            }
            (0xD9, 6) => {
                self.store_environment(memory, at);
                self.control |= EXCEPTIONS;
                (45, ENVIRONMENT_BYTES)
            }
            (0xD9, 7) => {
                memory.set_word(at, self.control);
                (15, 2)
            }
            (0xDD, 4) => {
                self.load_environment(memory, at);
                for depth in 0..8 {
                    self.registers[self.slot(depth)] = read(memory, saved_register(depth), Format::Extended);
                }
                (210, STATE_BYTES)
            }
            (0xDD, 6) => {
                self.store_environment(memory, at);
                for depth in 0..8 {
                    memory.set_number(saved_register(depth), 10, self.registers[self.slot(depth)].bits());
                }
                self.reset();
                (210, STATE_BYTES)
            }
            (0xDD, 7) => {
                memory.set_word(at, self.status_word());
                (15, 2)
            }
            _ => return Err(FpuError::Illegal),
        })
    }

    /// The addresses of the last instruction and operand are not kept, and are stored as zero.
    fn store_environment(&self, memory: &mut Memory, at: Far) {
        let tag = |slot: usize| match self.registers[slot].soft() {
            _ if !self.occupied[slot] => EMPTY_TAG,
            value if value.is_normal() => 0,
            value if value.is_zero() => 1,
            _ => 2,
        };
        memory.set_number(at, ENVIRONMENT_BYTES, 0);
        memory.set_word(at, self.control);
        memory.set_word(at.plus(2), self.status_word());
        memory.set_word(at.plus(4), (0..8).map(|slot| tag(slot) << (2 * slot)).sum());
    }

    fn load_environment(&mut self, memory: &Memory, at: Far) {
        let [control, status, tags] = [0, 2, 4].map(|offset| memory.word(at.plus(offset)));
        self.control = control;
        self.status = status & (EXCEPTIONS | INTERRUPT_REQUEST | CONDITION);
        self.top = (status >> 11 & 7) as u8;
        self.occupied = std::array::from_fn(|slot| tags >> (2 * slot) & 3 != EMPTY_TAG);
    }
}

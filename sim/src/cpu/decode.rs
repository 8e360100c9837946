//! From bytes to an [`Instruction`]. Only documented encodings of the chosen CPU are accepted.

use super::instruction::*;
use crate::CpuModel;
use Operand::{Immediate, Memory, Word};

/// The 8086 takes any number of prefixes, but more than this many mean that data is being executed.
const MAX_PREFIXES: usize = 10;

/// The most bytes that decoding looks at.
pub(super) const MAX_LENGTH: usize = MAX_PREFIXES + 6;

const ARITHMETIC: [Op; 8] = [Op::Add, Op::Or, Op::Adc, Op::Sbb, Op::And, Op::Sub, Op::Xor, Op::Cmp];

/// Decodes the instruction that `bytes` start with. The error is the number of bytes that show it to be illegal.
pub(super) fn decode(bytes: &[u8; MAX_LENGTH], model: CpuModel) -> Result<(Instruction, Layout), usize> {
    let mut decoder = Decoder { bytes, model, instruction: Instruction::BLANK, layout: Layout::default() };
    let segment_override = decoder.prefixes();
    let Some(op) = decoder.operation() else { return Err(decoder.instruction.length.into()) };
    let mut instruction = decoder.instruction;
    instruction.op = op;
    instruction.address.segment = segment_override.unwrap_or(instruction.address.segment);
    Ok((instruction, decoder.layout))
}

struct Decoder<'a> {
    bytes: &'a [u8; MAX_LENGTH],
    model: CpuModel,
    instruction: Instruction,
    layout: Layout,
}

impl Decoder<'_> {
    fn byte(&mut self) -> u8 {
        self.instruction.length += 1;
        self.bytes[usize::from(self.instruction.length) - 1]
    }

    fn signed_byte(&mut self) -> u16 {
        self.byte() as i8 as u16
    }

    fn word(&mut self) -> u16 {
        u16::from_le_bytes([self.byte(), self.byte()])
    }

    /// Reads the prefixes and the opcode, and returns the segment override.
    fn prefixes(&mut self) -> Option<Reg> {
        let mut segment = None;
        loop {
            self.layout.opcode = self.byte();
            match self.layout.opcode {
                _ if self.layout.prefixes == MAX_PREFIXES => return segment,
                prefix @ (0x26 | 0x2E | 0x36 | 0x3E) => segment = Some(ES + (prefix >> 3 & 3)),
                0xF2 => self.instruction.repeat = Repeat::WhileUnequal,
                0xF3 => self.instruction.repeat = Repeat::WhileEqual,
                0xF0 => {}
                _ => return segment,
            }
            self.layout.prefixes += 1;
        }
    }

    /// Reads a ModRM byte and its displacement. Returns the middle field and the r/m operand.
    fn modrm(&mut self) -> (u8, Operand) {
        const REGISTERS: [(Reg, Reg); 8] =
            [(BX, SI), (BX, DI), (BP, SI), (BP, DI), (SI, ZERO), (DI, ZERO), (BP, ZERO), (BX, ZERO)];
        let modrm = self.byte();
        self.layout.modrm = Some(modrm);
        let (middle, rm) = (modrm >> 3 & 7, modrm & 7);
        let ((base, index), displacement) = match modrm >> 6 {
            0 if rm == 6 => ((ZERO, ZERO), self.word()),
            0 => (REGISTERS[usize::from(rm)], 0),
            1 => (REGISTERS[usize::from(rm)], self.signed_byte()),
            2 => (REGISTERS[usize::from(rm)], self.word()),
            _ => return (middle, self.register(rm)),
        };
        self.instruction.address = Address { segment: if base == BP { SS } else { DS }, base, index, displacement };
        (middle, Memory)
    }

    fn register(&self, number: u8) -> Operand {
        Operand::register(number, self.instruction.wide)
    }

    /// Reads a ModRM byte whose r/m operand is the target, and returns its middle field.
    fn group(&mut self) -> u8 {
        let (extension, rm) = self.modrm();
        self.instruction.target = rm;
        extension
    }

    fn operands(&mut self, op: Op, target: Operand, source: Operand) -> Option<Op> {
        (self.instruction.target, self.instruction.source) = (target, source);
        Some(op)
    }

    fn unary(&mut self, op: Op, target: Operand) -> Option<Op> {
        self.operands(op, target, Immediate)
    }

    fn rm_from_register(&mut self, op: Op) -> Option<Op> {
        let (register, rm) = self.modrm();
        self.operands(op, rm, self.register(register))
    }

    fn register_from_rm(&mut self, op: Op) -> Option<Op> {
        let (register, rm) = self.modrm();
        self.operands(op, self.register(register), rm)
    }

    fn register_from_memory(&mut self, op: Op) -> Option<Op> {
        self.register_from_rm(op).filter(|_| self.instruction.source == Memory)
    }

    /// Reads the immediate with `read`.
    fn with<T: Into<u16>>(&mut self, op: Op, read: fn(&mut Self) -> T) -> Option<Op> {
        self.instruction.immediate = read(self).into();
        Some(op)
    }

    /// Reads an immediate as wide as the operands.
    fn with_immediate(&mut self, op: Op) -> Option<Op> {
        if self.instruction.wide { self.with(op, Self::word) } else { self.with(op, Self::byte) }
    }

    fn register_from_immediate(&mut self, op: Op, register: u8) -> Option<Op> {
        self.instruction.target = self.register(register);
        self.with_immediate(op)
    }

    fn shift(&mut self) -> Option<Shift> {
        use Shift::*;
        [Some(Rol), Some(Ror), Some(Rcl), Some(Rcr), Some(Shl), Some(Shr), None, Some(Sar)][usize::from(self.group())]
    }

    fn operation(&mut self) -> Option<Op> {
        let opcode = self.layout.opcode;
        self.instruction.wide = match opcode {
            0xB0..=0xBF => opcode >= 0xB8,
            0x00..=0x3F if opcode & 7 >= 6 => true,
            0x40..=0x6B | 0x8C..=0x9F | 0xC4 => true,
            0xD7 => false,
            _ => opcode & 1 == 1,
        };
        match opcode {
            0x0F if self.model == CpuModel::I80286 => self.operation_286(),
            0x60..=0x6F | 0xC0 | 0xC1 | 0xC8 | 0xC9 if self.model != CpuModel::I8086 => self.operation_186(opcode),
            _ => self.operation_8086(opcode),
        }
    }

    fn operation_8086(&mut self, opcode: u8) -> Option<Op> {
        let accumulator = self.register(AX);
        match opcode {
            0x00..=0x3F if opcode & 7 < 6 => {
                let op = ARITHMETIC[usize::from(opcode >> 3)];
                match opcode & 6 {
                    0 => self.rm_from_register(op),
                    2 => self.register_from_rm(op),
                    _ => self.register_from_immediate(op, AX),
                }
            }
            0x06 | 0x0E | 0x16 | 0x1E => self.unary(Op::Push, Word(ES + (opcode >> 3))),
            0x07 | 0x1F => self.unary(Op::Pop, Word(ES + (opcode >> 3))),
            0x17 => Some(Op::PopSs),
            0x27 => Some(Op::Daa),
            0x2F => Some(Op::Das),
            0x37 => Some(Op::Aaa),
            0x3F => Some(Op::Aas),
            0x40..=0x47 => self.unary(Op::Inc, Word(opcode & 7)),
            0x48..=0x4F => self.unary(Op::Dec, Word(opcode & 7)),
            0x50..=0x57 => self.unary(Op::Push, Word(opcode & 7)),
            0x58..=0x5F => self.unary(Op::Pop, Word(opcode & 7)),
            0x70..=0x7F => self.with(Op::JumpIf(opcode & 15), Self::signed_byte),
            0x80..=0x83 => {
                let op = ARITHMETIC[usize::from(self.group())];
                if opcode == 0x83 { self.with(op, Self::signed_byte) } else { self.with_immediate(op) }
            }
            0x84 | 0x85 => self.rm_from_register(Op::Test),
            0x86 | 0x87 => self.rm_from_register(Op::Xchg),
            0x88 | 0x89 => self.rm_from_register(Op::Mov),
            0x8A | 0x8B => self.register_from_rm(Op::Mov),
            0x8C | 0x8E => {
                let (number, rm) = self.modrm();
                match (opcode, ES + number) {
                    (0x8C, segment @ ES..=DS) => self.operands(Op::Mov, rm, Word(segment)),
                    (_, segment @ (ES | DS)) => self.operands(Op::Mov, Word(segment), rm),
                    (_, SS) => self.operands(Op::MovSs, Word(SS), rm),
                    _ => None,
                }
            }
            0x8D => self.register_from_memory(Op::Lea),
            0x8F => (self.group() == 0).then_some(Op::Pop),
            0x90..=0x97 => self.operands(Op::Xchg, Word(AX), Word(opcode & 7)),
            0x98 => Some(Op::Cbw),
            0x99 => Some(Op::Cwd),
            0x9A | 0xEA => {
                self.instruction.address.displacement = self.word();
                self.with(if opcode == 0x9A { Op::CallFar } else { Op::JumpFar }, Self::word)
            }
            0x9B => Some(Op::Wait),
            0x9C => Some(Op::Pushf),
            0x9D => Some(Op::Popf),
            0x9E => Some(Op::Sahf),
            0x9F => Some(Op::Lahf),
            0xA0..=0xA3 => {
                self.instruction.address.displacement = self.word();
                let (target, source) = if opcode < 0xA2 { (accumulator, Memory) } else { (Memory, accumulator) };
                self.operands(Op::Mov, target, source)
            }
            0xA4 | 0xA5 => Some(Op::String(StringOp::Movs)),
            0xA6 | 0xA7 => Some(Op::String(StringOp::Cmps)),
            0xA8 | 0xA9 => self.register_from_immediate(Op::Test, AX),
            0xAA | 0xAB => Some(Op::String(StringOp::Stos)),
            0xAC | 0xAD => Some(Op::String(StringOp::Lods)),
            0xAE | 0xAF => Some(Op::String(StringOp::Scas)),
            0xB0..=0xBF => self.register_from_immediate(Op::Mov, opcode & 7),
            0xC2 => self.with(Op::RetRelease, Self::word),
            0xC3 => Some(Op::Ret),
            0xC4 => self.register_from_memory(Op::LoadFar(ES)),
            0xC5 => self.register_from_memory(Op::LoadFar(DS)),
            0xC6 | 0xC7 => (self.group() == 0).then(|| self.with_immediate(Op::Mov))?,
            0xCA => self.with(Op::RetFar, Self::word),
            0xCB => Some(Op::RetFar),
            0xCC => self.with(Op::Int, |_| 3u8),
            0xCD => self.with(Op::Int, Self::byte),
            0xCE => Some(Op::Into),
            0xCF => Some(Op::Iret),
            0xD0 | 0xD1 => self.shift().map(Op::ShiftOnce),
            0xD2 | 0xD3 => {
                self.instruction.source = Operand::Low(CX);
                self.shift().map(Op::ShiftBy)
            }
            0xD4 => self.with(Op::Aam, Self::byte),
            0xD5 => self.with(Op::Aad, Self::byte),
            0xD7 => Some(Op::Xlat),
            0xD8..=0xDF => {
                self.group();
                self.instruction.immediate = u16::from_be_bytes([opcode, self.layout.modrm?]);
                Some(Op::Escape)
            }
            0xE0 | 0xE1 => self.with(Op::LoopWhile(opcode == 0xE1), Self::signed_byte),
            0xE2 => self.with(Op::Loop, Self::signed_byte),
            0xE3 => self.with(Op::Jcxz, Self::signed_byte),
            0xE4..=0xE7 | 0xEC..=0xEF => {
                let op = if opcode & 2 == 0 { Op::In } else { Op::Out };
                self.instruction.target = accumulator;
                if opcode < 0xE8 { self.with(op, Self::byte) } else { self.operands(op, accumulator, Word(DX)) }
            }
            0xE8 => self.with(Op::Call, Self::word),
            0xE9 => self.with(Op::JumpNear, Self::word),
            0xEB => self.with(Op::JumpShort, Self::signed_byte),
            0xF4 => Some(Op::Hlt),
            0xF5 => Some(Op::Cmc),
            0xF6 | 0xF7 => match self.group() {
                0 => self.with_immediate(Op::Test),
                1 => None,
                other => Some([Op::Not, Op::Neg, Op::Mul, Op::Imul, Op::Div, Op::Idiv][usize::from(other - 2)]),
            },
            0xF8 | 0xF9 => Some(Op::Carry(opcode == 0xF9)),
            0xFA | 0xFB => Some(Op::Interrupts(opcode == 0xFB)),
            0xFC | 0xFD => Some(Op::Direction(opcode == 0xFD)),
            0xFE | 0xFF => match (opcode, self.group(), self.instruction.target) {
                (_, 0, _) => Some(Op::Inc),
                (_, 1, _) => Some(Op::Dec),
                (0xFF, 2, _) => Some(Op::CallIndirect),
                (0xFF, 3, Memory) => Some(Op::CallFar),
                (0xFF, 4, _) => Some(Op::JumpIndirect),
                (0xFF, 5, Memory) => Some(Op::JumpFar),
                (0xFF, 6, _) => Some(Op::Push),
                _ => None,
            },
            _ => None,
        }
    }

    fn operation_186(&mut self, opcode: u8) -> Option<Op> {
        match opcode {
            0x60 => Some(Op::Pusha),
            0x61 => Some(Op::Popa),
            0x62 => self.register_from_memory(Op::Bound),
            0x68 => self.with(Op::Push, Self::word),
            0x6A => self.with(Op::Push, Self::signed_byte),
            0x69 | 0x6B => {
                let op = self.register_from_rm(Op::ImulImmediate)?;
                self.with(op, if opcode == 0x69 { Self::word } else { Self::signed_byte })
            }
            0x6C | 0x6D => Some(Op::String(StringOp::Ins)),
            0x6E | 0x6F => Some(Op::String(StringOp::Outs)),
            0xC0 | 0xC1 => {
                let shift = self.shift()?;
                self.with(Op::ShiftBy(shift), Self::byte)
            }
            0xC8 => {
                self.instruction.address.displacement = self.word();
                self.with(Op::Enter, Self::byte)
            }
            0xC9 => Some(Op::Leave),
            _ => None,
        }
    }

    fn operation_286(&mut self) -> Option<Op> {
        use SystemOp::*;
        let op = match self.byte() {
            0x01 => match (self.group(), self.instruction.target) {
                (table @ 0..4, Memory) => [Sgdt, Sidt, Lgdt, Lidt][usize::from(table)],
                (4, _) => Smsw,
                (6, _) => Lmsw,
                _ => return None,
            },
            0x06 => Clts,
            _ => return None,
        };
        Some(Op::System(op))
    }
}

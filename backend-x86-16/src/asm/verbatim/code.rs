//! The bytes of one instruction, while they are put together.

use crate::asm::UNSUITABLE;
use crate::asm::operand::Argument;
use crate::x86::{Imm, Inst, Mem, Op, Operand, Raw, Reg, Symbol, Width};

pub(super) type Encoded = Result<Code, String>;

#[derive(Default)]
pub(super) struct Code {
    bytes: Vec<u8>,
    /// The displacement and the immediate, if they have symbols, and where each is in `bytes`.
    words: [Option<(usize, Imm)>; 2],
}

impl Argument {
    /// The hardware's number for a general register.
    pub(super) fn general(self) -> Option<u8> {
        match self.operand {
            Operand::Reg(reg) if !reg.is_segment() => Some(reg.number() as u8),
            Operand::High(reg) => Some(reg.number() as u8 + 4),
            _ => None,
        }
    }

    /// Likewise for a segment register.
    pub(super) fn segment_register(self) -> Option<u8> {
        self.operand.as_reg().filter(|reg| reg.is_segment()).map(segment_number)
    }

    pub(super) fn is_accumulator(self) -> bool {
        self.general() == Some(0)
    }

    pub(super) fn is_immediate(self) -> bool {
        matches!(self.operand, Operand::Imm(_))
    }

    /// Whether it is a constant that a sign-extended byte can stand for.
    pub(super) fn is_short(self) -> bool {
        matches!(self.operand, Operand::Imm(imm) if imm.is_short()) && (-0x80..=0xFFFF).contains(&self.number)
    }
}

fn segment_number(reg: Reg) -> u8 {
    (reg.number() - Reg::ES.number()) as u8
}

impl Code {
    pub(super) fn new(bytes: &[u8]) -> Self {
        Code { bytes: bytes.into(), ..Code::default() }
    }

    /// `opcode` for an operand in memory, after a segment prefix if that needs one.
    pub(super) fn accessing(opcode: u8, argument: Argument, mem: Mem) -> Self {
        let usual = if mem.base == Some(Reg::BP) { Reg::SS } else { Reg::DS };
        let in_code = matches!(mem.disp.symbol, Some(Symbol::Label(_))).then_some(Reg::CS);
        let prefix = argument.segment.or(in_code).filter(|&segment| segment != usual);
        let prefix = prefix.map(|segment| 0x26 | segment_number(segment) << 3);
        Code { bytes: prefix.into_iter().chain([opcode]).collect(), ..Code::default() }
    }

    /// `opcode` with a ModRM byte for `argument`, whose middle field is `field`.
    pub(super) fn modrm(opcode: u8, field: u8, argument: Argument) -> Encoded {
        let Operand::Mem(mem) = argument.operand else {
            return Ok(Code::new(&[opcode, 0xC0 | field << 3 | argument.general().ok_or(UNSUITABLE)?]));
        };
        let registers = match (mem.base, mem.index) {
            (Some(base), Some(index)) => 2 * u8::from(base == Reg::BP) + u8::from(index == Reg::DI),
            (Some(Reg::SI), _) => 4,
            (Some(Reg::DI), _) => 5,
            (Some(Reg::BX), _) => 7,
            _ => 6,
        };
        let size = mem.displacement_size() as u8;
        let mode = if mem.is_direct() { 0 } else { size };
        let code = Code::accessing(opcode, argument, mem).byte(mode << 6 | field << 3 | registers);
        Ok(match size {
            0 => code,
            1 => code.byte(mem.disp.value as u8),
            _ => code.displacement(mem.disp),
        })
    }

    pub(super) fn byte(mut self, byte: u8) -> Self {
        self.bytes.push(byte);
        self
    }

    pub(super) fn displacement(self, imm: Imm) -> Self {
        self.word(0, imm)
    }

    pub(super) fn immediate(self, argument: Argument, bytes: u16) -> Encoded {
        let Operand::Imm(imm) = argument.operand else { return Err(UNSUITABLE.into()) };
        match bytes {
            1 if imm.symbol.is_none() && (-0x100..=0xFF).contains(&argument.number) => Ok(self.byte(imm.value as u8)),
            1 => Err("the constant does not fit in a byte".into()),
            _ if (-0x1_0000..=0xFFFF).contains(&argument.number) => Ok(self.word(1, imm)),
            _ => Err("the constant does not fit in a word".into()),
        }
    }

    fn word(mut self, which: usize, imm: Imm) -> Self {
        self.words[which] = imm.symbol.map(|_| (self.bytes.len(), imm));
        self.bytes.extend(imm.value.to_le_bytes());
        self
    }

    pub(super) fn instruction(self) -> Inst {
        self.finish(false)
    }

    pub(super) fn data(self) -> Inst {
        self.finish(true)
    }

    fn finish(self, is_data: bool) -> Inst {
        let [displacement, immediate] = self.words;
        let raw = Raw::new(&self.bytes, self.words.map(|word| word.map_or(0, |word| word.0)), is_data);
        let dst = displacement.map_or(Operand::None, |(_, imm)| Mem::at(imm).into());
        Inst::new(Op::Raw(raw), Width::Word, dst, immediate.map_or(Operand::None, |(_, imm)| imm.into()))
    }
}

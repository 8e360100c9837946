//! How many bytes an instruction takes. The cost model asks far too often to run the encoder.

use super::{FpuOp, Inst, Mem, Op, Operand, Reg, Repeat, Symbol, Width};

impl Mem {
    /// The bytes of its displacement. One into the frame is taken to be short until the frame is laid out.
    pub(crate) fn displacement_size(self) -> u32 {
        let in_frame = matches!(self.disp.symbol, Some(Symbol::Slot(_) | Symbol::Arguments));
        match self.base {
            None => 2,
            Some(Reg::BP) if in_frame => 1,
            Some(base) if self.disp.as_number() == Some(0) => u32::from(base == Reg::BP && self.index.is_none()),
            Some(_) => 2 - u32::from(self.disp.is_short()),
        }
    }
}

impl Inst {
    pub(crate) fn size(&self) -> u32 {
        let memory = self.memory();
        let prefixes = u32::from(memory.is_some_and(|mem| mem.far)) + 2 * u32::from(self.unless.is_some());
        let modrm = 2 + memory.map_or(0, Mem::displacement_size);
        let accumulator = |operand| operand == Operand::Reg(Reg::AX);
        let immediate = self.width as u32;
        let is_word_reg = self.width == Width::Word && self.dst.as_reg().is_some();
        let body = match (self.op, self.src) {
            (Op::Raw(raw), _) => raw.bytes().len() as u32,
            (Op::Mov, Operand::Imm(_)) => immediate + if memory.is_some() { modrm } else { 1 },
            (Op::Mov, _) if memory.is_some_and(Mem::is_direct) && (accumulator(self.dst) || accumulator(self.src)) => 3,
            (Op::Xchg, src) if is_word_reg && memory.is_none() && (accumulator(self.dst) || accumulator(src)) => 1,
            (Op::Alu(_) | Op::Test, Operand::Imm(_)) if accumulator(self.dst) => 1 + immediate,
            (Op::Alu(_), Operand::Imm(imm)) if imm.is_short() => modrm + 1,
            (Op::Alu(_) | Op::Test, Operand::Imm(_)) => modrm + immediate,
            (Op::Push | Op::Pop | Op::Inc | Op::Dec, _) if is_word_reg => 1,
            (Op::Shift(_), Operand::Imm(count)) => modrm + u32::from(count.value != 1),
            (Op::Stos(repeat) | Op::Movs(repeat) | Op::Scas(repeat) | Op::Cmps(repeat), _) => {
                1 + u32::from(repeat != Repeat::Once)
            }
            (Op::Cbw | Op::Cwd | Op::Lods | Op::Sti | Op::Cld | Op::Hlt | Op::Wait, _) => 1,
            (Op::In | Op::Out, src) => 1 + u32::from(src.as_number().or(self.dst.as_number()).is_some()),
            (Op::Int { .. } | Op::JumpShort | Op::JumpIf(_) | Op::Loop | Op::JumpIfCxZero, _) => 2,
            (Op::ImulBy(factor), _) => modrm + 2 - u32::from(i8::try_from(factor).is_ok()),
            (Op::CallFar, _) => 5,
            (Op::Push, _) if matches!(self.dst, Operand::Imm(imm) if imm.is_short()) => 2,
            (Op::Push | Op::Call { .. } | Op::Jump | Op::Ret | Op::RetFar, _)
                if matches!(self.dst, Operand::Imm(_)) =>
            {
                3
            }
            (Op::Ret | Op::RetFar, _) => 1,
            (Op::Fpu(FpuOp::NoWaitInit | FpuOp::NoWaitStoreControl), _) => modrm,
            (Op::Fpu(_), _) => 1 + modrm,
            _ => modrm,
        };
        prefixes + body
    }
}

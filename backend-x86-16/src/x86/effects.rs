//! Which registers, flags and memory an instruction reads and writes.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::{Alu, Cond, FpuOp, Inst, Op, Operand, Reg, RegSet, Repeat, Shift, Width};

/// A set of the smallest parts of the machine that can be written alone: bytes of AX to DX, other registers, the carry
/// flag, and the other flags as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Units(u32);

impl Units {
    pub(crate) const EMPTY: Units = Units(0);
    pub(crate) const CARRY: Units = Units(1 << 20);
    /// Zero, sign, parity and overflow.
    pub(crate) const STATUS: Units = Units(1 << 21);
    pub(crate) const FLAGS: Units = Units(Self::CARRY.0 | Self::STATUS.0);

    /// The low byte, or all of a register that has no bytes.
    pub(crate) fn low(reg: Reg) -> Units {
        Units(1 << reg.number())
    }

    pub(crate) fn high(reg: Reg) -> Units {
        Units(u32::from(reg.has_bytes()) << (16 + (reg.number() & 3)))
    }

    pub(crate) fn of(reg: Reg, width: Width) -> Units {
        if width == Width::Byte { Units::low(reg) } else { Units::from(reg) }
    }

    /// The register or byte that `operand` is.
    pub(crate) fn named_by(operand: Operand, width: Width) -> Units {
        match operand {
            Operand::Reg(reg) => Units::of(reg, width),
            Operand::High(reg) => Units::high(reg),
            _ => Units::EMPTY,
        }
    }

    /// The registers that the address of `operand` is made of.
    pub(crate) fn addressing(operand: Operand) -> Units {
        let Operand::Mem(mem) = operand else { return Units::EMPTY };
        [mem.base, mem.index, mem.far.then_some(Reg::ES)].into_iter().flatten().collect::<RegSet>().into()
    }

    pub(crate) fn meets(self, other: Units) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn includes(self, other: Units) -> bool {
        other.0 & !self.0 == 0
    }

    /// The registers, of those that can hold a value, with a part in the set.
    pub(crate) fn regs(self) -> RegSet {
        RegSet::ALL.iter().filter(|&reg| self.meets(reg.into())).collect()
    }
}

impl From<Reg> for Units {
    fn from(reg: Reg) -> Self {
        Units::low(reg) | Units::high(reg)
    }
}

impl From<RegSet> for Units {
    fn from(regs: RegSet) -> Self {
        Units(u32::from(regs.bits()) | u32::from(regs.bits() & 15) << 16)
    }
}

impl From<Cond> for Units {
    fn from(cond: Cond) -> Self {
        match cond {
            Cond::B | Cond::Ae => Units::CARRY,
            Cond::Be | Cond::A => Units::FLAGS,
            _ => Units::STATUS,
        }
    }
}

impl BitOr for Units {
    type Output = Units;
    fn bitor(self, other: Units) -> Units {
        Units(self.0 | other.0)
    }
}

impl BitOrAssign for Units {
    fn bitor_assign(&mut self, other: Units) {
        self.0 |= other.0;
    }
}

impl BitAnd for Units {
    type Output = Units;
    fn bitand(self, other: Units) -> Units {
        Units(self.0 & other.0)
    }
}

impl Sub for Units {
    type Output = Units;
    fn sub(self, other: Units) -> Units {
        Units(self.0 & !other.0)
    }
}

/// What an instruction does to registers and flags.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effects {
    pub(crate) reads: Units,
    /// What it may change.
    pub(crate) writes: Units,
    /// The part of `writes` whose old contents are surely gone.
    pub(crate) kills: Units,
}

impl Inst {
    pub(crate) fn effects(&self) -> Effects {
        let (dst, src) = (Units::named_by(self.dst, self.width), Units::named_by(self.src, self.width));
        let [ax, cx, dx, si, di, es, sp] =
            [Reg::AX, Reg::CX, Reg::DX, Reg::SI, Reg::DI, Reg::ES, Reg::SP].map(Units::from);
        let (none, flags) = (Units::EMPTY, Units::FLAGS);
        let accumulator = Units::of(Reg::AX, self.width);
        let double = if self.width == Width::Byte { ax } else { ax | dx };
        let count = |repeat| if repeat == Repeat::Once { none } else { cx };
        // `spared` is written only sometimes: a zero count leaves the flags alone.
        let mut spared = none;
        let (reads, writes) = match self.op {
            Op::Mov | Op::Lea => (src, dst),
            Op::Xchg => (dst | src, dst | src),
            Op::Les => (none, dst | es),
            Op::Lds => (none, dst | Reg::DS.into()),
            Op::Push => (dst | sp, sp),
            Op::Pop => (sp, dst | sp),
            Op::Alu(Alu::Xor | Alu::Sub) if self.dst == self.src => (none, dst | flags),
            Op::Alu(Alu::Sbb) if self.dst == self.src => (Units::CARRY, dst | flags),
            Op::Alu(Alu::Cmp) if self.dst == self.src => (none, flags),
            Op::Alu(Alu::Cmp) | Op::Test => (dst | src, flags),
            Op::Alu(Alu::Adc | Alu::Sbb) => (dst | src | Units::CARRY, dst | flags),
            Op::Alu(_) | Op::Neg => (dst | src, dst | flags),
            Op::Inc | Op::Dec => (dst, dst | Units::STATUS),
            Op::Not => (dst, dst),
            Op::Mul | Op::Imul => (dst | accumulator, double | flags),
            Op::ImulBy(_) => (src, dst | flags),
            Op::Div | Op::Idiv => (dst | double, double | flags),
            Op::Shift(shift) => {
                let by_cl = if self.src.as_reg().is_some() { Units::low(Reg::CX) } else { none };
                let rotates = !matches!(shift, Shift::Shl | Shift::Shr | Shift::Sar);
                spared = if by_cl != none || rotates { flags } else { none };
                let carry = if matches!(shift, Shift::Rcl | Shift::Rcr) { Units::CARRY } else { none };
                (dst | by_cl | carry, dst | flags)
            }
            Op::Cbw => (Units::low(Reg::AX), Units::high(Reg::AX)),
            Op::Cwd => (ax, dx),
            Op::Lods => (si, si | accumulator),
            Op::Stos(repeat) => (di | es | accumulator | count(repeat), di | count(repeat)),
            Op::Movs(repeat) => (si | di | es | count(repeat), si | di | count(repeat)),
            Op::Scas(repeat) => {
                spared = flags;
                (di | es | accumulator | count(repeat), di | count(repeat) | flags)
            }
            Op::Cmps(repeat) => {
                spared = flags;
                (si | di | es | count(repeat), si | di | count(repeat) | flags)
            }
            Op::In => (Units::named_by(self.src, Width::Word), accumulator),
            Op::Out => (Units::named_by(self.dst, Width::Word) | accumulator, none),
            Op::Int { reads, writes } | Op::Call { reads, writes, .. } => (reads | dst | sp, writes | flags | sp),
            Op::JumpIf(cond) => (cond.into(), none),
            Op::Loop => (cx, cx),
            Op::JumpIfCxZero => (cx, none),
            Op::JumpFar => (sp | Reg::BP.into(), sp),
            Op::CallFar | Op::JumpShort | Op::Jump | Op::Ret | Op::RetFar => (dst | sp, sp),
            Op::Sti | Op::Cld | Op::Hlt | Op::Wait | Op::Fpu(_) => (none, none),
            Op::Raw(_) => (flags | RegSet::ALL.into(), flags | RegSet::ALL.into()),
        };
        let reads = reads | Units::addressing(self.dst) | Units::addressing(self.src);
        match self.unless {
            Some(cond) => Effects { reads: reads | cond.into(), writes, kills: none },
            None => Effects { reads, writes, kills: writes - spared },
        }
    }

    /// Whether it may change memory other than the stack below SP.
    pub(crate) fn writes_memory(&self) -> bool {
        match self.op {
            Op::Stos(_) | Op::Movs(_) | Op::Int { .. } | Op::Call { .. } | Op::CallFar => true,
            Op::Xchg => self.memory().is_some(),
            Op::Alu(Alu::Cmp) | Op::Test | Op::Push | Op::Mul | Op::Imul | Op::Div | Op::Idiv => false,
            Op::Jump | Op::JumpFar => false,
            Op::Fpu(op) => {
                use FpuOp::*;
                matches!(op, Store | StorePop | StoreIntPop | StoreStatus | NoWaitStoreControl)
                    && self.memory().is_some()
            }
            _ => self.dst.as_mem().is_some(),
        }
    }

    /// Whether it does anything but set general registers, ES and flags.
    pub(crate) fn has_side_effect(&self) -> bool {
        let special = Units::from(RegSet::of(&[Reg::SP, Reg::DS, Reg::SS]));
        self.volatile
            || self.writes_memory()
            || self.effects().writes.meets(special)
            || matches!(
                self.op,
                Op::Div | Op::Idiv | Op::In | Op::Out | Op::Sti | Op::Cld | Op::Hlt | Op::Wait | Op::Fpu(_)
            )
    }
}

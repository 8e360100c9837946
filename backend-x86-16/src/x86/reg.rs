//! Registers and sets of them.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A 16-bit register, or in a template the place that allocation gives to a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reg {
    AX,
    CX,
    DX,
    BX,
    SP,
    BP,
    SI,
    DI,
    ES,
    CS,
    SS,
    DS,
    Port(u8),
}

impl Reg {
    const ALL: [Reg; 12] = {
        use Reg::*;
        [AX, CX, DX, BX, SP, BP, SI, DI, ES, CS, SS, DS]
    };

    /// The hardware's number, with the segment registers from 8.
    pub(crate) const fn number(self) -> usize {
        match self {
            Reg::AX => 0,
            Reg::CX => 1,
            Reg::DX => 2,
            Reg::BX => 3,
            Reg::SP => 4,
            Reg::BP => 5,
            Reg::SI => 6,
            Reg::DI => 7,
            Reg::ES => 8,
            Reg::CS => 9,
            Reg::SS => 10,
            Reg::DS => 11,
            Reg::Port(_) => 15,
        }
    }

    pub(crate) fn is_segment(self) -> bool {
        matches!(self, Reg::ES | Reg::CS | Reg::SS | Reg::DS)
    }

    pub(crate) fn has_bytes(self) -> bool {
        self.number() < 4
    }
}

/// A set of registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RegSet(u16);

impl RegSet {
    pub(crate) const EMPTY: RegSet = RegSet(0);
    /// Those with a low and a high byte.
    pub(crate) const BYTES: RegSet = RegSet::of(&[Reg::AX, Reg::CX, Reg::DX, Reg::BX]);
    /// Those that can address memory.
    pub(crate) const POINTERS: RegSet = RegSet::of(&[Reg::BX, Reg::BP, Reg::SI, Reg::DI]);
    pub(crate) const BASES: RegSet = RegSet::of(&[Reg::BX, Reg::BP]);
    pub(crate) const INDEXES: RegSet = RegSet::of(&[Reg::SI, Reg::DI]);
    /// Those that arithmetic can use.
    pub(crate) const GENERAL: RegSet = RegSet(Self::BYTES.0 | Self::POINTERS.0);
    /// Those that can hold a value.
    pub(crate) const ALL: RegSet = Self::GENERAL.with(Reg::ES);

    pub(crate) const fn of(regs: &[Reg]) -> Self {
        match regs {
            [] => RegSet::EMPTY,
            [first, rest @ ..] => RegSet::of(rest).with(*first),
        }
    }

    pub(crate) const fn with(self, reg: Reg) -> Self {
        RegSet(self.0 | 1 << reg.number())
    }

    pub(crate) const fn without(self, reg: Reg) -> Self {
        RegSet(self.0 & !(1 << reg.number()))
    }

    pub(crate) fn contains(self, reg: Reg) -> bool {
        self.0 >> reg.number() & 1 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub(crate) fn bits(self) -> u16 {
        self.0
    }

    pub(crate) fn first(self) -> Option<Reg> {
        Reg::ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    /// The register, if there is exactly one.
    pub(crate) fn only(self) -> Option<Reg> {
        self.first().filter(|_| self.0.is_power_of_two())
    }

    pub(crate) fn iter_backward(mut self) -> impl Iterator<Item = Reg> {
        std::iter::from_fn(move || {
            let last = *Reg::ALL.get(self.0.checked_ilog2()? as usize)?;
            self = self.without(last);
            Some(last)
        })
    }

    pub(crate) fn iter(mut self) -> impl Iterator<Item = Reg> {
        std::iter::from_fn(move || self.first().inspect(|_| self.0 &= self.0 - 1))
    }
}

impl From<Reg> for RegSet {
    fn from(reg: Reg) -> Self {
        RegSet::EMPTY.with(reg)
    }
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(regs: I) -> Self {
        regs.into_iter().fold(RegSet::EMPTY, RegSet::with)
    }
}

impl BitOr for RegSet {
    type Output = RegSet;
    fn bitor(self, other: RegSet) -> RegSet {
        RegSet(self.0 | other.0)
    }
}

impl BitOrAssign for RegSet {
    fn bitor_assign(&mut self, other: RegSet) {
        self.0 |= other.0;
    }
}

impl BitAnd for RegSet {
    type Output = RegSet;
    fn bitand(self, other: RegSet) -> RegSet {
        RegSet(self.0 & other.0)
    }
}

impl Sub for RegSet {
    type Output = RegSet;
    fn sub(self, other: RegSet) -> RegSet {
        RegSet(self.0 & !other.0)
    }
}

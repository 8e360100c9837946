//! The registers through which a program talks to DOS and the BIOS.

use crate::FaultKind;
use crate::memory::{Far, far};

/// The arguments of a service call, which the call replaces by its results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers {
    /// AX. Its high byte selects the function; after a failure it holds the DOS error code.
    pub ax: u16,
    /// BX.
    pub bx: u16,
    /// CX.
    pub cx: u16,
    /// DX.
    pub dx: u16,
    /// SI.
    pub si: u16,
    /// DI.
    pub di: u16,
    /// BP.
    pub bp: u16,
    /// DS.
    pub ds: u16,
    /// ES.
    pub es: u16,
    /// The carry flag, which most DOS functions set when they fail.
    pub carry: bool,
    /// The zero flag, which the functions that poll the keyboard set when no key is waiting.
    pub zero: bool,
}

/// The high and the low byte of a register.
pub(crate) fn halves(register: u16) -> (u8, u8) {
    register.to_be_bytes().into()
}

pub(crate) fn join(high: u8, low: u8) -> u16 {
    u16::from_be_bytes([high, low])
}

impl Registers {
    pub(crate) fn set_al(&mut self, value: u8) {
        self.ax = join(halves(self.ax).0, value);
    }

    pub(crate) fn ds_dx(&self) -> Far {
        far(self.ds, self.dx)
    }

    pub(crate) fn cx_dx(&self) -> u32 {
        u32::from(self.cx) << 16 | u32::from(self.dx)
    }

    pub(crate) fn unsupported(&self, vector: u8) -> FaultKind {
        FaultKind::UnsupportedCall { vector, ax: self.ax }
    }
}

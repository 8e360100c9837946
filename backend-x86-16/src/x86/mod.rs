//! The machine: its registers and instructions, what they touch, what they cost, and their bytes.

mod cost;
mod effects;
mod encode;
mod inst;
mod raw;
mod reg;
mod size;
#[cfg(test)]
mod tests;

pub(crate) use cost::{Cost, CostModel};
pub(crate) use effects::Units;
pub(crate) use encode::Encoder;
pub(crate) use inst::{Alu, Cond, FpuArith, FpuOp, Imm, Inst, Label, Mem, Op, Operand, Repeat, Shift, Symbol, Width};
pub(crate) use raw::Raw;
pub(crate) use reg::{Reg, RegSet};

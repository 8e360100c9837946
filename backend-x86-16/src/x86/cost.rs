//! The one model of time and space behind every choice that the back end makes.
//!
//! An instruction takes as long as the slower of two units: the bus, which moves its bytes and its data, and the
//! execution unit. On the 8088 that is nearly always the bus.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

use super::{Alu, FpuArith, FpuOp, Inst, Op, Operand, Width};
use crate::{Cpu, Goal, Tuning};

/// Time and space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cost {
    pub(crate) clocks: i32,
    pub(crate) bytes: i32,
}

impl Cost {
    /// A short jump, or a short branch that is taken.
    pub(crate) const JUMP: Cost = Cost { clocks: 18, bytes: 2 };
    pub(crate) const LONG_JUMP: Cost = Cost { clocks: 22, bytes: 3 };
}

impl Add for Cost {
    type Output = Cost;
    fn add(self, other: Cost) -> Cost {
        Cost { clocks: self.clocks + other.clocks, bytes: self.bytes + other.bytes }
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Cost) {
        *self = *self + other;
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Cost>>(costs: I) -> Cost {
        costs.fold(Cost::default(), Add::add)
    }
}

/// Prices instructions for one processor and one goal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostModel {
    pub(crate) cpu: Cpu,
    pub(crate) tuning: Tuning,
    pub(crate) goal: Goal,
    /// The clocks that saving a byte is worth, when the goal is speed.
    pub(crate) byte_price: f32,
}

impl CostModel {
    /// One number for `cost`, in code that runs `frequency` times.
    pub(crate) fn weigh(self, cost: Cost, frequency: f32) -> f32 {
        let (clocks, bytes) = (cost.clocks as f32, cost.bytes as f32);
        match self.goal {
            Goal::Speed => clocks * frequency + self.byte_price * bytes,
            Goal::Size => clocks * frequency.min(100.0) * 0.002 + 8.0 * bytes,
        }
    }

    /// The cost of `inst` in a straight line. A jump is taken, and a repeated instruction has a count of zero.
    pub(crate) fn cost(self, inst: &Inst) -> Cost {
        let bytes = inst.size() as i32;
        let (accesses, stack_words) = (memory_accesses(inst), i32::from(matches!(inst.op, Op::Push | Op::Pop)));
        let data_bytes = accesses * inst.width as i32 + 2 * stack_words;
        let execution = execution_clocks(inst, accesses, self.cpu);
        let clocks = match self.tuning {
            Tuning::I8088 => (4 * (bytes + data_bytes) + 2 * accesses.min(1)).max(execution + 4 * (data_bytes / 2)),
            Tuning::I8086 => (2 * bytes + 4 * (accesses + stack_words)).max(execution),
        };
        Cost { clocks, bytes }
    }
}

fn memory_accesses(inst: &Inst) -> i32 {
    match inst.op {
        Op::Lea => 0,
        Op::Lods | Op::Stos(_) | Op::Scas(_) => 1,
        Op::Movs(_) | Op::Cmps(_) | Op::Les | Op::Lds => 2,
        _ if inst.memory().is_none() => 0,
        Op::Alu(Alu::Cmp) => 1,
        Op::Alu(_) | Op::Inc | Op::Dec | Op::Neg | Op::Not | Op::Shift(_) | Op::Xchg if inst.dst.as_mem().is_some() => {
            2
        }
        _ => 1,
    }
}

/// Intel's figures for the 8086 and, where they differ much, the 80186, with typical values where they give a range.
fn execution_clocks(inst: &Inst, accesses: i32, cpu: Cpu) -> i32 {
    let by_width = |byte, word| if inst.width == Width::Byte { byte } else { word };
    let address = inst.memory().map_or(0, |mem| match (mem.base, mem.index, mem.displacement_size()) {
        (None, ..) => 4,
        (_, None, 0) => 5,
        (_, Some(_), 0) => 7,
        (_, None, _) => 9,
        (_, Some(_), _) => 11,
    });
    let operation = match inst.op {
        Op::Lods | Op::Stos(_) => return 11,
        Op::Movs(_) | Op::Scas(_) | Op::Cmps(_) => return 18,
        Op::ImulBy(_) => 24,
        Op::Mul | Op::Imul | Op::Div if cpu >= Cpu::I186 => by_width(27, 36),
        Op::Idiv if cpu >= Cpu::I186 => by_width(48, 57),
        Op::Mul => by_width(72, 120),
        Op::Imul => by_width(88, 138),
        Op::Div => by_width(85, 152),
        Op::Idiv => by_width(106, 174),
        // The count in CL is not known here. Selection adds four clocks a bit when it knows it.
        Op::Shift(_) if inst.src == Operand::from(1) => 2,
        Op::Shift(_) => inst.src.as_number().map_or(8, |count| 5 + i32::from(count)),
        Op::Cwd => 5,
        Op::Push | Op::Pop => 9,
        Op::In | Op::Out => 10,
        Op::JumpShort | Op::JumpIf(_) | Op::Loop | Op::JumpIfCxZero => 18,
        Op::Jump | Op::Ret => 22,
        Op::Call { .. } => 27,
        Op::JumpFar | Op::RetFar | Op::CallFar => 41,
        Op::Int { .. } => 71,
        Op::Fpu(op) => fpu_clocks(op, inst),
        _ => 2,
    };
    operation + address + 6 * accesses
}

fn fpu_clocks(op: FpuOp, inst: &Inst) -> i32 {
    let in_memory = inst.memory().is_some();
    match op {
        FpuOp::Load | FpuOp::LoadInt if in_memory => 50,
        FpuOp::Store | FpuOp::StorePop | FpuOp::StoreIntPop if in_memory => 95,
        FpuOp::Arith(arith) | FpuOp::ArithPop(arith) => {
            let clocks = match arith {
                FpuArith::Add | FpuArith::Sub | FpuArith::SubReversed => 87,
                FpuArith::Mul => 138,
                FpuArith::Div | FpuArith::DivReversed => 198,
            };
            clocks + 22 * i32::from(in_memory)
        }
        FpuOp::Compare | FpuOp::ComparePop | FpuOp::ComparePopBoth | FpuOp::CompareZero => 47,
        FpuOp::Sqrt => 183,
        FpuOp::TimesLog2 => 950,
        _ => 17,
    }
}

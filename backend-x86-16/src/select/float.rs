//! Operations on reals, on the 8087.

use cabc_mir::{BinaryOp, Condition, Constant, Conversion, InstData, Op as MirOp, Type, UnaryOp, Value};

use super::Selector;
use super::address::Address;
use crate::code::{Form, Kind, VReg};
use crate::x86::{Cond, FpuArith, FpuOp, Inst, Op, Operand, Width};

/// The condition bits in the high byte of the 8087's status word. All three are set if an operand is a NaN.
const BELOW: i16 = 0x01;
const UNORDERED: i16 = 0x04;
const EQUAL: i16 = 0x40;

impl Selector<'_> {
    pub(super) fn float_inst(&mut self, data: &InstData) {
        let scratch = Address::from(self.context.data.scratch);
        match data.op {
            MirOp::Load { .. } => {
                let (result, address) = (data.results[0], self.address(data.args[0], data.args[1]));
                if self.floats.deferred.contains(&result) {
                    return self.floats.set_home(result, address);
                }
                self.fpu_memory(FpuOp::Load, &address);
                self.floats.stack.push(result);
            }
            MirOp::Store { .. } => {
                let (value, address) = (data.args[2], self.address(data.args[0], data.args[1]));
                self.use_float(value);
                self.store_float(value, &address, self.floats.is_dead(value));
                return self.memory_changed(None);
            }
            MirOp::Convert(Conversion::IntToFloat) => {
                let x = data.args[0];
                let address = self.movable_load(x).unwrap_or_else(|| {
                    for (word, at) in self.all_words(x).zip([0, 2]) {
                        self.store_word(&scratch.plus(at), Width::Word, word, false);
                    }
                    scratch
                });
                self.fpu_sized(FpuOp::LoadInt, self.integer_width(x), &address);
                self.floats.stack.push(data.results[0]);
            }
            MirOp::Convert(_) => return self.float_to_int(data.args[0], data.results[0]),
            MirOp::Unary(op) => {
                self.use_float(data.args[0]);
                self.take_float(data.args[0]);
                self.float_unary(op);
                self.rename_top(data.results[0]);
            }
            MirOp::Binary(op) => self.float_binary(op, data.args[0], data.args[1], data.results[0]),
            _ => unreachable!("not an operation on reals"),
        }
        self.settle_float(data.results[0]);
    }

    pub(super) fn fpu(&mut self, op: FpuOp, operand: Operand) {
        self.emit(Kind::Effect, [Form::new().code([Inst::fpu(op, Width::Qword, operand)])]);
    }

    fn fpu_sized(&mut self, op: FpuOp, width: Width, address: &Address) {
        self.emit(Kind::Effect, [Form::new().accessing(address, |mem| [Inst::fpu(op, width, mem)])]);
    }

    pub(super) fn fpu_memory(&mut self, op: FpuOp, address: &Address) {
        self.fpu_sized(op, Width::Qword, address);
    }

    fn fpu_registers(&mut self, op: FpuOp, dst: u8, src: u8) {
        let inst = Inst::new(Op::Fpu(op), Width::Qword, Operand::St(dst), Operand::St(src));
        self.emit(Kind::Effect, [Form::new().code([inst])]);
    }

    fn integer_width(&self, value: Value) -> Width {
        if self.function.ty(value) == Type::I32 { Width::Dword } else { Width::Word }
    }

    pub(super) fn use_float(&mut self, value: Value) {
        self.floats.uses_left.entry(value).and_modify(|left| *left = left.saturating_sub(1));
    }

    /// Whether `value` is on the stack, and nothing later needs it.
    fn is_expendable(&self, value: Value) -> bool {
        self.floats.is_dead(value) && self.floats.depth(value).is_some()
    }

    /// Where `value`, which is not on the stack, is in memory.
    fn float_in_memory(&self, value: Value) -> (Address, Width) {
        let (mem, width) = match self.function.as_constant(value) {
            Some(Constant::Float(bits)) => self.context.data.reals[&bits],
            Some(_) => (self.context.data.fpu_normal, Width::Dword),
            None => return (self.floats.homes[&value].clone(), Width::Qword),
        };
        (mem.into(), width)
    }

    /// Pushes a copy of `value`.
    pub(super) fn push_float(&mut self, value: Value) {
        match (self.function.as_constant(value), self.floats.depth(value)) {
            (Some(Constant::Float(0) | Constant::Undef(_)), _) => self.fpu(FpuOp::LoadZero, Operand::None),
            (Some(constant), _) if constant == Constant::float(1.0) => self.fpu(FpuOp::LoadOne, Operand::None),
            (_, Some(depth)) => self.fpu(FpuOp::Load, Operand::St(depth)),
            (_, None) => {
                let (address, width) = self.float_in_memory(value);
                self.fpu_sized(FpuOp::Load, width, &address);
            }
        }
        self.floats.stack.push(value);
    }

    /// Puts `value` on top, where it may be overwritten.
    fn take_float(&mut self, value: Value) {
        if self.is_expendable(value) { self.raise_float(value) } else { self.push_float(value) }
    }

    fn rename_top(&mut self, value: Value) {
        self.floats.stack.pop();
        self.floats.stack.push(value);
    }

    /// Stores `value`, and takes it off the stack if this is its `last_use`.
    pub(super) fn store_float(&mut self, value: Value, address: &Address, last_use: bool) {
        let is_resident = self.floats.depth(value).is_some();
        if is_resident {
            self.raise_float(value)
        } else {
            self.push_float(value)
        }
        if is_resident && !last_use {
            return self.fpu_memory(FpuOp::Store, address);
        }
        self.fpu_memory(FpuOp::StorePop, address);
        self.floats.stack.pop();
    }

    /// The four words of `value`, the lowest first.
    pub(super) fn float_words(&mut self, value: Value) -> [VReg; 4] {
        let scratch = Address::from(self.context.data.scratch);
        self.use_float(value);
        self.store_float(value, &scratch, self.floats.is_dead(value));
        [0, 2, 4, 6].map(|at| self.load_word(&scratch.plus(at), Width::Word))
    }

    fn float_unary(&mut self, op: UnaryOp) {
        match op {
            UnaryOp::FNeg => self.fpu(FpuOp::Negate, Operand::None),
            UnaryOp::FAbs => self.fpu(FpuOp::Abs, Operand::None),
            UnaryOp::Sqrt => self.fpu(FpuOp::Sqrt, Operand::None),
            // Precision control does not round a logarithm, so it goes through memory.
            _ => {
                let scratch = Address::from(self.context.data.scratch);
                let is_full = self.floats.stack.len() == 8;
                let parked =
                    is_full.then(|| self.out.frame.add(8)).map(|slot| Address::from(self.out.frame.address(slot)));
                if let Some(parked) = &parked {
                    self.fpu(FpuOp::Exchange, Operand::St(1));
                    self.fpu_memory(FpuOp::StorePop, parked);
                }
                self.fpu(FpuOp::LoadLn2, Operand::None);
                self.fpu(FpuOp::Exchange, Operand::St(1));
                self.fpu(FpuOp::TimesLog2, Operand::None);
                self.fpu_memory(FpuOp::StorePop, &scratch);
                parked.iter().chain([&scratch]).for_each(|address| self.fpu_memory(FpuOp::Load, address));
            }
        }
    }

    fn float_binary(&mut self, op: BinaryOp, mut x: Value, mut y: Value, result: Value) {
        let mut arith = match op {
            BinaryOp::FAdd => FpuArith::Add,
            BinaryOp::FSub => FpuArith::Sub,
            BinaryOp::FMul => FpuArith::Mul,
            _ => FpuArith::Div,
        };
        self.use_float(x);
        self.use_float(y);
        // Make `x` the operand that goes on top. Best is one that is there while either register may be overwritten.
        let rank = |value, other| {
            let (depth, is_expendable) = (self.floats.depth(value), self.is_expendable(value));
            (depth == Some(0) && (is_expendable || self.is_expendable(other)), is_expendable, depth.is_none())
        };
        if rank(y, x) > rank(x, y) {
            (x, y, arith) = (y, x, arith.reversed());
        }

        if x != y && self.is_expendable(y) && self.floats.depth(x).is_some() {
            self.raise_float(x);
            let depth = self.floats.depth(y).expect("it is expendable");
            let index = self.floats.stack.len() - 1 - usize::from(depth);
            self.floats.stack[index] = result;
            if self.floats.is_dead(x) {
                self.fpu_registers(FpuOp::ArithPop(arith.reversed()), depth, 0);
                self.floats.stack.pop();
            } else {
                self.fpu_registers(FpuOp::Arith(arith.reversed()), depth, 0);
            }
            return;
        }
        self.take_float(x);
        match self.floats.depth(y) {
            Some(depth) => self.fpu_registers(FpuOp::Arith(arith), 0, depth),
            None => {
                let (address, width) = self.float_in_memory(y);
                self.fpu_sized(FpuOp::Arith(arith), width, &address);
            }
        }
        self.rename_top(result);
    }

    fn float_to_int(&mut self, x: Value, result: Value) {
        let data = &self.context.data;
        let scratch = Address::from(data.scratch);
        self.use_float(x);
        self.take_float(x);
        self.fpu_sized(FpuOp::LoadControl, Width::Word, &data.fpu_toward_zero.into());
        self.fpu_sized(FpuOp::StoreIntPop, self.integer_width(result), &scratch);
        self.fpu_sized(FpuOp::LoadControl, Width::Word, &data.fpu_normal.into());
        self.floats.stack.pop();
        let low = self.load_word(&scratch, Width::Word);
        let is_wide = self.function.ty(result) == Type::I32;
        let high = if is_wide { self.load_word(&scratch.plus(2), Width::Word) } else { low };
        self.words[result] = Some((low, high));
    }

    pub(super) fn float_compare(&mut self, mut condition: Condition, mut x: Value, mut y: Value) -> Cond {
        self.use_float(x);
        self.use_float(y);
        let rank = |value| {
            (
                self.floats.depth(value) == Some(0),
                self.floats.depth(value).is_some(),
                self.function.as_constant(value).is_none(),
            )
        };
        if rank(y) > rank(x) {
            (x, y, condition) = (y, x, condition.swapped());
        }
        let pops = self.floats.depth(x).is_none() || self.floats.is_dead(x);
        if self.floats.depth(x).is_some() {
            self.raise_float(x)
        } else {
            self.push_float(x)
        }
        let op = if pops { FpuOp::ComparePop } else { FpuOp::Compare };
        let mut popped = usize::from(pops);
        match self.floats.depth(y) {
            Some(1) if pops && self.floats.is_dead(y) => {
                self.fpu(FpuOp::ComparePopBoth, Operand::None);
                popped = 2;
            }
            Some(depth) => self.fpu(op, Operand::St(depth)),
            None if !pops && self.function.as_constant(y) == Some(Constant::Float(0)) => {
                self.fpu(FpuOp::CompareZero, Operand::None);
            }
            None => {
                let (address, width) = self.float_in_memory(y);
                self.fpu_sized(op, width, &address);
            }
        }
        self.floats.stack.truncate(self.floats.stack.len() - popped);
        let status = self.context.data.scratch;
        self.fpu_sized(FpuOp::StoreStatus, Width::Word, &status.into());
        if self.is_expendable(y) {
            self.drop_float(y);
        }

        // Odd parity means that exactly one of the two bits is set, which rules out a NaN.
        let (mask, cond) = match condition {
            Condition::FGt => (BELOW | EQUAL, Cond::E),
            Condition::FGe => (BELOW, Cond::E),
            Condition::FLt => (BELOW | UNORDERED, Cond::Po),
            Condition::FLe => (BELOW | EQUAL, Cond::Po),
            Condition::FEq => (EQUAL | UNORDERED, Cond::Po),
            _ => (EQUAL | UNORDERED, Cond::Pe),
        };
        self.emit(Kind::Effect, [Form::new().code([Inst::new(Op::Test, Width::Byte, status.plus(1), mask)])]);
        cond
    }
}

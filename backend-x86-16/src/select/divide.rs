//! Division and remainder.
//!
//! One `div` gives both, so a block does each division once. A word's takes nearly twice as long as a byte's, so what is
//! known of the dividend's size is used to do less.

use cabc_mir::{BinaryOp, Conversion, Function, Op as MirOp, Value};

use super::address::Source;
use super::multiply::product;
use super::wide::Pair;
use super::{Selector, registers};
use crate::code::{Form, Kind, Places, VReg, port};
use crate::x86::{Alu, Cond, Inst, Op, Reg, Shift, Width};
use crate::{Cpu, Goal};

/// How many operations are looked through for a bound.
const BOUND_DEPTH: u32 = 5;
/// With a longer shift after it, a multiplication is no faster than the division.
const MOST_SHIFT: u32 = 3;

/// The quotient and the remainder.
pub(super) type Division = (Pair, Pair);

/// The most that `value` can be, read as unsigned.
fn greatest(function: &Function, value: Value, depth: u32) -> u64 {
    let limit = u64::from(function.ty(value).wrap(-1));
    let Some(def) = function.def_inst(value).filter(|_| depth > 0) else {
        return function.as_int(value).map_or(limit, u64::from);
    };
    let of = |index: usize| greatest(function, def.args[index], depth - 1);
    let constant = def.args.get(1).and_then(|&arg| function.as_int(arg)).map(u64::from);
    let bound = match (def.op, constant) {
        (MirOp::Convert(Conversion::ZeroExtend | Conversion::Truncate), _) => of(0),
        (MirOp::Binary(BinaryOp::And | BinaryOp::URem), _) => of(0).min(of(1)),
        (MirOp::Binary(BinaryOp::Or | BinaryOp::Xor), _) => (of(0).max(of(1)) + 1).next_power_of_two() - 1,
        (MirOp::Binary(BinaryOp::Add), _) => of(0) + of(1),
        (MirOp::Binary(BinaryOp::Mul), _) => of(0) * of(1),
        (MirOp::Binary(BinaryOp::UDiv), Some(divisor @ 1..)) => of(0) / divisor,
        (MirOp::Binary(BinaryOp::Shl), Some(count @ 0..32)) => of(0) << count,
        (MirOp::Binary(BinaryOp::LShr), Some(count @ 0..32)) => of(0) >> count,
        _ => limit,
    };
    bound.min(limit)
}

/// A factor and a shift for which the high word of a product is the quotient, for every dividend up to `most`.
fn reciprocal(divisor: u64, most: u64) -> Option<(u16, u32)> {
    (0..=MOST_SHIFT).find_map(|shift| {
        let scale = 1u64 << (16 + shift);
        let factor = scale.div_ceil(divisor);
        u16::try_from(factor).ok().filter(|_| (factor * divisor - scale) * most < scale).zip(Some(shift))
    })
}

impl Selector<'_> {
    /// The words of `x op y`, of any width. Legalization has left only unsigned 32-bit divisions by one word.
    pub(super) fn divide(&mut self, op: BinaryOp, x: Value, y: Value) -> Pair {
        let signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem);
        let (quotient, remainder) = match self.divisions.get(&(signed, x, y)).copied() {
            Some(both) => both,
            None if self.function.ty(x).bytes() == 4 => self.long_division(x, y),
            None if let Some(word) = self.without_division(op, x, y) => return (word, word),
            None => {
                let (quotient, remainder) = match self.function.as_int(y) {
                    Some(1) => (self.word(x), self.number(0)),
                    Some(divisor @ 2..=255) if !signed && self.fits_byte_division(x, divisor) => {
                        let dividend = self.word(x);
                        self.byte_division(dividend, y, None)
                    }
                    _ => self.plain_division(signed, x, y),
                };
                ((quotient, quotient), (remainder, remainder))
            }
        };
        self.divisions.insert((signed, x, y), (quotient, remainder));
        if matches!(op, BinaryOp::SDiv | BinaryOp::UDiv) { quotient } else { remainder }
    }

    /// Whether `x` is a word whose quotient fits in a byte.
    fn fits_byte_division(&self, x: Value, divisor: u32) -> bool {
        self.width(x) == Width::Word && greatest(self.function, x, BOUND_DEPTH) >> 8 < divisor.into()
    }

    /// The quotient or the remainder of a word by a constant, where the other is not wanted and that saves time.
    fn without_division(&mut self, op: BinaryOp, x: Value, y: Value) -> Option<VReg> {
        let function = self.function;
        let divisor = function.as_int(y).filter(|&divisor| divisor > 1 && !self.fits_byte_division(x, divisor))?;
        let is_partner = |&inst: &cabc_mir::Inst| {
            matches!(function[inst].op, MirOp::Binary(other) if other.is_division() && other != op)
                && function[inst].args[..] == [x, y]
        };
        let wants_speed = self.context.model.goal == Goal::Speed && self.context.options.target.cpu < Cpu::I186;
        if !wants_speed || self.width(x) != Width::Word || function[self.block].insts.iter().any(is_partner) {
            return None;
        }
        let (most, dividend) = (greatest(function, x, BOUND_DEPTH), self.word(x));
        match op {
            BinaryOp::UDiv => {
                let (factor, shift) = reciprocal(divisor.into(), most)?;
                let (factor, low, high) = (self.number(factor as i16), self.fresh(), self.fresh());
                self.emit(Kind::Pure, product(Op::Mul, Width::Word, dividend, &Source::Value(factor), low, Some(high)));
                Some(self.shift_by(Shift::Shr, Width::Word, high, shift))
            }
            // Taking the divisor from the high byte leaves the remainder as it is.
            BinaryOp::URem if divisor <= 255 && most >> 8 < (2 * divisor).into() => {
                let with_divisor = |op| Inst::alu(op, Width::Byte, port(0).high(), port(1));
                let reduce = [with_divisor(Alu::Cmp), with_divisor(Alu::Sub).unless(Cond::B)];
                Some(self.byte_division(dividend, y, reduce).1)
            }
            _ => None,
        }
    }

    /// Divides a word by the low byte of `y`, after `prepare`. The quotient must fit in a byte.
    fn byte_division(&mut self, dividend: VReg, y: Value, prepare: impl IntoIterator<Item = Inst>) -> (VReg, VReg) {
        let (divisor, both) = (self.reinterpret(y, Width::Byte), self.fresh());
        let form = Form::new().tied(dividend, both, Reg::AX).input(divisor, Places::BYTE);
        self.emit(Kind::Pure, [form.code(prepare).code([Inst::unary(Op::Div, Width::Byte, port(1))])]);
        let quotient = self.in_place(both, Places::BYTE | Places::MEMORY, [Inst::mov_byte(port(0).high(), 0)]);
        (quotient, self.shift_by(Shift::Shr, Width::Word, both, 8))
    }

    /// The high word is divided only if it is not already below the divisor.
    fn long_division(&mut self, x: Value, y: Value) -> Division {
        let ((low, high), divisor, zero) = (self.pair(x), self.word(y), self.number(0));
        let div = Inst::unary(Op::Div, Width::Word, port(2));
        let step = |this: &mut Self, digit, carried, code: &[Inst]| {
            let (quotient, rest) = (this.fresh(), this.fresh());
            let form = Form::new().tied(digit, quotient, Reg::AX).tied(carried, rest, Reg::DX);
            this.emit(Kind::Effect, [form.input(divisor, Places::REG | Places::MEMORY).code(code.iter().copied())]);
            (quotient, rest)
        };
        let (high, rest) = if high == zero {
            (zero, zero)
        } else if self.context.model.goal == Goal::Size {
            step(self, high, zero, &[div])
        } else {
            let exchange = Inst::new(Op::Xchg, Width::Word, port(0), port(1));
            let compare = Inst::alu(Alu::Cmp, Width::Word, port(1), port(2));
            step(self, zero, high, &[compare, exchange.unless(Cond::B), div.unless(Cond::B)])
        };
        let (low, remainder) = step(self, low, rest, &[div]);
        ((low, high), (remainder, zero))
    }

    fn plain_division(&mut self, signed: bool, x: Value, y: Value) -> (VReg, VReg) {
        let width = self.width(x);
        // The 8086 faults on a quotient of the least number, which can only come from dividing that number by 1.
        let may_be_least = greatest(self.function, x, BOUND_DEPTH) >> (8 * width as u32 - 1) != 0;
        let is_8086 = self.context.options.target.cpu < Cpu::I186;
        let skips_one = signed && may_be_least && is_8086 && self.function.as_int(y).is_none();
        let (dividend, divisor) = (self.word(x), self.source(y));
        let (quotient, remainder) = (self.fresh(), self.fresh());
        let high = if width == Width::Byte { port(0).high() } else { Reg::DX.into() };
        let clear = Inst::new(Op::Mov, width, high, 0);
        let clear = if width == Width::Byte { clear } else { Inst::alu(Alu::Xor, width, high, high) };
        let extend = Inst::plain(if width == Width::Byte { Op::Cbw } else { Op::Cwd }, Width::Word);
        let code = |divisor| {
            let (idiv, is_one) = (Inst::unary(Op::Idiv, width, divisor), Inst::alu(Alu::Cmp, width, divisor, 1));
            match (signed, skips_one) {
                (false, _) => vec![clear, Inst::unary(Op::Div, width, divisor)],
                (true, false) => vec![extend, idiv],
                (true, true) => vec![clear, is_one, extend.unless(Cond::E), idiv.unless(Cond::E)],
            }
        };
        let mut form = Form::new().tied(dividend, quotient, Reg::AX);
        if width == Width::Word {
            form = form.early_output(remainder, Reg::DX);
        }
        self.emit(Kind::Effect, [form.reading(&divisor, registers(width) | Places::MEMORY, code)]);
        match width {
            Width::Byte => (quotient, self.shift_by(Shift::Shr, Width::Word, quotient, 8)),
            _ => (quotient, remainder),
        }
    }
}

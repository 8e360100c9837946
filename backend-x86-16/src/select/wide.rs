//! 32-bit arithmetic, on pairs of words.

use cabc_mir::{BinaryOp, Conversion, InstData, Op as MirOp, Type, UnaryOp, Value};

use super::Selector;
use super::address::Source;
use super::arithmetic::{alu_of, plain_alu};
use super::multiply::product;
use super::shift::shift_of;
use crate::code::{Form, Kind, Places, VReg, port};
use crate::x86::{Alu, Inst, Op, Shift, Width};

/// The low word, then the high.
pub(super) type Pair = (VReg, VReg);

impl Selector<'_> {
    pub(super) fn wide_inst(&mut self, data: &InstData) {
        let (result, x) = (data.results[0], data.args[0]);
        let pair = match data.op {
            MirOp::Convert(Conversion::Truncate) => {
                let word = self.reinterpret(x, self.width(result));
                (word, word)
            }
            MirOp::Convert(extension) => self.extend(extension, x),
            MirOp::Unary(UnaryOp::Neg) => {
                let (low, high) = self.pair(x);
                let negate = |operand| Inst::unary(Op::Neg, Width::Word, operand);
                let code = [negate(port(1)), negate(port(0)), Inst::alu(Alu::Sbb, Width::Word, port(1), 0)];
                self.pair_in_place((low, high), Places::REG, code)
            }
            MirOp::Unary(_) => {
                let (low, high) = self.pair(x);
                let not = [Inst::unary(Op::Not, Width::Word, port(0))];
                [low, high].map(|word| self.in_place(word, Places::REG | Places::MEMORY, not)).into()
            }
            MirOp::Binary(BinaryOp::Mul) => self.wide_multiply(x, data.args[1]),
            MirOp::Binary(op) if op.is_division() => self.divide(op, x, data.args[1]),
            MirOp::Binary(op) => {
                let (x, y) = (self.pair(x), data.args[1]);
                match (alu_of(op), self.function.as_int(y)) {
                    (Some(alu), _) => self.wide_alu(alu, x, y),
                    (None, Some(count)) => self.wide_shift(shift_of(op), x, count),
                    (None, None) => unreachable!("legalization calls a routine for a variable shift"),
                }
            }
            _ => unreachable!("not arithmetic"),
        };
        self.words[result] = Some(pair);
    }

    fn extend(&mut self, extension: Conversion, x: Value) -> Pair {
        let signed = extension == Conversion::SignExtend;
        let low = match (self.function.ty(x), signed) {
            (Type::I8, true) => self.sign_extend_byte(x),
            (Type::I8, false) => self.zero_extend_byte(x),
            _ => self.word(x),
        };
        (low, if signed { self.shift_by(Shift::Sar, Width::Word, low, 15) } else { self.number(0) })
    }

    fn pair_in_place(&mut self, (low, high): Pair, places: Places, code: impl IntoIterator<Item = Inst>) -> Pair {
        let result = (self.fresh(), self.fresh());
        self.emit(Kind::Pure, [Form::new().tied(low, result.0, places).tied(high, result.1, places).code(code)]);
        result
    }

    fn wide_alu(&mut self, op: Alu, x: Pair, y: Value) -> Pair {
        let y = self.pair(y);
        let with_carry = match op {
            Alu::Add => Alu::Adc,
            Alu::Sub => Alu::Sbb,
            _ => return (self.half_alu(op, x.0, y.0), self.half_alu(op, x.1, y.1)),
        };
        if self.as_number(y.0) == Some(0) {
            return (x.0, self.half_alu(op, x.1, y.1));
        }
        let result = (self.fresh(), self.fresh());
        for (op, x, y, result) in [(op, x.0, y.0, result.0), (with_carry, x.1, y.1, result.1)] {
            let form = plain_alu(op, Width::Word, x, &Source::Value(y), result);
            let commuted = matches!(op, Alu::Add | Alu::Adc).then(|| form.exchanging(0, 1));
            // The first sets the carry for the second, which allocation's moves leave alone.
            self.emit(if op == with_carry { Kind::Pure } else { Kind::Effect }, [form].into_iter().chain(commuted));
        }
        result
    }

    /// One word of a wide operation, where an operand is often all zeros or all ones.
    pub(super) fn half_alu(&mut self, op: Alu, x: VReg, y: VReg) -> VReg {
        match (op, self.as_number(x), self.as_number(y)) {
            (Alu::And, _, Some(0)) | (Alu::Add | Alu::Or | Alu::Xor, Some(0), _) => y,
            (Alu::And, Some(0), _) | (Alu::And, _, Some(-1)) | (_, _, Some(0)) => x,
            _ => self.alu(op, Width::Word, x, Source::Value(y), false),
        }
    }

    fn wide_shift(&mut self, shift: Shift, (low, high): Pair, count: u32) -> Pair {
        let by = |this: &mut Self, shift, word, count| this.shift_by(shift, Width::Word, word, count);
        match (shift, count) {
            (Shift::Shl, 16..) => (self.number(0), by(self, shift, low, count - 16)),
            (_, 16..) => (by(self, shift, high, count - 16), by(self, shift, high, 16)),
            (_, 0) => (low, high),
            (_, 1..=3) => {
                let (first, then, second) =
                    if shift == Shift::Shl { (port(0), Shift::Rcl, port(1)) } else { (port(1), Shift::Rcr, port(0)) };
                let once = [Inst::shift_once(shift, Width::Word, first), Inst::shift_once(then, Width::Word, second)];
                self.pair_in_place((low, high), Places::REG | Places::MEMORY, once.repeat(count as usize))
            }
            (Shift::Shl | Shift::Shr, 8) => {
                let mut bytes = [port(0), port(0).high(), port(1), port(1).high()];
                if shift == Shift::Shl {
                    bytes.reverse();
                }
                let moves = bytes.windows(2).map(|pair| Inst::mov_byte(pair[0], pair[1]));
                self.pair_in_place((low, high), Places::BYTE, moves.chain([Inst::mov_byte(bytes[3], 0)]))
            }
            (Shift::Shl, _) => {
                let (kept, crossing) = (by(self, shift, high, count), by(self, Shift::Shr, low, 16 - count));
                let high = self.half_alu(Alu::Or, kept, crossing);
                (by(self, shift, low, count), high)
            }
            _ => {
                let (kept, crossing) = (by(self, Shift::Shr, low, count), by(self, Shift::Shl, high, 16 - count));
                (self.half_alu(Alu::Or, kept, crossing), by(self, shift, high, count))
            }
        }
    }

    fn wide_multiply(&mut self, x: Value, y: Value) -> Pair {
        let is_signed_word = |this: &mut Self, value| this.narrowed(value, Conversion::SignExtend).is_some();
        let signed = is_signed_word(self, x) && is_signed_word(self, y);
        let (x, y) = (self.pair(x), self.pair(y));
        let (low, mut high) = (self.fresh(), self.fresh());
        let op = if signed { Op::Imul } else { Op::Mul };
        self.emit(Kind::Pure, product(op, Width::Word, x.0, &Source::Value(y.0), low, Some(high)));
        for (a, b) in [(x.0, y.1), (x.1, y.0)] {
            if !signed && ![a, b].iter().any(|&word| self.as_number(word) == Some(0)) {
                let (a, b) = if self.as_number(a).is_some() { (b, a) } else { (a, b) };
                let cross = self.low_product(Width::Word, a, Source::Value(b), None);
                high = self.half_alu(Alu::Add, high, cross);
            }
        }
        (low, high)
    }
}

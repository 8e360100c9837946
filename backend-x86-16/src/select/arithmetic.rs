//! Addition, logic and conversions on bytes and words.

use cabc_mir::{BinaryOp, Conversion, InstData, Op as MirOp, UnaryOp, Value};

use super::address::{Address, Source};
use super::autoincrement::Candidate;
use super::{Selector, registers};
use crate::code::{Form, Kind, Known, Places, VReg, port};
use crate::x86::{Alu, Imm, Inst, Op, Operand, Reg, Width};

pub(super) fn alu_of(op: BinaryOp) -> Option<Alu> {
    Some(match op {
        BinaryOp::Add => Alu::Add,
        BinaryOp::Sub => Alu::Sub,
        BinaryOp::And => Alu::And,
        BinaryOp::Or => Alu::Or,
        BinaryOp::Xor => Alu::Xor,
        _ => return None,
    })
}

/// The byte instruction that does `op` with `number` to the word `operand`, if that changes only one of its bytes.
pub(super) fn on_one_byte(op: Alu, number: i16, operand: Operand) -> Option<Inst> {
    let [low, high] = number.to_le_bytes().map(|byte| i16::from(byte as i8));
    let neutral = if op == Alu::And { -1 } else { 0 };
    let (half, byte) = match op {
        _ if low == neutral => (operand.high(), high),
        Alu::And | Alu::Or | Alu::Xor if high == neutral => (operand, low),
        _ => return None,
    };
    Some(if (op, byte) == (Alu::And, 0) { Inst::mov_byte(half, 0) } else { Inst::alu(op, Width::Byte, half, byte) })
}

/// The form `result = x op y` that sets the flags as the operation does.
pub(super) fn plain_alu(op: Alu, width: Width, x: VReg, y: &Source, result: VReg) -> Form {
    let anywhere = registers(width) | Places::MEMORY;
    let form = Form::new().tied(x, result, anywhere);
    form.reading(y, anywhere | Places::IMMEDIATE, |y| [Inst::alu(op, width, port(0), y)])
}

impl Selector<'_> {
    pub(super) fn word_inst(&mut self, data: &InstData) {
        let (result, x) = (data.results[0], data.args[0]);
        let width = self.width(result);
        let word = match data.op {
            MirOp::Unary(op) => {
                let (op, x) = (if op == UnaryOp::Neg { Op::Neg } else { Op::Not }, self.word(x));
                self.in_place(x, Places::REG | Places::MEMORY, [Inst::unary(op, Width::Word, port(0))])
            }
            MirOp::Binary(BinaryOp::Mul) => self.multiply(x, data.args[1]),
            MirOp::Binary(op) if op.is_division() => self.divide(op, x, data.args[1]).0,
            MirOp::Binary(op) => match alu_of(op) {
                Some(alu) => self.alu_inst(alu, op.is_commutative(), data),
                None => self.shift(op, width, x, data.args[1]),
            },
            MirOp::Convert(Conversion::ZeroExtend) => self.zero_extend_byte(x),
            MirOp::Convert(Conversion::SignExtend) => self.sign_extend_byte(x),
            _ => self.reinterpret(x, width),
        };
        self.define(result, word);
    }

    /// The low word of `value` as a value of `width`. A byte constant is kept sign-extended, for the short encodings.
    pub(super) fn reinterpret(&mut self, value: Value, width: Width) -> VReg {
        let word = self.word(value);
        match self.out.values[word] {
            Some(Known::Imm(Imm { symbol: None, value })) if width == Width::Byte => self.number((value as i8).into()),
            // A symbol cannot be a byte's immediate.
            Some(Known::Imm(_)) if width == Width::Byte => self.in_place(word, Places::REG, []),
            _ => word,
        }
    }

    /// The result of `code` on a port that first holds `x`.
    pub(super) fn in_place(&mut self, x: VReg, places: Places, code: impl IntoIterator<Item = Inst>) -> VReg {
        self.compute(|result| [Form::new().tied(x, result, places).code(code)])
    }

    fn alu_inst(&mut self, op: Alu, commutes: bool, data: &InstData) -> VReg {
        let (mut x, mut y, result) = (data.args[0], data.args[1], data.results[0]);
        let is_second =
            |this: &Self, value| this.function.as_constant(value).is_some() || this.movable_load(value).is_some();
        if commutes && is_second(self, x) && self.function.as_constant(y).is_none() && self.movable_load(y).is_none() {
            (x, y) = (y, x);
        }
        let (width, is_tested) = (self.width(result), self.is_tested_for_zero(result));
        // A byte operation on a word's low half needs no extension.
        if let (Alu::Or | Alu::Xor, false, Width::Word) = (op, is_tested, width)
            && let Some((word, byte)) =
                [(x, y), (y, x)].into_iter().find_map(|(a, b)| Some((a, self.extended_byte(b)?)))
        {
            let (word, byte) = (self.word(word), self.source(byte));
            return self.compute(|result| [plain_alu(op, Width::Byte, word, &byte, result)]);
        }
        let (x, y) = (self.word(x), self.source(y));
        match y {
            // The start of a far global is a zero only here.
            Source::Value(y) if op == Alu::Add && self.as_number(x) == Some(0) => y,
            Source::Value(y) if op == Alu::Add && self.as_number(y) == Some(0) => x,
            _ => self.alu(op, width, x, y, is_tested),
        }
    }

    /// The byte that `value` is the zero extension of, if that is all the extension is for.
    pub(super) fn extended_byte(&self, value: Value) -> Option<Value> {
        let def = self.function.def_inst(value).filter(|def| def.op == MirOp::Convert(Conversion::ZeroExtend))?;
        Some(def.args[0]).filter(|&byte| self.uses[value] == 1 && self.width(byte) == Width::Byte)
    }

    /// `x op y`. With `sets_flags`, only in forms that leave the result's sign and zero flags for a branch.
    pub(super) fn alu(&mut self, op: Alu, width: Width, x: VReg, y: Source, sets_flags: bool) -> VReg {
        let result = self.fresh();
        let mut forms = vec![plain_alu(op, width, x, &y, result)];
        if let Source::Value(y) = y {
            if width == Width::Byte && !sets_flags {
                forms.push(plain_alu(op, Width::Word, x, &Source::Value(y), result));
            }
            let sum = |address: Address| {
                let form = Form::new().output(result, Places::REG);
                form.accessing(&address, |mem| [Inst::new(Op::Lea, Width::Word, port(0), mem)])
            };
            match (op, self.as_imm(y)) {
                (Alu::Add | Alu::Sub, Some(Imm { symbol: None, value })) => {
                    let amount = if op == Alu::Add { value } else { value.wrapping_neg() };
                    self.add_step_forms(&mut forms, x, amount, result, if sets_flags { width } else { Width::Word });
                    if sets_flags && amount == -1 && width == Width::Word {
                        forms.push(counting_in_cx(x, result));
                    }
                    let address =
                        Address { terms: [x].into_iter().collect(), disp: Imm::number(amount), ..Address::default() };
                    forms.extend((!sets_flags).then(|| sum(address)));
                }
                (Alu::Add, Some(disp)) if !sets_flags && !disp.is_segment() => {
                    forms.push(sum(Address { terms: [x].into_iter().collect(), disp, ..Address::default() }));
                }
                (Alu::Sub, None) => {
                    let reversed = Form::new().tied(y, result, registers(width));
                    let code = |x| [Inst::unary(Op::Neg, width, port(0)), Inst::alu(Alu::Add, width, port(0), x)];
                    forms.push(reversed.reading(
                        &Source::Value(x),
                        registers(width) | Places::MEMORY | Places::IMMEDIATE,
                        code,
                    ));
                }
                (_, None) => {
                    forms.extend(forms.clone().iter().map(|form| form.exchanging(0, 1)));
                    let address = Address { terms: [x, y].into(), ..Address::default() };
                    forms.extend((op == Alu::Add && !sets_flags).then(|| sum(address)));
                }
                _ => {}
            }
            let one_byte = self.as_number(y).and_then(|number| on_one_byte(op, number, port(0)));
            if let (Some(inst), Width::Word, false) = (one_byte, width, sets_flags) {
                forms.push(Form::new().tied(x, result, Places::BYTE | Places::MEMORY).code([inst]));
            }
        }
        self.emit(Kind::Pure, forms);
        result
    }

    /// Adds the forms that step by one or two with `inc` or `dec`.
    fn add_step_forms(&mut self, forms: &mut Vec<Form>, x: VReg, amount: i16, result: VReg, width: Width) {
        if !(1..=2).contains(&amount.unsigned_abs()) {
            return;
        }
        if amount.abs() == 1 {
            forms.clear();
        }
        if amount > 0 {
            let width = if amount == 1 { Width::Byte } else { Width::Word };
            self.stepping.push(Candidate::Step { pointer: x, next: result, width });
        }
        let step = Inst::unary(if amount > 0 { Op::Inc } else { Op::Dec }, width, port(0));
        let code = std::iter::repeat_n(step, amount.unsigned_abs().into());
        forms.push(Form::new().tied(x, result, registers(width) | Places::MEMORY).code(code));
    }

    pub(super) fn zero_extend_byte(&mut self, byte: Value) -> VReg {
        let word = self.word(byte);
        if let Some(number) = self.as_number(word) {
            return self.number(number & 0xFF);
        }
        if self.clean_bytes[word] {
            return word;
        }
        let source = self.source(byte);
        let clear_high = Inst::mov_byte(port(0).high(), 0);
        let mask = Inst::alu(Alu::And, Width::Word, port(0), 0xFF);
        self.compute(|result| {
            let moved = Form::new().output(result, Places::BYTE);
            let moved = moved
                .reading(&source, Places::BYTE | Places::MEMORY, |byte| [Inst::mov_byte(port(0), byte), clear_high]);
            match &source {
                Source::Value(_) => vec![
                    Form::new().tied(word, result, Places::BYTE | Places::MEMORY).code([clear_high]),
                    Form::new().tied(word, result, Places::REG).code([mask]),
                    moved,
                ],
                Source::Memory(address) => {
                    let masked = Form::new().output(result, Places::REG);
                    vec![moved, masked.accessing(address, |mem| [Inst::mov(port(0), mem), mask])]
                }
            }
        })
    }

    pub(super) fn sign_extend_byte(&mut self, byte: Value) -> VReg {
        let word = self.word(byte);
        self.in_place(word, Reg::AX.into(), [Inst::plain(Op::Cbw, Width::Word)])
    }
}

/// A decrement that will join the jump after it as `loop`, which saves a byte and its fetch.
fn counting_in_cx(x: VReg, result: VReg) -> Form {
    let mut form = Form::new().tied(x, result, Reg::CX).code([Inst::unary(Op::Dec, Width::Word, port(0))]);
    form.adjustment.bytes = -1;
    form.plus_clocks(-4)
}

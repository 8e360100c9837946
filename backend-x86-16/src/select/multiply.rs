//! Multiplication of bytes and words.

use cabc_mir::{Conversion, Op as MirOp, Value};

use super::address::Source;
use super::shift::{by_moving_a_byte, repeated};
use super::{Selector, registers};
use crate::code::{Form, Places, VReg, port};
use crate::x86::{Alu, Inst, Op, Reg, Shift, Width};
use crate::{Cpu, Goal};

/// `x * y` by `mul` or `imul`. A byte product is all in `low`; a word's has `high` too.
pub(super) fn product(op: Op, width: Width, x: VReg, y: &Source, low: VReg, high: Option<VReg>) -> Vec<Form> {
    let mut form = Form::new().tied(x, low, Reg::AX);
    let factor = form.ports.len();
    form = form.reading(y, registers(width) | Places::MEMORY, |y| [Inst::unary(op, width, y)]);
    form = match high {
        Some(high) => form.output(high, Reg::DX),
        None if width == Width::Word => form.clobbering(Reg::DX),
        None => form,
    };
    let commuted = matches!(y, Source::Value(_)).then(|| form.exchanging(0, factor));
    [form].into_iter().chain(commuted).collect()
}

/// Multiplies by shifting and adding, as `digits` say: each is -1, 0 or 1, the least significant first.
fn shift_and_add(x: VReg, result: VReg, digits: &[i8], negate: bool) -> Form {
    let mut places = Places::REG;
    let mut code = Vec::new();
    let mut gap = 0;
    for (index, &digit) in digits.iter().enumerate().rev().skip(1) {
        gap += 1;
        if digit != 0 || index == 0 {
            if gap >= 8 {
                places = Places::BYTE;
                code.extend(by_moving_a_byte(Shift::Shl, port(0), gap));
            } else {
                code.extend(repeated(Shift::Shl, Width::Word, port(0), gap));
            }
            gap = 0;
        }
        if digit != 0 {
            code.push(Inst::alu(if digit > 0 { Alu::Add } else { Alu::Sub }, Width::Word, port(0), port(1)));
        }
    }
    code.extend(negate.then(|| Inst::unary(Op::Neg, Width::Word, port(0))));
    let adds = digits.iter().filter(|&&digit| digit != 0).count() > 1;
    let form = Form::new().tied(x, result, places).code(code);
    if adds { form.input(x, Places::REG | Places::MEMORY) } else { form }
}

/// The digits of `number`, which is not zero. With `signed`, each run of three ones or more becomes a subtraction.
fn digits(number: u16, signed: bool) -> Vec<i8> {
    let mut rest = u32::from(number);
    let mut digits = Vec::new();
    while rest != 0 {
        let digit = if signed && rest & 7 == 7 { -1 } else { (rest & 1) as i8 };
        digits.push(digit);
        rest = rest.wrapping_sub(digit as u32) >> 1;
    }
    digits
}

impl Selector<'_> {
    pub(super) fn multiply(&mut self, mut x: Value, mut y: Value) -> VReg {
        let function = self.function;
        if function.as_int(x).is_some() || self.movable_load(x).is_some() && function.as_int(y).is_none() {
            (x, y) = (y, x);
        }
        let width = self.width(x);
        let bytes = [(Op::Mul, Conversion::ZeroExtend), (Op::Imul, Conversion::SignExtend)]
            .into_iter()
            .find_map(|(op, extension)| Some((op, self.narrowed(x, extension)?, self.narrowed(y, extension)?)));
        let (x, y) = (self.word(x), self.source(y));
        self.low_product(width, x, y, bytes)
    }

    /// The low half of `x * y`. `bytes` are the instruction and the operands of a byte multiplication that gives it too.
    pub(super) fn low_product(&mut self, width: Width, x: VReg, y: Source, bytes: Option<(Op, VReg, VReg)>) -> VReg {
        let constant = if let Source::Value(y) = y { self.as_number(y) } else { None };
        match constant {
            Some(0) => return self.number(0),
            Some(number) if (number as u16).is_power_of_two() => {
                return self.shift_by(Shift::Shl, width, x, number.trailing_zeros());
            }
            // A long shift has shortcuts of its own.
            Some(number) if self.ends_in_long_shift(number) => {
                let count = number.trailing_zeros();
                let odd = Source::Value(self.number(number >> count));
                let product = self.low_product(width, x, odd, None);
                return self.shift_by(Shift::Shl, width, product, count);
            }
            _ => {}
        }
        let has_immediate_factor = self.context.options.target.cpu >= Cpu::I186;
        self.compute(|result| {
            let mut forms = match bytes {
                Some((op, x, y)) if constant.is_none() => product(op, Width::Byte, x, &Source::Value(y), result, None),
                _ => product(Op::Mul, width, x, &y, result, None),
            };
            if let Some(number) = constant {
                let mut chains = [false, true].map(|signed| digits(number.unsigned_abs(), signed)).to_vec();
                chains.dedup();
                forms.extend(chains.iter().map(|digits| shift_and_add(x, result, digits, number < 0)));
                let by_immediate = Form::new().output(result, Places::REG).input(x, Places::REG | Places::MEMORY);
                let code = [Inst::new(Op::ImulBy(number), Width::Word, port(0), port(1))];
                forms.extend(has_immediate_factor.then(|| by_immediate.code(code)));
                // The low byte of the extended operand is the byte itself.
                let narrow = bytes.map(|(op, _, y)| product(op, Width::Byte, x, &Source::Value(y), result, None));
                forms.extend(narrow.into_iter().flatten());
            }
            forms
        })
    }

    /// Whether a product by `factor` is best made as a few shifts and additions, and then one long shift.
    fn ends_in_long_shift(&self, factor: i16) -> bool {
        let is_plain_speed = self.context.model.goal == Goal::Speed && self.context.options.target.cpu < Cpu::I186;
        is_plain_speed
            && (4..8).contains(&factor.trailing_zeros())
            && (1..32).contains(&(factor >> factor.trailing_zeros()))
    }

    /// The half-width value that `value` is the `extension` of.
    pub(super) fn narrowed(&mut self, value: Value, extension: Conversion) -> Option<VReg> {
        let ty = self.function.ty(value);
        if let Some(bits) = self.function.as_int(value).filter(|_| ty.bytes() > 1) {
            let half = ty.bits() / 2;
            let narrow = (bits << (32 - half)) as i32 >> (32 - half);
            let fits = if extension == Conversion::ZeroExtend { bits >> half == 0 } else { narrow == ty.signed(bits) };
            return fits.then(|| self.number(narrow as i16));
        }
        let def = self.function.def_inst(value).filter(|def| def.op == MirOp::Convert(extension))?;
        Some(if ty.bytes() == 2 { self.word(def.args[0]) } else { self.word(value) })
    }
}

//! Shifts of bytes and words.

use cabc_mir::{BinaryOp, Value};

use super::{Selector, registers};
use crate::Cpu;
use crate::code::{Form, Places, VReg, port};
use crate::x86::{Alu, Inst, Op, Operand, Reg, Shift, Width};

/// The clocks that a shift by CL takes for each bit.
const CLOCKS_PER_BIT: i32 = 4;

pub(super) fn shift_of(op: BinaryOp) -> Shift {
    match op {
        BinaryOp::Shl => Shift::Shl,
        BinaryOp::LShr => Shift::Shr,
        _ => Shift::Sar,
    }
}

pub(super) fn repeated(shift: Shift, width: Width, operand: Operand, count: u32) -> impl Iterator<Item = Inst> {
    std::iter::repeat_n(Inst::shift_once(shift, width, operand), count as usize)
}

/// Shifts a word, which has bytes, by eight or more.
pub(super) fn by_moving_a_byte(shift: Shift, word: Operand, count: u32) -> impl Iterator<Item = Inst> {
    let (from, to) = if shift == Shift::Shl { (word, word.high()) } else { (word.high(), word) };
    let fill = if shift == Shift::Sar { Inst::plain(Op::Cbw, Width::Word) } else { Inst::mov_byte(from, 0) };
    [Inst::mov_byte(to, from), fill].into_iter().chain(repeated(shift, Width::Byte, to, count - 8))
}

impl Selector<'_> {
    pub(super) fn shift(&mut self, op: BinaryOp, width: Width, x: Value, count: Value) -> VReg {
        let (shift, x) = (shift_of(op), self.word(x));
        if let Some(count) = self.function.as_int(count) {
            return self.shift_by(shift, width, x, count);
        }
        let count = self.word(count);
        self.compute(|result| {
            let form = Form::new().tied(x, result, registers(width) | Places::MEMORY).input(count, Reg::CX);
            [form.code([Inst::new(Op::Shift(shift), width, port(0), Reg::CX)]).plus_clocks(4 * CLOCKS_PER_BIT)]
        })
    }

    pub(super) fn shift_by(&mut self, shift: Shift, width: Width, x: VReg, count: u32) -> VReg {
        let bits = 8 * width as u32;
        if count == 0 {
            return x;
        }
        if count >= bits && shift != Shift::Sar {
            return self.number(0);
        }
        let count = count.min(bits - 1);
        let has_immediate_count = self.context.options.target.cpu >= Cpu::I186;
        self.compute(|result| {
            let tied = |places| Form::new().tied(x, result, places);
            // The low byte of a word shifts left as a byte does.
            let own_width = if shift == Shift::Shl { Width::Word } else { width };
            let anywhere = registers(own_width) | Places::MEMORY;
            let mut forms = vec![tied(anywhere).code(repeated(shift, own_width, port(0), count))];
            let by = |count: Operand| Inst::new(Op::Shift(shift), own_width, port(0), count);
            if has_immediate_count && count > 1 {
                forms.push(tied(anywhere).code([by((count as i16).into())]));
            } else if count > 2 {
                let code = [Inst::mov_byte(Reg::CX, count as i16), by(Reg::CX.into())];
                // The shift's own two bytes are fetched while it runs.
                forms.push(tied(anywhere).scratch(Reg::CX).code(code).plus_clocks(CLOCKS_PER_BIT * count as i32 - 4));
            }
            if width == Width::Word {
                forms.extend(word_shortcuts(shift, x, result, count));
            }
            forms
        })
    }
}

/// The ways to shift a word a long way without going bit by bit.
fn word_shortcuts(shift: Shift, x: VReg, result: VReg, count: u32) -> Vec<Form> {
    let tied = |places| Form::new().tied(x, result, places);
    let word = port(0);
    let once = |shift, width, operand| Inst::shift_once(shift, width, operand);
    let mut forms = Vec::new();
    if count >= 8 {
        let places = if shift == Shift::Sar { Reg::AX.into() } else { Places::BYTE };
        forms.push(tied(places).code(by_moving_a_byte(shift, word, count)));
    }
    match (shift, count) {
        (Shift::Shr, 8) => {
            let code = [Inst::mov_byte(word, port(1).high()), Inst::mov_byte(word.high(), 0)];
            forms.push(Form::new().output(result, Places::BYTE).input(x, Places::BYTE | Places::MEMORY).code(code));
        }
        (Shift::Shl, 8) => {
            let code = [Inst::mov_byte(word.high(), port(1)), Inst::mov_byte(word, 0)];
            forms.push(Form::new().output(result, Places::BYTE).input(x, Places::BYTE | Places::MEMORY).code(code));
        }
        // One bit the other way, then a byte, then that bit back in from the carry.
        (Shift::Shl | Shift::Shr, 7) => {
            let (back, carry_in) = match shift {
                Shift::Shl => (Shift::Shr, once(Shift::Rcr, Width::Byte, word)),
                _ => (Shift::Shl, once(Shift::Rcl, Width::Byte, word.high())),
            };
            let code = [once(back, Width::Word, word)].into_iter().chain(by_moving_a_byte(shift, word, 8));
            forms.push(tied(Places::BYTE).code(code.chain([carry_in])));
        }
        (Shift::Sar, 15) => {
            let smear = Inst::alu(Alu::Sbb, Width::Word, word, word);
            forms.push(tied(Places::REG).code([once(Shift::Shl, Width::Word, word), smear]));
            forms.push(Form::new().input(x, Reg::AX).output(result, Reg::DX).code([Inst::plain(Op::Cwd, Width::Word)]));
        }
        (Shift::Shl | Shift::Shr, 12..) => {
            let (rotate, mask) = match shift {
                Shift::Shl => (Shift::Ror, 0xFFFFu16 << count),
                _ => (Shift::Rol, 0xFFFF >> count),
            };
            let mask = Inst::alu(Alu::And, Width::Word, word, mask as i16);
            forms.push(tied(Places::REG).code(repeated(rotate, Width::Word, word, 16 - count).chain([mask])));
        }
        _ => {}
    }
    forms
}

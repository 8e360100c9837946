//! Copies, fills, scans and comparisons of blocks of memory, by the string instructions.

use cabc_mir::{Condition, InstData, Op as MirOp, Value};

use super::Selector;
use super::address::Source;
use crate::code::{Form, Kind, Known, Places, VReg};
use crate::x86::{Alu, Cond, Inst, Op, Operand, Reg, Repeat, Shift, Width};

/// The number of elements assumed where the count is not constant.
const TYPICAL_COUNT: i32 = 16;
/// The most string instructions worth writing out in place of a repeat.
const MOST_UNROLLED: u16 = 8;

/// The clocks of a repeated instruction for each byte and for each word.
struct Pace(i32, i32);
const MOVS: Pace = Pace(17, 25);
const STOS: Pace = Pace(10, 14);

impl Selector<'_> {
    pub(super) fn block_op(&mut self, data: &InstData) {
        let args: Vec<VReg> = data.args.iter().map(|&arg| self.word(arg)).collect();
        let target = Form::new().input(args[0], Reg::ES).consumed(args[1], Reg::DI);
        match data.op {
            MirOp::Copy => {
                let forms = self.byte_runs(&target.consumed(args[3], Reg::SI), Op::Movs, &MOVS, args[4], None);
                let forms: Vec<_> = forms.into_iter().map(|form| self.with_source_segment(form, args[2])).collect();
                self.emit(Kind::Effect, forms);
                self.memory_changed(None);
            }
            MirOp::Fill => {
                let forms = self.fill(target, self.width(data.args[2]), args[2], args[3]);
                self.emit(Kind::Effect, forms);
                self.memory_changed(None);
            }
            MirOp::Scan { until_equal } => {
                let scas = Op::Scas(if until_equal { Repeat::Until } else { Repeat::While });
                let scas = Inst::plain(scas, self.width(data.args[2]));
                self.search(data.results[0], args[3], scas, |form| form.input(args[2], Reg::AX), target, None);
            }
            _ => {
                let cmps = Inst::plain(Op::Cmps(Repeat::While), Width::Byte);
                self.search(
                    data.results[0],
                    args[4],
                    cmps,
                    |form| form.consumed(args[3], Reg::SI),
                    target,
                    Some(args[2]),
                );
            }
        }
    }

    /// Wraps `form`, which reads through DS, in a change of DS to `segment`.
    pub(super) fn with_source_segment(&self, mut form: Form, segment: VReg) -> Form {
        if matches!(self.out.values[segment], Some(Known::DataSegment | Known::Undefined)) {
            return form;
        }
        form.code.splice(0..0, [Inst::push(Reg::DS), Inst::mov(Reg::DS, form.next_port())]);
        form.input(segment, Places::REG | Places::MEMORY).code([Inst::pop(Reg::DS)])
    }

    /// The ways to run a string instruction over `bytes`. Going by words needs `widen` first.
    fn byte_runs(&self, base: &Form, op: fn(Repeat) -> Op, pace: &Pace, bytes: VReg, widen: Option<Inst>) -> Vec<Form> {
        let string = |repeat, width| Inst::plain(op(repeat), width);
        let count = self.as_number(bytes).map(|count| count as u16);
        let clocks = |pace, per| pace * count.map_or(TYPICAL_COUNT, i32::from) / per;
        let counted = base.clone().consumed(bytes, Reg::CX);
        let by_bytes = counted.clone().code([string(Repeat::While, Width::Byte)]).plus_clocks(clocks(pace.0, 1));
        let Some(count) = count else {
            let halve = Inst::shift_once(Shift::Shr, Width::Word, Reg::CX);
            let code = [halve, string(Repeat::While, Width::Word), string(Repeat::Once, Width::Byte).unless(Cond::Ae)];
            return vec![by_bytes, counted.code(widen).code(code).plus_clocks(clocks(pace.1, 2) - 12)];
        };
        let odd_byte = (count % 2 == 1).then(|| string(Repeat::Once, Width::Byte));
        let repeat = [Inst::mov(Reg::CX, (count / 2) as i16), string(Repeat::While, Width::Word)];
        let by_words = base.clone().scratch(Reg::CX).code(widen).code(repeat).code(odd_byte);
        let unrolled = (count / 2 <= MOST_UNROLLED).then(|| {
            let words = std::iter::repeat_n(string(Repeat::Once, Width::Word), usize::from(count / 2));
            base.clone().code(widen).code(words).code(odd_byte)
        });
        [by_bytes, by_words.plus_clocks(clocks(pace.1, 2))].into_iter().chain(unrolled).collect()
    }

    fn fill(&mut self, target: Form, width: Width, value: VReg, count: VReg) -> Vec<Form> {
        if width == Width::Word {
            let stos = Inst::plain(Op::Stos(Repeat::While), width);
            return vec![target.input(value, Reg::AX).consumed(count, Reg::CX).code([stos])];
        }
        match self.as_number(value) {
            Some(byte) => {
                let doubled = self.number(i16::from_le_bytes([byte as u8; 2]));
                self.byte_runs(&target.input(doubled, Reg::AX), Op::Stos, &STOS, count, None)
            }
            None => {
                let double = Inst::mov_byte(Operand::High(Reg::AX), Reg::AX);
                self.byte_runs(&target.consumed(value, Reg::AX), Op::Stos, &STOS, count, Some(double))
            }
        }
    }

    /// Whether the search that gives `result` comes last, and is only for a branch on whether that equals `count`.
    fn only_asks_if_ran_out(&mut self, result: Value, count: VReg) -> bool {
        let function = self.function;
        let (Some(compare), [.., search, _]) = (self.branch_compare(), &function[self.block].insts[..]) else {
            return false;
        };
        let data = &function[compare];
        let is_equality = matches!(data.op, MirOp::Compare(Condition::Eq | Condition::Ne));
        let other = data.args.iter().copied().find(|&arg| arg != result).filter(|_| data.args.contains(&result));
        is_equality
            && function[*search].results[..] == [result]
            && self.uses[result] == 1
            && other.is_some_and(|other| self.word(other) == count)
    }

    /// Runs a repeated comparison, and defines `result` as the number of elements before the one that stopped it.
    fn search(
        &mut self,
        result: Value,
        count: VReg,
        repeat: Inst,
        operand: impl FnOnce(Form) -> Form,
        target: Form,
        source_segment: Option<VReg>,
    ) {
        // A count of zero leaves the flags alone, so they are first set to say that nothing stopped it.
        let (preset, ran_out) = match repeat.op {
            Op::Scas(Repeat::Until) => (Inst::new(Op::Test, Width::Word, Reg::SP, Reg::SP), Cond::Ne),
            _ => (Inst::alu(Alu::Cmp, Width::Word, Reg::AX, Reg::AX), Cond::E),
        };
        let preset = self.as_number(count).is_none_or(|count| count == 0).then_some(preset);
        let left = self.fresh();
        if self.only_asks_if_ran_out(result, count) {
            let form = operand(target).consumed(count, Reg::CX).code(preset).code([repeat]);
            let form = source_segment.into_iter().fold(form, |form, segment| self.with_source_segment(form, segment));
            self.emit(Kind::Effect, [form]);
            self.ran_out = Some(ran_out);
            return;
        }
        let form = operand(target).tied(count, left, Reg::CX).code(preset);
        let form = form.code([repeat, Inst::unary(Op::Inc, Width::Word, Reg::CX).unless(ran_out)]);
        let form = source_segment.into_iter().fold(form, |form, segment| self.with_source_segment(form, segment));
        self.emit(Kind::Pure, [form]);
        let passed = self.alu(Alu::Sub, Width::Word, count, Source::Value(left), false);
        self.define(result, passed);
    }
}

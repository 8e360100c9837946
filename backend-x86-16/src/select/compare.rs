//! Integer comparisons: into the flags for a branch, or into a value.

use cabc_mir::{BinaryOp, Condition, Conversion, InstData, Op as MirOp, TerminatorKind, Type, Value, ValueDef};
use smallvec::SmallVec;

use super::address::Source;
use super::shift::shift_of;
use super::{Selector, registers};
use crate::code::{Form, Kind, Places, VReg, port};
use crate::x86::{Alu, Cond, Inst, Op, Operand, Shift, Width};

fn cond_of(condition: Condition) -> Cond {
    match condition {
        Condition::Eq => Cond::E,
        Condition::Ne => Cond::Ne,
        Condition::SLt => Cond::L,
        Condition::SLe => Cond::Le,
        Condition::SGt => Cond::G,
        Condition::SGe => Cond::Ge,
        Condition::ULt => Cond::B,
        Condition::ULe => Cond::Be,
        Condition::UGt => Cond::A,
        Condition::UGe => Cond::Ae,
        _ => unreachable!("not an integer comparison"),
    }
}

/// The condition on a value's own sign and zero flags that says whether it is in `condition` to `number`.
fn sign_or_zero(condition: Condition, number: i32) -> Option<Cond> {
    Some(match (condition, number) {
        (Condition::Eq | Condition::ULe, 0) | (Condition::ULt, 1) => Cond::E,
        (Condition::Ne | Condition::UGt, 0) | (Condition::UGe, 1) => Cond::Ne,
        (Condition::SLt, 0) | (Condition::SLe, -1) => Cond::S,
        (Condition::SGe, 0) | (Condition::SGt, -1) => Cond::Ns,
        _ => return None,
    })
}

impl<'a> Selector<'a> {
    /// The comparison that only this block's branch uses. Legalization has put it last.
    pub(super) fn branch_compare(&self) -> Option<cabc_mir::Inst> {
        let data = &self.function[self.block];
        let tested = *data.terminator.args.first().filter(|_| data.terminator.kind == TerminatorKind::Branch)?;
        let last = *data.insts.last()?;
        let is_compare = matches!(self.function[last].op, MirOp::Compare(_));
        (is_compare && self.function.def(tested) == ValueDef::Result(last) && self.uses[tested] == 1).then_some(last)
    }

    /// The value whose sign or zero this block's branch tests, and the condition for the first edge.
    fn branch_zero_test(&self) -> Option<(Value, Cond)> {
        let terminator = &self.function[self.block].terminator;
        let Some(compare) = self.branch_compare() else {
            return (terminator.kind == TerminatorKind::Branch).then(|| (terminator.args[0], Cond::Ne));
        };
        self.zero_test(&self.function[compare])
    }

    fn zero_test(&self, compare: &InstData) -> Option<(Value, Cond)> {
        let (MirOp::Compare(condition), &[x, y]) = (compare.op, &compare.args[..]) else { return None };
        Some((x, sign_or_zero(condition, self.function.ty(y).signed(self.function.as_int(y)?))?))
    }

    pub(super) fn is_tested_for_zero(&self, value: Value) -> bool {
        self.branch_zero_test().is_some_and(|(tested, _)| tested == value)
    }

    /// A shift by one, of no use within this block, whose carry is the bit that the branch tests; and the condition
    /// on the carry for the first edge.
    fn branch_shift(&self) -> Option<(cabc_mir::Inst, Cond)> {
        let function = self.function;
        let (tested, cond) = self.branch_zero_test()?;
        let (op, operand) = match cond {
            Cond::S | Cond::Ns => (&[BinaryOp::Shl][..], tested),
            _ => {
                let (operand, mask) = function.as_binary(tested, BinaryOp::And)?;
                let is_low_bit = function.as_int(mask) == Some(1);
                (&[BinaryOp::LShr, BinaryOp::AShr][..], is_low_bit.then(|| self.untruncated(operand))?)
            }
        };
        let insts = &function[self.block].insts;
        let shifts_it = |data: &InstData| {
            matches!(data.op, MirOp::Binary(own) if op.contains(&own))
                && data.args[0] == operand
                && function.as_int(data.args[1]) == Some(1)
        };
        let shift = insts.iter().copied().rfind(|&inst| shifts_it(&function[inst]))?;
        let is_used = insts.iter().any(|&inst| function[inst].args.contains(&function[shift].results[0]));
        let cond = if matches!(cond, Cond::Ne | Cond::S) { Cond::B } else { Cond::Ae };
        (!is_used).then_some((shift, cond))
    }

    fn untruncated(&self, value: Value) -> Value {
        let def = self.function.def_inst(value).filter(|def| def.op == MirOp::Convert(Conversion::Truncate));
        def.map_or(value, |def| def.args[0])
    }

    /// The instructions that are selected with this block's branch, not in their turn.
    pub(super) fn fused_with_branch(&self) -> SmallVec<[cabc_mir::Inst; 2]> {
        self.branch_compare().into_iter().chain(self.branch_shift().map(|(shift, _)| shift)).collect()
    }

    /// Sets the flags for this block's branch on `tested`, and gives the condition for its first edge.
    pub(super) fn branch_condition(&mut self, tested: Value) -> Cond {
        if let Some(ran_out) = self.ran_out.take() {
            let asks_equal = self.function.def_inst(tested).is_some_and(|def| def.op == MirOp::Compare(Condition::Eq));
            return if asks_equal { ran_out } else { ran_out.negated() };
        }
        if let Some((shift, cond)) = self.branch_shift() {
            self.shift_into_carry(&self.function[shift]);
            return cond;
        }
        if let Some((value, cond)) = self.branch_zero_test() {
            return self.test_value(value, cond);
        }
        let compare = self.function.def_inst(tested).expect("the branch tests a comparison");
        self.set_flags(compare)
    }

    fn shift_into_carry(&mut self, data: &InstData) {
        let MirOp::Binary(op) = data.op else { unreachable!("not a shift") };
        let (mut shift, width) = (shift_of(op), self.width(data.args[0]));
        let mut words: Vec<_> = self.all_words(data.args[0]).zip(self.define_fresh(data.results[0])).collect();
        if op != BinaryOp::Shl {
            words.reverse();
        }
        for (x, result) in words {
            let form = Form::new().tied(x, result, registers(width) | Places::MEMORY);
            self.emit(Kind::Effect, [form.code([Inst::shift_once(shift, width, port(0))])]);
            shift = if op == BinaryOp::Shl { Shift::Rcl } else { Shift::Rcr };
        }
    }

    pub(super) fn compare_as_value(&mut self, compare: &'a InstData) {
        let cond = match self.zero_test(compare) {
            // Only zero is below one.
            Some((x, cond @ (Cond::E | Cond::Ne))) if self.function.ty(x) != Type::I32 => {
                let (width, x, one) = (self.width(x), self.source(x), self.number(1));
                self.cmp(width, x, Source::Value(one));
                if cond == Cond::E { Cond::B } else { Cond::Ae }
            }
            _ => self.set_flags(compare),
        };
        let result = self.flag_value(cond);
        self.define(compare.results[0], result);
    }

    /// 1 if `cond` holds, otherwise 0.
    pub(super) fn flag_value(&mut self, cond: Cond) -> VReg {
        let (mask, step) =
            (Inst::alu(Alu::Sbb, Width::Word, port(0), port(0)), |op| Inst::unary(op, Width::Word, port(0)));
        let code = match cond {
            Cond::B => [mask, step(Op::Neg)],
            Cond::Ae => [mask, step(Op::Inc)],
            _ => [Inst::mov(port(0), 0), step(Op::Inc).unless(cond.negated())],
        };
        let result = self.compute(|result| [Form::new().output(result, Places::REG).code(code)]);
        self.clean_bytes[result] = true;
        result
    }

    fn set_flags(&mut self, compare: &'a InstData) -> Cond {
        let (MirOp::Compare(mut condition), &[mut x, mut y]) = (compare.op, &compare.args[..]) else {
            unreachable!("not a comparison")
        };
        if condition.is_float() {
            return self.float_compare(condition, x, y);
        }
        if let Some((value, cond)) = self.zero_test(compare) {
            return self.test_value(value, cond);
        }
        if self.function.as_constant(x).is_some() {
            (x, y, condition) = (y, x, condition.swapped());
        }
        if self.function.ty(x) == Type::I32 {
            return self.wide_compare(condition, x, y);
        }
        let (width, x, y) = (self.width(x), self.source(x), (y, self.word(y)));
        let y = if matches!(x, Source::Memory(_)) { Source::Value(y.1) } else { self.source(y.0) };
        self.cmp(width, x, y);
        cond_of(condition)
    }

    /// Compares two operands, at most one of them in memory.
    fn cmp(&mut self, width: Width, x: Source, y: Source) {
        let anywhere = registers(width) | Places::MEMORY;
        let cmp = |x, y: Operand| [Inst::alu(Alu::Cmp, width, x, y)];
        let forms = match (&x, &y) {
            // With no port for the zero, no plan puts it in a register, which would hide the test from the peephole pass.
            (Source::Value(x), Source::Value(y)) if self.as_number(*y) == Some(0) => vec![
                Form::new().input(*x, anywhere).code(cmp(port(0), 0.into())),
                Form::new().input(*x, registers(width)).code([Inst::new(Op::Test, width, port(0), port(0))]),
            ],
            (Source::Value(x), _) => {
                vec![Form::new().input(*x, anywhere).reading(&y, anywhere | Places::IMMEDIATE, |y| cmp(port(0), y))]
            }
            (_, Source::Value(y)) => {
                vec![
                    Form::new()
                        .input(*y, registers(width) | Places::IMMEDIATE)
                        .reading(&x, anywhere, |x| cmp(x, port(0))),
                ]
            }
            _ => unreachable!("two operands in memory"),
        };
        self.emit(Kind::Effect, forms);
    }

    /// Sets the sign or zero flag, as `cond` needs, from `value`.
    fn test_value(&mut self, value: Value, cond: Cond) -> Cond {
        let tests_zero = matches!(cond, Cond::E | Cond::Ne);
        if let Some(carry) = self.failure_in_carry(value).filter(|_| tests_zero) {
            return if cond == Cond::Ne { carry } else { carry.negated() };
        }
        let (width, zero) = (self.width(value), Source::Value(self.number(0)));
        if self.function.ty(value) == Type::I32 {
            let (low, high) = self.pair(value);
            let word = if tests_zero { self.alu(Alu::Or, width, low, Source::Value(high), true) } else { high };
            self.cmp(width, Source::Value(word), zero);
        } else if let Some((x, mask)) = self.function.as_binary(value, BinaryOp::And).filter(|_| self.uses[value] == 1)
        {
            let (x, mask) = (self.source(x), self.word(mask));
            self.test_bits(width, &x, mask, tests_zero);
        } else {
            let operand = self.source(value);
            self.cmp(width, operand, zero);
        }
        cond
    }

    fn test_bits(&mut self, width: Width, x: &Source, mask: VReg, tests_zero: bool) {
        let anywhere = |width| registers(width) | Places::MEMORY;
        let general = Form::new().input(mask, anywhere(width) | Places::IMMEDIATE);
        let mut forms = vec![general.reading(x, anywhere(width), |x| [Inst::new(Op::Test, width, x, port(0))])];
        if let (Some(number), Width::Word, true) = (self.as_number(mask), width, tests_zero) {
            let [low, high] = number.to_le_bytes().map(|byte| i16::from(byte as i8));
            let on_byte =
                |x: Operand| [Inst::new(Op::Test, Width::Byte, if high == 0 { x } else { x.high() }, low | high)];
            forms.extend((low == 0 || high == 0).then(|| Form::new().reading(x, anywhere(Width::Byte), on_byte)));
        }
        self.emit(Kind::Effect, forms);
    }

    fn wide_compare(&mut self, condition: Condition, x: Value, y: Value) -> Cond {
        let (mut x, mut y) = (self.pair(x), self.pair(y));
        let mut cond = cond_of(condition);
        let (words, anywhere) = (Width::Word, Places::REG | Places::MEMORY);
        let with = |op, x, y| Inst::alu(op, words, port(x), port(y));
        if matches!(cond, Cond::E | Cond::Ne) {
            let halves = Form::new().input(x.0, anywhere).input(y.0, anywhere | Places::IMMEDIATE);
            let halves = halves.input(x.1, anywhere).input(y.1, anywhere | Places::IMMEDIATE);
            self.emit(Kind::Effect, [halves.code([with(Alu::Cmp, 0, 1), with(Alu::Cmp, 2, 3).unless(Cond::Ne)])]);
            return cond;
        }
        // A subtraction with borrow tells only "less" from "not less".
        if matches!(cond, Cond::G | Cond::Le | Cond::A | Cond::Be) {
            (x, y, cond) = (y, x, cond_of(condition.swapped()));
        }
        let low = Form::new().input(x.0, anywhere).input(y.0, anywhere | Places::IMMEDIATE);
        self.emit(Kind::Effect, [low.code([with(Alu::Cmp, 0, 1)])]);
        let high = Form::new().consumed(x.1, Places::REG).input(y.1, anywhere | Places::IMMEDIATE);
        self.emit(Kind::Effect, [high.code([with(Alu::Sbb, 0, 1)])]);
        cond
    }
}

//! Intrinsics, and the end of the program.

use cabc_mir::{InstData, Intrinsic, Op as MirOp, Value};

use super::Selector;
use super::address::Address;
use crate::code::{Form, Kind, Known, Places, VReg, port};
use crate::frame::RETURN_ADDRESS;
use crate::startup::{DOS, DOS_EXIT};
use crate::x86::{Alu, Cond, Inst, Op, Operand, Reg, RegSet, Symbol, Units, Width};

/// The registers of a system call's first arguments and results, in order.
const SERVICE_REGS: [Reg; 4] = [Reg::AX, Reg::BX, Reg::CX, Reg::DX];

impl Selector<'_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, data: &InstData) {
        let words = match intrinsic {
            Intrinsic::SystemCall(number) => self.system_call(number, data),
            Intrinsic::CallerAddress => {
                vec![self.load_word(&Address::from(RETURN_ADDRESS), Width::Word), self.read(Symbol::CallerSegment)]
            }
            Intrinsic::CodeAddress => vec![self.read(Symbol::Here), self.read(Reg::CS)],
            Intrinsic::StackLeft => {
                let code = [Inst::mov(port(0), Reg::SP), Inst::alu(Alu::Sub, Width::Word, port(0), Symbol::StackLimit)];
                vec![self.compute(|result| [Form::new().output(result, Places::REG).code(code)])]
            }
            Intrinsic::HandlerAddress | Intrinsic::Assembly(_) => unreachable!("both have become calls"),
            Intrinsic::PortIn => {
                let (width, result) = (self.width(data.results[0]), self.fresh());
                let (form, number) = self.io_port(data.args[0]);
                let code = [Inst::new(Op::In, width, Operand::None, number)];
                self.emit(Kind::Effect, [form.output(result, Reg::AX).code(code)]);
                vec![result]
            }
            Intrinsic::PortOut => {
                let (width, value) = (self.width(data.args[1]), self.word(data.args[1]));
                let (form, number) = self.io_port(data.args[0]);
                self.emit(Kind::Effect, [form.input(value, Reg::AX).code([Inst::unary(Op::Out, width, number)])]);
                Vec::new()
            }
        };
        self.memory_changed(None);
        data.results.iter().zip(words).for_each(|(&result, word)| self.define(result, word));
    }

    fn read(&mut self, source: impl Into<Operand>) -> VReg {
        self.compute(|result| [Form::new().output(result, Places::REG).code([Inst::mov(port(0), source)])])
    }

    fn io_port(&mut self, number: Value) -> (Form, Operand) {
        match self.function.as_int(number) {
            Some(number @ 0..=255) => (Form::new(), (number as i16).into()),
            _ => (Form::new().input(self.word(number), Reg::DX), Reg::DX.into()),
        }
    }

    fn system_call(&mut self, number: u8, data: &InstData) -> Vec<VReg> {
        let args: Vec<VReg> = data.args.iter().map(|&arg| self.word(arg)).collect();
        let mut form = Form::new();
        let mut reads = RegSet::EMPTY;
        for (word, reg) in args[..4].iter().copied().zip(SERVICE_REGS).chain([(args[5], Reg::ES)]) {
            if self.out.values[word] != Some(Known::Undefined) {
                (form, reads) = (form.input(word, reg), reads.with(reg));
            }
        }
        let changed = RegSet::of(&SERVICE_REGS).with(Reg::ES);
        let mut results: Vec<VReg> = changed.iter().map(|_| self.fresh()).collect();
        for (&result, reg) in results.iter().zip(SERVICE_REGS.into_iter().chain([Reg::ES])) {
            form = form.output(result, reg);
        }
        let interrupt = Op::Int { reads: reads.into(), writes: changed.into() };
        let form = form.code([Inst::unary(interrupt, Width::Word, i16::from(number))]);
        self.emit(Kind::Effect, [self.with_source_segment(form, args[4])]);
        results.push(self.flag_value(Cond::B));
        results
    }

    /// The condition that holds if `value` is the failure of a system call whose carry flag is still there.
    pub(super) fn failure_in_carry(&self, value: Value) -> Option<Cond> {
        let mut insts = self.function[self.block].insts.iter().rev().map(|&inst| &self.function[inst]);
        let is_last_test = |data: &InstData| self.function[self.block].terminator.args == data.results;
        let last = insts.find(|data| !is_last_test(data) || !matches!(data.op, MirOp::Compare(_)))?;
        let is_failure = matches!(last.op, MirOp::Intrinsic(Intrinsic::SystemCall(_))) && last.results[5] == value;
        (is_failure && self.uses[value] == 1).then_some(Cond::B)
    }

    pub(super) fn exit_program(&mut self, status: Value) {
        let status = self.word(status);
        let interrupt = Op::Int { reads: Reg::AX.into(), writes: Units::EMPTY };
        let interrupt = Inst::unary(interrupt, Width::Word, DOS);
        let form = match (self.context.startup.exit_routine, self.as_number(status)) {
            (Some(routine), _) => {
                let call = Op::Call { reads: Units::low(Reg::AX), writes: Units::EMPTY, locates: false };
                Form::new().input(status, Reg::AX).code([Inst::unary(call, Width::Word, Symbol::Function(routine))])
            }
            (None, Some(status)) => {
                Form::new().input(self.number(DOS_EXIT << 8 | status & 0xFF), Reg::AX).code([interrupt])
            }
            (None, None) => Form::new()
                .consumed(status, Reg::AX)
                .code([Inst::mov_byte(Operand::High(Reg::AX), DOS_EXIT), interrupt]),
        };
        self.emit(Kind::Effect, [form]);
    }
}

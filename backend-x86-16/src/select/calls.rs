//! Calls, and the receiving and returning of values.

use cabc_mir::{FuncId, InstData, Type, Value};

use super::Selector;
use super::address::Address;
use crate::abi::{ARGUMENT_REGS, Passing, RESULT_REGS, result_units};
use crate::code::{Exit, Form, Kind, Known};
use crate::x86::{Alu, Imm, Inst, Mem, Op, Reg, RegSet, Symbol, Width};

/// A word for each register up to ES.
const SAVE_AREA_BYTES: u16 = 2 * (Reg::ES.number() as u16 + 1);

impl Selector<'_> {
    pub(super) fn receive_arguments(&mut self) {
        let abi = &self.context.abis[self.id];
        let params = self.function[self.block].params.iter().zip(&abi.passing);
        let mut form = Form::new();
        for (&param, passing) in params.clone() {
            let Passing::Registers(first) = *passing else { continue };
            for (word, &reg) in self.define_fresh(param).zip(&abi.argument_regs[first..]) {
                form = form.output(word, if self.free_arguments { RegSet::of(&ARGUMENT_REGS) } else { reg.into() });
            }
        }
        self.emit(Kind::Entry, [form]);

        for (&param, passing) in params {
            let Passing::Stack(offset) = *passing else { continue };
            let address = Address::from(Mem::based(Reg::BP, Imm::from(Symbol::Arguments).plus(offset as i16)));
            if self.function.ty(param) == Type::F64 {
                self.floats.set_home(param, address);
            } else {
                let low = self.load_word(&address, Width::Word);
                let is_wide = self.function.ty(param) == Type::I32;
                let high = if is_wide { self.load_word(&address.plus(2), Width::Word) } else { low };
                self.words[param] = Some((low, high));
            }
        }
    }

    pub(super) fn call(&mut self, callee: FuncId, data: &InstData) {
        let abi = &self.context.abis[callee];
        let mut form = Form::new();
        let (mut pushed, mut reals) = (Vec::new(), Vec::new());
        for (&arg, passing) in data.args.iter().zip(&abi.passing) {
            match *passing {
                Passing::Fpu => reals.push(arg),
                Passing::Stack(_) if self.function.ty(arg) == Type::F64 => {
                    pushed.extend(self.float_words(arg).iter().rev())
                }
                Passing::Stack(_) => pushed.extend(self.all_words(arg).rev()),
                Passing::Registers(first) => {
                    for (word, &reg) in self.all_words(arg).zip(&abi.argument_regs[first..]) {
                        if self.out.values[word] != Some(Known::Undefined) {
                            form = form.input(word, reg);
                        }
                    }
                }
            }
        }
        if abi.uses_fpu {
            self.arrange_floats(&reals);
        }
        let (real_results, results): (Vec<Value>, Vec<Value>) =
            data.results.iter().partition(|&&result| self.function.ty(result) == Type::F64);
        let words: Vec<_> = results.into_iter().flat_map(|result| self.define_fresh(result)).collect();
        for (word, reg) in words.into_iter().zip(RESULT_REGS) {
            form = form.output(word, reg);
        }

        let reads = abi.argument_units(&self.context.module.functions[callee].signature.params);
        let reads = if abi.is_inline { reads | Reg::BP.into() } else { reads };
        let call = Op::Call { reads, writes: abi.clobbers.into(), locates: abi.reads_caller || abi.is_inline };
        form = form.code([Inst::unary(call, Width::Word, Symbol::Function(callee))]).clobbering(abi.clobbers);
        if abi.moves_stack {
            let area = *self.save_area.get_or_insert_with(|| self.out.frame.add(SAVE_AREA_BYTES));
            form.save_area = Some(self.out.frame.address(area));
        }
        if abi.kept_bytes != 0 {
            form = form.code([Inst::alu(Alu::Add, Width::Word, Reg::SP, abi.kept_bytes as i16)]);
        }
        self.emit(Kind::Effect, [form]);
        self.insts.last_mut().expect("just emitted").pushed = pushed;
        self.memory_changed(None);
        if abi.uses_fpu {
            self.floats_after_call(real_results.first().copied());
        }
    }

    pub(super) fn return_results(&mut self, results: &[Value]) -> Exit {
        let (reals, results): (Vec<Value>, Vec<Value>) =
            results.iter().partition(|&&result| self.function.ty(result) == Type::F64);
        self.arrange_floats(&reals);
        let words: Vec<_> = results.into_iter().flat_map(|result| self.all_words(result)).collect();
        let form = words.into_iter().zip(RESULT_REGS).fold(Form::new(), |form, (word, reg)| form.input(word, reg));
        self.emit(Kind::Effect, [form]);
        Exit::Return(result_units(&self.function.signature.results))
    }
}

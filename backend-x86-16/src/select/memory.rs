//! Loads and stores of integers and pointers, and arithmetic done in place in memory.

use cabc_mir::{BinaryOp, InstData, Op as MirOp, Type, UnaryOp, Value};

use super::address::Address;
use super::arithmetic::{alu_of, on_one_byte};
use super::shift::shift_of;
use super::{Selector, registers};
use crate::code::{Form, Kind, Known, Places, VReg, port};
use crate::x86::{Alu, Inst, Op, Operand, Reg, Width};

/// Bounds the search for a load to fold, in a huge block.
const MOST_MOVABLE_LOADS: usize = 16;

impl Selector<'_> {
    pub(super) fn load(&mut self, data: &InstData, volatile: bool) {
        let result = data.results[0];
        if self.words[result].is_some() {
            return;
        }
        let address = self.address(data.args[0], data.args[1]);
        if volatile {
            self.movable_loads.clear();
            let width = self.width(result);
            for (word, at) in self.define_fresh(result).zip([0, 2]) {
                let load = |mem| [Inst { volatile, ..Inst::new(Op::Mov, width, port(0), mem) }];
                self.emit(
                    Kind::Effect,
                    [Form::new().output(word, registers(width)).accessing(&address.plus(at), load)],
                );
            }
        } else if self.function.ty(result) == Type::I32 {
            self.words[result] = Some(self.load_pair(&address));
        } else if let Some(segment) = self.segment_loaded_next(data, &address) {
            let (low, high) = self.load_pair(&address);
            self.define(result, low);
            self.define(segment, high);
        } else {
            let word = self.load_word(&address, self.width(result));
            self.define(result, word);
            if self.uses[result] == 1 {
                if self.movable_loads.len() == MOST_MOVABLE_LOADS {
                    self.movable_loads.remove(0);
                }
                self.movable_loads.push((result, address));
            }
        }
    }

    pub(super) fn load_word(&mut self, address: &Address, width: Width) -> VReg {
        let result = self.compute(|result| {
            let load = |width, places| {
                Form::new().output(result, places).accessing(address, |mem| [Inst::new(Op::Mov, width, port(0), mem)])
            };
            // A register without bytes takes one along with whatever follows it.
            let exact = (width == Width::Byte).then(|| load(width, Places::BYTE));
            exact.into_iter().chain([load(Width::Word, Places::REG_OR_ES)])
        });
        self.note_access(address, width, Some(result));
        result
    }

    fn load_pair(&mut self, address: &Address) -> (VReg, VReg) {
        let (low, high) = (self.fresh(), self.fresh());
        let apart = Form::new().early_output(low, Places::REG).output(high, Places::REG_OR_ES);
        let high_first = Form::new().output(low, Places::REG).early_output(high, Places::REG);
        let together = Form::new().output(low, Places::REG).output(high, Reg::ES);
        let forms = [
            apart.accessing(address, |mem| [Inst::mov(port(0), mem), Inst::mov(port(1), mem.plus(2))]),
            high_first.accessing(address, |mem| [Inst::mov(port(1), mem.plus(2)), Inst::mov(port(0), mem)]),
            together.accessing(address, |mem| [Inst::new(Op::Les, Width::Word, port(0), mem)]),
        ];
        self.emit(Kind::Pure, forms);
        (low, high)
    }

    /// The word after the pointer that `load` reads from `address`, if it is about to be loaded too.
    fn segment_loaded_next(&mut self, load: &InstData, address: &Address) -> Option<Value> {
        let function = self.function;
        if function.ty(load.results[0]) != Type::Ptr {
            return None;
        }
        let following = function[self.block].insts.iter().map(|&inst| &function[inst]);
        let following = following.skip_while(|data| !std::ptr::eq(*data, load)).skip(1).take(4);
        let is_plain_load = |data: &InstData| data.op == MirOp::Load { volatile: false };
        for next in following.take_while(|data| is_plain_load(data) || data.op.is_arithmetic()) {
            if !is_plain_load(next) || next.args[0] != load.args[0] || function.ty(next.results[0]) != Type::I16 {
                continue;
            }
            let (base, offset) = self.split_displacement(load.args[1]);
            let is_adjacent = match function.as_constant(next.args[1]) {
                Some(_) => self.address(next.args[0], next.args[1]) == address.plus(2),
                None => self.split_displacement(next.args[1]) == (base, offset.wrapping_add(2)),
            };
            if is_adjacent && self.words[next.results[0]].is_none() {
                return Some(next.results[0]);
            }
        }
        None
    }

    fn split_displacement(&self, mut pointer: Value) -> (Value, u16) {
        let mut displacement = 0u16;
        while let Some((base, term)) = self.function.as_binary(pointer, BinaryOp::Add)
            && let Some(bits) = self.function.as_int(term)
        {
            (pointer, displacement) = (base, displacement.wrapping_add(bits as u16));
        }
        (pointer, displacement)
    }

    pub(super) fn store(&mut self, data: &InstData, volatile: bool) {
        let (address, value) = (self.address(data.args[0], data.args[1]), data.args[2]);
        if volatile || !self.update_in_place(&address, value) {
            let width = self.width(value);
            for (word, at) in self.all_words(value).zip([0, 2]) {
                self.store_word(&address.plus(at), width, word, volatile);
            }
        }
        self.memory_changed((!volatile).then_some((&address, self.function.ty(value).bytes())));
    }

    pub(super) fn store_word(&mut self, address: &Address, width: Width, value: VReg, volatile: bool) {
        let store = |source: Operand| move |mem| [Inst { volatile, ..Inst::new(Op::Mov, width, mem, source) }];
        let places = if width == Width::Byte { Places::BYTE } else { Places::REG_OR_ES };
        let form = match self.out.values[value] {
            Some(Known::Undefined) if !volatile => return,
            Some(Known::DataSegment) if width == Width::Word => Form::new().accessing(address, store(Reg::DS.into())),
            _ => Form::new().input(value, places | Places::IMMEDIATE).accessing(address, store(port(0))),
        };
        self.emit(Kind::Effect, [form]);
        if !volatile && self.out.values[value] != Some(Known::DataSegment) {
            self.note_access(address, width, None);
        }
    }

    /// Notes a write of so many bytes at an address, or of anything anywhere.
    pub(super) fn memory_changed(&mut self, written: Option<(&Address, u16)>) {
        let function = self.function;
        self.movable_loads.retain(|(value, from)| {
            written.is_some_and(|(to, size)| !from.may_overlap(function.ty(*value).bytes(), to, size))
        });
    }

    /// Stores `value` by changing memory where it stands, if it is computed from what is there.
    fn update_in_place(&mut self, address: &Address, value: Value) -> bool {
        let Some(def) = self.function.def_inst(value).filter(|_| self.uses[value] == 1) else { return false };
        let width = self.width(value);
        let is_there = |&operand: &Value| self.movable_load(operand).as_ref() == Some(address);
        let Some(loaded) = def.args.iter().position(is_there) else { return false };
        let in_place = |op| Form::new().accessing(address, |mem| [Inst::unary(op, width, mem)]);
        let forms = match def.op {
            MirOp::Unary(UnaryOp::Neg) => vec![in_place(Op::Neg)],
            MirOp::Unary(UnaryOp::Not) => vec![in_place(Op::Not)],
            MirOp::Binary(op) if op.is_shift() && loaded == 0 && self.function.as_int(def.args[1]) == Some(1) => {
                vec![Form::new().accessing(address, |mem| [Inst::shift_once(shift_of(op), width, mem)])]
            }
            MirOp::Binary(op) if loaded == 0 || op.is_commutative() => {
                let Some(alu) = alu_of(op) else { return false };
                let operand = self.word(def.args[1 - loaded]);
                let general = Form::new().input(operand, registers(width) | Places::IMMEDIATE);
                let mut forms = vec![general.accessing(address, |mem| [Inst::alu(alu, width, mem, port(0))])];
                match (alu, self.as_number(operand)) {
                    (Alu::Add, Some(1)) | (Alu::Sub, Some(-1)) => forms = vec![in_place(Op::Inc)],
                    (Alu::Add, Some(-1)) | (Alu::Sub, Some(1)) => forms = vec![in_place(Op::Dec)],
                    (_, Some(number)) if width == Width::Word && on_one_byte(alu, number, Operand::None).is_some() => {
                        forms.push(Form::new().accessing(address, |mem| on_one_byte(alu, number, mem.into())));
                    }
                    _ => {}
                }
                forms
            }
            _ => return false,
        };
        self.emit(Kind::Effect, forms);
        true
    }
}

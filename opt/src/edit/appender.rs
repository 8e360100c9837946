//! Makes loads, stores and their addresses, just as they are given.

use cabc_mir::{Address, BinaryOp, Constant, Function, Inst, Op, Position, Type, Value};

/// Appends new instructions to a list, which the caller makes part of a block.
pub(crate) struct Appender<'a> {
    pub function: &'a mut Function,
    pub insts: &'a mut Vec<Inst>,
    pub position: Position,
}

impl Appender<'_> {
    pub fn value(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let inst = self.function.make_inst(op, args, &[ty], self.position);
        self.insts.push(inst);
        self.function[inst].results[0]
    }

    pub fn load(&mut self, ty: Type, from: Address) -> Value {
        self.value(Op::Load { volatile: false }, &[from.segment, from.offset], ty)
    }

    pub fn store(&mut self, to: Address, value: Value) {
        let args = [to.segment, to.offset, value];
        self.insts.push(self.function.make_inst(Op::Store { volatile: false }, &args, &[], self.position));
    }

    /// The address `bytes` after `address`.
    pub fn displaced(&mut self, address: Address, bytes: u16) -> Address {
        let offset = match self.function.as_constant(address.offset) {
            _ if bytes == 0 => address.offset,
            Some(Constant::Global(id, at)) => self.function.constant(Constant::Global(id, at.wrapping_add(bytes))),
            Some(Constant::Slot(slot, at)) => self.function.constant(Constant::Slot(slot, at.wrapping_add(bytes))),
            _ => {
                let bytes = self.function.int(Type::I16, bytes.into());
                self.value(Op::Binary(BinaryOp::Add), &[address.offset, bytes], Type::Ptr)
            }
        };
        Address { offset, ..address }
    }
}

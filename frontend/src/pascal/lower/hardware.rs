//! `asm` statements and `interrupt` procedures.

use cabc_mir::{self as mir, Address, BinaryOp, Constant, Conversion, Intrinsic, Op, Placement, Type, Value, Values};
use smallvec::smallvec;

use super::place::Location;
use super::routine::Lowering;
use super::shape::shape;
use crate::pascal::typed::{Assembly, AssemblyVariable, Place, RoutineId, TypeId, Variable};
use crate::source::Span;

impl<'p> Lowering<'_, 'p> {
    pub fn assembly(&mut self, assembly: &'p Assembly, span: Span) {
        let operands: Vec<Value> = assembly.variables.iter().map(|variable| self.assembly_operand(variable)).collect();
        let lines = assembly.lines.iter().map(|(text, span)| (text.clone(), self.context.position(*span)));
        let code = self.symbols.module.assembly.push(mir::Assembly::new(lines.collect()));
        self.at(span);
        let results = self.builder.inst(Op::Intrinsic(Intrinsic::Assembly(code)), &operands, &[Type::I16; 3]);
        if let Some(result) = &assembly.result {
            self.take_result(result, results[0], results[1]);
        }
        if !assembly.exits.is_empty() {
            let cases: Vec<_> =
                (1..).zip(&assembly.exits).map(|(number, &label)| (number, self.label(label))).collect();
            let next = self.builder.create_block();
            self.builder.switch(results[2], &cases, next);
            self.builder.switch_to(next);
        }
    }

    /// A constant address: that of the variable, or of a pointer to it.
    fn assembly_operand(&mut self, variable: &'p AssemblyVariable) -> Value {
        let address = self.address(&variable.place);
        let constant = self.builder.function().as_constant(address.offset);
        if let Some(Constant::Global(id, _)) = constant {
            let placement = &mut self.symbols.module.globals[id].placement;
            *placement = if *placement == Placement::Far { Placement::Far } else { Placement::Near };
        }
        if constant.is_some() && !variable.by_address {
            return address.offset;
        }
        let pointer = self.slot("", self.types[TypeId::POINTER].size as u16);
        self.write(&Location::Memory(pointer), &[address.segment, address.offset]);
        pointer.offset
    }

    /// Assigns what a routine written in assembly leaves in the registers for results.
    fn take_result(&mut self, result: &'p Place, low: Value, high: Value) {
        let values: Values = match shape(self.types, result.ty) {
            Some([Type::I8]) => smallvec![self.convert(Conversion::Truncate, low, Type::I8)],
            Some([Type::I16]) => smallvec![low],
            Some([Type::I32]) => {
                let [low, high] = [low, high].map(|word| self.convert(Conversion::ZeroExtend, word, Type::I32));
                let bits = self.builder.int(Type::I8, 16);
                let high = self.builder.binary(BinaryOp::Shl, high, bits);
                smallvec![self.builder.binary(BinaryOp::Or, low, high)]
            }
            _ => smallvec![high, self.convert(Conversion::Cast, low, Type::Ptr)],
        };
        let location = self.location(result);
        self.write(&location, &values);
    }

    /// `seg`. A huge array starts its segment, so that alone lets a program reach it. The optimizer follows only
    /// offsets, and learns of this from a store of the offset that it cannot remove.
    pub fn exposed_segment(&mut self, address: Address) -> Value {
        let is_huge_global = |variable: &Variable| variable.owner.is_none() && self.types.is_huge(variable.ty);
        if !self.in_library() && self.program.variables.values().any(is_huge_global) {
            let exposed = self.builder.global_address(self.symbols.exposed());
            self.write(&Location::Volatile(exposed), &[address.offset]);
        }
        address.segment
    }

    pub fn handler_address(&mut self, handler: RoutineId) -> Values {
        let handle = self.builder.constant(Constant::Function(self.symbols.function(handler)));
        let vector = self.builder.inst(Op::Intrinsic(Intrinsic::HandlerAddress), &[handle], &[Type::I16; 2]);
        smallvec![vector[1], self.convert(Conversion::Cast, vector[0], Type::Ptr)]
    }

    /// Binds a handler's parameters to the saved registers, of which the last comes first in memory.
    pub fn receive_registers(&mut self) {
        let registers: Address = Self::to_address(self.builder.params());
        for (index, &parameter) in (0..).zip(self.program.routines[self.routine].parameters.iter().rev()) {
            let address = self.displaced(registers, 2 * index);
            self.bind(parameter, address);
        }
    }
}

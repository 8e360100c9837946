//! Small pieces of code that many constructs need. They fold constants, so that even unoptimized MIR reads plainly.

use cabc_mir::{
    Address, BinaryOp, Block, Condition, Constant, Conversion, Op, TerminatorKind, Type, Value, Values, eval,
};

use super::library::Library;
use super::routine::Lowering;
use super::shape::shape;
use crate::pascal::typed::{Bounds, TypeId};
use crate::source::Span;

/// The run-time errors that lowered code raises itself.
#[derive(Clone, Copy)]
pub(super) enum RuntimeError {
    /// A value is out of range, or matches no label of a `case`.
    Range = 201,
    StackOverflow = 202,
    HeapFull = 203,
    BadDispose = 204,
    NilPointer = 216,
}

impl Lowering<'_, '_> {
    /// Attributes what follows to `span`.
    pub fn at(&mut self, span: Span) {
        self.builder.set_position(self.context.position(span));
    }

    pub fn word(&mut self, value: impl Into<i64>) -> Value {
        self.builder.int(Type::I16, value.into())
    }

    /// The constant `value`, with the type of `like`.
    pub fn int_like(&mut self, like: Value, value: i64) -> Value {
        self.builder.int(self.builder.ty(like), value)
    }

    pub fn as_int(&mut self, value: Value) -> Option<u32> {
        self.builder.function().as_int(value)
    }

    /// The MIR type of an ordinal or real type.
    pub fn scalar_type(&self, ty: TypeId) -> Type {
        shape(self.types, ty).expect("the checker admits only scalars here")[0]
    }

    pub fn is_signed(&self, ty: TypeId) -> bool {
        self.types.int_repr(ty).is_some_and(|repr| repr.signed)
    }

    pub fn to_address(values: &[Value]) -> Address {
        Address { segment: values[0], offset: values[1] }
    }

    fn arithmetic(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let function = self.builder.function();
        let constants: Option<Vec<Constant>> = args.iter().map(|&arg| function.as_constant(arg)).collect();
        match constants.and_then(|constants| eval::arithmetic(op, &constants, ty)) {
            Some(constant) => self.builder.constant(constant),
            None => self.builder.inst(op, args, &[ty])[0],
        }
    }

    pub fn binary(&mut self, op: BinaryOp, x: Value, y: Value) -> Value {
        match (op, self.as_int(y)) {
            (BinaryOp::Add | BinaryOp::Sub, Some(0)) | (BinaryOp::Mul, Some(1)) => x,
            _ => self.arithmetic(Op::Binary(op), &[x, y], self.builder.ty(x)),
        }
    }

    pub fn binary_with(&mut self, op: BinaryOp, x: Value, constant: i64) -> Value {
        let y = self.int_like(x, constant);
        self.binary(op, x, y)
    }

    pub fn compare(&mut self, condition: Condition, x: Value, y: Value) -> Value {
        self.arithmetic(Op::Compare(condition), &[x, y], Type::I8)
    }

    pub fn compare_with(&mut self, condition: Condition, x: Value, constant: i64) -> Value {
        let y = self.int_like(x, constant);
        self.compare(condition, x, y)
    }

    pub fn convert(&mut self, conversion: Conversion, x: Value, ty: Type) -> Value {
        self.arithmetic(Op::Convert(conversion), &[x], ty)
    }

    /// The integer `x`, truncated or extended to `ty`.
    pub fn resize(&mut self, x: Value, signed: bool, ty: Type) -> Value {
        match self.builder.ty(x).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Equal => x,
            std::cmp::Ordering::Greater => self.convert(Conversion::Truncate, x, ty),
            std::cmp::Ordering::Less if signed => self.convert(Conversion::SignExtend, x, ty),
            std::cmp::Ordering::Less => self.convert(Conversion::ZeroExtend, x, ty),
        }
    }

    pub fn displaced(&mut self, address: Address, bytes: u32) -> Address {
        self.builder.displaced(address, bytes as i32)
    }

    /// The address that is the `i16` value `bytes` after `address`.
    pub fn advanced(&mut self, address: Address, bytes: Value) -> Address {
        match self.as_int(bytes) {
            Some(bytes) => self.displaced(address, bytes),
            None => Address { offset: self.binary(BinaryOp::Add, address.offset, bytes), ..address },
        }
    }

    /// Continues in `block`, which control also reaches from here.
    pub fn fall_into(&mut self, block: Block) {
        self.builder.jump(block);
        self.builder.switch_to(block);
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        match self.as_int(condition) {
            Some(0) => self.builder.jump(otherwise),
            Some(_) => self.builder.jump(then),
            None => self.builder.branch(condition, then, otherwise),
        }
    }

    /// Continues if `condition` holds, and goes to `otherwise` if not.
    pub fn continue_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.create_block();
        self.branch(condition, next, otherwise);
        self.builder.switch_to(next);
    }

    /// `then` if `condition` holds, else what `otherwise` computes.
    pub fn choose(&mut self, condition: Value, then: Value, otherwise: impl FnOnce(&mut Self) -> Value) -> Value {
        let (other, join) = (self.builder.create_block(), self.builder.create_block());
        let chosen = self.builder.declare("", self.builder.ty(then));
        self.builder.set(chosen, then);
        self.branch(condition, join, other);
        self.builder.switch_to(other);
        let value = otherwise(self);
        self.builder.set(chosen, value);
        self.fall_into(join);
        self.builder.get(chosen)
    }

    /// Whether the integer `x` is within `bounds`, which fit its type.
    pub fn is_within(&mut self, x: Value, bounds: Bounds) -> Value {
        let distance = self.binary_with(BinaryOp::Sub, x, bounds.low);
        self.compare_with(Condition::ULe, distance, bounds.high - bounds.low)
    }

    pub fn check_range(&mut self, x: Value, bounds: Bounds) {
        let fits = self.is_within(x, bounds);
        self.require(fits, RuntimeError::Range);
    }

    /// Raises `error` unless `condition` holds.
    pub fn require(&mut self, condition: Value, error: RuntimeError) {
        let (passed, failed) = (self.builder.create_block(), self.builder.create_block());
        self.branch(condition, passed, failed);
        self.builder.switch_to(failed);
        self.fail(error);
        self.builder.switch_to(passed);
    }

    pub fn fail(&mut self, error: RuntimeError) {
        let code = self.builder.int(Type::I8, error as i64);
        self.library(Library::FailHere, &[code]);
        self.builder.terminate(TerminatorKind::Unreachable, &[], []);
    }

    /// Calls a routine of the run-time library.
    pub fn library(&mut self, routine: Library, arguments: &[Value]) -> Values {
        let function = self.symbols.function(self.context.library(routine));
        self.builder.call(function, arguments, &self.symbols.module.functions[function].signature.results)
    }

    /// Calls a routine of the run-time library whose first parameter is a `var`.
    pub fn library_on(&mut self, routine: Library, subject: Address, rest: &[Value]) -> Values {
        self.library(routine, &[&[subject.segment, subject.offset], rest].concat())
    }
}

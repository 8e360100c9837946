//! The predeclared routines with fixed lists of parameters.

use cabc_mir::{BinaryOp, Conversion, Op, Type, UnaryOp, Value, Values};
use smallvec::smallvec;

use super::library::Library;
use super::routine::Lowering;
use super::shape::string_capacity;
use crate::pascal::typed::{Argument, BuiltinFunction, BuiltinProcedure, TypeId};
use crate::source::Span;

impl<'p> Lowering<'_, 'p> {
    /// The values of all `arguments`, in a row.
    pub fn flat_arguments(&mut self, arguments: &'p [Argument]) -> Values {
        arguments.iter().flat_map(|argument| self.argument(argument, TypeId::ANY_STRING)).collect()
    }

    /// A builtin that gives a scalar or a pointer.
    pub fn builtin_function(
        &mut self,
        function: BuiltinFunction,
        arguments: &'p [Argument],
        ty: TypeId,
        span: Span,
    ) -> Values {
        use BuiltinFunction as Builtin;
        let argument = |index: usize| arguments[index].value();
        match function {
            Builtin::Pos => return smallvec![self.string_position(argument(0), argument(1))],
            Builtin::CharPos => {
                let (character, whole) = (self.value(argument(0)), self.text(argument(1)));
                return smallvec![self.char_position(character, whole)];
            }
            Builtin::Length => {
                let text = self.text(argument(0));
                return smallvec![self.length(text)];
            }
            _ => {}
        }
        let values = self.flat_arguments(arguments);
        self.at(span);
        smallvec![match function {
            Builtin::BitShift => self.bit_shift(values[0], values[1]),
            Builtin::Sqrt => self.builder.unary(UnaryOp::Sqrt, values[0]),
            Builtin::Ln => self.builder.unary(UnaryOp::Ln, values[0]),
            Builtin::Trunc => self.convert(Conversion::FloatToInt, values[0], self.scalar_type(ty)),
            Builtin::Sin => self.library(Library::Sine, &values)[0],
            Builtin::Cos => self.library(Library::Cosine, &values)[0],
            Builtin::Exp => self.library(Library::Exponential, &values)[0],
            Builtin::Arctan => self.library(Library::ArcTangent, &values)[0],
            Builtin::Round if ty == TypeId::LONGINT => self.library(Library::RoundToLongint, &values)[0],
            Builtin::Round => self.library(Library::RoundReal, &values)[0],
            Builtin::Upcase => self.library(Library::UpperCase, &values)[0],
            Builtin::ParamCount => self.library(Library::CountArguments, &values)[0],
            Builtin::Eof | Builtin::Eoln | Builtin::FilePos | Builtin::FileSize => {
                self.file_function(function, arguments[0].place(), &values)
            }
            Builtin::IoResult => self.library(Library::TakeError, &values)[0],
            Builtin::NoError => self.library(Library::NoError, &[])[0],
            Builtin::Random => {
                let bits = self.library(Library::NextRandom, &[])[0];
                self.division(BinaryOp::URem, bits, values[0])
            }
            Builtin::MakePointer => return smallvec![values[0], self.convert(Conversion::Cast, values[1], Type::Ptr)],
            Builtin::Segment => self.exposed_segment(Self::to_address(&values)),
            Builtin::Offset => self.convert(Conversion::Cast, values[1], Type::I16),
            _ => unreachable!("{function:?} gives a string"),
        }]
    }

    fn bit_shift(&mut self, bits: Value, count: Value) -> Value {
        let Some(count) = self.as_int(count).map(|count| Type::I16.signed(count)) else {
            let negation = self.builder.function().def_inst(count).filter(|def| def.op == Op::Unary(UnaryOp::Neg));
            return match negation.map(|def| def.args[0]) {
                Some(distance) => self.library(Library::ShiftBitsRight, &[bits, distance])[0],
                None => self.library(Library::ShiftBits, &[bits, count])[0],
            };
        };
        let distance = self.builder.int(Type::I8, count.unsigned_abs().min(Type::I16.bits()).into());
        self.binary(if count >= 0 { BinaryOp::Shl } else { BinaryOp::LShr }, bits, distance)
    }

    pub fn builtin_procedure(
        &mut self,
        procedure: BuiltinProcedure,
        arguments: &'p [Argument],
        check: bool,
        span: Span,
    ) {
        use BuiltinProcedure as Builtin;
        let values = self.flat_arguments(arguments);
        self.at(span);
        let routine = match procedure {
            Builtin::GetMem => return self.get_memory(Self::to_address(&values), values[2], check),
            Builtin::FreeMem => return self.free_memory(Self::to_address(&values), values[2], check),
            Builtin::Randomize => Library::SeedRandom,
            Builtin::GetDate => Library::ReadDate,
            Builtin::GetTime => Library::ReadTime,
            Builtin::Move => Library::MoveBytes,
            Builtin::Str => return self.number_to_string(arguments, &values),
            Builtin::Halt => {
                let status = self.resize(values[0], false, Type::I8);
                return self.stop(status);
            }
            Builtin::FillChar => {
                self.builder.inst(Op::Fill, &[values[0], values[1], values[3], values[2]], &[]);
                return;
            }
            Builtin::Assign
            | Builtin::Bind
            | Builtin::Reset
            | Builtin::Rewrite
            | Builtin::Append
            | Builtin::Close
            | Builtin::Get
            | Builtin::Put
            | Builtin::Page
            | Builtin::Seek
            | Builtin::BlockRead
            | Builtin::BlockWrite => return self.file_procedure(procedure, arguments, &values, check),
        };
        self.library(routine, &values);
    }

    /// `str(n, s)`, whose arguments have these `values`.
    fn number_to_string(&mut self, arguments: &[Argument], values: &[Value]) {
        let ty = self.types.base(arguments[0].value().ty);
        let (routine, width) = match ty {
            TypeId::INTEGER => (Library::IntegerToString, Type::I16),
            _ => (Library::LongintToString, Type::I32),
        };
        let number = self.resize(values[0], self.is_signed(ty), width);
        let capacity = string_capacity(self.types, arguments[1].place().ty).expect("`str` fills a string");
        let capacity = self.word(capacity);
        self.library_on(routine, Self::to_address(&values[1..]), &[capacity, number]);
    }
}

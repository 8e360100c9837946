//! The names that need no declaration.

use super::typed::ParameterMode::{Value, Var};
use super::typed::{BinaryOp, BuiltinFunction as F, BuiltinProcedure as P, ParameterMode, TypeId as T};

/// The parameters of a builtin.
pub(super) type Signature = &'static [(ParameterMode, T)];

/// What a predeclared name means.
#[derive(Clone, Copy, Debug)]
pub(super) enum Predeclared {
    Type(T),
    Constant(T, i64),
    Input,
    Output,
    /// `mem` or `memw`, with the type of an element.
    Memory(T),
    /// `port` or `portw`, likewise.
    Port(T),
    /// What the interface of a unit of the run-time library declares under the same name.
    Library,
    Function(F, Signature, T),
    Procedure(P, Signature),
    SpecialFunction(SpecialFunction),
    SpecialProcedure(SpecialProcedure),
}

/// A function that no one signature describes.
#[derive(Clone, Copy, Debug)]
pub(super) enum SpecialFunction {
    Abs,
    Chr,
    /// `eof`, `eoln`, `filepos` or `filesize`.
    OfFile(F),
    /// `min` or `max`.
    Extreme(BinaryOp),
    Hi,
    Length,
    Lo,
    Odd,
    Ord,
    /// `seg` or `ofs`.
    PartOfAddress(F),
    SizeOf,
    Sqr,
    /// `succ` or `pred`.
    Step(BinaryOp),
}

/// A procedure that no one signature describes.
#[derive(Clone, Copy, Debug)]
pub(super) enum SpecialProcedure {
    Break,
    Continue,
    Dispose,
    Exit,
    FillChar,
    /// One whose first argument is a file of any type.
    File(P),
    GetMem,
    Halt,
    /// `inc` or `dec`.
    Modify(BinaryOp),
    New,
    Pack,
    Read {
        line: bool,
    },
    Str,
    Unpack,
    Write {
        line: bool,
    },
}

use self::Predeclared::{Constant, Function, Library, Memory, Port, Procedure, Type};
use self::{SpecialFunction as SF, SpecialProcedure as SP};

const fn function(special: SF) -> Predeclared {
    Predeclared::SpecialFunction(special)
}

const fn procedure(special: SP) -> Predeclared {
    Predeclared::SpecialProcedure(special)
}

const INTEGER: (ParameterMode, T) = (Value, T::INTEGER);
const WORD: (ParameterMode, T) = (Value, T::WORD);
const REAL: (ParameterMode, T) = (Value, T::REAL);
const CHAR: (ParameterMode, T) = (Value, T::CHAR);
const STRING: (ParameterMode, T) = (Value, T::ANY_STRING);
const BYTES: (ParameterMode, T) = (Var, T::UNTYPED);

/// The names of ISO 7185.
pub(super) const ISO: &[(&str, Predeclared)] = &[
    ("boolean", Type(T::BOOLEAN)),
    ("char", Type(T::CHAR)),
    ("integer", Type(T::INTEGER)),
    ("real", Type(T::REAL)),
    ("text", Type(T::TEXT)),
    ("false", Constant(T::BOOLEAN, 0)),
    ("true", Constant(T::BOOLEAN, 1)),
    ("maxint", Constant(T::INTEGER, 32767)),
    ("input", Predeclared::Input),
    ("output", Predeclared::Output),
    ("abs", function(SF::Abs)),
    ("chr", function(SF::Chr)),
    ("ln", Function(F::Ln, &[REAL], T::REAL)),
    ("ord", function(SF::Ord)),
    ("round", Function(F::Round, &[REAL], T::INTEGER)),
    ("sqrt", Function(F::Sqrt, &[REAL], T::REAL)),
    ("trunc", Function(F::Trunc, &[REAL], T::INTEGER)),
    ("dispose", procedure(SP::Dispose)),
    ("new", procedure(SP::New)),
    ("read", procedure(SP::Read { line: false })),
    ("readln", procedure(SP::Read { line: true })),
    ("write", procedure(SP::Write { line: false })),
    ("writeln", procedure(SP::Write { line: true })),
    ("sin", Function(F::Sin, &[REAL], T::REAL)),
    ("cos", Function(F::Cos, &[REAL], T::REAL)),
    ("exp", Function(F::Exp, &[REAL], T::REAL)),
    ("arctan", Function(F::Arctan, &[REAL], T::REAL)),
    ("odd", function(SF::Odd)),
    ("sqr", function(SF::Sqr)),
    ("succ", function(SF::Step(BinaryOp::Add))),
    ("pred", function(SF::Step(BinaryOp::Subtract))),
    ("pack", procedure(SP::Pack)),
    ("unpack", procedure(SP::Unpack)),
    ("eof", function(SF::OfFile(F::Eof))),
    ("eoln", function(SF::OfFile(F::Eoln))),
    ("get", procedure(SP::File(P::Get))),
    ("page", procedure(SP::File(P::Page))),
    ("put", procedure(SP::File(P::Put))),
    ("reset", procedure(SP::File(P::Reset))),
    ("rewrite", procedure(SP::File(P::Rewrite))),
];

/// The other names of Cabezon 0.08.
pub(super) const CABEZON: &[(&str, Predeclared)] = &[
    ("str255", Type(T::STR255)),
    ("bitshift", Function(F::BitShift, &[INTEGER, INTEGER], T::INTEGER)),
    ("copy", Function(F::Copy, &[STRING, INTEGER, INTEGER], T::ANY_STRING)),
    ("cpos", Function(F::CharPos, &[CHAR, STRING], T::INTEGER)),
    ("inttostr", Function(F::IntToStr, &[INTEGER], T::ANY_STRING)),
    ("ioresult", Function(F::IoResult, &[], T::INTEGER)),
    ("max", function(SF::Extreme(BinaryOp::Max))),
    ("min", function(SF::Extreme(BinaryOp::Min))),
    ("paramcount", Function(F::ParamCount, &[], T::INTEGER)),
    ("paramstr", Function(F::ParamStr, &[INTEGER], T::ANY_STRING)),
    ("pos", Function(F::Pos, &[STRING, STRING], T::INTEGER)),
    ("random", Function(F::Random, &[INTEGER], T::INTEGER)),
    ("upcase", Function(F::Upcase, &[CHAR], T::CHAR)),
    ("getdate", Procedure(P::GetDate, &[(Var, T::INTEGER); 4])),
    ("gettime", Procedure(P::GetTime, &[(Var, T::INTEGER); 4])),
    ("halt", procedure(SP::Halt)),
    ("randomize", Procedure(P::Randomize, &[])),
    ("str", procedure(SP::Str)),
    ("assign", procedure(SP::File(P::Assign))),
    ("close", procedure(SP::File(P::Close))),
];

/// The names that are spelled as in Turbo Pascal.
pub(super) const TURBO: &[(&str, Predeclared)] = &[
    ("byte", Type(T::BYTE)),
    ("longint", Type(T::LONGINT)),
    ("pointer", Type(T::POINTER)),
    ("shortint", Type(T::SHORTINT)),
    ("smallint", Type(T::INTEGER)),
    ("word", Type(T::WORD)),
    ("maxlongint", Constant(T::LONGINT, i32::MAX as i64)),
    ("mem", Memory(T::BYTE)),
    ("memw", Memory(T::WORD)),
    ("port", Port(T::BYTE)),
    ("portw", Port(T::WORD)),
    ("registers", Library),
    ("intr", Library),
    ("msdos", Library),
    ("getintvec", Library),
    ("setintvec", Library),
    ("fcarry", Library),
    ("fparity", Library),
    ("fauxiliary", Library),
    ("fzero", Library),
    ("fsign", Library),
    ("foverflow", Library),
    ("hi", function(SF::Hi)),
    ("length", function(SF::Length)),
    ("lo", function(SF::Lo)),
    ("ofs", function(SF::PartOfAddress(F::Offset))),
    ("ptr", Function(F::MakePointer, &[WORD, WORD], T::POINTER)),
    ("seg", function(SF::PartOfAddress(F::Segment))),
    ("sizeof", function(SF::SizeOf)),
    ("break", procedure(SP::Break)),
    ("continue", procedure(SP::Continue)),
    ("dec", procedure(SP::Modify(BinaryOp::Subtract))),
    ("exit", procedure(SP::Exit)),
    ("fillchar", procedure(SP::FillChar)),
    ("inc", procedure(SP::Modify(BinaryOp::Add))),
    ("move", Procedure(P::Move, &[BYTES, BYTES, WORD])),
    ("filepos", function(SF::OfFile(F::FilePos))),
    ("filesize", function(SF::OfFile(F::FileSize))),
    ("append", procedure(SP::File(P::Append))),
    ("blockread", procedure(SP::File(P::BlockRead))),
    ("blockwrite", procedure(SP::File(P::BlockWrite))),
    ("seek", procedure(SP::File(P::Seek))),
    ("getmem", procedure(SP::GetMem)),
    ("freemem", Procedure(P::FreeMem, &[(Value, T::POINTER), WORD])),
];

/// What some of those names mean instead where `integer` has 32 bits.
pub(super) const WIDE_INTEGERS: &[(&str, Predeclared)] = &[
    ("integer", Type(T::LONGINT)),
    ("maxint", Constant(T::LONGINT, i32::MAX as i64)),
    ("inttostr", Function(F::IntToStr, &[(Value, T::LONGINT)], T::ANY_STRING)),
    ("round", Function(F::Round, &[REAL], T::LONGINT)),
    ("trunc", Function(F::Trunc, &[REAL], T::LONGINT)),
];

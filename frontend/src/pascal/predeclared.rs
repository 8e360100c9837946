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
    Eof,
    /// `min` or `max`.
    Extreme(BinaryOp),
    Hi,
    Length,
    Lo,
    Ord,
    /// `seg` or `ofs`.
    PartOfAddress(F),
    SizeOf,
}

/// A procedure that no one signature describes.
#[derive(Clone, Copy, Debug)]
pub(super) enum SpecialProcedure {
    Break,
    Continue,
    Dispose,
    Exit,
    FillChar,
    Halt,
    /// `inc` or `dec`.
    Modify(BinaryOp),
    New,
    Read {
        line: bool,
    },
    Str,
    Write {
        line: bool,
    },
}

use self::Predeclared::{Constant, Function, Memory, Procedure, Type};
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
const FILE: (ParameterMode, T) = (Var, T::TEXT);
const BYTES: (ParameterMode, T) = (Var, T::UNTYPED);

/// The names of Cabezon 0.08.
pub(super) const CABEZON: &[(&str, Predeclared)] = &[
    ("boolean", Type(T::BOOLEAN)),
    ("char", Type(T::CHAR)),
    ("integer", Type(T::INTEGER)),
    ("real", Type(T::REAL)),
    ("str255", Type(T::STR255)),
    ("text", Type(T::TEXT)),
    ("false", Constant(T::BOOLEAN, 0)),
    ("true", Constant(T::BOOLEAN, 1)),
    ("maxint", Constant(T::INTEGER, 32767)),
    ("input", Predeclared::Input),
    ("output", Predeclared::Output),
    ("abs", function(SF::Abs)),
    ("bitshift", Function(F::BitShift, &[INTEGER, INTEGER], T::INTEGER)),
    ("chr", function(SF::Chr)),
    ("copy", Function(F::Copy, &[STRING, INTEGER, INTEGER], T::ANY_STRING)),
    ("cpos", Function(F::CharPos, &[CHAR, STRING], T::INTEGER)),
    ("eof", function(SF::Eof)),
    ("inttostr", Function(F::IntToStr, &[INTEGER], T::ANY_STRING)),
    ("ioresult", Function(F::IoResult, &[], T::INTEGER)),
    ("ln", Function(F::Ln, &[REAL], T::REAL)),
    ("max", function(SF::Extreme(BinaryOp::Max))),
    ("min", function(SF::Extreme(BinaryOp::Min))),
    ("ord", function(SF::Ord)),
    ("paramcount", Function(F::ParamCount, &[], T::INTEGER)),
    ("paramstr", Function(F::ParamStr, &[INTEGER], T::ANY_STRING)),
    ("pos", Function(F::Pos, &[STRING, STRING], T::INTEGER)),
    ("random", Function(F::Random, &[INTEGER], T::INTEGER)),
    ("round", Function(F::Round, &[REAL], T::INTEGER)),
    ("sqrt", Function(F::Sqrt, &[REAL], T::REAL)),
    ("trunc", Function(F::Trunc, &[REAL], T::INTEGER)),
    ("upcase", Function(F::Upcase, &[CHAR], T::CHAR)),
    ("assign", Procedure(P::Assign, &[FILE, STRING])),
    ("close", Procedure(P::Close, &[FILE])),
    ("dispose", procedure(SP::Dispose)),
    ("getdate", Procedure(P::GetDate, &[(Var, T::INTEGER); 4])),
    ("gettime", Procedure(P::GetTime, &[(Var, T::INTEGER); 4])),
    ("halt", procedure(SP::Halt)),
    ("new", procedure(SP::New)),
    ("randomize", Procedure(P::Randomize, &[])),
    ("read", procedure(SP::Read { line: false })),
    ("readln", procedure(SP::Read { line: true })),
    ("reset", Procedure(P::Reset, &[FILE])),
    ("rewrite", Procedure(P::Rewrite, &[FILE])),
    ("str", procedure(SP::Str)),
    ("write", procedure(SP::Write { line: false })),
    ("writeln", procedure(SP::Write { line: true })),
];

/// The names that are spelled as in Turbo Pascal.
pub(super) const TURBO: &[(&str, Predeclared)] = &[
    ("byte", Type(T::BYTE)),
    ("longint", Type(T::LONGINT)),
    ("pointer", Type(T::POINTER)),
    ("shortint", Type(T::SHORTINT)),
    ("word", Type(T::WORD)),
    ("maxlongint", Constant(T::LONGINT, i32::MAX as i64)),
    ("mem", Memory(T::BYTE)),
    ("memw", Memory(T::WORD)),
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
];

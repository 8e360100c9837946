//! What a caller can choose about a compilation.

use std::path::PathBuf;

use crate::source::{CodePage, Encoding};

/// How to compile. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The language. With the default, a file whose name ends in `.bas` is Full BASIC.
    pub dialect: Dialect,
    /// The size of Pascal's `integer`.
    pub int_size: IntSize,
    /// The names that `{$IFDEF}` finds defined at the start of every program and unit.
    pub defines: Vec<String>,
    /// Where to look for units and include files that are not beside the file that names them.
    pub include_dirs: Vec<PathBuf>,
    /// The encoding of all source files; `None` detects it for each.
    pub encoding: Option<Encoding>,
    /// The code page for literals in Unicode sources; `None` is 437 if every literal fits, else 932.
    pub codepage: Option<CodePage>,
    /// What a `case` does when no label matches and there is no `otherwise`.
    pub unmatched_case: UnmatchedCase,
    /// The run-time checks to build in.
    pub checks: Checks,
    /// Accept a unit in place of a program. Its module has no entry; it exports the unit's interface, and imports
    /// those of the units that it uses.
    pub allow_unit: bool,
    /// There is no operating system, so a run-time error stops the program without a message.
    pub freestanding: bool,
    /// The units of the run-time library, as pairs of a file name and its text.
    pub runtime: Vec<(String, String)>,
    /// The units that the library has besides for BASIC, likewise.
    pub basic_runtime: Vec<(String, String)>,
}

/// A source language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Cabezon Pascal 0.08, with extensions that change no valid program.
    #[default]
    Cabezon,
    /// ISO 7185 Pascal, level 0, without extensions.
    Iso,
    /// Full BASIC (ECMA-116), with native arithmetic.
    FullBasic,
    /// The same, with the implicit arrays, the base of 0 and the stricter rules of Minimal BASIC (ECMA-55).
    MinimalBasic,
}

/// The size of Pascal's `integer`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntSize {
    /// Two bytes.
    #[default]
    Bits16,
    /// Four bytes, for programs that were written on larger machines.
    Bits32,
}

/// What a `case` does when no label matches and there is no `otherwise`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnmatchedCase {
    /// Stop with a run-time error, as the Cabezon manual says.
    #[default]
    Error,
    /// Nothing, as the original compiler does.
    Ignore,
}

/// Run-time checks; all are off by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checks {
    /// Start every file of the program under `{$R+}`, and make that check value arguments, `for` bounds and what is
    /// read as well.
    pub range: bool,
    /// Stop when the stack runs out.
    pub stack: bool,
    /// Stop on an access through `nil`.
    pub nil: bool,
}

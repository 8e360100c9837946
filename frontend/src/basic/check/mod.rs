//! Looks up names, checks types, and spells each statement out as steps.

/// A list of library arguments, from numbers, strings and variables.
macro_rules! arguments {
    ($($argument:expr),* $(,)?) => { vec![$(crate::basic::flow::Argument::from($argument)),*] };
}

mod assignment;
mod builtin;
mod call;
mod channel;
mod control;
mod data;
mod declaration;
mod emit;
mod exceptions;
mod expression;
mod graphics;
mod input;
mod lines;
mod matrix;
mod output;
mod property;
mod scope;
mod statement;
mod trace;
mod unit;
mod unset;

use std::cell::Cell;
use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use self::scope::Names;
use self::unit::{Body, ModuleScope, UnitScope};
use super::flow::{Program, RoutineId, VarId};
use super::syntax::{RoutineKind, Source};
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::source::{LiteralBytes, Sources, Span};

type Checked<T = ()> = Result<T, Reported>;

/// What the stages before have made of a file.
pub(super) struct Input<'a> {
    pub source: &'a Source,
    pub literals: &'a LiteralBytes,
    pub sources: &'a Sources,
    /// The start of the file, and the name that it gives a program without one.
    pub start: Span,
    pub name: &'a str,
    pub is_minimal: bool,
}

/// Checks a whole program. Fails if it reported an error.
pub(super) fn check(input: Input, diagnostics: &mut Diagnostics) -> Checked<Program> {
    let main = RoutineId::new(0);
    let (routines, variables) = (PrimaryMap::new(), PrimaryMap::new());
    let program = Program { routines, variables, main, uses_files: false, rereads_records: false };
    let mut checker = Checker {
        unit: UnitScope::new(&input.source.main, main, &ModuleScope::default()),
        body: Body::new(main),
        input,
        diagnostics,
        reported: FxHashSet::default(),
        program,
        numbers: Cell::new(0),
        kinds: FxHashMap::default(),
        channel_parameters: FxHashMap::default(),
        externals: Names::default(),
        publics: FxHashMap::default(),
        module: ModuleScope::default(),
    };
    checker.all_units();
    if checker.diagnostics.error_count() > 0 {
        return Err(Reported);
    }
    checker.warn_of_unset_variables();
    Ok(checker.program)
}

struct Checker<'a> {
    input: Input<'a>,
    diagnostics: &'a mut Diagnostics,
    /// Some source is checked twice, and should be told only once.
    reported: FxHashSet<(Span, String)>,
    program: Program,
    /// How many numeric expressions have been made.
    numbers: Cell<usize>,
    /// The main program and the bodies of modules have none.
    kinds: FxHashMap<RoutineId, RoutineKind>,
    /// The number under which its routine knows each parameter that is a channel.
    channel_parameters: FxHashMap<VarId, u16>,
    /// The external routines outside modules.
    externals: Names,
    /// What each module makes public. The main program's is under its name, or the empty one.
    publics: FxHashMap<Rc<str>, Names>,
    module: ModuleScope,
    unit: UnitScope<'a>,
    body: Body,
}

impl Checker<'_> {
    fn report(&mut self, span: Span, diagnostic: Diagnostic) -> Reported {
        if self.reported.insert((span, diagnostic.message().to_owned())) {
            self.diagnostics.report(diagnostic);
        }
        Reported
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.report(span, Diagnostic::error(span, message))
    }

    fn error_with_help(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Reported {
        self.report(span, Diagnostic::error(span, message).with_help(help))
    }

    /// The text at `span`, in backquotes.
    fn quote(&self, span: Span) -> String {
        format!("`{}`", self.input.sources.text(span))
    }
}

/// `count` and a noun that agrees with it.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

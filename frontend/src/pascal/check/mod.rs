//! The checker: from the syntax trees of all units to one typed tree.
//!
//! It checks every interface, those that are used first, and then every implementation. Whatever is faulty is
//! reported once and yields [`Reported`] or [`TypeId::ERROR`], on which all that depends on it fails in silence.

mod assembly;
mod blocks;
mod builtin_functions;
mod builtin_procedures;
mod call;
mod case;
mod conversion;
mod declaration;
mod denoter;
mod describe;
mod expression;
mod files;
mod fold;
mod hardware;
mod initializer;
mod input_output;
mod labels;
mod operator;
mod packed_arrays;
mod place;
mod record;
mod restrictions;
mod routine;
mod routine_parameters;
mod scope;
mod sets;
mod statement;
#[cfg(test)]
mod tests;
mod units;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use self::labels::Labels;
use self::restrictions::Restrictions;
use self::scope::{Binding, Entity, OpenRecord, Scope};
use self::units::{UnitGraph, unit_graph};
use super::dialect::Rules;
use super::predeclared::WIDE_INTEGERS;
use super::syntax::Name;
use super::token::{Symbol, Symbols};
use super::typed::{Expr, LabelId, Program, Routine, RoutineId, TypeId, Types, Unit, UnitId, VarId, VarKind, Variable};
use super::units::Units;
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::source::{Sources, Span};
use crate::{IntSize, Options};

type Checked<T> = Result<T, Reported>;

/// Checks a whole program. Fails if it reported an error.
pub(super) fn check(
    units: &Units,
    options: &Options,
    symbols: &mut Symbols,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Program> {
    let languages = [
        Language::new(Rules::of(options.dialect), options.int_size, symbols),
        Language::new(Rules::LIBRARY, IntSize::Bits16, symbols),
    ];
    let program = empty_program(units, sources);
    let mut checker = Checker {
        units,
        sources,
        symbols,
        diagnostics,
        unit_graph: unit_graph(units),
        unit: program.routines[program.main].unit,
        program,
        exports: SecondaryMap::new(),
        scopes: Vec::new(),
        languages,
        packed: FxHashSet::default(),
        holds_file: FxHashSet::from_iter([TypeId::TEXT]),
        named_files: FxHashSet::default(),
        group_starts: FxHashSet::default(),
        restrictions: Restrictions::default(),
        initializer_end: None,
        open_records: Vec::new(),
        with_count: 0,
        constants: Vec::new(),
        fields: FxHashMap::default(),
        awaiting_body: FxHashMap::default(),
        pending_pointers: None,
        labels: Labels::default(),
        data_size: 0,
        routine: None,
        in_interface: false,
        in_constant: false,
        loop_depth: 0,
    };
    checker.all_units();
    if checker.diagnostics.error_count() > 0 { Err(Reported) } else { Ok(checker.program) }
}

/// The Pascal that a unit is written in.
struct Language {
    rules: &'static Rules,
    /// The least type that integer arithmetic is done in.
    integer: TypeId,
    predeclared: FxHashMap<Symbol, Binding>,
}

impl Language {
    fn new(rules: &'static Rules, int_size: IntSize, symbols: &mut Symbols) -> Self {
        let (integer, changed) = match int_size {
            IntSize::Bits16 => (TypeId::INTEGER, [].as_slice()),
            IntSize::Bits32 => (TypeId::LONGINT, WIDE_INTEGERS),
        };
        let bind = |(name, meaning): &(&str, _)| {
            let meaning = changed.iter().find(|(other, _)| other == name).map_or(meaning, |(_, meaning)| meaning);
            (symbols.intern(name), Binding::predeclared(*meaning))
        };
        Self { rules, integer, predeclared: rules.predeclared.iter().copied().flatten().map(bind).collect() }
    }
}

struct Checker<'a> {
    units: &'a Units,
    sources: &'a Sources,
    symbols: &'a Symbols,
    diagnostics: &'a mut Diagnostics,

    unit_graph: UnitGraph,
    program: Program,
    /// What each interface declares, in order; empty until it has been checked.
    exports: SecondaryMap<UnitId, Vec<(Symbol, Binding)>>,
    /// Outermost first.
    scopes: Vec<Scope>,
    /// The enclosing `with` statements, outermost first.
    open_records: Vec<OpenRecord>,
    with_count: usize,
    /// The values of the named constants.
    constants: Vec<Expr>,
    /// The type and offset of each field of each record type.
    fields: FxHashMap<(TypeId, Symbol), (TypeId, u32)>,
    /// The routines that have only a heading so far, with the names of their parameters.
    awaiting_body: FxHashMap<RoutineId, Vec<Name>>,
    /// Within a `type` section: the pointer types whose targets are looked up at its end.
    pending_pointers: Option<Vec<(TypeId, Name)>>,
    labels: Labels,
    /// That of the program, then that of the run-time library.
    languages: [Language; 2],
    /// The types that were declared `packed`, which changes no layout.
    packed: FxHashSet<TypeId>,
    /// The types that are files, or have one among their parts.
    holds_file: FxHashSet<TypeId>,
    /// The variables that some `assign` names.
    named_files: FxHashSet<VarId>,
    /// The parameters that are the first of their group.
    group_starts: FxHashSet<VarId>,
    restrictions: Restrictions,
    /// Within the statements of a unit: the label after them.
    initializer_end: Option<LabelId>,
    /// The bytes taken by the program's globals so far, huge ones apart.
    data_size: u64,
    unit: UnitId,
    /// `None` at the outermost level, the main block included.
    routine: Option<RoutineId>,
    in_interface: bool,
    /// Within a constant expression, where integer arithmetic is exact rather than wrapping.
    in_constant: bool,
    loop_depth: usize,
}

/// A program with its units, an empty main block, `input` and `output`.
fn empty_program(units: &Units, sources: &Sources) -> Program {
    let unit = UnitId::new(0);
    let span = units.modules[unit].syntax.name.span;
    let mut routines = PrimaryMap::new();
    let main = routines.push(Routine::new(sources.text(span), span, unit));
    let mut variables = PrimaryMap::new();
    let [input, output] = ["input", "output"].map(|name| {
        let kind = VarKind::Global { exported: false, initial: None };
        variables.push(Variable::new(name, span, TypeId::TEXT, kind, unit))
    });
    let is_unit = units.modules[unit].syntax.body.is_none();
    let units = units
        .modules
        .values()
        .map(|module| Unit { name: sources.text(module.syntax.name.span).to_owned(), is_runtime: module.is_runtime });
    Program {
        types: Types::predeclared(),
        units: units.collect(),
        routines,
        variables,
        labels: PrimaryMap::new(),
        main,
        is_unit,
        input,
        output,
        bound_files: Vec::new(),
        runtime_routines: FxHashMap::default(),
        runtime_variables: FxHashMap::default(),
    }
}

impl<'a> Checker<'a> {
    fn types(&self) -> &Types {
        &self.program.types
    }

    fn variable(&self, id: VarId) -> &Variable {
        &self.program.variables[id]
    }

    /// The routine, or main block, that statements here belong to.
    fn block(&self) -> RoutineId {
        self.routine.unwrap_or(self.program.main)
    }

    fn in_runtime(&self) -> bool {
        self.program.units[self.unit].is_runtime
    }

    fn language(&self) -> &Language {
        &self.languages[usize::from(self.in_runtime())]
    }

    fn rules(&self) -> &'static Rules {
        self.language().rules
    }

    fn spelling(&self, name: Name) -> &'a str {
        self.sources.text(name.span)
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        self.diagnostics.report(diagnostic)
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        Err(self.report(Diagnostic::error(span, message)))
    }

    fn fail_with_help<T>(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Checked<T> {
        Err(self.report(Diagnostic::error(span, message).with_help(help)))
    }

    /// Users cannot act on a warning about the run-time library, so it gets none.
    fn warn(&mut self, span: Span, message: impl Into<String>) {
        if !self.in_runtime() {
            self.report(Diagnostic::warning(span, message));
        }
    }

    /// Fails because `name` means `entity`, where something else is `wanted`.
    fn wrong_kind<T>(&mut self, name: Name, entity: Entity, wanted: &str) -> Checked<T> {
        let message = format!("`{}` is {}, not {wanted}", self.spelling(name), self.describe_entity(entity));
        self.fail(name.span, message)
    }
}

/// Collects every result before failing, so that each reports its own error.
fn all<T>(results: impl Iterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let mut failed = false;
    let items = results.filter_map(|result| result.inspect_err(|_| failed = true).ok()).collect();
    if failed { Err(Reported) } else { Ok(items) }
}

//! Scans and parses a program, every unit that it reaches through `uses`, and the run-time library.

use std::path::Path;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::dialect::Rules;
use super::parse::parse;
use super::scan::Scanner;
use super::syntax::{Declaration, Module, Name};
use super::token::{Switches, Symbol, Symbols};
use super::typed::UnitId;
use crate::Options;
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::source::{FileId, LiteralBytes, Literals, Loader};

/// The most units in a program.
const MAX_UNITS: usize = 1000;
/// DOS cuts a file name to this many characters before its extension.
const DOS_NAME_LENGTH: usize = 8;

/// The syntax of a whole program.
pub(super) struct Units {
    /// The program first.
    pub modules: PrimaryMap<UnitId, ParsedUnit>,
    pub literals: LiteralBytes,
    /// Keyed by whether the unit is in the run-time library, whose names are apart from the user's.
    by_name: FxHashMap<(bool, Symbol), UnitId>,
}

/// A program or a unit.
pub(super) struct ParsedUnit {
    pub syntax: Module,
    pub is_runtime: bool,
}

impl Units {
    /// The units that `names` in a `uses` clause of `user` stand for.
    pub fn resolve<'a>(&'a self, user: UnitId, names: &'a [Name]) -> impl Iterator<Item = UnitId> + 'a {
        let is_runtime = self.modules[user].is_runtime;
        names.iter().map(move |name| self.by_name[&(is_runtime, name.symbol)])
    }

    /// The units that the interface of `unit` uses.
    pub fn interface_uses(&self, unit: UnitId) -> impl Iterator<Item = UnitId> {
        let clauses = self.modules[unit].syntax.interface.iter().filter_map(|declaration| match declaration {
            Declaration::Uses(names) => Some(names),
            _ => None,
        });
        clauses.flat_map(move |names| self.resolve(unit, names))
    }
}

/// Reads the program at `path` and all that it needs. Fails if any of it has a syntax error or is missing.
pub(super) fn read(
    path: &Path,
    options: &Options,
    loader: &mut Loader,
    symbols: &mut Symbols,
    diagnostics: &mut Diagnostics,
) -> Result<Units, Reported> {
    let mut literals = Literals::default();
    let scanner = Scanner {
        loader,
        diagnostics,
        symbols,
        literals: &mut literals,
        rules: Rules::of(options.dialect),
        defines: &options.defines,
    };
    let mut reader = Reader { scanner, options, modules: PrimaryMap::new(), by_name: FxHashMap::default() };
    reader.read_program(path)?;
    reader.read_runtime();
    let Reader { modules, by_name, .. } = reader;
    let by_name: Result<_, _> = by_name.into_iter().map(|(key, unit)| Ok((key, unit?))).collect();
    let literals = literals.finish(options, diagnostics);
    if diagnostics.error_count() > 0 { Err(Reported) } else { Ok(Units { modules, literals, by_name: by_name? }) }
}

struct Reader<'a, 'files> {
    scanner: Scanner<'a, 'files>,
    options: &'a Options,
    modules: PrimaryMap<UnitId, ParsedUnit>,
    by_name: FxHashMap<(bool, Symbol), Result<UnitId, Reported>>,
}

impl Reader<'_, '_> {
    fn read_program(&mut self, path: &Path) -> Result<(), Reported> {
        let file = self.scanner.loader.load(path, None).map_err(|error| self.report(error))?;
        let syntax = self.parse(file)?;
        if syntax.body.is_none() && !self.options.allow_unit {
            let error = Diagnostic::error(syntax.name.span, "this is a unit, not a program");
            return Err(self.report(error.with_help("compile the program that uses it; its units are found by name")));
        }
        let mut wanted = syntax.used_units.clone();
        let unit_name = syntax.body.is_none().then_some(syntax.name.symbol);
        let first = self.modules.push(ParsedUnit { syntax, is_runtime: false });
        self.by_name.extend(unit_name.map(|name| ((false, name), Ok(first))));
        let mut next = 0;
        while let Some(&name) = wanted.get(next) {
            next += 1;
            if self.by_name.contains_key(&(false, name.symbol)) {
                continue;
            }
            if self.by_name.len() == MAX_UNITS {
                let error = Diagnostic::error(name.span, format!("the program has more than {MAX_UNITS} units"));
                return Err(self.report(error.with_help("merge some of them")));
            }
            let unit = self.read_unit(name).map(|syntax| {
                wanted.extend(&syntax.used_units);
                self.modules.push(ParsedUnit { syntax, is_runtime: false })
            });
            self.by_name.insert((false, name.symbol), unit);
        }
        Ok(())
    }

    fn read_unit(&mut self, name: Name) -> Result<Module, Reported> {
        let loader = &mut *self.scanner.loader;
        let spelling = loader.sources().text(name.span).to_owned();
        let dos_name: String = spelling.chars().take(DOS_NAME_LENGTH).collect();
        let found =
            [&spelling, &dos_name].into_iter().find_map(|stem| loader.find(&format!("{stem}.pas"), name.span.file));
        let path = found.ok_or_else(|| {
            Diagnostic::error(name.span, format!("cannot find the unit `{spelling}`"))
                .with_help(format!("put `{spelling}.pas` beside this file, or name its directory with `-I`"))
        });
        let file = path.and_then(|path| loader.load(&path, Some(name.span))).map_err(|error| self.report(error))?;
        let syntax = self.parse(file)?;
        let fault = if syntax.body.is_some() {
            format!("`{spelling}` is a program, not a unit")
        } else if syntax.name.symbol != name.symbol {
            format!("the file for the unit `{spelling}` holds a unit of another name")
        } else {
            return Ok(syntax);
        };
        Err(self.report(Diagnostic::error(name.span, fault).with_related(syntax.name.span, "declared here")))
    }

    fn read_runtime(&mut self) {
        (self.scanner.rules, self.scanner.defines) = (Rules::LIBRARY, &[]);
        let mut wanted = Vec::<Name>::new();
        let errors_before = self.scanner.diagnostics.error_count();
        for (name, text) in &self.options.runtime {
            let file = self.scanner.loader.add_runtime(name, text);
            let Ok(syntax) = self.parse(file) else { continue };
            if syntax.body.is_some() || self.by_name.contains_key(&(true, syntax.name.symbol)) {
                self.report(Diagnostic::error(syntax.name.span, "each run-time file must be a unit with its own name"));
            }
            wanted.extend(&syntax.used_units);
            let key = (true, syntax.name.symbol);
            self.by_name.insert(key, Ok(self.modules.push(ParsedUnit { syntax, is_runtime: true })));
        }
        if self.scanner.diagnostics.error_count() > errors_before {
            return;
        }
        for name in wanted {
            if !self.by_name.contains_key(&(true, name.symbol)) {
                self.report(Diagnostic::error(name.span, "the run-time library has no such unit"));
            }
        }
    }

    fn parse(&mut self, file: FileId) -> Result<Module, Reported> {
        let is_runtime = self.scanner.loader.sources().file(file).is_runtime();
        let check_range = self.options.checks.range && !is_runtime;
        let switches = Switches { check_io: true, check_range, check_every_range: check_range };
        let tokens = self.scanner.scan(file, switches)?;
        parse(
            &tokens,
            self.scanner.rules,
            self.scanner.loader.sources(),
            self.scanner.symbols,
            self.scanner.diagnostics,
        )
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        self.scanner.diagnostics.report(error)
    }
}

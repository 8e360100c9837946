//! Prints a module's header, its globals and the heads of its functions.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::EntityRef;

use super::FORMAT_VERSION;
use super::names::{Labels, Quoted, QuotedBytes, Symbol};
use super::print_body::Body;
use crate::{Convention, FuncId, Function, Global, Inlining, Linkage, Module, Placement, Position};

/// The text of a module or of one function, to be formatted with `{}`.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub(super) module: &'a Module,
    function: Option<&'a Function>,
    positions: bool,
    by_index: bool,
}

impl Module {
    /// The text of the whole module, which is also what `{}` formats.
    pub fn text(&self) -> Text<'_> {
        Text { module: self, function: None, positions: true, by_index: false }
    }

    /// The text of one function, which refers to this module's functions and globals.
    pub fn function_text<'a>(&'a self, function: &'a Function) -> Text<'a> {
        Text { function: Some(function), ..self.text() }
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.text().fmt(f)
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.function {
            Some(function) => self.write_function(f, function),
            None => self.write_module(f),
        }
    }
}

impl Text<'_> {
    /// Leaves out source positions and the files that they refer to.
    pub fn without_positions(self) -> Self {
        Text { positions: false, ..self }
    }

    /// Numbers values and blocks by their indices, not by their order, so that they keep their labels through a pass.
    pub fn numbered_by_index(self) -> Self {
        Text { by_index: true, ..self }
    }

    fn write_module(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let module = self.module;
        writeln!(f, "mir {FORMAT_VERSION}")?;
        if !module.name.is_empty() {
            writeln!(f, "module {}", Symbol(&module.name))?;
        }
        if module.stack_bytes != Module::new("").stack_bytes {
            writeln!(f, "stack {}", module.stack_bytes)?;
        }
        for (keyword, id) in [("entry", module.entry), ("trap", module.trap_handler)] {
            if let Some(id) = id {
                writeln!(f, "{keyword} {}", self.function_name(id))?;
            }
        }
        for (id, name) in module.files.iter().filter(|_| self.positions) {
            writeln!(f, "file {} {}", id.index(), Quoted(name))?;
        }
        if !module.globals.is_empty() {
            writeln!(f)?;
        }
        module.globals.values().try_for_each(|global| write_global(f, global))?;
        for (id, code) in &module.assembly {
            writeln!(f, "\nassembly {} {{", id.index())?;
            for (text, position) in &code.lines {
                write!(f, "    {}", Quoted(text))?;
                self.write_position(f, *position)?;
                writeln!(f)?;
            }
            writeln!(f, "}}")?;
        }
        module.functions.values().try_for_each(|function| {
            writeln!(f)?;
            self.write_function(f, function)
        })
    }

    fn write_function(&self, f: &mut Formatter<'_>, function: &Function) -> fmt::Result {
        let labels = Labels::new(function, self.by_index);
        let body = Body { text: self, function, labels: &labels };
        write!(f, "func @{}(", Symbol(&function.name))?;
        if function.has_body() {
            body.write_params(f, function.entry())?;
        } else {
            write_list(f, &function.signature.params)?;
        }
        f.write_str(")")?;
        if !function.signature.results.is_empty() {
            f.write_str(" -> ")?;
            write_list(f, &function.signature.results)?;
        }
        if let Convention::Stack { far, kept_args, segment } = &function.signature.convention {
            write!(f, " stack({}, {kept_args}, {})", if *far { "far" } else { "near" }, Quoted(segment))?;
        } else if function.signature.convention == Convention::Interrupt {
            f.write_str(" interrupt")?;
        }
        match function.inlining {
            Inlining::Auto => {}
            Inlining::Always => f.write_str(" inline")?,
            Inlining::Never => f.write_str(" noinline")?,
        }
        write_linkage(f, &function.linkage)?;
        self.write_position(f, function.position)?;
        if function.has_body() { writeln!(f, " {{\n{body}}}") } else { writeln!(f) }
    }

    pub(super) fn function_name(&self, id: FuncId) -> impl Display {
        fmt::from_fn(move |f| match self.module.functions.get(id) {
            Some(function) => write!(f, "@{}", Symbol(&function.name)),
            None => write!(f, "@removed.{}", id.index()),
        })
    }

    pub(super) fn write_position(&self, f: &mut Formatter<'_>, position: Position) -> fmt::Result {
        match position.file.index() {
            _ if !self.positions || position.line == 0 => Ok(()),
            0 => write!(f, " !{}:{}", position.line, position.column),
            file => write!(f, " !{file}:{}:{}", position.line, position.column),
        }
    }
}

fn write_global(f: &mut Formatter<'_>, global: &Global) -> fmt::Result {
    write!(f, "{} @{}: {}", if global.constant { "const" } else { "global" }, Symbol(&global.name), global.size)?;
    match global.placement {
        Placement::Near => {}
        Placement::Far => f.write_str(" far")?,
        Placement::Any => f.write_str(" any")?,
    }
    write_linkage(f, &global.linkage)?;
    if let Some(contents) = &global.contents {
        let end = contents.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        write!(f, " = {}", QuotedBytes(&contents[..end]))?;
    }
    writeln!(f)
}

fn write_linkage(f: &mut Formatter<'_>, linkage: &Linkage) -> fmt::Result {
    match linkage {
        Linkage::Local => Ok(()),
        Linkage::Export(symbol) => write!(f, " export {}", Quoted(symbol)),
        Linkage::Import(symbol) => write!(f, " import {}", Quoted(symbol)),
    }
}

/// Writes `items` with commas between them.
pub(super) fn write_list(f: &mut Formatter<'_>, items: impl IntoIterator<Item: Display>) -> fmt::Result {
    items
        .into_iter()
        .enumerate()
        .try_for_each(|(index, item)| write!(f, "{}{item}", if index == 0 { "" } else { ", " }))
}

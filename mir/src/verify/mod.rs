//! Checks everything that the rest of the compiler takes for granted about a module.

mod body;
mod types;

use std::fmt;

use rustc_hash::FxHashSet;

use crate::{Convention, Function, Global, Linkage, Module, Position, Signature, Type};

/// The first fault found in a module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct VerifyError {
    /// The name of the function at fault, unless the fault is elsewhere.
    pub function: Option<String>,
    /// What is wrong and where. Blocks are numbered by their order in the function, as its text numbers them.
    pub message: String,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.function {
            Some(function) => write!(f, "in @{function}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

type Checked = Result<(), String>;

/// Returns the formatted message as an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}
use ensure;

/// Checks that `module` is well formed. Unreachable blocks are allowed, and are excused only from dominance.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    check_declarations(module).map_err(|message| VerifyError { function: None, message })?;
    module.functions.values().try_for_each(|function| verify_function(module, function))
}

/// Checks one function, which refers to the functions, globals and files of `module`.
pub fn verify_function(module: &Module, function: &Function) -> Result<(), VerifyError> {
    check_function(module, function).map_err(|message| VerifyError { function: Some(function.name.clone()), message })
}

fn check_declarations(module: &Module) -> Checked {
    let functions = module.functions.values().map(|function| (&function.name, &function.linkage));
    let globals = module.globals.values().map(|global| (&global.name, &global.linkage));
    let (mut names, mut exports) = (FxHashSet::default(), FxHashSet::default());
    for (name, linkage) in functions.chain(globals) {
        ensure!(names.insert(name), "two functions or globals are named @{name}");
        if let Linkage::Export(symbol) = linkage {
            ensure!(exports.insert(symbol), "the symbol {symbol} is exported twice");
        }
    }
    module.globals.values().try_for_each(check_global)?;
    module.assembly.values().flat_map(|code| &code.lines).try_for_each(|line| check_position(module, line.1))?;

    let roles = [("entry", module.entry, &[][..]), ("trap handler", module.trap_handler, &[Type::I16, Type::I16])];
    for (role, id, params) in roles {
        let Some(id) = id else { continue };
        let function = module.functions.get(id).ok_or_else(|| format!("the {role} is not a function of the module"))?;
        let name = &function.name;
        ensure!(function.has_body(), "the {role}, @{name}, has no body");
        ensure!(
            function.signature == Signature::new(params, &[]),
            "the {role}, @{name}, must take {}, give nothing, and have the internal convention",
            types::list(params)
        );
    }
    Ok(())
}

fn check_global(global: &Global) -> Checked {
    let Global { name, size, .. } = global;
    if let Some(contents) = &global.contents {
        ensure!(contents.len() == *size as usize, "@{name} has {size} bytes, but {} of contents", contents.len());
        ensure!(!matches!(global.linkage, Linkage::Import(_)), "@{name} is imported, but has contents");
    }
    Ok(())
}

fn check_function(module: &Module, function: &Function) -> Checked {
    let Signature { params, results, convention } = &function.signature;
    check_results(results)?;
    if let Convention::Stack { kept_args, .. } = convention {
        ensure!(usize::from(*kept_args) <= params.len(), "it keeps more arguments on the stack than it has");
        ensure!(
            matches!(results[..], [] | [_] | [Type::Ptr | Type::I16, Type::I16]),
            "the stack convention gives one value, or an offset and a segment"
        );
    }
    if *convention == Convention::Interrupt {
        ensure!(
            params[..] == [Type::I16, Type::Ptr] && results.is_empty() && function.linkage == Linkage::Local,
            "an interrupt handler is local, takes (i16, ptr) and gives nothing"
        );
    }
    check_position(module, function.position)?;
    if matches!(function.linkage, Linkage::Import(_)) {
        ensure!(!function.has_body(), "it is imported, but has a body");
        return Ok(());
    }
    ensure!(function.has_body(), "it has no body, but is not imported");
    body::check(module, function)
}

fn check_results(results: &[Type]) -> Checked {
    let words: usize =
        results.iter().filter(|&&ty| ty != Type::F64).map(|ty| usize::from(ty.bytes().div_ceil(2))).sum();
    let floats = results.iter().filter(|&&ty| ty == Type::F64).count();
    ensure!(words <= 4 && floats <= 1, "the results {} are more than four words and one f64", types::list(results));
    Ok(())
}

fn check_position(module: &Module, position: Position) -> Checked {
    let is_known = position.line == 0 || module.files.is_valid(position.file);
    ensure!(is_known, "a position is in file {}, which is not declared", position.file.as_u32());
    Ok(())
}

//! What all files share: errors, which wait for `ioresult` under `{$I-}` and are flaws anywhere else.

use super::memory::{Value, WORLD};
use super::{Evaluator, Flaw, Flow, require};
use crate::model::*;

/// The only file that is sure not to exist, as programs share a directory.
pub(crate) const ABSENT_FILE: &str = "absent.dat";

#[derive(Clone, Copy)]
pub(super) enum IoError {
    NotFound = 2,
    PastEnd = 100,
    NotOpen = 103,
    NotReading = 104,
    NotWriting = 105,
}

/// The result of a step that may fail in a way that the program can find out about.
pub(super) type Attempt<T> = Flow<Result<T, IoError>>;

impl Evaluator<'_> {
    pub(super) fn file_operation(&mut self, operation: Builtin, arguments: &[Expr]) -> Flow<Value> {
        self.memory.log.record(WORLD, 1, true);
        self.spend(30 * arguments.len() as u32)?;
        let value = match arguments {
            [file, items @ ..] if file.ty.component().is_some() => self.typed_operation(operation, file, items)?,
            _ => self.text_operation(operation, arguments)?,
        };
        require(!self.checks_io || self.pending_error.is_none(), Flaw::Domain)?;
        Ok(value)
    }

    /// Performs one step of input or output, unless an error is pending. Gives nothing if one is afterwards.
    pub(super) fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Attempt<T>) -> Flow<Option<T>> {
        if self.pending_error.is_some() {
            return Ok(None);
        }
        Ok(step(self)?.map_err(|error| self.pending_error = Some(error)).ok())
    }

    /// `ioresult`.
    pub(super) fn take_error(&mut self) -> Value {
        self.memory.log.record(WORLD, 1, true);
        Value::Ordinal(self.pending_error.take().map_or(0, |error| error as i64))
    }
}

//! Typed files, each a list of values and a position in it.

use std::collections::BTreeMap;

use super::files::{ABSENT_FILE, Attempt, IoError};
use super::memory::{Address, Value, WORLD};
use super::{Evaluator, Flaw, Flow, require};
use crate::model::*;

/// A file that is open.
struct Cursor {
    position: usize,
    /// Whether the buffer variable shows the component at `position`, as it does unless the last step wrote.
    is_reading: bool,
}

#[derive(Default)]
pub(super) struct TypedFiles {
    /// By the address of the variable: the name, and the cursor while it is open.
    variables: BTreeMap<Address, (Vec<u8>, Option<Cursor>)>,
    disk: BTreeMap<Vec<u8>, Vec<Value>>,
}

impl TypedFiles {
    fn assign(&mut self, file: Address, name: &[u8]) -> Flow {
        let is_abandoned =
            self.variables.iter().any(|(&at, (other, cursor))| cursor.is_some() && (at == file || other == name));
        require(!name.is_empty() && !is_abandoned, Flaw::Domain)?;
        self.variables.insert(file, (name.to_vec(), None));
        Ok(())
    }

    /// `reset`, `rewrite` or `close`.
    fn reopen(&mut self, file: Address, operation: Builtin) -> Attempt<()> {
        let (name, cursor) = self.variables.get_mut(&file).ok_or(Flaw::Domain)?;
        *cursor = None;
        match operation {
            Builtin::Close => return Ok(Ok(())),
            Builtin::Reset if name == ABSENT_FILE.as_bytes() => return Ok(Err(IoError::NotFound)),
            Builtin::Rewrite if name != ABSENT_FILE.as_bytes() => _ = self.disk.insert(name.clone(), Vec::new()),
            _ => require(self.disk.contains_key(name), Flaw::Domain)?,
        }
        *cursor = Some(Cursor { position: 0, is_reading: operation == Builtin::Reset });
        Ok(Ok(()))
    }

    fn if_open<T>(
        &mut self,
        file: Address,
        step: impl FnOnce(&mut Vec<Value>, &mut Cursor) -> Attempt<T>,
    ) -> Attempt<T> {
        match self.variables.get_mut(&file).ok_or(Flaw::Domain)? {
            (name, Some(cursor)) => step(self.disk.get_mut(name).ok_or(Flaw::Domain)?, cursor),
            (_, None) => Ok(Err(IoError::NotOpen)),
        }
    }

    fn read(&mut self, file: Address) -> Attempt<Value> {
        self.if_open(file, |components, cursor| {
            let value = components.get(cursor.position).cloned();
            *cursor = Cursor { position: cursor.position + usize::from(value.is_some()), is_reading: true };
            Ok(value.ok_or(IoError::PastEnd))
        })
    }

    fn write(&mut self, file: Address, value: Value) -> Attempt<()> {
        self.if_open(file, |components, cursor| {
            match components.get_mut(cursor.position) {
                Some(component) => *component = value,
                None => components.push(value),
            }
            *cursor = Cursor { position: cursor.position + 1, is_reading: false };
            Ok(Ok(()))
        })
    }

    fn seek(&mut self, file: Address, position: i64) -> Attempt<()> {
        self.if_open(file, |components, cursor| {
            require((0..=components.len() as i64).contains(&position), Flaw::Domain)?;
            *cursor = Cursor { position: position as usize, is_reading: true };
            Ok(Ok(()))
        })
    }

    /// `eof`, `filepos` or `filesize`.
    fn ask(&mut self, file: Address, function: Builtin) -> Attempt<i64> {
        self.if_open(file, |components, cursor| {
            cursor.is_reading |= function == Builtin::Eof;
            Ok(Ok(match function {
                Builtin::Eof => (cursor.position == components.len()).into(),
                Builtin::FilePos => cursor.position as i64,
                _ => components.len() as i64,
            }))
        })
    }
}

impl Evaluator<'_> {
    pub(super) fn typed_operation(&mut self, operation: Builtin, variable: &Expr, items: &[Expr]) -> Flow<Value> {
        let (file, component) = (self.address(variable)?, variable.ty.component().ok_or(Flaw::Domain)?);
        match operation {
            Builtin::Assign => {
                let name = self.value(&items[0])?;
                self.typed_files.assign(file, name.string()?)?;
            }
            Builtin::Reset | Builtin::Rewrite | Builtin::Close => {
                _ = self.attempt(|this| this.typed_files.reopen(file, operation))?
            }
            Builtin::Seek => {
                let position = self.ordinal(&items[0])?;
                self.attempt(|this| this.typed_files.seek(file, position))?;
            }
            Builtin::Get => _ = self.attempt(|this| this.typed_files.read(file))?,
            Builtin::Read => {
                for item in items {
                    if let Some(value) = self.attempt(|this| this.typed_files.read(file))? {
                        let address = self.address(item)?;
                        self.memory.store(address, &item.ty, value)?;
                    }
                }
            }
            Builtin::Write => {
                for item in items {
                    let value = self.as_assigned(item, component)?;
                    self.attempt(|this| this.typed_files.write(file, value))?;
                }
            }
            _ => {
                let answer = self.attempt(|this| this.typed_files.ask(file, operation))?;
                return Ok(Value::Ordinal(answer.or((operation == Builtin::Eof).then_some(1)).ok_or(Flaw::Domain)?));
            }
        }
        Ok(Value::Nothing)
    }

    pub(super) fn buffer_variable(&mut self, variable: &Expr) -> Flow<Value> {
        self.memory.log.record(WORLD, 1, true);
        require(self.pending_error.is_none(), Flaw::Domain)?;
        let file = self.address(variable)?;
        let shown = self.typed_files.if_open(file, |components, cursor| {
            Ok(Ok(components.get(cursor.position).filter(|_| cursor.is_reading).cloned()))
        })?;
        Ok(shown.ok().flatten().ok_or(Flaw::Domain)?)
    }

    /// What a variable of type `ty` holds once `source` is assigned to it.
    fn as_assigned(&mut self, source: &Expr, ty: &Type) -> Flow<Value> {
        let (value, variable) = (self.value(source)?, self.memory.allocate(ty.size()));
        self.memory.store(variable, ty, value)?;
        self.memory.load(variable, ty)
    }
}

//! Text files: what `write` prints and what `read` accepts.

use std::collections::{BTreeMap, VecDeque};

use super::files::{ABSENT_FILE, Attempt, IoError};
use super::memory::{Address, NIL, Value, WORLD};
use super::{Evaluator, Flaw, Flow, require};
use crate::model::*;

const STANDARD_INPUT: Address = NIL;
const STANDARD_OUTPUT: Address = WORLD;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Closed,
    Reading,
    Writing,
}

#[derive(Default)]
struct File {
    name: Vec<u8>,
    mode: Mode,
    /// What is left to read, or what was written.
    bytes: VecDeque<u8>,
}

pub(super) struct Files {
    /// By the address of the variable.
    variables: BTreeMap<Address, File>,
    /// The contents of the files that were written and closed, by name.
    disk: BTreeMap<Vec<u8>, VecDeque<u8>>,
}

impl Files {
    pub fn new(input: &str) -> Files {
        let input = File { mode: Mode::Reading, bytes: input.bytes().collect(), ..File::default() };
        let output = File { mode: Mode::Writing, ..File::default() };
        Files { variables: [(STANDARD_INPUT, input), (STANDARD_OUTPUT, output)].into(), disk: BTreeMap::new() }
    }

    pub fn into_output(mut self) -> Vec<u8> {
        self.variables.remove(&STANDARD_OUTPUT).unwrap_or_default().bytes.into()
    }

    fn stream(&mut self, file: Address, mode: Mode) -> Attempt<&mut VecDeque<u8>> {
        let file = self.variables.get_mut(&file).ok_or(Flaw::Domain)?;
        Ok(match file.mode {
            _ if file.mode == mode => Ok(&mut file.bytes),
            Mode::Closed => Err(IoError::NotOpen),
            Mode::Reading => Err(IoError::NotWriting),
            Mode::Writing => Err(IoError::NotReading),
        })
    }

    fn set_mode(&mut self, file: Address, mode: Mode) -> Attempt<()> {
        let file = self.variables.get_mut(&file).ok_or(Flaw::Domain)?;
        if file.name == ABSENT_FILE.as_bytes() && mode != Mode::Closed {
            return require(mode == Mode::Reading, Flaw::Domain).map(|()| Err(IoError::NotFound));
        }
        let bytes = std::mem::take(&mut file.bytes);
        if std::mem::replace(&mut file.mode, mode) == Mode::Writing {
            self.disk.insert(file.name.clone(), bytes);
        }
        if mode == Mode::Reading {
            file.bytes = self.disk.get(&file.name).ok_or(Flaw::Domain)?.clone();
        }
        Ok(Ok(()))
    }

    fn assign(&mut self, file: Address, name: &[u8]) -> Flow {
        let is_abandoned =
            self.variables.iter().any(|(&at, other)| other.mode != Mode::Closed && (at == file || other.name == name));
        require(!name.is_empty() && !is_abandoned, Flaw::Domain)?;
        self.variables.insert(file, File { name: name.to_vec(), ..File::default() });
        Ok(())
    }
}

impl Evaluator<'_> {
    pub(super) fn text_operation(&mut self, operation: Builtin, arguments: &[Expr]) -> Flow<Value> {
        let (file, items) = match arguments {
            [file, items @ ..] if file.ty == Type::Text => (self.address(file)?, items),
            _ if matches!(operation, Builtin::Write | Builtin::WriteLn) => (STANDARD_OUTPUT, arguments),
            _ => (STANDARD_INPUT, arguments),
        };
        match operation {
            Builtin::Assign => {
                let name = self.value(&items[0])?;
                self.files.assign(file, name.string()?)?;
            }
            Builtin::Reset => _ = self.attempt(|this| this.files.set_mode(file, Mode::Reading))?,
            Builtin::Rewrite => _ = self.attempt(|this| this.files.set_mode(file, Mode::Writing))?,
            Builtin::Close => _ = self.attempt(|this| this.files.set_mode(file, Mode::Closed))?,
            Builtin::Eof => {
                let is_empty = self.on_stream(file, Mode::Reading, |stream| Ok(stream.is_empty()))?;
                return Ok(Value::Ordinal(is_empty.unwrap_or(true).into()));
            }
            Builtin::Read | Builtin::ReadLn => self.read(file, items, operation == Builtin::ReadLn)?,
            _ => self.write(file, items, operation == Builtin::WriteLn)?,
        }
        Ok(Value::Nothing)
    }

    fn on_stream<T>(
        &mut self,
        file: Address,
        mode: Mode,
        step: impl FnOnce(&mut VecDeque<u8>) -> Flow<T>,
    ) -> Flow<Option<T>> {
        self.attempt(|this| match this.files.stream(file, mode)? {
            Ok(stream) => step(stream).map(Ok),
            Err(error) => Ok(Err(error)),
        })
    }

    fn read(&mut self, file: Address, items: &[Expr], line: bool) -> Flow {
        for item in items {
            let address = self.address(item)?;
            if let Some(value) = self.on_stream(file, Mode::Reading, |stream| read_item(stream, &item.ty))? {
                self.memory.store(address, &item.ty, value)?;
            }
        }
        if line {
            self.on_stream(file, Mode::Reading, |stream| {
                take_while(stream, |byte| byte != b'\n').map(|_| stream.pop_front())
            })?;
        }
        Ok(())
    }

    fn write(&mut self, file: Address, items: &[Expr], line: bool) -> Flow {
        for item in items {
            let is_formatted = matches!(item.op, Op::Format);
            let text = self.formatted(if is_formatted { &item.operands } else { std::slice::from_ref(item) })?;
            self.append(file, text.string()?)?;
        }
        self.append(file, if line { b"\r\n" } else { b"" })
    }

    fn append(&mut self, file: Address, text: &[u8]) -> Flow {
        self.attempt(|this| Ok(this.files.stream(file, Mode::Writing)?.map(|stream| stream.extend(text)))).map(drop)
    }

    /// The text of a value, given with its width and decimals if it has any.
    pub(super) fn formatted(&mut self, parts: &[Expr]) -> Flow<Value> {
        let values = self.values(parts)?;
        let number = |position: usize| values.get(position).map(Value::ordinal).transpose();
        let width = number(1)?.unwrap_or(0);
        require(width.abs() <= 80 && (width >= 0 || parts[0].ty.int().is_some()), Flaw::Domain)?;
        let text = match (&values[0], &parts[0].ty) {
            (Value::Ordinal(value), Type::Char) => vec![*value as u8],
            (Value::Ordinal(value), Type::Boolean) => if *value == 1 { "TRUE" } else { "FALSE" }.into(),
            (Value::Ordinal(value), _) => format!("{value:00$}", (-width).max(0) as usize).into(),
            (Value::Real(value), _) => real_text(*value, width, number(2)?)?.into(),
            (value, _) => value.string()?.to_vec(),
        };
        let padding = vec![b' '; (width.max(0) as usize).saturating_sub(text.len())];
        Ok(Value::String([padding, text].concat()))
    }
}

/// Leaves out what the language does not settle: ties, a negative zero, and digits beyond the sixteenth.
fn real_text(value: f64, width: i64, decimals: Option<i64>) -> Flow<String> {
    let magnitude = value.abs();
    let is_tie = |digits: &str, kept: usize| {
        digits.split_once('.').is_some_and(|(_, tail)| tail[kept..].trim_end_matches('0') == "5")
    };
    let sign = if value.is_sign_negative() { "-" } else { "" };
    require(value != 0.0 || sign.is_empty(), Flaw::Domain)?;
    if let Some(decimals) = decimals {
        require((1..=6).contains(&decimals) && magnitude < 1e9 && (value >= 0.0 || magnitude >= 0.1), Flaw::Domain)?;
        require(!is_tie(&format!("{magnitude:.60}"), decimals as usize), Flaw::Domain)?;
        return Ok(format!("{sign}{magnitude:.0$}", decimals as usize));
    }
    require(width == 0 || (9..=23).contains(&width), Flaw::Domain)?;
    let decimals = if width == 0 { 15 } else { width as usize - 8 };
    require(!is_tie(format!("{magnitude:.60e}").split('e').next().unwrap_or_default(), decimals), Flaw::Domain)?;
    let text = format!("{magnitude:.decimals$e}");
    let (digits, exponent) = text.split_once('e').ok_or(Flaw::Domain)?;
    Ok(format!("{sign:1}{digits}E{:+04}", exponent.parse::<i32>().map_err(|_| Flaw::Domain)?))
}

/// Takes bytes up to one that is not wanted, which must exist.
fn take_while(stream: &mut VecDeque<u8>, is_wanted: impl Fn(u8) -> bool) -> Flow<Vec<u8>> {
    let count = stream.iter().position(|&byte| !is_wanted(byte)).ok_or(Flaw::Domain)?;
    Ok(stream.drain(..count).collect())
}

fn read_item(stream: &mut VecDeque<u8>, ty: &Type) -> Flow<Value> {
    if *ty == Type::Char {
        return Ok(Value::Ordinal(stream.pop_front().ok_or(Flaw::Domain)?.into()));
    }
    if let Some((capacity, _)) = ty.string() {
        let line = take_while(stream, |byte| byte != b'\r')?;
        require(line.len() as i64 <= capacity && !line.contains(&b'\n'), Flaw::Domain)?;
        return Ok(Value::String(line));
    }
    take_while(stream, |byte| b" \t\r\n".contains(&byte))?;
    let word = take_while(stream, |byte| !b" \t\r\n".contains(&byte))?;
    let number = String::from_utf8_lossy(&word).parse().map_err(|_| Flaw::Domain)?;
    require(ty.int().unwrap_or(Int::Integer).wrap(number) == number, Flaw::Domain)?;
    Ok(Value::Ordinal(number))
}

//! The predeclared routines, other than those on files and bytes.

use super::arithmetic::{integer, safe_real};
use super::expr::wrapped;
use super::memory::{Cell, Value, WORLD};
use super::{Evaluator, Flaw, Flow, Stop, require};
use crate::model::*;

impl Evaluator<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], ty: &Type) -> Flow<Value> {
        use Builtin::*;
        match builtin {
            Assign | Close | Eof | FilePos | FileSize | Get | Read | ReadLn | Reset | Rewrite | Seek | Write
            | WriteLn => {
                return self.file_operation(builtin, arguments);
            }
            IoResult => return Ok(self.take_error()),
            FillChar => self.fill_bytes(arguments)?,
            Move => self.move_bytes(arguments)?,
            // They would report it.
            New | Dispose if self.pending_error.is_some() => return Err(Flaw::Domain.into()),
            SizeOf => return Ok(Value::Ordinal(arguments[0].ty.size().into())),
            Random => return self.random(&arguments[0]),
            Halt => return Err(Stop::End(self.ordinal(&arguments[0])? as u8)),
            New => {
                let address = self.address(&arguments[0])?;
                let cell = self.allocate_data(arguments[0].deref().ty.size())?;
                self.spend(20)?;
                self.memory.store(address, &arguments[0].ty, Value::Pointer(cell))?;
            }
            Dispose => {
                let cell = arguments[0].deref();
                let address = self.address(&cell)?;
                self.memory.fill(address, cell.ty.size(), Cell::Released)?;
                self.data_used = self.data_used.saturating_sub(cell.ty.size());
            }
            Inc | Dec => self.increment(arguments, if builtin == Inc { 1 } else { -1 })?,
            Str => {
                let (address, number) = self.address_and_value(&arguments[1], &arguments[0])?;
                self.memory.store(address, &arguments[1].ty, decimal(&number)?)?;
            }
            _ => return function(builtin, &self.values(arguments)?, ty),
        }
        Ok(Value::Nothing)
    }

    fn random(&mut self, limit: &Expr) -> Flow<Value> {
        let limit = self.ordinal(limit)?;
        require(limit > 0, Flaw::Domain)?;
        self.memory.log.record(WORLD, 1, true);
        self.random_state = self.random_state.wrapping_mul(69069);
        Ok(Value::Ordinal(i64::from(self.random_state >> 16) % limit))
    }

    fn increment(&mut self, arguments: &[Expr], sign: i64) -> Flow {
        let (place, one) = (&arguments[0], Expr::from(1));
        let mut address = WORLD;
        let values = self.unordered(2, |evaluator, position| {
            if position == 1 {
                return evaluator.value(arguments.get(1).unwrap_or(&one));
            }
            address = evaluator.address(place)?;
            evaluator.memory.load(address, &place.ty)
        })?;
        self.memory.store(address, &place.ty, Value::Ordinal(values[0].ordinal()? + sign * values[1].ordinal()?))
    }
}

fn decimal(number: &Value) -> Flow<Value> {
    Ok(Value::String(number.ordinal()?.to_string().into_bytes()))
}

/// A function without effects.
fn function(builtin: Builtin, values: &[Value], ty: &Type) -> Flow<Value> {
    let ordinal = |position: usize| values[position].ordinal();
    let whole = |real: f64| require(real.abs() < 32767.5, Flaw::Domain).map(|()| real as i64);
    let found = |position: Option<usize>| position.map_or(0, |position| position as i64 + 1);
    let result = match builtin {
        Builtin::Abs if *ty == Type::Real => return safe_real(values[0].real()?.abs()),
        Builtin::Sqrt => return safe_real(values[0].real()?.sqrt()),
        Builtin::IntToStr => return decimal(&values[0]),
        Builtin::Copy => {
            require(ordinal(1)? >= 1, Flaw::Domain)?;
            let part = values[0].string()?.iter().skip(ordinal(1)? as usize - 1).take(ordinal(2)?.max(0) as usize);
            let part: Vec<u8> = part.copied().collect();
            require(part.len() <= 255, Flaw::Domain)?;
            return Ok(Value::String(part));
        }
        Builtin::Abs => ordinal(0)?.abs(),
        Builtin::BitShift => {
            let op = if ordinal(1)? < 0 { Binary::Shr } else { Binary::Shl };
            integer(op, ordinal(0)?, ordinal(1)?.abs(), Int::Integer)?
        }
        Builtin::Hi => ordinal(0)? >> 8,
        Builtin::Max => ordinal(0)?.max(ordinal(1)?),
        Builtin::Min => ordinal(0)?.min(ordinal(1)?),
        Builtin::Upcase => (ordinal(0)? as u8).to_ascii_uppercase().into(),
        Builtin::ParamCount => 0,
        Builtin::Trunc => whole(values[0].real()?.trunc())?,
        Builtin::Round => whole(values[0].real()?.round())?,
        Builtin::Ln => {
            let scaled = values[0].real()?.ln() * 100.0;
            require((scaled - scaled.round()).abs() > 1e-6, Flaw::Domain)?;
            whole(scaled.trunc())?
        }
        Builtin::Pos => {
            let (part, text) = (values[0].string()?, values[1].string()?);
            found((0..=text.len()).find(|&start| text[start..].starts_with(part)))
        }
        Builtin::CPos => {
            let wanted = ordinal(0)? as u8;
            found(values[1].string()?.iter().position(|&byte| byte == wanted))
        }
        Builtin::Chr | Builtin::Lo | Builtin::Ord => ordinal(0)?,
        _ => return Err(Flaw::Domain.into()),
    };
    wrapped(result, ty)
}

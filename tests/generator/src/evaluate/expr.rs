//! Values, places and calls.

use std::ops::Range;

use super::memory::{Address, Cell, NIL, Value};
use super::{Evaluator, Flaw, Flow, RANGE_ERROR, STACK_LIMIT, Stop, arithmetic, require};
use crate::model::*;

/// A guess at what a call adds to the stack beyond its variables.
const FRAME_OVERHEAD: u32 = 150;

impl Evaluator<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Flow<Value> {
        self.spend(1)?;
        let operands = &expr.operands;
        Ok(match &expr.op {
            Op::Ordinal(value) | Op::Hex(value) => Value::Ordinal(*value),
            Op::Real(value) => Value::Real(*value),
            Op::String(text) => Value::String(text.as_bytes().to_vec()),
            Op::Nil => Value::Pointer(NIL),
            Op::Named(_) => self.value(&operands[0])?,
            Op::Variable(_) | Op::Index | Op::Field(_) | Op::Length | Op::Deref | Op::View => {
                let address = self.address(expr)?;
                self.spend(expr.ty.size().min(256) / 16)?;
                self.memory.load(address, &expr.ty)?
            }
            Op::Buffer => self.buffer_variable(&operands[0])?,
            Op::AddressOf => Value::Pointer(self.address(&operands[0])?),
            Op::Negate if expr.ty == Type::Real => Value::Real(-self.value(&operands[0])?.real()?),
            Op::Negate => wrapped(-self.ordinal(&operands[0])?, &expr.ty)?,
            Op::Not if expr.ty == Type::Boolean => Value::Ordinal(1 - self.ordinal(&operands[0])?),
            Op::Not => wrapped(!self.ordinal(&operands[0])?, &expr.ty)?,
            Op::AsString => Value::String(vec![self.ordinal(&operands[0])? as u8]),
            Op::Cast => wrapped(self.ordinal(&operands[0])?, &expr.ty)?,
            Op::Binary(op @ (Binary::And | Binary::Or)) if expr.ty == Type::Boolean => {
                let left = self.ordinal(&operands[0])?;
                if (left == 1) == (*op == Binary::Or) { Value::Ordinal(left) } else { self.value(&operands[1])? }
            }
            Op::Binary(op) => self.binary(*op, expr)?,
            Op::Builtin(builtin) => self.builtin(*builtin, operands, &expr.ty)?,
            Op::Call(routine) => self.call(*routine, operands)?,
            Op::Routine(routine) => self.closure(*routine)?,
            Op::Set => self.set_constructor(operands)?,
            Op::Range => return Err(Flaw::Domain.into()),
            Op::Format => self.formatted(operands)?,
        })
    }

    pub(super) fn ordinal(&mut self, expr: &Expr) -> Flow<i64> {
        self.value(expr)?.ordinal()
    }

    pub(super) fn values(&mut self, operands: &[Expr]) -> Flow<Vec<Value>> {
        self.unordered(operands.len(), |evaluator, position| evaluator.value(&operands[position]))
    }

    /// The address of the first operand and the value of the second.
    pub(super) fn address_and_value(&mut self, place: &Expr, value: &Expr) -> Flow<(Address, Value)> {
        let mut both = self.unordered(2, |evaluator, position| {
            if position == 0 { evaluator.address(place).map(Value::Pointer) } else { evaluator.value(value) }
        })?;
        Ok((both[0].pointer()?, both.swap_remove(1)))
    }

    fn binary(&mut self, op: Binary, expr: &Expr) -> Flow<Value> {
        let values = self.values(&expr.operands)?;
        let is_stale = |value: &Value| matches!(*value, Value::Pointer(to) if to != NIL && !self.memory.is_live(to));
        require(!values.iter().any(is_stale), Flaw::BadAddress)?;
        require(has_certain_type(op, expr), Flaw::Domain)?;
        if expr.ty.int() == Some(Int::Word) && op != Binary::Shl && expr.is_constant() {
            // Such a constant becomes a `longint` where a variable would wrap.
            let exact = arithmetic::integer(op, values[0].ordinal()?, values[1].ordinal()?, Int::Word)?;
            require(Int::Word.wrap(exact) == exact, Flaw::Domain)?;
        }
        arithmetic::binary(op, &values[0], &values[1], &expr.ty)
    }

    pub(super) fn address(&mut self, place: &Expr) -> Flow<Address> {
        let operands = &place.operands;
        match &place.op {
            Op::Variable(variable) if let Some(original) = variable.original() => {
                self.address(&Expr::variable(original))
            }
            Op::Variable(variable) => Ok(self.bindings.get(variable.id).copied().ok_or(Flaw::BadAddress)?),
            Op::Length | Op::View => self.address(&operands[0]),
            Op::Field(position) => {
                let record = operands[0].ty.record().ok_or(Flaw::Domain)?;
                Ok(self.address(&operands[0])? + record.fields[*position].offset)
            }
            Op::Deref => {
                let address = self.value(&operands[0])?.pointer()?;
                require(self.memory.is_live(address), Flaw::BadAddress)?;
                Ok(address)
            }
            Op::Index => Ok(self.element(&operands[0], &operands[1])?.start),
            _ => Err(Flaw::BadAddress.into()),
        }
    }

    /// From the start of an element to the end of its array or string.
    pub(super) fn element(&mut self, whole: &Expr, source: &Expr) -> Flow<Range<Address>> {
        let (base, index) = self.address_and_value(whole, source)?;
        let (index, end) = (index.ordinal()?, base + whole.ty.size());
        if let Some(array) = whole.ty.array() {
            self.check_range(index, (array.low, array.high), source)?;
            require((array.low..=array.high).contains(&index), Flaw::BadAddress)?;
            return Ok(base + (index - array.low) as u32 * array.stride()..end);
        }
        let (capacity, element) = whole.ty.string().ok_or(Flaw::Domain)?;
        require((1..=capacity).contains(&index), Flaw::BadAddress)?;
        Ok(base + 2 + (index - 1) as u32 * element.size()..end)
    }

    /// What `{$R+}` does about `value`, which `source` gave.
    pub(super) fn check_range(&self, value: i64, (low, high): (i64, i64), source: &Expr) -> Flow {
        if !self.program.range_checks || (low..=high).contains(&value) {
            return Ok(());
        }
        Err(if source.is_constant() { Flaw::Domain.into() } else { Stop::End(RANGE_ERROR) })
    }

    fn call(&mut self, id: RoutineId, arguments: &[Expr]) -> Flow<Value> {
        let routine = &self.program.routines[id];
        let arguments = self.unordered(arguments.len(), |evaluator, position| {
            if routine.parameters[position].role == Role::Reference {
                evaluator.address(&arguments[position]).map(Value::Pointer)
            } else {
                evaluator.value(&arguments[position])
            }
        })?;
        match &routine.stands_for {
            Some(parameter) => self.call_closure(parameter, arguments),
            None => self.activate(id, arguments),
        }
    }

    /// Runs a routine that has a body.
    pub(super) fn activate(&mut self, id: RoutineId, arguments: Vec<Value>) -> Flow<Value> {
        let routine = &self.program.routines[id];
        let frame = self.memory.top();
        let mut arguments = arguments.into_iter();
        let mut saved = Vec::new();
        for variable in routine.parameters.iter().chain(&routine.result).chain(&routine.locals) {
            let address = match arguments.next() {
                Some(argument) if variable.role == Role::Reference => argument.pointer()?,
                argument => {
                    let address = self.memory.allocate(variable.ty.size());
                    argument.map_or(Ok(()), |value| self.memory.store(address, &variable.ty, value))?;
                    address
                }
            };
            saved.push((variable, self.bind(variable, address)));
        }
        let size = self.memory.top() - frame;
        self.stack_used += size + FRAME_OVERHEAD;
        require(self.stack_used <= STACK_LIMIT, Flaw::TooLong)?;

        let caller = std::mem::replace(&mut self.routine, id);
        self.active.push(id);
        let checked_io = std::mem::replace(&mut self.checks_io, true);
        let result = match (self.block(&routine.body), &routine.result) {
            (Ok(()) | Err(Stop::Return), Some(result)) => self.memory.load(self.bindings[result.id], &result.ty),
            (Ok(()) | Err(Stop::Return), None) => Ok(Value::Nothing),
            (Err(Stop::Leave | Stop::Continue), _) => Err(Flaw::Domain.into()),
            (Err(stop), _) => Err(stop),
        };
        (self.routine, self.checks_io) = (caller, checked_io);
        self.active.pop();
        self.stack_used -= size + FRAME_OVERHEAD;
        for (variable, address) in saved {
            self.bind(variable, address);
        }
        self.memory.fill(frame, size, Cell::Released)?;
        result
    }
}

pub(super) fn wrapped(value: i64, ty: &Type) -> Flow<Value> {
    Ok(Value::Ordinal(ty.storage().ok_or(Flaw::Domain)?.wrap(value)))
}

/// Beside a `word`, the type of a signed constant depends on its value, which the model knows only of literals.
fn has_certain_type(op: Binary, expr: &Expr) -> bool {
    let [left, right] = &expr.operands[..] else { return false };
    if expr.ty.int().is_none() || ![left, right].iter().any(|operand| operand.ty.int() == Some(Int::Word)) {
        return true;
    }
    let is_doubtful = |operand: &Expr| {
        matches!(operand.ty.int(), Some(Int::Integer | Int::Shortint))
            && !matches!(operand.op, Op::Ordinal(0..))
            && operand.is_constant()
    };
    !is_doubtful(left) && !is_doubtful(right) && expr.ty.int() == Some(common_int(op, left, right))
}

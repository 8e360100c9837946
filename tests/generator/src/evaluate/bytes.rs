//! `fillchar` and `move`.

use super::memory::{Cell, Value};
use super::{Evaluator, Flaw, Flow, require};
use crate::model::*;

impl Evaluator<'_> {
    pub(super) fn fill_bytes(&mut self, arguments: &[Expr]) -> Flow {
        let (values, count) = self.byte_arguments(arguments, 1)?;
        self.memory.fill(values[0].pointer()?, count, Cell::Data(values[2].ordinal()? as u8))
    }

    pub(super) fn move_bytes(&mut self, arguments: &[Expr]) -> Flow {
        let (values, count) = self.byte_arguments(arguments, 2)?;
        self.memory.copy(values[0].pointer()?, values[1].pointer()?, count)
    }

    /// Evaluates arguments that start with this many `places` and a count of bytes, which must stay inside each place,
    /// or inside the array of which it is an element. Also gives the count.
    fn byte_arguments(&mut self, arguments: &[Expr], places: usize) -> Flow<(Vec<Value>, u32)> {
        let mut room = u32::MAX;
        let values = self.unordered(arguments.len(), |evaluator, position| {
            let argument = &arguments[position];
            let extent = match argument.op {
                _ if position >= places => return evaluator.value(argument),
                Op::Index => evaluator.element(&argument.operands[0], &argument.operands[1])?,
                _ => evaluator.address(argument).map(|start| start..start + argument.ty.size())?,
            };
            room = room.min(extent.end - extent.start);
            Ok(Value::Pointer(extent.start))
        })?;
        let count = values[places].ordinal()?;
        require((0..=room.into()).contains(&count), Flaw::BadAddress)?;
        self.spend(count as u32 / 8)?;
        Ok((values, count as u32))
    }
}

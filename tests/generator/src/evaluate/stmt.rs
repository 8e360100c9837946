//! Statements.

use super::memory::{Cell, Value};
use super::{Evaluator, Flaw, Flow, RANGE_ERROR, Stop, require};
use crate::model::*;

/// How often a block may jump to its own labels in one go.
const JUMP_LIMIT: u32 = 300;

impl<'a> Evaluator<'a> {
    pub(super) fn block(&mut self, block: &'a [Stmt]) -> Flow {
        let is_main = std::ptr::eq(block, self.program.routines[MAIN].body.as_slice());
        let (mut next, mut jumps) = (0, 0);
        while let Some(stmt) = block.get(next) {
            if is_main {
                self.fuel = self.program.fuel;
            }
            next += 1;
            let Err(mut stop) = self.stmt(stmt) else { continue };
            if let Stop::Goto(wanted) = stop
                && let Some(target) =
                    block.iter().position(|stmt| matches!(stmt.action, Action::Label(label) if label == wanted))
            {
                (next, jumps) = (target, jumps + 1);
                if jumps < JUMP_LIMIT {
                    continue;
                }
                (stop, self.culprit) = (Flaw::TooLong.into(), Some(stmt));
            }
            // A simple statement is not to blame for the time that a loop around it takes.
            let is_to_blame = match stop {
                Stop::Flaw(Flaw::TooLong) => stmt.is_loop() || is_main,
                _ => matches!(stop, Stop::Flaw(_) | Stop::End(_)),
            };
            if is_to_blame {
                self.culprit.get_or_insert(stmt);
            }
            return Err(stop);
        }
        Ok(())
    }

    fn stmt(&mut self, stmt: &'a Stmt) -> Flow {
        self.spend(1)?;
        let (exprs, blocks) = (&stmt.exprs, &stmt.blocks);
        match &stmt.action {
            Action::Assign => self.assign(&exprs[0], &exprs[1]),
            Action::Call => self.value(&exprs[0]).map(drop),
            Action::If => {
                let holds = self.ordinal(&exprs[0])? == 1;
                self.block(&blocks[usize::from(!holds)])
            }
            Action::While => {
                while self.ordinal(&exprs[0])? == 1 && self.trip(&blocks[0])? {}
                Ok(())
            }
            Action::Repeat => {
                while self.trip(&blocks[0])? && self.ordinal(&exprs[0])? == 0 {}
                Ok(())
            }
            Action::For { downward } => {
                let bounds = self.values(&exprs[1..])?;
                self.count(stmt, bounds[0].ordinal()?, bounds[1].ordinal()?, if *downward { -1 } else { 1 })
            }
            Action::Every => {
                let (low, high) = exprs[0].ty.bounds().ok_or(Flaw::Domain)?;
                self.count(stmt, low, high, 1)
            }
            Action::Case(arms) => {
                let selector = self.ordinal(&exprs[0])?;
                let arm = arms.iter().position(|arm| arm.iter().any(|&(low, high)| (low..=high).contains(&selector)));
                self.block(blocks.get(arm.unwrap_or(arms.len())).ok_or(Stop::End(RANGE_ERROR))?)
            }
            Action::With(variable) => {
                let record = self.address(&exprs[0])?;
                let outer = self.bind(variable, record);
                let flow = self.block(&blocks[0]);
                self.bind(variable, outer);
                flow
            }
            Action::Unchecked => {
                let checked_io = std::mem::replace(&mut self.checks_io, false);
                let flow = self.block(&blocks[0]);
                self.checks_io = checked_io;
                flow
            }
            Action::Label(_) => Ok(()),
            Action::Goto(label) => Err(Stop::Goto(*label)),
            Action::Leave | Action::Break => Err(Stop::Leave),
            Action::Continue => Err(Stop::Continue),
            Action::Return | Action::Exit => {
                if let (Some(result), [value]) = (&self.program.routines[self.routine].result, &exprs[..]) {
                    self.assign(&Expr::variable(result), value)?;
                }
                Err(Stop::Return)
            }
        }
    }

    fn assign(&mut self, target: &Expr, source: &Expr) -> Flow {
        let (address, value) = self.address_and_value(target, source)?;
        if let Some(bounds) = target.ty.bounds() {
            self.check_range(value.ordinal()?, bounds, source)?;
        }
        self.memory.store(address, &target.ty, value)
    }

    /// Runs the body of a loop once, and says whether the loop goes on.
    fn trip(&mut self, body: &'a [Stmt]) -> Flow<bool> {
        self.spend(1)?;
        match self.block(body) {
            Ok(()) | Err(Stop::Continue) => Ok(true),
            Err(Stop::Leave) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    fn count(&mut self, stmt: &'a Stmt, start: i64, limit: i64, step: i64) -> Flow {
        let ty = &stmt.exprs[0].ty;
        let address = self.address(&stmt.exprs[0])?;
        let int = ty.storage().ok_or(Flaw::Domain)?;
        require(int.wrap(start) == start && int.wrap(limit) == limit, Flaw::Domain)?;
        let trips = (limit - start) * step + 1;
        // Assigning to the variable does not alter the count, but what it holds on later trips is not promised.
        let mut is_disturbed = false;
        for value in (0..trips).map(|trip| Value::Ordinal(start + trip * step)) {
            if is_disturbed {
                self.memory.fill(address, ty.size(), Cell::Unset)?;
            } else {
                self.memory.store(address, ty, value.clone())?;
            }
            if !self.trip(&stmt.blocks[0])? {
                return Ok(());
            }
            is_disturbed |= self.memory.load(address, ty) != Ok(value);
        }
        if trips > 0 { self.memory.fill(address, ty.size(), Cell::Unset) } else { Ok(()) }
    }
}

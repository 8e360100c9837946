//! Sends each statement to its checker.

use super::{Checked, Checker};
use crate::basic::flow::{Action, Label};
use crate::basic::library::Library;
use crate::basic::syntax::{Block, Expr, RoutineKind, Statement, StatementKind, Verb};

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, block: &'a Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, statement: &'a Statement) {
        self.place_line(statement.line);
        match statement.kind {
            StatementKind::Empty => {}
            StatementKind::Routine(index) => self.internal_routine(index),
            _ => {
                let end = self.label();
                self.start_line(statement.line, end);
                // An error has been reported, and the next statement does not depend on this one.
                self.steps(statement, end).ok();
                self.bind(end);
            }
        }
    }

    /// Emits the steps of `statement`. The label `end` will stand for what follows it.
    fn steps(&mut self, statement: &'a Statement, end: Label) -> Checked {
        let span = statement.line.span;
        match &statement.kind {
            StatementKind::Empty | StatementKind::Routine(_) => {}
            StatementKind::Let(targets, value) => self.assignment(targets, value)?,
            StatementKind::Swap(variables) => self.swap(variables)?,
            StatementKind::If(arms, otherwise) => self.if_block(span, arms, otherwise, end),
            StatementKind::Select(selector, arms, otherwise) => {
                self.select(span, selector, arms, otherwise.as_ref(), end)
            }
            StatementKind::For(counted) => self.for_loop(span, counted, end),
            StatementKind::Do { before, body, end: last, after } => {
                self.do_loop(span, before.as_ref(), body, *last, after.as_ref(), end);
            }
            &StatementKind::Exit(exit) => self.exit(exit, span)?,
            &StatementKind::Goto(target) => self.goto(target),
            &StatementKind::Gosub(target) => self.gosub(target),
            StatementKind::On { selector, is_gosub, targets, otherwise } => {
                self.on(selector, *is_gosub, targets, otherwise.as_deref(), end)?;
            }
            StatementKind::Return => {
                let returns = self.return_stack();
                self.emit(Action::Return(returns));
            }
            StatementKind::Stop => self.emit(Action::Stop),
            StatementKind::When(body, recovery) => self.when(span, body, recovery, end)?,
            &StatementKind::Handler(index) => self.unused_handler(index, end),
            StatementKind::Cause(number) => self.library_with(Library::Cause, number)?,
            StatementKind::Retry => self.resume(true, span)?,
            StatementKind::Continue => self.resume(false, span)?,
            StatementKind::Call(name, arguments) => {
                let call = self.named_call(RoutineKind::Sub, name, arguments)?;
                self.emit(Action::Call(call));
            }
            StatementKind::Draw(name, arguments, transform) => self.draw(name, arguments, transform.as_ref())?,
            StatementKind::Declare(scope, list) => self.declare(*scope, list, span)?,
            StatementKind::Options { for_module, settings } => self.options(*for_module, settings, span)?,
            &StatementKind::Restore(target) => self.restore(target)?,
            StatementKind::Transfer(transfer) => match transfer.verb {
                Verb::Print | Verb::Write => self.output(transfer, end)?,
                _ => self.input(transfer, end)?,
            },
            StatementKind::Open(channel, attributes) => self.open(channel, attributes, span)?,
            StatementKind::Close(channel) => {
                let channel = self.channel(channel)?;
                self.emit_library(Library::CloseChannel, arguments![channel]);
            }
            StatementKind::Erase { channel, rest } => {
                let channel = self.channel(channel)?;
                self.emit_library(Library::EraseChannel, arguments![channel, self.constant(*rest)]);
            }
            StatementKind::Set(property) => self.set(property)?,
            StatementKind::Ask(property, status) => self.ask(property, status.as_ref())?,
            StatementKind::Mat(target, value) => self.matrix_assignment(target, value)?,
            StatementKind::Redim(arrays) => self.each(arrays, Self::redimension).map(drop)?,
            StatementKind::Plot(plot) => self.plot(plot, span)?,
            StatementKind::Clear => self.emit_library(Library::ClearScreen, Vec::new()),
            StatementKind::Randomize(None) => self.emit_library(Library::SeedFromClock, Vec::new()),
            StatementKind::Randomize(Some(seed)) => self.library_with(Library::SeedFromNumber, seed)?,
            StatementKind::Wait(seconds) => self.library_with(Library::WaitSeconds, seconds)?,
            &StatementKind::Debug(on) => self.set_debug(on),
            StatementKind::Trace { on, channel } => self.set_trace(*on, channel.as_ref())?,
            StatementKind::Break => self.break_point(),
        }
        Ok(())
    }

    fn library_with(&mut self, routine: Library, argument: &Expr) -> Checked {
        let argument = self.number(argument)?;
        self.emit_library(routine, arguments![argument]);
        Ok(())
    }
}

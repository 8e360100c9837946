//! The steps.

use cabc_mir::{BinaryOp, Block, TerminatorKind, Type, UnaryOp, Value};

use super::routine::Lowering;
use crate::basic::flow::{Action, Label, Number, Place, VarId, exception};
use crate::basic::interval::Interval;
use crate::basic::library::Library;

impl Lowering<'_, '_, '_> {
    fn labelled(&mut self, label: Label) -> Block {
        self.block_at(self.routine.labels[label])
    }

    /// Lowers the step at `index`, which if it is a `RETURN` may go to the steps in `return_points`.
    pub fn step(&mut self, index: usize, return_points: &[usize]) {
        match &self.routine.steps[index].action {
            Action::Assign(places, value) => self.assign(places, value),
            Action::AssignText(targets, value) => self.assign_text(targets, value),
            Action::Call(call) => drop(self.call(call, Vec::new())),
            Action::Library(call) => drop(self.library_call(call, Vec::new())),
            Action::Allocate(array) => self.allocate(*array),
            Action::Conform(array, _) if self.context.arrays.family(*array).fixed().is_some() => {}
            Action::Conform(array, model) => {
                let [own, model] = [array, model].map(|array| self.bounds(*array));
                self.library(Library::Conform, &[own.segment, own.offset, model.segment, model.offset]);
            }
            Action::Jump(label) => {
                let block = self.labelled(*label);
                self.builder.jump(block);
            }
            Action::Branch(condition, then, otherwise) => {
                let (then, otherwise) = (self.labelled(*then), self.labelled(*otherwise));
                self.condition(condition, then, otherwise);
            }
            Action::Switch(selector, labels) => {
                let cases: Vec<_> =
                    (1..i16::MAX.into()).zip(labels).map(|(case, &label)| (case, self.labelled(label))).collect();
                let (selector, otherwise) = (self.rounded(selector), self.block_at(index + 1));
                self.builder.switch(selector, &cases, otherwise);
            }
            Action::Gosub(label, returns) => {
                let arguments = [self.reference(*returns), vec![self.word(index as i64 + 1)]].concat();
                self.library(Library::PushReturn, &arguments);
                let block = self.labelled(*label);
                self.builder.jump(block);
            }
            Action::Return(returns) => {
                let (returns, no_caller) = (self.reference(*returns), self.builder.create_block());
                let point = self.library(Library::PopReturn, &returns)[0];
                let cases: Vec<_> = return_points.iter().map(|&step| (step as i64, self.block_at(step))).collect();
                self.builder.switch(point, &cases, no_caller);
                self.builder.switch_to(no_caller);
                self.raise(exception::RETURN_WITHOUT_GOSUB);
            }
            Action::Raise(code) => self.raise(*code),
            Action::Resume { region, retries } => self.resume(*region, *retries),
            Action::Reraise(region) => self.reraise(*region),
            Action::Exit => self.builder.jump(self.exit),
            Action::ExitUnit => self.exit_unit(),
            Action::Stop => {
                let line = self.word(self.routine.sites[self.site].line.into());
                self.unchecked_library(Library::StopBasic, &[line]);
                self.builder.terminate(TerminatorKind::Unreachable, &[], []);
            }
        }
    }

    fn assign(&mut self, places: &[Place], number: &Number) {
        let homes: Vec<_> = places.iter().map(|place| self.place(place)).collect();
        let value = self.number(number);
        for (place, home) in places.iter().zip(homes) {
            let value = self.clamped(place.variable, value, self.context.ranges.of(number));
            self.write(home, value, self.context.stored_type(place.variable));
        }
    }

    /// Cuts the limit of a loop down to the type of its counter, and leaves any other value as it is.
    fn clamped(&mut self, variable: VarId, mut value: Value, range: Interval) -> Value {
        let Some(counter) = self.context.clamped_limit(variable) else { return value };
        if self.builder.ty(value) == Type::F64 && !range.is_whole {
            value = if counter.ascends {
                self.library(Library::Floor, &[value])[0]
            } else {
                let (negated, zero) = (self.builder.unary(UnaryOp::FNeg, value), self.typed(Type::F64, 0.0));
                let floor = self.library(Library::Floor, &[negated])[0];
                self.builder.binary(BinaryOp::FSub, zero, floor)
            };
        }
        self.saturate(value, range, self.context.stored_type(variable))
    }
}

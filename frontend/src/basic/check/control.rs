//! Branches, loops and jumps. A fault in the first line of a block does not keep its body from being checked.

use super::emit::{Kept, text_of};
use super::{Checked, Checker};
use crate::basic::flow::{Action, Binary, Condition, Counter, Kind, Label, VarId, exception};
use crate::basic::syntax::{Arm, Block, CaseTest, Exit, Expr, For, Line, Relation, Statement, Target};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy)]
enum Selector {
    Number(Kept),
    Text(VarId),
}

/// What a `FOR` loop keeps.
#[derive(Clone, Copy)]
struct Progression {
    counter: VarId,
    limit: Kept,
    step: Kept,
}

fn both(first: Condition, second: Condition) -> Condition {
    Condition::And([first, second].into())
}

impl<'a> Checker<'a> {
    pub(super) fn if_block(&mut self, start: Span, arms: &'a [Arm<Expr>], otherwise: &'a Block, end: Label) {
        for (index, arm) in arms.iter().enumerate() {
            let next = self.label();
            if index > 0 {
                self.start_line(arm.line, end);
            }
            if let Ok(condition) = self.condition(&arm.test) {
                self.unless(condition, next);
            }
            self.block(arm.line.span, &arm.body);
            self.emit(Action::Jump(end));
            self.bind(next);
        }
        self.block(start, otherwise);
    }

    pub(super) fn select(
        &mut self,
        start: Span,
        selector: &Expr,
        arms: &'a [Arm<Vec<CaseTest>>],
        otherwise: Option<&'a Block>,
        end: Label,
    ) {
        let site = self.body.site;
        let selector = if selector.is_string() {
            self.text(selector).map(|text| Selector::Text(self.keep_text(text)))
        } else {
            self.number(selector).map(|number| Selector::Number(self.keep(number)))
        };
        let bodies: Vec<_> = arms.iter().map(|_| self.label()).collect();
        for (arm, &body) in arms.iter().zip(&bodies) {
            for test in &arm.test {
                if let Ok(matches) = selector.and_then(|selector| self.case_test(selector, test)) {
                    self.unless(Condition::Not(matches.into()), body);
                }
            }
        }
        let no_match = self.label();
        self.emit(Action::Jump(no_match));
        for (arm, body) in arms.iter().zip(bodies) {
            self.bind(body);
            self.block(arm.line.span, &arm.body);
            self.emit(Action::Jump(end));
        }
        self.bind(no_match);
        self.body.site = site;
        match otherwise {
            Some(otherwise) => self.block(start, otherwise),
            None => self.emit(Action::Raise(exception::NO_CASE)),
        }
    }

    fn case_test(&mut self, selector: Selector, test: &CaseTest) -> Checked<Condition> {
        let mut compare = |relation, value| match selector {
            Selector::Number(kept) => Ok(Condition::Compare(relation, self.kept(kept), self.number(value)?)),
            Selector::Text(variable) => Ok(Condition::CompareText(relation, text_of(variable), self.text(value)?)),
        };
        match test {
            CaseTest::Is(relation, value) => compare(*relation, value),
            CaseTest::Between(low, high) => {
                Ok(both(compare(Relation::AtLeast, low)?, compare(Relation::AtMost, high)?))
            }
        }
    }

    pub(super) fn for_loop(&mut self, start: Span, counted: &'a For, end: Label) {
        let progression = self.start_for(counted, end);
        let top = self.label_here();
        self.loop_body(Exit::For, start, &counted.body, end);
        let Ok(progression @ Progression { counter, step, .. }) = progression else { return };
        self.body.counters.remove(&counter);
        self.start_line(counted.next, end);
        self.assign_numbers(vec![counter.into()], self.binary(Binary::Add, self.load(counter), self.kept(step)));
        self.emit(Action::Branch(self.goes_on(progression), top, end));
    }

    fn start_for(&mut self, counted: &For, end: Label) -> Checked<Progression> {
        let span = counted.counter.span;
        let counter = self.counter(&counted.counter)?;
        if let Some(&outer) = self.body.counters.get(&counter) {
            let error = Diagnostic::error(span, format!("{} already counts a loop around this one", self.quote(span)));
            return Err(self.report(span, error.with_related(outer, "the outer loop")));
        }
        let (first, limit) = (self.number(&counted.first)?, self.number(&counted.limit)?);
        let step = counted.step.as_ref().map(|step| self.number(step)).transpose()?;
        let (limit, step) = (self.keep(limit), step.map_or(Kept::Constant(1.0), |step| self.keep(step)));
        if let (Kept::Variable(limit), Kept::Constant(step)) = (limit, step) {
            self.program.variables[limit].limits = Some(Counter { variable: counter, ascends: step > 0.0 });
        }
        self.assign_numbers(vec![counter.into()], first);
        let progression = Progression { counter, limit, step };
        self.unless(self.goes_on(progression), end);
        self.body.counters.insert(counter, span);
        Ok(progression)
    }

    fn goes_on(&self, Progression { counter, limit, step }: Progression) -> Condition {
        let counter_is = |relation| Condition::Compare(relation, self.load(counter), self.kept(limit));
        let step_is = |relation| Condition::Compare(relation, self.kept(step), self.constant(0));
        match step {
            Kept::Constant(step) if step > 0.0 => counter_is(Relation::AtMost),
            Kept::Constant(step) if step < 0.0 => counter_is(Relation::AtLeast),
            Kept::Constant(_) => step_is(Relation::Equal),
            Kept::Variable(_) => {
                let is_past = [Relation::Greater, Relation::Less].map(|side| both(step_is(side), counter_is(side)));
                Condition::Not(Condition::Or(is_past.into()).into())
            }
        }
    }

    fn loop_body(&mut self, kind: Exit, start: Span, body: &'a Block, end: Label) {
        self.body.loops.push((kind, end));
        self.block(start, body);
        self.body.loops.pop();
    }

    pub(super) fn do_loop(
        &mut self,
        start: Span,
        before: Option<&Expr>,
        body: &'a Block,
        last: Line,
        after: Option<&Expr>,
        end: Label,
    ) {
        let top = self.label_here();
        if let Some(Ok(condition)) = before.map(|condition| self.condition(condition)) {
            self.unless(condition, end);
        }
        self.loop_body(Exit::Do, start, body, end);
        self.start_line(last, end);
        if let Some(Ok(condition)) = after.map(|condition| self.condition(condition)) {
            self.unless(condition, end);
        }
        self.emit(Action::Jump(top));
    }

    pub(super) fn exit(&mut self, exit: Exit, span: Span) -> Checked {
        let is = |routine| self.kinds.get(routine).is_some_and(|&kind| exit == Exit::Routine(kind));
        let (action, block) = match exit {
            Exit::Handler => (self.body.handler.map(Action::Reraise), "handler".to_owned()),
            Exit::Routine(_) if is(&self.body.routine) => (Some(Action::Exit), String::new()),
            Exit::Routine(kind) => {
                (is(&self.unit.routine).then_some(Action::ExitUnit), format!("`{}`", kind.keyword()))
            }
            Exit::Do | Exit::For => {
                let innermost = self.body.loops.iter().rev().find(|(kind, _)| *kind == exit);
                let block = if exit == Exit::Do { "`DO` loop" } else { "`FOR` loop" };
                (innermost.map(|&(_, end)| Action::Jump(end)), block.to_owned())
            }
        };
        let action = action.ok_or_else(|| self.error(span, format!("this `EXIT` is in no {block}")))?;
        self.emit(action);
        Ok(())
    }

    pub(super) fn goto(&mut self, target: Target) {
        let label = self.jump_target(target);
        self.emit(Action::Jump(label));
    }

    pub(super) fn gosub(&mut self, target: Target) {
        let (label, returns) = (self.jump_target(target), self.return_stack());
        self.emit(Action::Gosub(label, returns));
    }

    pub(super) fn return_stack(&mut self) -> VarId {
        let returns = self.body.returns.unwrap_or_else(|| self.temporary(Kind::Text));
        *self.body.returns.insert(returns)
    }

    pub(super) fn on(
        &mut self,
        selector: &Expr,
        is_gosub: bool,
        targets: &[Target],
        otherwise: Option<&'a Statement>,
        end: Label,
    ) -> Checked {
        let (selector, site) = (self.number(selector)?, self.body.site);
        let labels: Vec<_> =
            targets.iter().map(|&to| if is_gosub { self.label() } else { self.jump_target(to) }).collect();
        self.emit(Action::Switch(selector, labels.clone()));
        match otherwise {
            Some(statement) => self.statement(statement),
            None => self.emit(Action::Raise(exception::ON_INDEX)),
        }
        self.body.site = site;
        for (&target, label) in targets.iter().zip(labels).filter(|_| is_gosub) {
            self.emit(Action::Jump(end));
            self.bind(label);
            self.gosub(target);
        }
        Ok(())
    }
}

//! `while`, `repeat` and `for`.

use cabc_mir::{BinaryOp, Block, Condition, Value};

use super::analysis::aliasing::Region;
use super::routine::Lowering;
use crate::pascal::typed::walk::{Access, Node, walk};
use crate::pascal::typed::{CompareOp, Conversion, Expr, ExprKind, ForLoop, Stmt, StmtKind, TypeId};
use crate::source::Span;

/// Where `continue` and `leave` go.
#[derive(Clone, Copy)]
pub(super) struct LoopTargets {
    pub next: Block,
    pub exit: Block,
}

impl<'p> Lowering<'_, 'p> {
    pub fn innermost_loop(&self) -> LoopTargets {
        *self.loops.last().expect("the checker allows `leave` only in a loop")
    }

    fn loop_body(&mut self, body: &'p [Stmt], next: Block, exit: Block) {
        self.loops.push(LoopTargets { next, exit });
        self.statements(body);
        self.loops.pop();
    }

    pub fn while_loop(&mut self, condition: &'p Expr, body: &'p [Stmt]) {
        let [test, start, exit] = [(); 3].map(|()| self.builder.create_block());
        self.fall_into(test);
        self.condition(condition, start, exit);
        self.builder.switch_to(start);
        self.loop_body(body, test, exit);
        self.builder.jump(test);
        self.builder.switch_to(exit);
    }

    pub fn repeat_loop(&mut self, body: &'p [Stmt], until: &'p Expr) {
        let [start, test, exit] = [(); 3].map(|()| self.builder.create_block());
        self.fall_into(start);
        self.loop_body(body, test, exit);
        self.fall_into(test);
        self.release_temporaries();
        self.condition(until, exit, start);
        self.builder.switch_to(exit);
    }

    /// A guard, then a loop that steps a hidden counter until it has wrapped to one past the limit. That is right for
    /// any bounds, all 65,536 integers included, and whatever the body does to the variable.
    pub fn for_loop(&mut self, counted: &'p ForLoop, span: Span) {
        let variable = counted.variable;
        let variable_type = self.scalar_type(self.program.variables[variable].ty);
        let counter_type = self.counter_type(counted);
        let (width, signed) = (self.scalar_type(counter_type), self.is_signed(counter_type));
        let (step, order) = match counted.downward {
            true => (BinaryOp::Sub, CompareOp::GreaterOrEqual),
            false => (BinaryOp::Add, CompareOp::LessOrEqual),
        };
        let [top, next, finished, exit] = [(); 4].map(|()| self.builder.create_block());

        let limit = self.value_as(&counted.limit, width);
        let start = self.value_as(&counted.start, width);
        self.at(span);
        let makes_trip = self.compare(self.relation(order, counter_type), start, limit);
        self.continue_if(makes_trip, exit);
        if let Some(bounds) = counted.range_check {
            [start, limit].into_iter().for_each(|bound| self.check_range(bound, bounds));
        }
        let end = self.binary_with(step, limit, 1);
        let counter = self.builder.declare(&self.program.variables[variable].name, width);
        self.builder.set(counter, start);
        let assign = |this: &mut Self, count: Value| {
            let value = this.resize(count, signed, variable_type);
            this.write_variable(variable, &[value]);
            value
        };

        let follows_counter = !self.may_assign_variable(counted);
        if !follows_counter {
            assign(self, start);
        }
        self.fall_into(top);
        if follows_counter {
            let count = self.builder.get(counter);
            let value = assign(self, count);
            self.counters.insert(variable, value);
        }
        self.loop_body(&counted.body, next, exit);
        self.counters.remove(&variable);

        self.fall_into(next);
        self.at(span);
        if !follows_counter {
            let value = self.read_variable(variable)[0];
            let value = self.binary_with(step, value, 1);
            self.write_variable(variable, &[value]);
        }
        let count = self.builder.get(counter);
        let count = self.binary_with(step, count, 1);
        self.builder.set(counter, count);
        let goes_on = self.compare(Condition::Ne, count, end);
        self.branch(goes_on, top, finished);
        self.builder.switch_to(finished);
        if follows_counter {
            assign(self, count);
        }
        self.fall_into(exit);
    }

    /// The variable's own type if both bounds are sure to fit it, otherwise theirs.
    fn counter_type(&self, counted: &ForLoop) -> TypeId {
        let ty = self.program.variables[counted.variable].ty;
        let repr = self.types.int_repr(ty);
        let fits = |bound: &Expr| match &bound.kind {
            ExprKind::Ordinal(value) => repr.is_some_and(|repr| repr.bounds().contains(*value)),
            ExprKind::Convert(Conversion::Ordinal, operand) => {
                self.types.int_repr(operand.ty) == repr && self.types[bound.ty].size > self.types[ty].size
            }
            _ => false,
        };
        if fits(&counted.start) && fits(&counted.limit) { ty } else { counted.start.ty }
    }

    /// Whether the body of a loop, or something that it calls, may change the loop's variable.
    fn may_assign_variable(&self, counted: &ForLoop) -> bool {
        let (id, usage) = (counted.variable, &self.context.usage);
        let (mut assigns, mut calls) = (false, false);
        walk(self.program, &counted.body, |node| match node {
            Node::Place(place, access) if access != Access::Read => {
                assigns |= usage.region(place) == Region::Variable(id);
            }
            Node::Stmt(Stmt { kind: StmtKind::For(inner), .. }) => assigns |= inner.variable == id,
            Node::Call(_) => calls = true,
            _ => {}
        });
        let used = &usage.variables[id];
        let is_exported = self.context.is_exported(id);
        assigns || used.pointed_to || calls && (used.assigned_away_from_home || is_exported)
    }
}

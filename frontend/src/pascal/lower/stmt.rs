//! Statements: the dispatch over their kinds, assignment, `if` and `case`.

use cabc_mir::{Address, BinaryOp, Condition, Type};

use super::emit::RuntimeError;
use super::routine::Lowering;
use super::shape::shape;
use crate::UnmatchedCase;
use crate::pascal::typed::{CaseArm, Expr, ExprKind, Place, STRING_HEADER_SIZE, Stmt, StmtKind, TypeId, TypeKind};
use crate::source::Span;

/// A range of `case` labels with more values than this is tested on its own, ahead of the switch.
const LARGEST_LISTED_RANGE: i64 = 64;

impl<'p> Lowering<'_, 'p> {
    pub fn statements(&mut self, statements: &'p [Stmt]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &'p Stmt) {
        let span = statement.span;
        self.at(span);
        self.release_temporaries();
        match &statement.kind {
            StmtKind::Assign { target, value } => self.assignment(target, value, span),
            StmtKind::Modify { target, op, amount } => {
                let amount = self.value(amount);
                let location = self.location(target);
                let old = self.read(&location, target.ty)[0];
                let new = self.binary_operation(*op, old, amount, target.ty);
                self.write(&location, &[new]);
            }
            StmtKind::Call(call) => drop(self.call(call, span)),
            StmtKind::Builtin { procedure, arguments, check_io } => {
                self.builtin_procedure(*procedure, arguments, *check_io, span);
            }
            StmtKind::Read { file, items, line, check_io } => self.read_statement(file, items, *line, *check_io, span),
            StmtKind::Write { file, items, line, check_io } => {
                self.write_statement(file, items, *line, *check_io, span)
            }
            StmtKind::New { pointer, size, check_io } => self.new_statement(pointer, *size, *check_io),
            StmtKind::Dispose { pointer, size, check_io } => self.dispose_statement(pointer, *size, *check_io),
            StmtKind::If { condition, then, otherwise } => self.if_statement(condition, then, otherwise),
            StmtKind::Case { selector, arms, otherwise } => {
                self.case_statement(selector, arms, otherwise.as_deref(), span);
            }
            StmtKind::While { condition, body } => self.while_loop(condition, body),
            StmtKind::Repeat { body, until } => self.repeat_loop(body, until),
            StmtKind::For(counted) => self.for_loop(counted, span),
            StmtKind::With { id, record, body } => {
                let address = self.address(record);
                self.withs.insert(*id, address);
                self.statements(body);
            }
            StmtKind::Assembly(assembly) => self.assembly(assembly, span),
            StmtKind::Label(label) => {
                let block = self.label(*label);
                self.fall_into(block);
            }
            StmtKind::Goto(label) => self.goto(*label),
            StmtKind::Break => self.builder.jump(self.innermost_loop().exit),
            StmtKind::Continue => self.builder.jump(self.innermost_loop().next),
            StmtKind::Return => self.builder.jump(self.exit),
        }
    }

    /// As in the original compiler, the value is computed before the target is found.
    fn assignment(&mut self, target: &'p Place, value: &'p Expr, span: Span) {
        if shape(self.types, target.ty).is_some() {
            let values = self.values(value);
            let location = self.location(target);
            self.at(span);
            self.write(&location, &values);
        } else if self.types.is_set(target.ty) {
            self.large_set_assignment(target, value);
        } else if self.types.is_char_string(target.ty) {
            self.string_assignment(target, value, span);
        } else {
            let source = self.structure(value);
            let destination = self.address(target);
            self.at(span);
            self.copy_structure(destination, source, target.ty);
        }
    }

    /// The address of a structure that is no char string, or is a variable or the result of a function.
    pub fn structure(&mut self, expr: &'p Expr) -> Address {
        match &expr.kind {
            ExprKind::Load(place) => self.address(place),
            ExprKind::Call(call) => Self::to_address(&self.call(call, expr.span)),
            ExprKind::String(bytes) => {
                let string = self.builder.global_address(self.symbols.literal(bytes));
                self.displaced(string, STRING_HEADER_SIZE)
            }
            _ => self.computed_set(expr),
        }
    }

    /// Copies a structure to a variable of type `ty`; of a string, the elements that are in use and fit.
    pub fn copy_structure(&mut self, to: Address, from: Address, ty: TypeId) {
        match self.types[ty].kind {
            TypeKind::String { capacity, element } if self.types[element].size == 1 => {
                self.copy_string(to, capacity, from);
            }
            TypeKind::String { capacity, element } => {
                // Without a branch, as parameters are copied in the entry block: the capacity if the length is more.
                let length = self.builder.load(Type::I16, from);
                let too_long = self.compare_with(Condition::UGt, length, capacity.into());
                let too_long = self.resize(too_long, false, Type::I16);
                let excess = self.binary_with(BinaryOp::Sub, length, capacity.into());
                let excess = self.binary(BinaryOp::Mul, excess, too_long);
                let length = self.binary(BinaryOp::Sub, length, excess);
                let bytes = self.binary_with(BinaryOp::Mul, length, self.types[element].size.into());
                let elements = [to, from].map(|string| self.displaced(string, STRING_HEADER_SIZE));
                self.builder.copy(elements[0], elements[1], bytes);
                self.builder.store(to, length);
            }
            _ => {
                let bytes = self.word(self.types[ty].size);
                self.builder.copy(to, from, bytes);
            }
        }
    }

    fn if_statement(&mut self, condition: &'p Expr, then: &'p [Stmt], otherwise: &'p [Stmt]) {
        // Only the library is sure not to jump from one branch into the other.
        if let Some(truth) = self.known_truth(condition).filter(|_| self.in_library()) {
            return self.statements(if truth { then } else { otherwise });
        }
        let (then_block, join) = (self.builder.create_block(), self.builder.create_block());
        let else_block = if otherwise.is_empty() { join } else { self.builder.create_block() };
        self.condition(condition, then_block, else_block);
        self.builder.switch_to(then_block);
        self.statements(then);
        if !otherwise.is_empty() {
            self.builder.jump(join);
            self.builder.switch_to(else_block);
            self.statements(otherwise);
        }
        self.fall_into(join);
    }

    fn case_statement(&mut self, selector: &'p Expr, arms: &'p [CaseArm], otherwise: Option<&'p [Stmt]>, span: Span) {
        let selector = self.value(selector);
        self.at(span);
        let blocks: Vec<_> = arms.iter().map(|_| self.builder.create_block()).collect();
        let (unmatched, join) = (self.builder.create_block(), self.builder.create_block());
        let mut cases = Vec::new();
        for (arm, &block) in arms.iter().zip(&blocks) {
            for &range in &arm.labels {
                if range.count() <= LARGEST_LISTED_RANGE {
                    cases.extend((range.low..=range.high).map(|value| (value, block)));
                } else {
                    let (matches, rest) = (self.is_within(selector, range), self.builder.create_block());
                    self.branch(matches, block, rest);
                    self.builder.switch_to(rest);
                }
            }
        }
        self.builder.switch(selector, &cases, unmatched);

        for (arm, block) in arms.iter().zip(blocks) {
            self.builder.switch_to(block);
            self.statements(&arm.body);
            self.builder.jump(join);
        }
        self.builder.switch_to(unmatched);
        self.at(span);
        match otherwise {
            Some(statements) => self.statements(statements),
            None if self.context.options.unmatched_case == UnmatchedCase::Ignore => {}
            None => self.fail(RuntimeError::Range),
        }
        self.fall_into(join);
    }
}

//! Random statements.

use super::integer::narrowed;
use super::{Feature, Generator};
use crate::model::*;

impl Generator {
    pub(super) fn block(&mut self, depth: u32) -> Block {
        (0..self.pick(&[1, 1, 2, 2, 3])).flat_map(|_| self.stmt(depth)).collect()
    }

    /// One statement, with what it needs around it. `depth` bounds the nesting.
    pub(super) fn stmt(&mut self, depth: u32) -> Block {
        self.cost = self.cost.saturating_add(self.scope.repeats + 1);
        loop {
            let block =
                if depth > 0 && self.chance(20 + 30 * depth) { self.compound(depth - 1) } else { self.simple() };
            if let Some(block) = block {
                return block;
            }
        }
    }

    fn compound(&mut self, depth: u32) -> Option<Block> {
        Some(match self.below(16) {
            0..3 => {
                let otherwise = if self.chance(50) { self.block(depth) } else { Vec::new() };
                vec![either(self.condition(2), self.block(depth), otherwise)]
            }
            3..6 => self.random_loop(depth),
            6 if self.has(Feature::Cases) => {
                let ty = self.pick(&self.pool.clone());
                let selector = if ty.storage().is_some() { self.value(&ty, 1) } else { self.integer(1) };
                let arms = self.between(1, 5);
                vec![self.case(selector, arms, |this| this.stmt(0))]
            }
            7 => vec![self.with(depth)?],
            8 if self.has(Feature::Gotos) => self.skippable(depth),
            9 if self.has(Feature::Gotos) => self.irreducible_loop(),
            10.. if !self.is_pure() && self.scope.repeats < 4 => self.idiom()?,
            _ => return None,
        })
    }

    fn simple(&mut self) -> Option<Block> {
        let stmt = match self.below(22) {
            0..8 => {
                let ty = self.pick(&self.pool.clone());
                let target = self.writable(|other| *other == ty && !ty.is_huge(), 1)?;
                if ty.target().is_some() && self.scope.repeats < 10 && self.chance(30) {
                    return self.repoint(&target);
                }
                // Any integer may be assigned to any other.
                let source = if ty.int().is_some() && self.chance(20) { self.integer_type() } else { ty };
                let depth = self.between(0, 3) as u32;
                let value = self.value(&source, depth);
                self.store(&target, value)
            }
            8 if self.has(Feature::Sets) => self.update_set()?,
            8..12 => self.update()?,
            12 | 13 => {
                let ty = self.pick(&self.pool.clone());
                let is_scalar = ty.storage().is_some() || ty == Type::Real || ty.is_char_string();
                let value = if is_scalar { self.value(&ty, 2) } else { self.integer(3) };
                self.observe(value)
            }
            14..16 => {
                let callees = self.affordable_callees();
                let callee = (!callees.is_empty()).then(|| self.recent(&callees))?;
                return Some(self.call_stmt(&callee));
            }
            16 if self.chance(30) => return self.recursive_call(),
            17..20 => return self.jump(),
            20 if self.has(Feature::Formats) && !self.is_pure() && self.scope.repeats < 10 => self.write(),
            21 if self.has(Feature::Strings) && self.chance(50) => {
                builtin(Builtin::Str, [&self.integer(1), &self.writable(Type::is_char_string, 0)?])
            }
            21 if self.has(Feature::Strings) => {
                let target = self.writable(|ty| ty.string().is_some(), 0)?;
                assign(target.length(), Builtin::Min.of([target.length(), self.within(0, 7, 1)]))
            }
            _ => return None,
        };
        Some(vec![stmt])
    }

    /// `x := x op y`
    fn update(&mut self) -> Option<Stmt> {
        use Binary::*;
        let target = self.writable(|ty| ty.int().is_some(), 1)?;
        let amount = if self.chance(30) { 1.into() } else { self.value(&target.ty, 1) };
        if self.has(Feature::TurboExtensions) && self.chance(50) {
            let procedure = self.pick(&[Builtin::Inc, Builtin::Dec]);
            return Some(if self.chance(50) {
                builtin(procedure, [&target])
            } else {
                builtin(procedure, [&target, &amount])
            });
        }
        let value = target.binary(self.pick(&[Add, Add, Subtract, Multiply, And, Or, Xor]), amount);
        Some(self.store(&target, value))
    }

    /// Points a pointer at a new cell or at a global.
    fn repoint(&mut self, pointer: &Expr) -> Option<Block> {
        if !self.has(Feature::TurboExtensions) || self.chance(20) {
            return Some(self.allocate(pointer));
        }
        let target = pointer.ty.target()?;
        let global = self.scoped(|this| {
            let globals = &this.global_scope.visible;
            this.scope.visible.retain(|visible| globals.iter().any(|global| global.place.is_variable(&visible.place)));
            this.writable(|ty| *ty == target, 0)
        })?;
        Some(vec![assign(pointer, global.address(&pointer.ty))])
    }

    /// A conditional way out.
    fn jump(&mut self) -> Option<Block> {
        let is_turbo = self.has(Feature::TurboExtensions) && self.chance(60);
        let in_routine = self.scope.routine != MAIN;
        let jump: Stmt = match self.below(6) {
            0 if self.scope.in_loop => if is_turbo { Action::Break } else { Action::Leave }.into(),
            1 if self.scope.in_loop && is_turbo => Action::Continue.into(),
            2 if in_routine && self.chance(50) => {
                if is_turbo {
                    Action::Exit.into()
                } else {
                    self.return_stmt()
                }
            }
            3 | 4 if !self.scope.labels_ahead.is_empty() => {
                Action::Goto(self.pick(&self.scope.labels_ahead.clone())).into()
            }
            3..6 if in_routine && !self.scope.outer_labels.is_empty() => {
                let jump = Action::Goto(self.recent(&self.scope.outer_labels.clone())).into();
                let condition = self.condition(1) & self.jumps_left.greater(0);
                return Some(vec![when(condition, [advance(&self.jumps_left, -1), jump])]);
            }
            _ => return None,
        };
        Some(vec![when(self.condition(1), [jump])])
    }

    /// A `case` with about `count` arms, dense or sparse, that always finds one.
    pub(super) fn case(&mut self, selector: Expr, count: i64, mut arm: impl FnMut(&mut Self) -> Block) -> Stmt {
        let is_integer = selector.ty.int().is_some();
        let (mut low, mut high) = selector.ty.storage().map_or((0, 0), Int::bounds);
        let mut selector = selector;
        let mut is_bounded = !is_integer && selector.ty != Type::Char;
        if selector.ty == Type::Char {
            (low, high) = (32, 126);
        } else if !is_integer {
            (low, high) = selector.ty.bounds().unwrap_or((low, high));
        } else if self.chance(65) {
            let width = count + self.between(0, count);
            low = self.pick(&[0, 0, 0, 1, -2, 250, 32767 - width, -32768]);
            (high, is_bounded) = (low + width, true);
            selector = self.fit(narrowed(selector), low, high);
        }
        let mut values: Vec<i64> = if high - low <= 2 * count {
            (low..=high).collect()
        } else if is_integer {
            (0..2 * count).map(|_| self.number().clamp(low, high)).collect()
        } else {
            (0..2 * count).map(|_| self.between(low, high)).collect()
        };
        values.sort_unstable();
        values.dedup();
        let is_exhaustive = is_bounded && values.len() as i64 > high - low && self.chance(40);

        let mut arms = vec![Vec::new(); count as usize];
        for (position, &value) in values.iter().enumerate() {
            let next = values.get(position + 1).map_or(high, |next| next - 1);
            let last = if self.has(Feature::TurboExtensions) && self.chance(40) { next } else { value };
            if is_exhaustive || position == 0 || self.chance(75) {
                arms[self.below(count as usize)].push((value, last));
            }
        }
        arms.retain(|labels| !labels.is_empty());
        let mut blocks: Vec<Block> = arms.iter().map(|_| arm(self)).collect();
        if !is_exhaustive {
            blocks.push(if self.chance(30) { Vec::new() } else { arm(self) });
        }
        Stmt::new(Action::Case(arms), vec![selector], blocks)
    }

    fn with(&mut self, depth: u32) -> Option<Stmt> {
        let record = self.writable(|ty| ty.record().is_some(), 1)?;
        let variable = self.variable("with", &record.ty, Role::With);
        let body = self.scoped(|this| {
            // The fields of an outer record of this type are hidden now.
            this.scope
                .visible
                .retain(|visible| visible.place.operands.first().is_none_or(|outer| outer.ty != record.ty));
            for field in 0..record.ty.record().map_or(0, |record| record.fields.len()) {
                this.reveal(&Expr::variable(&variable).field(field), true);
            }
            this.block(depth)
        });
        Some(Stmt::new(Action::With(variable), vec![record], vec![body]))
    }

    /// Statements that may jump to their end.
    fn skippable(&mut self, depth: u32) -> Block {
        let label = self.next_serial();
        let block = self.scoped(|this| {
            this.scope.labels_ahead.push(label);
            [this.block(depth), vec![when(this.condition(1), [Action::Goto(label).into()])], this.stmt(depth)].concat()
        });
        [block, vec![Action::Label(label).into()]].concat()
    }

    /// A cycle with several entries.
    fn irreducible_loop(&mut self) -> Block {
        let labels: Vec<Label> = (0..self.between(2, 3)).map(|_| self.next_serial()).collect();
        let [left] = &self.integers(["n"]);
        let mut block = vec![assign(left, self.veiled(4))];
        for &label in &labels[1..] {
            block.push(when(self.condition(1), [Action::Goto(label).into()]));
        }
        let in_loop = self.scope.in_loop;
        for &label in &labels {
            block.push(Action::Label(label).into());
            block.extend(self.loop_body(left, 0, 4, |this| {
                this.scope.in_loop = in_loop;
                this.stmt(0)
            }));
            let (is_last, target) = (labels.last() == Some(&label), self.pick(&labels));
            let condition = if is_last { left.greater(0) } else { left.greater(0) & self.condition(0) };
            block.push(when(
                condition,
                [advance(left, -1), Action::Goto(if is_last { labels[0] } else { target }).into()],
            ));
        }
        block
    }

    fn write(&mut self) -> Stmt {
        let mut items = Vec::new();
        for _ in 0..self.between(1, 3) {
            let ty = self.pick(&self.pool.clone());
            let is_printable = matches!(ty, Type::Boolean | Type::Char | Type::Int(_)) || ty.is_char_string();
            let mut parts = vec![match ty {
                Type::Real => self.real(1),
                _ if is_printable => self.value(&ty, 1),
                _ => self.integer(1),
            }];
            match self.below(3) {
                0 => {}
                1 if ty == Type::Real => parts.extend([self.within(0, 12, 1), self.within(1, 6, 1)]),
                _ if ty == Type::Real => parts.push(self.within(9, 23, 1)),
                _ => parts.push(self.within(if parts[0].ty.int().is_some() { -7 } else { 0 }, 8, 1)),
            }
            items.push(Expr::new(Op::Format, parts, Type::Nothing));
        }
        perform(self.pick(&[Builtin::Write, Builtin::WriteLn]).of_list(items))
    }
}

//! Sets: of several sizes in one program, so that they meet in expressions.

use super::Generator;
use crate::model::*;

impl Generator {
    pub(super) fn declare_sets(&mut self) {
        for _ in 0..self.between(1, 3) {
            let member = self.pick(&self.pool.clone());
            let shape = match member.bounds() {
                Some((low, high @ ..256)) if member.int().is_none() => Shape::Set(member, low, high),
                _ => Shape::Set(INTEGER, self.pick(&[0, 0, 1, 3]), self.pick(&[3, 7, 8, 15, 16, 31, 32, 50, 127, 255])),
            };
            let set = self.declare("bag", shape);
            self.pool.push(set);
        }
    }

    /// A value for a variable of the set type `ty`. Unchecked, it may have members that do not belong there.
    pub(super) fn set_for(&mut self, ty: &Type, depth: u32) -> Expr {
        let (value, (member, low, high)) = (self.set(ty, depth), ty.set().expect("a set"));
        if !self.program.range_checks {
            return value;
        }
        value * constructor(vec![range(Expr::ordinal(low, member), Expr::ordinal(high, member))], ty)
    }

    /// A set that mixes with those of type `ty`.
    fn set(&mut self, ty: &Type, depth: u32) -> Expr {
        let member = ty.set().map(|set| set.0);
        match self.below(6) {
            0..3 if depth > 0 => {
                let op = self.pick(&[Binary::Add, Binary::Add, Binary::Subtract, Binary::Multiply]);
                return self.set(ty, depth - 1).binary(op, self.set(ty, depth - 1));
            }
            0..4 if let Some(found) = self.existing(|other| other.set().map(|set| set.0) == member, depth) => {
                return found;
            }
            _ => {}
        }
        let is_constant = self.chance(40);
        let members = (0..self.pick(&[0, 1, 1, 1, 2, 3, 6])).map(|_| {
            let low = self.member(ty, is_constant, depth.min(1));
            if self.chance(25) { range(low, self.member(ty, is_constant, 0)) } else { low }
        });
        constructor(members.collect(), ty)
    }

    fn member(&mut self, set: &Type, is_constant: bool, depth: u32) -> Expr {
        let (ty, low, high) = set.set().expect("a set");
        if is_constant {
            Expr::ordinal(self.between(low, high), ty)
        } else if ty.int().is_none() {
            self.value(ty, depth)
        } else {
            let high = self.pick(&[high, high, 255]);
            self.within(low, high, depth)
        }
    }

    fn set_type(&mut self) -> Type {
        let sets: Vec<Type> = self.pool.iter().filter(|ty| ty.set().is_some()).cloned().collect();
        self.pick(&sets)
    }

    pub(super) fn set_condition(&mut self, depth: u32) -> Expr {
        use Binary::*;
        let ty = &self.set_type();
        let left = match self.below(6) {
            0 | 1 => {
                return self
                    .set(ty, depth)
                    .binary(self.pick(&[Equal, NotEqual, LessOrEqual, GreaterOrEqual]), self.set(ty, depth));
            }
            2 if ty.set().is_some_and(|set| set.0.int().is_some()) => {
                let integer = self.integer_type();
                self.value(&integer, depth)
            }
            _ => self.member(ty, false, depth),
        };
        left.binary(In, self.set(ty, depth))
    }

    /// `s := s op t`
    pub(super) fn update_set(&mut self) -> Option<Stmt> {
        let target = self.writable(|ty| ty.set().is_some(), 1)?;
        let op = self.pick(&[Binary::Add, Binary::Add, Binary::Subtract, Binary::Multiply]);
        let depth = self.between(0, 1) as u32;
        Some(assign(&target, target.binary(op, self.set_for(&target.ty, depth))))
    }

    pub(super) fn observe_set(&mut self, place: &Expr) -> Block {
        let (ty, low, high) = place.ty.set().expect("a set");
        let counter = &self.local("i", ty);
        let (first, last) = (Expr::ordinal(low, ty), Expr::ordinal(high, ty));
        self.cost = self.cost.saturating_add((self.scope.repeats + 1) * high as u32 / 4);
        vec![for_to(counter, first, last, [when(counter.binary(Binary::In, place), [self.observe(counter)])])]
    }
}

fn constructor(members: Vec<Expr>, ty: &Type) -> Expr {
    Expr::new(Op::Set, members, ty.clone())
}

fn range(low: Expr, high: Expr) -> Expr {
    Expr::new(Op::Range, vec![low, high], Type::Nothing)
}

//! Finds places of a wanted type, and gives places their first value.

use super::Generator;
use crate::model::*;

type Wanted<'a> = &'a dyn Fn(&Type) -> bool;

/// Whether a variable of type `ty` is or contains what is wanted.
fn contains(ty: &Type, wanted: Wanted, through_pointers: bool) -> bool {
    let inside = |part: &Type| contains(part, wanted, through_pointers);
    wanted(ty)
        || match ty.shape() {
            Some(Shape::Array(array)) => inside(&array.element),
            Some(Shape::Record(record)) => record.fields.iter().any(|field| inside(&field.ty)),
            Some(Shape::Pointer(target)) => through_pointers && inside(target),
            _ => false,
        }
}

impl Generator {
    pub(super) fn readable(&mut self, wanted: impl Fn(&Type) -> bool, depth: u32) -> Option<Expr> {
        self.place(&wanted, false, depth)
    }

    pub(super) fn writable(&mut self, wanted: impl Fn(&Type) -> bool, depth: u32) -> Option<Expr> {
        self.place(&wanted, true, depth)
    }

    /// `depth` bounds the index expressions.
    fn place(&mut self, wanted: Wanted, is_written: bool, depth: u32) -> Option<Expr> {
        let through_pointers = !(is_written && self.is_pure());
        let roots = self.scope.visible.iter().filter(|root| root.is_writable || !is_written);
        let roots: Vec<Expr> = roots
            .filter(|root| contains(&root.place.ty, wanted, through_pointers))
            .map(|root| root.place.clone())
            .collect();
        let mut place = (!roots.is_empty()).then(|| self.recent(&roots))?;
        while !wanted(&place.ty) {
            place = if let Some(record) = place.ty.record() {
                let mut fields: Vec<usize> = (0..record.fields.len()).collect();
                fields.retain(|&field| contains(&record.fields[field].ty, wanted, through_pointers));
                place.field(self.pick(&fields))
            } else if let Some(array) = place.ty.array() {
                place.at(self.index(array, depth))
            } else {
                place.deref()
            };
        }
        Some(place)
    }

    pub(super) fn index(&mut self, array: &Array, depth: u32) -> Expr {
        match &array.index {
            Type::Int(_) => self.within(array.low, array.high, depth),
            Type::Char => Builtin::Chr.of([self.within(array.low, array.high, depth)]),
            _ if depth == 0 => Expr::ordinal(self.between(array.low, array.high), &array.index),
            index => self.value(index, depth - 1),
        }
    }

    /// Sets all of a place without reading it, as the result of a function needs.
    pub(super) fn initialize(&mut self, place: &Expr) -> Block {
        let ty = &place.ty;
        if ty.size() > 2
            && !ty.is_huge()
            && self.chance(60)
            && let Some(source) = self.readable(|other| other == ty, 1)
        {
            return vec![assign(place, source)];
        }
        match ty.shape() {
            Some(Shape::Array(_)) => vec![self.each_element(place, Self::initialize)],
            Some(Shape::Record(record)) => {
                let covering = (0..record.fields.len()).filter(|&field| record.fields[field].variant.unwrap_or(0) == 0);
                covering.flat_map(|field| self.initialize(&place.field(field))).collect()
            }
            Some(Shape::Pointer(_)) => self.allocate(place),
            Some(Shape::String { capacity, element }) if *element != Type::Char => {
                let length = self.between(0, 3.min(*capacity));
                let mut block: Block = (1..=length).flat_map(|index| self.initialize(&place.at(index))).collect();
                block.push(assign(place.length(), length));
                block
            }
            _ if ty.int().is_some() => {
                let mut value = self.value(ty, 1);
                // Elements should differ, and most values should be beyond constant propagation.
                let counter = self.scope.visible.last().filter(|last| last.range.is_some() && last.place.ty == INTEGER);
                if let Some(counter) = counter.map(|counter| counter.place.clone()) {
                    value = value ^ (counter * (self.between(1, 9000) * 2 + 1));
                } else if self.chance(60) {
                    value = value + &self.zero;
                }
                vec![self.store(place, value)]
            }
            _ => vec![assign(place, self.value(ty, 1))],
        }
    }

    /// Points `pointer` at a new, initialized cell.
    pub(super) fn allocate(&mut self, pointer: &Expr) -> Block {
        let fresh = self.local("p", &pointer.ty);
        [vec![builtin(Builtin::New, [&fresh])], self.initialize(&fresh.deref()), vec![assign(pointer, fresh)]].concat()
    }

    pub(super) fn each_element(&mut self, place: &Expr, body: impl FnOnce(&mut Self, &Expr) -> Block) -> Stmt {
        let array = place.ty.array().expect("an array");
        let counter = self.local("i", &array.index);
        let body = self.loop_body(&counter, array.low, array.high, |this| body(this, &place.at(&counter)));
        if array.index.bounds() == Some((array.low, array.high)) {
            return Stmt::new(Action::Every, vec![counter], vec![body]);
        }
        for_to(&counter, Expr::ordinal(array.low, &array.index), Expr::ordinal(array.high, &array.index), body)
    }

    /// An assignment that passes any range check.
    pub(super) fn store(&mut self, place: &Expr, value: impl Into<Expr>) -> Stmt {
        assign(place, self.acceptable(value.into(), &place.ty))
    }

    /// A value for a variable of type `ty` that passes any range check. Unchecked, a subrange may stray.
    pub(super) fn acceptable(&mut self, value: Expr, ty: &Type) -> Expr {
        match ty.shape() {
            Some(&Shape::Subrange(low, high)) if self.program.range_checks || self.chance(30) => {
                self.fit(value, low, high)
            }
            _ => value,
        }
    }
}

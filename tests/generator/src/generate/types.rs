//! Draws the types of a program.

use std::rc::Rc;

use super::{Feature, Generator};
use crate::model::*;

/// Keeps nested structures, and so the loops that fill and sum them, small.
const PART_SIZE_LIMIT: u32 = 40;

impl Generator {
    pub(super) fn declare(&mut self, stem: &str, shape: Shape) -> Type {
        let ty = Type::Declared(Rc::new(Declared { name: self.name(stem), shape }));
        self.program.types.push(ty.clone());
        ty
    }

    pub(super) fn declare_array(&mut self, low: i64, high: i64, element: &Type) -> Type {
        self.declare("list", Shape::Array(Array { index: INTEGER, low, high, element: element.clone(), huge: false }))
    }

    pub(super) fn declare_huge(&mut self, low: i64, high: i64, element: &Type) -> Type {
        self.declare("big", Shape::Array(Array { index: INTEGER, low, high, element: element.clone(), huge: true }))
    }

    pub(super) fn declare_string(&mut self, capacity: i64, element: &Type) -> Type {
        self.declare("line", Shape::String { capacity, element: element.clone() })
    }

    /// Each field comes with the variant that it belongs to.
    pub(super) fn record_shape(&mut self, fields: Vec<(Type, Option<usize>)>, tagged: bool) -> Shape {
        let members = fields.into_iter().map(|(ty, variant)| (self.name("f"), ty, variant)).collect();
        Shape::Record(Record::new(members, tagged))
    }

    pub(super) fn declare_record(&mut self, fields: Vec<(Type, Option<usize>)>, tagged: bool) -> Type {
        let shape = self.record_shape(fields, tagged);
        self.declare("rec", shape)
    }

    /// Fills the pool; later types are made of earlier ones.
    pub(super) fn declare_types(&mut self) {
        self.pool.push(INTEGER);
        self.declare_scalars();
        if self.has(Feature::Sets) {
            self.declare_sets();
        }
        if self.has(Feature::Arrays) {
            let element = self.integer_type();
            let count = self.pick(&[2, 4, 7, 8, 10, 16, 17, 25, 32, 256, 300]);
            let low = self.lower_bound(count);
            let vector = self.declare_array(low, low + count - 1, &element);
            self.pool.push(vector);
        }
        if self.has(Feature::Strings) {
            let capacity = self.pick(&[1, 2, 5, 6, 12, 20, 31, 80, 255, 300]);
            let string = self.declare_string(capacity, &Type::Char);
            self.pool.push(string);
        }
        for _ in 0..self.parts(2, 5) {
            let ty = self.structure();
            self.pool.extend(ty);
        }
        if self.has(Feature::Huge) {
            let (element, high) = (self.part(), self.between(1, 8));
            let low = self.between(-1, 1);
            let huge = self.declare_huge(low, high, &element);
            self.pool.push(huge);
        }
    }

    fn declare_scalars(&mut self) {
        if self.has(Feature::Bytes) {
            let other = self.pick(&[(0, 9), (1, 200), (100, 255), (-1, 1), (-100, 100), (0, 256), (0, 32767)]);
            for (low, high) in [(0, 255), other] {
                let subrange = self.declare("range", Shape::Subrange(low, high));
                self.pool.push(subrange);
            }
        }
        if self.has(Feature::WideIntegers) {
            let some = [Int::Byte, Int::Shortint, Int::Word, Int::Longint].map(Type::Int);
            let some: Vec<Type> = some.into_iter().filter(|_| self.chance(70)).collect();
            self.pool.extend(some);
        }
        if self.has(Feature::Enumerations) {
            let count = self.pick(&[1, 2, 3, 4, 5, 8, 9, 130, 257]);
            let enumeration = self.declare("kind", Shape::Enumeration(count));
            self.pool.push(enumeration);
        }
        let others = [(Type::Char, self.has(Feature::Chars)), (Type::Real, self.has(Feature::Reals))];
        let boolean = (Type::Boolean, self.chance(40));
        self.pool.extend(others.into_iter().chain([boolean]).filter(|(_, is_used)| *is_used).map(|(ty, _)| ty));
    }

    fn structure(&mut self) -> Option<Type> {
        Some(match self.below(5) {
            0 if self.has(Feature::Arrays) => self.array(),
            1 if self.has(Feature::Records) => {
                let fields = (0..self.between(1, 4)).map(|_| (self.part(), None)).collect();
                self.declare_record(fields, false)
            }
            2 if self.has(Feature::Variants) => self.variant_record(),
            3 if self.has(Feature::Pointers) => {
                let target = self.recent(&self.pool.clone());
                self.declare("link", Shape::Pointer(target))
            }
            4 if self.has(Feature::Strings) => {
                let element = if self.chance(70) { Type::Char } else { INTEGER };
                let capacity = self.between(1, 12);
                self.declare_string(capacity, &element)
            }
            _ => return None,
        })
    }

    fn array(&mut self) -> Type {
        let element = self.part();
        let count = self.between(1, 6);
        let index = self.pick(&self.pool.clone());
        let (index, low, high) = match (&index, index.bounds()) {
            (Type::Char, _) => (index, 97, 96 + count),
            (_, Some((low, high))) if high - low < 10 && index.int().is_none() => (index, low, high),
            _ => {
                let low = self.lower_bound(count);
                (INTEGER, low, low + count - 1)
            }
        };
        self.declare("table", Shape::Array(Array { index, low, high, element, huge: false }))
    }

    /// The first variant covers the others, so that setting it sets them all.
    fn variant_record(&mut self) -> Type {
        let mut fields: Vec<_> = (0..self.between(0, 1)).map(|_| (self.part(), None)).collect();
        let tagged = self.chance(50);
        if tagged {
            fields.push((self.integer_type(), None));
        }
        let mut overlays = Vec::new();
        let mut size = 0;
        for variant in 1..=self.between(1, 2) as usize {
            let types: Vec<Type> = (0..self.between(1, 2)).map(|_| self.integer_type()).collect();
            size = size.max(types.iter().map(Type::size).sum::<u32>() + 1);
            overlays.extend(types.into_iter().map(|ty| (ty, Some(variant))));
        }
        let byte = self.declare("range", Shape::Subrange(0, 255));
        fields.push((self.declare_array(0, size.into(), &byte), Some(0)));
        fields.extend(overlays);
        self.declare_record(fields, tagged)
    }

    fn lower_bound(&mut self, count: i64) -> i64 {
        self.pick(&[0, 0, 0, 0, 1, 1, 1, -3, -count, 250, 20000, 32768 - count, -32768])
    }

    fn part(&mut self) -> Type {
        let small: Vec<Type> = self.pool.iter().filter(|ty| ty.size() <= PART_SIZE_LIMIT).cloned().collect();
        self.recent(&small)
    }

    pub(super) fn integer_type(&mut self) -> Type {
        let integers: Vec<Type> = self.pool.iter().filter(|ty| ty.int().is_some()).cloned().collect();
        self.pick(&integers)
    }

    /// A choice that favours the later ones.
    pub(super) fn recent<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len()).max(self.below(choices.len()))].clone()
    }
}

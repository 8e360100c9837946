//! Types and their layout.

use std::rc::{Rc, Weak};

use super::RoutineId;

/// A predeclared integer type, which is also how a subrange is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Int {
    Byte,
    Shortint,
    Integer,
    Word,
    Longint,
}

impl Int {
    pub fn size(self) -> u32 {
        match self {
            Int::Byte | Int::Shortint => 1,
            Int::Integer | Int::Word => 2,
            Int::Longint => 4,
        }
    }

    pub fn bits(self) -> u32 {
        8 * self.size()
    }

    pub fn bounds(self) -> (i64, i64) {
        let count = 1 << self.bits();
        if matches!(self, Int::Byte | Int::Word) { (0, count - 1) } else { (-count / 2, count / 2 - 1) }
    }

    /// The value of this type that has the same low bits.
    pub fn wrap(self, value: i64) -> i64 {
        let (low, _) = self.bounds();
        (value.wrapping_sub(low) & ((1 << self.bits()) - 1)) + low
    }
}

/// A Pascal type. Declared types are equal only to themselves.
#[derive(Clone)]
pub(crate) enum Type {
    Int(Int),
    Char,
    Boolean,
    Real,
    Text,
    /// A literal, a concatenation or another char string that is no variable.
    AnyString,
    /// What a procedure call or a formatted `write` item yields.
    Nothing,
    Declared(Rc<Declared>),
}

pub(crate) const BYTE: Type = Type::Int(Int::Byte);
pub(crate) const INTEGER: Type = Type::Int(Int::Integer);

/// An entry of a `type` section.
pub(crate) struct Declared {
    pub name: String,
    pub shape: Shape,
}

/// The right side of a type declaration.
pub(crate) enum Shape {
    /// With this many members.
    Enumeration(i64),
    Subrange(i64, i64),
    Array(Array),
    Record(Record),
    String {
        capacity: i64,
        element: Type,
    },
    Pointer(Type),
    /// A pointer to the record that holds it.
    Link(Weak<Declared>),
    /// With the type of its bounds.
    Set(Type, i64, i64),
    /// With the type of its components.
    File(Type),
    /// Of a routine parameter, with the routine that stands for it. No `type` section declares it.
    Routine(RoutineId),
}

pub(crate) struct Array {
    /// The type of the bounds.
    pub index: Type,
    pub low: i64,
    pub high: i64,
    pub element: Type,
    pub huge: bool,
}

impl Array {
    pub fn count(&self) -> i64 {
        self.high - self.low + 1
    }

    pub fn stride(&self) -> u32 {
        self.element.size().next_multiple_of(if self.huge { 16 } else { 1 })
    }
}

pub(crate) struct Record {
    /// The fixed fields, then those of each variant.
    pub fields: Vec<Field>,
    /// Whether the last fixed field is the tag of the variants.
    pub tagged: bool,
    size: u32,
    align: u32,
}

pub(crate) struct Field {
    pub name: String,
    pub ty: Type,
    pub variant: Option<usize>,
    pub offset: u32,
}

impl Record {
    /// Lays out fields, each given with the variant that it belongs to.
    pub fn new(members: Vec<(String, Type, Option<usize>)>, tagged: bool) -> Record {
        let mut record = Record { fields: Vec::new(), tagged, size: 0, align: 1 };
        let (mut end, mut fixed_end, mut current) = (0, 0, None);
        for (name, ty, variant) in members {
            if variant != current {
                (end, current) = (fixed_end, variant);
            }
            let offset = u32::next_multiple_of(end, ty.align());
            end = offset + ty.size();
            if variant.is_none() {
                fixed_end = end;
            }
            record.align = record.align.max(ty.align());
            record.size = record.size.max(end).next_multiple_of(record.align);
            record.fields.push(Field { name, ty, variant, offset });
        }
        record
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Int(a), Type::Int(b)) => a == b,
            (Type::Declared(a), Type::Declared(b)) => Rc::ptr_eq(a, b),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Type {
    pub fn shape(&self) -> Option<&Shape> {
        if let Type::Declared(declared) = self { Some(&declared.shape) } else { None }
    }

    pub fn array(&self) -> Option<&Array> {
        if let Some(Shape::Array(array)) = self.shape() { Some(array) } else { None }
    }

    pub fn record(&self) -> Option<&Record> {
        if let Some(Shape::Record(record)) = self.shape() { Some(record) } else { None }
    }

    /// The capacity and the element type of a string variable.
    pub fn string(&self) -> Option<(i64, &Type)> {
        if let Some(Shape::String { capacity, element }) = self.shape() { Some((*capacity, element)) } else { None }
    }

    /// The type and the bounds of the members of a set.
    pub fn set(&self) -> Option<(&Type, i64, i64)> {
        if let Some(Shape::Set(member, low, high)) = self.shape() { Some((member, *low, *high)) } else { None }
    }

    /// What a typed file holds.
    pub fn component(&self) -> Option<&Type> {
        if let Some(Shape::File(component)) = self.shape() { Some(component) } else { None }
    }

    /// What a pointer points to.
    pub fn target(&self) -> Option<Type> {
        match self.shape()? {
            Shape::Pointer(target) => Some(target.clone()),
            Shape::Link(record) => record.upgrade().map(Type::Declared),
            _ => None,
        }
    }

    pub fn is_char_string(&self) -> bool {
        matches!(self, Type::AnyString) || matches!(self.string(), Some((_, Type::Char)))
    }

    pub fn is_huge(&self) -> bool {
        self.array().is_some_and(|array| array.huge)
    }

    /// The base of an integer type or subrange.
    pub fn int(&self) -> Option<Int> {
        match (self, self.shape()) {
            (Type::Int(int), _) => Some(*int),
            (_, Some(Shape::Subrange(0.., ..=255))) => Some(Int::Byte),
            (_, Some(Shape::Subrange(..))) => Some(Int::Integer),
            _ => None,
        }
    }

    /// How an ordinal type is stored.
    pub fn storage(&self) -> Option<Int> {
        match (self, self.shape()) {
            (Type::Char | Type::Boolean, _) | (_, Some(Shape::Enumeration(..256))) => Some(Int::Byte),
            (_, Some(Shape::Enumeration(_))) => Some(Int::Integer),
            _ => self.int(),
        }
    }

    /// The least and greatest value of an ordinal type.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        match (self, self.shape()) {
            (Type::Boolean, _) => Some((0, 1)),
            (_, Some(Shape::Enumeration(count))) => Some((0, count - 1)),
            (_, Some(Shape::Subrange(low, high))) => Some((*low, *high)),
            _ => self.storage().map(Int::bounds),
        }
    }

    pub fn size(&self) -> u32 {
        match (self, self.shape()) {
            (Type::Real, _) => 8,
            (Type::Text, _) => 590,
            (_, Some(Shape::File(component))) => (594 + component.size()).next_multiple_of(2),
            (_, Some(Shape::Array(array))) => array.count() as u32 * array.stride(),
            (_, Some(Shape::Record(record))) => record.size,
            (_, Some(Shape::String { capacity, element })) => 2 + *capacity as u32 * element.size(),
            (_, Some(Shape::Pointer(_) | Shape::Link(_) | Shape::Routine(_))) => 4,
            (_, Some(Shape::Set(_, _, ..8))) => 1,
            (_, Some(&Shape::Set(_, _, high))) => (high as u32 + 1).div_ceil(16) * 2,
            _ => self.storage().map_or(0, Int::size),
        }
    }

    fn align(&self) -> u32 {
        match self.shape() {
            Some(Shape::Array(Array { element, .. }) | Shape::String { element, .. }) => element.align(),
            Some(Shape::Record(record)) => record.align,
            _ => self.size().min(2),
        }
    }

    /// The types that its declaration mentions.
    pub fn parts(&self) -> Vec<Type> {
        match self.shape() {
            Some(Shape::Array(array)) => vec![array.index.clone(), array.element.clone()],
            Some(Shape::Record(record)) => record.fields.iter().map(|field| field.ty.clone()).collect(),
            Some(Shape::String { element, .. } | Shape::Set(element, ..) | Shape::File(element)) => {
                vec![element.clone()]
            }
            _ => self.target().into_iter().collect(),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Type::Int(Int::Byte) => "byte",
            Type::Int(Int::Shortint) => "shortint",
            Type::Int(Int::Integer) => "integer",
            Type::Int(Int::Word) => "word",
            Type::Int(Int::Longint) => "longint",
            Type::Char => "char",
            Type::Boolean => "boolean",
            Type::Real => "real",
            Type::Text => "text",
            Type::AnyString => "str255",
            Type::Nothing => "",
            Type::Declared(declared) => &declared.name,
        }
    }
}

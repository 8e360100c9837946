//! Types and their layout in memory.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::RoutineId;

/// A type. Identity is by declaration: two `array` denoters that read alike are different types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TypeId(u32);
entity_impl!(TypeId, "type");

impl TypeId {
    /// Stands in for a type that could not be worked out. A checked program never contains it.
    pub const ERROR: Self = Self(0);
    pub const BYTE: Self = Self(1);
    pub const SHORTINT: Self = Self(2);
    pub const INTEGER: Self = Self(3);
    pub const WORD: Self = Self(4);
    pub const LONGINT: Self = Self(5);
    pub const BOOLEAN: Self = Self(6);
    pub const CHAR: Self = Self(7);
    pub const REAL: Self = Self(8);
    pub const TEXT: Self = Self(9);
    /// The untyped `pointer`, which is also the type of `nil` and of `@v`.
    pub const POINTER: Self = Self(10);
    /// The type of an untyped `var` parameter.
    pub const UNTYPED: Self = Self(11);
    /// A char string of unknown capacity: a literal, a concatenation, the result of a builtin, or a `string`
    /// parameter of the run-time library. It is laid out like `string[MAX_STRING_LENGTH]`, but no variable has it.
    pub const ANY_STRING: Self = Self(12);
    pub const STR255: Self = Self(13);
    /// The literals `$8000..$FFFF`: a subrange of `integer`, whose values count as unsigned beside a wider type.
    pub const BIT_PATTERN: Self = Self(14);
}

/// The largest variable that is not a huge array, in bytes.
pub(crate) const MAX_TYPE_SIZE: u32 = 32767;
/// The size of the length word that starts a string.
pub(crate) const STRING_HEADER_SIZE: u32 = 2;
/// The capacity of the largest char string.
pub(crate) const MAX_STRING_LENGTH: u32 = MAX_TYPE_SIZE - STRING_HEADER_SIZE;
/// The size of a `text` variable.
pub(crate) const TEXT_SIZE: u32 = 590;
/// Where the buffer variable of a `text` is.
pub(crate) const TEXT_BUFFER_OFFSET: u32 = 10;
/// The size of any other file without its buffer variable, which comes last.
pub(crate) const FILE_HEADER_SIZE: u32 = TEXT_SIZE + 4;
/// The ordinal numbers that the members of a set can have.
pub(crate) const SET_MEMBERS: Bounds = Bounds { low: 0, high: 255 };
/// Each element of a huge array starts on a multiple of this.
pub(crate) const PARAGRAPH: u32 = 16;

/// How an ordinal value is held in the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IntRepr {
    /// 8, 16 or 32.
    pub bits: u8,
    pub signed: bool,
}

impl IntRepr {
    pub const U8: Self = Self { bits: 8, signed: false };
    pub const I8: Self = Self { bits: 8, signed: true };
    pub const U16: Self = Self { bits: 16, signed: false };
    pub const I16: Self = Self { bits: 16, signed: true };
    pub const I32: Self = Self { bits: 32, signed: true };

    /// Every value that fits.
    pub fn bounds(self) -> Bounds {
        let low = if self.signed { -(1 << (self.bits - 1)) } else { 0 };
        Bounds { low, high: low + (1 << self.bits) - 1 }
    }

    /// The value that has the same low bits as `value`.
    pub fn wrap(self, value: i64) -> i64 {
        let low = self.bounds().low;
        value.wrapping_sub(low).rem_euclid(1 << self.bits) + low
    }
}

/// An inclusive, non-empty range of ordinal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn includes(self, other: Bounds) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn intersection(self, other: Bounds) -> Option<Bounds> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Bounds { low, high })
    }

    pub fn count(self) -> i64 {
        self.high - self.low + 1
    }
}

/// The `size` bytes of a set with the members in `ranges` that it has room for.
pub(crate) fn set_bytes(ranges: &[Bounds], size: usize) -> Vec<u8> {
    let mut bytes = vec![0; size];
    let room = Bounds { low: 0, high: 8 * size as i64 - 1 };
    for member in ranges.iter().filter_map(|range| range.intersection(room)).flat_map(|range| range.low..=range.high) {
        bytes[member as usize / 8] |= 1 << (member % 8);
    }
    bytes
}

/// A type with its layout.
#[derive(Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    /// The name it was first declared with, for messages.
    pub name: Option<String>,
    /// In bytes. Only a huge array exceeds [`MAX_TYPE_SIZE`].
    pub size: u32,
    /// 1 or 2, or [`PARAGRAPH`] for a huge array.
    pub align: u32,
}

/// What a type is made of.
#[derive(Debug)]
pub(crate) enum TypeKind {
    /// See [`TypeId::ERROR`].
    Error,
    Integer(IntRepr),
    Boolean,
    Char,
    /// Members are numbered from 0.
    Enumeration {
        members: Vec<String>,
    },
    /// Held like `base`, which is never itself a subrange. An integer subrange within 0..255 has the base `byte`.
    Subrange {
        base: TypeId,
        bounds: Bounds,
    },
    /// An IEEE double.
    Real,
    /// A far address: offset, then segment. The target of the untyped `pointer` is [`TypeId::UNTYPED`].
    Pointer {
        target: TypeId,
    },
    Array(ArrayType),
    Record(FieldList),
    /// A length word, then elements numbered from 1.
    String {
        capacity: u32,
        element: TypeId,
    },
    /// [`TEXT_SIZE`] bytes that only the run-time library looks into.
    Text,
    /// [`FILE_HEADER_SIZE`] bytes and a buffer variable. The component of the untyped `file` is [`TypeId::UNTYPED`].
    File {
        component: TypeId,
    },
    /// One bit for each number from 0, lowest first: in 1, 2 or 4 bytes, or else in whole words.
    Set {
        /// [`TypeId::UNTYPED`] for `[]`.
        member: TypeId,
        /// The members that it is meant to hold, within [`SET_MEMBERS`].
        bounds: Bounds,
    },
    /// The type of a routine parameter, whose heading is that of this routine.
    Routine(RoutineId),
    /// See [`TypeId::UNTYPED`].
    Untyped,
}

/// An array of one dimension; `array[a, b] of T` is an array of arrays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ArrayType {
    pub index: TypeId,
    /// The bounds of `index`.
    pub bounds: Bounds,
    pub element: TypeId,
    /// The distance between elements in bytes: a multiple of [`PARAGRAPH`] in a huge array.
    pub stride: u32,
    pub huge: bool,
}

/// The fields of a record, or of one of its variants.
#[derive(Debug, Default)]
pub(crate) struct FieldList {
    /// The fixed fields, followed by the tag if it is stored.
    pub fields: Vec<Field>,
    pub variant_part: Option<VariantPart>,
    /// The offset in the record at which these fields end, with the longest variant.
    pub end: u32,
}

impl FieldList {
    /// Every field, those of all variants included, in the order of their declaration.
    pub fn all_fields(&self) -> Vec<&Field> {
        let variants = self.variant_part.iter().flat_map(|part| &part.variants);
        self.fields.iter().chain(variants.flat_map(|variant| variant.fields.all_fields())).collect()
    }
}

/// A field of a record.
#[derive(Debug)]
pub(crate) struct Field {
    pub name: String,
    pub ty: TypeId,
}

/// Field lists that overlay each other.
#[derive(Debug)]
pub(crate) struct VariantPart {
    pub tag_type: TypeId,
    pub variants: Vec<Variant>,
}

/// One of the alternatives of a [`VariantPart`].
#[derive(Debug)]
pub(crate) struct Variant {
    pub labels: Vec<Bounds>,
    pub fields: FieldList,
}

/// All the types of a program; index it with a [`TypeId`].
#[derive(Debug)]
pub(crate) struct Types(PrimaryMap<TypeId, Type>);

impl Types {
    /// A table of the types that [`TypeId`] has constants for.
    pub fn predeclared() -> Self {
        let string = |capacity| TypeKind::String { capacity, element: TypeId::CHAR };
        let bit_pattern = TypeKind::Subrange { base: TypeId::INTEGER, bounds: IntRepr::I16.bounds() };
        let table = [
            (TypeId::ERROR, "?", TypeKind::Error, 1, 1),
            (TypeId::BYTE, "byte", TypeKind::Integer(IntRepr::U8), 1, 1),
            (TypeId::SHORTINT, "shortint", TypeKind::Integer(IntRepr::I8), 1, 1),
            (TypeId::INTEGER, "integer", TypeKind::Integer(IntRepr::I16), 2, 2),
            (TypeId::WORD, "word", TypeKind::Integer(IntRepr::U16), 2, 2),
            (TypeId::LONGINT, "longint", TypeKind::Integer(IntRepr::I32), 4, 2),
            (TypeId::BOOLEAN, "boolean", TypeKind::Boolean, 1, 1),
            (TypeId::CHAR, "char", TypeKind::Char, 1, 1),
            (TypeId::REAL, "real", TypeKind::Real, 8, 2),
            (TypeId::TEXT, "text", TypeKind::Text, TEXT_SIZE, 2),
            (TypeId::POINTER, "pointer", TypeKind::Pointer { target: TypeId::UNTYPED }, 4, 2),
            (TypeId::UNTYPED, "untyped", TypeKind::Untyped, 0, 1),
            (TypeId::ANY_STRING, "string", string(MAX_STRING_LENGTH), MAX_TYPE_SIZE, 1),
            (TypeId::STR255, "str255", string(255), STRING_HEADER_SIZE + 255, 1),
            (TypeId::BIT_PATTERN, "integer", bit_pattern, 2, 2),
        ];
        let mut types = Self(PrimaryMap::new());
        for (id, name, kind, size, align) in table {
            let added = types.add(Type { kind, name: Some(name.to_owned()), size, align });
            debug_assert_eq!(added, id);
        }
        types
    }

    pub fn add(&mut self, ty: Type) -> TypeId {
        self.0.push(ty)
    }

    /// The type that a subrange is cut from; any other type is its own base.
    pub fn base(&self, ty: TypeId) -> TypeId {
        match self[ty].kind {
            TypeKind::Subrange { base, .. } => base,
            _ => ty,
        }
    }

    /// How values of `ty` are held, if it is ordinal.
    pub fn int_repr(&self, ty: TypeId) -> Option<IntRepr> {
        let base = &self[self.base(ty)];
        match base.kind {
            TypeKind::Integer(repr) => Some(repr),
            TypeKind::Boolean | TypeKind::Char => Some(IntRepr::U8),
            TypeKind::Enumeration { .. } => Some(if base.size == 1 { IntRepr::U8 } else { IntRepr::I16 }),
            _ => None,
        }
    }

    /// The declared range of `ty`, if it is ordinal. Variables may stray from it.
    pub fn bounds(&self, ty: TypeId) -> Option<Bounds> {
        match &self[ty].kind {
            TypeKind::Subrange { bounds, .. } => Some(*bounds),
            TypeKind::Boolean => Some(Bounds { low: 0, high: 1 }),
            TypeKind::Enumeration { members } => Some(Bounds { low: 0, high: members.len() as i64 - 1 }),
            _ => self.int_repr(ty).map(IntRepr::bounds),
        }
    }

    pub fn is_ordinal(&self, ty: TypeId) -> bool {
        self.int_repr(ty).is_some()
    }

    /// Whether `ty` is one of the integer types or a subrange of one.
    pub fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self[self.base(ty)].kind, TypeKind::Integer(_))
    }

    pub fn is_pointer(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Pointer { .. })
    }

    /// Whether `ty` is a string of `char`, or of a subrange of it.
    pub fn is_char_string(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::String { element, .. } if self.base(element) == TypeId::CHAR)
    }

    pub fn is_set(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Set { .. })
    }

    pub fn is_file(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Text | TypeKind::File { .. })
    }

    pub fn is_huge(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Array(ArrayType { huge: true, .. }))
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.0[ty]
    }
}

impl std::ops::IndexMut<TypeId> for Types {
    fn index_mut(&mut self, ty: TypeId) -> &mut Type {
        &mut self.0[ty]
    }
}

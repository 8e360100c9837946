//! Checked expressions. Operands are evaluated from left to right.

use std::rc::Rc;

use super::{NumberId, RegionId, RoutineId, VarId};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::Relation;

/// A numeric expression. Its value is always finite.
pub(in crate::basic) struct Number {
    pub id: NumberId,
    pub kind: NumberKind,
}

pub(in crate::basic) enum NumberKind {
    /// An infinite one raises an exception.
    Constant(f64),
    Load(Place),
    Unary(Unary, Box<Number>),
    Binary(Binary, Box<[Number; 2]>),
    Call(Call),
    /// With what is known of its result.
    Library(LibraryCall, Interval),
    Length(Box<Text>),
    /// Something about a dimension, counted from 0, of an array.
    Extent(VarId, usize, Extent),
    /// `EXTYPE` in the region's handler.
    ExceptionType(RegionId),
    ExceptionLine(RegionId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::basic) enum Unary {
    Negate,
    Abs,
    Sign,
    Floor,
    Square,
    Root,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::basic) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Modulo,
    Remainder,
    Min,
    Max,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::basic) enum Extent {
    Lower,
    Upper,
    Count,
    /// The elements of all the dimensions together.
    Total,
}

pub(in crate::basic) enum Text {
    Literal(Rc<[u8]>),
    Load(Place),
    Substring(Box<Text>, Box<[Number; 2]>),
    Join(Vec<Text>),
    Call(Call),
    /// The routine takes the string to fill before its arguments.
    Library(LibraryCall),
}

pub(in crate::basic) enum Condition {
    Compare(Relation, Number, Number),
    CompareText(Relation, Text, Text),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
}

/// A variable, or an element of one.
pub(in crate::basic) struct Place {
    pub variable: VarId,
    pub index: Index,
}

pub(in crate::basic) enum Index {
    Whole,
    Subscripts(Vec<Number>),
    /// Counted from 0, row by row, and known to be in range.
    Position(Box<Number>),
}

pub(in crate::basic) struct TextTarget {
    pub place: Place,
    /// The bounds of the substring to replace.
    pub part: Option<[Number; 2]>,
}

pub(in crate::basic) struct Call {
    pub routine: RoutineId,
    pub arguments: Vec<Argument>,
}

pub(in crate::basic) struct LibraryCall {
    pub routine: Library,
    pub arguments: Vec<Argument>,
}

pub(in crate::basic) enum Argument {
    /// The library gets it rounded, and cut to 16 bits, where its parameter is an integer.
    Number(Number),
    Text(Text),
    /// The library may change it, and if it is an array, its bounds too.
    Place(Place),
    /// For the library only: an array to read.
    Matrix(VarId),
    /// For the library only: the bounds of an array, to read.
    Bounds(VarId),
    /// For the library only: the bounds of an array, to change.
    NewBounds(VarId),
}

impl Number {
    pub fn as_constant(&self) -> Option<f64> {
        match self.kind {
            NumberKind::Constant(value) if value.is_finite() => Some(value),
            _ => None,
        }
    }

    pub fn as_variable(&self) -> Option<VarId> {
        match self.kind {
            NumberKind::Load(Place { variable, index: Index::Whole }) => Some(variable),
            _ => None,
        }
    }
}

impl From<VarId> for Place {
    fn from(variable: VarId) -> Self {
        Place { variable, index: Index::Whole }
    }
}

impl From<Place> for TextTarget {
    fn from(place: Place) -> Self {
        TextTarget { place, part: None }
    }
}

impl From<Number> for Argument {
    fn from(number: Number) -> Self {
        Argument::Number(number)
    }
}

impl From<Text> for Argument {
    fn from(text: Text) -> Self {
        Argument::Text(text)
    }
}

impl From<VarId> for Argument {
    fn from(variable: VarId) -> Self {
        Argument::Place(variable.into())
    }
}

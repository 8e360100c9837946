//! The functions that the language supplies.

use std::f64::consts::PI;

use super::emit::library_text;
use super::{Checked, Checker, counted};
use crate::basic::flow::{Argument, Binary, Extent, Number, NumberKind, Text, Unary};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, Name};
use crate::diagnostic::Reported;

const ANY: Interval = Interval::ANY;
const WHOLE: Interval = Interval::whole(f64::MIN, f64::MAX);
const UNIT: Interval = Interval::real(-1.0, 1.0);
const ANGLE: Interval = Interval::real(-181.0, 181.0);
const LOGARITHM: Interval = Interval::real(-17000.0, 17000.0);

/// The functions that the library computes. Each letter is a parameter: `n` a number, `s` a string, and `a` whether
/// angles are in degrees, which the compiler supplies. Nothing is known of a string result.
const IN_LIBRARY: &[(&str, &str, Library, Interval)] = &[
    ("ACOS", "na", Library::InverseCosine, ANGLE),
    ("ANGLE", "nna", Library::AngleOf, ANGLE),
    ("ASIN", "na", Library::InverseSine, ANGLE),
    ("ATN", "na", Library::InverseTangent, ANGLE),
    ("CHR$", "n", Library::CharacterText, ANY),
    ("COS", "na", Library::AngleCosine, UNIT),
    ("COSH", "n", Library::HyperbolicCosine, ANY),
    ("COT", "na", Library::AngleCotangent, ANY),
    ("CSC", "na", Library::AngleCosecant, ANY),
    ("DATE", "", Library::DateNumber, Interval::whole(0.0, 99366.0)),
    ("DATE$", "", Library::DateText, ANY),
    ("EPS", "n", Library::Epsilon, Interval::real(0.0, f64::MAX)),
    ("EXP", "n", Library::Exponentiate, Interval::real(0.0, f64::MAX)),
    ("EXTEXT$", "n", Library::ExceptionText, ANY),
    ("FP", "n", Library::FractionPortion, UNIT),
    ("IP", "n", Library::WholePortion, WHOLE),
    ("LCASE$", "s", Library::LowerText, ANY),
    ("LOG", "n", Library::Logarithm, LOGARITHM),
    ("LOG10", "n", Library::Logarithm10, LOGARITHM),
    ("LOG2", "n", Library::Logarithm2, LOGARITHM),
    ("LTRIM$", "s", Library::TrimLeft, ANY),
    ("ORD", "s", Library::OrdinalOf, Interval::BYTE),
    ("POS", "ssn", Library::PositionOf, Interval::LENGTH),
    ("REPEAT$", "sn", Library::RepeatText, ANY),
    ("RND", "", Library::RandomFraction, Interval::real(0.0, 1.0 - 1.0 / (1u64 << 31) as f64)),
    ("ROUND", "nn", Library::RoundPlaces, ANY),
    ("RTRIM$", "s", Library::TrimRight, ANY),
    ("SEC", "na", Library::AngleSecant, ANY),
    ("SIN", "na", Library::AngleSine, UNIT),
    ("SINH", "n", Library::HyperbolicSine, ANY),
    ("STR$", "n", Library::NumberText, ANY),
    ("TAN", "na", Library::AngleTangent, ANY),
    ("TANH", "n", Library::HyperbolicTangent, UNIT),
    ("TIME", "", Library::TimeNumber, Interval::real(0.0, 86400.0)),
    ("TIME$", "", Library::TimeText, ANY),
    ("TRUNCATE", "nn", Library::TruncatePlaces, ANY),
    ("UCASE$", "s", Library::UpperText, ANY),
    ("VAL", "s", Library::NumberOf, ANY),
];

/// Decimal BASIC's own functions, likewise.
const EXTENSIONS: &[(&str, &str, Library, Interval)] = &[
    ("BITAND", "nn", Library::BitwiseAnd, WHOLE),
    ("BITOR", "nn", Library::BitwiseOr, WHOLE),
    ("BITXOR", "nn", Library::BitwiseXor, WHOLE),
    ("COMB", "nn", Library::Combinations, ANY),
    ("FACT", "n", Library::Factorial, Interval::whole(1.0, f64::MAX)),
    ("LEFT$", "sn", Library::LeftText, ANY),
    ("MID$", "snn", Library::MiddleText, ANY),
    ("PERM", "nn", Library::Permutations, ANY),
    ("RIGHT$", "sn", Library::RightText, ANY),
    ("SUBSTR$", "snn", Library::PartText, ANY),
];

/// The others, each with its number of arguments.
const IN_COMPILER: &[(&str, usize)] = &[
    ("ABS", 1),
    ("CEIL", 1),
    ("DEG", 1),
    ("DET", 1),
    ("DOT", 2),
    ("EXLINE", 0),
    ("EXTYPE", 0),
    ("INT", 1),
    ("LBOUND", 2),
    ("LEN", 1),
    ("MAX", 2),
    ("MAXLEN", 1),
    ("MAXNUM", 0),
    ("MIN", 2),
    ("MOD", 2),
    ("PI", 0),
    ("RAD", 1),
    ("REMAINDER", 2),
    ("SGN", 1),
    ("SIZE", 2),
    ("SQR", 1),
    ("UBOUND", 2),
    ("USING$", 2),
];

fn arities() -> impl Iterator<Item = (&'static str, usize)> {
    let in_library =
        IN_LIBRARY.iter().chain(EXTENSIONS).map(|(name, letters, ..)| (*name, letters.trim_end_matches('a').len()));
    in_library.chain(IN_COMPILER.iter().copied())
}

fn arity(name: &str) -> Option<usize> {
    arities().find(|(known, _)| *known == name).map(|(_, count)| count)
}

/// A function that takes arguments leaves its bare name free for a variable.
pub(super) fn exists(name: &str, has_arguments: bool) -> bool {
    arity(name).is_some_and(|count| has_arguments || count == 0)
}

/// Whether a program's external function of this name is meant, even without a `DECLARE`.
pub(super) fn gives_way(name: &str) -> bool {
    EXTENSIONS.iter().any(|(known, ..)| *known == name)
}

pub(super) fn names() -> Vec<&'static str> {
    arities().map(|(name, _)| name).collect()
}

impl Checker<'_> {
    pub(super) fn builtin_number(&mut self, name: &Name, arguments: &[Expr]) -> Checked<Number> {
        let mut unary = |operation| self.number(&arguments[0]).map(|operand| self.unary(operation, operand));
        match (&*name.text, arguments) {
            ("ABS", [_]) => unary(Unary::Abs),
            ("INT", [_]) => unary(Unary::Floor),
            ("SGN", [_]) => unary(Unary::Sign),
            ("SQR", [_]) => unary(Unary::Root),
            ("CEIL", [_]) => {
                unary(Unary::Negate).map(|negated| self.unary(Unary::Negate, self.unary(Unary::Floor, negated)))
            }
            ("ROUND", [x]) => self.with_constant(Binary::Add, x, 0.5).map(|raised| self.unary(Unary::Floor, raised)),
            ("DEG", [x]) => self.with_constant(Binary::Multiply, x, 180.0 / PI),
            ("RAD", [x]) => self.with_constant(Binary::Multiply, x, PI / 180.0),
            ("MAX", [x, y]) => self.of_two(Binary::Max, x, y),
            ("MIN", [x, y]) => self.of_two(Binary::Min, x, y),
            ("MOD", [x, y]) => self.of_two(Binary::Modulo, x, y),
            ("REMAINDER", [x, y]) => self.of_two(Binary::Remainder, x, y),
            ("PI", []) => Ok(self.constant(PI)),
            ("MAXNUM", []) => Ok(self.constant(f64::MAX)),
            ("EXTYPE", []) => self.handled_region(name.span).map(|region| self.node(NumberKind::ExceptionType(region))),
            ("EXLINE", []) => self.handled_region(name.span).map(|region| self.node(NumberKind::ExceptionLine(region))),
            ("LEN", [text]) => self.text(text).map(|text| self.node(NumberKind::Length(text.into()))),
            ("MAXLEN", [text]) => {
                let place = Argument::Place(self.text_target(text)?.place);
                Ok(self.library_number(Library::MaxLengthOf, vec![place], Interval::LENGTH))
            }
            ("POS", [whole, part]) => {
                let arguments = arguments![self.text(whole)?, self.text(part)?, self.constant(1)];
                Ok(self.library_number(Library::PositionOf, arguments, Interval::LENGTH))
            }
            ("SIZE", [array]) => self.array(array).map(|array| self.extent(array, 0, Extent::Total)),
            ("SIZE", [array, dimension]) => {
                self.dimension(array, Some(dimension), Extent::Count, Library::DimensionSize)
            }
            ("LBOUND", [array, rest @ ..]) if rest.len() < 2 => {
                self.dimension(array, rest.first(), Extent::Lower, Library::LowerBound)
            }
            ("UBOUND", [array, rest @ ..]) if rest.len() < 2 => {
                self.dimension(array, rest.first(), Extent::Upper, Library::UpperBound)
            }
            ("DET", [matrix]) => {
                let matrix = Argument::Matrix(self.numeric_array(matrix, Some(2))?);
                Ok(self.library_number(Library::Determinant, vec![matrix], ANY))
            }
            ("DOT", [x, y]) => {
                let vectors = [self.numeric_array(x, Some(1))?, self.numeric_array(y, Some(1))?];
                Ok(self.library_number(Library::DotProduct, vectors.map(Argument::Matrix).into(), ANY))
            }
            _ => {
                let (routine, arguments, result) = self.library_function(name, arguments)?;
                Ok(self.library_number(routine, arguments, result))
            }
        }
    }

    pub(super) fn builtin_text(&mut self, name: &Name, arguments: &[Expr]) -> Checked<Text> {
        if let ("USING$", [format, item]) = (&*name.text, arguments) {
            let (format, value) = (self.text(format)?, self.number_or_text(item)?);
            let routine = if item.is_string() { Library::UsingText } else { Library::UsingNumber };
            return Ok(library_text(routine, arguments![format, self.is_protected(), value]));
        }
        let (routine, arguments, _) = self.library_function(name, arguments)?;
        Ok(library_text(routine, arguments))
    }

    pub(super) fn number_or_text(&mut self, expr: &Expr) -> Checked<Argument> {
        if expr.is_string() { self.text(expr).map(Argument::Text) } else { self.number(expr).map(Argument::Number) }
    }

    fn with_constant(&mut self, operation: Binary, left: &Expr, right: f64) -> Checked<Number> {
        self.number(left).map(|left| self.binary(operation, left, self.constant(right)))
    }

    fn of_two(&mut self, operation: Binary, left: &Expr, right: &Expr) -> Checked<Number> {
        let (left, right) = (self.number(left), self.number(right));
        Ok(self.binary(operation, left?, right?))
    }

    /// An `extent` of a dimension of an array. The library finds it unless the dimension is a valid constant.
    fn dimension(
        &mut self,
        expr: &Expr,
        dimension: Option<&Expr>,
        extent: Extent,
        routine: Library,
    ) -> Checked<Number> {
        let array = self.array(expr)?;
        let dimension = match dimension {
            Some(dimension) => self.number(dimension)?,
            None => self.require_rank(array, 1, expr.span).map(|()| self.constant(1))?,
        };
        let rank = self.program.variables[array].rank();
        Ok(match (0..rank).find(|&index| dimension.as_constant() == Some(index as f64 + 1.0)) {
            Some(index) => self.extent(array, index, extent),
            None => self.library_number(routine, arguments![Argument::Bounds(array), dimension], Interval::LONG),
        })
    }

    fn library_function(&mut self, name: &Name, exprs: &[Expr]) -> Checked<(Library, Vec<Argument>, Interval)> {
        let entry = IN_LIBRARY.iter().chain(EXTENSIONS).find(|(known, ..)| **known == *name.text);
        let Some(&(_, letters, routine, result)) = entry.filter(|_| arity(&name.text) == Some(exprs.len())) else {
            return Err(self.wrong_count(name, arity(&name.text).unwrap_or_default(), exprs.len()));
        };
        let mut arguments = Vec::new();
        for (index, letter) in letters.chars().enumerate() {
            arguments.push(match letter {
                'n' => self.number(&exprs[index])?.into(),
                's' => self.text(&exprs[index])?.into(),
                _ => self.constant(self.unit.options.degrees).into(),
            });
        }
        Ok((routine, arguments, result))
    }

    pub(super) fn wrong_count(&mut self, name: &Name, wanted: usize, found: usize) -> Reported {
        self.error(name.span, format!("{} takes {}, not {found}", self.quote(name.span), counted(wanted, "argument")))
    }
}

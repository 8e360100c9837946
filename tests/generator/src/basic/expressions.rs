//! Draws expressions. Most stay whole and near the ends of the integer types, where a wrong range shows.

use super::generate::Generator;
use super::model::{ARRAY_PARAMETER, Expr, Name};

/// The parameter that counts down to 0 along a chain of calls. Nothing assigns to it.
pub(super) const DEPTH: Name = "n";
pub(super) const SCALARS: [Name; 6] = ["a", "b", "c", "d", "i", "j"];
pub(super) const STRINGS: [Name; 2] = ["s$", "t$"];

const EDGES: [f64; 9] = [127.0, 181.0, 255.0, 16383.0, 32767.0, 46340.0, 65535.0, 1e9, 2147483647.0];
const REALS: [f64; 10] = [0.5, -0.5, 0.25, 1.5, 2.5, -1.5, 0.1, 1e15, 1e150, 1e308];
const RELATIONS: [Name; 6] = ["=", "<>", "<", "<=", ">", ">="];

pub(super) fn scalar(name: Name) -> Expr {
    Expr::Place(name, Vec::new())
}

pub(super) fn int(value: i32) -> Expr {
    Expr::Number(value.into())
}

pub(super) fn op<const N: usize>(name: Name, operands: [Expr; N]) -> Expr {
    Expr::Apply(name, operands.into())
}

impl Generator {
    pub fn constant(&mut self) -> f64 {
        if self.chance(self.style.reals) {
            self.pick(&REALS)
        } else if self.chance(self.style.edges) {
            (self.pick(&EDGES) + f64::from(self.random.i8(-2..=2))) * self.pick(&[1.0, 1.0, -1.0])
        } else {
            self.random.i8(-3..10).into()
        }
    }

    /// One of the unit's variables, or of the parameters with such a name.
    fn name(&mut self, of_unit: &[Name], parameters: &[Name]) -> Name {
        let own = self.visible_parameters().filter(|name| parameters.contains(name));
        let names: Vec<_> = own.flat_map(|name| [name, name]).chain(of_unit.iter().copied()).collect();
        self.pick(&names)
    }

    pub fn scalar_name(&mut self) -> Name {
        self.name(&SCALARS[..self.style.scalars], &["p", "q"])
    }

    pub fn vector(&mut self) -> Name {
        self.name(&["u", "v"], &[ARRAY_PARAMETER])
    }

    fn element(&mut self, array: Name, depth: u32) -> Expr {
        let declared = self.unit().arrays.iter().find(|each| each.name == array).map(|each| each.bounds.clone());
        let subscript = |(lower, upper): (i32, i32)| match self.random.u8(..8) {
            0 | 1 if declared.is_none() => op(self.pick(&["LBOUND", "UBOUND"]), [scalar(array)]),
            0..3 | 6 => int(self.random.i32(lower..=upper)),
            3 => op("+", [op("MOD", [self.number(depth), int(upper - lower + 1)]), int(lower)]),
            4 => op("MIN", [op("MAX", [self.number(depth), int(lower)]), int(upper + self.random.i32(0..2))]),
            5 if !(-3..3).contains(&lower) => op("+", [scalar(self.scalar_name()), int(lower)]),
            _ => self.number(depth.min(1)),
        };
        Expr::Place(array, declared.clone().unwrap_or(vec![(1, 3)]).into_iter().map(subscript).collect())
    }

    pub fn numeric_place(&mut self, depth: u32) -> Expr {
        if depth == 0 || !self.chance(self.style.elements) {
            return scalar(self.scalar_name());
        }
        let array = if self.chance(25) { "m" } else { self.vector() };
        self.element(array, depth - 1)
    }

    pub fn number(&mut self, depth: u32) -> Expr {
        let inner = depth.saturating_sub(1);
        if depth > 0 && self.chance(self.style.reals) {
            return match self.random.u8(..5) {
                0 => op("VAL", [Expr::Text(self.pick(&["3", "-2", "2.5", "40000", "0", "x"]))]),
                1 => op(self.pick(&["SQR", "FP", "IP"]), [self.number(inner)]),
                _ => op("/", [self.number(inner), self.number(inner)]),
            };
        }
        match self.random.u8(..if depth == 0 { 5 } else { 20 }) {
            0 | 1 => Expr::Number(self.constant()),
            2..8 => self.numeric_place(depth),
            8..13 => op(self.pick(&["+", "+", "-", "-", "*"]), [self.number(inner), self.number(inner)]),
            13 => op(self.pick(&["MOD", "REMAINDER", "MIN", "MAX"]), [self.number(inner), self.number(inner)]),
            14 => op(self.pick(&["MOD", "MIN", "MAX"]), [self.number(inner), Expr::Number(self.constant())]),
            15 => op(self.pick(&["INT", "INT", "CEIL", "ROUND"]), [op("/", [self.number(inner), self.number(0)])]),
            16 => op(self.pick(&["-", "ABS", "SGN", "INT", "ROUND"]), [self.number(inner)]),
            17 if self.chance(50) => op("^", [self.number(inner), int(self.pick(&[2, 2, 3, 4]))]),
            17 => op(
                "^",
                [int(self.pick(&[2, 2, -1, 3, 10])), op("MOD", [self.number(inner), int(self.pick(&[5, 16, 32]))])],
            ),
            18 if self.chance(self.style.strings) => op("LEN", [self.text(inner)]),
            _ => self.function_call(false, inner).unwrap_or_else(|| self.numeric_place(depth)),
        }
    }

    fn text_variable(&mut self, depth: u32) -> Expr {
        if self.chance(25) { self.element("w$", depth.min(1)) } else { scalar(self.name(&STRINGS, &["r$"])) }
    }

    pub fn text_place(&mut self, depth: u32) -> Expr {
        let whole = self.text_variable(depth);
        if self.chance(30) { op(":", [whole, self.number(depth.min(1)), self.number(depth.min(1))]) } else { whole }
    }

    pub fn text(&mut self, depth: u32) -> Expr {
        let inner = depth.saturating_sub(1);
        match self.random.u8(..if depth == 0 { 3 } else { 10 }) {
            0 => Expr::Text(self.pick(&["", "x", "abc", "a string that needs more room"])),
            1..4 => self.text_place(depth),
            4 | 5 => op("&", [self.text(inner), self.text(inner)]),
            6 => op("STR$", [self.number(inner)]),
            7 if self.chance(50) => op("UCASE$", [self.text(inner)]),
            7 => op("REPEAT$", [self.text(inner), op("MIN", [self.number(inner), int(3)])]),
            _ => self.function_call(true, inner).unwrap_or_else(|| self.text_place(depth)),
        }
    }

    pub fn condition(&mut self, depth: u32) -> Expr {
        let relation = self.pick(&RELATIONS);
        match self.random.u8(..10) {
            0 | 1 if depth > 0 => op(self.pick(&["AND", "OR"]), [self.condition(depth - 1), self.condition(depth - 1)]),
            2 if depth > 0 => op("NOT", [self.condition(depth - 1)]),
            3 if self.chance(self.style.strings) => op(relation, [self.text(1), self.text(1)]),
            4..7 => op(relation, [self.number(1), Expr::Number(self.constant())]),
            _ => op(relation, [self.number(2), self.number(1)]),
        }
    }

    pub fn function_call(&mut self, is_text: bool, depth: u32) -> Option<Expr> {
        let callee = self.callee(|routine| routine.is_function && routine.name.ends_with('$') == is_text)?;
        Some(Expr::Call(callee, self.arguments(callee, depth)))
    }

    pub fn arguments(&mut self, callee: usize, depth: u32) -> Vec<Expr> {
        let parameters = self.routines[callee].parameters.clone();
        let argument = |parameter| match parameter {
            DEPTH if self.current == 0 => int(self.random.i32(1..4)),
            DEPTH => op("-", [scalar(DEPTH), int(1)]),
            ARRAY_PARAMETER => scalar(self.vector()),
            "r$" => self.text(depth),
            _ if self.chance(50) => self.numeric_place(1),
            _ => op("()", [self.number(depth)]),
        };
        parameters.into_iter().map(argument).collect()
    }
}

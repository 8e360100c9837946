//! Expressions in which two variables and a few related constants recur, as the rules of algebra need to apply.

use crate::generate::{Feature, Generator};
use crate::model::*;

/// What the expressions of one loop are made of.
struct Material {
    variables: [Expr; 2],
    /// The type of the constants.
    int: Int,
    number: i64,
    shift: i64,
}

/// Evaluates a few such expressions on values around the constant and on scattered ones.
pub(super) fn related_terms(g: &mut Generator) -> Option<Block> {
    let ty = g.integer_type();
    let other = if g.chance(70) { ty.clone() } else { g.integer_type() };
    let variables = [g.local("x", &ty), g.local("y", &other)];
    let int = variables[0].arithmetic_type();
    let material = Material { variables, int, number: g.number(), shift: g.between(1, i64::from(int.bits()) - 1) };
    let [x, y] = &material.variables;
    let [i] = &g.integers(["i"]);
    let scattered = |g: &mut Generator, place: &Expr| {
        let value = i.clone().widened(int) * material.constant(g.between(1, 1 << 30) * 2 + 1);
        g.store(place, value)
    };
    let centre = g.pick(&[0, material.number]);
    let near = [g.store(x, i + material.number), g.store(y, i / 2 + centre)];
    let mut body = vec![either(i.less(3), near, [scattered(g, x), scattered(g, y)])];
    for _ in 0..g.between(3, 6) {
        let depth = g.between(2, 3);
        let term = material.term(g, depth);
        let result = match g.below(6) {
            0 => term.binary(g.pick(&Binary::RELATIONS), material.related(g)),
            2 => term.binary(g.pick(&Binary::RELATIONS), 0),
            1 => material.term(g, depth - 1).binary(g.pick(&Binary::RELATIONS), material.term(g, 1)),
            _ => term,
        };
        let is_tested = result.ty == Type::Boolean && g.chance(60);
        body.push(if is_tested { when(result, [g.observe(i)]) } else { g.observe(result) });
    }
    Some(vec![for_to(i, &g.zero - 2, 12, body)])
}

impl Material {
    fn constant(&self, value: i64) -> Expr {
        Expr::ordinal(self.int.wrap(value), &Type::Int(self.int))
    }

    fn related(&self, g: &mut Generator) -> Expr {
        let (k, bit) = (self.number, 1 << self.shift);
        self.constant(g.pick(&[k, k, k, -k, k + 1, k - 1, bit, bit, bit - 1, -bit, 2 * bit - 1, 0, 1, -1, 255]))
    }

    /// An operation and its inverse, which cancel only if nothing is lost on the way.
    fn there_and_back(&self, g: &mut Generator, inner: &Expr) -> Expr {
        use Binary::*;
        let (one, other, amount) = match g.below(4) {
            0 => (Add, Subtract, g.pick(&self.variables)),
            1 => (Multiply, Div, self.constant(g.pick(&[2, 3, 10, 1 << self.shift]))),
            _ if self.int == Int::Integer => {
                let count = g.pick(&[self.shift, -self.shift]);
                return inner.bitshift(count).bitshift(-count);
            }
            _ => (Shl, Shr, self.shift.into()),
        };
        let (first, second) = if g.chance(50) { (one, other) } else { (other, one) };
        inner.binary(first, &amount).binary(second, amount)
    }

    fn term(&self, g: &mut Generator, depth: i64) -> Expr {
        use Binary::*;
        if depth == 0 {
            return g.pick(&self.variables);
        }
        let inner = self.term(g, depth - 1);
        let op = g.pick(&[Add, Add, Subtract, Subtract, Multiply, And, And, Or, Xor]);
        match g.below(16) {
            0..4 => inner.binary(op, self.related(g)),
            4 => self.related(g).binary(op, inner),
            5..8 => {
                let depth = g.between(0, depth - 1);
                let other = self.term(g, depth);
                if g.chance(50) { inner.binary(op, other) } else { other.binary(op, inner) }
            }
            8 | 9 => {
                let count = g.pick(&[self.shift, self.shift, 1, 8]);
                match inner.arithmetic_type() {
                    Int::Integer => inner.bitshift(g.pick(&[count % 16, -count % 16])),
                    int => inner.binary(g.pick(&[Shl, Shr]), count % i64::from(int.bits())),
                }
            }
            10 | 11 => {
                let divisor = self.int.wrap(g.pick(&[1 << self.shift, 1 << self.shift, self.number]));
                inner.binary(g.pick(&[Div, Mod]), self.constant(if matches!(divisor, 0 | -1) { 2 } else { divisor }))
            }
            14 | 15 if inner.arithmetic_type() == self.int => self.there_and_back(g, &inner),
            12 if inner.ty.int() != Some(Int::Word) && g.chance(50) => -inner,
            12 => !inner,
            _ if g.has(Feature::WideIntegers) => {
                inner.cast(&Type::Int(g.pick(&[Int::Byte, Int::Shortint]))).widened(self.int)
            }
            _ => Builtin::Ord.of([Builtin::Chr.of([inner])]),
        }
    }
}

impl Expr {
    /// As a value of a wide type. The narrow ones need no cast.
    fn widened(self, int: Int) -> Expr {
        if int == Int::Integer { self } else { self.cast(&Type::Int(int)) }
    }
}

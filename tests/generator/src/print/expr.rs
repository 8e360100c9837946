//! Expressions, with no more parentheses than the grammar needs.

use super::Printer;
use crate::model::*;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Relation,
    Sum,
    Term,
    Factor,
}

impl Printer<'_> {
    pub(super) fn expr(&self, expr: &Expr) -> String {
        self.operand(expr, Binding::Relation)
    }

    fn operand(&self, expr: &Expr, needed: Binding) -> String {
        let text = self.bare(expr);
        let binding = match expr.op {
            Op::Binary(op) => operator(op).1,
            _ if text.starts_with('-') => Binding::Sum,
            _ => Binding::Factor,
        };
        if binding < needed { format!("({text})") } else { text }
    }

    fn bare(&self, expr: &Expr) -> String {
        let operand = |position: usize| self.expr(&expr.operands[position]);
        let factor = || self.operand(&expr.operands[0], Binding::Factor);
        match &expr.op {
            Op::Ordinal(value) => ordinal(*value, &expr.ty),
            Op::Hex(_) | Op::Real(_) | Op::String(_) | Op::Nil => constant(expr),
            Op::Named(name) => name.to_string(),
            Op::Variable(variable) => variable.name.clone(),
            Op::Index => match operand(0).strip_suffix(']').filter(|_| expr.operands[0].ty.array().is_some()) {
                Some(outer) if outer.len() % 2 == 0 => format!("{outer}, {}]", operand(1)),
                _ => format!("{}[{}]", operand(0), operand(1)),
            },
            Op::Field(position) => {
                let name = &expr.operands[0].ty.record().expect("a record").fields[*position].name;
                match &expr.operands[0].op {
                    Op::Variable(variable) if variable.role == Role::With => name.clone(),
                    _ => format!("{}.{name}", operand(0)),
                }
            }
            Op::Length => operand(0) + ".length",
            Op::Deref | Op::Buffer => operand(0) + "^",
            Op::AsString => factor(),
            Op::AddressOf => format!("@{}", operand(0)),
            Op::Negate => format!("-{}", factor()),
            Op::Not => format!("not {}", factor()),
            Op::Binary(op) => {
                let (symbol, binding) = operator(*op);
                let (left, right) = match binding {
                    Binding::Relation => (Binding::Sum, Binding::Sum),
                    Binding::Sum => (Binding::Sum, Binding::Term),
                    _ => (Binding::Term, Binding::Factor),
                };
                let (left, right) = (self.operand(&expr.operands[0], left), self.operand(&expr.operands[1], right));
                format!("{left} {symbol} {right}")
            }
            Op::Cast | Op::View => self.call(expr.ty.name(), &expr.operands),
            Op::Builtin(Builtin::Ln) => format!("trunc(ln({}) * 100)", operand(0)),
            Op::Builtin(builtin) => self.call(&format!("{builtin:?}").to_lowercase(), &expr.operands),
            Op::Call(routine) => self.call(&self.program.routines[*routine].name, &expr.operands),
            Op::Routine(routine) => self.program.routines[*routine].name.clone(),
            Op::Set => format!("[{}]", (0..expr.operands.len()).map(operand).collect::<Vec<_>>().join(", ")),
            Op::Range => format!("{}..{}", operand(0), operand(1)),
            Op::Format => (0..expr.operands.len()).map(operand).collect::<Vec<_>>().join(":"),
        }
    }

    fn call(&self, name: &str, arguments: &[Expr]) -> String {
        let arguments: Vec<String> = arguments.iter().map(|argument| self.expr(argument)).collect();
        if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
    }
}

fn operator(op: Binary) -> (&'static str, Binding) {
    match op {
        Binary::Add => ("+", Binding::Sum),
        Binary::Subtract => ("-", Binding::Sum),
        Binary::Or => ("or", Binding::Sum),
        Binary::Xor => ("xor", Binding::Sum),
        Binary::Multiply => ("*", Binding::Term),
        Binary::Divide => ("/", Binding::Term),
        Binary::Div => ("div", Binding::Term),
        Binary::Mod => ("mod", Binding::Term),
        Binary::And => ("and", Binding::Term),
        Binary::Shl => ("shl", Binding::Term),
        Binary::Shr => ("shr", Binding::Term),
        Binary::In => ("in", Binding::Relation),
        Binary::Equal => ("=", Binding::Relation),
        Binary::NotEqual => ("<>", Binding::Relation),
        Binary::Less => ("<", Binding::Relation),
        Binary::LessOrEqual => ("<=", Binding::Relation),
        Binary::Greater => (">", Binding::Relation),
        Binary::GreaterOrEqual => (">=", Binding::Relation),
    }
}

/// An ordinal as an expression of exactly its type.
fn ordinal(value: i64, ty: &Type) -> String {
    match ty.int() {
        Some(Int::Integer) if value == -32768 => "(-maxint - 1)".to_owned(),
        Some(Int::Byte) => format!("byte({value})"),
        Some(int) if int != Int::Integer => format!("{}({})", ty.name(), ordinal_constant(value, ty)),
        _ => ordinal_constant(value, ty),
    }
}

/// An ordinal as a bound, a `case` label or the value of a constant.
pub(super) fn ordinal_constant(value: i64, ty: &Type) -> String {
    match (ty, value) {
        (Type::Boolean, _) => (value != 0).to_string(),
        (Type::Char, 32..127) => quoted(&char::from(value as u8).to_string()),
        (Type::Char, _) => format!("chr({value})"),
        _ if ty.int().is_none() => format!("{}_{value}", ty.name()),
        (_, -32768) if ty.int() == Some(Int::Integer) => "$8000".to_owned(),
        (_, -2147483648) => "-2147483647 - 1".to_owned(),
        (_, 32767) => "maxint".to_owned(),
        _ => value.to_string(),
    }
}

/// A literal, perhaps with a sign.
pub(super) fn constant(expr: &Expr) -> String {
    match &expr.op {
        Op::Ordinal(value) => ordinal_constant(*value, &expr.ty),
        Op::Hex(value) => format!("${:X}", *value as u16),
        Op::Real(value) => format!("{value:?}"),
        Op::String(text) => quoted(text),
        _ => "nil".to_owned(),
    }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

//! The operators and functions of the language, on values, and how a number is written.

use std::cmp::Ordering;

use super::evaluate::Stop::{self, Raise, Unpromised};
use super::model::Name;

/// From here on, not every whole number is a double.
const INEXACT: f64 = (1u64 << 53) as f64;
/// Below this, the 8087 may keep more of a result than a double can.
const TINY: f64 = 1e-290;
const LONGEST_STRING: usize = 300;
const SHOWN_DIGITS: usize = 15;

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    Truth(bool),
}

impl Value {
    pub fn number(&self) -> f64 {
        let Value::Number(number) = self else { unreachable!("programs are well typed") };
        *number
    }

    pub fn text(&self) -> &str {
        let Value::Text(text) = self else { unreachable!("programs are well typed") };
        text
    }
}

pub(super) fn rounded(x: f64) -> f64 {
    (x + 0.5).floor()
}

/// The indices of the substring from `first` to `last`. If it is empty, they are where an assignment inserts.
pub(super) fn part(text: &str, first: f64, last: f64) -> std::ops::Range<usize> {
    let length = text.len() as f64;
    let start = (rounded(first) - 1.0).clamp(0.0, length);
    start as usize..rounded(last).clamp(start, length) as usize
}

pub(super) fn apply(name: Name, operands: &[Value]) -> Result<Value, Stop> {
    use Value::{Number, Text, Truth};
    let order = || operands[0].partial_cmp(&operands[1]);
    let value = match (name, operands) {
        ("()", [value]) => value.clone(),
        ("NOT", [Truth(holds)]) => Truth(!holds),
        ("=" | "<>", _) => Truth((order() == Some(Ordering::Equal)) == (name == "=")),
        ("<" | ">=", _) => Truth((order() == Some(Ordering::Less)) == (name == "<")),
        (">" | "<=", _) => Truth((order() == Some(Ordering::Greater)) == (name == ">")),
        ("&", [Text(left), Text(right)]) => Text(format!("{left}{right}")),
        (":", [Text(text), Number(first), Number(last)]) => Text(text[part(text, *first, *last)].to_owned()),
        ("UCASE$", [Text(text)]) => Text(text.to_uppercase()),
        ("STR$", [Number(x)]) => Text(spelt(*x)),
        ("REPEAT$", [_, Number(count)]) if rounded(*count) < 0.0 => return Err(Raise(4010)),
        ("REPEAT$", [Text(text), Number(count)]) => Text(text.repeat(rounded(*count).min(1e3) as usize)),
        ("LEN", [Text(text)]) => Number(text.len() as f64),
        ("VAL", [Text(text)]) => Number(text.parse().map_err(|_| Raise(4001))?),
        (_, [Number(x)]) => Number(unary(name, *x)?),
        (_, [Number(x), Number(y)]) => Number(binary(name, *x, *y)?),
        _ => unreachable!("programs are well typed"),
    };
    match value {
        Number(x) if x.is_infinite() => Err(Raise(1002)),
        Text(text) if text.len() > LONGEST_STRING => Err(Unpromised),
        _ => Ok(value),
    }
}

fn unary(name: Name, x: f64) -> Result<f64, Stop> {
    Ok(match name {
        "-" => -x,
        "ABS" => x.abs(),
        "SGN" => f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)),
        "INT" => x.floor(),
        "CEIL" => x.ceil(),
        "IP" => x.trunc(),
        "FP" => x.fract(),
        "ROUND" => rounded(x),
        "SQR" if x < 0.0 => return Err(Raise(3005)),
        "SQR" => x.sqrt(),
        _ => unreachable!("`{name}` is never generated"),
    })
}

fn binary(name: Name, x: f64, y: f64) -> Result<f64, Stop> {
    let is_short_fraction = |x: f64| (x * 1024.0).fract() == 0.0 && x.abs() < 1e12;
    let are_whole = x.fract() == 0.0 && y.fract() == 0.0;
    let unless_tiny =
        |result: f64| if result.abs() < TINY && x != 0.0 && y != 0.0 { Err(Unpromised) } else { Ok(result) };
    match name {
        "+" => Ok(x + y),
        "-" => Ok(x - y),
        "*" => unless_tiny(x * y),
        "/" if y == 0.0 => Err(Raise(3001)),
        "/" => unless_tiny(x / y),
        "^" if y == 2.0 => unless_tiny(x * x),
        "^" if x == 0.0 && y < 0.0 => Err(Raise(3003)),
        "^" if x < 0.0 && y.fract() != 0.0 => Err(Raise(3002)),
        "^" if are_whole && (0.0..64.0).contains(&y) => {
            Some((0..y as u32).map(|_| x).product()).filter(|power: &f64| power.abs() < INEXACT).ok_or(Unpromised)
        }
        "MIN" => Ok(x.min(y)),
        "MAX" => Ok(x.max(y)),
        "MOD" | "REMAINDER" if y == 0.0 => Err(Raise(3006)),
        "MOD" | "REMAINDER" if are_whole || is_short_fraction(x) && is_short_fraction(y) => {
            let rest = x % y;
            Ok(if name == "MOD" && rest != 0.0 && (rest < 0.0) != (y < 0.0) { rest + y } else { rest })
        }
        _ => Err(Unpromised),
    }
}

/// What `STR$` gives.
pub(super) fn spelt(x: f64) -> String {
    if x == 0.0 {
        return "0".to_owned();
    }
    let exact = format!("{:.800e}", x.abs());
    let (mantissa, exponent) = exact.split_once('e').expect("the format has an exponent");
    let leading: u64 = mantissa.replace('.', "")[..=SHOWN_DIGITS].parse().expect("they are digits");
    let shown = ((leading + 5) / 10).to_string();
    let whole = exponent.parse::<i32>().expect("it is a number") + 1 + (shown.len() - SHOWN_DIGITS) as i32;
    let (sign, digits) = (if x < 0.0 { "-" } else { "" }, shown.trim_end_matches('0'));
    let places = digits.len() as i32 - whole;
    if whole.max(places) > SHOWN_DIGITS as i32 {
        format!("{sign}{}.{}E{:+}", &digits[..1], &digits[1..], whole - 1)
    } else if places <= 0 {
        format!("{sign}{digits:0<width$}", width = whole as usize)
    } else {
        let (before, after) = digits.split_at(whole.max(0) as usize);
        format!("{sign}{before}.{after:0>width$}", width = places as usize)
    }
}

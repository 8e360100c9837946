//! Operands: registers, and expressions that make a constant or an address.

use super::Names;
use super::token::{Token, Tokens};
use crate::x86::{Imm, Mem, Operand, Reg, RegSet, Symbol};

const SIZES: [(&str, u16); 5] = [("byte", 1), ("word", 2), ("dword", 4), ("qword", 8), ("tbyte", 10)];
const OPERATORS: [&str; 13] =
    ["ptr", "offset", "seg", "st", "low", "high", "not", "and", "or", "xor", "mod", "shl", "shr"];
const MOST_NESTING: usize = 32;

/// All that the text says of an operand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Argument {
    pub(super) operand: Operand,
    pub(super) bytes: Option<u16>,
    pub(super) segment: Option<Reg>,
    /// The constant or displacement before it is cut to 16 bits.
    pub(super) number: i64,
}

pub(super) fn is_reserved(name: &str) -> bool {
    let words = SIZES.iter().map(|&(word, _)| word).chain(OPERATORS);
    register(name).is_some() || words.into_iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// The register, and its size.
fn register(name: &str) -> Option<(Operand, u16)> {
    use Reg::*;
    let words = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "es", "cs", "ss", "ds"];
    let regs = [AX, CX, DX, BX, SP, BP, SI, DI, ES, CS, SS, DS];
    let among = |names: &[&str]| names.iter().position(|own| own.eq_ignore_ascii_case(name)).map(|index| regs[index]);
    let low = among(&["al", "cl", "dl", "bl"]).map(Operand::Reg);
    let high = among(&["ah", "ch", "dh", "bh"]).map(Operand::High);
    among(&words).map(|reg| (Operand::Reg(reg), 2)).or(low.or(high).map(|byte| (byte, 1)))
}

pub(super) fn argument(tokens: &mut Tokens, names: &mut Names) -> Result<Argument, String> {
    let plain = |operand, bytes| Ok(Argument { operand, bytes, segment: None, number: 0 });
    if tokens.accept_word("st") {
        return match *tokens.rest() {
            [Token::Sign('('), Token::Number(depth @ 0..8), Token::Sign(')'), ..] => {
                tokens.skip(3);
                plain(Operand::St(depth as u8), None)
            }
            _ => plain(Operand::St(0), None),
        };
    }
    if let [Token::Word(name)] | [Token::Word(name), Token::Sign(','), ..] = *tokens.rest()
        && let Some((register, bytes)) = register(name)
    {
        tokens.skip(1);
        return plain(register, Some(bytes));
    }
    let value = Reader { tokens, names, depth: 0, brackets: 0 }.expression()?;
    let mem = Mem { disp: Imm { value: value.number as i16, ..value.mem.disp }, ..value.mem };
    let operand = if value.is_memory { mem.into() } else { mem.disp.into() };
    let bytes = value.stated_bytes.or(value.implied_bytes.filter(|&bytes| value.is_memory && bytes != 0));
    Ok(Argument { operand, bytes, segment: value.segment, number: value.number })
}

/// What an expression comes to.
#[derive(Clone, Copy, Default)]
struct Value {
    /// Its registers and its symbol.
    mem: Mem,
    number: i64,
    is_memory: bool,
    segment: Option<Reg>,
    /// From `word ptr` and its like.
    stated_bytes: Option<u16>,
    /// From the last variable or field.
    implied_bytes: Option<u16>,
}

impl Value {
    fn of(number: i64) -> Self {
        Value { number, ..Value::default() }
    }

    fn at(mem: Mem, is_memory: bool) -> Self {
        Value { mem, is_memory, ..Value::of(mem.disp.value.into()) }
    }

    fn as_number(self) -> Result<i64, String> {
        let is_number = self.mem.disp.symbol.is_none() && !self.is_memory;
        is_number.then_some(self.number).ok_or_else(|| "an address can only have something added to it".into())
    }

    fn plus(self, other: Value) -> Result<Value, String> {
        if self.mem.disp.symbol.is_some() && other.mem.disp.symbol.is_some() {
            return Err("two addresses cannot be added".into());
        }
        let mut regs: Vec<Reg> = [self.mem, other.mem].iter().flat_map(|mem| [mem.base, mem.index]).flatten().collect();
        regs.sort_by_key(|reg| reg.number());
        let (base, index) = match regs[..] {
            [] | [_] => (regs.first().copied(), None),
            [base, index] if RegSet::BASES.contains(base) && RegSet::INDEXES.contains(index) => {
                (Some(base), Some(index))
            }
            _ => {
                return Err(
                    "an address can have one of BX and BP, which local variables use, and one of SI and DI".into()
                );
            }
        };
        let disp = Imm { symbol: self.mem.disp.symbol.or(other.mem.disp.symbol), value: 0 };
        Ok(Value {
            mem: Mem { far: self.mem.far || other.mem.far, base, index, disp },
            number: self.number.wrapping_add(other.number),
            is_memory: self.is_memory || other.is_memory,
            segment: self.segment.or(other.segment),
            stated_bytes: self.stated_bytes.or(other.stated_bytes),
            implied_bytes: other.implied_bytes.or(self.implied_bytes),
        })
    }
}

/// The operators on numbers, the loosest first. Sums come after the second row.
const LEVELS: [&[&str]; 3] = [&["or", "xor"], &["and"], &["*", "/", "mod", "shl", "shr"]];

fn calculate(operator: &str, x: i64, y: i64) -> Option<i64> {
    let count = u32::try_from(y).ok();
    match operator {
        "or" => Some(x | y),
        "xor" => Some(x ^ y),
        "and" => Some(x & y),
        "*" => x.checked_mul(y),
        "/" => x.checked_div(y),
        "mod" => x.checked_rem(y),
        "shl" => x.checked_shl(count?),
        _ => x.checked_shr(count?),
    }
}

struct Reader<'a, 'text, 'names> {
    tokens: &'a mut Tokens<'text>,
    names: &'a mut Names<'names>,
    depth: usize,
    /// How many `[` are open.
    brackets: usize,
}

impl Reader<'_, '_, '_> {
    fn expression(&mut self) -> Result<Value, String> {
        self.chain(LEVELS[0], |reader| reader.chain(LEVELS[1], Self::sum))
    }

    fn chain(&mut self, operators: &[&str], next: fn(&mut Self) -> Result<Value, String>) -> Result<Value, String> {
        let mut value = next(self)?;
        while let Some(operator) = operators.iter().find(|operator| self.accept(operator)) {
            let result = calculate(operator, value.as_number()?, next(self)?.as_number()?);
            value = Value::of(result.ok_or_else(|| format!("`{operator}` has no result for these numbers"))?);
        }
        Ok(value)
    }

    fn accept(&mut self, operator: &str) -> bool {
        self.tokens.accept_word(operator) || operator.parse().is_ok_and(|sign| self.tokens.accept(sign))
    }

    fn sum(&mut self) -> Result<Value, String> {
        let mut value = self.chain(LEVELS[2], Self::prefixed)?;
        while let Some(Token::Sign('+' | '-')) = self.tokens.rest().first() {
            value = value.plus(self.chain(LEVELS[2], Self::prefixed)?)?;
        }
        Ok(value)
    }

    fn prefixed(&mut self) -> Result<Value, String> {
        if self.depth == MOST_NESTING {
            return Err("too many brackets".into());
        }
        self.depth += 1;
        let value = self.operation();
        self.depth -= 1;
        value
    }

    fn operation(&mut self) -> Result<Value, String> {
        if let Some(&(_, bytes)) = SIZES.iter().find(|(word, _)| self.tokens.accept_word(word)) {
            self.tokens.accept_word("ptr");
            return Ok(Value { stated_bytes: Some(bytes), ..self.prefixed()? });
        }
        if let [Token::Word(name), Token::Sign(':'), ..] = *self.tokens.rest() {
            let segment = register(name).and_then(|(operand, _)| operand.as_reg()).filter(|reg| reg.is_segment());
            let segment = segment.ok_or_else(|| format!("`{name}` cannot start an address"))?;
            self.tokens.skip(2);
            return Ok(Value { segment: Some(segment), is_memory: true, ..self.prefixed()? });
        }
        let prefixes = ["+", "-", "not", "low", "high", "offset", "seg"];
        let Some(prefix) = prefixes.into_iter().find(|prefix| self.accept(prefix)) else { return self.selected() };
        let value = self.prefixed()?;
        Ok(match (prefix, value.mem.disp.symbol) {
            ("+", _) => value,
            ("-", _) => Value::of(value.as_number()?.wrapping_neg()),
            ("not", _) => Value::of(!value.as_number()?),
            ("low", _) => Value::of(value.as_number()? & 0xFF),
            ("high", _) => Value::of(value.as_number()? >> 8 & 0xFF),
            ("offset", _) if value.mem.is_direct() => Value { mem: value.mem, ..Value::of(value.number) },
            ("offset", _) => return Err("this address is not a constant; use `lea`".into()),
            (_, Some(Symbol::Global(global))) => Value::at(Mem::at(Symbol::Segment(global)), false),
            _ => return Err("`seg` needs a global variable; local ones are in SS, and labels in CS".into()),
        })
    }

    /// Brackets after a term add to it, and so does what follows a dot.
    fn selected(&mut self) -> Result<Value, String> {
        let mut value = self.factor()?;
        while self.tokens.rest().first() == Some(&Token::Sign('[')) || self.tokens.accept('.') {
            value = value.plus(self.factor()?)?;
        }
        Ok(value)
    }

    fn factor(&mut self) -> Result<Value, String> {
        match self.tokens.take() {
            Some(Token::Number(number)) => Ok(Value::of(number.into())),
            Some(Token::Text(text)) if text.is_ascii() && text.len() <= 4 => {
                Ok(Value::of(text.bytes().fold(0, |number, byte| number << 8 | i64::from(byte))))
            }
            Some(Token::Text(_)) => Err("a string in an expression can have four ASCII characters".into()),
            Some(Token::Sign('(')) => self.expression().and_then(|inner| self.tokens.expect(')').map(|()| inner)),
            Some(Token::Sign('[')) => {
                self.brackets += 1;
                let inner = self.expression()?;
                self.brackets -= 1;
                self.tokens.expect(']').map(|()| Value { is_memory: true, ..inner })
            }
            Some(Token::Word(name)) => self.named(name),
            _ => Err("expected an operand".into()),
        }
    }

    fn named(&mut self, name: &str) -> Result<Value, String> {
        if let Some(bytes) = name.strip_prefix("%size").and_then(|digits| digits.parse().ok()) {
            return Ok(Value { implied_bytes: Some(bytes), ..Value::default() });
        }
        match register(name) {
            Some((Operand::Reg(reg), 2)) if RegSet::POINTERS.contains(reg) && self.brackets > 0 => {
                Ok(Value::at(Mem::based(reg, Imm::default()), true))
            }
            Some(_) => Err(format!("`{name}` cannot be part of an address here")),
            None => match (self.names)(name) {
                Some(Operand::Imm(imm)) => Ok(Value::at(Mem::at(imm), false)),
                Some(Operand::Mem(mem)) => Ok(Value::at(mem, true)),
                _ => Err(format!("`{name}` is not defined")),
            },
        }
    }
}

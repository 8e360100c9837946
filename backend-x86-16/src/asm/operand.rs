//! Operands: registers, and sums that make a constant or an address.

use super::Names;
use super::token::{Token, Tokens};
use crate::x86::{Imm, Mem, Operand, Reg, RegSet, Width};

const WIDTHS: [(&str, Width); 4] =
    [("byte", Width::Byte), ("word", Width::Word), ("dword", Width::Dword), ("qword", Width::Qword)];
const MOST_NESTING: usize = 32;

/// An operand, and its width if the text gives one.
pub(super) type Sized = (Operand, Option<Width>);

pub(super) fn is_reserved(name: &str) -> bool {
    let words = WIDTHS.iter().map(|&(word, _)| word).chain(["ptr", "offset", "st"]);
    register(name).is_some() || words.into_iter().any(|word| word.eq_ignore_ascii_case(name))
}

fn register(name: &str) -> Option<Sized> {
    use Reg::*;
    let words = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "es", "cs", "ss", "ds"];
    let regs = [AX, CX, DX, BX, SP, BP, SI, DI, ES, CS, SS, DS];
    let among = |names: &[&str]| names.iter().position(|own| own.eq_ignore_ascii_case(name)).map(|index| regs[index]);
    let word = among(&words).map(|reg| (Operand::Reg(reg), Some(Width::Word)));
    let low = among(&["al", "cl", "dl", "bl"]).map(Operand::Reg);
    let high = among(&["ah", "ch", "dh", "bh"]).map(Operand::High);
    word.or(low.or(high).map(|byte| (byte, Some(Width::Byte))))
}

pub(super) fn parse(tokens: &mut Tokens, names: &mut Names) -> Result<Sized, String> {
    if tokens.accept_word("st") {
        return match *tokens.rest() {
            [Token::Sign('('), Token::Number(depth @ 0..8), Token::Sign(')'), ..] => {
                tokens.skip(3);
                Ok((Operand::St(depth as u8), None))
            }
            _ => Ok((Operand::St(0), None)),
        };
    }
    let width = WIDTHS.iter().find(|(word, _)| tokens.accept_word(word)).map(|&(_, width)| width);
    if width.is_some() {
        tokens.accept_word("ptr");
    }
    let mut sum = Sum::default();
    if let [Token::Word(name), after @ ..] = tokens.rest()
        && let Some(register) = register(name)
    {
        let is_override = after.first() == Some(&Token::Sign(':'));
        match register.0 {
            _ if !is_override && width.is_none() => {
                tokens.skip(1);
                return Ok(register);
            }
            Operand::Reg(Reg::ES) if is_override => sum.mem.far = true,
            Operand::Reg(Reg::DS | Reg::SS) if is_override => {}
            _ => return Err(format!("`{name}` cannot start an address")),
        }
        tokens.skip(2);
        sum.is_memory = true;
    }
    let is_offset = tokens.accept_word("offset");
    sum.read(tokens, names, 0)?;
    match sum.mem {
        mem if sum.is_memory && !is_offset => Ok((mem.into(), width)),
        Mem { base: None, disp, .. } => Ok((disp.into(), width)),
        _ => Err("this address is not a constant; use `lea`".into()),
    }
}

/// The terms read so far.
#[derive(Default)]
struct Sum {
    mem: Mem,
    is_memory: bool,
}

impl Sum {
    /// `depth` counts the brackets around it. Brackets after a term add to it.
    fn read(&mut self, tokens: &mut Tokens, names: &mut Names, depth: usize) -> Result<(), String> {
        if depth > MOST_NESTING {
            return Err("too many brackets".into());
        }
        loop {
            let is_negated = !tokens.accept('+') && tokens.accept('-');
            let mut term = Sum::factor(tokens, names, depth)?;
            while tokens.accept('*') {
                term.mem.disp.value = term.number()?.wrapping_mul(Sum::factor(tokens, names, depth)?.number()?);
            }
            if is_negated {
                term.mem.disp.value = term.number()?.wrapping_neg();
            }
            self.add(term)?;
            if !matches!(tokens.rest().first(), Some(Token::Sign('+' | '-' | '['))) {
                return Ok(());
            }
        }
    }

    fn factor(tokens: &mut Tokens, names: &mut Names, depth: usize) -> Result<Sum, String> {
        let constant = |disp: Imm| Sum { mem: Mem::at(disp), is_memory: false };
        match tokens.take() {
            Some(Token::Number(number)) => Ok(constant(Imm::number(number as i16))),
            Some(Token::Sign(opening @ ('(' | '['))) => {
                let mut inner = Sum { is_memory: opening == '[', ..Sum::default() };
                inner.read(tokens, names, depth + 1)?;
                tokens.expect(if opening == '[' { ']' } else { ')' })?;
                Ok(inner)
            }
            Some(Token::Word(name)) => match register(name) {
                Some((Operand::Reg(reg), Some(Width::Word))) if RegSet::POINTERS.contains(reg) && depth > 0 => {
                    Ok(Sum { mem: Mem::based(reg, Imm::default()), is_memory: true })
                }
                Some(_) => Err(format!("`{name}` cannot be part of an address here")),
                None => match names(name) {
                    Some(Operand::Imm(imm)) => Ok(constant(imm)),
                    Some(Operand::Mem(mem)) => Ok(Sum { mem, is_memory: true }),
                    _ => Err(format!("`{name}` is not defined")),
                },
            },
            _ => Err("expected an operand".into()),
        }
    }

    fn number(&self) -> Result<i16, String> {
        let number = self.mem.disp.as_number().filter(|_| !self.is_memory);
        number.ok_or_else(|| "only a number can be multiplied or subtracted".into())
    }

    fn add(&mut self, Sum { mem: term, is_memory }: Sum) -> Result<(), String> {
        let own = &mut self.mem;
        if own.disp.symbol.is_some() && term.disp.symbol.is_some() {
            return Err("two addresses cannot be added".into());
        }
        own.disp = Imm { symbol: own.disp.symbol.or(term.disp.symbol), ..own.disp.plus(term.disp.value) };
        let mut regs: Vec<Reg> = [own.base, own.index, term.base, term.index].into_iter().flatten().collect();
        regs.sort_by_key(|reg| reg.number());
        (own.base, own.index) = match regs[..] {
            [] | [_] => (regs.first().copied(), None),
            [base, index] if RegSet::BASES.contains(base) && RegSet::INDEXES.contains(index) => {
                (Some(base), Some(index))
            }
            _ => return Err("an address can have one of BX and BP, and one of SI and DI".into()),
        };
        own.far |= term.far;
        self.is_memory |= is_memory;
        Ok(())
    }
}

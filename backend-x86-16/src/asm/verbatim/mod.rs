//! Assembles a program's own assembly straight to bytes, which no later stage changes.
//!
//! Such code may use any instruction, keep data among its instructions, and count on their lengths, so it cannot go
//! through [`Inst`]'s operations, which are only those that the compiler needs. Beyond what [`symbolic`](super::symbolic)
//! reads, there are `db`, `dw` and `dd`, `$`, and prefixes. A jump that does not reach is lengthened.

mod code;
mod fpu;
mod integer;
mod jumps;
#[cfg(test)]
mod tests;

use cranelift_entity::EntityRef;

use self::code::{Code, Encoded};
use self::jumps::Jump;
use super::labels::Labels;
use super::operand::{self, Argument};
use super::token::{Token, Tokens};
use super::{Names, SyntaxError, UNSUITABLE};
use crate::Cpu;
use crate::code::{Line, Listing};
use crate::x86::{Inst, Label, Mem, Operand, Symbol};

const PREFIXES: [(&str, u8); 10] = [
    ("lock", 0xF0),
    ("rep", 0xF3),
    ("repe", 0xF3),
    ("repz", 0xF3),
    ("repne", 0xF2),
    ("repnz", 0xF2),
    ("seges", 0x26),
    ("segcs", 0x2E),
    ("segss", 0x36),
    ("segds", 0x3E),
];

/// Assembled code. Label `n` stands before line `n`, counted from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assembled {
    /// The code of each line.
    pub(crate) lines: Vec<Vec<Inst>>,
    pub(crate) uses_fpu: bool,
}

impl Assembled {
    /// Appends the code to `listing`, numbering the labels that it refers to from `first_label`.
    pub(crate) fn append_to(&self, listing: &mut Listing, first_label: usize) {
        let mut is_named = vec![false; self.lines.len()];
        let mut lines = self.lines.clone();
        for imm in lines.iter_mut().flatten().flat_map(Inst::operands_mut).filter_map(Operand::imm_mut) {
            if let Some(Symbol::Label(label)) = &mut imm.symbol {
                is_named[label.index()] = true;
                *label = Label::new(first_label + label.index());
            }
        }
        for (index, line) in lines.into_iter().enumerate() {
            listing.lines.extend(is_named[index].then(|| Line::Label(Label::new(first_label + index))));
            listing.add(line);
        }
    }
}

/// What one line comes to.
#[derive(Default)]
struct Statement {
    code: Vec<Inst>,
    /// It follows the code.
    jump: Option<Jump>,
    uses_fpu: bool,
}

/// The code that `lines` spell. A label is memory in the code segment, unless it is jumped to.
pub(crate) fn assemble(lines: &[&str], cpu: Cpu, names: &mut Names) -> Result<Assembled, SyntaxError> {
    let (labels, mut sources) = Labels::take(lines.iter().copied())?;
    let mut statements = Vec::new();
    for (index, tokens) in sources.iter_mut().enumerate() {
        let mut names = |name: &str| match labels.line_of(name).or((name == "$").then_some(index)) {
            Some(line) => Some(Mem::at(Symbol::Label(Label::new(line))).into()),
            None => names(name),
        };
        statements.push(statement(tokens, cpu, &mut names).map_err(SyntaxError::on(index))?);
    }
    let uses_fpu = statements.iter().any(|statement| statement.uses_fpu);
    Ok(Assembled { lines: jumps::resolve(statements), uses_fpu })
}

fn statement(tokens: &mut Tokens, cpu: Cpu, names: &mut Names) -> Result<Statement, String> {
    let mut statement = Statement::default();
    while let Some(&(_, prefix)) = PREFIXES.iter().find(|(word, _)| tokens.accept_word(word)) {
        statement.code.push(Code::new(&[prefix]).instruction());
    }
    let mnemonic = match tokens.take() {
        Some(Token::Word(word)) => word.to_ascii_lowercase(),
        Some(_) => return Err("expected an instruction".into()),
        None => return Ok(statement),
    };
    if let Some(&(_, bytes)) = [("db", 1), ("dw", 2), ("dd", 4)].iter().find(|each| each.0 == mnemonic) {
        statement.code.extend(data(tokens, bytes, names)?);
        return Ok(statement);
    }
    let distance = ["short", "near", "far"].into_iter().find(|word| tokens.accept_word(word));
    if distance.is_some() {
        tokens.accept_word("ptr");
    }
    let mut arguments = Vec::new();
    while !tokens.rest().is_empty() {
        if !arguments.is_empty() {
            tokens.expect(',')?;
        }
        let argument = operand::argument(tokens, names)?;
        arguments.push(Argument { bytes: if distance == Some("far") { Some(4) } else { argument.bytes }, ..argument });
    }

    if let Some(jump) = Jump::new(&mnemonic, &arguments) {
        statement.jump = Some(jump?);
    } else if let Some((waits, code)) = fpu::encode(&mnemonic, &arguments) {
        statement.code.extend(waits.then(|| Code::new(&[fpu::WAIT]).instruction()));
        statement.code.push(code?.instruction());
        statement.uses_fpu = true;
    } else {
        let code = integer::encode(&mnemonic, &arguments, cpu);
        statement.code.extend(code.ok_or_else(|| format!("`{mnemonic}` is not a known instruction"))??);
    }
    Ok(statement)
}

/// The items of `db`, `dw` or `dd`.
fn data(tokens: &mut Tokens, bytes: u16, names: &mut Names) -> Result<Vec<Inst>, String> {
    let mut items = Vec::new();
    loop {
        match *tokens.rest() {
            [Token::Text(text)] | [Token::Text(text), Token::Sign(','), ..] if bytes == 1 && text.is_ascii() => {
                items.extend(text.as_bytes().chunks(crate::x86::Raw::CAPACITY).map(|part| Code::new(part).data()));
                tokens.skip(1);
            }
            _ => items.push(item(operand::argument(tokens, names)?, bytes)?.data()),
        }
        if tokens.rest().is_empty() {
            return Ok(items);
        }
        tokens.expect(',')?;
    }
}

fn item(mut argument: Argument, bytes: u16) -> Encoded {
    if let Operand::Mem(Mem { base: None, disp, .. }) = argument.operand {
        argument.operand = disp.into();
    }
    match (bytes, argument.operand.as_number()) {
        (4, Some(_)) => Ok(Code::new(&(argument.number as u32).to_le_bytes())),
        (4, None) => Err(UNSUITABLE.into()),
        _ => Code::new(&[]).immediate(argument, bytes),
    }
}

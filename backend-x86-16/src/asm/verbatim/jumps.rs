//! Jumps and calls to labels: each takes its short form if that reaches.

use cranelift_entity::EntityRef;

use super::Statement;
use super::code::Code;
use crate::asm::operand::Argument;
use crate::x86::{Imm, Inst, Mem, Operand, Symbol};

const SHORT_JUMP: u8 = 0xEB;
const NEAR_JUMP: u8 = 0xE9;
const CALL: u8 = 0xE8;

/// The conditions in the hardware's order, so that opposites differ in the lowest bit.
const CONDITIONS: [&str; 16] = [
    "jo",
    "jno",
    "jb jc jnae",
    "jae jnb jnc",
    "je jz",
    "jne jnz",
    "jbe jna",
    "ja jnbe",
    "js",
    "jns",
    "jp jpe",
    "jnp jpo",
    "jl jnge",
    "jge jnl",
    "jle jng",
    "jg jnle",
];
const ON_CX: [&str; 4] = ["loopne loopnz", "loope loopz", "loop", "jcxz"];

pub(super) struct Jump {
    /// Of its shortest form.
    opcode: u8,
    line: usize,
    beyond: i16,
    is_long: bool,
}

impl Jump {
    /// Nothing, unless this is a jump with a distance in it.
    pub(super) fn new(mnemonic: &str, arguments: &[Argument]) -> Option<Result<Self, String>> {
        let among = |first: u8, rows: &[&str]| {
            rows.iter().position(|row| row.split(' ').any(|name| name == mnemonic)).map(|index| first + index as u8)
        };
        let conditional = among(0x70, &CONDITIONS).or(among(0xE0, &ON_CX));
        let opcode = conditional.or(among(SHORT_JUMP, &["jmp"])).or(among(CALL, &["call"]))?;
        let target = match *arguments {
            [Argument { operand: Operand::Mem(Mem { base: None, disp, .. }), bytes: None, segment: None, .. }] => disp,
            _ => Imm::default(),
        };
        let Some(Symbol::Label(label)) = target.symbol else {
            return conditional.map(|_| Err(format!("`{mnemonic}` needs a label")));
        };
        Some(Ok(Jump { opcode, line: label.index(), beyond: target.value, is_long: opcode == CALL }))
    }

    /// `distance` counts from its end.
    fn code(&self, distance: i32) -> Vec<Inst> {
        let near = |opcode| Code::new(&[opcode]).displacement(Imm::number(distance as i16));
        let code = match self.opcode {
            opcode if !self.is_long => vec![Code::new(&[opcode, distance as u8])],
            CALL => vec![near(CALL)],
            SHORT_JUMP => vec![near(NEAR_JUMP)],
            opcode @ 0x70..0x80 => vec![Code::new(&[opcode ^ 1, 3]), near(NEAR_JUMP)],
            opcode => vec![Code::new(&[opcode, 2]), Code::new(&[SHORT_JUMP, 3]), near(NEAR_JUMP)],
        };
        code.into_iter().map(Code::instruction).collect()
    }
}

/// The code of each statement. Jumps only grow, so this ends.
pub(super) fn resolve(mut statements: Vec<Statement>) -> Vec<Vec<Inst>> {
    loop {
        let mut starts = vec![0];
        for (index, Statement { code, jump, .. }) in statements.iter().enumerate() {
            let jump = jump.as_ref().map(|jump| jump.code(0)).unwrap_or_default();
            starts.push(starts[index] + code.iter().chain(&jump).map(|inst| inst.size() as i32).sum::<i32>());
        }
        let distance = |jump: &Jump, index: usize| starts[jump.line] + i32::from(jump.beyond) - starts[index + 1];
        let mut grew = false;
        for (index, statement) in statements.iter_mut().enumerate() {
            let falls_short = |jump: &&mut Jump| !jump.is_long && i8::try_from(distance(jump, index)).is_err();
            if let Some(jump) = statement.jump.as_mut().filter(falls_short) {
                (jump.is_long, grew) = (true, true);
            }
        }
        if !grew {
            let finished = |(index, Statement { mut code, jump, .. })| {
                code.extend(jump.iter().flat_map(|jump| jump.code(distance(jump, index))));
                code
            };
            return statements.into_iter().enumerate().map(finished).collect();
        }
    }
}

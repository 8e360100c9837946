//! The text of code that is only bytes. An assembler gets those very bytes, and people get them decoded.

use iced_x86::{Decoder, Formatter, Instruction, MasmFormatter, OpKind, SymbolResolver, SymbolResult};

use crate::x86::{Imm, Inst, Raw};

/// `db` lines, and a `dw` for each symbol, which `spell` writes as an immediate.
pub(super) fn as_data(raw: &Raw, inst: &Inst, spell: impl Fn(Imm) -> String) -> Vec<String> {
    let db = |bytes: &[u8]| {
        let numbers: Vec<String> = bytes.iter().map(|byte| format!("0{byte:02X}h")).collect();
        (!bytes.is_empty()).then(|| format!("db {}", numbers.join(", ")))
    };
    let (mut lines, mut done) = (Vec::new(), 0);
    for (place, imm) in raw.words(inst).into_iter().flatten() {
        lines.extend(db(&raw.bytes()[done..place]).into_iter().chain([format!("dw {}", spell(imm))]));
        done = place + 2;
    }
    lines.extend(db(&raw.bytes()[done..]));
    lines
}

/// Nothing, unless the bytes are one whole instruction. `spell` writes a sum with a symbol.
pub(super) fn as_instruction(raw: &Raw, inst: &Inst, spell: impl Fn(Imm) -> String) -> Option<String> {
    let decoded = Decoder::new(16, raw.bytes(), 0).decode();
    if raw.is_data || decoded.is_invalid() {
        return None;
    }
    let names = Names(raw.words(inst).map(|word| word.map(|(_, imm)| spell(imm))));
    let (mut formatter, mut text) = (MasmFormatter::with_options(Some(Box::new(names)), None), String::new());
    formatter.options_mut().set_space_after_operand_separator(true);
    formatter.format(&decoded, &mut text);
    Some(text)
}

/// What to write for the displacement and for the immediate.
struct Names([Option<String>; 2]);

impl SymbolResolver for Names {
    fn symbol(
        &mut self,
        code: &Instruction,
        _: u32,
        operand: Option<u32>,
        value: u64,
        _: u32,
    ) -> Option<SymbolResult<'_>> {
        let name = match code.op_kind(operand?) {
            OpKind::NearBranch16 => format!("${:+}", value as i16),
            OpKind::Memory => self.0[0].clone()?,
            _ => self.0[1].clone()?,
        };
        Some(SymbolResult::with_string(value, name))
    }
}

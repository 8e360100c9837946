//! The instructions of the 8086 and the 80186, other than jumps to labels.

use super::code::{Code, Encoded};
use crate::Cpu;
use crate::asm::UNSUITABLE;
use crate::asm::operand::Argument;
use crate::x86::{Inst, Operand, Reg};

#[rustfmt::skip]
const PLAIN: &[(&str, &[u8])] = &[
    ("aaa", &[0x37]), ("aad", &[0xD5, 10]), ("aam", &[0xD4, 10]), ("aas", &[0x3F]), ("cbw", &[0x98]), ("clc", &[0xF8]),
    ("cld", &[0xFC]), ("cli", &[0xFA]), ("cmc", &[0xF5]), ("cmpsb", &[0xA6]), ("cmpsw", &[0xA7]), ("cwd", &[0x99]),
    ("daa", &[0x27]), ("das", &[0x2F]), ("fwait", &[0x9B]), ("hlt", &[0xF4]), ("insb", &[0x6C]), ("insw", &[0x6D]),
    ("int3", &[0xCC]), ("into", &[0xCE]), ("iret", &[0xCF]), ("lahf", &[0x9F]), ("leave", &[0xC9]), ("lodsb", &[0xAC]),
    ("lodsw", &[0xAD]), ("movsb", &[0xA4]), ("movsw", &[0xA5]), ("nop", &[0x90]), ("outsb", &[0x6E]), ("outsw", &[0x6F]),
    ("popa", &[0x61]), ("popf", &[0x9D]), ("pusha", &[0x60]), ("pushf", &[0x9C]), ("ret", &[0xC3]), ("retf", &[0xCB]),
    ("retn", &[0xC3]), ("sahf", &[0x9E]), ("scasb", &[0xAE]), ("scasw", &[0xAF]), ("stc", &[0xF9]), ("std", &[0xFD]),
    ("sti", &[0xFB]), ("stosb", &[0xAA]), ("stosw", &[0xAB]), ("wait", &[0x9B]), ("xlat", &[0xD7]), ("xlatb", &[0xD7]),
];
const NEW_IN_186: [&str; 9] = ["bound", "enter", "insb", "insw", "leave", "outsb", "outsw", "popa", "pusha"];

// In the order of their opcodes, or of the middle field of their ModRM byte.
const ARITHMETIC: [&str; 8] = ["add", "or", "adc", "sbb", "and", "sub", "xor", "cmp"];
const SHIFTS: [&str; 8] = ["rol", "ror", "rcl", "rcr", "shl", "shr", "", "sar"];
const UNARY: [&str; 8] = ["", "", "not", "neg", "mul", "imul", "div", "idiv"];
const STRINGS: [&str; 6] = ["movs", "cmps", "", "stos", "lods", "scas"];
const OTHERS: [&str; 17] = [
    "bound", "call", "dec", "enter", "in", "inc", "int", "jmp", "lds", "lea", "les", "mov", "out", "pop", "push",
    "test", "xchg",
];

/// Nothing, if there is no such instruction.
pub(super) fn encode(mnemonic: &str, arguments: &[Argument], cpu: Cpu) -> Option<Result<Vec<Inst>, String>> {
    let mnemonic = if mnemonic == "sal" { "shl" } else { mnemonic };
    let index = |table: &[&str]| table.iter().position(|&name| name == mnemonic).map(|index| index as u8);
    let plain = PLAIN.iter().find(|row| row.0 == mnemonic).map(|row| row.1);
    let is_known =
        [&ARITHMETIC[..], &SHIFTS, &UNARY, &STRINGS, &OTHERS].into_iter().any(|table| index(table).is_some());
    if !is_known && plain.is_none() {
        return None;
    }
    let needs_186 = match (mnemonic, arguments) {
        ("push", [value]) => value.is_immediate(),
        ("imul", [_, _, ..]) => true,
        _ => NEW_IN_186.contains(&mnemonic),
    };
    if needs_186 && cpu == Cpu::I8086 {
        return Some(Err(format!("this `{mnemonic}` needs an 80186; compile for one with `--target`")));
    }
    let code = match *arguments {
        [] if let Some(bytes) = plain => Ok(Code::new(bytes)),
        [dst, src] if let Some(op) = index(&ARITHMETIC) => arithmetic(op, dst, src),
        [dst, count] if let Some(op) = index(&SHIFTS) => return Some(shift(op, dst, count, cpu)),
        [only] if let Some(op) = index(&UNARY) => wide(&[only]).and_then(|wide| Code::modrm(0xF6 + wide, op, only)),
        [_, ..] if let Some(op) = index(&STRINGS) => string(mnemonic, 0xA4 + 2 * op, arguments),
        _ => other(mnemonic, arguments),
    };
    Some(code.map(|code| vec![code.instruction()]))
}

/// 1 if the operands are words, and 0 if they are bytes.
fn wide(arguments: &[Argument]) -> Result<u8, String> {
    let mut sizes = arguments.iter().filter_map(|argument| argument.bytes);
    match sizes.next() {
        None => Err("the size is not clear; add `byte ptr` or `word ptr`".into()),
        Some(first) if let Some(second) = sizes.find(|&other| other != first) => {
            Err(format!("the operands have {first} and {second} bytes; add `byte ptr` or `word ptr` to take a part"))
        }
        Some(bytes @ (1 | 2)) => Ok(bytes as u8 - 1),
        Some(bytes) => Err(format!("the operand has {bytes} bytes; add `byte ptr` or `word ptr` to take a part")),
    }
}

/// Refuses an operand that is known not to be a word.
fn word(argument: Argument) -> Result<Argument, String> {
    wide(&[Argument { bytes: Some(2), ..argument }, argument]).map(|_| argument)
}

fn word_register(argument: Argument) -> Result<u8, String> {
    argument.general().filter(|_| argument.bytes == Some(2)).ok_or_else(|| UNSUITABLE.into())
}

/// A register and a register or memory, either way round. `opcode` is for bytes, with the register as the source.
fn with_register(opcode: u8, dst: Argument, src: Argument) -> Encoded {
    let opcode = opcode + wide(&[dst, src])?;
    match (dst.general(), src.general()) {
        (Some(reg), _) => Code::modrm(opcode + 2, reg, src),
        (_, Some(reg)) => Code::modrm(opcode, reg, dst),
        _ if src.operand.as_mem().is_some() && dst.operand.as_mem().is_some() => {
            Err("only one operand can be in memory".into())
        }
        _ => Err(UNSUITABLE.into()),
    }
}

fn arithmetic(op: u8, dst: Argument, src: Argument) -> Encoded {
    if !src.is_immediate() {
        return with_register(op << 3, dst, src);
    }
    let wide = wide(&[dst, src])?;
    // The accumulator's form is no longer, and is what a `db 66h` in front expects.
    match () {
        _ if dst.is_accumulator() => Code::new(&[op << 3 | 4 | wide]).immediate(src, u16::from(wide) + 1),
        _ if wide == 1 && src.is_short() => Ok(Code::modrm(0x83, op, dst)?.byte(src.number as u8)),
        _ => Code::modrm(0x80 + wide, op, dst)?.immediate(src, u16::from(wide) + 1),
    }
}

/// The 8086 shifts by a constant one bit at a time.
fn shift(op: u8, dst: Argument, count: Argument, cpu: Cpu) -> Result<Vec<Inst>, String> {
    let wide = wide(&[dst])?;
    Ok(match (count.operand, count.operand.as_number()) {
        (Operand::Reg(Reg::CX), _) if count.bytes == Some(1) => vec![Code::modrm(0xD2 + wide, op, dst)?.instruction()],
        (_, Some(times @ 0..32)) if times == 1 || cpu == Cpu::I8086 => {
            vec![Code::modrm(0xD0 + wide, op, dst)?.instruction(); times as usize]
        }
        (_, Some(0..32)) => vec![Code::modrm(0xC0 + wide, op, dst)?.immediate(count, 1)?.instruction()],
        _ => return Err("the count must be CL, or a constant below 32".into()),
    })
}

/// The operands give only the size, and the segment of the source.
fn string(mnemonic: &str, opcode: u8, arguments: &[Argument]) -> Encoded {
    let opcode = opcode + wide(arguments)?;
    match (mnemonic, arguments) {
        ("stos" | "scas", [_]) => Ok(Code::new(&[opcode])),
        ("lods", &[source]) | ("movs", &[_, source]) | ("cmps", &[source, _]) => {
            Ok(Code::accessing(opcode, source, source.operand.as_mem().ok_or(UNSUITABLE)?))
        }
        _ => Err(UNSUITABLE.into()),
    }
}

fn mov(dst: Argument, src: Argument) -> Encoded {
    match (dst.segment_register(), src.segment_register()) {
        (Some(_), _) if dst.operand == Reg::CS.into() => return Err("only a jump can change CS".into()),
        (Some(_), Some(_)) => return Err("a segment register cannot be moved to another; use `push` and `pop`".into()),
        (Some(_), _) if src.is_immediate() => return Err("a constant cannot be moved to a segment register".into()),
        (Some(segment), _) => return Code::modrm(0x8E, segment, word(src)?),
        (_, Some(segment)) => return Code::modrm(0x8C, segment, word(dst)?),
        _ => {}
    }
    let wide = wide(&[dst, src])?;
    let direct = |opcode, argument: Argument| {
        let mem = argument.operand.as_mem().filter(|mem| mem.is_direct())?;
        Some(Code::accessing(opcode + wide, argument, mem).displacement(mem.disp))
    };
    match dst.general() {
        Some(reg) if src.is_immediate() => Code::new(&[0xB0 | wide << 3 | reg]).immediate(src, u16::from(wide) + 1),
        None if src.is_immediate() => Code::modrm(0xC6 + wide, 0, dst)?.immediate(src, u16::from(wide) + 1),
        Some(0) if let Some(code) = direct(0xA0, src) => Ok(code),
        None if let Some(code) = direct(0xA2, dst).filter(|_| src.is_accumulator()) => Ok(code),
        _ => with_register(0x88, dst, src),
    }
}

/// `test` or `xchg`, whose operands may be either way round.
fn symmetric(opcode: u8, first: Argument, second: Argument) -> Encoded {
    let (register, other) = if first.general().is_some() { (first, second) } else { (second, first) };
    Code::modrm(opcode + wide(&[first, second])?, register.general().ok_or(UNSUITABLE)?, other)
}

fn port(opcode: u8, accumulator: Argument, number: Argument) -> Encoded {
    let opcode = opcode + wide(&[accumulator])?;
    match number.operand {
        Operand::Reg(Reg::DX) if accumulator.is_accumulator() && number.bytes == Some(2) => {
            Ok(Code::new(&[opcode + 8]))
        }
        Operand::Imm(_) if accumulator.is_accumulator() => {
            Code::new(&[opcode]).immediate(number, 1).map_err(|_| "a port above 255 must be in DX".into())
        }
        _ => Err(UNSUITABLE.into()),
    }
}

fn other(mnemonic: &str, arguments: &[Argument]) -> Encoded {
    let second_of = |first| u8::from(mnemonic != first);
    match (mnemonic, arguments) {
        ("mov", &[dst, src]) => mov(dst, src),
        ("test", &[dst, src]) if src.is_immediate() => {
            let wide = wide(&[dst, src])?;
            let code = if dst.is_accumulator() { Code::new(&[0xA8 + wide]) } else { Code::modrm(0xF6 + wide, 0, dst)? };
            code.immediate(src, u16::from(wide) + 1)
        }
        ("test", &[first, second]) => symmetric(0x84, first, second),
        ("xchg", &[first, second]) => match (word_register(first), word_register(second)) {
            (Ok(0), Ok(reg)) | (Ok(reg), Ok(0)) => Ok(Code::new(&[0x90 + reg])),
            _ => symmetric(0x86, first, second),
        },
        ("inc" | "dec", &[only]) => match word_register(only) {
            Ok(reg) => Ok(Code::new(&[0x40 | second_of("inc") << 3 | reg])),
            Err(_) => Code::modrm(0xFE + wide(&[only])?, second_of("inc"), only),
        },
        ("push", &[only]) if only.is_short() => Ok(Code::new(&[0x6A, only.number as u8])),
        ("push", &[only]) if only.is_immediate() => Code::new(&[0x68]).immediate(only, 2),
        ("pop", &[only]) if only.operand == Reg::CS.into() => Err("only a jump can change CS".into()),
        ("push" | "pop", &[only]) => match (only.segment_register(), word(only)?.general()) {
            (Some(segment), _) => Ok(Code::new(&[6 | segment << 3 | second_of("push")])),
            (_, Some(reg)) => Ok(Code::new(&[0x50 | second_of("push") << 3 | reg])),
            _ if mnemonic == "push" => Code::modrm(0xFF, 6, only),
            _ => Code::modrm(0x8F, 0, only),
        },
        ("lea" | "les" | "lds" | "bound", &[dst, src]) if src.operand.as_mem().is_some() => {
            let opcode = match mnemonic {
                "lea" => 0x8D,
                "bound" => 0x62,
                _ => 0xC4 + second_of("les"),
            };
            Code::modrm(opcode, word_register(dst)?, src)
        }
        ("call" | "jmp", &[target]) if !target.is_immediate() => {
            let is_far = target.bytes == Some(4) && target.operand.as_mem().is_some();
            let target = if is_far { target } else { word(target)? };
            Code::modrm(0xFF, 2 + 2 * second_of("call") + u8::from(is_far), target)
        }
        ("ret" | "retn", &[bytes]) => Code::new(&[0xC2]).immediate(bytes, 2),
        ("retf", &[bytes]) => Code::new(&[0xCA]).immediate(bytes, 2),
        ("int", &[number]) if number.operand.as_number() == Some(3) => Ok(Code::new(&[0xCC])),
        ("int", &[number]) => Code::new(&[0xCD]).immediate(number, 1),
        ("aam" | "aad", &[base]) => Code::new(&[0xD4 + second_of("aam")]).immediate(base, 1),
        ("xlat", &[table]) => Ok(Code::accessing(0xD7, table, table.operand.as_mem().ok_or(UNSUITABLE)?)),
        ("in", &[accumulator, number]) => port(0xE4, accumulator, number),
        ("out", &[number, accumulator]) => port(0xE6, accumulator, number),
        ("enter", &[bytes, level]) => Code::new(&[0xC8]).immediate(bytes, 2)?.immediate(level, 1),
        ("imul", &[dst @ src, factor] | &[dst, src, factor]) if factor.is_short() => {
            Ok(Code::modrm(0x6B, word_register(dst)?, word(src)?)?.byte(factor.number as u8))
        }
        ("imul", &[dst @ src, factor] | &[dst, src, factor]) => {
            Code::modrm(0x69, word_register(dst)?, word(src)?)?.immediate(factor, 2)
        }
        _ => Err(UNSUITABLE.into()),
    }
}

//! The instructions of the 8087.

use super::code::{Code, Encoded};
use crate::asm::UNSUITABLE;
use crate::asm::operand::Argument;
use crate::x86::Operand;

pub(super) const WAIT: u8 = 0x9B;
/// Those that also have a form without a `wait`, spelled `fn…`.
const CONTROL: [&str; 8] = ["fclex", "fdisi", "feni", "finit", "fsave", "fstcw", "fstenv", "fstsw"];

#[rustfmt::skip]
const PLAIN: &[(&str, [u8; 2])] = &[
    ("f2xm1", [0xD9, 0xF0]), ("fabs", [0xD9, 0xE1]), ("fchs", [0xD9, 0xE0]), ("fclex", [0xDB, 0xE2]),
    ("fcom", [0xD8, 0xD1]), ("fcomp", [0xD8, 0xD9]), ("fcompp", [0xDE, 0xD9]), ("fdecstp", [0xD9, 0xF6]),
    ("fdisi", [0xDB, 0xE1]), ("feni", [0xDB, 0xE0]), ("fincstp", [0xD9, 0xF7]), ("finit", [0xDB, 0xE3]),
    ("fld1", [0xD9, 0xE8]), ("fldl2e", [0xD9, 0xEA]), ("fldl2t", [0xD9, 0xE9]), ("fldlg2", [0xD9, 0xEC]),
    ("fldln2", [0xD9, 0xED]), ("fldpi", [0xD9, 0xEB]), ("fldz", [0xD9, 0xEE]), ("fnop", [0xD9, 0xD0]),
    ("fpatan", [0xD9, 0xF3]), ("fprem", [0xD9, 0xF8]), ("fptan", [0xD9, 0xF2]), ("frndint", [0xD9, 0xFC]),
    ("fscale", [0xD9, 0xFD]), ("fsqrt", [0xD9, 0xFA]), ("ftst", [0xD9, 0xE4]), ("fxam", [0xD9, 0xE5]),
    ("fxch", [0xD9, 0xC9]), ("fxtract", [0xD9, 0xF4]), ("fyl2x", [0xD9, 0xF1]), ("fyl2xp1", [0xD9, 0xF9]),
];

/// With one register, whose number is added.
#[rustfmt::skip]
const ON_REGISTER: &[(&str, [u8; 2])] = &[
    ("fcom", [0xD8, 0xD0]), ("fcomp", [0xD8, 0xD8]), ("ffree", [0xDD, 0xC0]), ("fld", [0xD9, 0xC0]),
    ("fst", [0xDD, 0xD0]), ("fstp", [0xDD, 0xD8]), ("fxch", [0xD9, 0xC8]),
];

/// With memory: its size unless any will do, the opcode, and the middle field of the ModRM byte.
#[rustfmt::skip]
const ON_MEMORY: &[(&str, Option<u16>, u8, u8)] = &[
    ("fld", Some(4), 0xD9, 0), ("fld", Some(8), 0xDD, 0), ("fld", Some(10), 0xDB, 5),
    ("fst", Some(4), 0xD9, 2), ("fst", Some(8), 0xDD, 2),
    ("fstp", Some(4), 0xD9, 3), ("fstp", Some(8), 0xDD, 3), ("fstp", Some(10), 0xDB, 7),
    ("fild", Some(2), 0xDF, 0), ("fild", Some(4), 0xDB, 0), ("fild", Some(8), 0xDF, 5),
    ("fist", Some(2), 0xDF, 2), ("fist", Some(4), 0xDB, 2),
    ("fistp", Some(2), 0xDF, 3), ("fistp", Some(4), 0xDB, 3), ("fistp", Some(8), 0xDF, 7),
    ("fbld", None, 0xDF, 4), ("fbstp", None, 0xDF, 6), ("fldcw", None, 0xD9, 5), ("fstcw", None, 0xD9, 7),
    ("fldenv", None, 0xD9, 4), ("fstenv", None, 0xD9, 6), ("frstor", None, 0xDD, 4), ("fsave", None, 0xDD, 6),
    ("fstsw", None, 0xDD, 7),
];

/// In the order of the middle field. Each follows `f`, or `fi` for an integer in memory.
const ARITHMETIC: [&str; 8] = ["add", "mul", "com", "comp", "sub", "subr", "div", "divr"];

/// Whether a `wait` goes in front, and the code. Nothing, if there is no such instruction.
pub(super) fn encode(mnemonic: &str, arguments: &[Argument]) -> Option<(bool, Encoded)> {
    let hasty = CONTROL.into_iter().find(|name| mnemonic.strip_prefix("fn") == Some(&name[1..]));
    let name = hasty.unwrap_or(mnemonic);
    let row = |table: &[(&str, [u8; 2])]| table.iter().find(|row| row.0 == name).map(|row| row.1);
    let forms: Vec<_> = ON_MEMORY.iter().filter(|row| row.0 == name).collect();
    let code = match *arguments {
        [] if let Some(bytes) = row(PLAIN) => Ok(Code::new(&bytes)),
        [Argument { operand: Operand::St(depth), .. }] if let Some([opcode, base]) = row(ON_REGISTER) => {
            Ok(Code::new(&[opcode, base + depth]))
        }
        [memory @ Argument { operand: Operand::Mem(_), bytes, .. }] if !forms.is_empty() => {
            let form = forms.iter().find(|row| row.1.is_none() || row.1 == bytes);
            form.map_or_else(|| Err(wrong_size(bytes)), |row| Code::modrm(row.2, row.3, memory))
        }
        _ if let Some(code) = arithmetic(name, arguments) => code,
        _ if forms.is_empty() && row(PLAIN).or(row(ON_REGISTER)).is_none() => return None,
        _ => Err(UNSUITABLE.into()),
    };
    Some((hasty.is_none(), code))
}

fn wrong_size(bytes: Option<u16>) -> String {
    match bytes {
        Some(bytes) => format!("the instruction takes no operand of {bytes} bytes"),
        None => "the size is not clear; add `dword ptr`, `qword ptr` or their like".into(),
    }
}

fn arithmetic(name: &str, arguments: &[Argument]) -> Option<Encoded> {
    let field_of = |stem: Option<&str>| ARITHMETIC.iter().position(|&own| stem == Some(own)).map(|index| index as u8);
    let (real, integer) = (field_of(name.strip_prefix('f')), field_of(name.strip_prefix("fi")));
    let popping = field_of(name.strip_prefix('f').and_then(|stem| stem.strip_suffix('p')));
    let field = real.or(integer).or(popping)?;
    let on_registers = |opcode, depth| {
        // Where the result goes to the other register, the two directions of `sub` and `div` change places.
        let field = if opcode != 0xD8 && field >= 4 { field ^ 1 } else { field };
        Ok(Code::new(&[opcode, 0xC0 | field << 3 | depth]))
    };
    let operands: Vec<Operand> = arguments.iter().map(|argument| argument.operand).collect();
    Some(match operands[..] {
        [Operand::Mem(_)] if real.or(integer).is_some() => match (integer.is_some(), arguments[0].bytes) {
            (false, Some(4)) => Code::modrm(0xD8, field, arguments[0]),
            (false, Some(8)) => Code::modrm(0xDC, field, arguments[0]),
            (true, Some(2)) => Code::modrm(0xDE, field, arguments[0]),
            (true, Some(4)) => Code::modrm(0xDA, field, arguments[0]),
            (_, bytes) => Err(wrong_size(bytes)),
        },
        _ if integer.is_some() || ARITHMETIC[usize::from(field)].starts_with("com") => Err(UNSUITABLE.into()),
        [] => on_registers(0xDE, 1),
        [Operand::St(0), Operand::St(depth)] | [Operand::St(depth)] if real.is_some() => on_registers(0xD8, depth),
        [Operand::St(depth), Operand::St(0)] | [Operand::St(depth)] => {
            on_registers(if real.is_some() { 0xDC } else { 0xDE }, depth)
        }
        _ => Err(UNSUITABLE.into()),
    })
}

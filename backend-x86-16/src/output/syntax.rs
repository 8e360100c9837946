//! Instructions as text, in MASM's syntax.

use std::fmt::Write;

use crate::x86::{FpuArith, FpuOp, Imm, Inst, Mem, Op, Operand, Reg, Repeat, Symbol, Width};

/// One line, or two if the instruction has a jump in front of it. `name` spells symbols.
pub(super) fn instruction(inst: &Inst, name: &dyn Fn(Symbol) -> String) -> Vec<String> {
    let hop = inst.unless.map(|cond| format!("j{cond:?} $+{}", inst.size()).to_lowercase());
    let mut text = mnemonic(inst);
    let accumulator = Operand::Reg(Reg::AX);
    let operands = match inst.op {
        Op::In => [accumulator, inst.src],
        Op::Out => [inst.dst, accumulator],
        _ => [inst.dst, inst.src],
    };
    for (index, &each) in operands.iter().filter(|&&each| each != Operand::None).enumerate() {
        let width = match inst.op {
            Op::Shift(_) if index == 1 => Width::Byte,
            Op::In | Op::Out if each != accumulator => Width::Word,
            Op::Les | Op::Lds if index == 1 => Width::Dword,
            _ => inst.width,
        };
        let _ = write!(text, "{}{}", if index == 0 { " " } else { ", " }, operand(inst, each, width, name));
    }
    hop.into_iter().chain([text]).collect()
}

fn mnemonic(inst: &Inst) -> String {
    let size = if inst.width == Width::Byte { 'b' } else { 'w' };
    let string = |base: &str, repeat, prefix: &str| match repeat {
        Repeat::Once => format!("{base}{size}"),
        Repeat::While => format!("{prefix} {base}{size}"),
        Repeat::Until => format!("repne {base}{size}"),
    };
    match inst.op {
        Op::Alu(op) => format!("{op:?}"),
        Op::Shift(shift) => format!("{shift:?}"),
        Op::Lods if inst.memory().is_none() => format!("lods{size}"),
        Op::Stos(repeat) => string("stos", repeat, "rep"),
        Op::Movs(repeat) => string("movs", repeat, "rep"),
        Op::Scas(repeat) => string("scas", repeat, "repe"),
        Op::Cmps(repeat) => string("cmps", repeat, "repe"),
        Op::Int { .. } => "int".into(),
        Op::Call { .. } => "call".into(),
        Op::CallFar => "call far ptr".into(),
        Op::JumpShort => "jmp short".into(),
        Op::Jump | Op::JumpFar => "jmp".into(),
        Op::JumpIf(cond) => format!("j{cond:?}"),
        Op::RetFar => "retf".into(),
        Op::Fpu(op) => fpu_mnemonic(op),
        op => format!("{op:?}"),
    }
    .to_lowercase()
}

fn fpu_mnemonic(op: FpuOp) -> String {
    let arithmetic = |arith| match arith {
        FpuArith::Add => "fadd",
        FpuArith::Mul => "fmul",
        FpuArith::Sub => "fsub",
        FpuArith::SubReversed => "fsubr",
        FpuArith::Div => "fdiv",
        FpuArith::DivReversed => "fdivr",
    };
    match op {
        FpuOp::ArithPop(arith) => return format!("{}p", arithmetic(arith)),
        FpuOp::Arith(arith) => arithmetic(arith),
        FpuOp::Load => "fld",
        FpuOp::LoadInt => "fild",
        FpuOp::LoadZero => "fldz",
        FpuOp::LoadOne => "fld1",
        FpuOp::LoadLn2 => "fldln2",
        FpuOp::Store => "fst",
        FpuOp::StorePop => "fstp",
        FpuOp::StoreIntPop => "fistp",
        FpuOp::Exchange => "fxch",
        FpuOp::Compare => "fcom",
        FpuOp::ComparePop => "fcomp",
        FpuOp::ComparePopBoth => "fcompp",
        FpuOp::CompareZero => "ftst",
        FpuOp::Negate => "fchs",
        FpuOp::Abs => "fabs",
        FpuOp::Sqrt => "fsqrt",
        FpuOp::TimesLog2 => "fyl2x",
        FpuOp::LoadControl => "fldcw",
        FpuOp::StoreStatus => "fstsw",
        FpuOp::NoWaitInit => "fninit",
        FpuOp::NoWaitStoreControl => "fnstcw",
    }
    .into()
}

pub(super) fn register(reg: Reg) -> String {
    match reg {
        Reg::Port(number) => format!("%{number}"),
        _ => format!("{reg:?}").to_lowercase(),
    }
}

fn byte_register(reg: Reg, half: char) -> String {
    match reg {
        Reg::Port(number) => format!("%{number}.{half}"),
        _ => format!("{}{half}", &register(reg)[..1]),
    }
}

fn operand(inst: &Inst, operand: Operand, width: Width, name: &dyn Fn(Symbol) -> String) -> String {
    let is_target =
        matches!(inst.op, Op::Call { .. } | Op::CallFar | Op::Jump | Op::JumpShort | Op::JumpIf(_) | Op::Loop);
    match operand {
        Operand::None => String::new(),
        Operand::Reg(reg) if width == Width::Byte => byte_register(reg, 'l'),
        Operand::Reg(reg) => register(reg),
        Operand::High(reg) => byte_register(reg, 'h'),
        Operand::St(0) if inst.src != Operand::None => "st".into(),
        Operand::St(index) => format!("st({index})"),
        Operand::Imm(Imm { symbol: Some(symbol), .. }) if is_target => name(symbol),
        Operand::Imm(imm) if matches!(inst.op, Op::Int { .. } | Op::In | Op::Out) => hexadecimal(imm.value as u16),
        Operand::Imm(Imm { symbol: None, value }) if width == Width::Byte => (value as i8).to_string(),
        Operand::Imm(imm) => immediate(inst, imm, name),
        Operand::Mem(mem) => memory(inst, mem, width, name),
    }
}

fn hexadecimal(number: u16) -> String {
    let digits = format!("{number:X}h");
    if digits.starts_with(char::is_alphabetic) { format!("0{digits}") } else { digits }
}

fn displacement(value: i16) -> String {
    if value == 0 { String::new() } else { format!("{value:+}") }
}

fn immediate(inst: &Inst, imm: Imm, name: &dyn Fn(Symbol) -> String) -> String {
    let base = match imm.symbol {
        None => return imm.value.to_string(),
        Some(Symbol::Here) => format!("offset $+{}", inst.size()),
        Some(symbol @ Symbol::Segment(_)) => format!("seg {}", name(symbol)),
        Some(symbol) => format!("offset {}", name(symbol)),
    };
    base + &displacement(imm.value)
}

fn memory(inst: &Inst, mem: Mem, width: Width, name: &dyn Fn(Symbol) -> String) -> String {
    let terms = mem.disp.symbol.map(name).into_iter().chain([mem.base, mem.index].into_iter().flatten().map(register));
    let terms = terms.collect::<Vec<_>>().join("+");
    let (segment, address) = match (mem.far, terms.is_empty()) {
        (far, true) => (if far { "es:" } else { "ds:" }, (mem.disp.value as u16).to_string()),
        (far, false) => (if far { "es:" } else { "" }, terms + &displacement(mem.disp.value)),
    };
    let size = if inst.op == Op::Lea { String::new() } else { format!("{width:?} ptr ").to_lowercase() };
    format!("{size}{segment}[{address}]")
}

//! Instructions as text.

use std::fmt::Write;

use super::raw;
use crate::object::DATA_GROUP;
use crate::x86::{FpuArith, FpuOp, Imm, Inst, Mem, Op, Operand, Reg, Repeat, Symbol, Width};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Assembler {
    Masm,
    Nasm,
}

/// How to spell instructions.
pub(super) struct Syntax<'a> {
    /// Without one, the text is for people: MASM's, less what only an assembler needs.
    pub(super) assembler: Option<Assembler>,
    /// For an assembler, `Segment` must give a whole operand, and `Here` a label.
    pub(super) name: &'a dyn Fn(Symbol) -> String,
    /// Whether the `wait` in front of an 8087 instruction must be written out.
    pub(super) spells_waits: bool,
    pub(super) is_imported: &'a dyn Fn(Symbol) -> bool,
}

/// The text of `inst` for people: one line, or two if it has a jump in front of it. `name` spells symbols.
pub(super) fn instruction(inst: &Inst, name: &dyn Fn(Symbol) -> String) -> Vec<String> {
    let name = |symbol| match symbol {
        Symbol::Here => format!("$+{}", inst.size()),
        Symbol::Segment(_) => format!("seg {}", name(symbol)),
        _ => name(symbol),
    };
    Syntax { assembler: None, name: &name, spells_waits: false, is_imported: &|_| false }.instruction(inst)
}

impl Syntax<'_> {
    fn is_nasm(&self) -> bool {
        self.assembler == Some(Assembler::Nasm)
    }

    pub(super) fn instruction(&self, inst: &Inst) -> Vec<String> {
        if let Op::Raw(code) = &inst.op {
            let sum = |imm: Imm| imm.symbol.map(self.name).unwrap_or_default() + &displacement(imm.value);
            let data = raw::as_data(code, inst, |imm| self.immediate(imm));
            return match self.assembler {
                Some(_) => data,
                None => vec![raw::as_instruction(code, inst, sum).unwrap_or_else(|| data.join(" "))],
            };
        }
        let hop =
            inst.unless.map(|cond| format!("{} {}", format!("j{cond:?}").to_lowercase(), (self.name)(Symbol::Here)));
        let accumulator = Operand::Reg(Reg::AX);
        let mut text = self.mnemonic(inst);
        let operands = match inst.op {
            Op::In => [accumulator, inst.src],
            Op::Out => [inst.dst, accumulator],
            Op::Lods if self.is_nasm() => [Operand::None; 2],
            _ => [inst.dst, inst.src],
        };
        for (index, &each) in operands.iter().filter(|&&each| each != Operand::None).enumerate() {
            let width = match inst.op {
                Op::Shift(_) if index == 1 => Width::Byte,
                Op::In | Op::Out if each != accumulator => Width::Word,
                Op::Les | Op::Lds if index == 1 => Width::Dword,
                Op::JumpFar => Width::Dword,
                _ => inst.width,
            };
            let _ = write!(text, "{}{}", if index == 0 { " " } else { ", " }, self.operand(inst, each, width));
        }
        if let Op::ImulBy(factor) = inst.op {
            let _ = write!(text, ", {factor}");
        }
        hop.into_iter().chain(self.wait(inst).iter().map(|&line| line.into())).chain([text]).collect()
    }

    fn wait(&self, inst: &Inst) -> &[&str] {
        match inst.op {
            _ if !self.spells_waits => &[],
            Op::Fpu(FpuOp::NoWaitInit | FpuOp::NoWaitStoreControl) => &[],
            // MASM 5 puts this one in for any processor.
            Op::Fpu(FpuOp::LoadControl) if !self.is_nasm() => &["if @Version ge 600", "wait", "endif"],
            Op::Fpu(_) => &["wait"],
            _ => &[],
        }
    }

    fn mnemonic(&self, inst: &Inst) -> String {
        let is_direct = matches!(inst.dst, Operand::Imm(_));
        match (self.assembler, inst.op) {
            (Some(Assembler::Masm), Op::Jump) if is_direct => "jmp near ptr".into(),
            (Some(Assembler::Nasm), Op::Jump) if is_direct => "jmp near".into(),
            (Some(Assembler::Nasm), Op::JumpFar) => "jmp far".into(),
            (Some(Assembler::Nasm), Op::CallFar) => "call".into(),
            (_, Op::Fpu(FpuOp::StoreStatus)) if self.spells_waits => "fnstsw".into(),
            (Some(Assembler::Nasm), Op::Lods) => {
                let prefix = if inst.memory().is_some_and(|mem| mem.far) { "es " } else { "" };
                format!("{prefix}{}", mnemonic(&Inst::plain(Op::Lods, inst.width)))
            }
            _ => mnemonic(inst),
        }
    }

    fn operand(&self, inst: &Inst, operand: Operand, width: Width) -> String {
        let is_target = matches!(inst.op, Op::Call { .. } | Op::CallFar | Op::Jump) || inst.op.is_short_jump();
        match operand {
            Operand::None => String::new(),
            Operand::Reg(reg) if width == Width::Byte => byte_register(reg, 'l'),
            Operand::Reg(reg) => register(reg),
            Operand::High(reg) => byte_register(reg, 'h'),
            Operand::St(index) if self.is_nasm() => format!("st{index}"),
            Operand::St(0) if inst.src != Operand::None => "st".into(),
            Operand::St(index) => format!("st({index})"),
            // For `call far`, NASM 2.16 adds the offset of a label in the same file to its segment too.
            Operand::Imm(Imm { symbol: Some(symbol), .. }) if inst.op == Op::CallFar && self.is_nasm() => {
                format!("(seg {0}):{0}", (self.name)(symbol))
            }
            Operand::Imm(Imm { symbol: Some(symbol), .. }) if is_target => (self.name)(symbol),
            Operand::Imm(imm) if matches!(inst.op, Op::Int { .. } | Op::In | Op::Out) => hexadecimal(imm.value as u16),
            Operand::Imm(Imm { symbol: None, value }) if width == Width::Byte => (value as i8).to_string(),
            Operand::Imm(imm) => self.immediate(imm),
            Operand::Mem(mem) => self.memory(inst, mem, width),
        }
    }

    fn immediate(&self, Imm { symbol, value }: Imm) -> String {
        let Some(symbol) = symbol else { return value.to_string() };
        let prefix = match symbol {
            Symbol::Segment(_) => String::new(),
            _ if self.is_nasm() => String::new(),
            Symbol::Here | Symbol::Label(_) | Symbol::Function(_) => "offset ".into(),
            _ if self.assembler.is_none() => "offset ".into(),
            _ => format!("offset {DATA_GROUP}:"),
        };
        format!("{prefix}{}{}{}", (self.name)(symbol), displacement(value), self.frame(Some(symbol)))
    }

    /// NASM cannot know that an imported variable is in the data group.
    fn frame(&self, symbol: Option<Symbol>) -> String {
        let is_imported =
            symbol.is_some_and(|symbol| matches!(symbol, Symbol::Global(_)) && (self.is_imported)(symbol));
        if is_imported && self.is_nasm() { format!(" wrt {DATA_GROUP}") } else { String::new() }
    }

    fn memory(&self, inst: &Inst, mem: Mem, width: Width) -> String {
        let registers = [mem.base, mem.index].into_iter().flatten().map(register);
        let terms = mem.disp.symbol.map(self.name).into_iter().chain(registers).collect::<Vec<_>>().join("+");
        let segment = match () {
            _ if mem.far => "es:",
            _ if terms.is_empty() && !self.is_nasm() => "ds:",
            _ => "",
        };
        let address =
            if terms.is_empty() { (mem.disp.value as u16).to_string() } else { terms + &displacement(mem.disp.value) };
        let size = format!("{width:?}").to_lowercase();
        match inst.op {
            Op::Lea | Op::Les | Op::Lds | Op::JumpFar if self.is_nasm() => {
                format!("[{segment}{address}{}]", self.frame(mem.disp.symbol))
            }
            _ if self.is_nasm() => format!("{size} [{segment}{address}{}]", self.frame(mem.disp.symbol)),
            Op::Lea => format!("{segment}[{address}]"),
            _ => format!("{size} ptr {segment}[{address}]"),
        }
    }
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
        Op::ImulBy(_) => "imul".into(),
        Op::Int { .. } => "int".into(),
        Op::Call { .. } => "call".into(),
        Op::CallFar => "call far ptr".into(),
        Op::JumpShort => "jmp short".into(),
        Op::Jump | Op::JumpFar => "jmp".into(),
        Op::JumpIf(cond) => format!("j{cond:?}"),
        Op::JumpIfCxZero => "jcxz".into(),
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

fn hexadecimal(number: u16) -> String {
    let digits = format!("{number:X}h");
    if digits.starts_with(char::is_alphabetic) { format!("0{digits}") } else { digits }
}

fn displacement(value: i16) -> String {
    if value == 0 { String::new() } else { format!("{value:+}") }
}

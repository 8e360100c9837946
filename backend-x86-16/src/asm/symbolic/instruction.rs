//! Mnemonics, and the checks that their operands must pass.

use std::ops::RangeInclusive;

use crate::asm::operand::{self, Argument};
use crate::asm::token::{Token, Tokens};
use crate::asm::{Names, UNSUITABLE};
use crate::x86::{Alu, Cond, Encoder, FpuArith, FpuOp, Inst, Op, Operand, Reg, RegSet, Repeat, Shift, Symbol, Width};

/// An operand, and its width if the text gives one.
type Sized = (Operand, Option<Width>);

pub(super) fn parse(tokens: &mut Tokens, names: &mut Names) -> Result<Inst, String> {
    let repeat = match () {
        _ if ["rep", "repe", "repz"].iter().any(|prefix| tokens.accept_word(prefix)) => Repeat::While,
        _ if ["repne", "repnz"].iter().any(|prefix| tokens.accept_word(prefix)) => Repeat::Until,
        _ => Repeat::Once,
    };
    let Some(Token::Word(word)) = tokens.take() else { return Err("expected an instruction".into()) };
    let mnemonic = word.to_ascii_lowercase();
    let mut operands = Vec::new();
    while !tokens.rest().is_empty() {
        if !operands.is_empty() {
            tokens.expect(',')?;
        }
        operands.push(sized_operand(tokens, names)?);
    }

    if let Some(inst) = string_instruction(&mnemonic, repeat) {
        return if operands.is_empty() { Ok(inst) } else { Err(UNSUITABLE.into()) };
    }
    if repeat != Repeat::Once {
        return Err(format!("`{word}` cannot be repeated"));
    }
    let op = operation(&mnemonic).ok_or_else(|| format!("`{word}` is not a known instruction"))?;
    let inst = with_operands(op, &operands)?;
    let can_encode = inst.op.is_short_jump() || Encoder::new().encode(&inst, 0, |_| 0).is_some();
    if can_encode { Ok(inst) } else { Err(UNSUITABLE.into()) }
}

/// An operand of the kinds that compiled code has, where DS and SS are the same.
fn sized_operand(tokens: &mut Tokens, names: &mut Names) -> Result<Sized, String> {
    let Argument { mut operand, bytes, segment, number } = operand::argument(tokens, names)?;
    match (&mut operand, segment) {
        _ if !(-0x8000..=0xFFFF).contains(&number) => return Err(format!("{number} is not a number of 16 bits")),
        (_, Some(Reg::CS)) => return Err("`cs` cannot start an address".into()),
        (Operand::Mem(mem), Some(Reg::ES)) => mem.far = true,
        _ => {}
    }
    let widths = [Width::Byte, Width::Word, Width::Dword, Width::Qword];
    Ok((operand, widths.into_iter().find(|&width| bytes == Some(width as u16))))
}

fn string_instruction(mnemonic: &str, repeat: Repeat) -> Option<Inst> {
    let (stem, size) = mnemonic.split_at_checked(4)?;
    let op = match stem {
        "lods" if repeat == Repeat::Once => Op::Lods,
        "stos" => Op::Stos(repeat),
        "movs" => Op::Movs(repeat),
        "scas" => Op::Scas(repeat),
        "cmps" => Op::Cmps(repeat),
        _ => return None,
    };
    [("b", Width::Byte), ("w", Width::Word)].iter().find(|each| each.0 == size).map(|each| Inst::plain(op, each.1))
}

fn operation(mnemonic: &str) -> Option<Op> {
    let (reads, writes) = (RegSet::ALL.into(), RegSet::ALL.into());
    Some(match mnemonic {
        "mov" => Op::Mov,
        "xchg" => Op::Xchg,
        "lea" => Op::Lea,
        "les" => Op::Les,
        "lds" => Op::Lds,
        "push" => Op::Push,
        "pop" => Op::Pop,
        "add" => Op::Alu(Alu::Add),
        "or" => Op::Alu(Alu::Or),
        "adc" => Op::Alu(Alu::Adc),
        "sbb" => Op::Alu(Alu::Sbb),
        "and" => Op::Alu(Alu::And),
        "sub" => Op::Alu(Alu::Sub),
        "xor" => Op::Alu(Alu::Xor),
        "cmp" => Op::Alu(Alu::Cmp),
        "test" => Op::Test,
        "inc" => Op::Inc,
        "dec" => Op::Dec,
        "neg" => Op::Neg,
        "not" => Op::Not,
        "mul" => Op::Mul,
        "imul" => Op::Imul,
        "div" => Op::Div,
        "idiv" => Op::Idiv,
        "rol" => Op::Shift(Shift::Rol),
        "ror" => Op::Shift(Shift::Ror),
        "rcl" => Op::Shift(Shift::Rcl),
        "rcr" => Op::Shift(Shift::Rcr),
        "shl" | "sal" => Op::Shift(Shift::Shl),
        "shr" => Op::Shift(Shift::Shr),
        "sar" => Op::Shift(Shift::Sar),
        "cbw" => Op::Cbw,
        "cwd" => Op::Cwd,
        "in" => Op::In,
        "out" => Op::Out,
        "sti" => Op::Sti,
        "cld" => Op::Cld,
        "hlt" => Op::Hlt,
        "int" => Op::Int { reads, writes },
        "call" => Op::Call { reads, writes, locates: false },
        "jmp" => Op::Jump,
        "loop" => Op::Loop,
        "ret" => Op::Ret,
        "retf" => Op::RetFar,
        "wait" | "fwait" => Op::Wait,
        _ => match mnemonic.strip_prefix('j') {
            Some(suffix) => Op::JumpIf(condition(suffix)?),
            None => Op::Fpu(fpu_operation(mnemonic)?),
        },
    })
}

fn condition(suffix: &str) -> Option<Cond> {
    let (is_negated, stem) = suffix.strip_prefix('n').map_or((false, suffix), |stem| (true, stem));
    let cond = match stem {
        "b" | "c" => Cond::B,
        "ae" => Cond::Ae,
        "e" | "z" => Cond::E,
        "be" => Cond::Be,
        "a" => Cond::A,
        "s" => Cond::S,
        "p" => Cond::Pe,
        "pe" if !is_negated => Cond::Pe,
        "po" if !is_negated => Cond::Po,
        "l" => Cond::L,
        "ge" => Cond::Ge,
        "le" => Cond::Le,
        "g" => Cond::G,
        _ => return None,
    };
    Some(if is_negated { cond.negated() } else { cond })
}

fn fpu_operation(mnemonic: &str) -> Option<FpuOp> {
    let arithmetic = |mnemonic| match mnemonic {
        "fadd" => Some(FpuArith::Add),
        "fmul" => Some(FpuArith::Mul),
        "fsub" => Some(FpuArith::Sub),
        "fsubr" => Some(FpuArith::SubReversed),
        "fdiv" => Some(FpuArith::Div),
        "fdivr" => Some(FpuArith::DivReversed),
        _ => None,
    };
    Some(match mnemonic {
        "fld" => FpuOp::Load,
        "fild" => FpuOp::LoadInt,
        "fldz" => FpuOp::LoadZero,
        "fld1" => FpuOp::LoadOne,
        "fldln2" => FpuOp::LoadLn2,
        "fst" => FpuOp::Store,
        "fstp" => FpuOp::StorePop,
        "fistp" => FpuOp::StoreIntPop,
        "fxch" => FpuOp::Exchange,
        "fcom" => FpuOp::Compare,
        "fcomp" => FpuOp::ComparePop,
        "fcompp" => FpuOp::ComparePopBoth,
        "ftst" => FpuOp::CompareZero,
        "fchs" => FpuOp::Negate,
        "fabs" => FpuOp::Abs,
        "fsqrt" => FpuOp::Sqrt,
        "fyl2x" => FpuOp::TimesLog2,
        "fldcw" => FpuOp::LoadControl,
        "fstsw" => FpuOp::StoreStatus,
        "fninit" => FpuOp::NoWaitInit,
        "fnstcw" => FpuOp::NoWaitStoreControl,
        _ => match mnemonic.strip_suffix('p') {
            Some(stem) => FpuOp::ArithPop(arithmetic(stem)?),
            None => FpuOp::Arith(arithmetic(mnemonic)?),
        },
    })
}

fn operand_counts(op: Op) -> RangeInclusive<usize> {
    use FpuOp::*;
    match op {
        Op::Cbw | Op::Cwd | Op::Sti | Op::Cld | Op::Hlt | Op::Wait => 0..=0,
        Op::Fpu(LoadZero | LoadOne | LoadLn2 | ComparePopBoth | CompareZero) => 0..=0,
        Op::Fpu(Negate | Abs | Sqrt | TimesLog2 | NoWaitInit) => 0..=0,
        Op::Ret | Op::RetFar => 0..=1,
        Op::Fpu(Arith(_)) => 1..=2,
        Op::Mov | Op::Xchg | Op::Lea | Op::Les | Op::Lds | Op::Alu(_) | Op::Test | Op::Shift(_) => 2..=2,
        Op::In | Op::Out | Op::Fpu(ArithPop(_)) => 2..=2,
        _ => 1..=1,
    }
}

/// Finds the instruction's width, and puts its operands where [`Inst`] keeps them.
fn with_operands(op: Op, operands: &[Sized]) -> Result<Inst, String> {
    const ABSENT: Sized = (Operand::None, None);
    const ACCUMULATOR: Operand = Operand::Reg(Reg::AX);
    let ((dst, dst_width), (src, src_width)) = match *operands {
        [] => (ABSENT, ABSENT),
        [only] => (only, ABSENT),
        [first, second] => (first, second),
        _ => return Err("too many operands".into()),
    };
    if !operand_counts(op).contains(&operands.len()) {
        return Err(UNSUITABLE.into());
    }
    let is_label = matches!(dst, Operand::Imm(imm) if matches!(imm.symbol, Some(Symbol::Label(_))) && imm.value == 0);
    let sized = |width: Option<Width>| width.ok_or("the size is not clear; add `byte ptr` or `word ptr`");
    let inst = match op {
        Op::Jump if is_label => Inst::unary(Op::JumpShort, Width::Word, dst),
        Op::JumpIf(_) | Op::Loop if is_label => Inst::unary(op, Width::Word, dst),
        Op::JumpIf(_) | Op::Loop => return Err("a conditional jump needs a label".into()),
        Op::In if dst == ACCUMULATOR => Inst::new(op, sized(dst_width)?, Operand::None, src),
        Op::Out if src == ACCUMULATOR => Inst::unary(op, sized(src_width)?, dst),
        Op::In | Op::Out => return Err(UNSUITABLE.into()),
        Op::Shift(_) if src_width == Some(Width::Word) => return Err(UNSUITABLE.into()),
        Op::Shift(_) | Op::Lea | Op::Les | Op::Lds => Inst::new(op, sized(dst_width)?, dst, src),
        Op::Mov | Op::Xchg | Op::Alu(_) | Op::Test => {
            if dst_width.zip(src_width).is_some_and(|(first, second)| first != second) {
                return Err("the operands differ in size".into());
            }
            Inst::new(op, sized(dst_width.or(src_width))?, dst, src)
        }
        Op::Inc | Op::Dec | Op::Neg | Op::Not | Op::Mul | Op::Imul | Op::Div | Op::Idiv => {
            Inst::new(op, sized(dst_width)?, dst, src)
        }
        Op::Fpu(FpuOp::LoadControl | FpuOp::StoreStatus | FpuOp::NoWaitStoreControl) => {
            Inst::new(op, Width::Word, dst, src)
        }
        Op::Fpu(fpu) if dst.as_mem().is_some() => {
            let (width, is_integer) = (sized(dst_width)?, matches!(fpu, FpuOp::LoadInt | FpuOp::StoreIntPop));
            let fits = src == Operand::None && (is_integer || matches!(width, Width::Dword | Width::Qword));
            return if fits { Ok(Inst::unary(op, width, dst)) } else { Err(UNSUITABLE.into()) };
        }
        _ => Inst::new(op, dst_width.unwrap_or(Width::Word), dst, src),
    };
    match (inst.width, inst.src) {
        (Width::Dword | Width::Qword, _) => Err(UNSUITABLE.into()),
        (Width::Byte, Operand::Imm(imm)) => match imm.as_number() {
            Some(number @ -128..=255) => Ok(Inst { src: i16::from(number as i8).into(), ..inst }),
            _ => Err("the constant does not fit in a byte".into()),
        },
        _ => Ok(inst),
    }
}

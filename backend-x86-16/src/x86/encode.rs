//! Turns instructions into bytes, by way of iced-x86, and refuses any operand that the 8086 cannot encode.

use iced_x86::{Code, Instruction, OpKind, Register};

use super::{Cond, FpuArith, FpuOp, Imm, Inst, Mem, Op, Operand, Reg, Repeat, Symbol, Width};

/// The bytes of one instruction, and where in them the values of its symbols are.
#[derive(Debug, Default)]
pub(crate) struct Encoded {
    pub(crate) bytes: Vec<u8>,
    /// The offset of the word that holds the immediate, or of a far call's offset and segment.
    pub(crate) immediate: usize,
    pub(crate) displacement: usize,
}

/// Encodes one instruction after another.
pub(crate) struct Encoder {
    iced: iced_x86::Encoder,
    encoded: Encoded,
}

impl Encoder {
    pub(crate) fn new() -> Self {
        Encoder { iced: iced_x86::Encoder::new(16), encoded: Encoded::default() }
    }

    /// Encodes `inst` at offset `address`, taking the value of each symbol from `resolve`.
    pub(crate) fn encode(&mut self, inst: &Inst, address: u16, resolve: impl Fn(Symbol) -> u16) -> Option<&Encoded> {
        let value = |imm: Imm| imm.symbol.map_or(0, &resolve).wrapping_add(imm.value as u16);
        let mut bytes = std::mem::take(&mut self.encoded.bytes);
        bytes.clear();
        if let Op::Raw(raw) = inst.op {
            bytes.extend(raw.bytes());
            let words = raw.words(inst);
            words.iter().flatten().for_each(|&(at, imm)| bytes[at..at + 2].copy_from_slice(&value(imm).to_le_bytes()));
            let [displacement, immediate] = words.map(|word| word.map_or(0, |(at, _)| at));
            self.encoded = Encoded { bytes, immediate, displacement };
            return Some(&self.encoded);
        }
        if let Some(cond) = inst.unless {
            bytes.extend([0x72 + cond as u8, inst.size() as u8 - 2]);
        }
        if matches!(inst.op, Op::Fpu(op) if !matches!(op, FpuOp::NoWaitInit | FpuOp::NoWaitStoreControl)) {
            bytes.push(0x9B);
        }
        let start = bytes.len();
        let instruction = instruction(inst, &value)?;
        self.iced.set_buffer(bytes);
        let result = self.iced.encode(&instruction, u64::from(address) + start as u64);
        let offsets = self.iced.get_constant_offsets();
        self.encoded = Encoded {
            bytes: self.iced.take_buffer(),
            immediate: start + offsets.immediate_offset(),
            displacement: start + offsets.displacement_offset(),
        };
        (result.is_ok() && self.encoded.bytes.len() == inst.size() as usize).then_some(&self.encoded)
    }
}

/// The iced-x86 form of `inst`, less the jump and the `wait` in front of it.
fn instruction(inst: &Inst, value: &impl Fn(Imm) -> u16) -> Option<Instruction> {
    let code = code(inst)?;
    let mut out = Instruction::default();
    out.set_code(code);
    let accumulator = Operand::Reg(Reg::AX);
    let operands = match inst.op {
        Op::Lods | Op::Stos(_) | Op::Movs(_) | Op::Scas(_) | Op::Cmps(_) => return string_instruction(out, inst),
        Op::Xchg if inst.dst == accumulator || inst.src.as_mem().is_some() => [inst.src, inst.dst],
        Op::Test if inst.src.as_mem().is_some() => [inst.src, inst.dst],
        Op::In => [accumulator, inst.src],
        Op::Out => [inst.dst, accumulator],
        Op::Fpu(FpuOp::Exchange | FpuOp::Compare | FpuOp::ComparePop) if inst.memory().is_none() => {
            [Operand::St(0), inst.dst]
        }
        _ => [inst.dst, inst.src],
    };
    for (index, operand) in (0..).zip(operands) {
        let is_port = matches!(inst.op, Op::In | Op::Out) && operand != accumulator;
        let is_count = matches!(inst.op, Op::Shift(_)) && index == 1;
        let width = match () {
            _ if is_port => Width::Word,
            _ if is_count => Width::Byte,
            _ => inst.width,
        };
        match operand {
            Operand::None => {}
            Operand::Imm(imm) => set_immediate(&mut out, inst, index, value(imm)),
            Operand::Mem(mem) => set_memory(&mut out, index, mem, value(mem.disp))?,
            _ => out.set_op_register(index, register(operand, width)?),
        }
    }
    if let Op::ImulBy(factor) = inst.op {
        set_immediate(&mut out, &Inst::push(factor), 2, factor as u16);
    }
    Some(out)
}

fn set_immediate(out: &mut Instruction, inst: &Inst, index: u32, value: u16) {
    let is_short = [inst.src, inst.dst].iter().any(|operand| matches!(operand, Operand::Imm(imm) if imm.is_short()));
    let kind = match inst.op {
        Op::CallFar => OpKind::FarBranch16,
        Op::Call { .. } | Op::Jump => OpKind::NearBranch16,
        op if op.is_short_jump() => OpKind::NearBranch16,
        Op::Shift(_) | Op::Int { .. } | Op::In | Op::Out => OpKind::Immediate8,
        _ if inst.width == Width::Byte => OpKind::Immediate8,
        Op::Alu(_) if is_short && inst.dst != Operand::Reg(Reg::AX) => OpKind::Immediate8to16,
        Op::Push if is_short => OpKind::Immediate8to16,
        _ => OpKind::Immediate16,
    };
    out.set_op_kind(index, kind);
    match kind {
        OpKind::FarBranch16 => out.set_far_branch16(value),
        OpKind::NearBranch16 => out.set_near_branch16(value),
        OpKind::Immediate8 => out.set_immediate8(value as u8),
        OpKind::Immediate8to16 => out.set_immediate8to16(value as i16),
        _ => out.set_immediate16(value),
    }
}

fn set_memory(out: &mut Instruction, index: u32, mem: Mem, displacement: u16) -> Option<()> {
    let word_register = |reg: Option<Reg>| reg.map_or(Some(Register::None), |reg| register(reg.into(), Width::Word));
    out.set_op_kind(index, OpKind::Memory);
    out.set_memory_base(word_register(mem.base)?);
    out.set_memory_index(word_register(mem.index)?);
    out.set_memory_displacement32(displacement.into());
    out.set_memory_displ_size(mem.displacement_size());
    out.set_segment_prefix(if mem.far { Register::ES } else { Register::None });
    Some(())
}

fn string_instruction(mut out: Instruction, inst: &Inst) -> Option<Instruction> {
    let (source, target, accumulator) = (OpKind::MemorySegSI, OpKind::MemoryESDI, OpKind::Register);
    let (kinds, repeat) = match inst.op {
        Op::Stos(repeat) => ([target, accumulator], repeat),
        Op::Movs(repeat) => ([target, source], repeat),
        Op::Scas(repeat) => ([accumulator, target], repeat),
        Op::Cmps(repeat) => ([source, target], repeat),
        _ => ([accumulator, source], Repeat::Once),
    };
    for (index, kind) in (0..).zip(kinds) {
        out.set_op_kind(index, kind);
        if kind == accumulator {
            out.set_op_register(index, register(Reg::AX.into(), inst.width)?);
        }
    }
    out.set_has_rep_prefix(repeat == Repeat::While);
    out.set_has_repne_prefix(repeat == Repeat::Until);
    if inst.memory().is_some_and(|mem| mem.far) {
        out.set_segment_prefix(Register::ES);
    }
    Some(out)
}

fn register(operand: Operand, width: Width) -> Option<Register> {
    use Register::*;
    match operand {
        Operand::Reg(reg) if width == Width::Byte => [AL, CL, DL, BL].get(reg.number()),
        Operand::Reg(reg) => [AX, CX, DX, BX, SP, BP, SI, DI, ES, CS, SS, DS].get(reg.number()),
        Operand::High(reg) => [AH, CH, DH, BH].get(reg.number()),
        Operand::St(index) => [ST0, ST1, ST2, ST3, ST4, ST5, ST6, ST7].get(usize::from(index)),
        _ => Option::None,
    }
    .copied()
}

/// For each of the eight: r/m from register, register from r/m, accumulator from immediate, r/m from immediate, each as
/// byte and word; then a word from a short immediate.
#[rustfmt::skip]
const ALU: [[Code; 9]; 8] = {
    use Code::*;
    [
        [Add_rm8_r8, Add_rm16_r16, Add_r8_rm8, Add_r16_rm16, Add_AL_imm8, Add_AX_imm16, Add_rm8_imm8, Add_rm16_imm16, Add_rm16_imm8],
        [Or_rm8_r8, Or_rm16_r16, Or_r8_rm8, Or_r16_rm16, Or_AL_imm8, Or_AX_imm16, Or_rm8_imm8, Or_rm16_imm16, Or_rm16_imm8],
        [Adc_rm8_r8, Adc_rm16_r16, Adc_r8_rm8, Adc_r16_rm16, Adc_AL_imm8, Adc_AX_imm16, Adc_rm8_imm8, Adc_rm16_imm16, Adc_rm16_imm8],
        [Sbb_rm8_r8, Sbb_rm16_r16, Sbb_r8_rm8, Sbb_r16_rm16, Sbb_AL_imm8, Sbb_AX_imm16, Sbb_rm8_imm8, Sbb_rm16_imm16, Sbb_rm16_imm8],
        [And_rm8_r8, And_rm16_r16, And_r8_rm8, And_r16_rm16, And_AL_imm8, And_AX_imm16, And_rm8_imm8, And_rm16_imm16, And_rm16_imm8],
        [Sub_rm8_r8, Sub_rm16_r16, Sub_r8_rm8, Sub_r16_rm16, Sub_AL_imm8, Sub_AX_imm16, Sub_rm8_imm8, Sub_rm16_imm16, Sub_rm16_imm8],
        [Xor_rm8_r8, Xor_rm16_r16, Xor_r8_rm8, Xor_r16_rm16, Xor_AL_imm8, Xor_AX_imm16, Xor_rm8_imm8, Xor_rm16_imm16, Xor_rm16_imm8],
        [Cmp_rm8_r8, Cmp_rm16_r16, Cmp_r8_rm8, Cmp_r16_rm16, Cmp_AL_imm8, Cmp_AX_imm16, Cmp_rm8_imm8, Cmp_rm16_imm16, Cmp_rm16_imm8],
    ]
};

/// For each shift: by one, by CL and by an immediate, each as byte and word.
const SHIFTS: [[Code; 6]; 7] = {
    use Code::*;
    [
        [Rol_rm8_1, Rol_rm16_1, Rol_rm8_CL, Rol_rm16_CL, Rol_rm8_imm8, Rol_rm16_imm8],
        [Ror_rm8_1, Ror_rm16_1, Ror_rm8_CL, Ror_rm16_CL, Ror_rm8_imm8, Ror_rm16_imm8],
        [Rcl_rm8_1, Rcl_rm16_1, Rcl_rm8_CL, Rcl_rm16_CL, Rcl_rm8_imm8, Rcl_rm16_imm8],
        [Rcr_rm8_1, Rcr_rm16_1, Rcr_rm8_CL, Rcr_rm16_CL, Rcr_rm8_imm8, Rcr_rm16_imm8],
        [Shl_rm8_1, Shl_rm16_1, Shl_rm8_CL, Shl_rm16_CL, Shl_rm8_imm8, Shl_rm16_imm8],
        [Shr_rm8_1, Shr_rm16_1, Shr_rm8_CL, Shr_rm16_CL, Shr_rm8_imm8, Shr_rm16_imm8],
        [Sar_rm8_1, Sar_rm16_1, Sar_rm8_CL, Sar_rm16_CL, Sar_rm8_imm8, Sar_rm16_imm8],
    ]
};

#[rustfmt::skip]
const CONDITIONAL_JUMPS: [Code; Cond::ALL.len()] = {
    use Code::*;
    [
        Jb_rel8_16, Jae_rel8_16, Je_rel8_16, Jne_rel8_16, Jbe_rel8_16, Ja_rel8_16, Js_rel8_16,
        Jns_rel8_16, Jp_rel8_16, Jnp_rel8_16, Jl_rel8_16, Jge_rel8_16, Jle_rel8_16, Jg_rel8_16,
    ]
};

/// The shortest opcode for `inst`.
fn code(inst: &Inst) -> Option<Code> {
    use Code::*;
    use Operand::{Imm, Mem, Reg as R};
    let word = usize::from(inst.width != Width::Byte);
    let sized = |byte, wide| [byte, wide][word];
    Some(match (inst.op, inst.dst, inst.src) {
        (Op::Mov, R(dst), _) if dst.is_segment() => Mov_Sreg_rm16,
        (Op::Mov, _, R(src)) if src.is_segment() => Mov_rm16_Sreg,
        (Op::Mov, Mem(_), Imm(_)) => sized(Mov_rm8_imm8, Mov_rm16_imm16),
        (Op::Mov, _, Imm(_)) => sized(Mov_r8_imm8, Mov_r16_imm16),
        (Op::Mov, R(Reg::AX), Mem(mem)) if mem.is_direct() => sized(Mov_AL_moffs8, Mov_AX_moffs16),
        (Op::Mov, Mem(mem), R(Reg::AX)) if mem.is_direct() => sized(Mov_moffs8_AL, Mov_moffs16_AX),
        (Op::Mov, Mem(_), _) => sized(Mov_rm8_r8, Mov_rm16_r16),
        (Op::Mov, ..) => sized(Mov_r8_rm8, Mov_r16_rm16),
        (Op::Xchg, R(Reg::AX), R(_)) | (Op::Xchg, R(_), R(Reg::AX)) if word == 1 => Xchg_r16_AX,
        (Op::Xchg, ..) => sized(Xchg_rm8_r8, Xchg_rm16_r16),
        (Op::Lea, ..) => Lea_r16_m,
        (Op::Les, ..) => Les_r16_m1616,
        (Op::Lds, ..) => Lds_r16_m1616,
        (Op::Push, R(reg), _) if reg.is_segment() => [Pushw_ES, Pushw_CS, Pushw_SS, Pushw_DS][reg.number() - 8],
        (Op::Push, R(_), _) => Push_r16,
        (Op::Push, Imm(imm), _) => [Push_imm16, Pushw_imm8][usize::from(imm.is_short())],
        (Op::Push, ..) => Push_rm16,
        (Op::Pop, R(Reg::ES), _) => Popw_ES,
        (Op::Pop, R(Reg::DS), _) => Popw_DS,
        (Op::Pop, R(_), _) => Pop_r16,
        (Op::Pop, ..) => Pop_rm16,
        (Op::Alu(op), R(Reg::AX), Imm(_)) => ALU[op as usize][4 + word],
        (Op::Alu(op), _, Imm(imm)) => ALU[op as usize][6 + word + usize::from(word == 1 && imm.is_short())],
        (Op::Alu(op), Mem(_), _) => ALU[op as usize][word],
        (Op::Alu(op), ..) => ALU[op as usize][2 + word],
        (Op::Test, R(Reg::AX), Imm(_)) => sized(Test_AL_imm8, Test_AX_imm16),
        (Op::Test, _, Imm(_)) => sized(Test_rm8_imm8, Test_rm16_imm16),
        (Op::Test, ..) => sized(Test_rm8_r8, Test_rm16_r16),
        (Op::Inc, R(_), _) => sized(Inc_rm8, Inc_r16),
        (Op::Inc, ..) => sized(Inc_rm8, Inc_rm16),
        (Op::Dec, R(_), _) => sized(Dec_rm8, Dec_r16),
        (Op::Dec, ..) => sized(Dec_rm8, Dec_rm16),
        (Op::Neg, ..) => sized(Neg_rm8, Neg_rm16),
        (Op::Not, ..) => sized(Not_rm8, Not_rm16),
        (Op::Mul, ..) => sized(Mul_rm8, Mul_rm16),
        (Op::Imul, ..) => sized(Imul_rm8, Imul_rm16),
        (Op::ImulBy(factor), ..) => {
            [Imul_r16_rm16_imm16, Imul_r16_rm16_imm8][usize::from(i8::try_from(factor).is_ok())]
        }
        (Op::Div, ..) => sized(Div_rm8, Div_rm16),
        (Op::Idiv, ..) => sized(Idiv_rm8, Idiv_rm16),
        (Op::Shift(shift), _, Imm(count)) => SHIFTS[shift as usize][word + if count.value == 1 { 0 } else { 4 }],
        (Op::Shift(shift), ..) => SHIFTS[shift as usize][2 + word],
        (Op::Cbw, ..) => Cbw,
        (Op::Cwd, ..) => Cwd,
        (Op::Lods, ..) => sized(Lodsb_AL_m8, Lodsw_AX_m16),
        (Op::Stos(_), ..) => sized(Stosb_m8_AL, Stosw_m16_AX),
        (Op::Movs(_), ..) => sized(Movsb_m8_m8, Movsw_m16_m16),
        (Op::Scas(_), ..) => sized(Scasb_AL_m8, Scasw_AX_m16),
        (Op::Cmps(_), ..) => sized(Cmpsb_m8_m8, Cmpsw_m16_m16),
        (Op::In, _, Imm(_)) => sized(In_AL_imm8, In_AX_imm8),
        (Op::In, ..) => sized(In_AL_DX, In_AX_DX),
        (Op::Out, Imm(_), _) => sized(Out_imm8_AL, Out_imm8_AX),
        (Op::Out, ..) => sized(Out_DX_AL, Out_DX_AX),
        (Op::Sti, ..) => Sti,
        (Op::Cld, ..) => Cld,
        (Op::Hlt, ..) => Hlt,
        (Op::Int { .. }, ..) => Int_imm8,
        (Op::Call { .. }, ..) => Call_rel16,
        (Op::CallFar, ..) => Call_ptr1616,
        (Op::JumpShort, ..) => Jmp_rel8_16,
        (Op::Jump, Imm(_), _) => Jmp_rel16,
        (Op::Jump, ..) => Jmp_rm16,
        (Op::JumpFar, ..) => Jmp_m1616,
        (Op::JumpIf(cond), ..) => CONDITIONAL_JUMPS[cond as usize],
        (Op::Loop, ..) => Loop_rel8_16_CX,
        (Op::JumpIfCxZero, ..) => Jcxz_rel8_16,
        (Op::Ret, Imm(_), _) => Retnw_imm16,
        (Op::Ret, ..) => Retnw,
        (Op::RetFar, Imm(_), _) => Retfw_imm16,
        (Op::RetFar, ..) => Retfw,
        (Op::Wait, ..) => Wait,
        (Op::Raw(_), ..) => return None,
        (Op::Fpu(op), ..) => fpu_code(op, inst)?,
    })
}

fn fpu_code(op: FpuOp, inst: &Inst) -> Option<Code> {
    use Code::*;
    // Of the forms with a single, a double and a register.
    let form = match inst.dst {
        Operand::Mem(_) => usize::from(inst.width == Width::Qword),
        _ => 2,
    };
    let arithmetic = |arith| match arith {
        FpuArith::Add => [Fadd_m32fp, Fadd_m64fp, Fadd_st0_sti, Fadd_sti_st0, Faddp_sti_st0],
        FpuArith::Mul => [Fmul_m32fp, Fmul_m64fp, Fmul_st0_sti, Fmul_sti_st0, Fmulp_sti_st0],
        FpuArith::Sub => [Fsub_m32fp, Fsub_m64fp, Fsub_st0_sti, Fsub_sti_st0, Fsubp_sti_st0],
        FpuArith::SubReversed => [Fsubr_m32fp, Fsubr_m64fp, Fsubr_st0_sti, Fsubr_sti_st0, Fsubrp_sti_st0],
        FpuArith::Div => [Fdiv_m32fp, Fdiv_m64fp, Fdiv_st0_sti, Fdiv_sti_st0, Fdivp_sti_st0],
        FpuArith::DivReversed => [Fdivr_m32fp, Fdivr_m64fp, Fdivr_st0_sti, Fdivr_sti_st0, Fdivrp_sti_st0],
    };
    Some(match (op, inst.width) {
        (FpuOp::Load, _) => [Fld_m32fp, Fld_m64fp, Fld_sti][form],
        (FpuOp::Store, _) => [Fst_m32fp, Fst_m64fp, Fst_sti][form],
        (FpuOp::StorePop, _) => [Fstp_m32fp, Fstp_m64fp, Fstp_sti][form],
        (FpuOp::Compare, _) => [Fcom_m32fp, Fcom_m64fp, Fcom_st0_sti][form],
        (FpuOp::ComparePop, _) => [Fcomp_m32fp, Fcomp_m64fp, Fcomp_st0_sti][form],
        (FpuOp::Arith(arith), _) => arithmetic(arith)[form + usize::from(matches!(inst.dst, Operand::St(1..)))],
        (FpuOp::ArithPop(arith), _) => arithmetic(arith)[4],
        (FpuOp::LoadInt, Width::Word) => Fild_m16int,
        (FpuOp::LoadInt, Width::Dword) => Fild_m32int,
        (FpuOp::StoreIntPop, Width::Word) => Fistp_m16int,
        (FpuOp::StoreIntPop, Width::Dword) => Fistp_m32int,
        (FpuOp::LoadInt | FpuOp::StoreIntPop, _) => return None,
        (FpuOp::LoadZero, _) => Fldz,
        (FpuOp::LoadOne, _) => Fld1,
        (FpuOp::LoadLn2, _) => Fldln2,
        (FpuOp::Exchange, _) => Fxch_st0_sti,
        (FpuOp::ComparePopBoth, _) => Fcompp,
        (FpuOp::CompareZero, _) => Ftst,
        (FpuOp::Negate, _) => Fchs,
        (FpuOp::Abs, _) => Fabs,
        (FpuOp::Sqrt, _) => Fsqrt,
        (FpuOp::TimesLog2, _) => Fyl2x,
        (FpuOp::LoadControl, _) => Fldcw_m2byte,
        (FpuOp::StoreStatus, _) => Fnstsw_m2byte,
        (FpuOp::NoWaitInit, _) => Fninit,
        (FpuOp::NoWaitStoreControl, _) => Fnstcw_m2byte,
    })
}

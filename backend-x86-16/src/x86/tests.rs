//! Every instruction that can be encoded decodes to itself, and to an instruction of the 8086 or 8087.

use iced_x86::{Decoder, DecoderOptions, Instruction, OpKind, Register};

use super::*;

fn addresses() -> impl Iterator<Item = Operand> {
    let single = RegSet::POINTERS.iter().map(|base| (Some(base), None));
    let double =
        RegSet::BASES.iter().flat_map(|base| RegSet::INDEXES.iter().map(move |index| (Some(base), Some(index))));
    let registers = [(None, None)].into_iter().chain(single).chain(double);
    registers.flat_map(|(base, index)| {
        let places = [(false, 0), (false, 127), (true, -128), (false, 128), (true, -129)];
        places.map(|(far, disp)| Mem { far, base, index, disp: Imm::number(disp) }.into())
    })
}

fn registers(width: Width) -> Vec<Operand> {
    match width {
        Width::Byte => RegSet::BYTES.iter().flat_map(|reg| [Operand::Reg(reg), Operand::High(reg)]).collect(),
        _ => RegSet::GENERAL.with(Reg::SP).iter().map(Operand::Reg).collect(),
    }
}

/// Each instruction with the mnemonic that it must decode to.
fn integer_instructions() -> Vec<(Inst, String)> {
    let mut all = Vec::new();
    let name = |op: &dyn std::fmt::Debug| format!("{op:?}");
    for width in [Width::Byte, Width::Word] {
        let numbers: &[i16] =
            if width == Width::Byte { &[0, 1, 127, -128] } else { &[0, 127, 128, -128, -129, i16::MIN] };
        let alus = [Alu::Add, Alu::Or, Alu::Adc, Alu::Sbb, Alu::And, Alu::Sub, Alu::Xor, Alu::Cmp];
        let binary = alus.map(|alu| (Op::Alu(alu), name(&alu))).into_iter();
        let binary: Vec<_> = binary.chain([Op::Mov, Op::Test, Op::Xchg].map(|op| (op, name(&op)))).collect();
        for dst in registers(width).into_iter().chain(addresses()) {
            let in_memory = addresses().filter(|_| dst.is_general());
            for src in registers(width).into_iter().chain(in_memory).chain(numbers.iter().map(|&number| number.into()))
            {
                let fitting =
                    binary.iter().filter(|(op, _)| *op != Op::Xchg || src.as_number().is_none() && src != dst);
                all.extend(fitting.map(|(op, name)| (Inst::new(*op, width, dst, src), name.clone())));
            }
            let unary = [Op::Inc, Op::Dec, Op::Neg, Op::Not, Op::Mul, Op::Imul, Op::Div, Op::Idiv, Op::Push, Op::Pop];
            let unary = &unary[..if width == Width::Byte { 8 } else { 10 }];
            all.extend(unary.iter().map(|&op| (Inst::unary(op, width, dst), name(&op))));
            for shift in [Shift::Rol, Shift::Ror, Shift::Rcl, Shift::Rcr, Shift::Shl, Shift::Shr, Shift::Sar] {
                all.extend(
                    [1.into(), Operand::Reg(Reg::CX)]
                        .map(|by| (Inst::new(Op::Shift(shift), width, dst, by), name(&shift))),
                );
            }
        }
    }
    for other in registers(Width::Word).into_iter().chain(addresses()) {
        all.extend([Inst::mov(Reg::ES, other), Inst::mov(other, Reg::DS)].map(|inst| (inst, name(&Op::Mov))));
    }
    for (op, mem) in [Op::Lea, Op::Les, Op::Lds].into_iter().flat_map(|op| addresses().map(move |mem| (op, mem))) {
        all.push((Inst::new(op, Width::Word, Reg::DI, mem), name(&op)));
    }
    all
}

fn decode(inst: &Inst) -> (Instruction, Vec<u8>) {
    let bytes = Encoder::new().encode(inst, 0, |_| 0).unwrap_or_else(|| panic!("cannot encode {inst:?}")).bytes.clone();
    let start = usize::from(matches!(inst.op, Op::Fpu(_)));
    let decoded = Decoder::with_ip(16, &bytes[start..], 0, DecoderOptions::NONE).decode();
    assert_eq!(start + decoded.len(), bytes.len(), "{inst:?}");
    (decoded, bytes)
}

fn register(register: Register) -> Operand {
    let name = format!("{register:?}");
    let all = RegSet::GENERAL | RegSet::of(&[Reg::SP, Reg::ES, Reg::DS]);
    let find = |name: &str| all.iter().find(|reg| format!("{reg:?}") == name);
    match (find(&name), name.split_at(1)) {
        (Some(reg), _) => reg.into(),
        (None, (letter, "L")) => find(&format!("{letter}X")).unwrap().into(),
        (None, (letter, "H")) => Operand::High(find(&format!("{letter}X")).unwrap()),
        _ => name.strip_prefix("ST").map_or(Operand::None, |index| Operand::St(index.parse().unwrap())),
    }
}

fn operands(decoded: &Instruction) -> [Operand; 2] {
    [0, 1].map(|index| match decoded.op_kind(index) {
        _ if index >= decoded.op_count() => Operand::None,
        OpKind::Register => register(decoded.op_register(index)),
        OpKind::Memory => Operand::Mem(Mem {
            far: decoded.memory_segment() == Register::ES,
            base: register(decoded.memory_base()).as_reg(),
            index: register(decoded.memory_index()).as_reg(),
            disp: Imm::number(decoded.memory_displacement32() as i16),
        }),
        OpKind::Immediate8 => i16::from(decoded.immediate8() as i8).into(),
        _ => (decoded.immediate(index) as i16).into(),
    })
}

#[test]
fn integer_instructions_decode_to_themselves() {
    for (inst, mnemonic) in integer_instructions() {
        let (decoded, bytes) = decode(&inst);
        assert_eq!(format!("{:?}", decoded.mnemonic()), mnemonic, "{inst:?}");
        let [first, second] = operands(&decoded);
        let is_symmetric = matches!(inst.op, Op::Test | Op::Xchg);
        assert!(
            [first, second] == [inst.dst, inst.src] || is_symmetric && [second, first] == [inst.dst, inst.src],
            "{inst:?}"
        );
        let is_byte = match inst.memory() {
            Some(_) => decoded.memory_size().size() == 1,
            None => decoded.op0_register().is_gpr8(),
        };
        assert_eq!(is_byte, inst.width == Width::Byte, "{inst:?}");
        let opcode = bytes[usize::from(inst.memory().is_some_and(|mem| mem.far))];
        assert!(!matches!(opcode, 0x0F | 0x60..=0x6F | 0xC0 | 0xC1 | 0xC8 | 0xC9), "{inst:?} is not for the 8086");
    }
}

#[test]
fn fpu_arithmetic_decodes_to_itself() {
    use FpuArith::*;
    let names =
        [(Add, "Fadd"), (Mul, "Fmul"), (Sub, "Fsub"), (SubReversed, "Fsubr"), (Div, "Fdiv"), (DivReversed, "Fdivr")];
    for (arith, name) in names {
        let mut cases = Vec::new();
        for (index, width) in (1..8).zip([Width::Dword, Width::Qword].into_iter().cycle()) {
            let (top, other) = (Operand::St(0), Operand::St(index));
            cases.extend(
                [
                    (FpuOp::Arith(arith), top, other),
                    (FpuOp::Arith(arith), other, top),
                    (FpuOp::ArithPop(arith), other, top),
                ]
                .map(|(op, dst, src)| Inst::new(Op::Fpu(op), Width::Qword, dst, src)),
            );
            cases.extend(addresses().map(|mem| Inst::fpu(FpuOp::Arith(arith), width, mem)));
        }
        for inst in cases {
            let (decoded, bytes) = decode(&inst);
            let pops = if inst.op == Op::Fpu(FpuOp::ArithPop(arith)) { "p" } else { "" };
            assert_eq!((bytes[0], format!("{:?}", decoded.mnemonic())), (0x9B, format!("{name}{pops}")), "{inst:?}");
            assert_eq!(operands(&decoded), [inst.dst, inst.src], "{inst:?}");
            assert!(inst.memory().is_none() || decoded.memory_size().size() == inst.width as usize, "{inst:?}");
        }
    }
}

#[test]
fn operands_that_the_8086_lacks_are_refused() {
    let through = |base, index| Mem { index, ..Mem::based(base, Imm::default()) };
    let illegal = [
        Inst::mov(Reg::AX, through(Reg::CX, None)),
        Inst::mov(Reg::AX, through(Reg::SI, Some(Reg::DI))),
        Inst::mov_byte(Reg::SI, 1),
        Inst::mov(Reg::ES, 1),
        Inst::mov(Reg::ES, Reg::DS),
        Inst::mov(through(Reg::BX, None), through(Reg::SI, None)),
        Inst::alu(Alu::Add, Width::Word, Reg::ES, Reg::AX),
        Inst::new(Op::Shift(Shift::Shl), Width::Word, Reg::AX, Reg::DX),
        Inst::push(Reg::Port(0)),
    ];
    for inst in illegal {
        assert!(Encoder::new().encode(&inst, 0, |_| 0).is_none(), "{inst:?}");
    }
}

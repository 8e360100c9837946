//! Shorter spellings that are only right when some register or flag is not needed afterwards.

use super::liveness::{live_before, live_out};
use crate::code::{Exit, MachineBlock, MachineFunction};
use crate::x86::{Alu, Cond, Inst, Op, Operand, Reg, Shift, Units, Width};

pub(super) fn shorten(code: &mut MachineFunction) {
    let live_out = live_out(code);
    for (label, block) in &mut code.blocks {
        let mut live = live_out[label] | block.exit.reads();
        for inst in block.insts.iter_mut().rev() {
            let before = live_before(inst, live);
            if inst.unless.is_none() && !inst.volatile {
                *inst = shorter(inst, live).map_or(*inst, |shorter| shorter.at(inst.position));
            }
            live = before;
        }
    }
}

pub(super) fn drop_needless_tests(code: &mut MachineFunction) {
    let live_out = live_out(code);
    let blocks = code.blocks.iter_mut().filter(|(label, _)| !live_out[*label].meets(Units::FLAGS));
    blocks.for_each(|(_, block)| drop_needless_test(block));
}

fn shorter(inst: &Inst, live: Units) -> Option<Inst> {
    let is_dead = |units: Units| !live.meets(units);
    Some(match (inst.op, inst.width, inst.dst, inst.src) {
        (Op::Mov, Width::Word, Operand::Reg(to), Operand::Imm(imm)) => match imm.as_number()? {
            0 if is_dead(Units::FLAGS) => Inst::alu(Alu::Xor, Width::Word, to, to),
            number if to.has_bytes() && is_dead(Units::high(to)) => Inst::mov_byte(to, i16::from(number as i8)),
            number if to.has_bytes() && is_dead(Units::low(to)) => Inst::mov_byte(Operand::High(to), number >> 8),
            _ => return None,
        },
        (Op::Mov, width, Operand::Reg(to), Operand::Reg(from)) => {
            let is_exchangeable = [to, from].contains(&Reg::AX) && inst.dst.is_general() && inst.src.is_general();
            let may_spoil_high = width == Width::Word || is_dead(Units::high(to));
            let is_special = [Reg::SP, Reg::BP].contains(&from);
            (is_exchangeable && may_spoil_high && !is_special && is_dead(from.into()))
                .then(|| Inst::new(Op::Xchg, Width::Word, to, from))?
        }
        (Op::Les, _, to, from) if is_dead(Reg::ES.into()) => Inst::mov(to, from),
        (Op::Alu(Alu::Cmp), width, x, zero) if x.is_general() && zero == Operand::from(0) => {
            Inst::new(Op::Test, width, x, x)
        }
        _ => return None,
    })
}

/// Drops a test for zero or sign before a branch, if the arithmetic that made the value has left those flags.
fn drop_needless_test(block: &mut MachineBlock) {
    let Exit::Branch(cond, ..) = block.exit else { return };
    let touches_flags = |inst: &Inst| (inst.effects().reads | inst.effects().writes).meets(Units::FLAGS);
    let Some(index) = block.insts.iter().rposition(touches_flags) else { return };
    let test = block.insts[index];
    let is_zero_test = match test.op {
        Op::Test => test.dst == test.src,
        Op::Alu(Alu::Cmp) => test.src == Operand::from(0),
        _ => false,
    };
    let value = Units::named_by(test.dst, test.width) | Units::addressing(test.dst);
    let interferes = |inst: &&Inst| {
        inst.effects().writes.meets(value | Units::FLAGS) || test.memory().is_some() && inst.writes_memory()
    };
    let Some(maker) = block.insts[..index].iter().rfind(interferes) else { return };
    let sets_flags = match maker.op {
        Op::Alu(Alu::And | Alu::Or | Alu::Xor) => true,
        Op::Alu(Alu::Cmp) => false,
        Op::Alu(_) | Op::Inc | Op::Dec | Op::Neg => matches!(cond, Cond::E | Cond::Ne | Cond::S | Cond::Ns),
        Op::Shift(Shift::Shl | Shift::Shr | Shift::Sar) => {
            maker.src == Operand::from(1) && matches!(cond, Cond::E | Cond::Ne | Cond::S | Cond::Ns)
        }
        _ => false,
    };
    let is_plain = |inst: &Inst| inst.unless.is_none() && !inst.volatile;
    if is_zero_test
        && sets_flags
        && (maker.dst, maker.width) == (test.dst, test.width)
        && is_plain(maker)
        && is_plain(&test)
    {
        block.insts.remove(index);
    }
}

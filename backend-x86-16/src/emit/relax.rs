//! Lengthens the jumps that do not reach. The 8086 has no long conditional jump, so one hops over a long jump.

use cranelift_entity::SecondaryMap;

use crate::code::{Line, Listing};
use crate::x86::{Cond, Inst, Label, Op, Reg, Symbol, Width};

impl Line {
    pub(crate) fn size(&self) -> u32 {
        if let Line::Inst(inst) = self { inst.size() } else { 0 }
    }
}

impl Listing {
    pub(crate) fn size(&self) -> u32 {
        self.lines.iter().map(Line::size).sum()
    }
}

/// Jumps only grow, so this ends.
pub(super) fn relax(mut lines: Vec<Line>) -> Vec<Line> {
    loop {
        let mut labels = SecondaryMap::<Label, i64>::new();
        let mut ends = Vec::with_capacity(lines.len());
        let mut offset = 0;
        for line in &lines {
            offset += i64::from(line.size());
            ends.push(offset);
            if let Line::Label(label) = line {
                labels[*label] = offset;
            }
        }
        let falls_short = |line: &Line, end: i64| match line {
            Line::Inst(Inst { op, dst, .. }) if op.is_short_jump() => {
                matches!(dst.symbol(), Some(Symbol::Label(target)) if i8::try_from(labels[target] - end).is_err())
            }
            _ => false,
        };
        if !lines.iter().zip(&ends).any(|(line, &end)| falls_short(line, end)) {
            return lines;
        }
        let mut grown = Vec::with_capacity(lines.len());
        for (line, end) in lines.into_iter().zip(ends) {
            match line {
                Line::Inst(jump) if falls_short(&line, end) => grown.extend(lengthened(jump).map(Line::Inst)),
                _ => grown.push(line),
            }
        }
        lines = grown;
    }
}

fn lengthened(jump: Inst) -> impl Iterator<Item = Inst> {
    let long = Inst { op: Op::Jump, ..jump };
    let code = match jump.op {
        Op::JumpIf(cond) => [None, Some(long.unless(cond.negated()))],
        Op::Loop => [Some(Inst::unary(Op::Dec, Width::Word, Reg::CX).at(jump.position)), Some(long.unless(Cond::E))],
        Op::JumpIfCxZero => {
            [Some(Inst::new(Op::Test, Width::Word, Reg::CX, Reg::CX).at(jump.position)), Some(long.unless(Cond::Ne))]
        }
        _ => [None, Some(long)],
    };
    code.into_iter().flatten()
}

//! Prints slots, blocks, instructions and constants. It copes with ill-formed functions, since those are the ones that
//! people most need to read.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::EntityRef;

use super::Text;
use super::names::{Labels, Symbol};
use super::print::write_list;
use super::syntax::{argument_type, terminator_argument_type};
use crate::{
    BinaryOp, Block, Condition, Constant, Conversion, Edge, Function, GlobalId, InstData, Intrinsic, Op, Terminator,
    TerminatorKind, Type, Value,
};

/// What stands between the braces of a function.
pub(super) struct Body<'a> {
    pub text: &'a Text<'a>,
    pub function: &'a Function,
    pub labels: &'a Labels,
}

/// How to spell the bits of an integer.
#[derive(Clone, Copy)]
enum Notation {
    /// Unsigned for a byte or a pointer, otherwise signed.
    ByType,
    Signed,
    Unsigned,
    Hex,
}

impl Notation {
    fn of(op: Op) -> Self {
        use {BinaryOp::*, Condition::*};
        match op {
            Op::Binary(Add | Sub | SDiv | SRem) | Op::Compare(SLt | SLe | SGt | SGe) => Notation::Signed,
            Op::Convert(Conversion::SignExtend) => Notation::Signed,
            Op::Binary(UDiv | URem | And | Or | LShr) | Op::Compare(ULt | ULe | UGt | UGe) => Notation::Unsigned,
            Op::Intrinsic(_) => Notation::Hex,
            _ => Notation::ByType,
        }
    }
}

impl Display for Body<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let function = self.function;
        for (slot, data) in function.slots.iter().filter(|&(slot, _)| !self.labels.slots[slot].is_empty()) {
            writeln!(f, "    slot {}: {}", self.labels.slots[slot], data.size)?;
        }
        for &block in &function.layout {
            write!(f, "{}", self.labels.block(block))?;
            if block != function.entry() && !function[block].params.is_empty() {
                write!(f, "({})", fmt::from_fn(|f| self.write_params(f, block)))?;
            }
            writeln!(f, ":")?;
            for &inst in &function[block].insts {
                f.write_str("    ")?;
                self.write_inst(f, &function[inst])?;
                self.text.write_position(f, function[inst].position)?;
                writeln!(f)?;
            }
            f.write_str("    ")?;
            self.write_terminator(f, &function[block].terminator)?;
            self.text.write_position(f, function[block].terminator.position)?;
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Body<'_> {
    pub fn write_params(&self, f: &mut Formatter<'_>, block: Block) -> fmt::Result {
        write_list(f, self.function[block].params.iter().map(|&param| self.definition(param)))
    }

    fn definition(&self, value: Value) -> impl Display {
        fmt::from_fn(move |f| write!(f, "{}: {}", self.labels.value(value), self.function.ty(value)))
    }

    fn write_inst(&self, f: &mut Formatter<'_>, inst: &InstData) -> fmt::Result {
        let (function, op, args) = (self.function, inst.op, &inst.args);
        match (op, inst.results.as_slice()) {
            (_, []) => {}
            (Op::Compare(_), &[truth]) if function.ty(truth) == Type::I8 => {
                write!(f, "{} = ", self.labels.value(truth))?;
            }
            (_, results) => {
                write_list(f, results.iter().map(|&result| self.definition(result)))?;
                f.write_str(" = ")?;
            }
        }
        f.write_str(op.mnemonic())?;

        let result = inst.results.first().map(|&result| function.ty(result));
        let is_literal = |arg| matches!(function.as_constant(arg), Some(Constant::Int(..) | Constant::Undef(_)));
        let peer = args.iter().find(|&&arg| !is_literal(arg)).map(|&arg| function.ty(arg));
        let arg = |index: usize| {
            self.operand(args[index], argument_type(self.text.module, op, index, result, peer), Notation::of(op))
        };
        let args_from = |first: usize| fmt::from_fn(move |f| write_list(f, (first..args.len()).map(arg)));
        match op {
            Op::Call(callee) => write!(f, " {}({})", self.text.function_name(callee), args_from(0)),
            Op::Intrinsic(Intrinsic::SystemCall(number)) => write!(f, " 0x{number:02X}({})", args_from(0)),
            Op::Intrinsic(Intrinsic::Assembly(code)) => write!(f, " {}({})", code.as_u32(), args_from(0)),
            _ if args.is_empty() => Ok(()),
            Op::CallIndirect => write!(f, " {}({})", arg(0), args_from(1)),
            _ => {
                let addresses = op.address_count().min(args.len() / 2);
                let mut separator = " ";
                for at in (0..2 * addresses).step_by(2) {
                    write!(f, "{}[", std::mem::replace(&mut separator, ", "))?;
                    if function.as_constant(args[at]) != Some(Constant::DataSegment) {
                        write!(f, "{}:", self.operand(args[at], Type::I16, Notation::Hex))?;
                    }
                    write!(f, "{}]", arg(at + 1))?;
                }
                if args.len() > 2 * addresses { write!(f, "{separator}{}", args_from(2 * addresses)) } else { Ok(()) }
            }
        }
    }

    fn write_terminator(&self, f: &mut Formatter<'_>, terminator: &Terminator) -> fmt::Result {
        let Terminator { kind, args, edges, .. } = terminator;
        f.write_str(kind.mnemonic())?;
        let mut separator = " ";
        for (index, &arg) in args.iter().enumerate() {
            let implied = terminator_argument_type(&self.function.signature, kind, index);
            write!(f, "{}{}", std::mem::replace(&mut separator, ", "), self.operand(arg, implied, Notation::ByType))?;
        }
        for (edge, cases) in edges.iter().zip(cases_by_edge(terminator)) {
            f.write_str(std::mem::replace(&mut separator, ", "))?;
            if !cases.is_empty() {
                f.write_str("[")?;
                write_list(f, cases.chunk_by(|low, high| low.checked_add(1) == Some(*high)).map(run))?;
                f.write_str("] ")?;
            }
            self.write_edge(f, edge)?;
        }
        Ok(())
    }

    fn write_edge(&self, f: &mut Formatter<'_>, edge: &Edge) -> fmt::Result {
        write!(f, "{}", self.labels.block(edge.block))?;
        if edge.args.is_empty() {
            return Ok(());
        }
        let params = &self.function[edge.block].params;
        let implied = |index: usize| params.get(index).map_or(Type::I16, |&param| self.function.ty(param));
        let args =
            edge.args.iter().enumerate().map(|(index, &arg)| self.operand(arg, implied(index), Notation::ByType));
        f.write_str("(")?;
        write_list(f, args)?;
        f.write_str(")")
    }

    /// A use of `value` where a literal would be taken for an `implied`.
    fn operand(&self, value: Value, implied: Type, notation: Notation) -> impl Display {
        fmt::from_fn(move |f| {
            let Some(constant) = self.function.as_constant(value) else { return self.labels.value(value).fmt(f) };
            if matches!(constant, Constant::Int(..) | Constant::Undef(_)) && constant.ty() != implied {
                write!(f, "{} ", constant.ty())?;
            }
            match constant {
                Constant::Int(ty, bits) => match (notation, ty) {
                    (Notation::Hex, _) if bits > 9 => write!(f, "0x{bits:X}"),
                    (Notation::Unsigned, _) | (Notation::ByType, Type::I8) | (_, Type::Ptr) => write!(f, "{bits}"),
                    _ => write!(f, "{}", ty.signed(bits)),
                },
                Constant::Float(bits) if f64::from_bits(bits).is_finite() => write!(f, "{:?}", f64::from_bits(bits)),
                Constant::Float(bits) => write!(f, "bits 0x{bits:016X}"),
                Constant::Undef(_) => f.write_str("undef"),
                Constant::Global(global, at) => write!(f, "{}{}", self.global_name(global), displacement(at)),
                Constant::Slot(slot, at) => write!(f, "{}{}", self.labels.slots[slot], displacement(at)),
                Constant::DataSegment => f.write_str("ds"),
                Constant::Segment(global) => write!(f, "seg {}", self.global_name(global)),
                Constant::Function(function) => self.text.function_name(function).fmt(f),
            }
        })
    }

    fn global_name(&self, id: GlobalId) -> impl Display {
        fmt::from_fn(move |f| match self.text.module.globals.get(id) {
            Some(global) => write!(f, "@{}", Symbol(&global.name)),
            None => write!(f, "@removed.{}", id.index()),
        })
    }
}

/// For each edge, the values of a `switch` or the indices of a `table` that lead along it.
fn cases_by_edge(terminator: &Terminator) -> Vec<Vec<u32>> {
    let mut by_edge = vec![Vec::new(); terminator.edges.len()];
    let add = |(case, edge): (u32, u32)| {
        if let Some(cases) = by_edge.get_mut(edge as usize) {
            cases.push(case);
        }
    };
    match &terminator.kind {
        TerminatorKind::Switch(cases) => cases.iter().copied().for_each(add),
        TerminatorKind::Table(edges) => (0..).zip(edges.iter().copied()).for_each(add),
        _ => {}
    }
    by_edge
}

/// Consecutive cases.
fn run(cases: &[u32]) -> impl Display {
    fmt::from_fn(move |f| match cases {
        [first, _, .., last] => write!(f, "{first}..{last}"),
        _ => write_list(f, cases),
    })
}

fn displacement(bytes: u16) -> impl Display {
    fmt::from_fn(move |f| if bytes == 0 { Ok(()) } else { write!(f, "{:+}", bytes as i16) })
}

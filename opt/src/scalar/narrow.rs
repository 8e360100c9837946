//! Does in a narrower type the arithmetic whose values fit it, or of which only the low bits are used.
//!
//! Operations that feed each other are narrowed together or not at all. A group is narrowed if the extensions that
//! it no longer needs, and its cheaper multiplications and divisions, outweigh the extensions of its results.

use cabc_mir::analysis::Frequencies;
use cabc_mir::{BinaryOp, Block, Conversion, Function, Inst, Module, Op, Type, Value};
use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::Target;
use crate::analysis::Shape;
use crate::analysis::expr::{Expr, signed, to_unsigned};
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::context::Context;
use crate::edit::rewrite;

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    super::with_program_ranges(module, |function, given| {
        narrow(function, context, given, Type::I32, Type::I16) | narrow(function, context, given, Type::I16, Type::I8)
    })
}

fn narrow(function: &mut Function, context: &Context, given: &[(Value, Range)], wide: Type, narrow: Type) -> bool {
    let may_gain = |inst: Inst| match (function[inst].op, &function[inst].results[..]) {
        (
            Op::Convert(Conversion::ZeroExtend) | Op::Binary(BinaryOp::UDiv | BinaryOp::URem | BinaryOp::Mul),
            &[result],
        ) => function.ty(result) == wide,
        _ => false,
    };
    if !function.insts().any(may_gain) {
        return false;
    }
    let shape = Shape::new(function);
    let ranges = Ranges::given(function, &shape, given);
    let mut plan = Plan {
        function,
        ranges: &ranges,
        wide,
        narrow,
        is_candidate: SecondaryMap::new(),
        needs_wide: SecondaryMap::new(),
    };
    plan.find_candidates(&shape);
    let chosen = plan.choose(&shape, &shape.frequencies(function), context.target);

    rewrite(function, shape.order(), |e, block, inst| {
        let (op, args) = (e[inst].op, e[inst].args.clone());
        if !chosen[inst] {
            // A product of two extended values is a narrow multiplication with a wide result.
            let fits = |&arg: &Value| ranges.at(e, arg, Place::In(block)).max() <= narrow.wrap(-1).into();
            let is_new = |&arg: &Value| !matches!(Expr::of(e, arg), Expr::Conv(Conversion::ZeroExtend, _));
            let is_product = op == Op::Binary(BinaryOp::Mul) && e.ty(args[0]) == wide && e.as_int(args[1]).is_none();
            if !is_product || !args.iter().all(fits) || !args.iter().any(is_new) {
                return None;
            }
            let args = [0, 1].map(|at| {
                let low = e.convert(Conversion::Truncate, args[at], narrow);
                e.inst(Op::Convert(Conversion::ZeroExtend), &[low], &[wide])[0]
            });
            return Some(e.inst(op, &args, &[wide])[0]);
        }
        let x = e.resize(Conversion::ZeroExtend, args[0], narrow);
        let y = if e.ty(args[1]) == wide { e.convert(Conversion::Truncate, args[1], narrow) } else { args[1] };
        Some(match op {
            Op::Compare(condition) => e.compare(to_unsigned(condition), x, y),
            _ => {
                let result = e.inst(op, &[x, y], &[narrow])[0];
                e.convert(Conversion::ZeroExtend, result, wide)
            }
        })
    })
}

struct Plan<'a> {
    function: &'a Function,
    ranges: &'a Ranges<'a>,
    wide: Type,
    narrow: Type,
    is_candidate: SecondaryMap<Value, bool>,
    /// Whether something other than a candidate or a truncation reads the value.
    needs_wide: SecondaryMap<Value, bool>,
}

impl Plan<'_> {
    fn fits(&self, value: Value, block: Block) -> bool {
        self.ranges.at(self.function, value, Place::In(block)).max() <= self.narrow.wrap(-1).into()
    }

    /// Goes backwards, so that all the users of a value are known when it is reached. Parameters are not narrowed.
    fn find_candidates(&mut self, shape: &Shape) {
        use BinaryOp::*;
        let function = self.function;
        for &block in shape.order().iter().rev() {
            function[block].terminator.uses().for_each(|value| self.needs_wide[value] = true);
            for &inst in function[block].insts.iter().rev() {
                let data = &function[inst];
                let args_fit = || data.args.iter().all(|&arg| self.fits(arg, block));
                let is_candidate = match data.op {
                    _ if data.args.first().is_none_or(|&arg| function.ty(arg) != self.wide) => false,
                    Op::Binary(Add | Sub | Mul | And | Or | Xor | Shl) => {
                        !self.needs_wide[data.results[0]] || self.fits(data.results[0], block)
                    }
                    Op::Binary(LShr | UDiv | URem) | Op::Compare(_) => args_fit(),
                    _ => false,
                };
                if is_candidate {
                    self.is_candidate[data.results[0]] = true;
                } else if data.op != Op::Convert(Conversion::Truncate) || function.ty(data.results[0]) > self.narrow {
                    data.args.iter().for_each(|&arg| self.needs_wide[arg] = true);
                }
            }
        }
    }

    fn choose(&self, shape: &Shape, frequencies: &Frequencies, target: &Target) -> SecondaryMap<Inst, bool> {
        let function = self.function;
        let is_extension = |value| match Expr::of(function, value) {
            Expr::Conv(Conversion::ZeroExtend | Conversion::SignExtend, _) => true,
            Expr::BinK(BinaryOp::LShr, _, count) => count == self.narrow.bits().into(),
            _ => false,
        };
        let insts =
            || shape.order().iter().flat_map(|&block| function[block].insts.iter().map(move |&inst| (block, inst)));
        let candidates =
            || insts().filter(|&(_, inst)| function[inst].results.first().is_some_and(|&it| self.is_candidate[it]));
        let mut groups = UnionFind::<usize>::new(function.value_count());
        for (_, inst) in candidates() {
            let joined = function[inst]
                .args
                .iter()
                .filter(|&&arg| self.is_candidate[arg] || (is_extension(arg) && !self.needs_wide[arg]));
            joined.for_each(|arg| _ = groups.union(function[inst].results[0].index(), arg.index()));
        }

        let mut gains = FxHashMap::<usize, f32>::default();
        for (block, inst) in insts() {
            let &[result] = &function[inst].results[..] else { continue };
            let gain = match () {
                _ if self.is_candidate[result] => self.gain(inst, target),
                _ if is_extension(result) && !self.needs_wide[result] => target.simple as f32,
                _ => continue,
            };
            *gains.entry(groups.find_mut(result.index())).or_default() += frequencies.block(block) * gain;
        }
        let mut chosen = SecondaryMap::new();
        candidates().for_each(|(_, inst)| chosen[inst] = gains[&groups.find(function[inst].results[0].index())] > 0.0);
        chosen
    }

    /// The clocks that doing `inst` in the narrow type saves.
    fn gain(&self, inst: Inst, target: &Target) -> f32 {
        let (data, result) = (&self.function[inst], self.function[inst].results[0]);
        let constant = signed(self.function, data.args[1]);
        let saved = match data.op {
            Op::Binary(BinaryOp::UDiv | BinaryOp::URem) => target.divide as f32 * 0.4,
            Op::Binary(BinaryOp::Mul) if constant.is_none() => target.multiply as f32 * 0.4,
            _ if self.wide == Type::I32 => target.simple as f32,
            Op::Binary(BinaryOp::Add) if constant.is_some_and(|k| k.abs() == 1) => -(target.increment as f32),
            Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor) if constant.is_some() => {
                target.immediate as f32 / 2.0
            }
            // Fewer registers can hold a byte, so a tie stays as it is.
            _ if data.args.iter().any(|&arg| matches!(Expr::of(self.function, arg), Expr::Opaque)) => -1.0,
            _ => 0.0,
        };
        let is_extended = self.needs_wide[result] && self.function.ty(result) == self.wide;
        saved - if is_extended { target.simple as f32 } else { 0.0 }
    }
}

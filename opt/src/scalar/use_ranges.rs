//! Uses the [ranges](crate::analysis::ranges) of integers: decides comparisons, and with them range checks; drops
//! masks and extensions that change nothing; and makes signed divisions and shifts unsigned.

use cabc_mir::BinaryOp::*;
use cabc_mir::{Block, Conversion, Function, Inst, Module, Op, Terminator, TerminatorKind, Type, Value};

use crate::analysis::Shape;
use crate::analysis::expr::{Expr, Offset};
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::context::{Context, FunctionContext};
use crate::edit::{Emitter, rewrite};
use crate::flow::clean_cfg;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    apply(function, context, &[])
}

/// The pass with the ranges of parameters, results and globals.
pub(crate) fn run_shared(module: &mut Module, context: &Context) -> bool {
    super::with_program_ranges(module, |function, given| !given.is_empty() && apply(function, context, given))
}

fn apply(function: &mut Function, context: &Context, given: &[(Value, Range)]) -> bool {
    let shape = Shape::new(function);
    let ranges = &Ranges::given(function, &shape, given);
    // A comparison may be shared by branches in several places, and be decided in only some of them.
    let decided: Vec<(Block, usize)> =
        shape.order().iter().filter_map(|&block| Some((block, edge_taken(function, ranges, block)?))).collect();
    let mut changed =
        shape.order().iter().fold(false, |changed, &block| changed | prune_switch(function, ranges, block));
    changed |= rewrite(function, shape.order(), |e, block, inst| improve(e, context, ranges, block, inst));
    for &(block, index) in &decided {
        context.done(function[block].terminator.position, "removed a test whose outcome is known");
        clean_cfg::take_edge(function, block, index);
    }
    if changed || !decided.is_empty() {
        clean_cfg::clean(function);
    }
    changed || !decided.is_empty()
}

fn edge_taken(function: &Function, ranges: &Ranges, block: Block) -> Option<usize> {
    let terminator = &function[block].terminator;
    let tested = *terminator.args.first()?;
    let bits = match (&terminator.kind, Expr::of(function, tested)) {
        (TerminatorKind::Branch, Expr::Cmp(condition, x, y)) if !condition.is_float() => {
            let (x, y) = (Offset::of(function, x), Offset::of(function, y));
            ranges.decide(function, condition, x, y, Place::In(block))?.into()
        }
        (TerminatorKind::Branch | TerminatorKind::Switch(_), _) => {
            ranges.at(function, tested, Place::In(block)).as_single()?
        }
        _ => return None,
    };
    clean_cfg::edge_taken(&terminator.kind, bits)
}

/// Takes out of a switch the cases that cannot match, and its default if one of the others must.
fn prune_switch(function: &mut Function, ranges: &Ranges, block: Block) -> bool {
    let Terminator { kind: TerminatorKind::Switch(cases), args, edges, position, .. } = &function[block].terminator
    else {
        return false;
    };
    let range = ranges.at(function, args[0], Place::In(block));
    let mut possible: Vec<(u32, u32)> = cases.iter().copied().filter(|case| range.contains(case.0.into())).collect();
    let is_total = possible.len() as i64 > range.arc().1 && !clean_cfg::is_impossible(function, &edges[0]);
    if range.as_single().is_some() || (possible.len() == cases.len() && !is_total) {
        return false;
    }
    let (selector, position, old) = (args[0], *position, edges.clone());
    let mut edges = vec![if is_total { function.add_block().into() } else { old[0].clone() }];
    let mut numbers = vec![None; old.len()];
    for (_, edge) in &mut possible {
        *edge = *numbers[*edge as usize].get_or_insert_with(|| {
            edges.push(old[*edge as usize].clone());
            edges.len() as u32 - 1
        });
    }
    function[block].terminator = Terminator::new(TerminatorKind::Switch(possible), &[selector], edges, position);
    true
}

fn improve(e: &mut Emitter, context: &Context, ranges: &Ranges, block: Block, inst: Inst) -> Option<Value> {
    let (op, place) = (e[inst].op, Place::In(block));
    if !op.is_arithmetic() || !e.ty(e[inst].args[0]).is_int() {
        return None;
    }
    let (x, y, result) = (e[inst].args[0], *e[inst].args.last()?, e[inst].results[0]);
    let ty = e.ty(result);
    if let Some(bits) = ranges.at(e, result, place).as_single().filter(|_| ty.is_int() && !e.may_trap(inst)) {
        return Some(e.int(ty, bits.into()));
    }
    let range = |e: &Emitter, value| ranges.at(e, value, place);
    let both_non_negative = |e: &Emitter| range(e, x).is_non_negative() && range(e, y).is_non_negative();
    let is_below = |e: &Emitter| range(e, x).max() < range(e, y).bounds(false).0;
    Some(match op {
        Op::Compare(condition) => {
            let holds = ranges.decide(e, condition, Offset::of(e, x), Offset::of(e, y), place)?;
            e.int(Type::I8, holds.into())
        }
        Op::Binary(op @ (SDiv | SRem)) if both_non_negative(e) => {
            context.done(e.position, "made a division unsigned");
            e.binary(if op == SDiv { UDiv } else { URem }, x, y)
        }
        Op::Binary(URem) if is_below(e) => x,
        Op::Binary(AShr) if range(e, x).is_non_negative() => e.binary(LShr, x, y),
        Op::Binary(And) if range(e, x).possible_bits() & !i64::from(e.as_int(y)?) == 0 => x,
        Op::Convert(extension @ (Conversion::ZeroExtend | Conversion::SignExtend)) => {
            let signed = extension == Conversion::SignExtend;
            let (least, greatest) = Range::limits(e.ty(x), signed);
            match Expr::of(e, x) {
                Expr::Conv(Conversion::Truncate, wide)
                    if e.ty(wide) == ty && Range::between(ty, least, greatest).covers(range(e, wide)) =>
                {
                    wide
                }
                _ => return None,
            }
        }
        _ => return None,
    })
}

//! Replaces a switch whose arms only choose constants by loads from tables of those constants.

use cabc_mir::{Block, Condition, Edge, Function, Module, Terminator, TerminatorKind, Type, Value};

use super::clean_cfg;
use crate::analysis::Shape;
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::context::Context;
use crate::edit::{Emitter, Table, Tables};

/// With fewer different arms, tests are as quick.
const FEWEST_ARMS: usize = 3;
/// How many bytes of tables may stand in for an arm and for a case, for speed and for size.
const BYTES_PER_ARM: (usize, usize) = (12, 5);
const BYTES_PER_CASE: (usize, usize) = (4, 2);
/// This many more entries are better than a bounds check.
const ENTRIES_PER_CHECK: i64 = 6;

/// How the switch that ends `block` is to be replaced.
struct Plan {
    block: Block,
    /// The selectors that the tables cover. Any other takes the default.
    covered: Range,
    is_checked: bool,
    /// Where the arms lead. The arguments in which they differ are those of `tables`.
    onward: Edge,
    tables: Vec<(usize, Table)>,
}

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    let (mut tables, mut changed) = (Tables::new(module), false);
    for id in module.functions.keys() {
        let mut is_replaced = false;
        for plan in plans(&module.functions[id], context) {
            let globals: Option<Vec<_>> = plan.tables.iter().map(|(_, table)| tables.add(module, table)).collect();
            let Some(globals) = globals else { continue };
            let function = &mut module.functions[id];
            let Terminator { args, edges, position, .. } = function[plan.block].terminator.clone();
            let mut e = Emitter::new(function, position);
            let mut block = plan.block;
            if plan.is_checked {
                let (first, span) = plan.covered.arc();
                let distance = e.add_k(args[0], -first);
                let is_covered = e.compare_k(Condition::ULe, distance, span);
                e.append_to(plan.block);
                block = e.add_block();
                e[plan.block].terminator = Terminator::branch(is_covered, block, edges[0].clone(), position);
            }
            let mut onward = plan.onward;
            for ((at, table), global) in plan.tables.iter().zip(globals) {
                onward.args[*at] = table.look_up(&mut e, global, args[0]);
            }
            e.append_to(block);
            e[block].terminator = Terminator::jump(onward, position);
            context.done(position, "looked up in a table what these arms choose");
            is_replaced = true;
        }
        if is_replaced {
            clean_cfg::clean(&mut module.functions[id]);
        }
        changed |= is_replaced;
    }
    changed
}

fn plans(function: &Function, context: &Context) -> Vec<Plan> {
    let only_chooses = |&block: &Block| {
        let Terminator { kind, edges, .. } = &function[block].terminator;
        matches!(kind, TerminatorKind::Switch(cases) if !cases.is_empty())
            && edges.len() >= FEWEST_ARMS
            && edges[1..].iter().all(|edge| edge.block == edges[1].block)
    };
    let blocks: Vec<Block> = function.layout.iter().copied().filter(only_chooses).collect();
    if blocks.is_empty() {
        return Vec::new();
    }
    let shape = Shape::new(function);
    let ranges = Ranges::new(function, &shape);
    let range = |block: Block| ranges.at(function, function[block].terminator.args[0], Place::In(block));
    blocks.into_iter().filter_map(|block| plan(function, context, block, range(block))).collect()
}

fn plan(function: &Function, context: &Context, block: Block, possible: Range) -> Option<Plan> {
    let Terminator { kind: kind @ TerminatorKind::Switch(cases), edges, .. } = &function[block].terminator else {
        return None;
    };
    let labelled = cases.iter().map(|case| Range::single(possible.ty, case.0.into())).reduce(Range::union)?;
    let is_total = clean_cfg::is_impossible(function, &edges[0]);
    let per = |(speed, size)| if context.for_speed() { speed } else { size };
    let most_bytes = per(BYTES_PER_ARM) * edges.len() + per(BYTES_PER_CASE) * cases.len();

    let attempt = |covered: Range, is_checked| {
        let (first, span) = covered.arc();
        let wraps = covered.ty == Type::I8 && first + span > 0xFF;
        if wraps || span >= most_bytes as i64 {
            return None;
        }
        let taken = (first..=first + span).map(|number| clean_cfg::edge_taken(kind, covered.ty.wrap(number)));
        let arms: Vec<&Edge> =
            taken.map(|index| Some(&edges[index?.max(usize::from(is_total))])).collect::<Option<_>>()?;
        let onward = edges[1].clone();
        if arms.iter().any(|arm| arm.block != onward.block) {
            return None;
        }
        let table = |at: usize| {
            let entries = arms.iter().map(|arm| number(function, arm.args[at])).collect::<Option<_>>()?;
            Some((at, Table { first, ty: function.ty(onward.args[at]), entries }))
        };
        let differs = |&at: &usize| arms.iter().any(|arm| arm.args[at] != onward.args[at]);
        let tables: Vec<_> = (0..onward.args.len()).filter(differs).map(table).collect::<Option<_>>()?;
        let bytes: u32 = tables.iter().map(|(_, table)| table.bytes()).sum();
        (bytes as usize <= most_bytes).then_some(Plan { block, covered, is_checked, onward, tables })
    };
    let is_near = possible.arc().1 <= labelled.arc().1 + ENTRIES_PER_CHECK;
    is_near.then(|| attempt(possible, false)).flatten().or_else(|| attempt(labelled, !is_total))
}

fn number(function: &Function, value: Value) -> Option<u32> {
    function.as_int(value).filter(|_| function.ty(value).is_int())
}

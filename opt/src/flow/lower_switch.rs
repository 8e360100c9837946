//! Lowers each switch to jump tables, trees of comparisons and short chains of them, whichever is cheapest. Tests and
//! bounds checks that the range of the selector makes needless are left out.

use cabc_mir::{Block, Condition, Conversion, Edge, Function, Position, Terminator, TerminatorKind, Type, Value};

use super::clean_cfg;
use crate::Level;
use crate::analysis::Shape;
use crate::analysis::ranges::{Place, Range, Ranges};
use crate::context::FunctionContext;
use crate::edit::Emitter;

/// Up to this many cases, unoptimized code keeps its switch, which the back end tests in order.
const MAX_PLAIN_CASES: usize = 6;
/// From this many runs on, halving them costs less than testing each in turn.
const MIN_RUNS_TO_SPLIT: usize = 7;
/// How many table entries may stand in for one comparison, for speed and for size.
const ENTRIES_PER_TEST: (i64, i64) = (8, 2);
/// A bounds check takes as much room as this many entries.
const ENTRIES_PER_CHECK: i64 = 4;

/// Consecutive values with the same edge.
#[derive(Clone, Copy)]
struct Run {
    low: i64,
    high: i64,
    edge: u32,
}

/// A part of a switch, to be lowered into `block`, where the selector is known to lie within `low..=high`.
struct Part<'a> {
    block: Block,
    runs: &'a [Run],
    low: i64,
    high: i64,
}

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    let is_lowered = |&block: &Block| match &function[block].terminator.kind {
        TerminatorKind::Switch(cases) => context.level != Level::O0 || cases.len() > MAX_PLAIN_CASES,
        _ => false,
    };
    let blocks: Vec<Block> = function.layout.iter().copied().filter(is_lowered).collect();
    if blocks.is_empty() {
        return false;
    }
    let selectors = blocks.iter().map(|&block| (function[block].terminator.args[0], block));
    let known: Vec<Range> = if context.level == Level::O0 {
        selectors.map(|(selector, _)| Range::full(function.ty(selector))).collect()
    } else {
        let shape = Shape::new(function);
        let ranges = Ranges::new(function, &shape);
        selectors.map(|(selector, block)| ranges.at(function, selector, Place::In(block))).collect()
    };
    for (block, range) in blocks.into_iter().zip(known) {
        lower(function, context, block, range);
    }
    clean_cfg::remove_unreachable(function, &cabc_mir::analysis::Cfg::new(function));
    true
}

fn lower(function: &mut Function, context: &FunctionContext, block: Block, range: Range) {
    let Terminator { kind: TerminatorKind::Switch(cases), args, edges, position, .. } =
        function[block].terminator.clone()
    else {
        return;
    };
    let width = |runs: &[Run]| runs.first().zip(runs.last()).map_or(0, |(first, last)| last.high - first.low);
    let (unsigned, signed) = (runs_of(&cases, range, false), runs_of(&cases, range, true));
    let spread = |runs, signed| (width(runs), range.bounds(signed).1 - range.bounds(signed).0);
    let is_signed = spread(&signed, true) < spread(&unsigned, false);
    let (low, high) = range.bounds(is_signed);
    let is_total = clean_cfg::is_impossible(function, &edges[0]);

    let mut switch = Switch { function, context, selector: args[0], edges: &edges, position, is_signed, is_total };
    let mut parts = vec![Part { block, runs: if is_signed { &signed } else { &unsigned }, low, high }];
    while let Some(part) = parts.pop() {
        switch.lower(part, &mut parts);
    }
}

fn runs_of(cases: &[(u32, u32)], range: Range, signed: bool) -> Vec<Run> {
    let number = |bits| if signed { range.ty.signed(bits).into() } else { i64::from(bits) };
    let possible = cases.iter().filter(|&&(bits, edge)| edge != 0 && range.contains(bits.into()));
    let mut runs: Vec<Run> =
        possible.map(|&(bits, edge)| Run { low: number(bits), high: number(bits), edge }).collect();
    runs.sort_unstable_by_key(|run| run.low);
    runs.dedup_by(|next, run| {
        let continues = run.edge == next.edge && run.high + 1 == next.low;
        run.high += i64::from(continues);
        continues
    });
    runs
}

struct Switch<'a> {
    function: &'a mut Function,
    context: &'a FunctionContext<'a>,
    selector: Value,
    edges: &'a [Edge],
    position: Position,
    is_signed: bool,
    /// Whether the selector always matches a case.
    is_total: bool,
}

impl Switch<'_> {
    fn lower<'r>(&mut self, part: Part<'r>, parts: &mut Vec<Part<'r>>) {
        let Part { block, runs, mut low, mut high } = part;
        let (Some(&first), Some(&last)) = (runs.first(), runs.last()) else { return self.jump(block, 0) };
        if self.is_total {
            (low, high) = (first.low, last.high);
        }
        if first.low == low && first.high == high {
            self.jump(block, first.edge);
        } else if let Some((from, to)) = self.table_bounds(runs, low, high) {
            self.table(Part { block, runs, low, high }, from, to);
        } else if runs.len() >= MIN_RUNS_TO_SPLIT
            && let Some(at) = self.split_point(runs)
        {
            let (below, above) = (self.function.add_block(), self.function.add_block());
            let (left, right) = runs.split_at(at);
            self.test(block, self.at_most(), 0, right[0].low - 1, below.into(), above.into());
            parts.push(Part { block: above, runs: right, low: right[0].low, high });
            parts.push(Part { block: below, runs: left, low, high: right[0].low - 1 });
        } else {
            let (rest, edge) = (self.function.add_block(), self.edges[first.edge as usize].clone());
            match first {
                Run { low, high, .. } if low == high => self.test(block, Condition::Eq, 0, low, edge, rest.into()),
                _ if first.low == low => self.test(block, self.at_most(), 0, first.high, edge, rest.into()),
                _ => self.test(block, Condition::ULe, first.low, first.high - first.low, edge, rest.into()),
            }
            parts.push(Part {
                block: rest,
                runs: &runs[1..],
                low: if first.low == low { first.high + 1 } else { low },
                high,
            });
        }
    }

    fn at_most(&self) -> Condition {
        if self.is_signed { Condition::SLe } else { Condition::ULe }
    }

    /// The values that a table should cover, if one is worth having.
    fn table_bounds(&self, runs: &[Run], low: i64, high: i64) -> Option<(i64, i64)> {
        let (mut from, mut to) = (runs.first()?.low, runs.last()?.high);
        if (from - low) + (high - to) <= ENTRIES_PER_CHECK {
            (from, to) = (low, high);
        } else if (1..=2).contains(&from) && low <= 0 {
            from = 0;
        }
        let is_checked = (from, to) != (low, high);
        let tests: i64 = runs.iter().map(|run| if run.low == run.high { 1 } else { 2 }).sum();
        let entries = to - from + 1;
        let pays = if self.context.level == Level::Os {
            entries + ENTRIES_PER_CHECK * (1 + i64::from(is_checked)) <= ENTRIES_PER_TEST.1 * tests
        } else {
            let target = self.context.target;
            let test = i64::from(target.simple + target.fall_through);
            let chain = i64::from(target.jump) + test * tests / 2;
            chain > i64::from(target.table_jump) + i64::from(is_checked) * test && entries <= ENTRIES_PER_TEST.0 * tests
        };
        pays.then_some((from, to))
    }

    /// Where to divide the runs: at a gap as wide as all the rest, which may leave tables, or else in the middle.
    fn split_point(&self, runs: &[Run]) -> Option<usize> {
        let gap = |at: usize| runs[at].low - runs[at - 1].high;
        let widest = (1..runs.len()).max_by_key(|&at| gap(at))?;
        if 2 * gap(widest) > runs[runs.len() - 1].high - runs[0].low {
            return Some(widest);
        }
        (self.context.level != Level::Os || runs.len() > 4 * MIN_RUNS_TO_SPLIT).then_some(runs.len() / 2)
    }

    fn jump(&mut self, block: Block, edge: u32) {
        self.function[block].terminator = Terminator::jump(self.edges[edge as usize].clone(), self.position);
    }

    /// Ends `block` with a branch on `selector - base` against `bound`, and gives that difference.
    fn branch(&mut self, block: Block, (condition, base, bound): (Condition, i64, i64), edges: (Edge, Edge)) -> Value {
        let mut e = Emitter::new(self.function, self.position);
        let distance = e.add_k(self.selector, -base);
        let test = e.compare_k(condition, distance, bound);
        e.append_to(block);
        self.function[block].terminator = Terminator::branch(test, edges.0, edges.1, self.position);
        distance
    }

    fn test(&mut self, block: Block, condition: Condition, base: i64, bound: i64, then: Edge, otherwise: Edge) {
        self.branch(block, (condition, base, bound), (then, otherwise));
    }

    fn table(&mut self, part: Part, from: i64, to: i64) {
        let (mut block, mut index) = (part.block, None);
        let is_checked = (from, to) != (part.low, part.high);
        if is_checked {
            block = self.function.add_block();
            let edges = (block.into(), self.edges[0].clone());
            index = Some(self.branch(part.block, (Condition::ULe, from, to - from), edges));
        }
        let mut e = Emitter::new(self.function, self.position);
        let index = index.unwrap_or_else(|| e.add_k(self.selector, -from));
        let index = e.resize(Conversion::ZeroExtend, index, Type::I16);
        e.append_to(block);

        let mut entries = vec![0; (to - from + 1) as usize];
        for run in part.runs {
            entries[(run.low - from) as usize..=(run.high - from) as usize].fill(run.edge);
        }
        let mut used = entries.clone();
        used.sort_unstable();
        used.dedup();
        entries.iter_mut().for_each(|entry| *entry = used.partition_point(|edge| edge < entry) as u32);
        let edges = used.iter().map(|&edge| self.edges[edge as usize].clone());
        let check = if is_checked { "with" } else { "without" };
        self.context
            .done(self.position, format_args!("made a table of {} entries, {check} a bounds check", entries.len()));
        self.function[block].terminator =
            Terminator::new(TerminatorKind::Table(entries), &[index], edges, self.position);
    }
}

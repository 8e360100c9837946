//! The range of each integer at each place, from its definition, the branches that lead there, and loop bounds.
//!
//! Declared types play no part: a load or an argument may hold anything, unless the caller knows better.

use cabc_mir::analysis::EdgeRef;
use cabc_mir::{BinaryOp, Block, Condition, Function, Inst, Op, TerminatorKind, Type, UnaryOp, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Range;
use crate::analysis::Shape;
use crate::analysis::expr::{Expr, Offset, edge_condition, is_signed, wrap_signed};
use crate::analysis::loops::induction::{ExitTest, Induction};

/// How many of the nearest facts about a value are tried, which keeps long chains of tests linear.
const MAX_FACTS: usize = 24;
/// After this many rounds over the function, the values that go round cycles are given up on.
const MAX_ROUNDS: u32 = 8;

/// Where a question is asked.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    In(Block),
    On(EdgeRef),
}

/// `left condition right`.
#[derive(Clone, Copy, Debug)]
struct Fact {
    left: Offset,
    condition: Condition,
    right: Offset,
}

impl Fact {
    fn swapped(self) -> Fact {
        Fact { left: self.right, condition: self.condition.swapped(), right: self.left }
    }
}

/// The result of the analysis. Values that are newer than it may hold anything.
pub(crate) struct Ranges<'a> {
    shape: &'a Shape,
    defined: SecondaryMap<Value, Option<Range>>,
    /// For each root, the facts with it on the left, and the blocks from which on they hold, in dominator preorder.
    facts: FxHashMap<Value, Vec<(Block, Fact)>>,
    preorder: SecondaryMap<Block, u32>,
    /// What holds along each edge that tells anything.
    edge_facts: SecondaryMap<Block, SmallVec<[SmallVec<[Fact; 2]>; 2]>>,
    /// The header parameters that count up or down to a bound.
    counters: FxHashMap<Value, (EdgeRef, ExitTest)>,
}

impl<'a> Ranges<'a> {
    pub fn new(function: &Function, shape: &'a Shape) -> Self {
        Self::given(function, shape, &[])
    }

    /// The ranges that follow if some arguments, loads and results of calls lie in the `given` ones.
    pub fn given(function: &Function, shape: &'a Shape, given: &[(Value, Range)]) -> Self {
        let mut ranges = Ranges {
            shape,
            defined: SecondaryMap::with_capacity(function.value_count()),
            facts: FxHashMap::default(),
            preorder: SecondaryMap::new(),
            edge_facts: SecondaryMap::new(),
            counters: FxHashMap::default(),
        };
        given.iter().for_each(|&(value, range)| ranges.defined[value] = Some(range));
        for (number, &block) in shape.dominators.preorder().iter().enumerate() {
            ranges.preorder[block] = number as u32;
            ranges.edge_facts[block] = facts_of_edges(function, block);
            if let Some(edge) = shape.entry_edge(block) {
                for fact in ranges.edge_facts[edge.block].get(edge.index).cloned().unwrap_or_default() {
                    ranges.add_fact(block, fact);
                }
            }
        }
        let inductions = shape.loops.inner_to_outer().filter_map(|id| Induction::new(function, shape, id));
        let counters: Vec<_> = inductions.filter_map(|it| Some((it.entry, it.counted_test(function)?))).collect();
        ranges.counters = counters.iter().map(|&counter| (counter.1.variable.param, counter)).collect();
        ranges.solve(function);

        for (entry, test) in counters {
            if let Some((order, low, high)) = ranges.counter_bounds(function, entry, &test) {
                let (header, counter) = (entry.edge(function).block, Offset::of(function, test.variable.param));
                for (left, right) in [(low, counter), (counter, high)] {
                    ranges.add_fact(header, Fact { left, condition: order, right });
                    ranges.add_fact(header, Fact { left, condition: order, right }.swapped());
                }
            }
        }
        ranges
    }

    /// What `value` may be at `place`.
    pub fn at(&self, function: &Function, value: Value, place: Place) -> Range {
        let sum = Offset::of(function, value);
        let range = self.offset_at(function, sum, place);
        self.defined[value].and_then(|defined| defined.intersection(range)).unwrap_or(range)
    }

    /// What `sum` may be at `place`.
    pub fn offset_at(&self, function: &Function, sum: Offset, place: Place) -> Range {
        self.refined(function, sum, place, 1)
    }

    /// Whether `x condition y` always holds at `place`, or never does.
    pub fn decide(
        &self,
        function: &Function,
        condition: Condition,
        x: Offset,
        y: Offset,
        place: Place,
    ) -> Option<bool> {
        if condition.is_float() {
            return None;
        }
        let (x_range, y_range) = (self.offset_at(function, x, place), self.offset_at(function, y, place));
        x_range.decide(condition, y_range).or_else(|| {
            let root = x.root.filter(|_| y.root.is_some())?;
            let query = Fact { left: x, condition, right: y };
            if x.root == y.root {
                return implied(Fact { left: x, condition: Condition::Eq, right: x }, query, x_range, y_range);
            }
            let mut related = self.facts_at(root, place).filter(|fact| fact.right.root == y.root);
            related.find_map(|fact| implied(fact, query, x_range, y_range))
        })
    }

    /// Whether `x condition y` is sure to hold at `place`.
    pub fn proves(&self, function: &Function, condition: Condition, x: Offset, y: Offset, place: Place) -> bool {
        self.decide(function, condition, x, y, place) == Some(true)
    }

    /// The range of the result of `inst`, given those of its arguments.
    pub fn transfer(function: &Function, inst: Inst, arg: impl Fn(Value) -> Range) -> Range {
        let (data, ty) = (&function[inst], function.ty(function[inst].results[0]));
        match (data.op, &data.args[..]) {
            (Op::Compare(_), _) => Range::between(ty, 0, 1),
            (Op::Scan { .. } | Op::Mismatch, &[.., count]) => Range::between(ty, 0, arg(count).max()),
            (_, &[first, ..]) if !ty.is_int() || !function.ty(first).is_int() => Range::full(ty),
            (Op::Unary(UnaryOp::Neg), &[x]) => Range::single(ty, 0).binary(BinaryOp::Sub, arg(x)),
            (Op::Unary(UnaryOp::Not), &[x]) => Range::single(ty, -1).binary(BinaryOp::Sub, arg(x)),
            (Op::Binary(op), &[x, y]) => arg(x).binary(op, arg(y)),
            (Op::Convert(conversion), &[x]) => arg(x).convert(conversion, ty),
            _ => Range::full(ty),
        }
    }

    fn add_fact(&mut self, block: Block, fact: Fact) {
        if let Some(root) = fact.left.root {
            let facts = self.facts.entry(root).or_default();
            let at = facts.partition_point(|&(from, _)| self.preorder[from] <= self.preorder[block]);
            facts.insert(at, (block, fact));
        }
    }

    fn facts_at(&self, root: Value, place: Place) -> impl Iterator<Item = Fact> + '_ {
        let (block, on_edge) = match place {
            Place::In(block) => (block, None),
            Place::On(edge) => (edge.block, self.edge_facts[edge.block].get(edge.index)),
        };
        let facts = self.facts.get(&root).map_or(&[][..], |facts| {
            &facts[..facts.partition_point(|&(from, _)| self.preorder[from] <= self.preorder[block])]
        });
        let holds = move |&&(from, _): &&(Block, Fact)| self.shape.dominators.dominates(from, block);
        let dominating = facts[facts.len().saturating_sub(MAX_FACTS)..].iter().filter(holds).map(|(_, fact)| fact);
        dominating.chain(on_edge.into_iter().flatten().filter(move |fact| fact.left.root == Some(root))).copied()
    }

    /// The range of `sum`, narrowed by facts whose other sides are narrowed `depth` times in turn.
    fn refined(&self, function: &Function, sum: Offset, place: Place, depth: u32) -> Range {
        let Some(root) = sum.root else { return Range::single(sum.ty, sum.offset) };
        let mut range = self.defined_range(sum.ty, root);
        if depth > 0
            && let Expr::Conv(conversion, narrow) = Expr::of(function, root)
            && function.ty(narrow).is_int()
        {
            let converted = self.refined(function, Offset::of(function, narrow), place, 0).convert(conversion, sum.ty);
            range = range.intersection(converted).unwrap_or(range);
        }
        for Fact { left, condition, right } in self.facts_at(root, place) {
            let other = match right.root {
                Some(other) if depth == 0 => self.defined_range(sum.ty, other).plus(right.offset),
                _ => self.refined(function, right, place, 0),
            };
            let allowed = Range::satisfying(condition, other).map(|allowed| allowed.plus(-left.offset));
            // Facts that contradict each other hold only where control never comes, so any answer will do.
            range = allowed.and_then(|allowed| range.intersection(allowed)).unwrap_or(range);
        }
        range.plus(sum.offset)
    }

    fn defined_range(&self, ty: Type, value: Value) -> Range {
        self.defined[value].unwrap_or(Range::full(ty))
    }

    /// Widens the ranges at the heads of cycles until they hold all that comes round, and then tightens them once.
    fn solve(&mut self, function: &Function) {
        self.round(function, |_, new| new, true);
        if !self.shape.order().iter().any(|&block| self.shape.is_cycle_head(block)) {
            return;
        }
        let widen = |old: Range, new: Range| if old.covers(new) { old } else { old.widen(new) };
        if (0..MAX_ROUNDS).all(|_| self.round(function, widen, false)) {
            self.round(function, |old, _| Range::full(old.ty), false);
        }
        self.round(function, |old, new| old.intersection(new).unwrap_or(new), false);
    }

    /// Computes every range again, and says whether `merge` changed one at the head of a cycle.
    fn round(&mut self, function: &Function, merge: impl Fn(Range, Range) -> Range, is_first: bool) -> bool {
        let (shape, mut changed) = (self.shape, false);
        for &block in shape.order() {
            for (index, &param) in function[block].params.iter().enumerate() {
                if block == function.entry() || !function.ty(param).is_int() {
                    continue;
                }
                let is_visited = |edge: &&EdgeRef| !is_first || shape.cfg.rank(edge.block) < shape.cfg.rank(block);
                let incoming = shape.cfg.incoming(block).iter().filter(is_visited);
                let args = incoming.map(|&edge| self.at(function, edge.edge(function).args[index], Place::On(edge)));
                let counted = self.counter_range(function, param);
                let new = counted.or_else(|| args.reduce(Range::union));
                self.defined[param] = match (self.defined[param], new) {
                    (Some(old), Some(new)) if shape.is_cycle_head(block) => {
                        let merged = merge(old, new);
                        changed |= merged != old;
                        Some(merged)
                    }
                    _ => new,
                };
            }
            for &inst in &function[block].insts {
                if let [result] = function[inst].results[..]
                    && function.ty(result).is_int()
                    && !matches!(function[inst].op, Op::Load { .. } | Op::Call(_))
                {
                    let range = Self::transfer(function, inst, |arg| self.at(function, arg, Place::In(block)));
                    self.defined[result] = Some(range);
                }
            }
        }
        changed
    }

    /// The order in which a counter is sure to meet its bound before it wraps, and its least and greatest values.
    fn counter_bounds(
        &self,
        function: &Function,
        entry: EdgeRef,
        test: &ExitTest,
    ) -> Option<(Condition, Offset, Offset)> {
        let (first, last) = (Offset::of(function, test.variable.start), test.last(function));
        let (low, high) = if test.variable.step > 0 { (first, last) } else { (last, first) };
        let orders = [Condition::SLe, Condition::ULe].into_iter();
        orders
            .filter(|&order| self.proves(function, order, low, high, Place::On(entry)))
            .map(|order| (order, low, high))
            .next()
    }

    fn counter_range(&self, function: &Function, param: Value) -> Option<Range> {
        let (entry, test) = self.counters.get(&param)?;
        let (order, low, high) = self.counter_bounds(function, *entry, test)?;
        let bounds = |sum| self.offset_at(function, sum, Place::On(*entry)).bounds(is_signed(order));
        let (least, greatest) = (bounds(low).0, bounds(high).1);
        (least <= greatest).then(|| Range::between(low.ty, least, greatest))
    }
}

/// For each edge out of `block`, what taking it shows.
fn facts_of_edges(function: &Function, block: Block) -> SmallVec<[SmallVec<[Fact; 2]>; 2]> {
    let terminator = &function[block].terminator;
    let against = |condition, k| {
        let left = Offset::of(function, terminator.args[0]);
        Fact { left, condition, right: Offset::constant(left.ty, k) }
    };
    match &terminator.kind {
        TerminatorKind::Branch => (0..2)
            .map(|index| match edge_condition(function, EdgeRef { block, index }) {
                Some((condition, x, y)) => {
                    let fact = Fact { left: Offset::of(function, x), condition, right: Offset::of(function, y) };
                    SmallVec::from_buf([fact, fact.swapped()])
                }
                None => SmallVec::from_slice(&[against([Condition::Ne, Condition::Eq][index], 0)]),
            })
            .collect(),
        TerminatorKind::Switch(cases) => {
            let mut facts = SmallVec::from_elem(SmallVec::new(), terminator.edges.len());
            for &(bits, edge) in cases.iter().filter(|case| case.1 != 0) {
                let known: &mut SmallVec<[Fact; 2]> = &mut facts[edge as usize];
                let least = known.first().copied().unwrap_or(against(Condition::UGe, bits.into()));
                *known = SmallVec::from_buf([least, against(Condition::ULe, bits.into())]);
            }
            facts
        }
        _ => SmallVec::new(),
    }
}

/// What `fact` says of `query`, which relates the same two roots. The ranges are those of the query's two sides.
fn implied(fact: Fact, query: Fact, left: Range, right: Range) -> Option<bool> {
    use Condition::*;
    let ty = left.ty;
    let left_shift = wrap_signed(ty, query.left.offset - fact.left.offset);
    let right_shift = wrap_signed(ty, query.right.offset - fact.right.offset);
    let is_equality = |condition| matches!(condition, Eq | Ne);
    if is_equality(query.condition) && is_equality(fact.condition) {
        let is_same = left_shift == right_shift;
        return (is_same || fact.condition == Eq)
            .then_some((is_same && fact.condition == Eq) == (query.condition == Eq));
    }

    // Where shifting neither side wraps, the difference of the sides shifts as it would among whole numbers.
    let signed = is_signed(if is_equality(fact.condition) { query.condition } else { fact.condition });
    let reads_alike = is_equality(query.condition)
        || signed == is_signed(query.condition)
        || (left.is_non_negative() && right.is_non_negative());
    let (least, greatest) = Range::limits(ty, signed);
    let is_exact = |range: Range, shift: i64| {
        let (low, high) = range.bounds(signed);
        low - shift >= least && high - shift <= greatest
    };
    if !reads_alike || !is_exact(left, left_shift) || !is_exact(right, right_shift) {
        return None;
    }
    const FAR: i64 = 1 << 40;
    let differences = |condition| match condition {
        Eq => Some((0, 0)),
        SLt | ULt => Some((-FAR, -1)),
        SLe | ULe => Some((-FAR, 0)),
        SGt | UGt => Some((1, FAR)),
        SGe | UGe => Some((0, FAR)),
        _ => None,
    };
    let (low, high) = differences(fact.condition)?;
    let (low, high) = (low + left_shift - right_shift, high + left_shift - right_shift);
    let excludes = |condition| differences(condition).is_some_and(|(from, to)| to < low || high < from);
    if excludes(query.condition) { Some(false) } else { excludes(query.condition.negated()?).then_some(true) }
}

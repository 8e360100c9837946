//! Looks up in a table what hot code computes from one value with a small range: `i div 3 * 3`, `1 shl n`, the bits of
//! a byte in reverse. A load takes an eighth of the time of a division.
//!
//! Linear expressions stay as they are, for strength reduction and for addressing modes.

use cabc_mir::analysis::{CallGraph, Frequencies};
use cabc_mir::{BinaryOp, Block, Constant, FuncId, Function, Inst, Module, Op, Type, Value, ValueDef, eval};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::dead_code;
use crate::Target;
use crate::analysis::program::{Budget, Heat};
use crate::analysis::ranges::{Place, Range, Ranges, call_ranges};
use crate::analysis::{Shape, cost};
use crate::context::Context;
use crate::edit::{Table, Tables, rewrite};

const MOST_ENTRIES: i64 = 256;
/// The most instructions in an expression.
const MOST_INSTS: usize = 32;
const BUDGET: Budget = Budget { bytes: 520, share: 0.02 };

/// A table that gives the result of `inst` from `input`.
struct Lookup {
    function: FuncId,
    inst: Inst,
    input: Value,
    table: Table,
}

pub(crate) fn run(module: &mut Module, context: &Context) -> bool {
    // An input beyond its table would give nonsense, which is too much harm for printing a variable that was never set.
    let (given, heat) = (call_ranges(module), Heat::new(module, &CallGraph::new(module)));
    let mut offers = Vec::new();
    for (id, function) in &module.functions {
        if function.insts().any(|inst| is_pure(function, inst) && !is_linear(function, inst)) {
            let shape = Shape::new(function);
            Finder::new(id, function, &shape, &given[id], heat.function(id), context.target).offer_all(&mut offers);
        }
    }

    let mut tables = Tables::new(module);
    let mut chosen = SecondaryMap::<FuncId, FxHashMap<Inst, usize>>::new();
    let mut placed = Vec::new();
    for lookup in BUDGET.spend(module, offers) {
        if let Some(global) = tables.add(module, &lookup.table) {
            chosen[lookup.function].insert(lookup.inst, placed.len());
            placed.push((global, lookup));
        }
    }
    for (id, function) in module.functions.iter_mut().filter(|&(id, _)| !chosen[id].is_empty()) {
        let order = Shape::new(function).order().to_vec();
        // One lookup may give the input of another.
        let mut looked_up = FxHashMap::default();
        rewrite(function, &order, |e, _, inst| {
            let (global, Lookup { input, table, .. }) = &placed[*chosen[id].get(&inst)?];
            context.done(e.position, format_args!("looked this up in a table of {} bytes", table.bytes()));
            let result = table.look_up(e, *global, *looked_up.get(input).unwrap_or(input));
            looked_up.insert(e[inst].results[0], result);
            Some(result)
        });
        dead_code::remove(function);
    }
    !placed.is_empty()
}

/// Whether `inst` only computes an integer from integers.
fn is_pure(function: &Function, inst: Inst) -> bool {
    let data = &function[inst];
    let is_plain = |&value: &Value| {
        function.ty(value).is_int() && matches!(function.as_constant(value), None | Some(Constant::Int(..)))
    };
    data.op.is_arithmetic() && !function.may_trap(inst) && data.args.iter().chain(&data.results).all(is_plain)
}

fn is_linear(function: &Function, inst: Inst) -> bool {
    match function[inst].op {
        Op::Binary(BinaryOp::Mul | BinaryOp::Shl) => function.as_int(function[inst].args[1]).is_some(),
        op => matches!(op, Op::Binary(BinaryOp::Add | BinaryOp::Sub) | Op::Unary(_) | Op::Convert(_)),
    }
}

struct Finder<'a> {
    id: FuncId,
    function: &'a Function,
    shape: &'a Shape,
    ranges: Ranges<'a>,
    frequencies: Frequencies,
    /// How often the function is called.
    calls: f32,
    target: &'a Target,
    uses: SecondaryMap<Value, u32>,
    /// The nearest value that each is a pure function of, and of nothing else.
    source: SecondaryMap<Value, Option<Value>>,
    /// The place of each pure instruction's result in an order where definitions come first.
    rank: SecondaryMap<Value, usize>,
}

impl<'a> Finder<'a> {
    fn new(
        id: FuncId,
        function: &'a Function,
        shape: &'a Shape,
        given: &[(Value, Range)],
        calls: f32,
        target: &'a Target,
    ) -> Self {
        let (ranges, frequencies) = (Ranges::given(function, shape, given), shape.frequencies(function));
        let (uses, source, rank) = (function.use_counts(), SecondaryMap::new(), SecondaryMap::new());
        let mut finder = Finder { id, function, shape, ranges, frequencies, calls, target, uses, source, rank };
        let insts = shape.order().iter().flat_map(|&block| &function[block].insts);
        for (rank, &inst) in insts.filter(|&&inst| is_pure(function, inst)).enumerate() {
            let variables = function[inst].args.iter().copied().filter(|&arg| function.as_int(arg).is_none());
            let source = match variables.collect::<SmallVec<[Value; 2]>>()[..] {
                [only] => Some(only),
                [x, y] => finder.lineage(x).find(|&shared| finder.lineage(y).any(|other| other == shared)),
                _ => None,
            };
            let result = function[inst].results[0];
            (finder.source[result], finder.rank[result]) = (source, rank);
        }
        finder
    }

    /// `value`, its source, the source of that, and so on.
    fn lineage(&self, value: Value) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(value), |&value| self.source[value]).take(MOST_INSTS)
    }

    /// Goes backwards, so that a whole expression is offered and not its parts.
    fn offer_all(&self, offers: &mut Vec<(f32, u32, Lookup)>) {
        let function = self.function;
        let mut is_covered = SecondaryMap::<Value, bool>::new();
        for &block in self.shape.order().iter().rev() {
            for &inst in function[block].insts.iter().rev().filter(|&&inst| self.may_end_expression(inst)) {
                let result = function[inst].results[0];
                let inputs = self.lineage(result).skip(1).filter(|_| !is_covered[result]);
                let options = inputs.filter_map(|input| self.weigh(block, result, input));
                let merit = |option: &(f32, Value, Table, Vec<Value>)| Budget::surplus(option.0, option.2.bytes());
                let best = options.filter(|option| merit(option) > 0.0).max_by(|a, b| merit(a).total_cmp(&merit(b)));
                if let Some((saved, input, table, dying)) = best {
                    dying.into_iter().for_each(|value| is_covered[value] = true);
                    offers.push((saved, table.bytes(), Lookup { function: self.id, inst, input, table }));
                }
            }
        }
    }

    /// A comparison, an extension and an added constant are better left to merge with what uses them.
    fn may_end_expression(&self, inst: Inst) -> bool {
        let data = &self.function[inst];
        match data.op {
            Op::Binary(BinaryOp::Add) => self.function.as_int(data.args[1]).is_none(),
            op => matches!(op, Op::Binary(_) | Op::Unary(_)),
        }
    }

    /// The clocks saved by looking `result` up from `input`, the table, and the values that are then not needed.
    fn weigh(&self, block: Block, result: Value, input: Value) -> Option<(f32, Value, Table, Vec<Value>)> {
        let function = self.function;
        let (first, span) = self.ranges.at(function, input, Place::In(block)).arc();
        let wraps = function.ty(input) == Type::I8 && first + span > 0xFF;
        if span >= MOST_ENTRIES || wraps {
            return None;
        }
        let steps = self.expression(result, input)?;
        let mut used_within = FxHashMap::<Value, u32>::default();
        let mut dying = Vec::new();
        for &value in steps.iter().rev() {
            if value == result || used_within.get(&value) == Some(&self.uses[value]) {
                dying.push(value);
                function.def_inst(value)?.args.iter().for_each(|&arg| *used_within.entry(arg).or_default() += 1);
            }
        }
        let inst_of = |value| if let ValueDef::Result(inst) = function.def(value) { Some(inst) } else { None };
        let runs = |block: Block| self.calls * self.frequencies.block(block);
        let spent = |&value: &Value| {
            Some(runs(self.shape.home[value]?) * cost::clocks(function, inst_of(value)?, self.target) as f32)
        };
        let spent: f32 = dying.iter().filter_map(spent).sum();
        let is_all_linear = dying.iter().filter_map(|&value| inst_of(value)).all(|inst| is_linear(function, inst));
        if is_all_linear || Budget::surplus(spent, span as u32) <= 0.0 {
            return None;
        }
        let entries = (first..=first + span).map(|number| self.evaluate(&steps, input, number));
        let table = Table { first, ty: function.ty(result), entries: entries.collect::<Option<_>>()? };
        let saved = spent - runs(block) * table.clocks(function.ty(input), self.target) as f32;
        Some((saved, input, table, dying))
    }

    /// The values on the way from `input` to `result`, in order, unless they are too many.
    fn expression(&self, result: Value, input: Value) -> Option<Vec<Value>> {
        let mut steps = vec![result];
        let mut next = 0;
        while let Some(&value) = steps.get(next) {
            next += 1;
            for &arg in &self.function.def_inst(value).filter(|_| next <= MOST_INSTS)?.args {
                if arg != input && self.function.as_int(arg).is_none() && !steps.contains(&arg) {
                    steps.push(arg);
                }
            }
        }
        steps.sort_by_key(|&value| self.rank[value]);
        Some(steps)
    }

    /// The last of `steps` when `input` is `number`.
    fn evaluate(&self, steps: &[Value], input: Value, number: i64) -> Option<u32> {
        let function = self.function;
        let mut known = vec![(input, Constant::int(function.ty(input), number))];
        for &value in steps {
            let data = function.def_inst(value)?;
            let of = |arg| function.as_constant(arg).or_else(|| Some(known.iter().find(|it| it.0 == arg)?.1));
            let args: SmallVec<[Constant; 2]> = data.args.iter().map(|&arg| of(arg)).collect::<Option<_>>()?;
            known.push((value, eval::arithmetic(data.op, &args, function.ty(value))?));
        }
        if let Constant::Int(_, bits) = known.pop()?.1 { Some(bits) } else { None }
    }
}

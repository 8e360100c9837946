//! Strength reduction: where code keeps computing `base + scale * x` from a variable `x` that only gets added to, keep
//! that sum in a variable of its own, and add to it in step.
//!
//! The variable need not be a loop's counter: it is any [web](webs), such as the stack pointer of an interpreter or an
//! index that several loops move in turn. The [plan] weighs what is saved against the additions and registers that it
//! costs. The new variable equals the sum at all times, wrapping included, so nothing is assumed about the program.

mod plan;
mod webs;

use cabc_mir::analysis::EdgeRef;
use cabc_mir::{BinaryOp, Block, Function, Inst, TerminatorKind, Type, Value, ValueDef};
use rustc_hash::FxHashMap;

use self::plan::Reduction;
use self::webs::{Family, Scope, Site, Webs};
use crate::analysis::Shape;
use crate::analysis::expr::Offset;
use crate::context::FunctionContext;
use crate::edit::Emitter;
use crate::scalar::dead_code;

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    // A variable that cannot be followed through a whole nest of loops may still be worth following through one.
    [Scope::Function, Scope::Loop].into_iter().fold(false, |changed, scope| changed | reduce(function, context, scope))
}

fn reduce(function: &mut Function, context: &FunctionContext, scope: Scope) -> bool {
    super::with_preheaders(function, |function, shape| {
        let webs = Webs::new(function, shape, scope);
        let reductions = plan::choose(function, shape, &webs, context);
        let mut split = FxHashMap::default();
        for reduction in &reductions {
            let position = function[shape.loops[reduction.hottest].header].terminator.position;
            context.done(position, format_args!("replaced an index times {} by a running sum", reduction.family.scale));
            let family = &reduction.family;
            Builder { function, shape, webs: &webs, family, split: &mut split, sums: FxHashMap::default() }
                .build(reduction);
        }
        if !reductions.is_empty() {
            dead_code::remove(function);
        }
        !reductions.is_empty()
    })
}

/// Makes the counterpart of a web for one family.
struct Builder<'a> {
    function: &'a mut Function,
    shape: &'a Shape,
    webs: &'a Webs,
    family: &'a Family,
    /// The blocks that have been put on edges.
    split: &'a mut FxHashMap<EdgeRef, Block>,
    /// The counterpart of each member, and of constants added to members.
    sums: FxHashMap<Value, Value>,
}

impl Builder<'_> {
    fn build(&mut self, reduction: &Reduction) {
        let ty = if self.family.base.is_some() { Type::Ptr } else { Type::I16 };
        let mut params = Vec::new();
        for &member in &reduction.members {
            let sum = match self.function.def(member) {
                ValueDef::Param(block) => {
                    params.push((block, member));
                    self.function.add_param(block, ty)
                }
                ValueDef::Result(inst) => self.step(member, inst),
                ValueDef::Constant(_) => unreachable!("a constant is on no cycle"),
            };
            self.sums.insert(member, sum);
        }
        for (block, member) in params {
            let index =
                self.function[block].params.iter().position(|&param| param == member).expect("it is a parameter");
            for &edge in self.shape.cfg.incoming(block) {
                let arg = self.current(edge).edge(self.function).args[index];
                let sum = self.follower(arg).unwrap_or_else(|| self.start(edge, arg, reduction.displacement));
                self.current(edge).edge_mut(self.function).args.push(sum);
            }
        }
        for &(site, member, constant) in &reduction.uses {
            self.replace(site, self.sums[&member], constant - reduction.displacement);
        }
    }

    /// Where the arguments of `edge` are by now.
    fn current(&self, edge: EdgeRef) -> EdgeRef {
        self.split.get(&edge).map_or(edge, |&block| EdgeRef { block, index: 0 })
    }

    /// The counterpart of a member that adds a variable amount to another.
    fn step(&mut self, member: Value, inst: Inst) -> Value {
        let (op, previous, amount) = self.webs.steps[&member];
        let previous = Offset::of(self.function, previous);
        let (family, sum) = (self.family, self.sums[&previous.root.expect("it is a member")]);
        self.emit_at(member, inst, |e| {
            let (fixed, amount) = (e.int(Type::I16, previous.offset), scaled(e, family, amount));
            let fixed = scaled(e, family, fixed);
            let sum = e.binary(op, sum, amount);
            e.binary(BinaryOp::Add, sum, fixed)
        })
    }

    /// The counterpart of `value`, if that is a member plus a constant.
    fn follower(&mut self, value: Value) -> Option<Value> {
        let Offset { root, offset, .. } = Offset::of(self.function, value);
        let (family, sum) = (self.family, *self.sums.get(&root?)?);
        if let (None, ValueDef::Result(inst)) = (self.sums.get(&value), self.function.def(value)) {
            let follower = self.emit_at(value, inst, |e| {
                let amount = e.int(Type::I16, offset);
                let amount = scaled(e, family, amount);
                e.binary(BinaryOp::Add, sum, amount)
            });
            self.sums.insert(value, follower);
        }
        Some(self.sums[&value])
    }

    /// Computes something just after `inst`, which defines `value`.
    fn emit_at(&mut self, value: Value, inst: Inst, make: impl FnOnce(&mut Emitter) -> Value) -> Value {
        let block = self.shape.home[value].expect("it is no constant");
        let mut e = Emitter::new(self.function, self.function[inst].position);
        let result = make(&mut e);
        e.insert_at(block, index_of(&e, block, inst) + 1);
        result
    }

    /// The sum for a `value` that enters the web along `edge`.
    fn start(&mut self, edge: EdgeRef, value: Value, displacement: i64) -> Value {
        if self.function[self.current(edge).block].terminator.kind != TerminatorKind::Jump {
            self.split.insert(edge, self.function.split_edge(edge.block, edge.index));
        }
        let block = self.current(edge).block;
        let mut e = Emitter::new(self.function, self.function[block].terminator.position);
        let moving = scaled(&mut e, self.family, value);
        let sum = with_invariants(&mut e, self.family, moving);
        let sum = e.add_k(sum, displacement);
        e.append_to(block);
        sum
    }

    /// Makes `site` read `sum + constant`, added to whatever of its family the new variable does not hold.
    fn replace(&mut self, site: Site, sum: Value, constant: i64) {
        let mut e = Emitter::new(self.function, self.function[site.block].terminator.position);
        if let Some(inst) = site.inst {
            e.position = e[inst].position;
        }
        let family = &self.webs.forms[&site.value].family;
        let value = if family == self.family { sum } else { with_invariants(&mut e, family, sum) };
        let value = e.add_k(value, constant);
        let swap = |arg: &mut Value| *arg = if *arg == site.value { value } else { *arg };
        match site.inst {
            Some(inst) => {
                e.insert_at(site.block, index_of(&e, site.block, inst));
                e[inst].args.iter_mut().for_each(swap);
            }
            None => {
                e.append_to(site.block);
                e[site.block].terminator.uses_mut().for_each(swap);
            }
        }
    }
}

fn scaled(e: &mut Emitter, family: &Family, value: Value) -> Value {
    let value = family.factor.map_or(value, |factor| e.binary(BinaryOp::Mul, value, factor));
    e.binary_k(BinaryOp::Mul, value, family.scale)
}

/// Adds the base and the terms of `family` to `moving`, which comes last so that the rest can leave a loop.
fn with_invariants(e: &mut Emitter, family: &Family, moving: Value) -> Value {
    let mut fixed = family.base;
    for &(term, scale) in &family.terms {
        let term = e.binary_k(BinaryOp::Mul, term, scale);
        fixed = Some(fixed.map_or(term, |fixed| e.binary(BinaryOp::Add, fixed, term)));
    }
    fixed.map_or(moving, |fixed| e.binary(BinaryOp::Add, fixed, moving))
}

fn index_of(function: &Function, block: Block, inst: Inst) -> usize {
    function[block].insts.iter().position(|&other| other == inst).expect("the block holds the instruction")
}

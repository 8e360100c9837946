//! Moves computations and loads whose result is the same in every round out of their loop, where that saves more than
//! keeping the result costs. What the back end gets for free, such as the constant part of an address, stays.

use cabc_mir::analysis::{Frequencies, Loop};
use cabc_mir::{BinaryOp, Block, Function, Inst, Op, Type, Value, ValueDef};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::loops::pressure;
use crate::analysis::memory::Facts;
use crate::analysis::{Shape, cost};
use crate::context::FunctionContext;

/// In a loop with more writes than this, no load is looked at, which keeps the pass linear.
const MAX_WRITERS: usize = 128;

pub(crate) fn run(function: &mut Function, context: &FunctionContext, facts: &Facts) -> bool {
    super::with_preheaders(function, |function, shape| {
        let frequencies = shape.frequencies(function);
        let mut motion = Motion { context, facts, shape, frequencies, home: shape.home.clone() };
        shape.loops.inner_to_outer().fold(false, |changed, id| changed | motion.hoist(function, id))
    })
}

struct Motion<'a> {
    context: &'a FunctionContext<'a>,
    facts: &'a Facts,
    shape: &'a Shape,
    frequencies: Frequencies,
    /// Where each value is defined by now.
    home: SecondaryMap<Value, Option<Block>>,
}

impl Motion<'_> {
    fn hoist(&mut self, function: &mut Function, id: Loop) -> bool {
        let invariant = self.invariant_insts(function, id);
        if invariant.is_empty() {
            return false;
        }
        let preheader = super::preheader(self.shape, id);
        let chosen = self.choose(function, id, preheader, &invariant);
        for &block in &self.shape.loops[id].blocks {
            function[block].insts.retain(|inst| !chosen.contains(inst));
        }
        for &(_, inst) in invariant.iter().filter(|(_, inst)| chosen.contains(inst)) {
            function[preheader].insts.push(inst);
            function[inst].results.iter().for_each(|&result| self.home[result] = Some(preheader));
            self.context
                .done(function[inst].position, format_args!("moved `{}` out of a loop", function[inst].op.mnemonic()));
        }
        !chosen.is_empty()
    }

    /// The instructions that could be moved, each after those that it depends on.
    fn invariant_insts(&self, function: &Function, id: Loop) -> Vec<(Block, Inst)> {
        let data = &self.shape.loops[id];
        let insts =
            || data.blocks.iter().flat_map(|&block| function[block].insts.iter().map(move |&inst| (block, inst)));
        let writes = |&inst: &Inst| self.facts.behaviour(function, inst).writes;
        let writers: Vec<Inst> = insts().map(|(_, inst)| inst).filter(writes).collect();
        let aliases = self.facts.aliases(self.context.id);

        let (mut found, mut results) = (Vec::new(), FxHashSet::default());
        // Until something has an effect, whatever the header does would be the first thing to happen anyway.
        let mut is_first = true;
        for (block, inst) in insts() {
            let behaviour = self.facts.behaviour(function, inst);
            let is_outside = |&arg: &Value| self.home[arg].is_none_or(|home| !self.shape.loops.contains(id, home));
            let is_movable = match function[inst].op {
                Op::Load { volatile } => !volatile,
                Op::Call(_) => block == data.header && is_first && !behaviour.has_side_effects(),
                op => op.is_arithmetic() && (!function.may_trap(inst) || (block == data.header && is_first)),
            };
            is_first &= !behaviour.has_side_effects();
            if !is_movable
                || function[inst].results.len() != 1
                || !function[inst].args.iter().all(|arg| is_outside(arg) || results.contains(arg))
            {
                continue;
            }
            let is_clobbered = || {
                writers.len() > MAX_WRITERS || writers.iter().any(|&writer| aliases.may_clobber(function, writer, inst))
            };
            if behaviour.reads && !function[inst].op.is_arithmetic() && is_clobbered() {
                self.context.missed(function[inst].position, "left a read in a loop that may write the same memory");
            } else {
                results.insert(function[inst].results[0]);
                found.push((block, inst));
            }
        }
        found
    }

    /// The instructions that are worth moving, with all that they depend on.
    fn choose(&self, function: &Function, id: Loop, preheader: Block, invariant: &[(Block, Inst)]) -> FxHashSet<Inst> {
        let target = self.context.target;
        let mut spare = pressure::spare_registers(function, self.shape, &self.frequencies, id, target);
        // What each candidate costs, together with the candidates that it depends on and that are not chosen yet.
        let mut clocks = FxHashMap::<Value, u32>::default();
        let mut chosen = FxHashSet::default();
        // An invariant with one use in the loop gives its register to the result of that use.
        let mut uses = FxHashMap::<Value, u32>::default();
        for data in self.shape.loops[id].blocks.iter().map(|&block| &function[block]) {
            let args =
                data.insts.iter().flat_map(|&inst| function[inst].args.iter().copied()).chain(data.terminator.uses());
            args.filter(|&arg| self.home[arg].is_some()).for_each(|arg| *uses.entry(arg).or_default() += 1);
        }
        for &(block, inst) in invariant {
            let (data, result) = (&function[inst], function[inst].results[0]);
            let inherited: u32 = data.args.iter().filter_map(|arg| clocks.get(arg)).sum();
            let total = (inherited + own_clocks(function, inst, self.context)).min(u16::MAX.into());
            clocks.insert(result, total);

            let frees_operand = data.args.iter().any(|arg| uses.get(arg) == Some(&1) && !clocks.contains_key(arg));
            let (each_use, once) = match function.ty(result) {
                Type::F64 => (target.float / 2, target.float),
                _ if spare > 0 || frees_operand => (0, 0),
                _ => (target.memory, target.memory),
            };
            let saved = self.frequencies.block(block) * (total as f32 - each_use as f32);
            let pays = saved > self.frequencies.block(preheader) * (total + once) as f32;
            if !pays || is_folded(function, inst) || (once > 0 && !self.context.for_speed()) {
                continue;
            }
            spare -= if frees_operand { 0 } else { pressure::words(function.ty(result)) as i32 };
            let mut pending = vec![result];
            while let Some(value) = pending.pop() {
                if let (Some(_), ValueDef::Result(inst)) = (clocks.remove(&value), function.def(value)) {
                    chosen.insert(inst);
                    pending.extend(&function[inst].args);
                }
            }
        }
        chosen
    }
}

/// Adding two registers in an address is nearly free, but holds both, so moving it is worth a little.
fn own_clocks(function: &Function, inst: Inst, context: &FunctionContext) -> u32 {
    let is_address = function[inst].op == Op::Binary(BinaryOp::Add) && function.ty(function[inst].args[0]) == Type::Ptr;
    if is_address { context.target.increment } else { cost::clocks(function, inst, context.target) }
}

/// Whether the back end makes `inst` part of its users, wherever it is.
fn is_folded(function: &Function, inst: Inst) -> bool {
    let data = &function[inst];
    match data.op {
        Op::Compare(_) => true,
        Op::Binary(BinaryOp::Add) => {
            function.ty(data.args[0]) == Type::Ptr && data.args.iter().any(|&arg| function.as_constant(arg).is_some())
        }
        _ => false,
    }
}

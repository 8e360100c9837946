//! Turns the stores of a counted loop into fills and copies, and a search for an element into a scan.
//! A loop that is left with nothing to do is removed later.

use cabc_mir::{BinaryOp, Condition, Constant, Function, Inst, Op, Type, Value, ValueDef};

use crate::analysis::Shape;
use crate::analysis::expr::{Address, edge_condition};
use crate::analysis::loops::counted::{Counted, emit_advanced};
use crate::analysis::loops::strides::Strides;
use crate::analysis::memory::Facts;
use crate::context::FunctionContext;
use crate::edit::Emitter;
use crate::flow::clean_cfg;
use crate::scalar::dead_code;

/// A loop of fewer rounds is better unrolled.
const MIN_ROUNDS: u32 = 4;
/// A loop with more instructions is not looked at.
const MAX_INSTS: usize = 64;

pub(crate) fn run(function: &mut Function, context: &FunctionContext, facts: &Facts) -> bool {
    super::with_preheaders(function, |function, shape| {
        let mut changed = false;
        for counted in &Counted::all(function, shape) {
            let insts: Vec<Inst> =
                shape.loops[counted.id].blocks.iter().flat_map(|&block| function[block].insts.clone()).collect();
            if insts.len() > MAX_INSTS
                || counted.repeats.max() + 1 < MIN_ROUNDS.into()
                || !shape.is_innermost(counted.id)
            {
                continue;
            }
            let idioms = Idioms { context, facts, shape, counted, insts: &insts };
            changed |= context.for_speed() && idioms.scan(function).is_some();
            if counted.has_one_exit
                && counted.tests_last(shape)
                && insts.iter().all(|&inst| facts.behaviour(function, inst).returns())
            {
                for &block in
                    shape.loops[counted.id].blocks.iter().filter(|&&block| shape.runs_each_round(counted.id, block))
                {
                    let mut kept = function[block].insts.clone();
                    kept.retain(|&inst| idioms.fill_or_copy(function, inst).is_none());
                    changed |= kept.len() != function[block].insts.len();
                    function[block].insts = kept;
                }
            }
        }
        changed
    })
}

struct Idioms<'a> {
    context: &'a FunctionContext<'a>,
    facts: &'a Facts,
    shape: &'a Shape,
    counted: &'a Counted,
    insts: &'a [Inst],
}

impl Idioms<'_> {
    fn is_invariant(&self, value: Value) -> bool {
        self.shape.is_invariant(self.counted.id, value)
    }

    fn strides(&self) -> Strides<'_> {
        Strides { shape: self.shape, id: self.counted.id, induction: &self.counted.induction }
    }

    /// The stride of an access to consecutive elements of `ty`, which surely do not fill a whole segment.
    fn sweep(&self, function: &Function, access: Inst, ty: Type) -> Option<i64> {
        let (segment, size) = (function[access].args[0], i64::from(ty.bytes()));
        let is_small = match function.as_constant(segment) {
            Some(Constant::DataSegment) => true,
            Some(Constant::Segment(global)) => self.context.globals[global].size <= 0xFFFF,
            _ => false,
        };
        let stride = self.strides().of(function, function[access].args[1])?;
        let is_bounded = is_small || (self.counted.repeats.max() + 1) * size <= 0xFFFF;
        (stride.abs() == size && is_bounded && self.is_invariant(segment)).then_some(stride)
    }

    /// Computes the lowest address that `access` reaches.
    fn emit_lowest(&self, e: &mut Emitter, access: Inst, stride: i64, repeats: Value) -> Value {
        let first = self.strides().emit_first(e, e[access].args[1]);
        let back = e.binary_k(BinaryOp::Mul, repeats, stride.min(0));
        e.binary(BinaryOp::Add, first, back)
    }

    /// Whether something in the loop, other than `except`, may write the object of `access`, or read it if it is stored.
    fn is_disturbed(&self, function: &Function, access: Inst, except: &[Inst]) -> bool {
        let aliases = self.facts.aliases(self.context.id);
        let object = aliases.whole_object(function, function[access].args[1]);
        let is_store = matches!(function[access].op, Op::Store { .. });
        self.insts.iter().filter(|inst| !except.contains(inst)).any(|&inst| {
            aliases.may_write(function, inst, &object) || (is_store && aliases.may_read(function, inst, &object))
        })
    }

    /// Does the work of `store` before the loop.
    fn fill_or_copy(&self, function: &mut Function, store: Inst) -> Option<()> {
        let (Op::Store { volatile: false }, &[segment, _, value]) = (function[store].op, &function[store].args[..])
        else {
            return None;
        };
        let ty = function.ty(value);
        let stride = self.sweep(function, store, ty)?;
        let load = match function.def(value) {
            _ if self.is_invariant(value) => None,
            ValueDef::Result(load) if function[load].op == (Op::Load { volatile: false }) => Some(load),
            _ => return None,
        };
        let is_possible = match load {
            None => matches!(ty, Type::I8 | Type::I16) && !self.is_disturbed(function, store, &[store]),
            Some(load) => ty != Type::Ptr && self.can_copy(function, store, load, stride),
        };
        if !is_possible {
            self.context.missed(function[store].position, "kept a store in its loop: the memory may be in other use");
            return None;
        }

        let mut e = Emitter::new(function, function[store].position);
        let repeats = self.counted.emit_repeats(&mut e);
        let (count, to) = (e.add_k(repeats, 1), self.emit_lowest(&mut e, store, stride, repeats));
        if let Some(load) = load {
            let (from, bytes) =
                (self.emit_lowest(&mut e, load, stride, repeats), e.binary_k(BinaryOp::Mul, count, stride.abs()));
            e.inst(Op::Copy, &[segment, to, e[load].args[0], from, bytes], &[]);
        } else {
            e.inst(Op::Fill, &[segment, to, value, count], &[]);
        }
        self.context
            .done(e.position, format_args!("made this loop a {}", if load.is_some() { "copy" } else { "fill" }));
        e.append_to(self.counted.induction.entry.block);
        Some(())
    }

    fn can_copy(&self, function: &Function, store: Inst, load: Inst, stride: i64) -> bool {
        let aliases = self.facts.aliases(self.context.id);
        let object = |access: Inst| aliases.whole_object(function, function[access].args[1]);
        let moves_down = || {
            let same_segment = function[store].args[0] == function[load].args[0];
            stride > 0
                && same_segment
                && Address::distance(function, function[store].args[1], function[load].args[1])
                    .is_some_and(|bytes| bytes >= 0)
        };
        self.sweep(function, load, function.ty(function[load].results[0])) == Some(stride)
            && (!aliases.may_alias(&object(store), &object(load)) || (moves_down() && self.has_one_use(function, load)))
            && !self.is_disturbed(function, store, &[store, load])
            && !self.is_disturbed(function, load, &[store])
    }

    /// Whether the result of `load` is only stored: once the copy is done, the load would see other values.
    fn has_one_use(&self, function: &Function, load: Inst) -> bool {
        function.uses().filter(|&value| value == function[load].results[0]).count() == 1
    }

    /// Skips the rounds of a search that find nothing, all but the last. The one round that is left ends the loop.
    fn scan(&self, function: &mut Function) -> Option<()> {
        let (id, induction) = (self.counted.id, &self.counted.induction);
        let data = &self.shape.loops[id];
        let mut others = self.shape.exits(function, id).filter(|&exit| exit != self.counted.exit());
        let found =
            others.next().filter(|exit| others.next().is_none() && self.shape.runs_each_round(id, exit.block))?;
        drop(others);
        let (Condition::Eq, x, y) = edge_condition(function, found)? else { return None };
        let (element, wanted) = if self.is_invariant(y) { (x, y) } else { (y, x) };
        let ValueDef::Result(load) = function.def(element) else { return None };
        let ty = function.ty(element);
        let is_search = function[load].op == (Op::Load { volatile: false })
            && self.is_invariant(wanted)
            && matches!(ty, Type::I8 | Type::I16)
            && self.sweep(function, load, ty)? > 0
            && induction.variables.len() == function[data.header].params.len()
            && self.insts.iter().all(|&inst| dead_code::is_removable(function, inst))
            && !data.blocks[1..].iter().any(|&block| self.shape.is_cycle_head(block));
        if !is_search {
            return None;
        }

        let mut e = Emitter::new(function, function[load].position);
        let pointer = e[load].args[1];
        let (first, repeats) = (self.strides().emit_first(&mut e, pointer), self.counted.emit_repeats(&mut e));
        let skipped =
            e.inst(Op::Scan { until_equal: true }, &[e[load].args[0], first, wanted, repeats], &[Type::I16])[0];
        let starts: Vec<Value> = induction.variables.iter().map(|&it| emit_advanced(&mut e, it, skipped)).collect();
        e.append_to(induction.entry.block);
        induction.entry.edge_mut(&mut e).args = starts.into();
        self.context.done(e.position, "made this search a scan");
        let later = if self.shape.dominators.dominates(found.block, self.counted.exit().block) {
            self.counted.exit()
        } else {
            found
        };
        clean_cfg::take_edge(function, later.block, later.index);
        Some(())
    }
}
